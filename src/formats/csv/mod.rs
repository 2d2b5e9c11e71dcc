//! Reads a CSV table of points as people save it, as a stream.
//!
//! Records are split by hand because they are written back exactly as they were typed, quotes and
//! code page included, which the csv crate's fields do not keep.

mod layout;
mod number;
mod records;
mod units;

use std::collections::VecDeque;
use std::io::Read;

use layout::TableLayout;
use number::NumberParser;
use records::{CsvReader, Record};
use units::UnitConversion;

use crate::engine::geometry::Unit;
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding};

/// The number of records that are looked at to find the header, the separator and the decimal mark.
const RECORDS_SAMPLED: usize = 200;

/// A record with its point. The text has as many fields as the header.
pub(crate) struct PointRow {
    pub text: Vec<u8>,
    /// The row's x and y; `None` if it lacks a coordinate.
    pub point: Option<[f64; 2]>,
    pub line: u64,
}

/// A table of points that is read one row at a time.
pub(crate) struct PointTable<'a> {
    records: CsvReader<'a>,
    /// The records that have been read ahead, and not yet returned.
    sampled: VecDeque<Record>,
    layout: TableLayout,
    numbers: NumberParser,
    conversion: UnitConversion,
    pub header: Option<Vec<u8>>,
    pub findings: Vec<Finding>,
}

impl<'a> PointTable<'a> {
    /// `columns` are the names or numbers of x and y, where the user gave them. Points are
    /// converted to `unit` from any that the header names.
    pub fn open(
        reader: impl Read + 'a,
        columns: [Option<&str>; 2],
        unit: Option<Unit>,
    ) -> Result<Self> {
        let mut records = CsvReader::new(reader)?;
        let mut sampled = VecDeque::new();
        while sampled.len() < RECORDS_SAMPLED
            && let Some(record) = records.next(None)?
        {
            sampled.push_back(record);
        }
        let layout = TableLayout::find(sampled.make_contiguous(), columns)?;
        let titles: Vec<Record> = sampled
            .drain(..layout.first_record)
            .filter(|record| !record.text.starts_with(b"sep="))
            .collect();
        let mut findings = Vec::from_iter(titles.last().map(|&Record { line, .. }| {
            let message =
                format!("line {line} and any above it are taken for a title, and left out");
            Finding::new(Code::TitleLeftOut, message).about_line(line)
        }));
        if let Some(first) = sampled.front_mut().filter(|_| !titles.is_empty()) {
            first.empty_above = 0;
        }
        let header = layout
            .has_header
            .then(|| sampled.pop_front())
            .flatten()
            .map(|record| record.text);
        let conversion = match &header {
            Some(header) => {
                let names: Vec<_> = records::fields(header, layout.separator)
                    .map(records::cell)
                    .collect();
                UnitConversion::new(
                    layout.columns.map(|column| &*names[column]),
                    unit,
                    &mut findings,
                )?
            }
            None => UnitConversion::NONE,
        };
        let cells = sampled.iter().flat_map(|record| {
            layout
                .columns
                .map(|column| records::fields(&record.text, layout.separator).nth(column))
        });
        let numbers = NumberParser::new(layout.separator, cells.flatten());
        Ok(Self {
            records,
            sampled,
            layout,
            numbers,
            conversion,
            header,
            findings,
        })
    }

    pub fn separator(&self) -> u8 {
        self.layout.separator
    }

    /// A name for a new column: `wanted`, or that with a number if the header has it already.
    pub fn unused_name(&self, wanted: &str) -> String {
        let fields = self
            .header
            .iter()
            .flat_map(|header| records::fields(header, self.layout.separator));
        let names: Vec<String> = fields
            .map(|field| records::cell(field).to_lowercase())
            .collect();
        let numbered = (2..).map(|number| format!("{wanted}_{number}"));
        let mut candidates = [wanted.to_owned()].into_iter().chain(numbered);
        candidates
            .find(|name| !names.contains(name))
            .unwrap_or_default()
    }

    pub fn next(&mut self) -> Result<Option<PointRow>> {
        let record = match self.sampled.pop_front() {
            Some(record) => Some(record),
            None => self.records.next(Some(self.layout.separator))?,
        };
        let Some(mut record) = record else {
            return Ok(None);
        };
        // An empty row between others keeps its place. Empty rows at the end, which spreadsheets
        // leave behind, are dropped.
        let line = record.line.saturating_sub(record.empty_above);
        let text = if record.empty_above > 0 {
            record.empty_above -= 1;
            self.sampled.push_front(record);
            Vec::new()
        } else {
            record.text
        };
        self.parse(text, line)
            .map(Some)
            .map_err(|error| error.at(format!("line {line}")))
    }

    fn parse(&mut self, mut text: Vec<u8>, line: u64) -> Result<PointRow> {
        let TableLayout {
            separator,
            columns,
            width,
            ..
        } = self.layout;
        let mut cells = [&[][..]; 2];
        let mut count = 0;
        for (index, field) in records::fields(&text, separator).enumerate() {
            if index >= width && !field.trim_ascii().is_empty() {
                return Err(Error::input(format!(
                    "it has more than the table's {width} fields; \
                     quote any field that holds the separator, such as a decimal comma"
                )));
            }
            (0..2)
                .filter(|&axis| columns[axis] == index)
                .for_each(|axis| cells[axis] = field);
            count += 1;
        }
        let [x, y] = [0, 1].map(|axis| {
            let number =
                (!number::is_missing(cells[axis])).then(|| self.numbers.parse(cells[axis]));
            let converted = number.map(|number| self.conversion.apply(axis, number?));
            converted
                .transpose()
                .map_err(|error| error.at(format!("column {}", columns[axis] + 1)))
        });
        let point = x?.zip(y?).map(Into::into);
        // Trim or pad the row to the table's width, so that an appended field lands in its column.
        for _ in width..count {
            text.truncate(
                text.iter()
                    .rposition(|&byte| byte == separator)
                    .unwrap_or(text.len()),
            );
        }
        text.resize(text.len() + width.saturating_sub(count), separator);
        Ok(PointRow { text, point, line })
    }
}
