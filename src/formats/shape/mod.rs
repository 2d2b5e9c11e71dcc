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
pub(crate) use table::{readable, recognises};
