//! Shape files.

mod format;
mod geojson;
mod geometries;
mod svg;
mod table;
mod wkt;

pub use format::Ink;
pub(crate) use table::readable;
