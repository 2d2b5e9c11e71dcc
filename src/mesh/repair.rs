//! Mends what a mesh's topology can settle: cracks, duplicated faces and flipped ones.
//!
//! Holes are only found and numbered here. Each layer closes its own gaps, where a straight line is
//! the evident answer, and uses the numbers to tell which loose ends belong together.

use glam::DVec3;
use rayon::slice::ParallelSliceMut;
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::weld::{HalfEdge, Welded, edges};
use super::{Faces, Measures, Mesh, Triangle};
use crate::sets::DisjointSets;

/// A kind of fault in a mesh. All are mended when it is sliced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Fault {
    /// Faces whose shared corners differ by rounding. Counted in faces.
    Crack,
    /// Faces given more than once. Counted in extra faces.
    Duplicate,
    /// Faces wound against their neighbours. Counted in faces.
    Flipped,
    /// Openings in the surface. Counted in openings.
    Hole,
}

impl Fault {
    pub(crate) fn describe(self, count: usize) -> String {
        let noun = match self {
            Self::Crack => "cracked face",
            Self::Duplicate => "duplicated face",
            Self::Flipped => "flipped face",
            Self::Hole => "hole",
        };
        crate::error::counted(count, noun)
    }
}

pub(crate) struct Repair {
    pub faces: Faces,
    /// The faces that each kind of mending touched.
    pub mended: Vec<(Fault, Vec<Triangle>)>,
    pub hole_count: usize,
    /// For each face, the hole that it borders, if any. It is empty if there is no hole.
    pub holes: Vec<Option<u32>>,
}

impl Mesh {
    /// The repaired mesh, or `None` if it is sound, which one pass has already told.
    pub(crate) fn repair(&self) -> Option<Repair> {
        let size = self.measures.block.size();
        // A mesh with every face given both ways is closed too, but encloses nothing.
        if self.measures.is_closed() && self.measures.volume.abs() > 1e-6 * size.element_product() {
            return None;
        }
        let mut mesh = Welded::exactly(&self.faces);
        let mut half_edges = mesh.half_edges();
        let cracked = mesh.close_cracks(&half_edges, size.length());
        if !cracked.is_empty() {
            half_edges = mesh.half_edges();
        }
        let duplicated = remove_duplicates(&mut mesh, &half_edges);
        if !duplicated.is_empty() {
            half_edges = mesh.half_edges();
        }
        let patches = Patches::find(&mesh, &half_edges, &duplicated);
        let flips = patches.flips();
        let mut flipped = Vec::new();
        for (face, _) in mesh.corners.iter_mut().zip(&flips).filter(|(_, flip)| **flip) {
            face.reverse();
            flipped.push(*face);
        }
        let (holes, hole_count) = number_holes(&mesh, &half_edges, &flips, &patches);
        let mended =
            [(Fault::Crack, cracked), (Fault::Duplicate, duplicated), (Fault::Flipped, flipped)];
        let mended = mended.into_iter().filter(|(_, faces)| !faces.is_empty());
        let mended = mended
            .map(|(fault, faces)| {
                (fault, faces.into_iter().map(|face| triangle(&mesh, face)).collect())
            })
            .collect();
        Some(Repair {
            faces: Faces::Indexed { vertices: mesh.vertices, corners: mesh.corners },
            mended,
            hole_count,
            holes,
        })
    }

    /// Each fault with its count, and the signed volume after repair if there is no hole.
    pub(crate) fn diagnose(&self) -> (Vec<(Fault, usize)>, Option<f64>) {
        let Some(repair) = self.repair() else { return (Vec::new(), Some(self.measures.volume)) };
        let holes = (repair.hole_count > 0).then_some((Fault::Hole, repair.hole_count));
        let faults =
            repair.mended.iter().map(|(fault, faces)| (*fault, faces.len())).chain(holes).collect();
        (faults, holes.is_none().then(|| Measures::of(&repair.faces).volume))
    }
}

fn triangle(mesh: &Welded, face: [u32; 3]) -> Triangle {
    face.map(|corner| mesh.vertices[corner as usize])
}

/// The same face, starting from its least corner.
fn from_least([a, b, c]: [u32; 3]) -> [u32; 3] {
    [a, b, c].min([b, c, a]).min([c, a, b])
}

/// Removes the extra copies of faces, and returns them. Where two closed shells share faces, both
/// copies are needed; such a patch is told by the even number of faces on the edges around it.
fn remove_duplicates(mesh: &mut Welded, half_edges: &[HalfEdge]) -> Vec<[u32; 3]> {
    let sorted = |mut corners: [u32; 3]| {
        corners.sort_unstable();
        corners
    };
    let mut by_corners: Vec<([u32; 3], u32)> =
        mesh.corners.iter().copied().map(sorted).zip(0..).collect();
    by_corners.par_sort_unstable();
    let (mut is_extra, mut is_alone) =
        (vec![false; mesh.corners.len()], vec![false; mesh.corners.len()]);
    for copies in by_corners.chunk_by(|a, b| a.0 == b.0) {
        is_alone[copies[0].1 as usize] = copies.len() == 1;
        copies[1..].iter().for_each(|copy| is_extra[copy.1 as usize] = true);
    }
    let mut patches = DisjointSets::new(is_extra.len());
    let extras = |edge: &[HalfEdge]| {
        edge.iter()
            .map(|side| side.face)
            .filter(|&face| is_extra[face as usize])
            .collect::<Vec<u32>>()
    };
    let mut rim_votes = Vec::new();
    for (edge, extras) in
        edges(half_edges).map(|edge| (edge, extras(edge))).filter(|(_, extras)| !extras.is_empty())
    {
        for &face in &extras {
            patches.join(face, extras[0]);
        }
        if extras.len() % 2 == 1 && edge.iter().any(|side| is_alone[side.face as usize]) {
            rim_votes.push((extras[0], if edge.len() % 2 == 1 { 1 } else { -1 }));
        }
    }
    let mut votes = vec![0i64; is_extra.len()];
    rim_votes.into_iter().for_each(|(face, vote)| votes[patches.find(face) as usize] += vote);
    let mut faces = 0..;
    let mut is_spare =
        |face: u32| is_extra[face as usize] && votes[patches.find(face) as usize] >= 0;
    mesh.corners.extract_if(.., |_| faces.next().is_some_and(&mut is_spare)).collect()
}

/// Sums over a patch, with each face turned to agree with the first.
#[derive(Clone, Copy, Default)]
struct Patch {
    /// The area of the faces that already agree with the first, and of those that do not.
    areas: [f64; 2],
    normal: DVec3,
    volume: f64,
}

impl Patch {
    fn area(&self) -> f64 {
        self.areas[0] + self.areas[1]
    }

    /// Whether it is too flat to enclose anything.
    fn is_sheet(&self) -> bool {
        self.normal.length() > 0.99 * self.area()
    }

    /// Whether most of it is turned against its first face, if the majority is clear.
    fn vote(&self) -> Option<bool> {
        (self.areas[0].min(self.areas[1]) < 0.3 * self.area())
            .then_some(self.areas[1] > self.areas[0])
    }
}

/// Faces joined through the edges that exactly two of them share.
struct Patches {
    patches: Vec<Patch>,
    /// For each face, its patch and whether it is turned against that patch's first face.
    faces: Vec<(u32, bool)>,
}

impl Patches {
    fn find(mesh: &Welded, half_edges: &[HalfEdge], removed: &[[u32; 3]]) -> Self {
        let reversed: FxHashSet<[u32; 3]> =
            removed.iter().map(|&[a, b, c]| from_least([a, c, b])).collect();
        // Member 2f is face f as it is, and 2f + 1 is that face turned over.
        let mut sides = DisjointSets::new(2 * mesh.corners.len());
        for edge in edges(half_edges) {
            if let [a, b] = edge {
                let agreeing = 2 * b.face + u32::from(a.rises == b.rises);
                if sides.find(2 * a.face) != sides.find(agreeing ^ 1) {
                    sides.join(2 * a.face, agreeing);
                    sides.join(2 * a.face + 1, agreeing ^ 1);
                }
            }
        }
        let mut found = Self { patches: Vec::new(), faces: Vec::with_capacity(mesh.corners.len()) };
        for (&corners, face) in mesh.corners.iter().zip(0..) {
            let root = sides.find(2 * face);
            let (first, turned) = (root as usize / 2, root % 2 == 1);
            let patch = found.faces.get(first).map_or(found.patches.len() as u32, |first| first.0);
            found.patches.resize(found.patches.len().max(patch as usize + 1), Patch::default());
            found.faces.push((patch, turned));
            let ([a, b, c], sums) = (triangle(mesh, corners), &mut found.patches[patch as usize]);
            let normal = (b - a).cross(c - a) * if turned { -1.0 } else { 1.0 };
            // A face that was given both ways has no say in which way is out.
            let against = if reversed.contains(&from_least(corners)) {
                0.5
            } else {
                f64::from(u8::from(turned))
            };
            sums.areas[0] += (1.0 - against) * normal.length();
            sums.areas[1] += against * normal.length();
            sums.normal += normal;
            sums.volume += normal.dot(a - triangle(mesh, mesh.corners[first])[0]);
        }
        found
    }

    /// For each face, whether to turn it over. A patch follows its clear majority; one with none
    /// is taken for a solid, and faces the way that the rest of the mesh does.
    fn flips(&self) -> Vec<bool> {
        let settled_volume: f64 = self
            .patches
            .iter()
            .filter_map(|patch| Some(if patch.vote()? { -patch.volume } else { patch.volume }))
            .sum();
        let is_turned =
            |patch: &Patch| patch.vote().unwrap_or((patch.volume < 0.0) != (settled_volume < 0.0));
        self.faces
            .iter()
            .map(|&(patch, turned)| turned != is_turned(&self.patches[patch as usize]))
            .collect()
    }
}

/// Numbers the connected rims of unmatched edges, and counts them. A sheet's faces get no
/// number: closing a sheet on itself would only erase it.
fn number_holes(
    mesh: &Welded,
    half_edges: &[HalfEdge],
    flips: &[bool],
    patches: &Patches,
) -> (Vec<Option<u32>>, usize) {
    let is_unmatched = |edge: &&[HalfEdge]| {
        2 * edge.iter().filter(|side| side.rises != flips[side.face as usize]).count() != edge.len()
    };
    let unmatched: Vec<&[HalfEdge]> = edges(half_edges).filter(is_unmatched).collect();
    if unmatched.is_empty() {
        return (Vec::new(), 0);
    }
    let mut rims = DisjointSets::new(mesh.vertices.len());
    for edge in &unmatched {
        rims.join(edge[0].ends[0], edge[0].ends[1]);
    }
    let (mut holes, mut distinct) = (vec![None; mesh.corners.len()], FxHashSet::default());
    for side in unmatched.into_iter().flatten() {
        let rim = rims.find(side.ends[0]);
        distinct.insert(rim);
        holes[side.face as usize] =
            (!patches.patches[patches.faces[side.face as usize].0 as usize].is_sheet())
                .then_some(rim);
    }
    (holes, distinct.len())
}
