//! Filling the model's own voids that are too small to drain. Hollowing would put a wall around
//! each, and a drain would take far more than it lets out.

use super::slabs::SlabGrid;
use crate::engine::mask::{ConnectedComponents, SpilledMasks};
use crate::util::error::Result;

/// The closed voids in a stack of slabs that are under some volume.
pub(super) struct Bubbles {
    pub slabs: SpilledMasks,
    pub count: usize,
    /// Whether there are larger closed voids too.
    pub has_larger: bool,
}

impl Bubbles {
    pub fn none(grid: &SlabGrid) -> Result<Self> {
        Ok(Self {
            slabs: SpilledMasks::new(grid.empty_slab())?,
            count: 0,
            has_larger: false,
        })
    }
}

/// The voids under `largest_volume`. `solid` has the cells that are wholly lit, so the voids take
/// in the greys around them.
pub(super) fn find(solid: &SpilledMasks, grid: &SlabGrid, largest_volume: f64) -> Result<Bubbles> {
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
    let mut has_larger = false;
    let (mut filter, count) = parts.into_filter(|cells, is_outside| {
        let is_small = (cells as f64) < most_cells;
        has_larger |= !(is_outside || is_small);
        is_small && !is_outside
    });
    let mut bubbles = SpilledMasks::new(grid.empty_slab())?;
    if count > 0 {
        (0..solid.len()).try_for_each(|index| bubbles.push(&filter.next(air(index)?)))?;
    }
    Ok(Bubbles {
        slabs: bubbles,
        count,
        has_larger,
    })
}
