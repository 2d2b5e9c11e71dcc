//! What a mesh format provides.

use crate::formats::source::Source;
use crate::model::mesh::Mesh;
use crate::util::error::Result;

/// A row of the table.
pub(super) struct MeshFormat {
    /// For people.
    pub name: &'static str,
    /// That of its usual files, which is how one is found in an archive.
    pub extension: &'static str,
    pub binary: Option<BinaryForm>,
    pub text: Option<TextForm>,
}

/// A form that is told from the file's first bytes.
pub(super) struct BinaryForm {
    pub recognises: fn(&Source) -> bool,
    pub read: fn(Source) -> Result<Mesh>,
}

/// A form that is told from the first line that starts with any format's keyword.
pub(super) struct TextForm {
    pub keywords: &'static [&'static str],
    pub read: fn(&str) -> Result<Mesh>,
}
