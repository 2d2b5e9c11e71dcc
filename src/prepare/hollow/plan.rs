//! What is taken out of each layer.

use super::bore::{Bore, Hole};
use super::slabs::SlabGrid;
use crate::engine::mask::{Mask, SpilledMasks};
use crate::util::error::Result;

/// In millimetres. A slanted hole leaves a feather edge, which breaks into crumbs that would cure
/// loose. A region that lies wholly this near one of our holes is taken too.
const FRAGMENT_REACH: f64 = 0.15;

pub(crate) struct HollowingPlan {
    pub(super) grid: SlabGrid,
    pub(super) cavity: SpilledMasks,
    /// In the slabs' coordinates.
    pub(super) bores: Vec<Bore>,
}

impl HollowingPlan {
    /// Takes a layer as the plate is seen from above.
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
        let passing = self
            .bores
            .iter()
            .filter(|bore| bore.span(2)[0] <= z && z <= bore.span(2)[1]);
        let union = |bores: &mut dyn Iterator<Item = Bore>| {
            let sections = bores.map(|bore| bore.section(z, voxel, resolution));
            sections.reduce(|all, own| all.combine(&own, u8::max))
        };
        if let Some(holes) = union(&mut passing.clone().copied()) {
            plate = plate.without(&holes);
        }
        let widened = |bore: &Bore| Bore {
            radius: bore.radius + FRAGMENT_REACH,
            ..*bore
        };
        if let Some(rims) = union(&mut passing.filter(|bore| bore.has_round_ends).map(widened)) {
            let fragments = plate.parts_clear_of(&plate.without(&rims));
            plate = plate.without(&fragments);
        }
        Ok(plate)
    }

    pub fn holes(&self) -> Vec<Hole> {
        let on_plate = |bore: &Bore| bore.mapped(|point| self.grid.flip_y(point)).to_hole();
        self.bores.iter().map(on_plate).collect()
    }
}
