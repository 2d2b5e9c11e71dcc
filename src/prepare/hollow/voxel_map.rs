//! Whether a point of a print is resin, open air or sealed air, for routing drains.

use std::collections::HashMap;
use std::rc::Rc;

use glam::DVec3;

use super::slabs::SlabGrid;
use crate::engine::mask::{Mask, SpilledMasks};
use crate::util::error::Result;

/// The cache is emptied once its slabs have this many steps, which take about 50 MB.
const MOST_CACHED_STEPS: usize = 1 << 23;

/// What a cell holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Material {
    /// Air that is joined to the outside by the time that its layer is printed.
    OpenAir,
    Resin,
    /// Other air: that of the cavity, or of the model's own cavities and cups.
    SealedAir,
}

/// The greys that stand for resin and sealed air in a cached slab.
const RESIN: u8 = 1;
const SEALED_AIR: u8 = 2;

/// The material of every cell, read from the spilled slabs through a cache.
pub(super) struct VoxelMap<'a> {
    pub grid: SlabGrid,
    /// The cells with no open air, those with only the model's sealed air, and the cavity.
    stacks: [&'a SpilledMasks; 3],
    cache: HashMap<usize, Rc<Mask>>,
    cached_steps: usize,
}

fn material_of(grey: u8) -> Material {
    match grey {
        RESIN => Material::Resin,
        SEALED_AIR => Material::SealedAir,
        _ => Material::OpenAir,
    }
}

impl<'a> VoxelMap<'a> {
    pub fn new(
        grid: SlabGrid,
        closed: &'a SpilledMasks,
        sealed: &'a SpilledMasks,
        cavity: &'a SpilledMasks,
    ) -> Self {
        Self {
            grid,
            stacks: [closed, sealed, cavity],
            cache: HashMap::new(),
            cached_steps: 0,
        }
    }

    fn slab(&mut self, index: usize) -> Result<Rc<Mask>> {
        if let Some(slab) = self.cache.get(&index) {
            return Ok(slab.clone());
        }
        let [closed, sealed, cavity] = self.stacks.map(|stack| stack.get(index));
        let air = sealed?.combine(&cavity?, u8::max);
        let slab = closed?.combine(&air, |closed, air| {
            if air > 0 {
                SEALED_AIR
            } else {
                closed.min(RESIN)
            }
        });
        self.cached_steps += slab.step_count();
        if self.cached_steps > MOST_CACHED_STEPS {
            self.cache.clear();
            self.cached_steps = slab.step_count();
        }
        Ok(self.cache.entry(index).or_insert(slab.into()).clone())
    }

    /// The material at a point. All is open air beyond the print's box, and under the plate.
    pub fn at(&mut self, point: DVec3) -> Result<Material> {
        let cell = point / self.grid.cell_size();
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
        let mut order: Vec<u32> = (0..=self.stacks[0].len() as u32).collect();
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
