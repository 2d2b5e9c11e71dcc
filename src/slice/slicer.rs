//! The stream of a job's layers: cut, bridged, rendered and finished, a batch to a worker.

use std::ops::Range;
use std::sync::Arc;

use super::cut::{Cutter, Schedule, Section, Span};
use super::finish::Finish;
use super::placement::Placement;
use super::{Job, bridge};
use crate::error::{Error, Result};
use crate::finding::Finding;
use crate::geometry::FillRule;
use crate::mask::Mask;
use crate::mesh::{Mesh, Repair};
use crate::pipeline;
use crate::raster::{Rasterizer, Sweep};
use crate::scene::{Expr, Operand, Plan, Scene};

/// A batch places each face once for all its layers, but must stay small in memory. This is its
/// work in rows crossed by edges.
const WORK_PER_BATCH: f64 = (1 << 21) as f64;
const MOST_LAYERS_PER_BATCH: f64 = 32.0;

/// What happened to a layer on its way.
pub(super) struct Notes {
    pub index: u32,
    /// The meshes whose gaps were bridged.
    pub bridged: Vec<usize>,
    pub erased_by_inset: bool,
}

struct Batch {
    layers: Range<u32>,
    /// For each mesh.
    faces: Vec<Vec<Span>>,
    layers_left: u32,
}

#[derive(Default)]
struct Worker {
    sweep: Sweep,
    /// For each mesh, a section for each layer of a batch.
    sections: Vec<Vec<Section>>,
}

pub(super) struct Slicer<'a> {
    pub job: &'a Job,
    pub placement: &'a Placement,
    pub cutters: Vec<Cutter<'a>>,
    finish: Finish<'a>,
    plan: Arc<Plan>,
}

impl<'a> Slicer<'a> {
    /// `repairs` has an entry for each of the job's meshes.
    pub fn new(
        job: &'a Job,
        placement: &'a Placement,
        repairs: &'a [Option<Repair>],
        findings: &mut Vec<Finding>,
    ) -> Result<Self> {
        let cutter = |(mesh, repair): (&'a Mesh, &'a Option<Repair>)| {
            let (faces, holes) = repair.as_ref().map_or((&mesh.faces, &[][..]), |repair| {
                (&repair.faces, &repair.holes)
            });
            Cutter::new(faces, holes, mesh.measures.block, placement, &job.printer)
        };
        let cutters: Vec<Cutter<'a>> = job.meshes().zip(repairs).map(cutter).collect();
        let (models, subtracted) = (job.models.len(), job.models.len() + job.subtract.len());
        let solid = Expr::union_of(0..models) - Expr::union_of(models..subtracted);
        let expr = (subtracted..cutters.len())
            .map(Expr::operand)
            .fold(solid, |solid, limit| solid & limit);
        Ok(Self {
            job,
            placement,
            cutters,
            finish: Finish::new(&job.printer, findings)?,
            plan: Arc::new(Plan::new(expr)),
        })
    }

    /// Calls `encode` on the workers with each mask, as the plate is seen from above, and `sink`
    /// with the results in order.
    pub fn run<Encoded: Send, E: From<Error>>(
        &self,
        layers: Range<u32>,
        rasterizer: &Rasterizer,
        encode: impl Fn(u32, Mask) -> Result<Encoded> + Sync,
        mut sink: impl FnMut(Notes, Encoded) -> Result<(), E>,
    ) -> Result<(), E> {
        let work: f64 = self
            .cutters
            .iter()
            .map(|cutter| cutter.work(&layers, self.job.printer.aa))
            .sum();
        let batch_layers = (WORK_PER_BATCH * layers.len() as f64 / (work + 1.0))
            .clamp(1.0, MOST_LAYERS_PER_BATCH) as u32;
        let mut schedules: Vec<Schedule> = self
            .cutters
            .iter()
            .map(|cutter| Schedule::new(cutter, &layers, batch_layers))
            .collect();
        let batches =
            layers
                .clone()
                .step_by(batch_layers as usize)
                .zip(0..)
                .map(|(first, index)| Batch {
                    layers: first..layers.end.min(first + batch_layers),
                    faces: schedules
                        .iter_mut()
                        .map(|schedule| schedule.advance(index, first))
                        .collect(),
                    layers_left: layers.end - first,
                });
        let work =
            |worker: &mut Worker, batch: Batch| self.slice(worker, &batch, rasterizer, &encode);
        pipeline::in_order(rasterizer.workers(), batches, work, |done| {
            done.into_iter()
                .try_for_each(|(notes, encoded)| sink(notes, encoded))
        })
    }

    fn slice<Encoded>(
        &self,
        worker: &mut Worker,
        batch: &Batch,
        rasterizer: &Rasterizer,
        encode: impl Fn(u32, Mask) -> Result<Encoded>,
    ) -> Result<Vec<(Notes, Encoded)>> {
        worker.sections.resize_with(self.cutters.len(), Vec::new);
        for ((cutter, faces), sections) in self
            .cutters
            .iter()
            .zip(&batch.faces)
            .zip(&mut worker.sections)
        {
            sections.resize_with(batch.layers.len(), Section::default);
            cutter.cut(faces, batch.layers.clone(), sections);
        }
        let as_samples = self.finish.needs_samples(batch.layers.start);
        let group_size = if rasterizer.wants_batches() {
            batch.layers.len()
        } else {
            1
        };
        let mut done = Vec::with_capacity(batch.layers.len());
        for first in (0..batch.layers.len()).step_by(group_size) {
            let group = first..first + group_size;
            let built = group
                .clone()
                .map(|position| self.scene(&mut worker.sections, position, as_samples));
            let (scenes, bridged): (Vec<Scene>, Vec<Vec<usize>>) = built.collect::<Result<_>>()?;
            let regions: Vec<_> = scenes
                .iter()
                .map(|scene| scene.region(scene.window))
                .collect();
            let first_layer = batch.layers.start + first as u32;
            let masks = rasterizer.render_batch(
                &mut worker.sweep,
                &regions,
                f64::from(batch.layers_left) / group_size as f64,
            );
            let masks = masks.map_err(|(position, error)| {
                error.at(format!(
                    "layer {}",
                    first_layer + position.unwrap_or(0) as u32
                ))
            })?;
            for ((mask, bridged), index) in masks.into_iter().zip(bridged).zip(first_layer..) {
                let was_lit = !mask.is_clear();
                let mask = self.finish.apply(index, mask, as_samples)?;
                done.push((
                    Notes {
                        index,
                        bridged,
                        erased_by_inset: was_lit && mask.is_clear(),
                    },
                    encode(index, mask)?,
                ));
            }
            // The edges' room goes back to the sections for the next batch.
            for (scene, position) in scenes.into_iter().zip(group) {
                for (mut operand, sections) in scene.operands.into_iter().zip(&mut worker.sections)
                {
                    operand.edges.clear();
                    sections[position].edges = operand.edges;
                }
            }
        }
        Ok(done)
    }

    /// The scene of one layer of a batch, and the meshes that it had to bridge.
    fn scene(
        &self,
        sections: &mut [Vec<Section>],
        position: usize,
        as_samples: bool,
    ) -> Result<(Scene, Vec<usize>)> {
        let (printer, mut operands, mut bridged) = (&self.job.printer, Vec::new(), Vec::new());
        for (mesh, sections) in sections.iter_mut().enumerate() {
            let section = &mut sections[position];
            if !section.holes.is_empty() && bridge::close(section, printer.pixel_size()) {
                bridged.push(mesh);
            }
            section.holes.clear();
            operands.push(Operand::snapped(
                std::mem::take(&mut section.edges),
                FillRule::NonZero,
                true,
            ));
        }
        let scene = Scene::planned(printer.resolution, operands, Arc::clone(&self.plan))?
            .with_aa(printer.aa)?;
        Ok((
            if as_samples {
                scene.sample_by_sample()
            } else {
                scene
            },
            bridged,
        ))
    }
}
