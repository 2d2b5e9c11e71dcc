//! The entry point: a backend with its device, which renders scenes and prints.

use std::fmt;
use std::sync::Arc;

use super::backend::Backend;
use super::gpu::{Adapter, Gpu};
use super::schedule::{
    self, Bands, LayerSection, Layers, OpenBackend, StackRenderer, UnitRenderer, WorkUnits,
};
use crate::engine::mask::{Mask, Rendered, Row, RunCoding};
use crate::engine::scene::Scene;
use crate::util::error::{Error, Result};
use crate::util::finding::{Finding, warnings_of};

/// Renders scenes on one backend. Keep it for many: a GPU's shaders and buffers are reused.
///
/// The default is [`Backend::Auto`].
pub struct Rasterizer {
    backend: OpenBackend,
    threads: usize,
    verifies: bool,
}

impl Default for Rasterizer {
    fn default() -> Self {
        Self::with_backend(OpenBackend::Auto(Default::default()))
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
        OpenBackend::open(backend, adapter).map(Self::with_backend)
    }

    pub(crate) fn on_device(backend: Backend, gpu: Arc<Gpu>) -> Self {
        Self::with_backend(if backend == Backend::GpuDirect {
            OpenBackend::GpuDirect(gpu)
        } else {
            OpenBackend::Gpu(gpu)
        })
    }

    fn with_backend(backend: OpenBackend) -> Self {
        Self {
            backend,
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
    /// other against the CPU's in full. The first differing pixel is an error. Both backends get
    /// the same snapped and culled edges, so it checks the backend and not the steps before it.
    #[must_use]
    pub fn with_verification(self, verifies: bool) -> Self {
        Self { verifies, ..self }
    }

    /// The backend in use. It is never `Auto`, but `Gpu` once that has had help from a card.
    pub fn backend(&self) -> Backend {
        match &self.backend {
            OpenBackend::Auto(auto) if auto.is_verified() && auto.gpu().is_some() => Backend::Gpu,
            OpenBackend::Auto(_) => Backend::Cpu,
            other => other.choice(),
        }
    }

    /// The adapter in use, if any.
    pub fn adapter(&self) -> Option<Adapter> {
        match &self.backend {
            OpenBackend::Auto(auto) => auto
                .gpu()
                .filter(|_| auto.is_verified())
                .map(|gpu| gpu.adapter().clone()),
            _ => self.device().map(|gpu| gpu.adapter().clone()),
        }
    }

    /// What the user should be told, such as that `Auto` lost its device and went on without.
    pub fn findings(&self) -> Vec<Finding> {
        match &self.backend {
            OpenBackend::Auto(auto) => auto.findings(),
            _ => Vec::new(),
        }
    }

    /// The messages of [`findings`](Self::findings).
    pub fn warnings(&self) -> Vec<String> {
        warnings_of(&self.findings())
    }

    /// The whole mask of a scene.
    pub fn render(&self, scene: &Scene) -> Result<Mask> {
        let mut mask = Mask::clear(scene.size()[0], 0);
        self.for_each_band(
            &Bands::new(scene, scene.snapped.window)?,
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
        let mut top = 0;
        self.for_each_band(
            &Bands::new(scene, scene.snapped.window)?,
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
        bands: &Bands<'_>,
        encode: impl Fn(Mask, u32) -> Result<Encoded> + Sync,
        sink: impl FnMut(Encoded) -> Result<(), E>,
    ) -> Result<(), E> {
        let finish = |band: u32, rendered: Rendered| {
            encode(
                bands.finish(rendered.into_masks().remove(0))?,
                bands.rows(band).start,
            )
        };
        self.run(bands, finish, sink)
    }

    /// Renders sections of a print, finishes each on its worker, and consumes them in order.
    pub(crate) fn for_each_section<Done: Send, E: From<Error>>(
        &self,
        print: &StackRenderer<'_>,
        sections: &[LayerSection],
        coding: Option<RunCoding>,
        finish: impl Fn(&LayerSection, Rendered) -> Result<Done> + Sync,
        sink: impl FnMut(Done) -> Result<(), E>,
    ) -> Result<(), E> {
        self.run(
            &Layers {
                print,
                sections,
                coding,
            },
            |unit, rendered| finish(&sections[unit as usize], rendered),
            sink,
        )
    }

    fn run<Done: Send, E: From<Error>>(
        &self,
        units: &impl WorkUnits,
        finish: impl Fn(u32, Rendered) -> Result<Done> + Sync,
        mut sink: impl FnMut(Done) -> Result<(), E>,
    ) -> Result<(), E> {
        let renderer = UnitRenderer::new(&self.backend, self.verifies, units, finish);
        // A GPU gets a spare worker, which uploads or encodes while the others wait for the device.
        let workers = self.threads + usize::from(self.device().is_some() && self.threads > 1);
        schedule::run(&renderer, workers, |done| {
            done.into_iter().try_for_each(&mut sink)
        })
    }

    pub(crate) fn threads(&self) -> usize {
        self.threads
    }

    pub(crate) fn device(&self) -> Option<&Gpu> {
        match &self.backend {
            OpenBackend::Gpu(gpu) | OpenBackend::GpuDirect(gpu) => Some(gpu),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::raster::gpu::MaskRequest;
    use crate::engine::raster::reference;
    use crate::engine::raster::schedule::AutoGpu;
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
            Gpu::open(None).unwrap().with_buffer_words(10_000).into(),
        );
        assert_eq!(
            small.render(&scribble(200)).unwrap(),
            Rasterizer::new(Backend::Reference)
                .unwrap()
                .render(&scribble(200))
                .unwrap()
        );
        assert!(small.device().unwrap().take_statistics().submissions > 16);
    }

    #[test]
    fn overlapping_operands_are_split_by_rows() {
        let triangle = |index: u32| {
            let ring = [[1.0, 1.0], [30.0, 2.0], [f64::from(index % 30), 14.0]];
            Shape::new(Path::new().ring(ring), FillRule::NonZero)
        };
        let stack = (1..200)
            .map(triangle)
            .fold(triangle(0), |all, next| all ^ next);
        let scene = stack.scene(Size::Exact(64, 32), None).unwrap();
        let gpu = Gpu::open(None).unwrap().with_buffer_words(20_000);
        let small = Rasterizer::on_device(Backend::Gpu, gpu.into());
        assert_eq!(small.render(&scene).unwrap(), on_cpu(&scene));
        // Splitting columns first would take at least one for each of the 64.
        let submissions = small.device().unwrap().take_statistics().submissions;
        assert!((2..32).contains(&submissions), "{submissions}");
    }

    #[test]
    fn the_outline_left_of_a_region_is_not_sent_edge_by_edge() {
        let teeth = (0..=20_000).map(|x| [f64::from(x), f64::from(x % 2) * 4.0]);
        let comb = Path::new().ring(teeth.chain([[20_000.0, -1.0], [0.0, -1.0]]));
        let scene = Shape::new(comb, FillRule::NonZero).scene(Size::Exact(60_000, 5), None);
        let scene = scene.unwrap();
        let rect = scene.snapped.window.columns(59_900..60_000);
        let whole = scene.expanded().unwrap();
        let region = whole.snapped.region(rect);
        let gpu = Gpu::open(None).unwrap().with_buffer_words(20_000);
        let requests = Vec::from_iter(MaskRequest::of_region(region));
        let masks = gpu.render_rows(&requests, &Default::default()).unwrap();
        assert_eq!(masks[0], reference::render(region));
    }

    fn on_cpu(scene: &Scene) -> Mask {
        Rasterizer::new(Backend::Cpu)
            .unwrap()
            .render(scene)
            .unwrap()
    }

    #[test]
    fn a_device_that_runs_out_of_memory_goes_on_with_smaller_batches() {
        let gpu = Gpu::open(None).unwrap().with_memory_words(200_000);
        let small = Rasterizer::on_device(Backend::Gpu, gpu.into());
        let scene = scribble(400);
        assert_eq!(small.render(&scene).unwrap(), on_cpu(&scene));
        assert!(small.device().unwrap().has_run_out_of_memory());
    }

    #[test]
    fn auto_shares_with_a_card_and_goes_on_when_it_is_lost() {
        let scene = scribble(20);
        let mut bands = Bands::new(&scene, scene.snapped.window).unwrap();
        bands.height = 2;
        let auto = Rasterizer::with_backend(OpenBackend::Auto(AutoGpu::with_gpu(
            Gpu::open(None).unwrap(),
        )))
        .with_threads(1);
        let OpenBackend::Auto(gpu) = &auto.backend else {
            unreachable!()
        };
        let gpu = gpu.gpu().unwrap();

        // A host this slow is worth a card's help.
        let slowly = |band, _| {
            std::thread::sleep(std::time::Duration::from_millis(15));
            Ok(band)
        };
        let render = || {
            let mut mask = Mask::clear(700, 0);
            auto.for_each_band(&bands, slowly, |band| {
                Ok::<_, Error>(band).map(|band| mask.append(&band))
            })
            .unwrap();
            assert_eq!(mask, on_cpu(&scribble(20)));
        };
        // The driver may spend the first passes compiling.
        assert!((0..100).any(|_| {
            render();
            auto.backend() == Backend::Gpu
        }));
        gpu.lose_device();
        render();
        assert_eq!(
            (auto.backend(), auto.findings()[0].code()),
            (Backend::Cpu, "gpu-failed")
        );
        assert_eq!(
            gpu.render_direct(scene.expanded().unwrap().snapped.whole())
                .unwrap_err()
                .kind(),
            ErrorKind::Gpu
        );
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
