//! A print as layers, each cut from its stack on the host or on the device.

use std::ops::Range;
use std::sync::OnceLock;

use super::region_renderer::RegionRenderer;
use super::units::{EmitMasks, WorkUnits};
use crate::engine::geometry::{Edge, FillRule};
use crate::engine::mask::{Mask, RunCoding};
use crate::engine::raster::cpu::CpuSweep;
use crate::engine::raster::gpu::{DeviceMesh, Gpu, MaskRequest, OptionalStages, PlaneCut};
use crate::engine::scene::{
    Boundary, LayerStack, Operand, Region, Sampling, SliceableBody, SnappedScene,
};
use crate::util::error::{Error, Result};

/// One cut through the meshes, which serves for some consecutive layers that are all the same.
pub(crate) struct LayerSection {
    /// The layer whose planes are cut.
    pub source: u32,
    pub layers: Range<u32>,
    pub sampling: Sampling,
}

/// A print's layer stack, with what is kept from one pass over it to the next.
pub(crate) struct StackRenderer<'a> {
    stack: &'a LayerStack<'a>,
    /// The number of layers that the host best cuts at a time.
    host_batch: u32,
    /// Scenes with no operands yet, for a layer as grey pixels and as single samples.
    pixels: SnappedScene,
    samples: SnappedScene,
    /// The faces on the GPU, uploaded when it is first offered a batch.
    device_mesh: OnceLock<DeviceMesh>,
}

impl<'a> StackRenderer<'a> {
    pub fn new(stack: &'a LayerStack<'a>, host_batch: u32) -> Self {
        Self {
            stack,
            host_batch,
            pixels: stack.empty_scene(Sampling::Pixels),
            samples: stack.empty_scene(Sampling::Samples),
            device_mesh: OnceLock::new(),
        }
    }

    /// A layer's lowest plane with one sample in each pixel, made on this thread.
    pub fn preview_layer(&self, layer: u32) -> Mask {
        let plane = self.stack.planes_of(layer..layer + 1).start;
        let operand = |body: &&dyn SliceableBody| {
            let mut section = [Vec::new()];
            body.cut(plane..plane + 1, &mut section);
            body.bridge(plane..plane + 1, &mut section);
            Operand::of_rings(std::mem::take(&mut section[0]), FillRule::NonZero)
        };
        let operands = self.stack.bodies.iter().map(operand).collect();
        CpuSweep::default().render(
            SnappedScene {
                operands,
                sample_bits: 0,
                ..self.pixels.clone()
            }
            .whole(),
        )
    }

    fn empty_scene(&self, sampling: Sampling) -> &SnappedScene {
        match sampling {
            Sampling::Pixels => &self.pixels,
            Sampling::Samples => &self.samples,
        }
    }
}

/// One pass over some sections of a print. Each section is a unit.
pub(crate) struct Layers<'a> {
    pub print: &'a StackRenderer<'a>,
    pub sections: &'a [LayerSection],
    /// The run-length code that the GPU may use for the sections that are wanted as pixels.
    pub coding: Option<RunCoding>,
}

#[derive(Default)]
pub(crate) struct Scratch {
    sweep: CpuSweep,
    /// For each body, its edges in each plane of a batch.
    edges: Vec<Vec<Vec<Edge>>>,
}

impl Layers<'_> {
    fn planes(&self, units: Range<u32>) -> Range<u32> {
        let first = self.sections[units.start as usize].source;
        self.print
            .stack
            .planes_of(first..first + units.len() as u32)
    }

    /// Renders one plane of a batch. The memory of its edges is kept for the next batch.
    fn render_plane(
        &self,
        renderer: RegionRenderer<'_>,
        scratch: &mut Scratch,
        position: usize,
        sampling: Sampling,
    ) -> Result<Mask> {
        let operand = |planes: &mut Vec<Vec<Edge>>| {
            Operand::of_rings(std::mem::take(&mut planes[position]), FillRule::NonZero)
        };
        let scene = SnappedScene {
            operands: scratch.edges.iter_mut().map(operand).collect(),
            ..self.print.empty_scene(sampling).clone()
        };
        let mask = renderer.render(&mut scratch.sweep, scene.whole());
        for (operand, planes) in scene.operands.into_iter().zip(&mut scratch.edges) {
            planes[position] = operand.edges;
        }
        mask
    }
}

impl WorkUnits for Layers<'_> {
    type Scratch = Scratch;

    fn count(&self) -> u32 {
        self.sections.len() as u32
    }

    fn host_batch(&self) -> u32 {
        self.print.host_batch
    }

    /// A batch is cut from consecutive planes, and holds about `most` layers until they are
    /// written.
    fn batch_end(&self, first: u32, most: u32) -> u32 {
        let rest = &self.sections[first as usize..];
        let goes_on = |pair: &&[LayerSection]| {
            let is_alike =
                pair[1].source == pair[0].source + 1 && pair[1].sampling == pair[0].sampling;
            is_alike && pair[0].layers.end - rest[0].layers.start < most
        };
        first + 1 + rest.windows(2).take_while(goes_on).count() as u32
    }

    fn render(
        &self,
        renderer: RegionRenderer<'_>,
        scratch: &mut Scratch,
        units: Range<u32>,
        emit: EmitMasks<'_>,
    ) -> Result<()> {
        let stack = self.print.stack;
        let planes = self.planes(units.clone());
        scratch.edges.resize_with(stack.bodies.len(), Vec::new);
        for (body, sections) in stack.bodies.iter().zip(&mut scratch.edges) {
            sections.resize_with(sections.len().max(planes.len()), Vec::new);
            sections.iter_mut().for_each(Vec::clear);
            body.cut(planes.clone(), sections);
            body.bridge(planes.clone(), sections);
        }
        let count = 1 << stack.plane_bits;
        for (unit, first) in units.zip((0..).step_by(count)) {
            let wanted = self.sections[unit as usize].sampling;
            let sampling = if count > 1 { Sampling::Samples } else { wanted };
            let masks = (first..first + count)
                .map(|position| self.render_plane(renderer, scratch, position, sampling));
            let masks = masks
                .collect::<Result<Vec<Mask>>>()
                .map_err(|error| self.locate_error(unit, error))?;
            emit(
                unit,
                if sampling == wanted {
                    masks
                } else {
                    vec![Mask::from_sample_planes(masks, stack.sample_bits)]
                },
            )?;
        }
        Ok(())
    }

    fn with_requests<T>(
        &self,
        gpu: &Gpu,
        units: Range<u32>,
        work: impl FnOnce(&[MaskRequest<'_>]) -> Result<T>,
    ) -> Result<Option<T>> {
        let stack = self.print.stack;
        let region = self.region(units.start);
        let mesh = self.print.device_mesh.get_or_init(|| gpu.upload(stack));
        let plane_bits = match self.sections[units.start as usize].sampling {
            Sampling::Pixels => stack.plane_bits,
            Sampling::Samples => 0,
        };
        let request = |first_plane| MaskRequest {
            region,
            rule: Boundary::HalfOpen,
            cut: Some(PlaneCut {
                stack,
                mesh,
                first_plane,
                plane_bits,
            }),
        };
        let requests = self.planes(units).step_by(1 << plane_bits).map(request);
        work(&Vec::from_iter(requests)).map(Some)
    }

    fn gpu_stages(&self) -> OptionalStages {
        let stack = self.print.stack;
        let has_pixels = self
            .sections
            .last()
            .is_some_and(|last| last.sampling == Sampling::Pixels);
        OptionalStages {
            cuts: true,
            merges: stack.plan.terms.len() > 1,
            sums: has_pixels && stack.sample_bits + stack.plane_bits > 0,
            codes: has_pixels && self.coding.is_some(),
        }
    }

    fn coding(&self, unit: u32) -> Option<RunCoding> {
        self.coding
            .filter(|_| self.sections[unit as usize].sampling == Sampling::Pixels)
    }

    fn gather(&self, unit: u32, masks: &mut dyn Iterator<Item = Mask>) -> Vec<Mask> {
        let count = match self.sections[unit as usize].sampling {
            Sampling::Pixels => 1,
            Sampling::Samples => 1 << self.print.stack.plane_bits,
        };
        masks.take(count).collect()
    }

    fn region(&self, unit: u32) -> Region<'_> {
        self.print
            .empty_scene(self.sections[unit as usize].sampling)
            .whole()
    }

    fn locate_error(&self, unit: u32, error: Error) -> Error {
        error.at(format!(
            "layer {}",
            self.sections[unit as usize].layers.start
        ))
    }
}
