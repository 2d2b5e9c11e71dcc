//! An image as bands of rows.

use std::borrow::Cow;
use std::ops::Range;

use super::open_backend::OpenBackend;
use super::region_renderer::RegionRenderer;
use super::units::{EmitMasks, WorkUnits};
use crate::engine::mask::{Mask, RunCoding};
use crate::engine::raster::boundary_rules::merge_rules;
use crate::engine::raster::cpu::CpuSweep;
use crate::engine::raster::gpu::{Gpu, MaskRequest, OptionalStages};
use crate::engine::scene::{Culling, Offset, Rect, Region, Scene, SnappedScene};
use crate::util::error::{Error, Result};

/// The host expands no more bands for one GPU batch once it holds this many edges.
const EDGES_PER_BATCH: usize = 1 << 21;

/// A window of a scene, cut into bands of whole rows.
pub(crate) struct Bands<'a> {
    scene: &'a Scene,
    pub window: Rect,
    /// The rows in a band, which is a power of two.
    pub height: u32,
    offset: Option<Offset>,
    /// What the backends render: the scene's own pixels, or the samples that an offset needs.
    target: Cow<'a, SnappedScene>,
}

impl<'a> Bands<'a> {
    pub fn new(scene: &'a Scene, window: Rect) -> Result<Self> {
        let mut height = scene.band_height(window)?;
        let offset = scene.offset();
        let mut target = Cow::Borrowed(&scene.snapped);
        if let Some(offset) = offset {
            target = Cow::Owned(offset.sample_scene(&scene.snapped, window.width)?);
            // No more than half of a band's work goes on its halo.
            height = height.max(((2 * offset.halo()) >> offset.sample_bits).next_power_of_two());
        }
        Ok(Self {
            scene,
            window,
            height,
            offset,
            target,
        })
    }

    /// A band of the image, from what a backend made of its region.
    pub(crate) fn finish(&self, mut mask: Mask) -> Result<Mask> {
        if let Some(offset) = self.offset {
            let samples = mask.offset(offset.distance, offset.sample_size)?;
            mask = Mask::from_sample_planes(
                vec![samples.without_margin(offset.halo())],
                offset.sample_bits,
            );
        }
        Ok(mask.mirrored(self.scene.mirror.axes()))
    }

    /// The rows of a band, counted from the window's top.
    pub fn rows(&self, band: u32) -> Range<u32> {
        band * self.height..self.window.height.min((band + 1) * self.height)
    }

    /// A region with too many edges is rendered in halves.
    fn render_region(
        &self,
        renderer: RegionRenderer<'_>,
        sweep: &mut CpuSweep,
        region: Region<'_>,
    ) -> Result<Mask> {
        let culling = match renderer.backend {
            OpenBackend::Reference => Culling::Minimal,
            _ => Culling::Full,
        };
        if let Some(scene) = self.scene.edges_in(region, culling)? {
            return renderer.render(sweep, scene.region(region.rect));
        }
        let [first, second] = region.rect.halves().map(|rect| Region { rect, ..region });
        let mut mask = self.render_region(renderer, sweep, first)?;
        let rest = self.render_region(renderer, sweep, second)?;
        if region.rect.longer_axis() == 0 {
            return Ok(mask.beside(&rest));
        }
        mask.append(&rest);
        Ok(mask)
    }
}

impl WorkUnits for Bands<'_> {
    type Scratch = CpuSweep;

    fn count(&self) -> u32 {
        self.window.height.div_ceil(self.height)
    }

    /// A band is sized to fit the CPU's cache, so a worker takes one at a time.
    fn host_batch(&self) -> u32 {
        1
    }

    fn batch_end(&self, first: u32, most: u32) -> u32 {
        self.count().min(first + most)
    }

    fn render(
        &self,
        renderer: RegionRenderer<'_>,
        sweep: &mut CpuSweep,
        mut bands: Range<u32>,
        emit: EmitMasks<'_>,
    ) -> Result<()> {
        bands.try_for_each(|band| {
            emit(
                band,
                vec![self.render_region(renderer, sweep, self.region(band))?],
            )
        })
    }

    fn with_requests<T>(
        &self,
        _: &Gpu,
        bands: Range<u32>,
        work: impl FnOnce(&[MaskRequest<'_>]) -> Result<T>,
    ) -> Result<Option<T>> {
        let mut scenes = Vec::<(Cow<'_, SnappedScene>, Rect)>::new();
        let mut edges = 0;
        for region in bands.map(|band| self.region(band)) {
            if edges > EDGES_PER_BATCH {
                return Ok(None);
            }
            let Some(scene) = self.scene.edges_in(region, Culling::Full)? else {
                return Ok(None);
            };
            if let Cow::Owned(own) = &scene {
                edges += own.edge_count();
            }
            scenes.push((scene, region.rect));
        }
        let requests = scenes
            .iter()
            .flat_map(|(scene, rect)| MaskRequest::of_region(scene.region(*rect)));
        work(&Vec::from_iter(requests)).map(Some)
    }

    fn gpu_stages(&self) -> OptionalStages {
        OptionalStages {
            // Only a band's own edges tell whether it has several operands.
            merges: true,
            sums: self.target.sample_bits > 0,
            ..OptionalStages::default()
        }
    }

    fn coding(&self, _: u32) -> Option<RunCoding> {
        None
    }

    fn gather(&self, band: u32, masks: &mut dyn Iterator<Item = Mask>) -> Vec<Mask> {
        vec![merge_rules(masks.take(self.region(band).rules().len()))]
    }

    fn region(&self, band: u32) -> Region<'_> {
        let pixels = self.scene.unmirrored(self.window.rows(self.rows(band)));
        self.target.region(
            self.offset
                .map_or(pixels, |offset| offset.samples_with_halo(pixels)),
        )
    }

    fn locate_error(&self, _: u32, error: Error) -> Error {
        error
    }
}
