//! What a shape format provides.

use super::drill_format::DrillFormat;
use crate::model::shape::{Align, Shape};
use crate::util::error::Result;

/// Which paint of an SVG makes the mask.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ink {
    /// All paint, whatever its colour.
    #[default]
    All,
    /// Dark paint sets and light paint erases, in paint order.
    Dark,
    /// Every fill, whatever its colour, and no stroke.
    Fills,
}

/// How to read a file. Start from the default, then set its fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ShapeOptions {
    /// Which paint of an SVG makes the mask.
    pub ink: Ink,
    /// How many of an SVG's `px` make an inch. By default that follows the program that wrote it.
    pub svg_dpi: Option<f64>,
    /// How an SVG's page is laid on that of another. The default is [`Align::Page`], with a finding
    /// if that moves it.
    pub align: Option<Align>,
    /// The cell of a GDSII file to draw. The default is its top cell, if it has just one.
    pub cell: Option<String>,
    /// Takes a layer that a GDSII file lacks as empty, with a finding, and not as an error.
    pub missing_layer_is_empty: bool,
    /// How a drill file's numbers are written, in place of what it says or seems to.
    pub drill_format: DrillFormat,
    /// Keeps a map's lines and points, which then count in its bounds. They show only in a scene
    /// [`with_all_touched`](crate::Scene::with_all_touched).
    pub lines_and_points: bool,
}

/// One shape format: a row of the table in `table.rs`.
pub(super) struct ShapeFormat {
    /// The format's name in messages and help.
    pub name: &'static str,
    pub encoding: ShapeEncoding,
}

/// Gives the file that lies beside the one being read and has this extension, if there is one.
pub(super) type SidecarReader<'a> = &'a mut dyn FnMut(&str) -> Result<Option<Vec<u8>>>;

/// How a format is recognised and read.
pub(super) enum ShapeEncoding {
    Text {
        /// Whether text that starts like this, after any space, is of this format.
        recognises: fn(&str) -> bool,
        read: fn(&str, &ShapeOptions) -> Result<Shape>,
    },
    /// A binary format whose files may be larger than memory.
    Streamed {
        magic: &'static [u8],
        read: fn(&mut dyn std::io::Read, &ShapeOptions) -> Result<Shape>,
    },
    Binary {
        magic: &'static [u8],
        /// The extension of the format's files, by which one is found in an archive.
        extension: &'static str,
        read: fn(&[u8], &ShapeOptions, SidecarReader<'_>) -> Result<Shape>,
    },
}
