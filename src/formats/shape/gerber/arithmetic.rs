//! Evaluates the arithmetic expressions of an aperture macro.

use std::collections::HashMap;

use crate::formats::shape::numbers::{count, decimal};
use crate::formats::text::quoted;
use crate::util::error::{Error, Result};
use crate::util::limits;

/// A macro's variables by number. One that was never set is zero.
pub(super) type Variables = HashMap<u32, f64>;

/// The value of an expression, which must have no spaces.
pub(super) fn evaluate(text: &str, variables: &Variables) -> Result<f64> {
    let mut parser = ExpressionParser {
        rest: text,
        variables,
        depth: 0,
    };
    match parser.sum()? {
        Some(value) if parser.rest.is_empty() && value.is_finite() => Ok(value),
        Some(_) if parser.rest.is_empty() => Err(Error::input(format!(
            "{} has no finite value",
            quoted(text)
        ))),
        _ => Err(Error::input(format!(
            "{} is not an expression",
            quoted(text)
        ))),
    }
}

/// A recursive-descent parser that evaluates as it reads.
struct ExpressionParser<'a> {
    rest: &'a str,
    variables: &'a Variables,
    depth: u64,
}

/// The value of a subexpression; `None` where the text is no expression.
type ParsedValue = Result<Option<f64>>;

impl<'a> ExpressionParser<'a> {
    fn take(&mut self, signs: &str) -> Option<char> {
        let sign = self
            .rest
            .chars()
            .next()
            .filter(|&sign| signs.contains(sign))?;
        self.rest = &self.rest[1..];
        Some(sign)
    }

    fn digits(&mut self) -> &'a str {
        let length = self
            .rest
            .bytes()
            .take_while(|byte| matches!(byte, b'0'..=b'9' | b'.'))
            .count();
        let digits;
        (digits, self.rest) = self.rest.split_at(length);
        digits
    }

    fn sum(&mut self) -> ParsedValue {
        let mut sum = self.product()?;
        while let Some(sign) = self.take("+-") {
            sum = sum
                .zip(self.product()?)
                .map(|(a, b)| if sign == '+' { a + b } else { a - b });
        }
        Ok(sum)
    }

    fn product(&mut self) -> ParsedValue {
        let mut product = self.factor()?;
        while let Some(sign) = self.take("xX/") {
            product = product
                .zip(self.factor()?)
                .map(|(a, b)| if sign == '/' { a / b } else { a * b });
        }
        Ok(product)
    }

    fn factor(&mut self) -> ParsedValue {
        self.depth += 1;
        limits::check(
            self.depth,
            limits::NESTING,
            "levels in a macro's expression",
        )?;
        let value = match self.take("+-($") {
            Some('+') => self.factor()?,
            Some('-') => self.factor()?.map(|value| -value),
            Some('(') => self.sum()?.filter(|_| self.take(")").is_some()),
            Some(_) => count(self.digits())
                .ok()
                .map(|name| self.variables.get(&name).copied().unwrap_or(0.0)),
            None => decimal(self.digits()).ok(),
        };
        self.depth -= 1;
        Ok(value)
    }
}
