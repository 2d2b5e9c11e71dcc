//! The step from floating point to the integers that every backend shares.

use glam::DVec2;

/// Snapped coordinates count 1/256 pixel.
pub(crate) const SUBPIXEL_BITS: u32 = 8;
/// The largest absolute snapped coordinate: any cross product of differences then fits 64 bits.
pub(crate) const COORDINATE_LIMIT: i32 = (1 << 30) - 1;

const UNITS_PER_PIXEL: f64 = (1 << SUBPIXEL_BITS) as f64;
const PIXEL_LIMIT: f64 = COORDINATE_LIMIT as f64 / UNITS_PER_PIXEL;

/// Adding this constant rounds a double to the nearest integer, and leaves the integer in the sum's
/// low bits.
pub(crate) const ROUNDING_BIAS: f64 = (3u64 << 51) as f64;

/// A directed edge between snapped points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Edge {
    pub from: [i32; 2],
    pub to: [i32; 2],
}

impl Edge {
    /// The two vertical edges of a rectangle, which wind once around it.
    #[inline]
    pub fn upright_sides(min: [i32; 2], max: [i32; 2]) -> [Self; 2] {
        [(min, max), (max, min)].map(|(from, opposite)| Self {
            from,
            to: [from[0], opposite[1]],
        })
    }
}

/// `floor(v * 256 + 0.5)` of a point that is [`in_range`].
#[inline]
pub(crate) fn snap(pixels: DVec2) -> [i32; 2] {
    // `floor` is a library call on baseline x86-64. Rounding to nearest needs only a step down
    // where it rounded up.
    let snap_one = |v: f64| {
        let scaled = v * UNITS_PER_PIXEL + 0.5;
        let shifted = scaled + ROUNDING_BIAS;
        (shifted.to_bits() as i32).wrapping_sub(i32::from(shifted - ROUNDING_BIAS > scaled))
    };
    [snap_one(pixels.x), snap_one(pixels.y)]
}

/// Snaps any point, clamping one that is out of range to the range's border.
#[inline]
pub(crate) fn snap_clamped(pixels: DVec2) -> [i32; 2] {
    snap(pixels.clamp(DVec2::splat(-PIXEL_LIMIT), DVec2::splat(PIXEL_LIMIT)))
}

#[inline]
pub(crate) fn in_range(pixels: DVec2) -> bool {
    pixels.x.abs() <= PIXEL_LIMIT && pixels.y.abs() <= PIXEL_LIMIT
}

/// Appends the edge between two points in pixels. Parts beyond the coordinate range are laid along
/// its border, which keeps rings closed and every winding number inside it unchanged.
#[inline]
pub(crate) fn push_clipped(from: DVec2, to: DVec2, edges: &mut Vec<Edge>) {
    if in_range(from) && in_range(to) {
        edges.push(Edge {
            from: snap(from),
            to: snap(to),
        });
    } else {
        push_outlying(from, to, edges);
    }
}

/// The slow path of [`push_clipped`], for an edge with an end out of range.
#[cold]
fn push_outlying(from: DVec2, to: DVec2, edges: &mut Vec<Edge>) {
    // A fixed order of the ends gives shapes that share this edge the same points.
    let reversed = to.to_array() < from.to_array();
    let (a, b) = if reversed { (to, from) } else { (from, to) };
    let cross = exact_cross(a, b);
    let delta = b - a;
    let mut points = vec![a, b];
    for limit in [-PIXEL_LIMIT, PIXEL_LIMIT] {
        if (a.x < limit) != (b.x < limit) {
            points.push(DVec2::new(limit, (limit * delta.y - cross) / delta.x));
        }
        if (a.y < limit) != (b.y < limit) {
            points.push(DVec2::new((cross + limit * delta.x) / delta.y, limit));
        }
    }
    let mut points: Vec<[i32; 2]> = points.into_iter().map(snap_clamped).collect();
    // The clamped line is monotone in x and y, so their signed sum orders its points.
    let last = points.remove(1);
    let along = |p: &[i32; 2]| i64::from(p[0]) + i64::from(p[1]) * delta.y.signum() as i64;
    points[1..].sort_by_key(along);
    points.push(last);
    if reversed {
        points.reverse();
    }
    points.dedup();
    edges.extend(points.windows(2).map(|pair| Edge {
        from: pair[0],
        to: pair[1],
    }));
}

/// The cross product to full relative precision, however much its two terms cancel.
fn exact_cross(a: DVec2, b: DVec2) -> f64 {
    let product = a.y * b.x;
    a.x.mul_add(b.y, -product) - a.y.mul_add(b.x, -product)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn snapping_is_the_floor_of_the_contract() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..100_000 {
            let tie = f64::from(rng.i32(-5000..5000)) / 512.0;
            let point = DVec2::new(tie, (rng.f64() * 2.0 - 1.0) * PIXEL_LIMIT);
            assert_eq!(
                snap(point),
                point.to_array().map(|v| (v * 256.0 + 0.5).floor() as i32)
            );
        }
    }

    #[test]
    fn a_huge_diagonal_still_passes_through_the_origin() {
        let mut edges = Vec::new();
        push_clipped(
            DVec2::new(3e30, 1.5e30),
            DVec2::new(-1e25, -0.5e25),
            &mut edges,
        );
        assert!(edges.windows(2).all(|pair| pair[0].to == pair[1].from));
        let half = COORDINATE_LIMIT / 2;
        assert!(
            edges.contains(&Edge {
                from: [COORDINATE_LIMIT, half + 1],
                to: [-COORDINATE_LIMIT, -half]
            }),
            "{edges:?}"
        );
    }
}
