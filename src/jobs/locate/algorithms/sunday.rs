//! The crossing number and winding number tests of Sunday, Inclusion of a Point in a Polygon
//! (2012), with the forms for monotone rings and for polygons in space.

use glam::DVec3;

use super::{Location, Polygon, RelativeEdge, hao};
use crate::engine::geometry::{Edge, FillRule, Path};
use crate::jobs::locate::Locator;
use crate::model::shape::Shape;
use crate::util::error::{Error, Result};

impl Polygon {
    /// For each edge that crosses the ray strictly right of the point, +1 if it rises, else -1.
    #[inline]
    fn crossings(&self, point: [i32; 2]) -> impl Iterator<Item = i32> {
        let spanning = self
            .relative_edges(point)
            .filter(|edge| (edge.v1 <= 0) != (edge.v2 <= 0));
        spanning
            .filter(|edge| edge.cross().signum() == if edge.v2 > 0 { 1 } else { -1 })
            .map(|edge| if edge.v2 > 0 { 1 } else { -1 })
    }

    /// How many edges the ray towards +x crosses, or 0 outside the bounding box. Odd is inside.
    /// Points on left and low edges count as inside, and on the others as outside.
    pub fn crossing_number(&self, point: [i32; 2]) -> usize {
        self.crossings(point).count()
    }

    /// How often the rings wind round the point, anticlockwise with y up. The boundary counts as
    /// for [`crossing_number`](Self::crossing_number).
    pub fn winding_number(&self, point: [i32; 2]) -> i32 {
        self.crossings(point).sum()
    }
}

/// A ring that is monotone along x or y, as every convex one is, for queries in O(log n).
#[derive(Clone, Debug)]
pub struct Monotone {
    /// The two chains between the ring's extremes, each edge and each chain rising in y.
    chains: [Vec<Edge>; 2],
    /// Whether x and y are exchanged to make that so.
    transposed: bool,
    polygon: Polygon,
}

impl Monotone {
    /// Fails if the ring goes back and forth along both axes.
    pub fn new(ring: &[[i32; 2]]) -> Result<Self> {
        for transposed in [false, true] {
            let polygon = Polygon::new([ring
                .iter()
                .map(|&point| exchanged(point, transposed))
                .collect::<Vec<_>>()])?;
            if let Some(chains) = chains(&polygon.edges) {
                return Ok(Self {
                    chains,
                    transposed,
                    polygon,
                });
            }
        }
        Err(Error::usage("the ring is not monotone along x or y"))
    }

    /// Finds the edges at the point's height by binary search, and tests only those.
    pub fn locate(&self, point: [i32; 2]) -> Location {
        let point @ [_, y] = exchanged(point, self.transposed);
        let chains = self
            .chains
            .iter()
            .filter(|_| self.polygon.bounds_contain(point));
        let near = chains.flat_map(|chain| {
            chain[chain.partition_point(|edge| edge.to[1] < y)..]
                .iter()
                .take_while(|edge| edge.from[1] <= y)
        });
        hao::locate(near.map(|edge| RelativeEdge::new(edge, point)))
    }
}

fn exchanged([x, y]: [i32; 2], transposed: bool) -> [i32; 2] {
    if transposed { [y, x] } else { [x, y] }
}

/// Splits a ring into two chains that rise in y, or gives `None` if it is not monotone in y.
fn chains(ring: &[Edge]) -> Option<[Vec<Edge>; 2]> {
    let lowest = (0..ring.len())
        .min_by_key(|&index| ring[index].from[1])
        .unwrap_or(0);
    let mut edges = ring[lowest..]
        .iter()
        .chain(&ring[..lowest])
        .copied()
        .peekable();
    let rising = std::iter::from_fn(|| edges.next_if(|edge| edge.from[1] <= edge.to[1])).collect();
    let mut falling: Vec<Edge> = edges
        .map(|edge| Edge {
            from: edge.to,
            to: edge.from,
        })
        .collect();
    falling.reverse();
    falling
        .iter()
        .all(|edge| edge.from[1] <= edge.to[1])
        .then_some([rising, falling])
}

/// A planar polygon in space, tested in the two axes that leave it largest.
#[derive(Debug)]
pub struct Planar {
    kept_axes: [usize; 2],
    locator: Locator,
}

impl Planar {
    /// Drops the axis along which the first ring's normal is longest. Fails if that ring lies on a
    /// line, which gives it no plane.
    pub fn new(rings: &[impl AsRef<[[f64; 3]]>], fill: FillRule) -> Result<Self> {
        let outer: Vec<DVec3> = rings
            .iter()
            .take(1)
            .flat_map(|ring| ring.as_ref().iter().copied().map(DVec3::from))
            .collect();
        // Summed by size, since the lobes of a ring that crosses itself would cancel.
        let normal: DVec3 = outer
            .windows(2)
            .map(|pair| (pair[0] - outer[0]).cross(pair[1] - outer[0]).abs())
            .sum();
        if !normal.is_finite() || normal == DVec3::ZERO {
            return Err(Error::usage(
                "the polygon's first ring must be finite, and not lie on one line",
            ));
        }
        let kept_axes = [1, 2].map(|step| (normal.max_position() + step) % 3);
        let path = rings.iter().fold(Path::new(), |path, ring| {
            path.ring(
                ring.as_ref()
                    .iter()
                    .map(|point| kept_axes.map(|axis| point[axis])),
            )
        });
        Ok(Self {
            kept_axes,
            locator: Locator::new(&Shape::new(path, fill))?,
        })
    }

    /// Where a point of the polygon's plane is. The dropped coordinate is not looked at.
    pub fn locate(&self, point: [f64; 3]) -> Location {
        self.locator.locate(self.kept_axes.map(|axis| point[axis]))
    }
}
