//! A table of points as people save it, read as a stream.
//!
//! Records are split by hand because they are written back exactly as they were typed, quotes and
//! code page included, which the csv crate's fields do not keep.

mod layout;
mod number;
mod records;

use std::collections::VecDeque;
use std::io::Read;

use layout::Layout;
use number::Numbers;
use records::{Record, Records};

use crate::error::{Error, Result};
use crate::finding::{Code, Finding};

/// Records that are looked at to find the header, the separator and the decimal mark.
const RECORDS_SAMPLED: usize = 200;

/// A record with its point. The text has as many fields as the header.
pub(crate) struct PointRow {
    pub text: Vec<u8>,
    pub point: [f64; 2],
}

pub(crate) struct PointTable<'a> {
    records: Records<'a>,
    sampled: VecDeque<Record>,
    layout: Layout,
    numbers: Numbers,
    pub header: Option<Vec<u8>>,
    pub findings: Vec<Finding>,
}

impl<'a> PointTable<'a> {
    /// `columns` are the names or numbers of x and y, where the user gave them.
    pub fn open(reader: impl Read + 'a, columns: [Option<&str>; 2]) -> Result<Self> {
        let mut records = Records::new(reader)?;
        let mut sampled = VecDeque::new();
        while sampled.len() < RECORDS_SAMPLED
            && let Some(record) = records.next(None)?
        {
            sampled.push_back(record);
        }
        let layout = Layout::find(sampled.make_contiguous(), columns)?;
        let titles: Vec<Record> = sampled
            .drain(..layout.first_record)
            .filter(|record| !record.text.starts_with(b"sep="))
            .collect();
        let findings = Vec::from_iter(titles.last().map(|&Record { line, .. }| {
            let message =
                format!("line {line} and any above it are taken for a title, and left out");
            Finding::new(Code::TitleLeftOut, message).about_line(line)
        }));
        let header = layout
            .has_header
            .then(|| sampled.pop_front())
            .flatten()
            .map(|record| record.text);
        let cells = sampled.iter().flat_map(|record| {
            layout
                .columns
                .map(|column| records::fields(&record.text, layout.separator).nth(column))
        });
        let numbers = Numbers::new(layout.separator, cells.flatten());
        Ok(Self {
            records,
            sampled,
            layout,
            numbers,
            header,
            findings,
        })
    }

    pub fn separator(&self) -> u8 {
        self.layout.separator
    }

    pub fn next(&mut self) -> Result<Option<PointRow>> {
        let record = match self.sampled.pop_front() {
            Some(record) => Some(record),
            None => self.records.next(Some(self.layout.separator))?,
        };
        record
            .map(|Record { text, line }| {
                self.parse(text)
                    .map_err(|error| error.at(format!("line {line}")))
            })
            .transpose()
    }

    fn parse(&mut self, mut text: Vec<u8>) -> Result<PointRow> {
        let Layout {
            separator,
            columns,
            width,
            ..
        } = self.layout;
        let (mut cells, mut count) = ([&[][..]; 2], 0);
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
            self.numbers
                .parse(cells[axis])
                .map_err(|error| error.at(format!("column {}", columns[axis] + 1)))
        });
        let point = [x?, y?];
        // The location must land in its own column.
        for _ in width..count {
            text.truncate(
                text.iter()
                    .rposition(|&byte| byte == separator)
                    .unwrap_or(text.len()),
            );
        }
        text.resize(text.len() + width.saturating_sub(count), separator);
        Ok(PointRow { text, point })
    }
}
