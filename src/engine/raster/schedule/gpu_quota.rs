//! How much of a job a GPU is given: more while it is on time, and less or none when it is late.

use std::time::Duration;

use crate::engine::raster::backend::Backend;
use crate::engine::raster::gpu::LANES;

/// The share of a lane that a batch aims to fill, so that a slightly larger batch still fits.
const TARGET_FILL: f64 = 0.8;
/// The units in a GPU's first batch, whose fill shows how large later ones can be.
const FIRST_BATCH: u32 = 16;
const LARGEST_BATCH: u32 = 1024;
/// A job's length is judged only after the host has worked this long, since one batch's time is
/// noisy.
const LEAST_TIMED_WORK: Duration = Duration::from_millis(50);
/// A GPU that is late even with the smallest quota is paused for 2, 4, 8... of the host's batches,
/// up to this many.
const LONGEST_PAUSE: u32 = 1024;

pub(super) struct GpuQuota {
    host_batch: u32,
    workers: u32,
    /// The time that the host's workers have spent so far, and the units that it bought.
    host_time: Duration,
    host_units: u32,
    /// The number of batches that the GPU may have at once.
    lanes: usize,
    in_flight: usize,
    /// The most units in a batch that the GPU's speed justifies.
    units_by_speed: u32,
    /// The most units in a batch that are expected to fit a lane.
    units_by_memory: u32,
    /// The host's batches that must pass before the GPU is tried again.
    pause_remaining: u32,
    last_pause: u32,
}

impl GpuQuota {
    /// A GPU that was asked for starts with the full quota, and one that only helps with the least.
    pub fn new(backend: Backend, host_batch: u32, workers: usize) -> Self {
        let is_required = backend == Backend::Gpu;
        Self {
            host_batch,
            workers: workers as u32,
            host_time: Duration::ZERO,
            host_units: 0,
            lanes: if is_required { LANES } else { 1 },
            in_flight: 0,
            units_by_speed: if is_required {
                LARGEST_BATCH
            } else {
                host_batch
            },
            units_by_memory: FIRST_BATCH,
            pause_remaining: 0,
            last_pause: 1,
        }
    }

    /// Whether [`host_time_for`](Self::host_time_for) can be trusted yet.
    pub fn has_timed_host(&self) -> bool {
        self.host_time >= LEAST_TIMED_WORK
    }

    /// How long all the workers together would take for some units.
    pub fn host_time_for(&self, units: u32) -> Duration {
        self.host_time
            .mul_f64(f64::from(units) / f64::from(self.host_units.max(1)))
            / self.workers
    }

    /// The most units to give the GPU now, if it may have any.
    pub fn next_batch(&self) -> Option<u32> {
        (self.in_flight < self.lanes && self.pause_remaining == 0).then(|| self.batch_size())
    }

    fn batch_size(&self) -> u32 {
        self.units_by_speed.min(self.units_by_memory)
    }

    pub fn note_submitted(&mut self) {
        self.in_flight += 1;
    }

    pub fn note_returned(&mut self) {
        self.in_flight -= 1;
    }

    pub fn note_host_batch(&mut self, units: u32, time: Duration) {
        self.host_time += time;
        self.host_units += units;
        self.pause_remaining = self.pause_remaining.saturating_sub(1);
    }

    /// Learns from the share of a lane that a batch needed.
    pub fn note_fill(&mut self, units: u32, fill: f64) {
        let fitting = (f64::from(units) * TARGET_FILL / fill) as u32;
        self.units_by_memory = fitting
            .min(4 * units.max(self.units_by_memory))
            .clamp(1, LARGEST_BATCH);
    }

    /// Raises the quota after a batch that the GPU returned in time.
    pub fn note_gpu_batch(&mut self, units: u32, time: Duration) {
        self.last_pause = 1;
        if self.lanes < LANES {
            self.lanes += 1;
        } else if time < self.host_time_for(units) * LANES as u32 * self.workers {
            // The GPU is faster than a worker, so larger batches will keep it busier.
            self.units_by_speed = self.units_by_speed.max(2 * units).min(LARGEST_BATCH);
        }
    }

    /// Lowers the quota after a batch that the host had to take back.
    pub fn note_late(&mut self) {
        let size = self.batch_size();
        if size > self.host_batch {
            self.units_by_speed = (size / 2).max(self.host_batch);
        } else if self.lanes > 1 {
            self.lanes -= 1;
        } else {
            self.pause();
        }
    }

    /// Gives the GPU nothing for twice as long as in its last pause.
    pub fn pause(&mut self) {
        self.last_pause = (2 * self.last_pause).min(LONGEST_PAUSE);
        self.pause_remaining = self.last_pause;
    }
}
