//! Finds a table's separator, its header and the columns of its points.

use super::number::looks_numeric;
use super::records::{Record, SEPARATORS, cell, fields};
use crate::formats::text::quoted;
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result, suggestion};
use crate::util::message::message;

/// The column names that are taken for x, and for y, when the user gives none.
const USUAL_NAMES: [&[&str]; 2] = [
    &["x", "lon", "long", "lng", "longitude", "easting"],
    &["y", "lat", "latitude", "northing"],
];
const COLUMN_OPTIONS: [OptionName; 2] = [OptionName::X, OptionName::Y];

/// How a table is laid out, and where its coordinates are.
#[derive(Clone, Copy)]
pub(super) struct TableLayout {
    pub separator: u8,
    /// The index of the header, or of the first row if there is none. Earlier records are a title.
    pub first_record: usize,
    pub has_header: bool,
    /// The indices of the columns of x and y.
    pub columns: [usize; 2],
    /// The number of columns.
    pub width: usize,
}

/// The columns of a header that could be an axis: by the given name, or else by a usual one.
fn named_columns(record: &Record, separator: u8, axis: usize, given: Option<&str>) -> Vec<usize> {
    let is_wanted = |field: &[u8]| {
        let name = cell(field).to_lowercase();
        match given {
            Some(given) => name == given.trim().to_lowercase(),
            // A unit may follow, as in `x (m)`.
            None => USUAL_NAMES[axis].contains(
                &name
                    .split(['(', '[', '°'])
                    .next()
                    .unwrap_or_default()
                    .trim_matches(['#', ' ']),
            ),
        }
    };
    fields(&record.text, separator)
        .enumerate()
        .filter(|(_, field)| is_wanted(field))
        .map(|(index, _)| index)
        .collect()
}

fn numeric_columns(record: &Record, separator: u8) -> Vec<usize> {
    fields(&record.text, separator)
        .enumerate()
        .filter(|(_, field)| looks_numeric(field))
        .map(|(index, _)| index)
        .collect()
}

fn width(record: &Record, separator: u8) -> usize {
    fields(&record.text, separator).count()
}

/// The separator that makes a record a row of data, if any does. Spaces must split it into
/// numbers alone, since a title has spaces too.
fn data_separator(record: &Record) -> Option<u8> {
    let all_numeric = |&separator: &u8| {
        width(record, separator) >= 2
            && numeric_columns(record, separator).len() == width(record, separator)
    };
    SEPARATORS.into_iter().find(all_numeric).or_else(|| {
        SEPARATORS[..4]
            .iter()
            .copied()
            .find(|&separator| numeric_columns(record, separator).len() >= 2)
    })
}

impl TableLayout {
    /// Finds the layout from the first records. `given` names the user's columns for x and y.
    pub fn find(records: &[Record], given: [Option<&str>; 2]) -> Result<Self> {
        if records.is_empty() {
            return Err(Error::input("the file is empty"));
        }
        let is_plain_data = |record: &Record| {
            data_separator(record).is_some_and(|separator| {
                numeric_columns(record, separator).len() == width(record, separator)
            })
        };
        for (index, record) in records
            .iter()
            .enumerate()
            .take(20)
            .take_while(|(_, record)| !is_plain_data(record))
        {
            for separator in SEPARATORS {
                let found = [0, 1].map(|axis| named_columns(record, separator, axis, given[axis]));
                let next_fits = records
                    .get(index + 1)
                    .is_none_or(|next| data_separator(next) == Some(separator));
                if found.iter().all(|columns| !columns.is_empty())
                    && (separator != b' ' || next_fits)
                {
                    // A title can name the axes too, as in `Points, x, y`.
                    let is_title = records.get(index + 1).is_some_and(|next| {
                        (0..2).all(|axis| {
                            !named_columns(next, separator, axis, given[axis]).is_empty()
                        })
                    });
                    if !is_title {
                        return Self::with_header(record, index, separator, found);
                    }
                }
            }
        }
        Self::by_position(records, given)
    }

    fn with_header(
        record: &Record,
        first_record: usize,
        separator: u8,
        found: [Vec<usize>; 2],
    ) -> Result<Self> {
        if let Some(axis) = (0..2).find(|&axis| found[axis].len() > 1) {
            let line = record.line;
            let (first, second) = (found[axis][0] + 1, found[axis][1] + 1);
            return Err(Error::input(message!(
                "line {}: columns {} and {} could both be {}; choose with {}",
                line,
                first,
                second,
                USUAL_NAMES[axis][0],
                COLUMN_OPTIONS[axis]
            )));
        }
        Self {
            separator,
            first_record,
            has_header: true,
            columns: found.map(|columns| columns[0]),
            width: width(record, separator),
        }
        .checked()
    }

    /// Finds the layout from the first row of numbers, when no header names both axes.
    fn by_position(records: &[Record], given: [Option<&str>; 2]) -> Result<Self> {
        let Some((first, separator)) = records
            .iter()
            .enumerate()
            .find_map(|(index, record)| Some((index, data_separator(record)?)))
        else {
            return Err(Error::input(message!(
                "line {}: found no header with x and y, and no row with two numbers; \
                 name the columns with {} and {}",
                records[0].line,
                OptionName::X,
                OptionName::Y
            )));
        };
        let row = &records[first];
        let numeric = numeric_columns(&records[first], separator);
        // What stands above the first row, and has a number among its fields, is a damaged row.
        if let Some(damaged) = records[..first].iter().find(|record| {
            width(record, separator) == width(row, separator)
                && !numeric_columns(record, separator).is_empty()
        }) {
            return Err(Error::input(format!(
                "line {}: this is neither a header nor a row with two numbers",
                damaged.line
            )));
        }
        let filled = |record: &Record| {
            fields(&record.text, separator)
                .filter(|field| !cell(field).is_empty())
                .count()
        };
        // Anything that could be a header is one, since dropping it as a title could swap the axes.
        let is_header = |record: &Record| {
            filled(record) >= 2 && (separator != b' ' || filled(record) == filled(row))
        };
        let header_index = records[..first].iter().rposition(is_header);
        let header = header_index.map(|index| &records[index]);
        let mut columns = [0; 2];
        for axis in 0..2 {
            let named = header
                .map(|header| named_columns(header, separator, axis, given[axis]))
                .unwrap_or_default();
            columns[axis] = match (given[axis], &named[..], header) {
                (_, &[only], _) => only,
                (Some(given), ..) => {
                    numbered_column(given, header, separator, width(row, separator))
                        .map_err(|error| error.at(format!("line {}", header.unwrap_or(row).line)))?
                }
                (None, _, None) if numeric.len() == 2 => numeric[axis],
                (None, _, None) => {
                    return Err(Error::input(message!(
                        "line {}: there is no header, and {} columns hold numbers; \
                         choose with {} and {}, counting from 1",
                        row.line,
                        numeric.len(),
                        OptionName::X,
                        OptionName::Y
                    )));
                }
                (None, _, Some(header)) => {
                    return Err(Error::input(message!(
                        "line {}: no column is named x and y, or lon and lat; \
                         choose with {} and {}",
                        header.line,
                        OptionName::X,
                        OptionName::Y
                    )));
                }
            };
        }
        Self {
            separator,
            first_record: header_index.unwrap_or(first),
            has_header: header.is_some(),
            columns,
            width: width(header.unwrap_or(row), separator),
        }
        .checked()
    }

    fn checked(self) -> Result<Self> {
        if self.columns.iter().any(|&column| column >= self.width) {
            Err(Error::input("the header has fewer columns than the rows"))
        } else if self.columns[0] == self.columns[1] {
            Err(Error::usage(message!(
                "x and y are the same column; give both {} and {}",
                OptionName::X,
                OptionName::Y
            )))
        } else {
            Ok(self)
        }
    }
}

/// The index of a column that the user gave by its number, counting from 1.
fn numbered_column(
    given: &str,
    header: Option<&Record>,
    separator: u8,
    width: usize,
) -> Result<usize> {
    given
        .parse::<usize>()
        .ok()
        .filter(|number| (1..=width).contains(number))
        .map(|number| number - 1)
        .ok_or_else(|| {
            let names: Vec<_> = header
                .iter()
                .flat_map(|header| fields(&header.text, separator))
                .map(cell)
                .collect();
            Error::input(format!(
                "none of the {width} columns is {}{}",
                quoted(given),
                suggestion(given, names.iter().map(AsRef::as_ref))
            ))
        })
}
