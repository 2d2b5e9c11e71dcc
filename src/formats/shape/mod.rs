//! Shape files.

mod format;
mod gds;
mod geojson;
mod geometries;
mod shapefile;
mod svg;
mod table;
mod wkt;
mod wkt_column;

pub use format::{Ink, ShapeOptions};
pub use gds::{Layer, LayoutCell, LayoutLayer, LayoutReport};
#[cfg(feature = "cli")]
pub(crate) use table::readable;
pub(crate) use table::{is_layout, recognises};
