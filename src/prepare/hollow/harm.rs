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

impl VoxelMap<'_> {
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
