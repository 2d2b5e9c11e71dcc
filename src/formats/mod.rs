//! Reading and writing files. Knows no backend.
//!
//! Each family (`image`, `mesh`, `print`, `shape`) has a file or folder for each format, a
//! `format.rs` below them that says what a format provides, and a `table.rs` above them that
//! lists them. Nothing else names a format.

pub(crate) mod csv;
pub(crate) mod family;
mod foreign;
pub(crate) mod image;
pub(crate) mod mask_stream;
pub(crate) mod mesh;
pub(crate) mod names;
pub(crate) mod output;
pub(crate) mod print;
mod profile;
pub(crate) mod shape;
pub(crate) mod source;
mod text;
