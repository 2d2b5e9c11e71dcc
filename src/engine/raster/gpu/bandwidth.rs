//! Measuring how fast a device copies its own memory, which bounds what any kernel can reach.

use std::time::{Duration, Instant};

use wgpu::BufferUsages as Usage;

use super::Gpu;
use super::blocking::wait_for_submission;
use crate::util::error::Result;

/// The words of each of the two buffers: 128 MiB, so that together they pass any card's cache.
const BUFFER_WORDS: u32 = 1 << 25;
/// The copies double until they take this long, which hides the cost of a submission.
const LEAST_TIME: Duration = Duration::from_millis(100);
/// Enough copies to take that long at 2.7 TB/s.
const MOST_COPIES: u32 = 1024;

impl Gpu {
    /// The bytes that a copy between two buffers reads and writes in a second. `None` if the device
    /// has no memory to spare for them.
    pub(crate) fn copy_bandwidth(&self) -> Result<Option<f64>> {
        let device = &self.device;
        let _context = device.enter();
        let buffer = || device.try_buffer(Usage::COPY_SRC | Usage::COPY_DST, BUFFER_WORDS);
        let Some((first, second)) = buffer().zip(buffer()) else {
            return Ok(None);
        };
        let time_copies = |copies: u32| -> Result<Duration> {
            let mut encoder = device.handle.create_command_encoder(&Default::default());
            for _ in 0..copies / 2 {
                encoder.copy_buffer_to_buffer(&first, 0, &second, 0, first.size());
                encoder.copy_buffer_to_buffer(&second, 0, &first, 0, first.size());
            }
            let started = Instant::now();
            let index = device.queue.submit([encoder.finish()]);
            wait_for_submission(&device.handle, index).map_err(|error| device.abandon(error))?;
            device.check().map(|()| started.elapsed())
        };
        // The first copies also zero the buffers, and bring their pages into memory.
        let mut copies = 2;
        time_copies(copies)?;
        loop {
            let time = time_copies(copies)?;
            if time >= LEAST_TIME || copies >= MOST_COPIES {
                let bytes = 2.0 * first.size() as f64 * f64::from(copies);
                return Ok(Some(bytes / time.as_secs_f64()));
            }
            copies *= 2;
        }
    }
}
