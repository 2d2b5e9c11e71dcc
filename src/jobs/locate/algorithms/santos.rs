//! The point-in-polygon tests of Santos, Algorithms 17(10), 444 (2024). The paper's curved regions
//! are handled by [`Locator`](crate::locate::Locator).

use std::f64::consts::{PI, TAU};

use super::{Location, Polygon, RelativeEdge};
use crate::engine::geometry::FillRule;
use crate::util::simd::vectorised;

impl Polygon {
    /// Sums the angles that the edges subtend, going round both ways. An edge that holds the point
    /// subtends +π in either direction, so the two sums cancel only off the boundary.
    pub fn angle_sum(&self, point: [i32; 2], fill: FillRule) -> Location {
        let (mut forward, mut backward) = (0.0, 0.0);
        for edge in self.relative_edges(point) {
            // The products are exact before they are rounded, so no sign is ever wrong.
            let (cross, dot) = (edge.cross(), edge.u1 * edge.u2 + edge.v1 * edge.v2);
            let angle = |cross: i64| {
                if cross == 0 && dot == 0 {
                    PI
                } else {
                    (cross as f64).atan2(dot as f64)
                }
            };
            forward += angle(cross);
            backward += angle(-cross);
        }
        Location::of(
            (forward + backward < PI).then(|| (forward / TAU).round() as i32),
            fill,
        )
    }

    /// Counts crossings of the ray towards -x in halves: two for an edge that passes through it,
    /// and one for an edge that starts or ends on it.
    pub fn half_crossings(&self, point: [i32; 2], fill: FillRule) -> Location {
        let halves = |edge: RelativeEdge| match edge.v1.signum() - edge.v2.signum() {
            0 => (edge.v1 != 0 || edge.u1 * edge.u2 > 0).then_some(0),
            fall => (edge.cross() != 0).then_some(if (edge.cross() > 0) == (fall > 0) {
                fall
            } else {
                0
            }),
        };
        Location::of(
            self.relative_edges(point)
                .map(halves)
                .sum::<Option<i64>>()
                .map(|halves| (halves / 2) as i32),
            fill,
        )
    }

    /// [`half_crossings`](Self::half_crossings) with no branch, over whole arrays, in the widest
    /// vector instructions that the processor has.
    pub fn vectorised(&self, point: [i32; 2], fill: FillRule) -> Location {
        let (halves, touches) = if self.bounds_contain(point) {
            vectorised(
                #[inline(always)]
                || count_halves(&self.columns, point),
            )
        } else {
            (0, 0)
        };
        Location::of((touches == 0).then_some(halves / 2), fill)
    }
}

/// The signed count of half crossings, and a flag that is not zero if any edge holds the point.
#[inline(always)]
fn count_halves(columns: &[Vec<i32>; 4], point: [i32; 2]) -> (i32, i32) {
    let [x1, y1, x2, y2] = columns;
    let [x, y] = point;
    let mut halves = 0;
    let mut touches = 0;
    for ((x1, y1), (x2, y2)) in x1.iter().zip(y1).zip(x2.iter().zip(y2)) {
        let (u1, v1, u2, v2) = (x1 - x, y1 - y, x2 - x, y2 - y);
        let cross = i64::from(u1) * i64::from(v2) - i64::from(u2) * i64::from(v1);
        // With `signum` here, the compiler does not vectorise the loop for AVX2.
        let fall = v1.clamp(-1, 1) - v2.clamp(-1, 1);
        halves += fall * i32::from((cross > 0) == (fall > 0));
        touches |= i32::from(
            (cross == 0) & (u1.min(u2).max(v1.min(v2)) <= 0) & (u1.max(u2).min(v1.max(v2)) >= 0),
        );
    }
    (halves, touches)
}
