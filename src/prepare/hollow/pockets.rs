//! Leaving solid the pockets that are too small to drain.

use super::erosion::Erosion;
use super::slabs::SlabGrid;
use crate::engine::mask::{ConnectedComponents, Mask, SpilledMasks};
use crate::util::error::Result;

/// Resin does not run out of a pocket that has no room for a ball of this radius, in millimetres.
const LEAST_POCKET_RADIUS: f64 = 0.5;

/// Calls `visit` with each slab of a cavity, without the pockets that are smaller than
/// `least_volume` or too narrow to drain.
pub(super) fn for_each_drainable(
    cavity: &SpilledMasks,
    grid: &SlabGrid,
    least_volume: f64,
    mut visit: impl FnMut(Mask) -> Result<()>,
) -> Result<()> {
    let mut erosion = Erosion::new(grid.ball(LEAST_POCKET_RADIUS), grid.empty_slab());
    let mut parts = ConnectedComponents::default();
    let mut labelled = 0;
    for index in 0..=cavity.len() {
        let cores = if index < cavity.len() {
            erosion.push(cavity.get(index)?)
        } else {
            erosion.finish()
        };
        for core in cores {
            parts.push(&cavity.get(labelled)?, &core);
            labelled += 1;
        }
    }
    let least_cells = least_volume / grid.cell_size().element_product();
    let (mut sieve, _) =
        parts.into_filter(|cells, has_room| has_room && cells as f64 >= least_cells);
    (0..cavity.len()).try_for_each(|index| visit(sieve.next(cavity.get(index)?)))
}
