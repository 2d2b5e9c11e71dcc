//! 3MF: a zip of XML parts, with what slicers keep beside them.

mod build;
mod hollowing;
mod package;
mod part;
mod plates;
mod project;
mod settings;
mod xml;

use super::format::{BinaryForm, MeshFormat};

pub(super) const FORMAT: MeshFormat = MeshFormat {
    name: "3MF",
    extension: "3mf",
    binary: Some(BinaryForm {
        recognises: package::recognises,
        read: build::read,
    }),
    text: None,
};
