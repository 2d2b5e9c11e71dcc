//! How a drill file writes its numbers: as it says, as the user says, or as they look.

use std::str::FromStr;

use crate::formats::shape::numbers::{BoardUnits, NumberFormat, OmittedZeros, unsigned, words};
use crate::formats::text::quoted;
use crate::util::error::{Error, Result};

/// No format in use has fewer digits, so shorter numbers have lost some zeros.
const FEWEST_FORMAT_DIGITS: u8 = 5;
/// No board is a metre long.
const MOST_WHOLE_DIGITS: u8 = 3;

/// How the numbers of a drill file are written, as far as that is known.
///
/// As text it is any of these, with commas between them: the digits before and after the point, as
/// `2.4`, or `3.0` for whole numbers; `mm` or `inch`; and `lz` or `tz` for the zeros that are kept,
/// leading or trailing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DrillFormat {
    pub(super) units: Option<BoardUnits>,
    digits: Option<[u8; 2]>,
    omitted: Option<OmittedZeros>,
}

impl FromStr for DrillFormat {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut format = Self::default();
        match text
            .to_uppercase()
            .split(',')
            .all(|part| format.apply_part(part.trim()))
        {
            true => Ok(format),
            false => Err(Error::usage(format!(
                "{} is no drill format: write digits, units and kept zeros, as in 2.4 or mm,3.3,lz",
                quoted(text)
            ))),
        }
    }
}

/// The digits before and after the point, from `2.4`, `2:4` or `00.0000`.
fn digits_of(text: &str) -> Option<[u8; 2]> {
    let (before, after) = text.split_once(['.', ':'])?;
    let is_pattern =
        !after.is_empty() && before.bytes().chain(after.bytes()).all(|byte| byte == b'0');
    let count = |part: &str| match is_pattern {
        true => u8::try_from(part.len()).ok(),
        false => part.parse().ok(),
    };
    // With no digits after the point, a number that has none is whole.
    Some([count(before)?, count(after)?])
        .filter(|[before, after]| (1..=9).contains(before) && *after <= 9)
}

impl DrillFormat {
    /// Applies one part of a format, in capitals, and returns whether it was recognised.
    pub(super) fn apply_part(&mut self, part: &str) -> bool {
        match part {
            "MM" | "METRIC" | "M71" => self.units = Some(BoardUnits::Millimetres),
            "IN" | "INCH" | "M72" => self.units = Some(BoardUnits::Inches),
            "LZ" => self.omitted = Some(OmittedZeros::Trailing),
            "TZ" => self.omitted = Some(OmittedZeros::Leading),
            _ if digits_of(part).is_some() => self.digits = digits_of(part),
            _ => return false,
        }
        true
    }

    /// Applies a comment in capitals, such as Altium's `FILE_FORMAT=2:5`, KiCad's
    /// `FORMAT={3:3/ ABSOLUTE / METRIC / SUPPRESS LEADING ZEROS}` or Xpedition's
    /// `FORMAT : 3.3 / ABSOLUTE / MM / LEADING`.
    pub(super) fn apply_comment(&mut self, comment: &str) {
        let comment = comment.trim_start();
        let Some(rest) = comment
            .strip_prefix("FILE_")
            .unwrap_or(comment)
            .strip_prefix("FORMAT")
        else {
            return;
        };
        for part in rest.split(['/', ' ', '\t', '=', '{', '}', ',']) {
            match part {
                "LEADING" | "TRAILING" if rest.contains("KEEP") => {}
                "LEADING" => self.omitted = Some(OmittedZeros::Leading),
                "TRAILING" => self.omitted = Some(OmittedZeros::Trailing),
                _ => _ = self.apply_part(part.trim_start_matches(':')),
            }
        }
    }

    /// This format, with its missing parts taken from another.
    pub(super) fn or(self, other: Self) -> Self {
        Self {
            units: self.units.or(other.units),
            digits: self.digits.or(other.digits),
            omitted: self.omitted.or(other.omitted),
        }
    }

    /// The format to read by, and whether that is a guess which matters.
    pub(super) fn resolve(
        self,
        units: BoardUnits,
        seen: &CoordinateDigits,
    ) -> (NumberFormat, bool) {
        if self.digits.is_none() && seen.are_whole_numbers(self.omitted) {
            let format = NumberFormat {
                digits: [MOST_WHOLE_DIGITS, 0],
                omitted: OmittedZeros::Leading,
            };
            return (format, !seen.has_point);
        }
        let shortest_format = self
            .digits
            .map_or(FEWEST_FORMAT_DIGITS, |[before, after]| before + after);
        let is_fixed = seen.shortest == seen.longest
            && seen.has_leading_zero
            && shortest_format <= seen.longest;
        let omitted = self
            .omitted
            .unwrap_or(match seen.has_leading_zero && !is_fixed {
                true => OmittedZeros::Trailing,
                false => OmittedZeros::Leading,
            });
        let [before, after] = if units == BoardUnits::Inches {
            [2, 4]
        } else {
            [3, 3]
        };
        let usual = match seen.longest {
            5 if is_fixed && omitted == OmittedZeros::Leading => [before, 5 - before],
            8 if units == BoardUnits::Millimetres => [4, 4],
            8 => [3, 5],
            longest => [before, after.max(longest.saturating_sub(before)).min(9)],
        };
        let like_tools = seen.tool_digits.filter(|[before, after]| match is_fixed {
            true => before + after == seen.longest,
            false => omitted == OmittedZeros::Leading && before + after >= seen.longest,
        });
        let digits = self.digits.or(like_tools).unwrap_or(usual);
        let is_full = seen.shortest == digits[0] + digits[1] && seen.longest == seen.shortest;
        // A leading zero beside shorter numbers shows which zeros are left out.
        let knows_zeros = self.omitted.is_some()
            || is_full
            || digits[1] == 0
            || omitted == OmittedZeros::Trailing;
        (
            NumberFormat { digits, omitted },
            seen.longest > 0 && !(self.digits.is_some() && knows_zeros),
        )
    }
}

/// A format as it would be given on the command line.
pub(super) fn as_flag(
    units: BoardUnits,
    NumberFormat {
        digits: [before, after],
        omitted,
    }: NumberFormat,
) -> String {
    format!(
        "{},{before}.{after},{}",
        units.name(),
        if omitted == OmittedZeros::Leading {
            "tz"
        } else {
            "lz"
        }
    )
}

/// The digits of those coordinates in a file that have no decimal point and are not zero.
pub(super) struct CoordinateDigits {
    /// The digits in the longest coordinate; 0 if there is none.
    pub longest: u8,
    shortest: u8,
    has_leading_zero: bool,
    /// Whether any other coordinate has a decimal point.
    has_point: bool,
    /// The digits of a tool's size that is padded to the coordinates' format, as `000.50000` is.
    tool_digits: Option<[u8; 2]>,
}

impl CoordinateDigits {
    pub fn of<'a>(commands: impl Iterator<Item = &'a str>) -> Self {
        let mut seen = Self {
            longest: 0,
            shortest: u8::MAX,
            has_leading_zero: false,
            has_point: false,
            tool_digits: None,
        };
        for (letter, value) in commands.flat_map(words) {
            let digits = unsigned(value);
            seen.has_point |= "XY".contains(letter) && digits.contains('.');
            if letter == 'C' && digits.starts_with("00") {
                seen.tool_digits = digits_of(&digits.replace(|c: char| c.is_ascii_digit(), "0"));
            } else if "XY".contains(letter)
                && !digits.contains('.')
                && digits.bytes().any(|digit| digit != b'0')
            {
                let length = u8::try_from(digits.len()).unwrap_or(u8::MAX);
                (seen.longest, seen.shortest) =
                    (seen.longest.max(length), seen.shortest.min(length));
                seen.has_leading_zero |= digits.starts_with('0');
            }
        }
        seen
    }

    /// Whether these are whole units, as XNC allows beside decimals. With no decimals it is a
    /// guess, where the file names no zeros and any format would put all the holes on one spot.
    fn are_whole_numbers(&self, omitted: Option<OmittedZeros>) -> bool {
        let are_short = (1..=MOST_WHOLE_DIGITS).contains(&self.longest) && !self.has_leading_zero;
        are_short && (self.has_point || omitted.is_none())
    }
}
