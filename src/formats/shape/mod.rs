//! Shape files.

mod format;
mod geojson;
mod geometries;
mod shapefile;
mod svg;
mod table;
mod wkt;
mod wkt_column;

pub use format::{Ink, ShapeOptions};
#[cfg(feature = "cli")]
pub(crate) use table::readable;
pub(crate) use table::recognises;
