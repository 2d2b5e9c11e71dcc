//! Mesh files, told apart by their content.

mod obj;
mod stl;
mod three_mf;
mod three_mf_part;
mod three_mf_slicers;

use std::path::Path;

use super::{Source, text};
use crate::error::{Error, InFile, Result};
use crate::mesh::Mesh;

impl Mesh {
    /// Reads an STL, OBJ or 3MF file. The format is told by the content, not the name.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let mut mesh = Source::open(path).and_then(read).in_file(path)?;
        mesh.findings = mesh.findings.in_file(path);
        mesh.path = Some(path.to_owned());
        Ok(mesh)
    }
}

fn read(source: Source) -> Result<Mesh> {
    if stl::fits_its_count(&source) {
        return stl::read_binary(source);
    }
    if source.is_zip() {
        return three_mf::read(source);
    }
    if !text::is_text(&source.head) {
        return stl::read_binary(source);
    }
    let bytes = source.read_all()?;
    let text = text::decode(&bytes);
    match text.lines().find_map(text_format) {
        Some(read) => read(&text),
        None => Err(Error::input(
            "this is not an STL, OBJ or 3MF mesh, or it is truncated before its first triangle",
        )),
    }
}

fn text_format(line: &str) -> Option<fn(&str) -> Result<Mesh>> {
    match line
        .split_whitespace()
        .next()?
        .to_ascii_lowercase()
        .as_str()
    {
        "solid" | "facet" => Some(stl::read_text),
        "v" | "f" => Some(obj::read),
        _ => None,
    }
}
