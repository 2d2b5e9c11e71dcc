//! The mesh formats. To add one, add its row here.

use std::path::Path;

use super::format::{BinaryForm, MeshFormat, TextForm};
use super::{obj, ply, stl, three_mf};
use crate::formats::names::one_of;
use crate::formats::source::{InputFile, members_ending_in};
use crate::formats::text;
use crate::model::mesh::Mesh;
use crate::util::error::{Error, InFile, Result};

/// A file is taken for the first format that recognises it.
const FORMATS: &[MeshFormat] = &[stl::FORMAT, obj::FORMAT, three_mf::FORMAT, ply::FORMAT];

/// The names of the readable formats, listed for a message.
pub(crate) fn readable() -> String {
    one_of(FORMATS.iter().map(|format| format.name))
}

fn extensions() -> Vec<&'static str> {
    FORMATS.iter().map(|format| format.extension).collect()
}

fn binary_form(source: &InputFile) -> Option<&'static BinaryForm> {
    let mut forms = FORMATS.iter().filter_map(|format| format.binary.as_ref());
    forms.find(|form| (form.recognises)(source))
}

/// Whether a file is certainly a mesh.
pub(crate) fn has_signature(source: &InputFile) -> bool {
    binary_form(source).is_some()
}

/// Whether a file with no signature seems to be a mesh, or to hold one.
pub(crate) fn recognises(source: &InputFile) -> bool {
    let is_text_mesh = text::is_text(&source.head)
        && text::decode(&source.head)
            .lines()
            .any(|line| text_form(line).is_some());
    is_text_mesh || !members_ending_in(source.members(), &extensions()).is_empty()
}

impl Mesh {
    pub(crate) fn read(source: InputFile, path: &Path) -> Result<Self> {
        let mut mesh = read_maybe_zipped(source).in_file(path)?;
        mesh.findings = mesh.findings.in_file(path);
        mesh.path = Some(path.to_owned());
        Ok(mesh)
    }
}

fn read_maybe_zipped(source: InputFile) -> Result<Mesh> {
    if !source.is_zip() || has_signature(&source) {
        return read_plain(source);
    }
    let mut archive = source.into_archive()?;
    let index = archive.only(&extensions(), &format!("{} mesh", readable()))?;
    let name = text::quoted(&archive.names[index]);
    let member = InputFile::unpacked(archive.member(index)?);
    member.and_then(read_plain).map_err(|error| error.at(name))
}

fn read_plain(source: InputFile) -> Result<Mesh> {
    if let Some(form) = binary_form(&source) {
        return (form.read)(source);
    }
    let unknown = format!(
        "this is not an {} mesh, nor any other format that boolmask knows",
        readable()
    );
    if !text::is_text(&source.head) {
        return Err(Error::input(unknown));
    }
    let bytes = source.read_all()?;
    let text = text::decode(&bytes);
    match text.lines().find_map(text_form) {
        Some(form) => (form.read)(&text),
        None => Err(Error::input(format!(
            "{unknown}; if it is a mesh, it is truncated before its first triangle"
        ))),
    }
}

fn text_form(line: &str) -> Option<&'static TextForm> {
    let word = line.split_whitespace().next()?.to_ascii_lowercase();
    let mut forms = FORMATS.iter().filter_map(|format| format.text.as_ref());
    forms.find(|form| form.keywords.contains(&word.as_str()))
}
