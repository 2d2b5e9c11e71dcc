//! The readers of files of 2D shapes: drawings, maps, chip layouts and circuit boards.

mod boards;
mod drill;
mod drill_format;
mod format;
mod gds;
mod geojson;
mod geometries;
mod gerber;
mod numbers;
mod shapefile;
mod svg;
mod table;
mod tracks;
mod wkt;
mod wkt_column;

pub use drill_format::DrillFormat;
pub use format::{Ink, ShapeOptions};
pub use gds::{Layer, LayoutCell, LayoutLayer, LayoutReport, LayoutTexts};
#[cfg(feature = "cli")]
pub(crate) use table::readable;
pub(crate) use table::{is_gdsii, recognises};
