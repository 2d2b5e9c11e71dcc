//! T-junctions: finding the open vertices that lie on open edges, and splitting those edges.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::bounds::{Bounds3, Bounds3Index};
use super::weld::{HalfEdge, LONGEST_MOVE_SHARE, NEIGHBOURS_TRIED, WeldedMesh, group_by_edge};

/// A spatial index of edges, for finding those near a vertex.
pub(super) struct EdgeIndex<'a> {
    vertices: &'a [DVec3],
    edges: &'a [[u32; 2]],
    index: Bounds3Index,
}

/// An edge that passes near a vertex.
pub(super) struct NearbyEdge {
    pub edge: usize,
    pub distance: f64,
    /// How far along the edge its nearest point is, from 0 to 1.
    pub along: f64,
    pub length: f64,
}

impl<'a> EdgeIndex<'a> {
    pub fn new(vertices: &'a [DVec3], edges: &'a [[u32; 2]]) -> Self {
        let bounds = |ends: &[u32; 2]| Bounds3::around(ends.map(|end| vertices[end as usize]));
        Self {
            vertices,
            edges,
            index: Bounds3Index::new(edges.iter().map(bounds).zip(0..)),
        }
    }

    /// The edges that pass within `reach` of a vertex, and do not end at it.
    pub fn edges_near(&self, vertex: u32, reach: f64) -> impl Iterator<Item = NearbyEdge> {
        let point = self.vertices[vertex as usize];
        let near = self.index.touching(Bounds3::around([point]).grown(reach));
        let others = near.filter(move |&edge| !self.edges[edge].contains(&vertex));
        // Long slanted edges crowd the boxes more than vertices crowd their cells.
        let candidates = others.take(16 * NEIGHBOURS_TRIED).map(move |edge| {
            let [a, b] = self.edges[edge].map(|end| self.vertices[end as usize]);
            let along = ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0);
            NearbyEdge {
                edge,
                distance: point.distance(a.lerp(b, along)),
                along,
                length: a.distance(b),
            }
        });
        candidates.filter(move |nearby| nearby.distance <= reach)
    }
}

/// Splits each open edge at the open vertices that lie on it, so that patches which were meshed
/// apart share their edges. Returns the faces that were split.
pub(super) fn split_at_junctions(
    mesh: &mut WeldedMesh,
    half_edges: &[HalfEdge],
    reach: f64,
) -> Vec<[u32; 3]> {
    let open: Vec<HalfEdge> = group_by_edge(half_edges)
        .filter(|edge| edge.len() % 2 == 1)
        .map(|edge| edge[0])
        .collect();
    let ends: Vec<[u32; 2]> = open.iter().map(|side| side.ends).collect();
    let mut open_vertices = ends.concat();
    open_vertices.sort_unstable();
    open_vertices.dedup();

    let index = EdgeIndex::new(&mesh.vertices, &ends);
    let mut on_edges: FxHashMap<[u32; 2], Vec<(f64, u32)>> = FxHashMap::default();
    for vertex in open_vertices {
        let is_junction = |nearby: &NearbyEdge| {
            let to_nearer_end = nearby.length * nearby.along.min(1.0 - nearby.along);
            let is_own_face = mesh.corners[open[nearby.edge].face as usize].contains(&vertex);
            nearby.distance < LONGEST_MOVE_SHARE * to_nearer_end && !is_own_face
        };
        let junctions = index.edges_near(vertex, reach).filter(is_junction);
        if let Some(nearest) = junctions.min_by(|a, b| a.distance.total_cmp(&b.distance)) {
            on_edges
                .entry(ends[nearest.edge])
                .or_default()
                .push((nearest.along, vertex));
        }
    }
    if on_edges.is_empty() {
        return Vec::new();
    }
    on_edges
        .values_mut()
        .for_each(|points| points.sort_by(|a, b| a.0.total_cmp(&b.0)));
    let between = |from: u32, to: u32| {
        let points = on_edges
            .get(&[from.min(to), from.max(to)])
            .into_iter()
            .flatten();
        let mut vertices: Vec<u32> = points.map(|point| point.1).collect();
        if from > to {
            vertices.reverse();
        }
        vertices
    };
    let mut split_faces = Vec::new();
    for face @ [a, b, c] in std::mem::take(&mut mesh.corners) {
        let sides = [between(a, b), between(b, c), between(c, a)];
        if sides.iter().any(|side| !side.is_empty()) {
            split_faces.push(face);
        }
        split(face, sides.each_ref().map(Vec::as_slice), &mut mesh.corners);
    }
    mesh.drop_degenerate_faces();
    split_faces
}

/// Adds the triangles of a face that has vertices along its sides ab, bc and ca.
fn split([a, b, c]: [u32; 3], [ab, bc, ca]: [&[u32]; 3], faces: &mut Vec<[u32; 3]>) {
    if !ab.is_empty() {
        let middle = ab[ab.len() / 2];
        let count = ab.len() / 2;
        split([a, middle, c], [&ab[..count], &[], ca], faces);
        split([middle, b, c], [&ab[count + 1..], bc, &[]], faces);
    } else if bc.is_empty() && ca.is_empty() {
        faces.push([a, b, c]);
    } else {
        split([b, c, a], [bc, ca, ab], faces);
    }
}
