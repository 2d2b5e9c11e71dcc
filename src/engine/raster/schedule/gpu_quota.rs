//! How much of a job a card is given.

use std::time::Duration;

use super::executor::Role;

/// The batches that can be on a card at once: one running, one queued, and one being read.
pub(crate) const LANES: usize = 3;
/// The part of a lane that a batch aims at, so that a slightly larger one still fits.
const TARGET_FILL: f64 = 0.8;
/// In units. The first batch shows how large they can be.
const FIRST_BATCH: u32 = 16;
const LARGEST_BATCH: u32 = 1024;
/// A job's length is judged only after this much work, since one batch's time is noisy.
const LEAST_TIMED_WORK: Duration = Duration::from_millis(50);
/// A card that is late even with the least share is tried after 2, 4, 8... of the host's batches.
const LONGEST_PAUSE: u32 = 1024;

pub(crate) struct GpuQuota {
    host_batch: u32,
    workers: u32,
    host_time: Duration,
    host_units: u32,
    /// The batches that the card may have, and has.
    lanes: usize,
    in_flight: usize,
    /// The most units that it has earned in a batch, and that fit a lane.
    earned: u32,
    fitting: u32,
    /// The host's batches before it is tried again, and the length of its last such rest.
    pause_remaining: u32,
    last_pause: u32,
}

impl GpuQuota {
    pub fn new(role: Role, host_batch: u32, workers: usize) -> Self {
        let (lanes, earned) = if role == Role::Gpu {
            (LANES, LARGEST_BATCH)
        } else {
            (1, host_batch)
        };
        Self {
            host_batch,
            workers: workers as u32,
            host_time: Duration::ZERO,
            host_units: 0,
            lanes,
            in_flight: 0,
            earned,
            fitting: FIRST_BATCH,
            pause_remaining: 0,
            last_pause: 1,
        }
    }

    pub fn has_timed_host(&self) -> bool {
        self.host_time >= LEAST_TIMED_WORK
    }

    /// How long all the workers together would take.
    pub fn host_time_for(&self, units: u32) -> Duration {
        self.host_time
            .mul_f64(f64::from(units) / f64::from(self.host_units.max(1)))
            / self.workers
    }

    /// The most units to give the card now, if any.
    pub fn next_batch(&self) -> Option<u32> {
        (self.in_flight < self.lanes && self.pause_remaining == 0)
            .then(|| self.earned.min(self.fitting))
    }

    pub fn note_submitted(&mut self) {
        self.in_flight += 1;
    }

    pub fn note_returned(&mut self) {
        self.in_flight -= 1;
    }

    pub fn note_host_batch(&mut self, units: u32, time: Duration) {
        (self.host_time, self.host_units) = (self.host_time + time, self.host_units + units);
        self.pause_remaining = self.pause_remaining.saturating_sub(1);
    }

    /// Takes the part of a lane that a batch needed.
    pub fn note_fill(&mut self, units: u32, fill: f64) {
        let fitting = (f64::from(units) * TARGET_FILL / fill) as u32;
        self.fitting = fitting
            .min(4 * units.max(self.fitting))
            .clamp(1, LARGEST_BATCH);
    }

    /// Takes a batch that came back in time.
    pub fn note_gpu_batch(&mut self, units: u32, time: Duration) {
        self.last_pause = 1;
        if self.lanes < LANES {
            self.lanes += 1;
        } else if time < self.host_time_for(units) * LANES as u32 * self.workers {
            // It is faster than a worker, so larger batches will keep it busier.
            self.earned = self.earned.max(2 * units).min(LARGEST_BATCH);
        }
    }

    pub fn note_late(&mut self) {
        let size = self.earned.min(self.fitting);
        if size > self.host_batch {
            self.earned = (size / 2).max(self.host_batch);
        } else if self.lanes > 1 {
            self.lanes -= 1;
        } else {
            self.pause();
        }
    }

    pub fn pause(&mut self) {
        self.last_pause = (2 * self.last_pause).min(LONGEST_PAUSE);
        self.pause_remaining = self.last_pause;
    }
}
