//! Reading and writing files. Knows no backend.
//!
//! Each of the four families of formats (`image`, `mesh`, `print`, `shape`) has a file or folder
//! for each format, a `format.rs` that says what a format provides, and a `table.rs` that lists the
//! formats. Images are only written, meshes and shapes only read, and printer files both. `family`
//! tells from a file's content whether it is a mesh, a printer file or a shape, and `foreign`
//! recognises formats that we do not read, to say what will convert them.
//!
//! Two readers belong to no family and have no table: `csv` for tables of points, and `profile` for
//! a printer's TOML file. The other modules are shared: `source` and `text` for reading, `output`,
//! `overwrite` and `mask_stream` for writing, and `names` for extensions and lists in messages.

pub(crate) mod csv;
pub(crate) mod family;
mod foreign;
pub(crate) mod image;
pub(crate) mod mask_stream;
pub(crate) mod mesh;
pub(crate) mod names;
pub(crate) mod output;
pub(crate) mod overwrite;
pub(crate) mod print;
mod profile;
pub(crate) mod shape;
pub(crate) mod source;
mod text;
