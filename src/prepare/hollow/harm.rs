//! Whether a hole would part anything: cut a stem, or take the tip off a support.
//!
//! The resin around a hole is labelled before and after boring. A hole through a wall leaves the
//! wall in one piece, as a ring. One that parts something leaves more pieces than it found.

use super::bore::Bore;
use super::voxel_map::VoxelMap;
use crate::engine::mask::ConnectedComponents;
use crate::util::error::Result;

/// The resin is looked at to this many millimetres around a hole.
const SURROUNDINGS: f64 = 0.6;
/// A smaller piece, in cubic millimetres, is where the surroundings graze a surface. The thinnest
/// support has twice as much there.
const LEAST_PIECE: f64 = 0.02;
/// What is left of a stem beside a hole counts if it reaches no farther than this, in millimetres.
const STEM_REACH: f64 = 1.2;
/// The most that a hole is widened by for the size of the cells, in millimetres.
const MOST_MARGIN: f64 = 0.25;

impl VoxelMap<'_> {
    /// Whether a hole does harm. A cell is resin if any of it is, so a hole that leaves one cell of
    /// a stem may leave none of its pixels, and is tried a little wider as well.
    pub fn is_harmed_by(&mut self, bore: Bore) -> Result<bool> {
        let margin = self.grid.cell_size().length().min(MOST_MARGIN);
        Ok(self.is_parted_by(bore.widened(margin))? || self.is_parted_by(bore)?)
    }

    /// Whether a hole takes over half of a stem's section in some slab. The cap of a dome is such a
    /// section too, but a wider hole parts nothing there.
    pub fn is_weakened_by(&mut self, bore: Bore) -> Result<bool> {
        let grid = self.grid;
        let [first, last] = bore.span(2).map(|z| (z / grid.cell_size().z) as usize);
        for slab in first..=last {
            let [hole, around, wider] = [0.0, STEM_REACH, STEM_REACH + SURROUNDINGS]
                .map(|by| grid.section_of([bore.widened(by)].into_iter(), slab));
            let (Some(hole), Some(around), Some(wider)) = (hole, around, wider) else {
                continue;
            };
            let resin = self.resin_within(slab, &wider)?;
            let stems = resin.parts_clear_of(&resin.without(&around));
            let stems = stems.parts_that_hold(&hole);
            if stems.without(&hole).area() < 0.5 * stems.area() {
                return self.is_parted_by(bore.widened(STEM_REACH));
            }
        }
        Ok(false)
    }

    /// Whether boring a hole leaves any piece of the resin around it in several.
    pub fn is_parted_by(&mut self, bore: Bore) -> Result<bool> {
        let grid = self.grid;
        let around = Bore {
            overshoot: bore.overshoot + SURROUNDINGS,
            ..bore.widened(SURROUNDINGS)
        };
        let [first, last] = around.span(2).map(|z| (z / grid.cell_size().z) as usize);
        let [top, bottom] = around.span(1).map(|y| (y / grid.cell_size().y) as u32);
        let (mut before, mut after) = (
            ConnectedComponents::default(),
            ConnectedComponents::default(),
        );
        let section = |bore: Bore, slab| {
            grid.section_of([bore].into_iter(), slab)
                .unwrap_or_else(|| grid.empty_slab())
        };
        for slab in first..=last {
            let resin = self.resin_within(slab, &section(around, slab))?;
            let left = resin.without(&section(bore, slab));
            // Labelling costs time for each row of a mask, lit or not.
            let [resin, left] = [resin, left].map(|mask| mask.rows_between(top..bottom + 1));
            before.push(&resin, &left);
            after.push(&left, &left);
        }
        let least_cells = LEAST_PIECE / grid.cell_size().element_product();
        let is_piece = |cells: u64, is_left: bool| is_left && cells as f64 >= least_cells;
        Ok(after.count(is_piece) > before.count(is_piece))
    }
}
