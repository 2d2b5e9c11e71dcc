//! Is this point inside? [`Locator`] answers for any shape; [`algorithms`] has the named forms.
//!
//! ```
//! use boolmask::locate::{Location, Locator};
//!
//! let locator = Locator::new(&"POLYGON ((0 0, 4 0, 0 4))".parse()?)?;
//! assert_eq!(locator.locate([1.0, 1.0]), Location::Inside);
//! assert_eq!(locator.locate([1.5, 2.5]), Location::Boundary);
//! assert_eq!(locator.locate([1.5, 2.5f64.next_up()]), Location::Outside);
//! # Ok::<(), boolmask::Error>(())
//! ```

pub mod algorithms;
mod grid;
mod hints;
mod location;
mod piece;
mod strip_tree;
mod table;

use glam::DVec2;
use rayon::prelude::*;

use grid::LocatorGrid;
pub use location::Location;
use piece::MonotonePieces;
pub use table::Counts;

use crate::engine::geometry::{FillRule, Unit};
use crate::engine::scene::ExpressionPlan;
use crate::model::shape::Shape;
use crate::util::error::Result;

/// A shape prepared for many queries. It can be shared between threads.
///
/// Straight sides are decided exactly, on the coordinates as given. A point is on a curve if it is
/// within 10<sup>-12</sup> of it, relative to the curve's largest coordinate. In a combination, a
/// point is on the boundary where counting the paths' outlines in and out give different answers:
/// so the edge of one polygon of a union is inside where another covers it.
#[derive(Debug)]
pub struct Locator {
    pieces: MonotonePieces,
    grid: LocatorGrid,
    fills: Vec<FillRule>,
    plan: ExpressionPlan,
    /// For each path, the inputs of the circuit that it feeds.
    inputs: Vec<Vec<u32>>,
    /// The inputs of the circuit that are set everywhere.
    constant_inputs: Vec<u32>,
    /// The answer far from every path.
    far_location: Location,
    /// The unit of the shape's coordinates, if that is known.
    unit: Option<Unit>,
}

impl Locator {
    /// Prepares a shape, in time and memory that follow its number of sides.
    pub fn new(shape: &Shape) -> Result<Self> {
        let (paths, expr) = shape.flattened()?;
        let pieces = MonotonePieces::of(&paths);
        let plan = ExpressionPlan::new(expr);
        let mut inputs = vec![Vec::new(); paths.len()];
        let mut constant_inputs = Vec::new();
        for term in &plan.terms {
            term.operand
                .map_or(&mut constant_inputs, |path| &mut inputs[path])
                .push(term.input);
        }
        let far_location = Location::off_boundary(plan.circuit.evaluate(&constant_inputs));
        Ok(Self {
            grid: LocatorGrid::over(&pieces),
            pieces,
            fills: paths.iter().map(|path| path.1).collect(),
            plan,
            inputs,
            constant_inputs,
            far_location,
            unit: shape.unit(),
        })
    }

    /// Where a point is. One with a NaN coordinate is treated as far from every path.
    #[inline]
    pub fn locate(&self, point: [f64; 2]) -> Location {
        let point = DVec2::from(point);
        self.grid
            .locate(point, |row| self.cast_ray(point, row))
            .unwrap_or(self.far_location)
    }

    /// Where each point is, worked out on rayon's threads.
    pub fn locate_all(&self, points: &[[f64; 2]]) -> Vec<Location> {
        points
            .par_iter()
            .with_min_len(4096)
            .map(|&point| self.locate(point))
            .collect()
    }

    /// Locates a point exactly, from the winding number of each path around it in a row of the
    /// grid.
    fn cast_ray(&self, point: DVec2, row: usize) -> Location {
        // The inputs that are set if outlines count as outside, and those that outlines add.
        let mut strictly = self.constant_inputs.clone();
        let mut touched = Vec::new();
        // Each ring's path, and its winding number unless the point is on it.
        let mut windings: Vec<(usize, Option<i32>)> = Vec::new();
        self.grid.for_each_ring_around(point, row, |path, pieces| {
            let crossing = |&index: &u32| {
                self.pieces
                    .crossing(&self.pieces.all[index as usize], point)
            };
            match pieces.iter().map(crossing).sum() {
                Some(0) => {}
                winding => windings.push((path, winding)),
            }
        });
        windings.sort_unstable();
        for rings in windings.chunk_by(|a, b| a.0 == b.0) {
            let path = rings[0].0;
            match Location::of(rings.iter().map(|ring| ring.1).sum(), self.fills[path]) {
                Location::Outside => {}
                Location::Inside => strictly.extend(&self.inputs[path]),
                Location::Boundary => touched.extend(&self.inputs[path]),
            }
        }
        let evaluate = |inputs: &mut Vec<u32>| {
            inputs.sort_unstable();
            self.plan.circuit.evaluate(inputs)
        };
        let inside = evaluate(&mut strictly);
        if !touched.is_empty() {
            touched.append(&mut strictly);
            if evaluate(&mut touched) != inside {
                return Location::Boundary;
            }
        }
        Location::off_boundary(inside)
    }
}
