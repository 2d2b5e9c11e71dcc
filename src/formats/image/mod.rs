//! Image files, written band by band straight from runs.

mod deflate;
mod format;
mod geokeys;
mod huffman;
pub(crate) mod png;
mod pnm;
mod table;
mod tiff;

pub(crate) use format::{BitDepth, ImageHeader, ImageWriteFn};
pub use table::ImageFormat;
