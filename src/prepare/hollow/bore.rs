//! A straight hole, and the pixels that it takes from a layer.

use glam::DVec3;
use serde::Serialize;

use super::slabs::SlabGrid;
use crate::engine::mask::Mask;

/// A hole that was bored. Points are in millimetres from the plate's near left corner.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Hole {
    /// Where it opens to the air.
    pub outer_mm: [f64; 3],
    /// Its other end.
    pub inner_mm: [f64; 3],
    /// Its width.
    pub diameter_mm: f64,
}

/// A hole to be bored: a cylinder from `outer` to `inner`, with flat or round ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bore {
    pub outer: DVec3,
    pub inner: DVec3,
    pub radius: f64,
    /// Round ends open fully on a slanted surface, and leave no pixel of air closed in at a rim.
    pub has_round_ends: bool,
    /// The most that the hole goes on past `outer`, so that a round end spares what stands before
    /// it.
    pub overshoot: f64,
}

/// The x for which `square * x² + 2 * linear * x + constant` is not above zero. `square` is not
/// negative.
fn not_above_zero(square: f64, linear: f64, constant: f64) -> Option<[f64; 2]> {
    /// A smaller `square` means a line that is parallel to the cylinder's axis, or to its end
    /// planes.
    const FLAT: f64 = 1e-12;
    if square < FLAT {
        return (constant <= 0.0).then_some([f64::NEG_INFINITY, f64::INFINITY]);
    }
    let root = (linear * linear - square * constant).sqrt();
    (!root.is_nan()).then(|| [(-linear - root) / square, (-linear + root) / square])
}

impl Bore {
    pub(super) fn mapped(self, map: impl Fn(DVec3) -> DVec3) -> Self {
        Self {
            outer: map(self.outer),
            inner: map(self.inner),
            ..self
        }
    }

    pub(super) fn to_hole(self) -> Hole {
        let rounded = |point: DVec3| ((point * 1e3).round() / 1e3).into();
        Hole {
            outer_mm: rounded(self.outer),
            inner_mm: rounded(self.inner),
            diameter_mm: 2.0 * self.radius,
        }
    }

    /// The least and the greatest coordinate that the hole may reach along an axis.
    pub(super) fn span(&self, axis: usize) -> [f64; 2] {
        let [a, b] = [self.outer[axis], self.inner[axis]];
        [a.min(b) - self.radius, a.max(b) + self.radius]
    }

    /// Whether the hole may reach a height.
    pub(super) fn reaches(&self, z: f64) -> bool {
        let [low, high] = self.span(2);
        low <= z && z <= high
    }

    /// Where the hole starts and ends along a line that runs in x, given its direction and length.
    fn x_range_at(&self, y: f64, z: f64, (axis, length): (DVec3, f64)) -> Option<[f64; 2]> {
        let start = DVec3::new(0.0, y, z);
        let square = self.radius * self.radius;
        let from_outer = start - self.outer;
        let height = from_outer.dot(axis);
        let in_tube = not_above_zero(
            1.0 - axis.x * axis.x,
            from_outer.x - height * axis.x,
            from_outer.length_squared() - height * height - square,
        );
        // The x range between two planes across the axis, at these distances along it.
        let between = |first: f64, last: f64| {
            not_above_zero(
                axis.x * axis.x,
                axis.x * (height - 0.5 * (first + last)),
                (height - first) * (height - last),
            )
        };
        let cylinder = in_tube
            .zip(between(0.0, length))
            .map(|(a, b)| [a[0].max(b[0]), a[1].min(b[1])]);
        let ball =
            |centre: DVec3| not_above_zero(1.0, -centre.x, start.distance_squared(centre) - square);
        let ends =
            [self.outer, self.inner].map(|centre| ball(centre).filter(|_| self.has_round_ends));
        let parts = ends
            .into_iter()
            .chain([cylinder])
            .flatten()
            .filter(|[low, high]| low <= high);
        let [low, high] = parts.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?;
        let [near, far] = between(-self.overshoot, length + self.radius)?;
        Some([low.max(near), high.min(far)]).filter(|[low, high]| low <= high)
    }

    /// The same hole with a larger radius. It goes on no farther past its mouth.
    pub(super) fn widened(self, by: f64) -> Self {
        Self {
            radius: self.radius + by,
            ..self
        }
    }

    /// The part of the hole that is within some distance of its mouth.
    pub(super) fn outermost(self, length: f64) -> Self {
        Self {
            inner: self.outer.move_towards(self.inner, length),
            ..self
        }
    }

    /// The part of the hole whose axis is within its radius of a height.
    fn near_height(self, z: f64) -> Self {
        let rise = self.inner.z - self.outer.z;
        if rise.abs() <= self.radius {
            return self;
        }
        let at = |z: f64| {
            self.outer
                .lerp(self.inner, ((z - self.outer.z) / rise).clamp(0.0, 1.0))
        };
        Self {
            outer: at(z - self.radius),
            inner: at(z + self.radius),
            ..self
        }
    }

    /// The union of the holes' sections; `None` if no hole reaches that height.
    pub(super) fn sections(
        bores: impl Iterator<Item = Self>,
        z: f64,
        voxel: DVec3,
        size: [u32; 2],
    ) -> Option<Mask> {
        let passing = bores.filter(|bore| bore.reaches(z));
        let mut sections = Vec::from_iter(passing.map(|bore| bore.section(z, voxel, size)));
        // Joining them in pairs keeps the cost low for hundreds of holes.
        while sections.len() > 1 {
            let join = |pair: &[Mask]| pair[0].combine(&pair[pair.len() - 1], u8::max);
            sections = sections.chunks(2).map(join).collect();
        }
        sections.pop()
    }

    /// The pixels whose centres are in the hole at height `z`. The hole's y runs down the rows.
    fn section(&self, z: f64, voxel: DVec3, [width, height]: [u32; 2]) -> Mask {
        let first_from =
            |axis: usize, at: f64, count: u32| ((at / voxel[axis] - 0.5).ceil() as u32).min(count);
        let mut mask = Mask::clear(width, height);
        let axis = (self.inner - self.outer).normalize_and_length();
        let [top, bottom] = self.near_height(z).span(1);
        for y in first_from(1, top, height)..first_from(1, bottom, height) {
            if let Some(ends) = self.x_range_at((f64::from(y) + 0.5) * voxel.y, z, axis) {
                mask.step_to(first_from(0, ends[0], width), u8::MAX);
                mask.step_to(first_from(0, ends[1], width), 0);
                mask.end_row(y);
            }
        }
        mask
    }
}

impl SlabGrid {
    /// The cells of a slab whose centres are in any of some holes; `None` if no hole reaches it.
    pub(super) fn section_of(
        &self,
        bores: impl Iterator<Item = Bore>,
        slab: usize,
    ) -> Option<Mask> {
        let cell = self.cell_size();
        let clear = self.empty_slab();
        Bore::sections(
            bores,
            (slab as f64 + 0.5) * cell.z,
            cell,
            [clear.width(), clear.height()],
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_section_holds_the_points_within_the_radius() {
        let mut rng = fastrand::Rng::with_seed(17);
        for round in 0..600 {
            let mut point = || DVec3::from([(); 3].map(|()| 10.0 * rng.f64()));
            let (outer, mut inner) = (point(), point());
            if round % 4 < 3 {
                inner = outer + DVec3::AXES[round % 4] * 3.0;
            }
            let bore = Bore {
                outer,
                inner,
                radius: 1.7,
                has_round_ends: round % 3 == 0,
                overshoot: [1.7, 0.4][round % 2],
            };
            let voxel = DVec3::new(0.3, 0.4, 1.0);
            let z = outer.z + 3.0 * rng.f64() - 1.0;
            let mask = bore.section(z, voxel, [30, 25]);
            for (x, y) in (0..750).map(|pixel| (pixel % 30, pixel / 30)) {
                let at = (DVec3::new(x.into(), y.into(), 0.0) + 0.5).with_z(z) * voxel;
                let share = (at - outer).dot(inner - outer) / outer.distance_squared(inner);
                let is_near = at.distance(outer.lerp(inner, share.clamp(0.0, 1.0))) < 1.7;
                let is_inside = is_near
                    && -share * outer.distance(inner) < bore.overshoot
                    && (bore.has_round_ends || (0.0..1.0).contains(&share));
                assert_eq!(mask.get(x, y) > 0, is_inside, "{bore:?} at {at}");
            }
        }
    }
}
