//! The mesh formats. To add one, add its row here.

use std::path::Path;

use super::format::{MeshFormat, TextForm};
use super::{obj, ply, stl, three_mf};
use crate::error::{Error, InFile, Result};
use crate::formats::names::one_of;
use crate::formats::source::Source;
use crate::formats::text;
use crate::mesh::Mesh;

/// A file is taken for the first that recognises it.
const FORMATS: &[MeshFormat] = &[stl::FORMAT, obj::FORMAT, three_mf::FORMAT, ply::FORMAT];

/// What can be read, in words.
pub(crate) fn readable() -> String {
    one_of(FORMATS.iter().map(|format| format.name))
}

impl Mesh {
    /// Reads an STL, OBJ or 3MF file. The format is told by the content, not the name.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::read(Source::open(path).in_file(path)?, path)
    }

    pub(crate) fn read(source: Source, path: &Path) -> Result<Self> {
        let mut mesh = read_any(source).in_file(path)?;
        mesh.findings = mesh.findings.in_file(path);
        mesh.path = Some(path.to_owned());
        Ok(mesh)
    }
}

fn read_any(source: Source) -> Result<Mesh> {
    let mut binary_forms = FORMATS.iter().filter_map(|format| format.binary.as_ref());
    if let Some(form) = binary_forms.find(|form| (form.recognises)(&source)) {
        return (form.read)(source);
    }
    let bytes = source.read_all()?;
    let text = text::decode(&bytes);
    match text.lines().find_map(text_form) {
        Some(form) => (form.read)(&text),
        None => Err(Error::input(format!(
            "this is not an {} mesh, or it is truncated before its first triangle",
            readable()
        ))),
    }
}

fn text_form(line: &str) -> Option<&'static TextForm> {
    let word = line.split_whitespace().next()?.to_ascii_lowercase();
    let mut forms = FORMATS.iter().filter_map(|format| format.text.as_ref());
    forms.find(|form| form.keywords.contains(&word.as_str()))
}
