//! The point-in-polygon test of Hao, Sun, Chen, Cai and Tan, Symmetry 10(10), 477 (2018).

use std::cmp::Ordering::{Equal, Greater, Less};

use super::{Location, Polygon, RelativeEdge};

/// The paper's code, 1 to 26, for how an edge lies to the ray from a point towards +x.
///
/// Codes 3, 4, 9 and 10 cross the ray; 1, 2 and 16 to 21 hold the point. An edge of no length on
/// the ray's line, which the paper does not list, gets 1, 5 or 22. Any coordinates are exact.
pub fn hao_case(from: [i32; 2], to: [i32; 2], point: [i32; 2]) -> u8 {
    let [[u1, v1], [u2, v2]] =
        [from, to].map(|end| [0, 1].map(|axis| i128::from(end[axis]) - i128::from(point[axis])));
    let by_side = |right: u8, on: u8, left: u8| match (u1 * v2).cmp(&(u2 * v1)) {
        Less => right,
        Equal => on,
        Greater => left,
    };
    match (v1.cmp(&0), v2.cmp(&0)) {
        (Less, Less) => 11,
        (Greater, Greater) => 26,
        (Less, Greater) => by_side(13, 16, 9),
        (Equal, Greater) => by_side(24, 21, 3),
        (Greater, Less) => by_side(10, 19, 12),
        (Greater, Equal) => by_side(4, 20, 25),
        (Less, Equal) => by_side(14, 17, 7),
        (Equal, Less) => by_side(8, 18, 15),
        (Equal, Equal) if u2 <= 0 && 0 <= u1 => 1,
        (Equal, Equal) if u1 <= 0 && 0 <= u2 => 2,
        (Equal, Equal) if u1 > 0 => 5 + u8::from(u2 < u1),
        (Equal, Equal) => 22 + u8::from(u1 < u2),
    }
}

/// Whether an edge crosses the ray, or `None` if it holds the point.
#[inline]
pub(super) fn crosses(edge: RelativeEdge) -> Option<bool> {
    let RelativeEdge { u1, v1, u2, v2 } = edge;
    if (v1 < 0 && v2 < 0) || (v1 > 0 && v2 > 0) {
        return Some(false);
    }
    if v1 == v2 {
        return (u1.min(u2) > 0 || u1.max(u2) < 0).then_some(false);
    }
    let f = edge.cross();
    (f != 0).then_some((v2 > 0 && f > 0) || (v1 > 0 && f < 0))
}

/// A point's location by the even-odd rule, from the edges relative to it.
#[inline]
pub(super) fn locate(mut edges: impl Iterator<Item = RelativeEdge>) -> Location {
    edges
        .try_fold(false, |inside, edge| Some(inside ^ crosses(edge)?))
        .map_or(Location::Boundary, Location::off_boundary)
}

impl Polygon {
    /// Hao et al.'s three-way test, by the even-odd rule. It multiplies only for edges that reach
    /// the point's row.
    pub fn hao(&self, point: [i32; 2]) -> Location {
        locate(self.relative_edges(point))
    }
}
