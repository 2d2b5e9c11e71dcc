//! About how much work a view of a drawing is, found without expanding it.

use std::convert::Infallible;

use crate::engine::drawing::{Cell, Content, Frame, Load};
use crate::engine::geometry::{Bounds, Sight};
use crate::util::error::Result;
use crate::util::limits;

/// Of an array that is partly in view, no more copies than this are looked into.
pub(super) const FEW_COPIES: f64 = 16.0;
/// After this many items, a cell is taken to be filled evenly.
pub(super) const MOST_STEPS: u32 = 1 << 18;

/// A part of the view's shorter side.
const OVERHANG: f64 = 0.05;

#[derive(Default)]
pub(crate) struct Work {
    vertices: f64,
    /// How often outlines cross the middle of a row of pixels.
    crossings: f64,
    /// The largest of the [`Load`]s'.
    pile: f64,
    steps: u32,
}

impl Work {
    /// `view` is in pixels.
    pub fn of(cell: &Cell, frame: &Frame, view: Bounds) -> Self {
        let mut work = Self::default();
        work.add_cell(cell, frame, &Sight::of_all(view));
        work
    }

    /// Refuses what would take days. `aa` is the rows of samples in a pixel.
    pub fn check(&self, aa: u32) -> Result<()> {
        let advice = "in view, with every cell expanded; choose a smaller `--bounds` or `--window`";
        let crossings = self.crossings * f64::from(aa);
        limits::check(
            self.vertices as u64,
            limits::PLACED_VERTICES,
            &format!("vertices {advice}"),
        )?;
        limits::check(
            crossings as u64,
            limits::CROSSINGS,
            &format!("crossings of rows {advice}"),
        )?;
        limits::check(
            self.pile as u64,
            limits::VERTICES,
            "vertices that lie over each other; check the steps of the source's repeats",
        )
    }

    /// How many bands it is best done in. Each finds and snaps its shapes again, so they are as few
    /// as memory allows, once there are enough to keep some threads busy.
    pub fn bands(&self, aa: u32) -> f64 {
        const MOST_CROSSINGS: f64 = (1 << 20) as f64;
        const MOST_VERTICES: f64 = (1 << 16) as f64;
        const FEWEST_CROSSINGS: f64 = (1 << 15) as f64;
        const ENOUGH: f64 = 32.0;
        let crossings = self.crossings * f64::from(aa);
        let for_memory = (crossings / MOST_CROSSINGS).max(self.vertices / MOST_VERTICES);
        for_memory.max((crossings / FEWEST_CROSSINGS).min(ENOUGH))
    }

    /// The same where each crossing becomes an edge of its own, so that few bands need halving.
    pub fn bands_of_spans(&self) -> f64 {
        const MOST_CROSSINGS: f64 = (1 << 16) as f64;
        self.bands(1).max(self.crossings / MOST_CROSSINGS)
    }

    fn add_cell(&mut self, cell: &Cell, frame: &Frame, sight: &Sight) {
        let reach = frame.reach(cell.bounds);
        // A cell that is too light to pass a limit need not be looked into for what overhangs.
        let overhang = match cell.load.vertices <= limits::VERTICES {
            true => OVERHANG * sight.bounds.size().min_element(),
            false => 0.0,
        };
        if self.steps > MOST_STEPS || sight.bounds.grown(1.0 + overhang).covers(reach) {
            return self.add(cell.load, 1.0, reach, frame, sight);
        }
        let sees = |bounds| sight.sees(frame.reach(bounds));
        let Ok(()) = cell.search(sees, |_, content| {
            self.steps = self.steps.saturating_add(1);
            let Content::Placed(placed) = content else {
                if sees(content.bounds()) {
                    self.add(
                        content.load(),
                        1.0,
                        frame.reach(content.bounds()),
                        frame,
                        sight,
                    );
                }
                return Ok::<(), Infallible>(());
            };
            let (cell, copies) = &**placed;
            let count = frame.count_copies(cell, copies, sight);
            if count > FEW_COPIES {
                let first = frame.enter(cell, copies);
                self.pile = self.pile.max(content.load().pile);
                self.add(cell.load, count, first.reach(cell.bounds), &first, sight);
                return Ok(());
            }
            frame.for_each_copy(cell, copies, sight, |frame| {
                self.add_cell(cell, frame, sight);
                Ok(())
            })
        });
    }

    /// Counts as much of each copy as could fit the view.
    fn add(&mut self, load: Load, copies: f64, reach: Bounds, frame: &Frame, sight: &Sight) {
        if load.vertices == 0 {
            return;
        }
        let fitting = (sight.bounds.size() / reach.size()).min(glam::DVec2::ONE);
        let share = copies * fitting.element_product();
        self.pile = self.pile.max(load.pile);
        self.vertices += share * load.vertices as f64;
        self.crossings += share * (frame.to_pixels().abs() * load.travel).y;
    }
}
