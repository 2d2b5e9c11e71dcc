//! The largest inputs that are accepted. Passing one is an [`ErrorKind::Limit`] error.
//!
//! A later release may raise these, and will not lower them.

use crate::util::error::{Error, ErrorKind, Result};
use crate::util::message::{Message, message};

/// Pixels along one side of an image.
pub const IMAGE_SIDE: u64 = 4_000_000;
/// Pixels along one side of a printer's display.
pub const DISPLAY_SIDE: u64 = 65_535;
/// Layers in a print job.
pub const LAYERS: u64 = 100_000;
/// Copies of each model on a plate.
pub(crate) const COPIES: u64 = 10_000;
/// Triangles in a mesh file, with 3MF components expanded.
pub const TRIANGLES: u64 = 100_000_000;
/// Meshes that a 3MF's components expand to.
pub(crate) const PARTS: u64 = 4_000_000;
/// Vertices in a map or an SVG, in a shape for locating points, and over each other in an image.
pub const VERTICES: u64 = 50_000_000;
/// Vertices that an image shows, with every cell expanded.
pub(crate) const PLACED_VERTICES: u64 = 400_000_000_000;
/// Times that outlines cross an image's rows of samples.
pub(crate) const CROSSINGS: u64 = 10_000_000_000_000;
/// Levels of cells that are placed in each other.
pub(crate) const CELL_NESTING: u64 = 256;
/// Samples that an image is grown or shrunk by.
pub(crate) const OFFSET_SAMPLES: u64 = 10_000;
/// Samples along a row of an image that is grown or shrunk.
pub(crate) const OFFSET_ROW_SAMPLES: u64 = 16_000_000;
/// Tiles of an image.
pub(crate) const TILES: u64 = 1_000_000;
/// Levels of parentheses in an expression.
pub const EXPRESSION_NESTING: u64 = 20_000;
/// Levels of WKT and GeoJSON collections, and of 3MF components.
pub const NESTING: u64 = 50;
/// Levels of SVG elements, counting those reached through `use`.
pub const SVG_NESTING: u64 = 512;
/// Elements in an SVG, with every `use` expanded.
pub const SVG_ELEMENTS: u64 = 1_000_000;
/// Elements that an SVG's markers, masks and clip paths are copied as. Each takes over a kilobyte.
pub(crate) const SVG_COPIED_ELEMENTS: u64 = 1_500_000;
/// Bytes that a 3MF's model parts unpack to.
pub const UNPACKED_MODEL_BYTES: u64 = 4 << 30;
/// Bytes that anything else unpacks to: an `.svgz`, a layer, or one XML tag or CSV record.
pub const UNPACKED_BYTES: u64 = 256 << 20;

/// Bytes of one JSON member of a printer file. A list of [`LAYERS`] layers takes a third of it.
pub(crate) const SETTINGS_BYTES: u64 = 64 << 20;
/// Runs in a layer that is stored by columns or as outlines, once it is turned into rows.
pub(crate) const TURNED_RUNS: u64 = 1 << 25;

/// Refuses a count past its limit, naming both.
pub(crate) fn check(count: u64, limit: u64, what: impl Into<Message>) -> Result<()> {
    if count <= limit {
        Ok(())
    } else {
        Err(exceeded(limit, what))
    }
}

pub(crate) fn check_display([width, height]: [u32; 2]) -> Result<()> {
    check(
        width.max(height).into(),
        DISPLAY_SIDE,
        "pixels along a display",
    )
}

/// The error for a limit that was exceeded.
pub(crate) fn exceeded(limit: u64, what: impl Into<Message>) -> Error {
    Error::new(
        ErrorKind::Limit,
        message!("past the limit of {} {}", limit, what.into()),
    )
}
