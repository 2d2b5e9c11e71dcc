//! Parses numbers with a decimal point or a decimal comma, and never guesses between the two.

use super::records::cell;
use crate::formats::text::{self, quoted};
use crate::util::error::{Error, Result};

/// Parses a table's numbers, which must all have the same decimal mark.
pub(super) struct NumberParser {
    /// The decimal mark, once a number has shown it.
    mark: Option<char>,
    /// Whether a point may separate thousands, as it does where spreadsheets write semicolons.
    point_may_be_thousands: bool,
}

/// Whether a field says that it has no value.
pub(super) fn is_missing(field: &[u8]) -> bool {
    let words = ["", "-", "na", "n/a", "#n/a", "nan", "null", "none", "\\n"];
    let text = cell(field);
    words.iter().any(|word| word.eq_ignore_ascii_case(&text))
}

pub(super) fn looks_numeric(field: &[u8]) -> bool {
    fast_float2::parse::<f64, _>(normalised(&cell(field))).is_ok_and(f64::is_finite)
}

fn normalised(number: &str) -> String {
    number.replace(',', ".").replace('\u{2212}', "-")
}

/// Whether the one mark in a number could as well separate thousands, as in `1,234`.
fn may_be_thousands(number: &str) -> bool {
    let digits = |part: &str, lengths: std::ops::RangeInclusive<usize>| {
        lengths.contains(&part.len()) && part.bytes().all(|byte| byte.is_ascii_digit())
    };
    let parts = number
        .trim_start_matches(['-', '+', '\u{2212}'])
        .split_once([',', '.']);
    parts.is_some_and(|(whole, fraction)| {
        digits(whole, 1..=3) && !whole.starts_with('0') && digits(fraction, 3..=3)
    })
}

fn mark_of(number: &str) -> Option<char> {
    number.chars().find(|&c| c == ',' || c == '.')
}

impl NumberParser {
    pub fn new<'a>(separator: u8, sample: impl Iterator<Item = &'a [u8]>) -> Self {
        let sample: Vec<_> = sample
            .filter(|field| looks_numeric(field))
            .map(cell)
            .collect();
        let evident = sample
            .iter()
            .filter(|number| !may_be_thousands(number))
            .find_map(|number| mark_of(number));
        // Semicolons are what spreadsheets separate with where the comma is the decimal mark.
        let customary =
            (separator == b';' && sample.iter().any(|number| number.contains(','))).then_some(',');
        Self {
            mark: evident.or(customary),
            point_may_be_thousands: separator == b';',
        }
    }

    pub fn parse(&mut self, field: &[u8]) -> Result<f64> {
        let number = cell(field);

        let is_plain = !number.contains([',', '\u{2212}']);
        let value = if is_plain {
            text::coordinate(&number)?
        } else {
            text::coordinate(&normalised(&number)).map_err(|_| {
                Error::input(format!(
                    "{} is not a number; leave out any thousands separators",
                    quoted(&number)
                ))
            })?
        };
        match (mark_of(&number), self.mark) {
            (None, _) => {}
            (Some(','), None) if may_be_thousands(&number) => {
                return Err(Error::input(format!(
                    "in {} the comma may mark decimals or thousands; write it with a decimal point",
                    quoted(&number)
                )));
            }
            (Some('.'), None) if self.point_may_be_thousands && may_be_thousands(&number) => {
                return Err(Error::input(format!(
                    "{} is ambiguous: beside semicolons the point may mark decimals or thousands; \
                     write it with a decimal comma, or with no separator of thousands",
                    quoted(&number)
                )));
            }
            (Some(mark), Some(known)) if mark != known => {
                return Err(Error::input(format!(
                    "{} has `{mark}` where other numbers have `{known}` as the decimal mark; \
                     use one, and no thousands separators",
                    quoted(&number)
                )));
            }
            (mark, _) => self.mark = mark,
        }
        Ok(value)
    }
}
