//! All that a backend sees of a print: closed surfaces, and the level planes that cut them.

use std::ops::Range;
use std::sync::Arc;

use glam::{DVec3, IVec2};

use super::operand::Extent;
use super::plan::ExpressionPlan;
use super::snapped::SnappedScene;
use crate::engine::geometry::{Edge, ROUNDING_BIAS};

/// What the pixels of a layer stand for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sampling {
    /// The display's pixels, with their greys.
    Pixels,
    /// One sample each, in a mask for each plane. Offsets work on these.
    Samples,
}

/// A face in snapped coordinates. They are whole numbers, held as doubles for their fast division.
#[derive(Clone, Copy)]
pub(crate) struct Face {
    /// The corners, from the lowest up.
    pub corners: [DVec3; 3],
    /// Whether that order is the mirror of the face's own.
    pub is_reversed: bool,
}

/// A side's width times its height must be under this, for [`side_at`] to be exact.
pub(crate) const LARGEST_SIDE_PRODUCT: f64 = (1u64 << 51) as f64;

/// Where a rising side passes the height `z`, to the nearest unit, with a tie going to the even
/// one. Both faces on a side get the same point.
#[inline(always)]
pub(crate) fn side_at(low: DVec3, high: DVec3, z: f64) -> [i32; 2] {
    let (run, rise) = ((high - low).truncate(), high.z - low.z);
    // The dividend is exact, and too small for the quotient to be rounded onto a half.
    let point = run * (z - low.z) / rise + (low.truncate() + ROUNDING_BIAS);
    point.to_array().map(|shifted| shifted.to_bits() as i32)
}

impl Face {
    /// The face's edge in the plane at height `z`, which is at or above its lowest corner and below
    /// its highest.
    #[inline(always)]
    pub fn edge_at(&self, z: f64) -> Edge {
        let [low, middle, high] = self.corners;
        let short =
            std::hint::select_unpredictable(middle.z <= z, &self.corners[1..], &self.corners[..2]);
        let ends = [side_at(low, high, z), side_at(short[0], short[1], z)];
        let [a, b]: [u64; 2] = bytemuck::cast(ends);
        let swap = (a ^ b) * u64::from(self.is_reversed);
        bytemuck::cast([a ^ swap, b ^ swap])
    }
}

/// A surface that makes one nonzero operand in each plane. A method that takes `sections` appends
/// to them: one list of edges for each of `planes`.
pub(crate) trait SliceableBody: Sync {
    /// A box that holds all the body's edges, and the planes outside of which it has none.
    fn reach(&self) -> (Extent, Range<u32>);

    /// Adds the edges in which the planes cut the body's faces.
    fn cut(&self, planes: Range<u32>, sections: &mut [Vec<Edge>]);

    /// Adds the edges that close the gaps left by holes in the surface.
    fn bridge(&self, planes: Range<u32>, sections: &mut [Vec<Edge>]);

    /// The number of faces that any plane cuts; `None` if only [`cut`](Self::cut) can cut them.
    fn face_count(&self) -> Option<usize>;

    /// The shift of each copy of the faces, in snapped units. [`cut`](Self::cut) and
    /// [`bridge`](Self::bridge) apply them, and [`for_each_face`](Self::for_each_face) does not.
    fn copy_shifts(&self) -> &[IVec2] {
        &[IVec2::ZERO]
    }

    /// A number that is the same for just those bodies that have the same faces.
    fn faces_id(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    /// Visits the faces that any plane cuts, in order, each with the planes that cut it.
    fn for_each_face(&self, visit: &mut dyn FnMut(Face, Range<u32>));

    /// Ranges of faces, in the order of [`for_each_face`](Self::for_each_face), outside of which no
    /// face meets the planes.
    fn faces_near(&self, planes: Range<u32>) -> Vec<Range<usize>>;
}

/// A print as bodies, an expression over them, and the planes of its layers.
pub(crate) struct LayerStack<'a> {
    /// The operands of the plan.
    pub bodies: Vec<&'a dyn SliceableBody>,
    pub plan: Arc<ExpressionPlan>,
    pub resolution: [u32; 2],
    pub sample_bits: u32,
    /// A layer has `1 << plane_bits` planes.
    pub plane_bits: u32,
    /// Plane p is at the snapped height `p << height_bits`.
    pub height_bits: u32,
    pub layer_count: u32,
}

impl LayerStack<'_> {
    pub fn planes_of(&self, layers: Range<u32>) -> Range<u32> {
        layers.start << self.plane_bits..layers.end << self.plane_bits
    }

    /// The scene that every plane shares, with no operands yet.
    pub fn empty_scene(&self, sampling: Sampling) -> SnappedScene {
        let mut frame = SnappedScene::new(self.resolution, Vec::new(), Arc::clone(&self.plan));
        frame.sample_bits = self.sample_bits;
        match sampling {
            Sampling::Samples => frame.sample_by_sample(),
            Sampling::Pixels => frame,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_side_is_cut_as_in_whole_numbers() {
        let mut rng = fastrand::Rng::with_seed(6);
        for _ in 0..300_000 {
            let bits = rng.u32(1..30);
            let (run, rise) = (
                rng.i64(1 - (1 << bits)..1 << bits),
                rng.i64(1..1 << (51 - bits).min(30)),
            );
            let rise = if rng.bool() { rise } else { rise % 9 + 1 };
            let climb = [0, rise - 1, rise / 2, rng.i64(0..rise)][rng.usize(..4)];
            let nearest = |start: i64, run: i64| {
                let doubled = 2 * (start * rise + run * climb) + rise;
                let up = doubled.div_euclid(2 * rise);
                up - i64::from(doubled % (2 * rise) == 0 && up % 2 != 0)
            };
            let low = DVec3::new(-7.0, 4.0, -3.0);
            let high = low + DVec3::new(run as f64, -run as f64, rise as f64);
            let point = side_at(low, high, low.z + climb as f64);
            assert_eq!(point.map(i64::from), [nearest(-7, run), nearest(4, -run)]);
        }
    }
}
