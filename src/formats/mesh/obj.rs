//! Wavefront OBJ: vertices and faces only, so a missing material file does not matter.

use std::borrow::Cow;

use glam::DVec3;

use super::format::{MeshFormat, TextForm};
use super::polygons::Polygons;
use crate::formats::text;
use crate::model::mesh::Mesh;
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding};

pub(super) const FORMAT: MeshFormat = MeshFormat {
    name: "OBJ",
    extension: "obj",
    binary: None,
    text: Some(TextForm {
        keywords: &["v", "f"],
        read,
    }),
};

/// A line up to its comment. The `#` in `1.#QNAN` starts no comment.
fn uncommented(line: &str) -> &str {
    let mut marks = line.match_indices('#').map(|(at, _)| at);
    let comment = marks.find(|&at| !line[..at].ends_with("1."));
    line[..comment.unwrap_or(line.len())].trim_end()
}

fn read(text: &str) -> Result<Mesh> {
    let mut polygons = Polygons::new("line", 1);
    let mut findings = Vec::new();
    let mut coordinates = text::MeshCoordinateParser::default();
    let mut lines = text.lines().zip(1u64..);
    while let Some((line, number)) = lines.next() {
        let mut statement = Cow::Borrowed(uncommented(line));
        while statement.ends_with('\\') {
            statement.to_mut().pop();
            statement
                .to_mut()
                .extend([" ", lines.next().map_or("", |next| next.0.trim_end())]);
        }
        let at_line = |error: Error| error.at(format!("line {number}"));
        let mut words = statement.split_whitespace();
        match words.next().unwrap_or_default() {
            "v" | "V" => {
                let mut next = || {
                    coordinates
                        .read(words.next().unwrap_or_default(), number)
                        .map_err(at_line)
                };
                polygons
                    .vertices
                    .push(DVec3::new(next()?, next()?, next()?));
            }
            "f" | "F" => {
                let so_far = polygons.vertices.len();
                polygons
                    .add(words.map(|word| vertex_index(word, so_far)), number)
                    .map_err(at_line)?;
            }
            "surf" if findings.is_empty() => {
                let message = "free-form surfaces are left out; export them as polygons";
                findings.push(Finding::new(Code::GeometryLeftOut, message).at_line(number));
            }
            _ => {}
        }
    }
    polygons.into_mesh(findings, |error| coordinates.explain(error))
}

/// The index from 0 that a face's corner names. OBJ counts from 1, or back from the last vertex.
fn vertex_index(word: &str, vertices_so_far: usize) -> Result<u32> {
    let number: Option<i32> = word
        .split('/')
        .next()
        .and_then(|number| number.parse().ok());
    let index = number.filter(|&number| number != 0).map(|number| {
        if number > 0 {
            i64::from(number) - 1
        } else {
            vertices_so_far as i64 + i64::from(number)
        }
    });
    index
        .and_then(|index| index.try_into().ok())
        .ok_or_else(|| Error::input(format!("{} names no vertex", text::quoted(word))))
}
