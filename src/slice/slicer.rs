//! A job's meshes as a source of layers: cut, bridged and rendered, a batch to a worker.

use std::ops::Range;
use std::sync::Arc;

use super::bridge;
use super::cut::{Cutter, Schedule, Section, Span};
use super::job::Job;
use super::placement::Placement;
use super::{fit, fusing};
use crate::error::{Error, Result};
use crate::finding::{Finding, LayerSet, Mended};
use crate::geometry::FillRule;
use crate::mesh::{Block, Mesh, Solid};
use crate::picture::Picture;
use crate::pipeline;
use crate::print::{LayerSource, RawLayer, Sampling, Subject};
use crate::raster::{Rasterizer, Sweep};
use crate::scene::{Expr, Operand, Plan, Snapped};

/// A batch places each face once for all its layers, but must stay small in memory. This is its
/// work in rows crossed by edges.
const WORK_PER_BATCH: f64 = (1 << 21) as f64;
const MOST_LAYERS_PER_BATCH: f64 = 32.0;

struct Batch {
    layers: Range<u32>,
    sampling: Sampling,
    /// For each operand.
    faces: Vec<Vec<Span>>,
    layers_left: u32,
}

#[derive(Default)]
struct Worker {
    sweep: Sweep,
    /// For each operand, a section for each layer of a batch.
    sections: Vec<Vec<Section>>,
}

pub(super) struct Slicer<'a> {
    job: &'a Job,
    rasterizer: &'a Rasterizer,
    placement: Placement,
    /// For each of the job's meshes.
    solids: Vec<Solid<'a>>,
    plan: Arc<Plan>,
    subject: Subject,
}

impl<'a> Slicer<'a> {
    /// Places and mends the job's meshes.
    pub fn new(
        job: &'a Job,
        rasterizer: &'a Rasterizer,
        findings: &mut Vec<Finding>,
    ) -> Result<Self> {
        findings.extend(job.meshes().flat_map(Mesh::findings).cloned());
        let placement = Placement::of(job)?;
        let scale = job.printer.scale.into_iter().fold(0.0, f64::max);
        let solids: Vec<Solid<'a>> = job.meshes().map(|mesh| mesh.solid(scale)).collect();
        findings.extend(fit::check(job, &placement, &solids)?);
        findings.extend(fusing::check(&job.models));
        Ok(Self {
            job,
            rasterizer,
            subject: Subject {
                files: job
                    .models
                    .iter()
                    .filter_map(|model| model.path.clone())
                    .collect(),
                size_mm: placement.block.size().into(),
                layer_count: placement.layer_count,
                settings: job.settings(),
                may_float: may_float(job, &placement, &solids),
                cause_of_blank: "the model encloses no pixel, or the cutters leave none",
            },
            plan: Arc::new(Plan::new(expression(job, &solids))),
            placement,
            solids,
        })
    }

    fn cutters(&self) -> Vec<Cutter<'_>> {
        let skins = self.solids.iter().flat_map(|solid| &solid.skins);
        skins
            .map(|skin| Cutter::new(skin, &self.placement, &self.job.printer))
            .collect()
    }

    fn slice<Done>(
        &self,
        cutters: &[Cutter<'_>],
        worker: &mut Worker,
        batch: &Batch,
        work: impl Fn(RawLayer) -> Result<Done>,
    ) -> Result<Vec<Done>> {
        worker.sections.resize_with(cutters.len(), Vec::new);
        for ((cutter, faces), sections) in
            cutters.iter().zip(&batch.faces).zip(&mut worker.sections)
        {
            sections.resize_with(batch.layers.len(), Section::default);
            cutter.cut(faces, batch.layers.clone(), sections);
        }
        let group_size = if self.rasterizer.wants_batches() {
            batch.layers.len()
        } else {
            1
        };
        let groups_left = f64::from(batch.layers_left) / group_size as f64;
        let mut done = Vec::with_capacity(batch.layers.len());
        for first in (0..batch.layers.len()).step_by(group_size) {
            let group = first..first + group_size;
            let scenes = group
                .clone()
                .map(|position| self.scene(&mut worker.sections, batch, position));
            let scenes = scenes.collect::<Vec<_>>();
            let regions: Vec<_> = scenes.iter().map(Snapped::whole).collect();
            let first_layer = batch.layers.start + first as u32;
            let masks = self
                .rasterizer
                .render_batch(&mut worker.sweep, &regions, groups_left);
            let masks = masks.map_err(|(position, error)| {
                error.at(format!(
                    "layer {}",
                    first_layer + position.unwrap_or(0) as u32
                ))
            })?;
            for (mask, index) in masks.into_iter().zip(first_layer..) {
                done.push(work(RawLayer {
                    index,
                    mask,
                    sampling: batch.sampling,
                })?);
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

    /// The scene of one layer of a batch, with its gaps bridged.
    fn scene(&self, sections: &mut [Vec<Section>], batch: &Batch, position: usize) -> Snapped {
        let printer = &self.job.printer;
        let mut operands = Vec::new();
        for sections in sections {
            let section = &mut sections[position];
            if !section.holes.is_empty() {
                bridge::close(section, printer.pixel_size());
            }
            section.holes.clear();
            operands.push(Operand::of_rings(
                std::mem::take(&mut section.edges),
                FillRule::NonZero,
            ));
        }
        let mut scene = Snapped::new(printer.resolution, operands, Arc::clone(&self.plan));
        scene.sample_bits = printer.aa.ilog2();
        match batch.sampling {
            Sampling::Samples => scene.sample_by_sample(),
            Sampling::Pixels => scene,
        }
    }
}

/// The models' union, less what is subtracted and within what is intersected, over all skins.
fn expression(job: &Job, solids: &[Solid<'_>]) -> Expr {
    let (mut expr, mut first_skin) = (Expr::nothing(), 0);
    for (index, solid) in solids.iter().enumerate() {
        let own = solid.expr.clone().shifted(first_skin);
        first_skin += solid.skins.len();
        expr = match index.checked_sub(job.models.len()) {
            None => expr | own,
            Some(cutter) if cutter < job.subtract.len() => expr - own,
            Some(_) => expr & own,
        };
    }
    expr
}

/// False only if every shell is whole and known to stand on the plate.
fn may_float(job: &Job, placement: &Placement, solids: &[Solid<'_>]) -> bool {
    if solids.len() > job.models.len() || solids.iter().any(|solid| solid.is_cut) {
        return true;
    }
    let stands = |block: Block| block.min.z < placement.planes.z(0);
    let bodies: Vec<&Block> = solids.iter().flat_map(|solid| &solid.bodies).collect();
    match bodies[..] {
        [_] => !stands(placement.block),
        _ => {
            let all_stand = bodies
                .iter()
                .all(|body| stands(body.transformed(&placement.map)));
            !(all_stand && Block::stays_tight(&placement.map))
        }
    }
}

impl LayerSource for Slicer<'_> {
    fn subject(&self) -> &Subject {
        &self.subject
    }

    fn picture(&self) -> Picture {
        let parts = self.job.models.iter().flat_map(Mesh::solid_parts);
        let faces = parts.map(|part| &part.faces);
        Picture::of_meshes(faces, &self.placement.map, self.placement.block)
    }

    fn threads(&self) -> usize {
        self.rasterizer.threads()
    }

    fn stream<Done: Send, E: From<Error>>(
        &self,
        layers: Range<u32>,
        samples_below: u32,
        work: impl Fn(RawLayer) -> Result<Done> + Sync,
        mut sink: impl FnMut(Done) -> Result<(), E>,
    ) -> Result<(), E> {
        let cutters = self.cutters();
        let aa = self.job.printer.aa;
        let rows: f64 = cutters.iter().map(|cutter| cutter.work(&layers, aa)).sum();
        let batch_layers = (WORK_PER_BATCH * layers.len() as f64 / (rows + 1.0))
            .clamp(1.0, MOST_LAYERS_PER_BATCH) as u32;
        let schedule = |cutter| Schedule::new(cutter, &layers, batch_layers);
        let mut schedules: Vec<Schedule> = cutters.iter().map(schedule).collect();
        let firsts = layers.clone().step_by(batch_layers as usize);
        let batches = firsts.zip(0..).map(|(first, index)| Batch {
            layers: first..layers.end.min(first + batch_layers),
            sampling: if first < samples_below {
                Sampling::Samples
            } else {
                Sampling::Pixels
            },
            faces: schedules
                .iter_mut()
                .map(|schedule| schedule.advance(index, first))
                .collect(),
            layers_left: layers.end - first,
        });
        let slice = |worker: &mut Worker, batch: Batch| self.slice(&cutters, worker, &batch, &work);
        pipeline::in_order(self.rasterizer.workers(), batches, slice, |done| {
            done.into_iter().try_for_each(&mut sink)
        })
    }

    fn mended(&self, wanted: &Range<u32>) -> Vec<(Mended, Finding)> {
        let mut mended = Vec::new();
        for (index, (mesh, solid)) in self.job.meshes().zip(&self.solids).enumerate() {
            let file = match &mesh.path {
                Some(path) => path.display().to_string(),
                None => format!("mesh {}", index + 1),
            };
            for mending in &solid.mended {
                let spans = mending
                    .places
                    .iter()
                    .map(|place| self.placement.layers_near(place.corners()));
                let entry = Mended {
                    file: file.clone(),
                    fault: mending.fault,
                    count: mending.places.len(),
                    layers: LayerSet::within(spans, wanted).0,
                };
                let finding = entry.finding().about_file(mesh.path.as_deref());
                mended.push((entry, finding));
            }
        }
        mended.retain(|(entry, _)| !entry.layers.is_empty());
        mended
    }

    fn late_findings(&self) -> Vec<Finding> {
        self.rasterizer.findings()
    }
}
