//! The GPU backends. A [`Gpu`] lives as long as the device; a `Lane` is one batch's buffers on it.
//!
//! `docs/architecture.md` explains the row pipeline's words with a worked example.

mod adapter;
mod arrays;
mod bandwidth;
mod batch;
mod blocking;
mod commands;
mod device;
mod device_mesh;
mod direct;
mod forecast;
mod kernel;
mod lane;
mod lane_buffers;
mod layout;
mod points;
mod prelude;
mod program;
mod request;
mod results;
mod stages;
mod statistics;
mod submission;
mod tables;
mod work_count;

#[cfg(test)]
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

pub use adapter::Adapter;
use device::{Device, Timing};
pub(super) use device_mesh::DeviceMesh;
pub(super) use forecast::Forecast;
pub(super) use kernel::OptionalStages;
use kernel::{Kernel, ScanShape, Variant};
use lane::Lane;
pub(super) use request::{MaskRequest, PlaneCut};
pub(super) use results::Results;
pub(crate) use statistics::{GpuStatistics, Profiling};
pub(super) use submission::{OVERFULL, Offer, Submission};

use crate::util::error::Result;
use crate::util::parallel::lock;

/// The batches that can be on a GPU at once: one running, one queued, and one being read.
pub(super) const LANES: usize = 3;
/// The spare lane's memory, as a multiple of another lane's. It takes what is too big for those.
const SPARE_LANE_SHARES: u32 = 2;

pub(crate) struct Gpu {
    device: Arc<Device>,
    idle_lanes: Mutex<Vec<Lane>>,
    /// The lane for work that its thread submits and then waits for.
    spare_lane: Mutex<Lane>,
    /// How long the device took to open.
    pub start_up: Duration,
}

/// A borrowed lane, which is returned when this is dropped, even if the device is still at work in
/// it.
struct LaneLease<'a> {
    gpu: &'a Gpu,
    lane: Option<Lane>,
}

impl LaneLease<'_> {
    fn lane(&mut self) -> &mut Lane {
        self.lane.as_mut().expect("it is taken only by the drop")
    }
}

impl Drop for LaneLease<'_> {
    fn drop(&mut self) {
        lock(&self.gpu.idle_lanes).extend(self.lane.take());
    }
}

impl Gpu {
    pub fn open(query: Option<&str>) -> Result<Self> {
        Self::start(adapter::choose(query)?, Timing::Untimed)
    }

    /// Every adapter that matches, with timestamp queries where it has them.
    pub fn open_each_timed(query: &str) -> impl Iterator<Item = (Adapter, Result<Self>)> {
        let matching = adapter::all().filter(|found| found.0.matches(query));
        matching.map(|found| (found.0.clone(), Self::start(found, Timing::Timestamps)))
    }

    /// The best hardware adapter, if there is one. Unless asked for by name, GL is left out:
    /// merely listing its adapters loads a second driver.
    pub fn open_hardware(query: Option<&str>) -> Result<Option<Self>> {
        let found = match query {
            Some(_) => Some(adapter::choose(query)?),
            None if !adapter::may_have_card() => None,
            None => adapter::enumerate(wgpu::Backends::PRIMARY)
                .into_iter()
                .next(),
        };
        let hardware = found.filter(|found| !found.0.software);
        hardware
            .map(|found| Self::start(found, Timing::Untimed))
            .transpose()
    }

    fn start(found: (Adapter, wgpu::Adapter), timing: Timing) -> Result<Self> {
        let started = Instant::now();
        let device = Arc::new(Device::start(found, timing)?);
        let lane = |shares| Lane::new(Arc::clone(&device), shares);
        Ok(Self {
            idle_lanes: Mutex::new((0..LANES).map(|_| lane(1)).collect()),
            spare_lane: Mutex::new(lane(SPARE_LANE_SHARES)),
            device,
            start_up: started.elapsed(),
        })
    }

    /// Compiles every kernel now, and not when it is first needed.
    pub fn compile_all(&self) {
        self.compile(Kernel::ALL.iter().copied());
    }

    /// Compiles now just the kernels that a job on the row pipeline needs.
    pub(super) fn compile_for(&self, stages: OptionalStages) {
        let scan_shape = ScanShape::of(self.adapter());
        self.compile(
            Kernel::ALL
                .iter()
                .copied()
                .filter(|kernel| kernel.is_needed(stages, scan_shape)),
        );
    }

    fn compile(&self, kernels: impl Iterator<Item = Kernel>) {
        let _context = self.device.enter();
        kernels.for_each(|kernel| _ = self.device.pipeline(kernel, Variant::default()));
    }

    /// Sets what later submissions record of each kernel.
    pub fn profile(&self, profiling: Profiling) {
        *lock(&self.device.profiling) = profiling;
    }

    pub fn adapter(&self) -> &Adapter {
        &self.device.adapter
    }

    /// The statistics since the last call.
    pub fn take_statistics(&self) -> GpuStatistics {
        std::mem::take(&mut lock(&self.device.statistics))
    }

    #[cfg(test)]
    pub fn lose_device(&self) {
        self.device.handle.destroy();
    }

    #[cfg(test)]
    pub fn with_buffer_words(self, words: u32) -> Self {
        self.device.buffer_words.store(words, Relaxed);
        self
    }

    /// Makes the device refuse any larger buffer, as one with little memory would.
    #[cfg(test)]
    pub fn with_memory_words(self, words: u32) -> Self {
        self.device.memory_words.store(words, Relaxed);
        self
    }

    #[cfg(test)]
    pub fn has_run_out_of_memory(&self) -> bool {
        self.device.lane_words.load(Relaxed) < device::LANE_WORDS
    }

    /// A lane that nobody has, and that the device has finished with.
    fn lease(&self) -> Option<LaneLease<'_>> {
        let mut lanes = lock(&self.idle_lanes);
        let free = lanes.iter_mut().rposition(Lane::is_ready)?;
        Some(LaneLease {
            gpu: self,
            lane: Some(lanes.remove(free)),
        })
    }

    fn with_lane<T>(&self, work: impl FnOnce(&mut Lane) -> Result<T>) -> Result<T> {
        self.device.check()?;
        work(&mut lock(&self.spare_lane))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Backend, FillRule, Path, Rasterizer, Shape, Size};

    #[test]
    fn a_job_compiles_only_the_kernels_that_it_runs() {
        let gpu = Arc::new(Gpu::open(None).unwrap());
        gpu.profile(Profiling::Time);
        let triangle = Path::new().ring([[0.0, 0.0], [9.0, 1.0], [3.0, 7.0]]);
        let scene = Shape::new(triangle, FillRule::NonZero).scene(Size::Exact(90, 70), None);
        let rasterizer = Rasterizer::on_device(Backend::Gpu, Arc::clone(&gpu));
        rasterizer.render(&scene.unwrap()).unwrap();
        let all = Kernel::ALL.iter().copied();
        let compiled: Vec<_> = all
            .filter(|&kernel| gpu.device.has_compiled(kernel))
            .collect();
        assert!(compiled.iter().eq(gpu.take_statistics().stages.keys()));
        let unused = [
            Kernel::Cut,
            Kernel::MergeRows,
            Kernel::SumRows,
            Kernel::Direct,
        ];
        assert!(compiled.contains(&Kernel::SortRows));
        assert!(unused.iter().all(|kernel| !compiled.contains(kernel)));
    }
}
