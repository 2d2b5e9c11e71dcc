//! Runs a plain kernel, whose every thread reads every edge, in short submissions.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::Gpu;
use super::commands::{BufferId, Commands};
use super::kernel::Kernel;
use super::lane_buffers::BufferSizes;
use super::layout::Params;
use crate::engine::geometry::Edge;
use crate::util::error::Result;

/// Keeps a kernel's loop far within a software driver's 65,535 loop iterations.
const EDGES_PER_DISPATCH: usize = 1024;
/// Keeps a submission of few threads to 64 dispatches.
const EDGES_PER_SUBMISSION: usize = 1 << 16;
/// A submission is made to take about this long: far more than a round trip to the device, and
/// far less than the seconds after which systems reset it.
const SUBMISSION_TIME: Duration = Duration::from_millis(50);
/// The bounds on the edge tests in a submission. Tests differ in cost by some times, so even the
/// fastest card has an upper bound.
const TESTS_PER_SUBMISSION: std::ops::RangeInclusive<u64> = 1 << 22..=1 << 34;

pub(super) struct ProgramPass<'a> {
    pub kernel: Kernel,
    pub threads: u32,
    pub params: Params,
    /// The sizes of every buffer but the input.
    pub sizes: BufferSizes,
    /// The points to locate, which come before the edges in the input.
    pub points: &'a [u32],
    /// The kernel that packs the results afterwards, a thread to a word, if one is needed.
    pub last: Option<Kernel>,
}

impl Gpu {
    /// The results of a pass over a program, which is not empty.
    pub(super) fn run_program(&self, pass: &ProgramPass<'_>, program: &[Edge]) -> Result<Vec<u32>> {
        let device = &self.device;
        let result_words = pass.sizes.results as u32;
        let input = (pass.points.len() + 4 * program.len().min(EDGES_PER_SUBMISSION)) as u64;
        self.with_lane(|lane| {
            if !lane.reserve(BufferSizes {
                input,
                ..pass.sizes
            }) {
                return Err(device.failure("the device is out of memory"));
            }
            let mut done = 0;
            let mut results = Vec::new();
            while done < program.len() {
                let tests_per_submission = device.tests_per_submission.load(Relaxed);
                let length = ((tests_per_submission / u64::from(pass.threads)) as usize)
                    .clamp(1, EDGES_PER_SUBMISSION);
                let part = &program[done..program.len().min(done + length)];
                lane.upload(BufferId::Input, &[pass.points, bytemuck::cast_slice(part)]);
                let mut commands = Commands::default();
                let starts = (pass.points.len() as u32..).step_by(4 * EDGES_PER_DISPATCH);
                for (chunk, start) in part.chunks(EDGES_PER_DISPATCH).zip(starts) {
                    let params = Params {
                        program: start,
                        program_length: chunk.len() as u32,
                        resumes: (done > 0).into(),
                        ..pass.params
                    };
                    commands.dispatch(pass.kernel, pass.threads, params);
                    done += chunk.len();
                }
                if done == program.len() {
                    pass.last
                        .into_iter()
                        .for_each(|last| commands.dispatch(last, result_words, pass.params));
                    commands.results = 0..result_words;
                }
                let started = Instant::now();
                lane.start(commands)?;
                results = lane.finish(|reply| Ok(reply.results.to_vec()))?;
                // A short part of the program says little of the device's speed, unless it was
                // slow.
                if part.len() == length || started.elapsed() > SUBMISSION_TIME {
                    let factor = SUBMISSION_TIME
                        .div_duration_f64(started.elapsed())
                        .clamp(0.25, 2.0);
                    device.tests_per_submission.store(
                        ((tests_per_submission as f64 * factor) as u64)
                            .clamp(*TESTS_PER_SUBMISSION.start(), *TESTS_PER_SUBMISSION.end()),
                        Relaxed,
                    );
                }
            }
            Ok(results)
        })
    }
}
