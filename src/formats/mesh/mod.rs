//! Reading mesh files: STL, OBJ, 3MF and PLY.

mod format;
mod obj;
mod ply;
mod polygons;
mod stl;
mod table;
mod three_mf;

#[cfg(feature = "cli")]
pub(crate) use table::readable;
pub(crate) use table::{has_signature, recognises};
