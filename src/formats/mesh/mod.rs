//! Mesh files.

mod format;
mod obj;
mod ply;
mod polygons;
mod stl;
mod table;
mod three_mf;

pub(crate) use table::{has_signature, readable, recognises};
