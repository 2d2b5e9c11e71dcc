//! Faces that are fetched and snapped together.
//!
//! A batch's faces lie far apart in memory. Fetched together, their cache misses overlap, and held
//! as an array for each coordinate, they are snapped several to an instruction.

use glam::DVec3;

use super::snap_grid::SnapGrid;
use crate::engine::scene::Face;
use crate::model::mesh::Triangle;

pub(super) const FACES_PER_BATCH: usize = 64;

pub(super) struct FaceBatch {
    /// The faces' coordinates, indexed by corner, axis and slot.
    coordinates: [[[f64; FACES_PER_BATCH]; 3]; 3],
    is_reversed: [bool; FACES_PER_BATCH],
}

impl FaceBatch {
    pub fn new() -> Self {
        Self {
            coordinates: [[[0.0; FACES_PER_BATCH]; 3]; 3],
            is_reversed: [false; FACES_PER_BATCH],
        }
    }

    #[inline(always)]
    pub fn put(&mut self, slot: usize, corners: Triangle) {
        for ([x, y, z], corner) in self.coordinates.iter_mut().zip(corners) {
            (x[slot], y[slot], z[slot]) = (corner.x, corner.y, corner.z);
        }
    }

    #[inline(always)]
    pub fn face(&self, slot: usize) -> Face {
        let corner = |corner: usize| {
            let [x, y, z] = &self.coordinates[corner];
            DVec3::new(x[slot], y[slot], z[slot])
        };
        Face {
            corners: [corner(0), corner(1), corner(2)],
            is_reversed: self.is_reversed[slot],
        }
    }

    /// Places, sorts and snaps the faces. Unused slots are done too: a loop of unknown length is
    /// not vectorised.
    #[inline(always)]
    pub fn snap(&mut self, grid: SnapGrid) {
        for slot in 0..FACES_PER_BATCH {
            let face = grid.snapped(&self.face(slot).corners);
            self.put(slot, face.corners);
            self.is_reversed[slot] = face.is_reversed;
        }
    }
}
