//! Wavefront OBJ: vertices and faces only, so a missing material file does not matter.

use glam::DVec3;
use rustc_hash::FxHashSet;

use super::format::{MeshFormat, TextForm};
use crate::error::{Error, Result};
use crate::finding::{Code, Finding};
use crate::formats::text;
use crate::limits;
use crate::mesh::{Faces, Mesh};

pub(super) const FORMAT: MeshFormat = MeshFormat {
    name: "OBJ",
    binary: None,
    text: Some(TextForm {
        keywords: &["v", "f"],
        read,
    }),
};

fn read(text: &str) -> Result<Mesh> {
    let (mut vertices, mut corners, mut findings) = (Vec::new(), Vec::new(), Vec::new());
    // Faces may name vertices that come later, so they are cut into triangles at the end.
    let (mut indices, mut faces) = (Vec::new(), Vec::new());
    let mut lines = text.lines().zip(1u64..);
    while let Some((line, number)) = lines.next() {
        let mut statement =
            std::borrow::Cow::Borrowed(line.split('#').next().unwrap_or_default().trim_end());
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
                let mut next =
                    || text::coordinate(words.next().unwrap_or_default()).map_err(at_line);
                vertices.push(DVec3::new(next()?, next()?, next()?));
            }
            "f" | "F" => {
                let start = indices.len();
                for word in words {
                    indices.push(vertex_index(word, vertices.len()).map_err(at_line)?);
                }
                faces.push((start..indices.len(), number));
            }
            "surf" if findings.is_empty() => {
                let message = "free-form surfaces are left out; export them as polygons";
                findings.push(Finding::new(Code::GeometryLeftOut, message).at_line(number));
            }
            _ => {}
        }
    }
    for (range, number) in faces {
        let polygon = &indices[range];
        if polygon.len() < 3 {
            return Err(Error::input(format!(
                "line {number}: a face has fewer than 3 vertices; the file may be truncated"
            )));
        }
        if let Some(index) = polygon
            .iter()
            .find(|&&index| index as usize >= vertices.len())
        {
            return Err(Error::input(format!(
                "line {number}: a face uses vertex {}, and the file has {}",
                index + 1,
                vertices.len()
            )));
        }
        triangulate(polygon, &vertices, &mut corners);
        limits::check(corners.len() as u64, limits::TRIANGLES, "triangles")?;
    }
    Mesh::from_faces(Faces::Indexed { vertices, corners }, findings)
}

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

fn triangulate(polygon: &[u32], vertices: &[DVec3], corners: &mut Vec<[u32; 3]>) {
    let count = polygon.len();
    let point =
        |corner: usize| vertices[polygon[corner % count] as usize] - vertices[polygon[0] as usize];
    let normal: DVec3 = (0..count)
        .map(|corner| point(corner).cross(point(corner + 1)))
        .sum();
    let fan_folds =
        (1..count - 1).any(|corner| point(corner).cross(point(corner + 1)).dot(normal) < 0.0);
    let cut = normal
        .try_normalize()
        .filter(|_| fan_folds)
        .and_then(|normal| {
            let (across, up) = normal.any_orthonormal_pair();
            cut_ears(
                &(0..count)
                    .map(|corner| [point(corner).dot(across), point(corner).dot(up)])
                    .collect::<Vec<_>>(),
            )
        });
    match cut {
        Some(triangles) => corners.extend(
            triangles
                .iter()
                .map(|triangle| triangle.map(|corner| polygon[corner])),
        ),
        // Even a folded fan has the polygon's winding number everywhere.
        None => corners.extend(
            fan(0, count - 1, count).map(|triangle| triangle.map(|corner| polygon[corner])),
        ),
    }
}

/// The triangles of the corners from `first` round to `last`, of `count`.
fn fan(first: usize, last: usize, count: usize) -> impl Iterator<Item = [usize; 3]> {
    (1..(last + count - first) % count)
        .map(move |step| [first, (first + step) % count, (first + step + 1) % count])
}

/// Triangles that have exactly the polygon's sides as their outline, if they can be found.
fn cut_ears(points: &[[f64; 2]]) -> Option<Vec<[usize; 3]>> {
    let mut flat: Vec<usize> = Vec::new();
    earcut::Earcut::new().earcut(points.iter().copied(), &[], &mut flat);
    let mut triangles = flat.as_chunks::<3>().0.to_vec();
    // Sorted corners go round as the polygon does.
    triangles
        .iter_mut()
        .for_each(|triangle| triangle.sort_unstable());
    let sides: Vec<(usize, usize)> = triangles
        .iter()
        .flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)])
        .collect();
    let known: FxHashSet<_> = sides.iter().copied().collect();
    // Earcut skips corners that are in line, which the neighbouring faces still use.
    for &(from, to) in sides
        .iter()
        .filter(|&&(from, to)| !known.contains(&(to, from)))
    {
        triangles.extend(fan(from, to, points.len()));
        if triangles.len() > points.len() {
            return None;
        }
    }
    (triangles.len() == points.len() - 2).then_some(triangles)
}
