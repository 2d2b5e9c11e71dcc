//! The first pass: from a print's layers to its cavity and its drain holes.

use std::f64::consts::PI;
use std::ops::Range;

use glam::{DVec2, DVec3};

use super::erosion::Erosion;
use super::plan::HollowingPlan;
use super::pockets;
use super::request::{Drain, HollowingRequest, Wall};
use super::slabs::{SlabBuilder, SlabGrid};
use super::voxel_map::VoxelMap;
use crate::engine::geometry::Bounds;
use crate::engine::mask::{LayerRegions, Mask, SpilledMasks, Survey, VentSite};
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

/// What the planner needs of a layer. It can be made on any thread.
pub(crate) struct LayerSample {
    /// The cells that are wholly lit.
    solid: Mask,
    /// If drains are to be routed: the pixels with any light, and the layer's regions.
    for_routes: Option<(Mask, LayerRegions)>,
}

/// The model's own cavities and cups, gathered layer by layer for routing drains.
struct DrainSurvey {
    survey: Survey,
    /// Two stacks of slabs: the cells with no open air, and the cells with only sealed air.
    stacks: [(SlabBuilder, SpilledMasks); 2],
}

/// Takes a print's layers in order, and makes its [`HollowingPlan`].
pub(crate) struct HollowingPlanner<'a> {
    request: &'a HollowingRequest,
    grid: SlabGrid,
    slab_builder: SlabBuilder,
    /// For each wall: its erosion, the cells of its zones, and its eroded slabs that wait for the
    /// other walls' slabs.
    erosions: Vec<(Erosion, Option<Mask>, Vec<Mask>)>,
    /// The cells that are deeper than their wall: the cavity, before small pockets are left out.
    eroded: SpilledMasks,
    drain_survey: Option<DrainSurvey>,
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
        let erosion = |wall: &Wall| {
            let zones = wall.zones.as_ref().map(|zones| cells_of(zones, &grid));
            (
                Erosion::new(grid.ball(wall.thickness), grid.empty_slab()),
                zones,
                Vec::new(),
            )
        };
        let stack = || {
            Ok::<_, Error>((
                SlabBuilder::new(&grid),
                SpilledMasks::new(grid.empty_slab())?,
            ))
        };
        let planner = HollowingPlanner {
            request: self,
            grid,
            slab_builder: SlabBuilder::new(&grid),
            erosions: self.walls.iter().map(erosion).collect(),
            eroded: SpilledMasks::new(grid.empty_slab())?,
            drain_survey: match routes {
                true => Some(DrainSurvey {
                    survey: Survey::new(voxel),
                    stacks: [stack()?, stack()?],
                }),
                false => None,
            },
        };
        let sample = move |layer: &Mask| {
            let from = |least: u8| layer.mapped(|grey| if grey >= least { u8::MAX } else { 0 });
            LayerSample {
                solid: from(u8::MAX).pooled_rows(grid.rows_per_cell, u8::min),
                for_routes: routes.then(|| (from(1), LayerRegions::of(layer))),
            }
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
            if let Some(slab) = self.slab_builder.push(&sample.solid) {
                for (erosion, zones, waiting) in &mut self.erosions {
                    waiting.extend(
                        erosion.push(
                            zones
                                .as_ref()
                                .map_or_else(|| slab.clone(), |zones| slab.intersected(zones)),
                        ),
                    );
                }
                self.store_eroded()?;
            }
            if let Some((drain_survey, (lit, layer_regions))) =
                self.drain_survey.as_mut().zip(sample.for_routes.as_ref())
            {
                drain_survey.survey.push_regions(layer_regions.clone());
                let sealed = drain_survey
                    .survey
                    .sealed()
                    .expect("it has just been given a layer");
                let closed = lit.combine(&sealed, u8::max);
                for ((slab_builder, spill), layer) in
                    drain_survey.stacks.iter_mut().zip([closed, sealed])
                {
                    let slab =
                        slab_builder.push(&layer.pooled_rows(self.grid.rows_per_cell, u8::min));
                    slab.iter().try_for_each(|slab| spill.push(slab))?;
                }
            }
        }
        Ok(())
    }

    /// Stores the slabs that every wall's erosion has finished.
    fn store_eroded(&mut self) -> Result<()> {
        for _ in 0..self
            .erosions
            .iter()
            .map(|(_, _, waiting)| waiting.len())
            .min()
            .unwrap_or(0)
        {
            let cores = self
                .erosions
                .iter_mut()
                .map(|(_, _, waiting)| waiting.remove(0));
            let eroded = cores.reduce(|all, core| all.combine(&core, u8::max));
            eroded
                .iter()
                .try_for_each(|eroded| self.eroded.push(eroded))?;
        }
        Ok(())
    }

    /// Settles the cavity, and routes the drains: for `Drain::Auto` one from each vent site of the
    /// model or of the cavity, and for `Drain::At` one near the point.
    pub fn finish(mut self, findings: &mut Vec<Finding>) -> Result<HollowingPlan> {
        self.erosions
            .iter_mut()
            .for_each(|(erosion, _, waiting)| waiting.extend(erosion.finish()));
        self.store_eroded()?;
        let Self { request, grid, .. } = &self;
        let radius = 0.5 * self.request.drain_diameter;
        let mut cavity = SpilledMasks::new(grid.empty_slab())?;
        let mut survey = Survey::new(grid.cell_size().into());
        let mut is_hollow = false;
        let everywhere = cells_of(&[Bounds::between(DVec2::ZERO, DVec2::MAX)], grid);
        // A pocket that is smaller than the hole to it is not worth one.
        pockets::for_each_drainable(
            &self.eroded,
            grid,
            4.0 / 3.0 * PI * radius.powi(3),
            |slab| {
                is_hollow |= !slab.is_clear();
                if request.drains.contains(&Drain::Auto) {
                    survey.push(&everywhere.without(&slab));
                }
                cavity.push(&slab)
            },
        )?;
        survey.push(&everywhere);
        findings.extend(request.outcome_finding(is_hollow));

        let given = request
            .bores
            .iter()
            .map(|bore| bore.mapped(|point| grid.flip_y(point)));
        let mut bores = Vec::from_iter(given);
        if let Some(DrainSurvey {
            survey: own,
            stacks: [(_, closed), (_, sealed)],
        }) = &self.drain_survey
        {
            let ends = vent_centres(own.vent_sites(), grid.voxel)
                .chain(vent_centres(survey.vent_sites(), grid.cell_size()));
            let mut voxel_map = VoxelMap::new(*grid, closed, sealed, &cavity);
            for (end, is_far_end) in ends.filter(|_| request.drains.contains(&Drain::Auto)) {
                bores.extend(voxel_map.route_from(end, is_far_end, radius)?);
            }
            for drain in &request.drains {
                if let &Drain::At(point) = drain {
                    let bore = voxel_map.route_near(grid.flip_y(point.into()), radius)?;
                    let bore = bore.ok_or_else(|| nothing_to_drain(point))?;
                    findings.extend(note_if_far(point, grid.flip_y(bore.outer)));
                    bores.push(bore);
                }
            }
        }
        Ok(HollowingPlan {
            grid: *grid,
            cavity,
            bores,
        })
    }
}

fn nothing_to_drain([x, y, z]: [f64; 3]) -> Error {
    Error::input(message!(
        "the drain at {},{},{} has no cavity or cup behind the nearest wall; see {}",
        x,
        y,
        z,
        OptionName::Hollow
    ))
}

/// Warns of a drain that is bored far from its given point. A point in the model's own coordinates,
/// and not the plate's, would bore a hole anywhere.
fn note_if_far(point: [f64; 3], mouth: DVec3) -> Option<Finding> {
    /// A distance in millimetres that is more than a guess by eye is off.
    const FAR: f64 = 10.0;
    let [x, y, z] = point;
    let distance = mouth.distance(point.into());
    let message = format!(
        "the drain at {x},{y},{z} is {distance:.1} mm from the surface, and is bored at \
         {:.1},{:.1},{:.1}; its place counts from the plate's near left corner",
        mouth.x, mouth.y, mouth.z
    );
    (distance > FAR).then(|| Finding::new(Code::DrainMoved, message))
}

/// The middle of each vent site in millimetres, and whether it is at the end far from the plate.
fn vent_centres(vent_sites: Vec<VentSite>, cell: DVec3) -> impl Iterator<Item = (DVec3, bool)> {
    vent_sites.into_iter().map(
        move |VentSite {
                  hole_run,
                  is_far_end,
              }| {
            let indices = [
                (hole_run.start + hole_run.end - 1) / 2,
                hole_run.y,
                hole_run.layer,
            ];
            (
                (DVec3::from(indices.map(f64::from)) + 0.5) * cell,
                is_far_end,
            )
        },
    )
}
