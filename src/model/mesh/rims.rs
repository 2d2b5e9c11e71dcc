//! The rims of a surface's holes.

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::bounds::Bounds3;
use super::patches::FacePatches;
use super::weld::{HalfEdge, WeldedMesh, group_by_edge};
use crate::util::union_find::DisjointSets;

/// An edge with no opposite, in the direction that its face runs along it.
#[derive(Clone, Copy)]
pub(super) struct OpenEdge {
    pub from: u32,
    pub to: u32,
    pub face: u32,
    /// Whether that face is in a flat sheet, which closing on itself would only erase.
    pub is_of_sheet: bool,
}

/// An open edge in space, for the layers to close the gap that it leaves.
#[derive(Clone, Copy)]
pub(crate) struct OpenSide {
    /// The edge's ends, in the direction that its face runs along it.
    pub ends: [DVec3; 2],
    /// The number of the edge's rim, or `None` for an edge of a flat sheet.
    pub hole: Option<u32>,
}

/// The boundary of a hole: open edges that join each other.
pub(super) struct Rim {
    /// The open edges, in order if the rim is a loop.
    pub edges: Vec<OpenEdge>,
    /// Whether the rim passes through each of its vertices once.
    pub is_loop: bool,
    pub points: Vec<DVec3>,
    pub bounds: Bounds3,
    /// The vector area: normal to a cap over the rim, and as long as that cap's area if it is flat.
    pub area: DVec3,
}

impl Rim {
    fn new(mut edges: Vec<OpenEdge>, vertices: &[DVec3]) -> Self {
        let by_start: FxHashMap<u32, OpenEdge> =
            edges.iter().map(|edge| (edge.from, *edge)).collect();
        let is_loop = by_start.len() == edges.len();
        if is_loop {
            // As many open edges leave a vertex as reach it, so each has a next.
            let next = |edge: &OpenEdge| by_start.get(&edge.to).copied();
            edges = std::iter::successors(Some(edges[0]), next)
                .take(by_start.len())
                .collect();
        }
        let points: Vec<DVec3> = edges
            .iter()
            .map(|edge| vertices[edge.from as usize])
            .collect();
        let from_first = |vertex: u32| vertices[vertex as usize] - points[0];
        let area = edges
            .iter()
            .map(|edge| 0.5 * from_first(edge.from).cross(from_first(edge.to)))
            .sum();
        Self {
            bounds: Bounds3::around(points.iter().copied()),
            area,
            points,
            edges,
            is_loop,
        }
    }

    /// The greatest distance of a vertex from the plane of the rim's cap, as a share of the rim's
    /// size.
    pub fn warp(&self) -> f64 {
        let Some(normal) = self.area.try_normalize() else {
            return 1.0;
        };
        let heights = self
            .points
            .iter()
            .map(|point| normal.dot(*point - self.points[0]));
        let (low, high) = heights.fold((0.0, 0.0), |(low, high), height| {
            (height.min(low), height.max(high))
        });
        0.5 * (high - low) / self.bounds.size().length()
    }
}

/// Pairs the sides that run against each other, and returns the unpaired sides. Where more than two
/// faces meet, those of one patch pair first, so that a sheet on a solid does not open that solid.
fn pair_sides(
    half_edges: &[HalfEdge],
    patches: &FacePatches,
    shells: &mut DisjointSets,
) -> Vec<OpenEdge> {
    let mut open = Vec::new();
    let mut waiting = Vec::<HalfEdge>::new();
    let patch = |side: &HalfEdge| patches.patch_of(side.face);
    for sides in group_by_edge(half_edges) {
        waiting.extend(sides);
        waiting.sort_by_key(patch);
        for is_within_patches in [true, false] {
            // `waiting[..kept]` is a stack of the sides that have found no partner.
            let mut kept: usize = 0;
            for index in 0..waiting.len() {
                let side = waiting[index];
                let is_partner = |last: &&HalfEdge| {
                    last.is_ascending != side.is_ascending
                        && (!is_within_patches || patch(last) == patch(&side))
                };
                if let Some(partner) = waiting[..kept].last().filter(is_partner) {
                    shells.join(partner.face, side.face);
                    kept -= 1;
                } else {
                    waiting[kept] = side;
                    kept += 1;
                }
            }
            waiting.truncate(kept);
        }
        open.extend(waiting.drain(..).map(
            |HalfEdge {
                 ends: [low, high],
                 face,
                 is_ascending,
             }| {
                let [from, to] = if is_ascending {
                    [low, high]
                } else {
                    [high, low]
                };
                OpenEdge {
                    from,
                    to,
                    face,
                    is_of_sheet: patches.is_in_sheet(face),
                }
            },
        ));
    }
    open
}

/// Finds the rims, and the shells: the sets of faces that are closed but for those rims.
pub(super) fn find_rims(
    mesh: &WeldedMesh,
    half_edges: &[HalfEdge],
    patches: &FacePatches,
) -> (Vec<Rim>, DisjointSets) {
    let mut shells = DisjointSets::new(mesh.corners.len());
    let open = pair_sides(half_edges, patches, &mut shells);
    let mut joined = DisjointSets::new(mesh.vertices.len());
    for edge in &open {
        joined.join(edge.from, edge.to);
    }
    let mut by_rim: Vec<(u32, OpenEdge)> = open
        .into_iter()
        .map(|edge| (joined.find(edge.from), edge))
        .collect();
    by_rim.sort_by_key(|entry| entry.0);
    let rims = by_rim.chunk_by(|a, b| a.0 == b.0);
    let rims = rims.map(|rim| Rim::new(rim.iter().map(|entry| entry.1).collect(), &mesh.vertices));
    (rims.collect(), shells)
}
