//! The second pass: taking the cavity and the holes out of each layer.

use super::bore::{Bore, Hole};
use super::slabs::SlabGrid;
use crate::engine::mask::{Mask, SpilledMasks};
use crate::util::error::Result;

/// A slanted hole leaves a feather edge, which breaks into fragments that would cure loose. A
/// region that lies wholly within this many millimetres of a routed hole is removed too.
const FRAGMENT_REACH: f64 = 0.15;

/// The cavity and the holes of a whole print.
pub(crate) struct HollowingPlan {
    pub(super) grid: SlabGrid,
    /// The voids that are filled.
    pub(super) bubbles: SpilledMasks,
    pub(super) cavity: SpilledMasks,
    /// The holes, in the grid's coordinates.
    pub(super) bores: Vec<Bore>,
}

impl HollowingPlan {
    /// Fills the bubbles of a layer, which is given as the plate is seen from above.
    pub fn fill_bubbles(&self, layer: u32, plate: Mask) -> Result<Mask> {
        let SlabGrid {
            resolution,
            rows_per_cell,
            layers_per_slab,
            ..
        } = self.grid;
        let bubbles = self.bubbles.get((layer / layers_per_slab) as usize)?;
        Ok(match bubbles.is_clear() {
            true => plate,
            false => plate.combine(
                &bubbles.with_rows_repeated(rows_per_cell, resolution[1]),
                u8::max,
            ),
        })
    }

    /// Removes the cavity and the holes from a layer whose bubbles are filled.
    pub fn apply(&self, layer: u32, mut plate: Mask) -> Result<Mask> {
        let SlabGrid {
            voxel,
            resolution,
            rows_per_cell,
            layers_per_slab,
        } = self.grid;
        let cavity = self.cavity.get((layer / layers_per_slab) as usize)?;
        if !cavity.is_clear() {
            plate = plate.without(&cavity.with_rows_repeated(rows_per_cell, resolution[1]));
        }
        let z = (f64::from(layer) + 0.5) * voxel.z;
        let bores = self.bores.iter().copied();
        if let Some(holes) = Bore::sections(bores.clone(), z, voxel, resolution) {
            plate = plate.without(&holes);
        }
        let routed = bores.filter(|bore| bore.has_round_ends && bore.reaches(z));
        let widened = routed.map(|bore| bore.widened(FRAGMENT_REACH));
        if let Some(rims) = Bore::sections(widened, z, voxel, resolution) {
            let fragments = plate.parts_clear_of(&plate.without(&rims));
            plate = plate.without(&fragments);
        }
        Ok(plate)
    }

    /// The holes in the plate's coordinates, for the summary.
    pub fn holes(&self) -> Vec<Hole> {
        let on_plate = |bore: &Bore| bore.mapped(|point| self.grid.flip_y(point)).to_hole();
        self.bores.iter().map(on_plate).collect()
    }
}
