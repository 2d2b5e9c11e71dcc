//! About how much work a view of a drawing is, found without expanding it.

use std::convert::Infallible;

use crate::engine::drawing::{Cell, CellTransform, Content, FlatSize};
use crate::engine::geometry::{Bounds, Viewport};
use crate::util::advice::OptionName;
use crate::util::error::Result;
use crate::util::limits;
use crate::util::message::message;

/// An array with more copies than this in view is estimated from its first, not copy by copy.
pub(super) const MOST_VISITED_COPIES: f64 = 16.0;
/// After this many items, a cell is taken to be filled evenly.
pub(super) const MOST_STEPS: u32 = 1 << 18;

/// An arc that travels n pixels is flattened to about this many chords times the root of n.
const CHORDS_PER_ROOT_PIXEL: f64 = 12.0;
/// A larger curve is mostly out of any one band, where it is not flattened.
const MOST_CHORDS_COUNTED: f64 = 500.0;

/// How far a cell may overhang the view and still be counted whole, as a fraction of the view's
/// shorter side.
const OVERHANG_FRACTION: f64 = 0.05;

/// The estimated vertices and crossings in a view, which set its bands and are checked against
/// limits.
#[derive(Default)]
pub(crate) struct WorkEstimate {
    vertices: f64,
    /// How often outlines cross the middle of a row of pixels.
    crossings: f64,
    /// The largest `overlapping_vertices` of any [`FlatSize`] in view.
    overlapping_vertices: f64,
    steps: u32,
}

impl WorkEstimate {
    /// Estimates the work in `view`, which is in pixels.
    pub fn of(cell: &Cell, transform: &CellTransform, view: Bounds) -> Self {
        let mut work = Self::default();
        work.add_cell(cell, transform, &Viewport::continuous(view));
        work
    }

    /// Refuses what would take days. `aa` is the rows of samples in a pixel.
    pub fn check(&self, aa: u32) -> Result<()> {
        let advice = message!(
            "in view, with every cell expanded; choose a smaller {} or {}",
            OptionName::Bounds,
            OptionName::Window
        );
        let crossings = self.crossings * f64::from(aa);
        limits::check(
            self.vertices as u64,
            limits::PLACED_VERTICES,
            message!("vertices {}", &advice),
        )?;
        limits::check(
            crossings as u64,
            limits::CROSSINGS,
            message!("crossings of rows {}", advice),
        )?;
        limits::check(
            self.overlapping_vertices as u64,
            limits::VERTICES,
            "vertices that lie over each other; check the steps of the source's repeats",
        )
    }

    /// The vertices, and the crossings of rows when a pixel has `rows_per_pixel` of those.
    pub fn total(&self, rows_per_pixel: u32) -> f64 {
        self.crossings * f64::from(rows_per_pixel) + self.vertices
    }

    /// The best number of bands. Each finds and snaps its shapes again, so they are as few as
    /// memory allows, once there are enough to keep some threads busy.
    pub fn bands(&self, aa: u32) -> f64 {
        const MOST_CROSSINGS: f64 = (1 << 20) as f64;
        const MOST_VERTICES: f64 = (1 << 16) as f64;
        const FEWEST_CROSSINGS: f64 = (1 << 15) as f64;
        const ENOUGH_BANDS: f64 = 32.0;
        let crossings = self.crossings * f64::from(aa);
        let for_memory = (crossings / MOST_CROSSINGS).max(self.vertices / MOST_VERTICES);
        for_memory.max((crossings / FEWEST_CROSSINGS).min(ENOUGH_BANDS))
    }

    /// The number of bands under a pixel rule, where each crossing becomes an edge of its own.
    /// There are enough that few bands need halving.
    pub fn bands_of_spans(&self) -> f64 {
        const MOST_CROSSINGS: f64 = (1 << 16) as f64;
        self.bands(1).max(self.crossings / MOST_CROSSINGS)
    }

    fn add_cell(&mut self, cell: &Cell, transform: &CellTransform, viewport: &Viewport) {
        let reach = transform.reach(cell.bounds);
        // A cell with too few vertices to exceed the limit is counted whole even if it overhangs a
        // little.
        let overhang = match cell.flat_size.vertices <= limits::VERTICES {
            true => OVERHANG_FRACTION * viewport.bounds.size().min_element(),
            false => 0.0,
        };
        if self.steps > MOST_STEPS || viewport.bounds.grown(1.0 + overhang).covers(reach) {
            return self.add(cell.flat_size, 1.0, reach, transform, viewport);
        }
        let holds_sample = |bounds| viewport.holds_sample(transform.reach(bounds));
        let Ok(()) = cell.search(holds_sample, |_, content| {
            self.steps = self.steps.saturating_add(1);
            let Content::Placed(placed) = content else {
                if holds_sample(content.bounds()) {
                    self.add(
                        content.flat_size(),
                        1.0,
                        transform.reach(content.bounds()),
                        transform,
                        viewport,
                    );
                }
                return Ok::<(), Infallible>(());
            };
            let (cell, copies) = &**placed;
            let count = transform.count_copies(cell, copies, viewport);
            if count > MOST_VISITED_COPIES {
                let first = transform.enter(cell, copies);
                self.note_overlap(content.flat_size(), transform);
                self.add(
                    cell.flat_size,
                    count,
                    first.reach(cell.bounds),
                    &first,
                    viewport,
                );
                return Ok(());
            }
            transform.for_each_copy(cell, copies, viewport, |transform| {
                self.add_cell(cell, transform, viewport);
                Ok(())
            })
        });
    }

    /// Notes the vertices that lie over each other, with about as many for each curve as flattening
    /// will give it.
    fn note_overlap(&mut self, flat_size: FlatSize, transform: &CellTransform) {
        let travel = (transform.to_pixels().abs() * flat_size.travel).element_sum();
        let vertices = flat_size.vertices.max(1) as f64;
        let curves = flat_size.curves as f64;
        let chords =
            (CHORDS_PER_ROOT_PIXEL * (curves * travel).sqrt()).min(MOST_CHORDS_COUNTED * curves);
        let flattened = flat_size.overlapping_vertices * (1.0 + chords / vertices);
        self.overlapping_vertices = self.overlapping_vertices.max(flattened);
    }

    /// Counts as much of each copy as could fit the view.
    fn add(
        &mut self,
        flat_size: FlatSize,
        copies: f64,
        reach: Bounds,
        transform: &CellTransform,
        viewport: &Viewport,
    ) {
        if flat_size.vertices == 0 {
            return;
        }
        let fitting = (viewport.bounds.size() / reach.size()).min(glam::DVec2::ONE);
        let share = copies * fitting.element_product();
        self.note_overlap(flat_size, transform);
        self.vertices += share * flat_size.vertices as f64;
        self.crossings += share * (transform.to_pixels().abs() * flat_size.travel).y;
    }
}
