//! A job's meshes as a source of layers.

use std::ops::Range;
use std::sync::Arc;

use super::placement::Placement;
use super::plate::Plate;
use super::snap_grid::SnapGrid;
use super::surfaces::PlateSurfaces;
use crate::engine::raster::{LayerSection, Rasterizer, StackRenderer};
use crate::engine::scene::{ExpressionPlan, LayerStack, Sampling, SliceableBody};
use crate::jobs::print::{
    LayerRequirements, LayerSource, RawLayer, SourceInfo, picture_from_layers,
};
use crate::model::mesh::Mesh;
use crate::util::error::{Error, Result};
use crate::util::finding::{Finding, Mended};
use crate::util::picture::Picture;

/// A batch places each face once for all its layers, but must stay small in memory. This is a
/// batch's work, in rows crossed by edges.
const WORK_PER_BATCH: f64 = (1 << 21) as f64;
/// A large mesh misses the cache less in larger batches. All threads' batches together then have
/// this much work for each face, which takes less memory than finding its shells did.
const WORK_PER_FACE: f64 = 3.5;
/// The most layers in a batch. It is also the most layers that are made from one section, since
/// each is held until it is written.
const MOST_LAYERS_PER_BATCH: u32 = 32;

/// The [`LayerSource`] that cuts and rasterises a plate's meshes.
pub(super) struct Slicer<'a> {
    plate: &'a Plate<'a>,
    rasterizer: &'a Rasterizer,
    print: StackRenderer<'a>,
    /// For each layer, the lowest layer that it is known to equal.
    sources: Vec<u32>,
    source_info: SourceInfo,
}

impl Plate<'_> {
    /// Sorts the faces by height, and gives `run` the source of the layers.
    pub fn slice<T>(&self, rasterizer: &Rasterizer, run: impl FnOnce(&Slicer<'_>) -> T) -> T {
        let &Self {
            job, layer_count, ..
        } = self;
        let (surfaces, expr) = PlateSurfaces::of(self);
        let printer = &job.printer;
        let &Placement {
            map,
            planes,
            plane_bits,
            ..
        } = &self.groups[0].placement;
        let bodies = surfaces.bodies();
        let (work, faces) = surfaces.work();
        let by_size = WORK_PER_FACE * (faces / rasterizer.threads()) as f64;
        let batch = (WORK_PER_BATCH.max(by_size) * f64::from(layer_count) / (work + 1.0)) as u32;
        let stack = LayerStack {
            bodies: bodies
                .iter()
                .map(|body| body as &dyn SliceableBody)
                .collect(),
            plan: Arc::new(ExpressionPlan::new(expr)),
            resolution: printer.resolution,
            sample_bits: printer.aa.ilog2(),
            plane_bits,
            height_bits: SnapGrid::new(map, planes, printer).height_bits,
            layer_count,
        };
        run(&Slicer {
            plate: self,
            rasterizer,
            print: StackRenderer::new(&stack, batch.clamp(1, MOST_LAYERS_PER_BATCH)),
            sources: surfaces.changes.sources(),
            source_info: SourceInfo {
                files: job
                    .models
                    .iter()
                    .filter_map(|model| model.path.clone())
                    .collect(),
                may_be_grey: false,
                layer_count,
                settings: job.settings(),
                may_float: self.may_float(),
                cause_of_blank:
                    "the model encloses no pixel, as when its unit is not the millimetre, or \
                    the cutters leave none"
                        .into(),
            },
        })
    }
}

impl Slicer<'_> {
    /// Gathers the layers that are known to be the same.
    fn sections(&self, layers: Range<u32>, requirements: LayerRequirements) -> Vec<LayerSection> {
        let mut sections: Vec<LayerSection> = Vec::new();
        for layer in layers {
            let source = self.sources[layer as usize];
            let sampling = if layer < requirements.samples_below {
                Sampling::Samples
            } else {
                Sampling::Pixels
            };
            let can_extend = |last: &&mut LayerSection| {
                let has_room = last.layers.len() < MOST_LAYERS_PER_BATCH as usize;
                last.source == source && last.layers.start >= requirements.singly_below && has_room
            };
            match sections.last_mut().filter(can_extend) {
                Some(last) => last.layers.end += 1,
                None => sections.push(LayerSection {
                    source,
                    layers: layer..layer + 1,
                    sampling,
                }),
            }
        }
        sections
    }
}

impl LayerSource for Slicer<'_> {
    fn source_info(&self) -> &SourceInfo {
        &self.source_info
    }

    fn picture(&self) -> Picture {
        let Plate {
            job,
            layer_count,
            bounds,
            ..
        } = self.plate;
        let has_negative = |mesh: &Mesh| mesh.solid_parts().count() < mesh.parts.len();
        if self.plate.has_cutters() || job.models.iter().any(has_negative) {
            // A boolean's result has no mesh of its own, so it is drawn from its layers.
            return picture_from_layers(*layer_count, job.printer.voxel(), |layer| {
                Some(self.print.preview_layer(layer))
            });
        }
        let models = self.plate.placed_models().into_iter();
        let faces =
            models.flat_map(|(model, map)| model.solid_parts().map(move |part| (&part.faces, map)));
        Picture::of_meshes(faces, *bounds)
    }

    fn size_mm(&self) -> [f64; 3] {
        self.plate.bounds.size().into()
    }

    fn threads(&self) -> usize {
        self.rasterizer.threads()
    }

    fn stream<Done: Send, E: From<Error>>(
        &self,
        layers: Range<u32>,
        requirements: LayerRequirements,
        work: impl Fn(RawLayer) -> Result<Done> + Sync,
        sink: impl FnMut(Done) -> Result<(), E>,
    ) -> Result<(), E> {
        let finish = |section: &LayerSection, rendered| {
            work(RawLayer {
                layers: section.layers.clone(),
                rendered,
                sampling: section.sampling,
            })
        };
        self.rasterizer.for_each_section(
            &self.print,
            &self.sections(layers, requirements),
            requirements.coding,
            finish,
            sink,
        )
    }

    fn mended(&self, wanted: &Range<u32>) -> Vec<(Mended, Finding)> {
        self.plate.mended(wanted)
    }

    fn late_findings(&self) -> Vec<Finding> {
        self.rasterizer.findings()
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::raster::{Gpu, Profiling};
    use crate::slice::{Job, Mesh, Printer};
    use crate::{Backend, Rasterizer};

    #[test]
    fn copies_with_a_gamma_are_cut_and_coded_on_the_device() {
        let folder = tempfile::tempdir().unwrap();
        let mut printer = Printer::new([1200, 800], [120.0, 80.0]);
        (printer.aa, printer.gamma, printer.layer_height) = (4, 1.8, 0.5);
        let [a, b, c] = [[0.0, 0.0, 0.0], [20.0, 3.0, 0.0], [5.0, 20.0, 0.0]];
        let top = [9.0, 8.0, 20.0];
        let mesh = Mesh::new(vec![[a, c, b], [a, b, top], [b, c, top], [c, a, top]]).unwrap();
        let mut job = Job::new(printer, vec![mesh]);
        job.copies = 3;
        let on_gpu = Rasterizer::on_device(Backend::Gpu, Gpu::open(None).unwrap().into());
        let gpu = on_gpu.device().unwrap();
        gpu.profile(Profiling::Work);
        let files = [&on_gpu, &Rasterizer::new(Backend::Cpu).unwrap()].map(|rasterizer| {
            let path = folder.path().join("x.goo");
            job.save(&path, rasterizer).unwrap();
            std::fs::read(path).unwrap()
        });
        assert!(files[0] == files[1]);
        let statistics = gpu.take_statistics();
        let ran = |kernel: &str| statistics.stages().any(|stage| stage.0 == kernel);
        assert!(ran("cut") && ran("write_codes"));
    }
}
