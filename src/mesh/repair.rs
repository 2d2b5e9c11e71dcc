//! Mends what a mesh's topology can settle: cracks, duplicated faces and flipped ones.
//!
//! Holes are only found and numbered here. Each layer closes its own gaps, where a straight line is
//! the evident answer, and uses the numbers to tell which loose ends belong together.

use rayon::slice::ParallelSliceMut;
use rustc_hash::FxHashSet;

use super::patches::Patches;
use super::weld::{HalfEdge, Welded, edges};
use super::{Faces, Measures, Mesh, Triangle};
use crate::finding::Fault;
use crate::sets::DisjointSets;

/// In millimetres. A narrower gap is a crack, whatever it is between.
pub(crate) const CRACK_WIDTH: f64 = 0.02;

/// The least and the most that a crack's width is taken to be, in parts of the mesh's diagonal.
/// Rounding grows with the mesh, and a mesh in the wrong unit must not be melted down.
const CRACK_PARTS: [f64; 2] = [1e-4, 2e-3];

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
    /// `scale` is the printed millimetres to its unit.
    pub(crate) fn repair(&self, scale: f64) -> Option<Repair> {
        let size = self.measures.block.size();
        if self.measures.is_closed() && !self.measures.may_repeat {
            return None;
        }
        let mut mesh = Welded::exactly(&self.faces);
        let mut half_edges = mesh.half_edges();
        let [least, most] = CRACK_PARTS.map(|part| part * size.length());
        let widest = (CRACK_WIDTH / scale).clamp(least, most);
        let cracked = mesh.close_cracks(&half_edges, widest);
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
        for (face, _) in mesh
            .corners
            .iter_mut()
            .zip(&flips)
            .filter(|(_, flip)| **flip)
        {
            face.reverse();
            flipped.push(*face);
        }
        let (holes, hole_count) = number_holes(&mesh, &half_edges, &flips, &patches);
        let mended = [
            (Fault::Crack, cracked),
            (Fault::Duplicate, duplicated),
            (Fault::Flipped, flipped),
        ];
        let mended = mended.into_iter().filter(|(_, faces)| !faces.is_empty());
        let mended = mended
            .map(|(fault, faces)| {
                (
                    fault,
                    faces.into_iter().map(|face| mesh.triangle(face)).collect(),
                )
            })
            .collect();
        Some(Repair {
            faces: Faces::Indexed {
                vertices: mesh.vertices,
                corners: mesh.corners,
            },
            mended,
            hole_count,
            holes,
        })
    }

    /// Whether it is open even after its cracks are welded.
    pub(crate) fn has_holes(&self) -> bool {
        // The one pass settles it for all but a broken mesh, which is rare enough to repair twice.
        !self.measures.is_closed() && self.repair(1.0).is_some_and(|repair| repair.hole_count > 0)
    }

    /// Each fault with its count, and the signed volume after repair if there is no hole.
    pub(crate) fn diagnose(&self) -> (Vec<(Fault, usize)>, Option<f64>) {
        let Some(repair) = self.repair(1.0) else {
            return (Vec::new(), Some(self.measures.volume));
        };
        let holes = (repair.hole_count > 0).then_some((Fault::Hole, repair.hole_count));
        let faults = repair
            .mended
            .iter()
            .map(|(fault, faces)| (*fault, faces.len()))
            .chain(holes)
            .collect();
        (
            faults,
            holes.is_none().then(|| Measures::of(&repair.faces).volume),
        )
    }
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
    let (mut is_extra, mut is_alone) = (
        vec![false; mesh.corners.len()],
        vec![false; mesh.corners.len()],
    );
    for copies in by_corners.chunk_by(|a, b| a.0 == b.0) {
        is_alone[copies[0].1 as usize] = copies.len() == 1;
        copies[1..]
            .iter()
            .for_each(|copy| is_extra[copy.1 as usize] = true);
    }
    let mut patches = DisjointSets::new(is_extra.len());
    let extras = |edge: &[HalfEdge]| {
        edge.iter()
            .map(|side| side.face)
            .filter(|&face| is_extra[face as usize])
            .collect::<Vec<u32>>()
    };
    let mut rim_votes = Vec::new();
    for (edge, extras) in edges(half_edges)
        .map(|edge| (edge, extras(edge)))
        .filter(|(_, extras)| !extras.is_empty())
    {
        for &face in &extras {
            patches.join(face, extras[0]);
        }
        if extras.len() % 2 == 1 && edge.iter().any(|side| is_alone[side.face as usize]) {
            rim_votes.push((extras[0], if edge.len() % 2 == 1 { 1 } else { -1 }));
        }
    }
    let mut votes = vec![0i64; is_extra.len()];
    rim_votes
        .into_iter()
        .for_each(|(face, vote)| votes[patches.find(face) as usize] += vote);
    let mut faces = 0..;
    let mut is_spare =
        |face: u32| is_extra[face as usize] && votes[patches.find(face) as usize] >= 0;
    mesh.corners
        .extract_if(.., |_| faces.next().is_some_and(&mut is_spare))
        .collect()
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
        2 * edge
            .iter()
            .filter(|side| side.rises != flips[side.face as usize])
            .count()
            != edge.len()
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
        holes[side.face as usize] = (!patches.is_in_sheet(side.face)).then_some(rim);
    }
    (holes, distinct.len())
}
