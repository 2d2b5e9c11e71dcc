//! 3MF: a zip of XML parts, with what slicers keep beside them.

mod package;
mod part;
mod slicers;
mod xml;

use super::format::{BinaryForm, MeshFormat};
use crate::formats::source::Source;

pub(super) const FORMAT: MeshFormat = MeshFormat {
    name: "3MF",
    binary: Some(BinaryForm {
        recognises: Source::is_zip,
        read: package::read,
    }),
    text: None,
};
