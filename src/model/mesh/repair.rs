//! Mends what a surface's topology can settle: cracks and T-junctions, duplicated and flipped
//! faces, and missing bands.
//!
//! Other holes are only found here. Each layer closes its own gaps, where a straight line is the
//! evident answer.

use rayon::slice::ParallelSliceMut;

use super::bands::find_bands;
use super::bounds::Bounds3;
use super::faces::Faces;
use super::junctions::split_at_junctions;
use super::patches::FacePatches;
use super::rims::{Rim, find_rims};
use super::weld::{HalfEdge, WeldedMesh, group_by_edge};
use crate::util::finding::Fault;
use crate::util::union_find::DisjointSets;

/// In millimetres. A narrower gap is a crack, whatever it is between.
pub(crate) const CRACK_WIDTH: f64 = 0.02;

/// The least and the most that a crack's width is taken to be, as shares of the mesh's diagonal.
/// Rounding grows with the mesh, and a mesh in the wrong unit must not be welded into a lump.
const CRACK_WIDTH_SHARES: [f64; 2] = [1e-4, 2e-3];

/// One kind of fault that was mended.
pub(crate) struct MendedFault {
    pub fault: Fault,
    /// Where each fault of this kind is.
    pub places: Vec<FaultPlace>,
}

/// Where on a mesh a fault was mended.
#[derive(Clone)]
pub(crate) enum FaultPlace {
    Face(super::faces::Triangle),
    /// The corners of a rim, a band or a shell.
    Corners(Vec<glam::DVec3>),
}

impl FaultPlace {
    pub fn corners(&self) -> &[glam::DVec3] {
        match self {
            Self::Face(corners) => corners,
            Self::Corners(corners) => corners,
        }
    }
}

/// The result of repairing one part.
pub(super) struct Repair {
    pub mesh: WeldedMesh,
    pub mended: Vec<MendedFault>,
    /// The rims of the holes that are left for the layers to close.
    pub rims: Vec<Rim>,
    /// The sets of faces that paired edges join.
    pub shells: DisjointSets,

    /// The widest gap that was taken for a crack.
    pub crack_width: f64,
}

/// One step of a repair. It returns the faces that it touched.
type RepairStep<'a> = dyn Fn(&mut WeldedMesh, &[HalfEdge]) -> Vec<[u32; 3]> + 'a;

impl Repair {
    /// Repairs some faces. `scale` is the printed millimetres per unit of the faces.
    pub fn of(faces: &Faces, bounds: Bounds3, scale: f64) -> Self {
        let [least, most] = CRACK_WIDTH_SHARES.map(|part| part * bounds.size().length());
        let crack_width = (CRACK_WIDTH / scale).clamp(least, most);
        let mut mesh = WeldedMesh::weld_exactly(faces);
        let mut half_edges = mesh.half_edges();
        let mut step = |mesh: &mut WeldedMesh, mend: &RepairStep<'_>| {
            let touched = mend(mesh, &half_edges);
            if !touched.is_empty() {
                half_edges = mesh.half_edges();
            }
            touched
        };
        let mut cracked = step(&mut mesh, &|mesh, sides| {
            mesh.close_cracks(sides, crack_width)
        });
        let duplicated = step(&mut mesh, &remove_duplicates);
        cracked.extend(step(&mut mesh, &|mesh, sides| {
            split_at_junctions(mesh, sides, crack_width)
        }));

        let mut is_flipped = vec![false; mesh.corners.len()];
        let mut patches = FacePatches::find(&mesh, &half_edges, &duplicated);
        if turn_over(&mut mesh, &patches, &mut is_flipped) {
            half_edges = mesh.half_edges();
        }
        let (mut rims, mut shells) = find_rims(&mesh, &half_edges, &patches);
        let bands = find_bands(&mesh, &rims, &patches);
        if !bands.is_empty() {
            mesh.corners
                .extend(bands.iter().flat_map(|band| &band.faces));
            half_edges = mesh.half_edges();
            patches = FacePatches::find(&mesh, &half_edges, &duplicated);
            let is_twisted = bands.iter().any(|band| band.is_twisted);
            if is_twisted && turn_over(&mut mesh, &patches, &mut is_flipped) {
                half_edges = mesh.half_edges();
            }
            (rims, shells) = find_rims(&mesh, &half_edges, &patches);
        }

        let flipped = mesh
            .corners
            .iter()
            .zip(is_flipped)
            .filter_map(|(&face, is_flipped)| is_flipped.then_some(face));
        let places = |faces: Vec<[u32; 3]>| {
            faces
                .into_iter()
                .map(|face| FaultPlace::Face(mesh.triangle(face)))
                .collect()
        };
        let filled = bands.iter().map(|band| {
            band.faces
                .iter()
                .flat_map(|&face| mesh.triangle(face))
                .collect()
        });
        let holes = filled
            .chain(rims.iter().map(|rim| rim.points.clone()))
            .map(FaultPlace::Corners);
        let mended = [
            (Fault::Crack, places(cracked)),
            (Fault::Duplicate, places(duplicated)),
            (Fault::Flipped, places(flipped.collect())),
            (Fault::Hole, holes.collect()),
        ];
        Self {
            mended: mended
                .map(|(fault, places)| MendedFault { fault, places })
                .into(),

            mesh,
            rims,
            shells,
            crack_width,
        }
    }

    pub fn has_holes(&self) -> bool {
        self.mended.iter().any(|mended_fault| {
            mended_fault.fault == Fault::Hole && !mended_fault.places.is_empty()
        })
    }
}

/// Flips the faces that point against their patch, toggles their entries in `is_flipped`, and
/// returns whether there were any.
fn turn_over(mesh: &mut WeldedMesh, patches: &FacePatches, is_flipped: &mut [bool]) -> bool {
    let flips = patches.flips();
    for (face, _) in mesh
        .corners
        .iter_mut()
        .zip(&flips)
        .filter(|(_, flip)| **flip)
    {
        face.reverse();
    }
    is_flipped
        .iter_mut()
        .zip(&flips)
        .for_each(|(is_flipped, flip)| *is_flipped ^= flip);
    flips.contains(&true)
}

/// Removes the extra copies of faces, and returns them. Where two closed shells share faces, both
/// copies are needed; such a patch is told by the even number of faces on the edges around it.
fn remove_duplicates(mesh: &mut WeldedMesh, half_edges: &[HalfEdge]) -> Vec<[u32; 3]> {
    let sorted = |mut corners: [u32; 3]| {
        corners.sort_unstable();
        corners
    };
    let mut by_corners: Vec<([u32; 3], u32)> =
        mesh.corners.iter().copied().map(sorted).zip(0..).collect();
    by_corners.par_sort_unstable();
    let mut is_extra = vec![false; mesh.corners.len()];
    let mut is_alone = vec![false; mesh.corners.len()];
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
    for (edge, extras) in group_by_edge(half_edges)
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
