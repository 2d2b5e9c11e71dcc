//! The coarse grid that hollowing works on. A cell pools a few rows of a few layers, and a slab is
//! one level of cells, kept as a mask.

use glam::DVec3;

use crate::engine::mask::{Mask, SpilledMasks};
use crate::util::error::Result;

/// How many millimetres apart the first and the last row of a cell may be, and its first and last
/// layer. A wall can be too thick by twice their diagonal, which is 0.19 mm.
const MOST_ROW_SPREAD: f64 = 0.075;
const MOST_LAYER_SPREAD: f64 = 0.06;
/// A relative tolerance, so that rounding does not thin a wall of a whole number of voxels.
const ROUNDING: f64 = 1e-9;

/// The sizes of the grid. Its points are in millimetres along the columns, down the rows and up the
/// layers.
#[derive(Clone, Copy, Debug)]
pub(super) struct SlabGrid {
    /// A pixel's sides and a layer's height.
    pub voxel: DVec3,
    pub resolution: [u32; 2],
    pub rows_per_cell: u32,
    pub layers_per_slab: u32,
}

impl SlabGrid {
    pub fn new(voxel: [f64; 3], resolution: [u32; 2]) -> Self {
        let within = |spread: f64, side: f64| ((spread / side) as u32 + 1).min(u16::MAX.into());
        Self {
            voxel: voxel.into(),
            resolution,
            rows_per_cell: within(MOST_ROW_SPREAD, voxel[1]),
            layers_per_slab: within(MOST_LAYER_SPREAD, voxel[2]),
        }
    }

    pub fn cell_size(&self) -> DVec3 {
        self.voxel * DVec3::new(1.0, self.rows_per_cell.into(), self.layers_per_slab.into())
    }

    pub fn empty_slab(&self) -> Mask {
        Mask::clear(
            self.resolution[0],
            self.resolution[1].div_ceil(self.rows_per_cell),
        )
    }

    pub fn full_slab(&self) -> Mask {
        self.empty_slab().inverted()
    }

    /// Maps a point from the plate's coordinates to the grid's, or back.
    pub fn flip_y(&self, point: DVec3) -> DVec3 {
        point.with_y(f64::from(self.resolution[1]) * self.voxel.y - point.y)
    }

    /// The least distance between the voxels of two cells that are `cells` apart along an axis.
    fn gap(&self, axis: usize, cells: u32) -> f64 {
        let voxels = [1, self.rows_per_cell, self.layers_per_slab][axis];
        f64::from((cells * voxels + 1).saturating_sub(voxels)) * self.voxel[axis]
    }

    /// A ball as a structuring element for erosion, from its middle slab outwards. Each slab lists
    /// how far the ball reaches sideways in each row.
    pub fn ball(&self, radius: f64) -> Vec<Vec<f32>> {
        let square = (radius * (1.0 + ROUNDING)).powi(2);
        let left_after = |square: f64, axis: usize| {
            (0..)
                .map(move |cells| square - self.gap(axis, cells).powi(2))
                .take_while(|&left| left >= 0.0)
        };
        let disc = |square: f64| {
            let half =
                left_after(square, 1).map(|left| (left.sqrt() / self.voxel.x).floor() as f32);
            Mask::whole_disc(&Vec::from_iter(half))
        };
        left_after(square, 2).map(disc).collect()
    }
}

/// Joins the layers of each slab as they come, and keeps the slabs in a temporary file.
pub(super) struct SlabBuilder {
    layers_per_slab: u32,
    /// Joins the greys of a cell's voxels.
    merge: fn(u8, u8) -> u8,
    taken: u32,
    slab: Option<Mask>,
    slabs: SpilledMasks,
}

impl SlabBuilder {
    pub fn new(grid: &SlabGrid, merge: fn(u8, u8) -> u8) -> Result<Self> {
        Ok(Self {
            layers_per_slab: grid.layers_per_slab,
            merge,
            taken: 0,
            slab: None,
            slabs: SpilledMasks::new(grid.empty_slab())?,
        })
    }

    /// Takes a layer whose rows are pooled.
    pub fn push(&mut self, layer: &Mask) -> Result<()> {
        self.slab = Some(match self.slab.take() {
            Some(slab) if slab != *layer => slab.combine(layer, self.merge),
            same => same.unwrap_or_else(|| layer.clone()),
        });
        self.taken += 1;
        let slab = self
            .slab
            .take_if(|_| self.taken.is_multiple_of(self.layers_per_slab));
        slab.map_or(Ok(()), |slab| self.slabs.push(&slab))
    }

    /// The slabs. All is air above the last layer.
    pub fn finish(mut self) -> Result<SpilledMasks> {
        while let Some(slab) = &self.slab {
            self.push(&Mask::clear(slab.width(), slab.height()))?;
        }
        Ok(self.slabs)
    }
}
