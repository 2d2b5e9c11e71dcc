//! The first pass: from a print's layers to its cavity and its drain holes.

use std::f64::consts::PI;
use std::ops::Range;

use glam::DVec2;

use super::bubbles::Bubbles;
use super::drains::DrainPlanner;
use super::erosion::Erosion;
use super::plan::HollowingPlan;
use super::request::{Drain, HollowingRequest};
use super::slabs::{SlabBuilder, SlabGrid};
use super::{bubbles, pockets};
use crate::engine::geometry::Bounds;
use crate::engine::mask::{Mask, SpilledMasks};
use crate::util::error::{Result, counted};
use crate::util::finding::{Code, Finding};

/// No larger void is filled, however wide the drains are: a ball of 3 mm, in cubic millimetres.
const LARGEST_BUBBLE: f64 = 14.137;

/// What the planner needs of a layer. It can be made on any thread.
pub(crate) struct LayerSample {
    /// The cells that are wholly lit.
    solid: Mask,
    /// The cells with any light, if drains are to be routed.
    lit: Option<Mask>,
}

/// Takes a print's layers in order, and makes its [`HollowingPlan`].
pub(crate) struct HollowingPlanner<'a> {
    request: &'a HollowingRequest,
    grid: SlabGrid,
    solid: SlabBuilder,
    lit: SlabBuilder,
}

impl HollowingRequest {
    /// Starts the first pass. Returns the planner, and a function that makes its sample of a layer,
    /// which is given as the plate is seen from above.
    pub fn plan(
        &self,
        voxel: [f64; 3],
        resolution: [u32; 2],
    ) -> Result<(HollowingPlanner<'_>, impl Fn(&Mask) -> LayerSample + Sync)> {
        let grid = SlabGrid::new(voxel, resolution);
        let routes = !self.drains.is_empty();
        let planner = HollowingPlanner {
            request: self,
            grid,
            solid: SlabBuilder::new(&grid, u8::min)?,
            lit: SlabBuilder::new(&grid, u8::max)?,
        };
        let sample = move |layer: &Mask| LayerSample {
            solid: layer
                .thresholded(u8::MAX)
                .pooled_rows(grid.rows_per_cell, u8::min),
            lit: routes.then(|| {
                layer
                    .thresholded(1)
                    .pooled_rows(grid.rows_per_cell, u8::max)
            }),
        };
        Ok((planner, sample))
    }
}

/// A slab that is lit in the cells of some boxes on the plate.
fn cells_of(zones: &[Bounds], grid: &SlabGrid) -> Mask {
    let cells = |zone: &Bounds| {
        let cell_of = |corner: DVec2| {
            (grid.flip_y(corner.extend(0.0)) / grid.cell_size())
                .to_array()
                .map(|along| along as u32)
        };
        let [left, bottom, _] = cell_of(zone.min);
        let [right, top, _] = cell_of(zone.max);
        let mut mask = grid.empty_slab();
        for y in top..mask.height().min(bottom + 1) {
            mask.step_to(left, u8::MAX);
            mask.step_to(right.saturating_add(1), 0);
            mask.end_row(y);
        }
        mask
    };
    zones.iter().fold(grid.empty_slab(), |all, zone| {
        all.combine(&cells(zone), u8::max)
    })
}

impl HollowingPlanner<'_> {
    /// Takes the next layers up, which are all the same.
    pub fn push(&mut self, layers: Range<u32>, sample: &LayerSample) -> Result<()> {
        for _ in layers {
            self.solid.push(&sample.solid)?;
            sample.lit.iter().try_for_each(|lit| self.lit.push(lit))?;
        }
        Ok(())
    }

    /// Fills the bubbles, settles the cavity, and routes the drains.
    pub fn finish(self, findings: &mut Vec<Finding>) -> Result<HollowingPlan> {
        let Self {
            request,
            grid,
            solid,
            lit,
        } = self;
        let solid = solid.finish()?;
        // A pocket that is smaller than the hole to it is not worth one.
        let drain_ball = PI / 6.0 * request.drain_diameter.powi(3);
        let largest_bubble = drain_ball.min(LARGEST_BUBBLE);
        let Bubbles {
            slabs: bubbles,
            count: bubble_count,
            has_larger: has_voids,
        } = match !request.walls.is_empty() || request.drains.contains(&Drain::Auto) {
            true => bubbles::find(&solid, &grid, largest_bubble)?,
            false => Bubbles::none(&grid)?,
        };
        if bubble_count > 0 {
            let count = counted(bubble_count, "closed void");
            let message =
                format!("filled {count} under {largest_bubble:.1} mm³, too small to drain");
            findings.push(Finding::new(Code::BubblesFilled, message));
        }

        let eroded = erode(request, &grid, [&solid, &bubbles])?;
        let mut cavity = SpilledMasks::new(grid.empty_slab())?;
        let mut is_hollow = false;
        pockets::for_each_drainable(&eroded, &grid, drain_ball, |slab| {
            is_hollow |= !slab.is_clear();
            cavity.push(&slab)
        })?;
        findings.extend(request.outcome_finding(is_hollow));
        if is_hollow && has_voids {
            cavity = with_what_it_encloses(&cavity, &grid)?;
        }

        let given = request
            .bores
            .iter()
            .map(|bore| bore.mapped(|point| grid.flip_y(point)));
        let mut bores = Vec::from_iter(given);
        if !request.drains.is_empty() {
            let lit = lit.finish()?;
            let mut resin = SpilledMasks::new(grid.empty_slab())?;
            for index in 0..lit.len() {
                resin.push(&filled([&lit, &bubbles], index)?.without(&cavity.get(index)?))?;
            }
            DrainPlanner::new(request, grid, &resin, largest_bubble)
                .add_drains(&mut bores, findings)?;
        }
        Ok(HollowingPlan {
            grid,
            bubbles,
            cavity,
            bores,
        })
    }
}

/// A cavity with all that it surrounds. The wall of a void deep in a model would lie loose in it.
fn with_what_it_encloses(cavity: &SpilledMasks, grid: &SlabGrid) -> Result<SpilledMasks> {
    let enclosed = bubbles::find(cavity, grid, f64::INFINITY)?.slabs;
    let mut whole = SpilledMasks::new(grid.empty_slab())?;
    for index in 0..cavity.len() {
        whole.push(&filled([cavity, &enclosed], index)?)?;
    }
    Ok(whole)
}

/// A slab with its bubbles filled.
fn filled([slabs, bubbles]: [&SpilledMasks; 2], index: usize) -> Result<Mask> {
    let (slab, bubbles) = (slabs.get(index)?, bubbles.get(index)?);
    Ok(if bubbles.is_clear() {
        slab
    } else {
        slab.combine(&bubbles, u8::max)
    })
}

/// The cells that are deeper than their wall: the cavity, before small pockets are left out.
fn erode(
    request: &HollowingRequest,
    grid: &SlabGrid,
    solid_and_bubbles: [&SpilledMasks; 2],
) -> Result<SpilledMasks> {
    let mut eroded = SpilledMasks::new(grid.empty_slab())?;
    for wall in &request.walls {
        let zones = wall.zones.as_ref().map(|zones| cells_of(zones, grid));
        let mut erosion = Erosion::new(grid.ball(wall.thickness), grid.empty_slab());
        let earlier = std::mem::replace(&mut eroded, SpilledMasks::new(grid.empty_slab())?);
        let mut store = |cores: Vec<Mask>| {
            let mut cores = cores.into_iter();
            cores.try_for_each(|core| {
                eroded.push(&core.combine(&earlier.get(eroded.len())?, u8::max))
            })
        };
        for index in 0..solid_and_bubbles[0].len() {
            let slab = filled(solid_and_bubbles, index)?;
            store(
                erosion.push(
                    zones
                        .iter()
                        .fold(slab, |slab, zones| slab.intersected(zones)),
                ),
            )?;
        }
        store(erosion.finish())?;
    }
    Ok(eroded)
}
