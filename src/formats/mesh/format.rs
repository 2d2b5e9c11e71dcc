//! What a mesh format provides.

use crate::formats::source::InputFile;
use crate::model::mesh::Mesh;
use crate::util::error::Result;

/// A mesh format, as a row of the table in `table.rs`.
pub(super) struct MeshFormat {
    /// The format's name in messages.
    pub name: &'static str,
    /// The format's usual extension, by which a mesh is found in an archive.
    pub extension: &'static str,
    pub binary: Option<BinaryForm>,
    pub text: Option<TextForm>,
}

/// A variant of a format that is recognised by the file's first bytes.
pub(super) struct BinaryForm {
    pub recognises: fn(&InputFile) -> bool,
    pub read: fn(InputFile) -> Result<Mesh>,
}

/// A variant of a format that is recognised by the first line that starts with any format's
/// keyword.
pub(super) struct TextForm {
    pub keywords: &'static [&'static str],
    pub read: fn(&str) -> Result<Mesh>,
}
