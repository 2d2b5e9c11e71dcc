//! Whether a point of a print is resin, open air or sealed air, for routing drains.

use glam::DVec3;

use super::bore::Bore;
use super::slabs::SlabGrid;
use crate::engine::mask::{
    CellGrid, LayerRegions, Mask, OutletSurvey, SpaceLimits, SpilledMasks, VentSite,
};
use crate::util::error::Result;

/// The cache is emptied once its slabs have this many steps, which take about 25 MB.
const MOST_CACHED_STEPS: usize = 1 << 22;

/// What a cell holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Material {
    /// Air that is joined to the outside, by a way that resin can take, by the time that its layer
    /// is printed.
    OpenAir,
    Resin,
    /// Other air: that of the cavity, or of the model's own cavities and cups.
    SealedAir,
}

/// The greys that stand for resin and sealed air in a slab of materials.
const RESIN: u8 = 1;
const SEALED_AIR: u8 = 2;

fn material_of(grey: u8) -> Material {
    match grey {
        RESIN => Material::Resin,
        SEALED_AIR => Material::SealedAir,
        _ => Material::OpenAir,
    }
}

/// A print with some holes bored: the material of every cell, and where holes are still needed.
pub(super) struct BoredPrint {
    grid: SlabGrid,
    materials: SpilledMasks,
    /// As [`OutletSurvey::vent_sites`] gives them.
    pub sites: [Vec<VentSite>; 2],
}

impl BoredPrint {
    pub fn survey(
        grid: SlabGrid,
        resin: &SpilledMasks,
        bores: &[Bore],
        limits: [SpaceLimits; 2],
    ) -> Result<Self> {
        // With smaller cells a gap could pass here, and be too narrow for the print's own check.
        let cells = CellGrid::new(grid.voxel.into()).on_larger(grid.cell_size().into());
        let mut survey = OutletSurvey::starting_at(0, cells, limits);
        let mut materials = SpilledMasks::new(grid.empty_slab())?;
        // These slabs wait for the level of coarse cells that they belong to.
        let mut waiting = Vec::new();
        for index in 0..resin.len() {
            let mut slab = resin.get(index)?;
            if let Some(holes) = grid.section_of(bores.iter().copied(), index) {
                slab = slab.without(&holes);
            }
            let pooled = cells.pool(&(index as u32..index as u32 + 1), &slab);
            let is_top = index + 1 == resin.len();
            let level = survey.push(LayerRegions::of(&slab), pooled.as_ref(), is_top, None);
            waiting.push((
                slab,
                survey
                    .exact
                    .sealed()
                    .expect("it has just been given a layer"),
            ));
            let Some(coarse) = level.and_then(|_| survey.narrow.sealed()) else {
                continue;
            };
            // Coarse cells stop up to two short of a wall.
            let [columns, rows, _] = cells.sides();
            let behind_narrow_gaps = coarse
                .offset_by(2.0, [1.0; 2])
                .stretched([columns, rows], &grid.empty_slab());
            for (slab, sealed) in waiting.drain(..) {
                let sealed = sealed.combine(&behind_narrow_gaps, u8::max);
                materials.push(&slab.combine(&sealed, |lit, sealed| match (lit, sealed) {
                    (0, 0) => 0,
                    (0, _) => SEALED_AIR,
                    _ => RESIN,
                }))?;
            }
        }
        Ok(Self {
            grid,
            materials,
            sites: survey.vent_sites(),
        })
    }

    pub fn map(&self) -> VoxelMap<'_> {
        VoxelMap {
            grid: self.grid,
            cells_per_millimetre: self.grid.cell_size().recip(),
            materials: &self.materials,
            cache: vec![None; self.materials.len() + 1],
            cached_steps: 0,
        }
    }
}

/// Reads the materials of a [`BoredPrint`] through a cache.
pub(super) struct VoxelMap<'a> {
    pub grid: SlabGrid,
    cells_per_millimetre: DVec3,
    materials: &'a SpilledMasks,
    /// A place for each slab, and one for all the air above them.
    cache: Vec<Option<Mask>>,
    cached_steps: usize,
}

impl VoxelMap<'_> {
    fn slab(&mut self, index: usize) -> Result<&Mask> {
        let index = index.min(self.materials.len());
        if self.cache[index].is_none() {
            if self.cached_steps > MOST_CACHED_STEPS {
                self.cache.fill(None);
                self.cached_steps = 0;
            }
            let slab = self.materials.get(index)?;
            self.cached_steps += slab.step_count();
            self.cache[index] = Some(slab);
        }
        Ok(self.cache[index].as_ref().expect("it is cached just above"))
    }

    /// The cells of a slab that are resin and lie in a mask.
    pub fn resin_within(&mut self, index: usize, mask: &Mask) -> Result<Mask> {
        let slab = self.slab(index)?.on_rows_of(mask);
        Ok(slab.combine(mask, |grey, within| if grey == RESIN { within } else { 0 }))
    }

    /// The material at a point. All is open air beyond the print's box, and under the plate.
    pub fn at(&mut self, point: DVec3) -> Result<Material> {
        let cell = point * self.cells_per_millimetre;
        if cell.min_element() < 0.0 {
            return Ok(Material::OpenAir);
        }
        Ok(material_of(
            self.slab(cell.z as usize)?
                .get(cell.x as u32, cell.y as u32),
        ))
    }

    /// The nearest point of any cell above the plate whose material is wanted.
    pub fn nearest(
        &mut self,
        point: DVec3,
        wants: impl Fn(Material) -> bool,
    ) -> Result<Option<DVec3>> {
        let cell = self.grid.cell_size();
        let rows = self.grid.empty_slab().height();
        let clamped = |axis: usize, start: u32, end: u32| {
            point[axis].clamp(f64::from(start) * cell[axis], f64::from(end) * cell[axis])
        };
        let gap = |axis: usize, index: u32| (clamped(axis, index, index + 1) - point[axis]).abs();
        let mut order: Vec<u32> = (0..=self.materials.len() as u32).collect();
        order.sort_by(|&a, &b| gap(2, a).total_cmp(&gap(2, b)));
        let mut nearest = None;
        let mut least = f64::INFINITY;
        for index in order {
            if gap(2, index) >= least {
                break;
            }
            let slab = self.slab(index as usize)?;
            for y in 0..rows {
                if gap(1, y) >= least {
                    continue;
                }
                for run in slab
                    .row(y)
                    .runs()
                    .filter(|run| wants(material_of(run.value)))
                {
                    let found = DVec3::new(
                        clamped(0, run.start, run.start + run.length),
                        clamped(1, y, y + 1),
                        clamped(2, index, index + 1),
                    );
                    if found.distance(point) < least {
                        nearest = Some(found);
                        least = found.distance(point);
                    }
                }
            }
        }
        Ok(nearest)
    }
}
