//! The published point-in-polygon tests, by name. For plain use take a [`Locator`](super::Locator).
//!
//! All are exact for integer coordinates smaller than 2^30, which [`Polygon::new`] checks. Query
//! points may be anywhere.
//!
//! ```
//! use boolmask::FillRule;
//! use boolmask::locate::Location;
//! use boolmask::locate::algorithms::{Polygon, hao_case};
//!
//! let square = Polygon::new([[[0, 0], [4, 0], [4, 4], [0, 4]]])?;
//! assert_eq!(square.hao([4, 2]), Location::Boundary);
//! assert_eq!(square.winding_number([1, 1]), 1);
//! assert_eq!(square.half_crossings([9, 4], FillRule::NonZero), Location::Outside);
//! assert_eq!(hao_case([4, 0], [4, 4], [1, 1]), 9);
//! # Ok::<(), boolmask::Error>(())
//! ```

mod habr;
mod hao;
mod santos;
mod sunday;

pub use hao::hao_case;
pub use sunday::{Monotone, Planar};

use super::Location;
use crate::engine::geometry::{Edge, FillRule};
use crate::engine::raster::Rasterizer;
use crate::engine::scene::{Extent, check_coordinates};
use crate::util::error::{Error, Result};

/// Rings of integer points. They may cross, nest, repeat points and run either way.
#[derive(Clone, Debug)]
pub struct Polygon {
    edges: Vec<Edge>,
    /// The edges' four coordinates, each as one array, for the vectorised form.
    columns: [Vec<i32>; 4],
    extent: Extent,
}

/// An edge's ends relative to a point: Hao's (u1, v1) and (u2, v2).
#[derive(Clone, Copy)]
struct RelativeEdge {
    u1: i64,
    v1: i64,
    u2: i64,
    v2: i64,
}

impl RelativeEdge {
    #[inline]
    fn new(edge: &Edge, [x, y]: [i32; 2]) -> Self {
        let [x1, y1] = edge.from.map(i64::from);
        let [x2, y2] = edge.to.map(i64::from);
        let [x, y] = [x, y].map(i64::from);
        Self {
            u1: x1 - x,
            v1: y1 - y,
            u2: x2 - x,
            v2: y2 - y,
        }
    }

    /// Positive if the point is left of the edge, with y up.
    #[inline]
    fn cross(self) -> i64 {
        self.u1 * self.v2 - self.u2 * self.v1
    }
}

impl Polygon {
    /// Each ring closes by itself. Several polygons can be given as the rings of one.
    pub fn new(rings: impl IntoIterator<Item = impl AsRef<[[i32; 2]]>>) -> Result<Self> {
        let mut edges = Vec::new();
        for ring in rings {
            let ring = ring.as_ref();
            check_coordinates(ring.as_flattened())?;
            edges.extend(
                ring.iter()
                    .zip(ring.iter().cycle().skip(1))
                    .map(|(&from, &to)| Edge { from, to }),
            );
        }
        let columns = std::array::from_fn(|index| {
            edges
                .iter()
                .map(|edge| [edge.from, edge.to][index / 2][index % 2])
                .collect()
        });
        Ok(Self {
            extent: Extent::of(&edges),
            edges,
            columns,
        })
    }

    /// Sunday's pre-test: whether the point is in the bounding box. Every form begins with it,
    /// which also keeps their products within 64 bits.
    pub fn bounds_contain(&self, point: [i32; 2]) -> bool {
        (0..2).all(|axis| (self.extent.min[axis]..=self.extent.max[axis]).contains(&point[axis]))
    }

    /// The edges relative to a point; none if it fails the pre-test.
    #[inline]
    fn relative_edges(&self, point: [i32; 2]) -> impl Iterator<Item = RelativeEdge> {
        let edges = if self.bounds_contain(point) {
            &self.edges[..]
        } else {
            &[]
        };
        edges.iter().map(move |edge| RelativeEdge::new(edge, point))
    }

    /// Tests every point against every edge on the device of a GPU rasteriser, with the predicate
    /// that its shaders use. The answers are those of [`half_crossings`](Self::half_crossings).
    pub fn locate_on_gpu(
        &self,
        points: &[[i32; 2]],
        fill: FillRule,
        rasterizer: &Rasterizer,
    ) -> Result<Vec<Location>> {
        let gpu = rasterizer.device().ok_or_else(|| {
            Error::usage("locating on the GPU needs a rasteriser with a GPU backend")
        })?;
        let boxed: Vec<[i32; 2]> = points
            .iter()
            .copied()
            .filter(|&point| self.bounds_contain(point))
            .collect();
        let mut windings = gpu.windings(&self.edges, &boxed)?.into_iter();
        let locate = |&point: &[i32; 2]| {
            Location::of(
                self.bounds_contain(point)
                    .then(|| windings.next())
                    .flatten()
                    .unwrap_or(Some(0)),
                fill,
            )
        };
        Ok(points.iter().map(locate).collect())
    }
}
