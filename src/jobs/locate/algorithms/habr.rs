//! The point-in-polygon test with the fewest branches, from a search described at
//! habr.com/ru/post/161237.

use super::{Location, Polygon, RelativeEdge};

impl Polygon {
    /// The fewest-branches test, by the even-odd rule: a product with a factor for each edge,
    /// which is -1 if it crosses the ray, 0 if it holds the point, and otherwise 1.
    pub fn habr(&self, point: [i32; 2]) -> Location {
        let factor = |edge: RelativeEdge| {
            let side = edge.cross().signum();
            let RelativeEdge { u1, v1, u2, v2 } = edge;
            match (v1 < 0, v2 < 0) {
                (false, true) => side,
                (true, false) => -side,
                _ => i64::from(side != 0 || (v1 != 0 && v2 != 0) || u1 * u2 > 0),
            }
        };
        match self.relative_edges(point).map(factor).product() {
            0 => Location::Boundary,
            sign => Location::off_boundary(sign < 0),
        }
    }
}
