//! What is taken out of each layer.

use super::bore::{Bore, Hole};
use super::slabs::Slabs;
use crate::error::Result;
use crate::mask::{Mask, Spill};

pub(crate) struct Carving {
    pub(super) slabs: Slabs,
    pub(super) cavity: Spill,
    /// In the slabs' coordinates.
    pub(super) bores: Vec<Bore>,
}

impl Carving {
    /// Takes a layer as the plate is seen from above.
    pub fn apply(&self, layer: u32, mut plate: Mask) -> Result<Mask> {
        let Slabs {
            voxel,
            resolution,
            rows,
            layers,
        } = self.slabs;
        let cavity = self.cavity.get((layer / layers) as usize)?;
        if !cavity.is_clear() {
            plate = plate.without(&cavity.with_rows_repeated(rows, resolution[1]));
        }
        let z = (f64::from(layer) + 0.5) * voxel.z;
        let passing = self
            .bores
            .iter()
            .filter(|bore| bore.span(2)[0] <= z && z <= bore.span(2)[1]);
        let sections = passing.map(|bore| bore.section(z, voxel, resolution));
        Ok(
            match sections.reduce(|all, own| all.combine(&own, u8::max)) {
                Some(holes) => plate.without(&holes),
                None => plate,
            },
        )
    }

    pub fn holes(&self) -> Vec<Hole> {
        let on_plate = |bore: &Bore| bore.mapped(|point| self.slabs.flipped(point)).to_hole();
        self.bores.iter().map(on_plate).collect()
    }
}
