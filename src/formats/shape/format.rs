//! What a shape format provides.

use crate::error::Result;
use crate::shape::Shape;

/// Which paint of an SVG makes the mask.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ink {
    /// All of it, whatever its colour.
    #[default]
    All,
    /// Dark paint sets and light paint erases, in paint order.
    Dark,
}

/// A row of the table.
pub(super) struct ShapeFormat {
    /// For people.
    pub name: &'static str,
    /// Whether text that starts like this, after any space, is of this format.
    pub recognises: fn(&str) -> bool,
    pub read: fn(&str, Ink) -> Result<Shape>,
}
