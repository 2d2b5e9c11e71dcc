//! Filling the model's own voids that are too small to drain. Hollowing would put a wall around
//! each, and a drain would take far more than it lets out.

use super::slabs::SlabGrid;
use crate::engine::mask::{ConnectedComponents, SpilledMasks};
use crate::util::error::Result;

/// The slabs of the voids under `largest_volume`, and their number. `solid` has the cells that are
/// wholly lit, so the voids take in the greys around them.
pub(super) fn find(
    solid: &SpilledMasks,
    grid: &SlabGrid,
    largest_volume: f64,
) -> Result<(SpilledMasks, usize)> {
    let everywhere = grid.full_slab();
    let frame = everywhere.without(&everywhere.offset_by(-1.0, [1.0; 2]));
    let air = |index| solid.get(index).map(|slab| slab.inverted());
    let mut parts = ConnectedComponents::default();
    for index in 0..solid.len() {
        let is_end = index == 0 || index + 1 == solid.len();
        // Air at the plate, at the top or at the plate's edge is outside.
        parts.push(&air(index)?, if is_end { &everywhere } else { &frame });
    }
    let most_cells = largest_volume / grid.cell_size().element_product();
    let (mut sieve, count) =
        parts.into_filter(|cells, is_outside| !is_outside && (cells as f64) < most_cells);
    let mut bubbles = SpilledMasks::new(grid.empty_slab())?;
    if count > 0 {
        (0..solid.len()).try_for_each(|index| bubbles.push(&sieve.next(air(index)?)))?;
    }
    Ok((bubbles, count))
}
