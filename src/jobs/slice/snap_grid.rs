//! Snaps a mesh's coordinates to the integers that every backend cuts.

use std::ops::Range;

use glam::{BVec3, DAffine3, DVec2, DVec3};

use super::placement::CuttingPlanes;
use crate::engine::geometry::{COORDINATE_LIMIT, ROUNDING_BIAS, SUBPIXEL_BITS};
use crate::engine::scene::{Extent, Face, LARGEST_SIDE_PRODUCT};
use crate::model::mesh::{Bounds3, Triangle};
use crate::model::printer::Printer;

/// Heights are snapped to at least this many steps in the length of a pixel's side.
const HEIGHT_STEPS_PER_PIXEL: f64 = 1024.0;
/// The largest coordinate, in snapped units. Differences and doubles of coordinates then fit 31
/// bits.
const LARGEST_COORDINATE: f64 = (1 << 29) as f64;
/// A layer that needs more bits of height is so thick that no mesh is snapped.
const MOST_HEIGHT_BITS: u32 = 30;
const UNITS_PER_PIXEL: f64 = (1 << SUBPIXEL_BITS) as f64;

/// The map from a file's coordinates to snapped units: subpixels across, and steps of height.
#[derive(Clone, Copy)]
pub(super) struct SnapGrid {
    map: DAffine3,
    pub planes: CuttingPlanes,
    /// Planes are `1 << height_bits` snapped units apart.
    pub height_bits: u32,
    units_per_millimetre_up: f64,
    pixels_per_millimetre: DVec2,
    plate_depth: f64,
}

impl SnapGrid {
    pub fn new(map: DAffine3, planes: CuttingPlanes, printer: &Printer) -> Self {
        let pixels_per_millimetre =
            DVec2::from(printer.resolution.map(f64::from)) / DVec2::from(printer.display);
        let spacing = printer.layer_height / f64::from(printer.aa_z);
        let steps = spacing * pixels_per_millimetre.max_element() * HEIGHT_STEPS_PER_PIXEL;
        let height_bits = (steps as u64 + 1)
            .next_power_of_two()
            .ilog2()
            .min(MOST_HEIGHT_BITS);
        Self {
            map,
            planes,
            height_bits,
            units_per_millimetre_up: f64::from(1 << height_bits) / spacing,
            pixels_per_millimetre,
            plate_depth: printer.display[1],
        }
    }

    /// Places a file's point: x and y in pixels of the image, and z in millimetres.
    #[inline(always)]
    pub fn place(&self, point: DVec3) -> DVec3 {
        let plate = self.map.transform_point3(point);
        (DVec2::new(plate.x, self.plate_depth - plate.y) * self.pixels_per_millimetre)
            .extend(plate.z)
    }

    /// Snaps a placed point. It stays on its side of every plane.
    #[inline(always)]
    pub fn snap(&self, placed: DVec3) -> DVec3 {
        /// Sends a tie up, as the snapping of shapes does, with no branch.
        const TIE_BREAK: f64 = 1.0 / (1 << 20) as f64;
        let nearest =
            placed.truncate() * UNITS_PER_PIXEL + TIE_BREAK + ROUNDING_BIAS - ROUNDING_BIAS;
        let shifted = (placed.z - self.planes.z(0)) * self.units_per_millimetre_up + ROUNDING_BIAS;
        let height = shifted.to_bits() as i32;
        let plane = shifted.to_bits() as u32 >> self.height_bits;
        let is_on_plane = (height >= 0) & (height == (plane << self.height_bits) as i32);
        let fell_onto_plane = is_on_plane & (placed.z > self.planes.z(plane));
        nearest.extend(f64::from(height + i32::from(fell_onto_plane)))
    }

    /// A plane's snapped height.
    #[inline(always)]
    pub fn height_of(&self, plane: u32) -> f64 {
        f64::from((plane << self.height_bits) as i32)
    }

    #[inline(always)]
    fn height(&self, point: DVec3) -> f64 {
        self.map.transform_point3(point).z
    }

    /// The planes that cut a face.
    #[inline(always)]
    pub fn planes_of(&self, [a, b, c]: Triangle) -> Range<u32> {
        let heights = DVec3::new(self.height(a), self.height(b), self.height(c));
        self.planes.count_below(heights.min_element())
            ..self.planes.count_below(heights.max_element())
    }

    /// Whether a face has no area as seen from above.
    #[inline(always)]
    pub fn is_upright(&self, [a, b, c]: Triangle) -> bool {
        let [u, v] = [b - a, c - a].map(|side| self.map.transform_vector3(side).truncate());
        u.perp_dot(v) == 0.0
    }

    /// A face with its corners placed and sorted by height, but not snapped.
    #[inline(always)]
    pub fn sorted(&self, face: &Triangle) -> Face {
        // Each exchange chooses number by number, so that many faces can be sorted in one vector.
        let in_order = |a: DVec3, b: DVec3| {
            let is_swapped = BVec3::splat(a.z > b.z);
            (
                DVec3::select(is_swapped, b, a),
                DVec3::select(is_swapped, a, b),
                is_swapped.x,
            )
        };
        let (a, b, first) = in_order(self.place(face[0]), self.place(face[1]));
        let (b, high, second) = in_order(b, self.place(face[2]));
        let (low, middle, third) = in_order(a, b);
        Face {
            corners: [low, middle, high],
            is_reversed: first ^ second ^ third,
        }
    }

    /// A face with its corners placed, sorted by height and snapped.
    #[inline(always)]
    pub fn snapped(&self, face: &Triangle) -> Face {
        let Face {
            corners: [low, middle, high],
            is_reversed,
        } = self.sorted(face);
        Face {
            corners: [self.snap(low), self.snap(middle), self.snap(high)],
            is_reversed,
        }
    }

    /// A box of a file in snapped units, not rounded.
    fn in_units(&self, bounds: Bounds3) -> Bounds3 {
        let units = DVec2::splat(UNITS_PER_PIXEL).extend(self.units_per_millimetre_up);
        Bounds3::around(bounds.corners().map(|corner| self.place(corner) * units))
    }

    /// Whether whatever is in a box can be snapped and cut exactly. A huge cutter cannot.
    pub fn holds(&self, bounds: Bounds3) -> bool {
        let bounds = self
            .in_units(bounds)
            .grown(f64::from(1 << self.height_bits) + 2.0);
        let size = bounds.size();
        bounds.min.abs().max(bounds.max.abs()).max_element() < LARGEST_COORDINATE
            && size.x.max(size.y) * size.z < LARGEST_SIDE_PRODUCT
    }

    /// The snapped extent of every edge cut from within `bounds`, and the planes that may cut
    /// there.
    pub fn reach(&self, bounds: Bounds3) -> (Extent, Range<u32>) {
        let units = self.in_units(bounds).grown(2.0);
        let placed = bounds.transformed(&self.map);
        let limit = DVec2::splat(COORDINATE_LIMIT.into());
        let [min, max] = [units.min, units.max]
            .map(|corner| corner.truncate().clamp(-limit, limit).as_ivec2().into());
        let planes = self.planes.count_below(placed.min.z).saturating_sub(1)
            ..self.planes.count_below(placed.max.z) + 1;
        (Extent { min, max }, planes)
    }
}
