//! Polygons over numbered vertices, as OBJ and PLY give them, and their triangles.

use std::ops::Range;

use glam::DVec3;
use rustc_hash::FxHashSet;

use crate::model::mesh::{Faces, Mesh};
use crate::util::error::{Error, Result, counted};
use crate::util::finding::{Code, Finding};
use crate::util::limits;

/// A file's polygons. One may name vertices that come later, so all are triangulated at the end.
pub(super) struct Polygons {
    pub vertices: Vec<DVec3>,
    indices: Vec<u32>,
    /// Each polygon's range in `indices`, with its place in the file.
    polygons: Vec<(Range<usize>, u64)>,
    /// What places are counted in, for messages: lines or faces.
    place_name: &'static str,
    /// The number that the file gives its first vertex.
    first_vertex: u64,
}

impl Polygons {
    pub fn new(place_name: &'static str, first_vertex: u64) -> Self {
        Self {
            vertices: Vec::new(),
            indices: Vec::new(),
            polygons: Vec::new(),
            place_name,
            first_vertex,
        }
    }

    pub fn add(&mut self, corners: impl Iterator<Item = Result<u32>>, place: u64) -> Result<()> {
        let start = self.indices.len();
        for corner in corners {
            self.indices.push(corner?);
        }
        self.polygons.push((start..self.indices.len(), place));
        Ok(())
    }

    /// Triangulates the polygons. `explain` may replace an error from building the mesh with a more
    /// exact one.
    pub fn into_mesh(
        self,
        findings: Vec<Finding>,
        explain: impl FnOnce(Error) -> Error,
    ) -> Result<Mesh> {
        let Self {
            vertices,
            indices,
            polygons,
            place_name,
            first_vertex,
        } = self;
        let mut corners = Vec::new();
        let mut too_short = Vec::new();
        for (range, place) in polygons {
            let polygon = &indices[range];
            if let Some(&index) = polygon
                .iter()
                .find(|&&index| index as usize >= vertices.len())
            {
                return Err(Error::input(format!(
                    "{place_name} {place}: a face uses vertex {}, and the file has {}",
                    u64::from(index) + first_vertex,
                    vertices.len()
                )));
            }
            match polygon.len() {
                ..3 => too_short.push(place),
                _ => triangulate(polygon, &vertices, &mut corners),
            }
            limits::check(corners.len() as u64, limits::TRIANGLES, "triangles")?;
        }
        let mut mesh =
            Mesh::from_faces(Faces::Indexed { vertices, corners }, findings).map_err(explain)?;
        if let Some(first) = too_short.first() {
            if mesh.parts[0].has_holes() {
                return Err(Error::input(format!(
                    "{place_name} {first}: a face has fewer than 3 vertices, and the surface is \
                     open; the file may be truncated"
                )));
            }
            let count = counted(too_short.len(), "face");
            let message =
                format!("{place_name} {first}: dropped {count} with fewer than 3 vertices");
            mesh.findings
                .push(Finding::new(Code::FaceWithoutArea, message));
        }
        Ok(mesh)
    }
}

/// Appends a polygon's triangles: a fan, or by ear clipping if the fan would fold over itself.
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

/// The fan of triangles over the corners from `first` round to `last`, in a polygon of `count`.
fn fan(first: usize, last: usize, count: usize) -> impl Iterator<Item = [usize; 3]> {
    (1..(last + count - first) % count)
        .map(move |step| [first, (first + step) % count, (first + step + 1) % count])
}

/// Ear clipping: triangles that have exactly the polygon's sides as their outline, if they can be
/// found.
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
