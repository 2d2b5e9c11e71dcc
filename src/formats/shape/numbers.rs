//! The numbers of Gerber and drill files: letters with values, and coordinates with no point.

use std::fmt;

use crate::formats::text::quoted;
use crate::model::shape::MILLIMETRES_PER_INCH;
use crate::util::error::{Error, Result};

/// A double holds every whole number of this many digits.
const MAX_EXACT_DIGITS: usize = 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum BoardUnits {
    Millimetres,
    Inches,
}

impl BoardUnits {
    /// The length of one unit in millimetres.
    pub fn millimetres(self) -> f64 {
        match self {
            Self::Millimetres => 1.0,
            Self::Inches => MILLIMETRES_PER_INCH,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Millimetres => "mm",
            Self::Inches => "inch",
        }
    }
}

/// Which zeros a file leaves out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum OmittedZeros {
    Leading,
    Trailing,
}

/// How to read a coordinate that has no decimal point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct NumberFormat {
    /// The digits before the point that is not written, and after it.
    pub digits: [u8; 2],
    pub omitted: OmittedZeros,
}

impl NumberFormat {
    /// Reads a coordinate in the file's units. One with a decimal point is taken as it stands.
    #[inline]
    pub fn read(self, value: &str) -> Result<f64> {
        let digits = unsigned(value);
        if digits.contains('.') {
            return decimal(value);
        }
        let whole = value
            .parse::<i64>()
            .ok()
            .filter(|_| digits.len() <= MAX_EXACT_DIGITS);
        let whole = whole.ok_or_else(|| not_a_number(value))? as f64;
        let decimals = match self.omitted {
            OmittedZeros::Leading => i32::from(self.digits[1]),
            OmittedZeros::Trailing => digits.len() as i32 - i32::from(self.digits[0]),
        };
        let power = 10u64.pow(decimals.unsigned_abs()) as f64;
        Ok(if decimals < 0 {
            whole * power
        } else {
            whole / power
        })
    }
}

impl fmt::Display for NumberFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let omitted = if self.omitted == OmittedZeros::Leading {
            "leading"
        } else {
            "trailing"
        };
        write!(
            f,
            "{}.{} digits, with {omitted} zeros left out",
            self.digits[0], self.digits[1]
        )
    }
}

pub(super) fn unsigned(value: &str) -> &str {
    value.strip_prefix(['+', '-']).unwrap_or(value)
}

fn not_a_number(value: &str) -> Error {
    Error::input(format!("{} is not a number that fits here", quoted(value)))
}

pub(super) fn decimal(value: &str) -> Result<f64> {
    /// Far more than any board, and small enough to be squared.
    const LARGEST: f64 = 1e15;
    let number = value
        .parse::<f64>()
        .ok()
        .filter(|number| number.abs() < LARGEST);
    number.ok_or_else(|| not_a_number(value))
}

pub(super) fn count(value: &str) -> Result<u32> {
    value.parse().map_err(|_| not_a_number(value))
}

/// Splits `G01X5Y-3` into each letter and the number after it, which may be empty.
pub(super) fn words(mut text: &str) -> impl Iterator<Item = (char, &str)> {
    std::iter::from_fn(move || {
        let letter = text.chars().next()?;
        let rest = &text[letter.len_utf8()..];
        let length = rest
            .bytes()
            .take_while(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'+' | b'-'))
            .count();
        let value;
        (value, text) = rest.split_at(length);
        Some((letter.to_ascii_uppercase(), value))
    })
}

pub(super) fn has_coordinate(text: &str) -> bool {
    words(text).any(|(letter, value)| "XY".contains(letter) && !value.is_empty())
}

pub(super) fn not_understood(command: &str) -> Error {
    Error::input(format!(
        "the command {} is not understood, and could change the image",
        quoted(command)
    ))
}
