//! Face orientation: which way each face should point.
//!
//! A *patch* is a set of faces joined through edges that exactly two of them share. The faces of a
//! patch are made to agree, and then the patch is turned as a whole.

use glam::DVec3;
use rustc_hash::FxHashSet;

use super::Bounds3;
use super::weld::{HalfEdge, WeldedMesh, group_by_edge};
use crate::util::union_find::DisjointSets;

/// Only this many of the largest patches are tested for enclosing another.
const ENCLOSURES_TRIED: usize = 64;

/// A patch this open is a flat sheet, give or take rounding.
const SHEET_OPENNESS: f64 = 0.99;
/// A patch more open than this, as a box with two walls gone is, may be no solid of its own.
const WIDE_OPENNESS: f64 = 0.3;
/// Shells with a larger minority of faces say too little about which way the mesh faces.
const CLEAR_MINORITY_SHARE: f64 = 0.3;
/// A minority so near a half leaves no majority to follow.
const TIED_MINORITY_SHARE: f64 = 0.49;

/// The same face, starting from its least corner.
fn from_least_corner([a, b, c]: [u32; 3]) -> [u32; 3] {
    [a, b, c].min([b, c, a]).min([c, a, b])
}

/// Sums over a patch, with each face turned to agree with the first.
#[derive(Clone, Copy)]
struct FacePatch {
    /// The area of the faces that already agree with the first, and of those that do not.
    areas: [f64; 2],
    normal: DVec3,
    volume: f64,
    bounds: Bounds3,
}

impl FacePatch {
    fn area(&self) -> f64 {
        self.areas[0] + self.areas[1]
    }

    /// How open the patch is: near 1 for a flat sheet, and 0 for a closed shell.
    fn openness(&self) -> f64 {
        self.normal.length() / self.area()
    }

    /// Whether most of the patch's area is turned against its first face.
    fn is_mostly_turned(&self) -> bool {
        self.areas[1] > self.areas[0]
    }

    /// The share of the patch's area that is turned against the majority.
    fn minority_share(&self) -> f64 {
        self.areas[0].min(self.areas[1]) / self.area()
    }
}

/// The patches of a mesh, and the patch of each face.
pub(super) struct FacePatches {
    patches: Vec<FacePatch>,
    /// For each face, its patch and whether it is turned against that patch's first face.
    faces: Vec<(u32, bool)>,
}

impl FacePatches {
    /// Finds the patches. `removed` holds the duplicate faces that were dropped from the mesh.
    pub fn find(mesh: &WeldedMesh, half_edges: &[HalfEdge], removed: &[[u32; 3]]) -> Self {
        let reversed: FxHashSet<[u32; 3]> = removed
            .iter()
            .map(|&[a, b, c]| from_least_corner([a, c, b]))
            .collect();
        // Member 2f is face f as it is, and 2f + 1 is that face turned over.
        let mut sides = DisjointSets::new(2 * mesh.corners.len());
        for edge in group_by_edge(half_edges) {
            if let [a, b] = edge {
                let agreeing = 2 * b.face + u32::from(a.is_ascending == b.is_ascending);
                if sides.find(2 * a.face) != sides.find(agreeing ^ 1) {
                    sides.join(2 * a.face, agreeing);
                    sides.join(2 * a.face + 1, agreeing ^ 1);
                }
            }
        }
        let mut found = Self {
            patches: Vec::new(),
            faces: Vec::with_capacity(mesh.corners.len()),
        };
        for (&corners, face) in mesh.corners.iter().zip(0..) {
            let root = sides.find(2 * face);
            let first = root as usize / 2;
            let turned = root % 2 == 1;
            let patch = found
                .faces
                .get(first)
                .map_or(found.patches.len() as u32, |first| first.0);
            found.patches.resize(
                found.patches.len().max(patch as usize + 1),
                FacePatch {
                    areas: [0.0; 2],
                    normal: DVec3::ZERO,
                    volume: 0.0,
                    bounds: Bounds3::EMPTY,
                },
            );
            found.faces.push((patch, turned));
            let [a, b, c] = mesh.triangle(corners);
            let sums = &mut found.patches[patch as usize];
            let normal = (b - a).cross(c - a) * if turned { -1.0 } else { 1.0 };
            // A face that was given both ways has no say in which way is out.
            let against = if reversed.contains(&from_least_corner(corners)) {
                0.5
            } else {
                f64::from(u8::from(turned))
            };
            sums.areas[0] += (1.0 - against) * normal.length();
            sums.areas[1] += against * normal.length();
            sums.normal += normal;
            sums.bounds = sums.bounds.union(Bounds3::of([a, b, c]));
            sums.volume += normal.dot(a - mesh.triangle(mesh.corners[first])[0]);
        }
        found
    }

    pub fn patch_of(&self, face: u32) -> u32 {
        self.faces[face as usize].0
    }

    /// Whether a face's patch is too flat to enclose anything.
    pub fn is_in_sheet(&self, face: u32) -> bool {
        self.patches[self.faces[face as usize].0 as usize].openness() > SHEET_OPENNESS
    }

    /// For each face, whether to turn it over. A shell of mixed winding is a solid, and faces the
    /// way that the mesh does, unless it lies inside another: then it may be a cavity, and like an
    /// open patch it follows its own majority.
    pub fn flips(&self) -> Vec<bool> {
        let mut largest: Vec<&FacePatch> = self.patches.iter().collect();
        largest.sort_by(|a, b| {
            b.bounds
                .size()
                .element_product()
                .total_cmp(&a.bounds.size().element_product())
        });
        largest.truncate(ENCLOSURES_TRIED);
        let is_enclosed = |patch: &FacePatch| {
            largest.iter().any(|other| {
                other.bounds.covers(patch.bounds) && !patch.bounds.covers(other.bounds)
            })
        };
        let outer_volume = |minority_share: f64| -> f64 {
            let outer = self
                .patches
                .iter()
                .filter(|patch| patch.minority_share() <= minority_share && !is_enclosed(patch));
            outer
                .map(|patch| {
                    if patch.is_mostly_turned() {
                        -patch.volume
                    } else {
                        patch.volume
                    }
                })
                .sum()
        };
        let inside_out = [0.0, CLEAR_MINORITY_SHARE]
            .map(outer_volume)
            .into_iter()
            .find(|&volume| volume != 0.0)
            .is_some_and(|volume| volume < 0.0);
        let is_turned = |patch: &FacePatch| {
            let may_be_no_solid = is_enclosed(patch) || patch.openness() > WIDE_OPENNESS;
            let follows_majority = patch.minority_share() == 0.0
                || (may_be_no_solid && patch.minority_share() < TIED_MINORITY_SHARE);
            if follows_majority {
                patch.is_mostly_turned()
            } else {
                (patch.volume < 0.0) != inside_out
            }
        };
        let turns: Vec<bool> = self.patches.iter().map(is_turned).collect();
        self.faces
            .iter()
            .map(|&(patch, turned)| turned != turns[patch as usize])
            .collect()
    }
}
