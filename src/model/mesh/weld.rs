//! Vertex welding: merges equal vertices first, then those that rounding has left just apart.

use glam::DVec3;
use rayon::slice::ParallelSliceMut;
use rustc_hash::FxHashMap;

use super::measures::point_bits;
use super::{Faces, Triangle};

/// A vertex moves by at most this share of its shortest open edge, so detail is never collapsed.
pub(super) const LONGEST_MOVE_SHARE: f64 = 0.25;
/// Only this many of a crowded cell's latest vertices are tried, which keeps the search linear.
pub(super) const NEIGHBOURS_TRIED: usize = 64;

/// One side of one face. Half-edges on the same edge sort together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct HalfEdge {
    /// The edge's vertices, with the lower index first.
    pub ends: [u32; 2],
    pub face: u32,
    /// Whether the face runs from the lower index to the higher.
    pub is_ascending: bool,
}

/// An indexed mesh, whose faces share their vertices.
pub(super) struct WeldedMesh {
    pub vertices: Vec<DVec3>,
    pub corners: Vec<[u32; 3]>,
}

/// Splits sorted half-edges into one slice for each edge.
pub(super) fn group_by_edge(half_edges: &[HalfEdge]) -> impl Iterator<Item = &[HalfEdge]> {
    half_edges.chunk_by(|a, b| a.ends == b.ends)
}

fn has_distinct_corners(&[a, b, c]: &[u32; 3]) -> bool {
    a != b && b != c && c != a
}

impl WeldedMesh {
    /// Merges the vertices that are exactly equal, and drops the faces that have a vertex twice.
    pub fn weld_exactly(faces: &Faces) -> Self {
        let mut vertices = Vec::new();
        let mut numbers = FxHashMap::default();
        let mut number = |point: DVec3| {
            *numbers.entry(point_bits(point)).or_insert_with(|| {
                vertices.push(point);
                vertices.len() as u32 - 1
            })
        };
        let corners = (0..faces.len())
            .map(|index| faces.get(index).map(&mut number))
            .filter(has_distinct_corners)
            .collect();
        Self { vertices, corners }
    }

    pub fn triangle(&self, face: [u32; 3]) -> Triangle {
        face.map(|corner| self.vertices[corner as usize])
    }

    /// The sides of all faces, sorted by edge.
    pub fn half_edges(&self) -> Vec<HalfEdge> {
        let sides = self.corners.iter().zip(0..).flat_map(|(&[a, b, c], face)| {
            [[a, b], [b, c], [c, a]].map(|[from, to]| HalfEdge {
                ends: [from.min(to), from.max(to)],
                face,
                is_ascending: from < to,
            })
        });
        let mut sides: Vec<HalfEdge> = sides.collect();
        sides.par_sort_unstable();
        sides
    }

    /// Merges near vertices on open edges, and returns the faces that this changed.
    pub fn close_cracks(&mut self, half_edges: &[HalfEdge], widest: f64) -> Vec<[u32; 3]> {
        let mut reach = vec![f64::INFINITY; self.vertices.len()];
        for edge in group_by_edge(half_edges).filter(|edge| edge.len() % 2 == 1) {
            let [a, b] = edge[0].ends.map(|end| end as usize);
            let allowed =
                (LONGEST_MOVE_SHARE * self.vertices[a].distance(self.vertices[b])).min(widest);
            (reach[a], reach[b]) = (reach[a].min(allowed), reach[b].min(allowed));
        }
        let mut targets: Vec<u32> = (0..self.vertices.len() as u32).collect();
        let mut cells: FxHashMap<[i64; 3], Vec<u32>> = FxHashMap::default();
        let cell = |point: DVec3| {
            (point / (2.0 * widest))
                .floor()
                .to_array()
                .map(|c| c as i64)
        };
        for (vertex, &point) in self
            .vertices
            .iter()
            .enumerate()
            .filter(|(vertex, _)| reach[*vertex].is_finite())
        {
            let [low, high] = [point - reach[vertex], point + reach[vertex]].map(cell);
            let near = (low[0]..=high[0]).flat_map(|x| {
                (low[1]..=high[1]).flat_map(move |y| (low[2]..=high[2]).map(move |z| [x, y, z]))
            });

            let mut others = near
                .filter_map(|key| cells.get(&key))
                .flat_map(|others| others.iter().rev().take(NEIGHBOURS_TRIED));
            match others.find(|&&other| {
                point.distance(self.vertices[other as usize])
                    <= reach[vertex].min(reach[other as usize])
            }) {
                Some(&other) => targets[vertex] = other,
                None => cells.entry(cell(point)).or_default().push(vertex as u32),
            }
        }
        let mut changed = Vec::new();
        for face in &mut self.corners {
            let before = std::mem::replace(face, face.map(|corner| targets[corner as usize]));
            changed.extend((before != *face).then_some(before));
        }
        self.drop_degenerate_faces();
        changed
    }

    /// Drops the faces that have a vertex twice.
    pub fn drop_degenerate_faces(&mut self) {
        self.corners.retain(has_distinct_corners);
    }
}
