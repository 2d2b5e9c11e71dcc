//! The backends, which turn a scene into a mask. They know no file format.

mod auto;
mod cpu;
mod gpu;
mod reference;
mod rules;
mod verify;

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use auto::Auto;
pub(crate) use cpu::Sweep;
pub use gpu::Adapter;
pub(crate) use gpu::{Gpu, Traffic};

use crate::error::{Error, Result};
use crate::finding::{Finding, warnings_of};
use crate::mask::{Mask, Row};
use crate::pipeline;
use crate::scene::{Region, Scene, Snapped};

/// A round trip to a device costs more than a band does, so bands go several at a time.
const BANDS_PER_GPU_BATCH: usize = 16;

/// A way to compute masks. All give the same bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Backend {
    /// `Cpu`, unless the job is long and a graphics card proves faster on its first pieces.
    #[default]
    Auto,
    /// The tiled compute pipeline. It accepts a software adapter.
    Gpu,
    /// The plain shader: every sample of the bounding box against every edge.
    GpuDirect,
    /// The threaded sweep.
    Cpu,
    /// Plain CPU code that defines the result. It is slow.
    Reference,
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Auto => "auto",
            Self::Gpu => "gpu",
            Self::GpuDirect => "gpu-direct",
            Self::Cpu => "cpu",
            Self::Reference => "reference",
        })
    }
}

enum Engine {
    Auto(Auto, Option<String>),
    Tiled(Arc<Gpu>),
    Direct(Arc<Gpu>),
    Cpu,
    Reference,
}

/// Renders scenes on one backend. Keep it for many: a GPU's shaders and buffers are reused.
///
/// The default is [`Backend::Auto`].
pub struct Rasterizer {
    engine: Engine,
    threads: usize,
    verifies: bool,
}

impl Default for Rasterizer {
    fn default() -> Self {
        Self::with_engine(Engine::Auto(Auto::default(), None))
    }
}

impl fmt::Debug for Rasterizer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rasterizer")
            .field("backend", &self.backend())
            .field("adapter", &self.adapter())
            .finish_non_exhaustive()
    }
}

impl Rasterizer {
    /// A GPU backend takes the best adapter, and fails if there is none.
    pub fn new(backend: Backend) -> Result<Self> {
        Self::open(backend, None)
    }

    /// Takes the best adapter that has each word of `adapter` in its name or as its API, such as
    /// `"radeon vulkan"`. Backends that need none ignore it.
    pub fn on_adapter(backend: Backend, adapter: &str) -> Result<Self> {
        Self::open(backend, Some(adapter))
    }

    fn open(backend: Backend, adapter: Option<&str>) -> Result<Self> {
        if backend == Backend::Auto {
            // A mistyped name should not wait for a job long enough to want the device.
            adapter.map(Adapter::find).transpose()?;
        }
        Ok(Self::with_engine(match backend {
            Backend::Auto => Engine::Auto(Auto::default(), adapter.map(str::to_owned)),
            Backend::Gpu => Engine::Tiled(Gpu::open(adapter)?.into()),
            Backend::GpuDirect => Engine::Direct(Gpu::open(adapter)?.into()),
            Backend::Cpu => Engine::Cpu,
            Backend::Reference => Engine::Reference,
        }))
    }

    pub(crate) fn on_device(backend: Backend, gpu: Arc<Gpu>) -> Self {
        Self::with_engine(if backend == Backend::GpuDirect {
            Engine::Direct(gpu)
        } else {
            Engine::Tiled(gpu)
        })
    }

    fn with_engine(engine: Engine) -> Self {
        Self {
            engine,
            threads: rayon::current_num_threads(),
            verifies: false,
        }
    }

    /// Sets the number of worker threads. The default, which 0 keeps, is that of rayon's pool.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self {
            threads: if threads == 0 { self.threads } else { threads },
            ..self
        }
    }

    /// Checks each mask as it is made: the CPU's against the reference on sampled rows, any
    /// other against the CPU's in full. The first differing pixel is an error.
    #[must_use]
    pub fn with_verification(self, verifies: bool) -> Self {
        Self { verifies, ..self }
    }

    /// The backend in use. It is never `Auto`, but what that has chosen so far.
    pub fn backend(&self) -> Backend {
        match &self.engine {
            Engine::Auto(auto, _) if auto.gpu().is_some() => Backend::Gpu,
            Engine::Tiled(_) => Backend::Gpu,
            Engine::Direct(_) => Backend::GpuDirect,
            Engine::Auto(..) | Engine::Cpu => Backend::Cpu,
            Engine::Reference => Backend::Reference,
        }
    }

    /// The adapter in use, if any.
    pub fn adapter(&self) -> Option<Adapter> {
        match &self.engine {
            Engine::Auto(auto, _) => auto.gpu().map(|gpu| gpu.adapter().clone()),
            _ => self.device().map(|gpu| gpu.adapter().clone()),
        }
    }

    /// What the user should be told, such as that `Auto` lost its device and went on without.
    pub fn findings(&self) -> Vec<Finding> {
        match &self.engine {
            Engine::Auto(auto, _) => auto.findings(),
            _ => Vec::new(),
        }
    }

    /// The same, in words.
    pub fn warnings(&self) -> Vec<String> {
        warnings_of(&self.findings())
    }

    /// The whole mask of a scene.
    pub fn render(&self, scene: &Scene) -> Result<Mask> {
        let scene = &scene.snapped;
        let mut mask = Mask::clear(scene.window.width, 0);
        self.for_each_band(
            scene,
            scene.band_height(),
            |band, _| Ok(band),
            |band| {
                mask.append(&band);
                Ok::<_, Error>(())
            },
        )?;
        Ok(mask)
    }

    /// Calls `visit(y, row)` for every row from the top, holding only a few bands at a time.
    ///
    /// ```
    /// # use boolmask::{FillRule, Path, Rasterizer, Shape, Size};
    /// let circle = Path::new().move_to([0.0, 0.0]).arc_to([2.0, 0.0], [0.0, 0.0]);
    /// let disc = Shape::new(circle, FillRule::NonZero);
    /// let mut lit = 0u64;
    /// Rasterizer::default().for_each_row(&disc.scene(Size::Width(100_000), None)?, |_, row| {
    ///     let lit_runs = row.runs().filter(|run| run.value > 0);
    ///     lit += lit_runs.map(|run| u64::from(run.length)).sum::<u64>();
    ///     Ok::<(), boolmask::Error>(())
    /// })?;
    /// assert!((lit as f64 / 2.5e9 - std::f64::consts::PI).abs() < 1e-5);
    /// # Ok::<(), boolmask::Error>(())
    /// ```
    pub fn for_each_row<E: From<Error>>(
        &self,
        scene: &Scene,
        mut visit: impl FnMut(u32, Row<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let (scene, mut top) = (&scene.snapped, 0);
        self.for_each_band(
            scene,
            scene.band_height(),
            |band, _| Ok(band),
            |band| {
                top += band.height();
                (0..band.height()).try_for_each(|y| visit(top - band.height() + y, band.row(y)))
            },
        )
    }

    /// Renders the scene in bands, encodes each on its worker given its top row, and consumes
    /// them in order.
    pub(crate) fn for_each_band<Encoded: Send, E: From<Error>>(
        &self,
        scene: &Snapped,
        band_height: u32,
        encode: impl Fn(Mask, u32) -> Result<Encoded> + Sync,
        mut sink: impl FnMut(Encoded) -> Result<(), E>,
    ) -> Result<(), E> {
        let window = scene.window;
        let tops = (0..window.height).step_by(band_height as usize);
        let bands: Vec<Region<'_>> = tops
            .map(|top| scene.region(window.rows(top..window.height.min(top + band_height))))
            .collect();
        let mut rest = &bands[..];
        let batches = std::iter::from_fn(|| {
            let size = if self.wants_batches() {
                BANDS_PER_GPU_BATCH
            } else {
                1
            };
            let batch = rest
                .split_off(..size.min(rest.len()))
                .filter(|batch| !batch.is_empty())?;
            Some((batch, rest.len() as f64 / size as f64))
        });
        let work = |sweep: &mut Sweep, (batch, batches_left): (&[Region<'_>], f64)| {
            let masks = self
                .render_batch(sweep, batch, batches_left)
                .map_err(|(_, error)| error)?;
            let tops = batch.iter().map(|band| band.rect.y - window.y);
            let encoded = masks
                .into_iter()
                .zip(tops)
                .map(|(mask, top)| encode(mask, top));
            encoded.collect::<Result<Vec<Encoded>>>()
        };
        pipeline::in_order(self.workers(), batches.take(bands.len()), work, |encoded| {
            encoded.into_iter().try_for_each(&mut sink)
        })
    }

    /// A GPU gets a spare worker, which uploads or encodes while the others wait for the device.
    pub(crate) fn workers(&self) -> usize {
        self.threads + usize::from(self.device().is_some() && self.threads > 1)
    }

    /// Whether regions are better given many at a time. The CPU keeps one in its cache.
    pub(crate) fn wants_batches(&self) -> bool {
        match &self.engine {
            Engine::Auto(auto, _) => auto.involves_gpu(),
            engine => matches!(engine, Engine::Tiled(_)),
        }
    }

    pub(crate) fn threads(&self) -> usize {
        self.threads
    }

    pub(crate) fn device(&self) -> Option<&Gpu> {
        match &self.engine {
            Engine::Tiled(gpu) | Engine::Direct(gpu) => Some(gpu),
            _ => None,
        }
    }

    /// Renders regions of one sampling. An error comes with the region at fault, if there is one.
    pub(crate) fn render_batch(
        &self,
        sweep: &mut Sweep,
        regions: &[Region<'_>],
        batches_left: f64,
    ) -> Result<Vec<Mask>, (Option<usize>, Error)> {
        let each = regions.iter().copied();
        let (masks, backend) = match &self.engine {
            Engine::Auto(auto, adapter) => {
                let (masks, on_gpu) =
                    auto.render(sweep, regions, batches_left / self.threads as f64, || {
                        Gpu::open_hardware(adapter.as_deref())
                    });
                (Ok(masks), if on_gpu { Backend::Gpu } else { Backend::Cpu })
            }
            Engine::Tiled(gpu) => (gpu.render_tiled(regions), Backend::Gpu),
            Engine::Direct(gpu) => (
                each.map(|region| gpu.render_direct(region)).collect(),
                Backend::GpuDirect,
            ),
            Engine::Cpu => (
                Ok(each.map(|region| sweep.render(region)).collect()),
                Backend::Cpu,
            ),
            Engine::Reference => (
                Ok(each.map(reference::render).collect()),
                Backend::Reference,
            ),
        };
        let masks: Vec<Mask> = masks.map_err(|error| (None, error))?;
        for (index, (&region, mask)) in regions
            .iter()
            .zip(&masks)
            .enumerate()
            .filter(|_| self.verifies)
        {
            let outcome = match backend {
                Backend::Cpu => verify::against_reference(region, mask),
                _ => verify::against_cpu(sweep, region, mask, &backend.to_string()),
            };
            outcome.map_err(|error| (Some(index), error))?;
        }
        Ok(masks)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ErrorKind, FillRule, Path, Shape, Size};

    fn scribble(points: usize) -> Scene {
        let mut rng = fastrand::Rng::with_seed(4);
        let mut ring = || {
            Shape::new(
                Path::new().ring((0..points).map(|_| [rng.f64(), rng.f64()])),
                FillRule::NonZero,
            )
        };
        (!ring() ^ ring())
            .scene(Size::Exact(700, 90), None)
            .unwrap()
            .with_aa(2)
            .unwrap()
    }

    #[test]
    fn work_too_big_for_a_buffer_is_split_both_ways() {
        let small = Rasterizer::on_device(
            Backend::Gpu,
            Gpu::open(None).unwrap().with_buffer_words(12_000).into(),
        );
        assert_eq!(
            small.render(&scribble(40)).unwrap(),
            Rasterizer::new(Backend::Reference)
                .unwrap()
                .render(&scribble(40))
                .unwrap()
        );
        assert!(small.device().unwrap().take_traffic().submissions > 50);
    }

    #[test]
    fn work_that_cannot_be_split_is_an_error() {
        let small = Rasterizer::on_device(
            Backend::Gpu,
            Gpu::open(None).unwrap().with_buffer_words(2000).into(),
        );
        assert_eq!(
            small.render(&scribble(2000)).unwrap_err().kind(),
            ErrorKind::Gpu
        );
    }
}
