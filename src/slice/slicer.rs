//! A job's meshes as a source of layers.

use std::ops::Range;
use std::sync::Arc;

use super::cut::Cutter;
use super::grid::Grid;
use super::job::Job;
use super::placement::Placement;
use super::repeats::Changes;
use super::{fit, fusing, hollowing};
use crate::error::{Error, Result};
use crate::finding::{Finding, LayerSet, Mended};
use crate::hollow::Hollowing;
use crate::mesh::{Block, Mesh, Solid};
use crate::picture::Picture;
use crate::print::{Demands, LayerSource, RawLayer, Subject, sketch};
use crate::raster::{Print, Rasterizer, Section};
use crate::scene::{Body, Expr, Plan, Sampling, Stack};

/// A batch places each face once for all its layers, but must stay small in memory. This is its
/// work in rows crossed by edges.
const WORK_PER_BATCH: f64 = (1 << 21) as f64;
/// A large mesh misses the cache less in larger batches. All threads' together then have this much
/// work for each face, which takes less memory than finding its shells did.
const WORK_PER_FACE: f64 = 3.5;
/// It is also the most layers that are made from one section, since each is held until it is
/// written.
const MOST_LAYERS_PER_BATCH: u32 = 32;

/// A job's meshes, placed and mended.
pub(super) struct Plate<'a> {
    job: &'a Job,
    placement: Placement,
    /// For each of the job's meshes.
    solids: Vec<Solid<'a>>,
    pub hollowing: Hollowing,
}

pub(super) struct Slicer<'a> {
    plate: &'a Plate<'a>,
    rasterizer: &'a Rasterizer,
    print: Print<'a>,
    /// For each layer, the lowest that it is known to equal.
    sources: Vec<u32>,
    subject: Subject,
}

impl<'a> Plate<'a> {
    pub fn new(job: &'a Job, findings: &mut Vec<Finding>) -> Result<Self> {
        findings.extend(job.meshes().flat_map(Mesh::findings).cloned());
        let placement = Placement::of(job)?;
        let scale = job.printer.scale.into_iter().fold(0.0, f64::max);
        let solids: Vec<Solid<'a>> = job.meshes().map(|mesh| mesh.solid(scale)).collect();
        findings.extend(fit::check(job, &placement, &solids)?);
        findings.extend(fusing::check(&job.models));
        let placed = Vec::from_iter(job.models.iter().map(|model| (model, placement.map)));
        Ok(Self {
            job,
            hollowing: hollowing::of(job, &placed, findings),
            placement,
            solids,
        })
    }

    /// Sorts the faces by height, and gives `run` the source of the layers.
    pub fn slice<T>(&self, rasterizer: &Rasterizer, run: impl FnOnce(&Slicer<'_>) -> T) -> T {
        let Self {
            job,
            placement,
            solids,
            ..
        } = self;
        let (
            printer,
            &Placement {
                layer_count,
                plane_bits,
                ..
            },
        ) = (&job.printer, placement);
        let (grid, changes) = (
            Grid::new(placement, printer),
            Changes::new(layer_count, plane_bits),
        );
        let skins = solids.iter().flat_map(|solid| &solid.skins);
        let cutter = |skin| {
            Cutter::new(
                skin,
                grid,
                printer.pixel_size(),
                layer_count << plane_bits,
                &changes,
            )
        };
        let cutters: Vec<Cutter<'_>> = skins.map(cutter).collect();
        let work: f64 = cutters.iter().map(|cutter| cutter.work(printer.aa)).sum();
        let faces: usize = cutters.iter().filter_map(Body::face_count).sum();
        let by_size = WORK_PER_FACE * (faces / rasterizer.threads()) as f64;
        let batch = (WORK_PER_BATCH.max(by_size) * f64::from(layer_count) / (work + 1.0)) as u32;
        let stack = Stack {
            bodies: cutters.iter().map(|cutter| cutter as &dyn Body).collect(),
            plan: Arc::new(Plan::new(expression(job, solids))),
            resolution: printer.resolution,
            sample_bits: printer.aa.ilog2(),
            plane_bits,
            height_bits: grid.height_bits,
            layer_count,
        };
        run(&Slicer {
            plate: self,
            rasterizer,
            print: Print::new(&stack, batch.clamp(1, MOST_LAYERS_PER_BATCH)),
            sources: changes.into_sources(),
            subject: Subject {
                files: job
                    .models
                    .iter()
                    .filter_map(|model| model.path.clone())
                    .collect(),
                may_be_grey: false,
                layer_count,
                settings: job.settings(),
                may_float: may_float(job, placement, solids),
                cause_of_blank: "the model encloses no pixel, or the cutters leave none",
            },
        })
    }
}

impl Slicer<'_> {
    /// Gathers the layers that are known to be the same.
    fn sections(&self, layers: Range<u32>, demands: Demands) -> Vec<Section> {
        let mut sections: Vec<Section> = Vec::new();
        for layer in layers {
            let source = self.sources[layer as usize];
            let sampling = if layer < demands.samples_below {
                Sampling::Samples
            } else {
                Sampling::Pixels
            };
            let takes_it = |last: &&mut Section| {
                let has_room = last.layers.len() < MOST_LAYERS_PER_BATCH as usize;
                last.source == source && last.layers.start >= demands.singly_below && has_room
            };
            match sections.last_mut().filter(takes_it) {
                Some(last) => last.layers.end += 1,
                None => sections.push(Section {
                    source,
                    layers: layer..layer + 1,
                    sampling,
                }),
            }
        }
        sections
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
    let stands = |block: Block| block.min.z < placement.first_middle();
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
        let Plate { job, placement, .. } = self.plate;
        let has_negative = |mesh: &Mesh| mesh.solid_parts().count() < mesh.parts.len();
        if job.meshes().count() > job.models.len() || job.models.iter().any(has_negative) {
            // No surface is that of a boolean's result, so it is drawn from its layers.
            return sketch(placement.layer_count, job.printer.voxel(), |layer| {
                Some(self.print.glimpse(layer))
            });
        }
        let parts = job.models.iter().flat_map(Mesh::solid_parts);
        Picture::of_meshes(
            parts.map(|part| &part.faces),
            &placement.map,
            placement.block,
        )
    }

    fn size_mm(&self) -> [f64; 3] {
        self.plate.placement.block.size().into()
    }

    fn threads(&self) -> usize {
        self.rasterizer.threads()
    }

    fn stream<Done: Send, E: From<Error>>(
        &self,
        layers: Range<u32>,
        demands: Demands,
        work: impl Fn(RawLayer) -> Result<Done> + Sync,
        sink: impl FnMut(Done) -> Result<(), E>,
    ) -> Result<(), E> {
        let finish = |section: &Section, rendered| {
            work(RawLayer {
                layers: section.layers.clone(),
                rendered,
                sampling: section.sampling,
            })
        };
        self.rasterizer.for_each_section(
            &self.print,
            &self.sections(layers, demands),
            demands.coding,
            finish,
            sink,
        )
    }

    fn mended(&self, wanted: &Range<u32>) -> Vec<(Mended, Finding)> {
        let mut mended = Vec::new();
        let Plate {
            job,
            placement,
            solids,
            ..
        } = self.plate;
        for (index, (mesh, solid)) in job.meshes().zip(solids).enumerate() {
            let file = match &mesh.path {
                Some(path) => path.display().to_string(),
                None => format!("mesh {}", index + 1),
            };
            for mending in &solid.mended {
                let spans = mending
                    .places
                    .iter()
                    .map(|place| placement.layers_near(place.corners()));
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
