//! A lane: the buffers for one batch, and the checked submission that all kernels go through.

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use wgpu::BufferUsages as Usage;

use super::blocking::{wait_for_callback, wait_for_submission};
use super::commands::{BufferId, Commands};
use super::device::Device;
use super::kernel::{Kernel, ScanShape, Variant};
use super::lane_buffers::{BufferSizes, CLOCK_WORDS, LaneBuffers, MOST_DISPATCHES, PARAMS_WORDS};
use super::layout::{
    Params, STATUS_LOOP_CUT, STATUS_TICKET, STATUS_WORDS, THREADS_PER_GRID_ROW, WORKGROUP_SIZE,
};
use super::statistics::Profiling;
use super::work_count::counts_index;
use crate::util::error::Result;
use crate::util::parallel::lock;

/// What a submission brought back.
pub(super) struct Readback<'a> {
    pub status: &'a [u32],
    pub results: &'a [u32],
}

type Mapping = std::result::Result<(), wgpu::BufferAsyncError>;

/// A submission that has not been read.
struct PendingSubmission {
    index: Option<wgpu::SubmissionIndex>,
    receiver: mpsc::Receiver<Mapping>,
    mapping: Option<Mapping>,
    submitted: Instant,
    result_words: u32,
    cleared_words: u32,
    /// The passes that have timestamps.
    timed_passes: u32,
    /// Each dispatch with its workgroups, if the device profiles.
    profile: Vec<(Kernel, u32)>,
}

pub(super) struct Lane {
    device: Arc<Device>,
    buffers: LaneBuffers,
    clock: Option<(wgpu::QuerySet, wgpu::Buffer)>,
    /// The number of the last submission, which the device must write back.
    ticket: u32,
    pending: Option<PendingSubmission>,
}

fn bytes(words: u32) -> u64 {
    4 * u64::from(words)
}

fn workgroups(threads: u32) -> [u32; 2] {
    [
        threads.min(THREADS_PER_GRID_ROW).div_ceil(WORKGROUP_SIZE),
        threads.div_ceil(THREADS_PER_GRID_ROW),
    ]
}

impl Lane {
    /// `shares` is its memory, as a multiple of a usual lane's.
    pub fn new(device: Arc<Device>, shares: u32) -> Self {
        let clock = device
            .handle
            .features()
            .contains(wgpu::Features::TIMESTAMP_QUERY)
            .then(|| {
                let descriptor = wgpu::QuerySetDescriptor {
                    label: None,
                    ty: wgpu::QueryType::Timestamp,
                    count: 2 * MOST_DISPATCHES,
                };
                (
                    device.handle.create_query_set(&descriptor),
                    device.create_buffer(Usage::QUERY_RESOLVE | Usage::COPY_SRC, CLOCK_WORDS),
                )
            });
        Self {
            buffers: LaneBuffers::new(&device, shares),
            device,
            clock,
            ticket: 0,
            pending: None,
        }
    }

    /// The share of the lane's memory that buffers of some sizes take. Above 1 they do not fit.
    pub fn fill(&self, sizes: BufferSizes) -> f64 {
        self.buffers.fill(&self.device, sizes)
    }

    /// Forgets any batch that was abandoned in the lane, sizes its buffers, and says whether the
    /// device had the memory.
    pub fn reserve(&mut self, sizes: BufferSizes) -> bool {
        let _context = self.device.enter();
        if self.pending.take().is_some() {
            self.buffers.buffer(BufferId::Readback).unmap();
        }
        self.buffers.reserve(&self.device, sizes)
    }

    pub fn scan_shape(&self) -> ScanShape {
        ScanShape::of(&self.device.adapter)
    }

    /// Fills a buffer from its start.
    pub fn upload(&mut self, slot: BufferId, parts: &[&[u32]]) {
        let _context = self.device.enter();
        let started = Instant::now();
        let size = bytes(parts.iter().map(|part| part.len() as u32).sum());
        let staging = wgpu::BufferSize::new(size).and_then(|size| {
            self.device
                .queue
                .write_buffer_with(self.buffers.buffer(slot), 0, size)
        });
        if let Some(mut staging) = staging {
            let mut offset = 0;
            for part in parts
                .iter()
                .map(|part| bytemuck::cast_slice::<u32, u8>(part))
            {
                staging
                    .slice(offset..offset + part.len())
                    .copy_from_slice(part);
                offset += part.len();
            }
        }
        lock(&self.device.statistics).upload += started.elapsed();
    }

    /// Submits the commands, and does not wait.
    pub fn start(&mut self, mut commands: Commands<'_>) -> Result<()> {
        self.ticket = self.ticket % u32::MAX + 1;
        commands.dispatch(
            Kernel::Finish,
            1,
            Params {
                ticket: self.ticket,
                ..Params::default()
            },
        );
        commands.clears.push((BufferId::Status, 0..STATUS_WORDS));
        let mut table = vec![0; PARAMS_WORDS * commands.dispatches.len()];
        for (entry, &(_, params)) in table.chunks_mut(PARAMS_WORDS).zip(&commands.dispatches) {
            entry[..size_of::<Params>() / 4].copy_from_slice(bytemuck::cast_slice(&[params]));
        }
        self.upload(BufferId::Params, &[&table]);

        let device = Arc::clone(&self.device);
        let _context = device.enter();
        let started = Instant::now();
        let profiling = *lock(&device.profiling);
        let profiled = commands
            .dispatches
            .iter()
            .filter(|_| profiling != Profiling::Off);
        let profile: Vec<_> = profiled
            .map(|(kernel, params)| (*kernel, workgroups(params.threads).iter().product()))
            .collect();
        let passes = profile.len().max(1);
        let variant = Variant {
            counts_work: profiling == Profiling::Work,
            ..commands.variant
        };
        let encoded = self.encode(&commands, passes, variant);
        device.check()?;
        let submitted = Instant::now();
        let index = device.queue.submit([encoded]);
        let (sender, receiver) = mpsc::channel();
        self.buffers.buffer(BufferId::Readback).map_async(
            wgpu::MapMode::Read,
            ..,
            move |mapping| drop(sender.send(mapping)),
        );
        self.pending = Some(PendingSubmission {
            index,
            receiver,
            mapping: None,
            submitted,
            result_words: commands.results.len() as u32,
            cleared_words: commands
                .clears
                .iter()
                .map(|clear| clear.1.len() as u32)
                .sum(),
            timed_passes: if self.clock.is_some() {
                passes as u32
            } else {
                0
            },
            profile,
        });
        lock(&device.statistics).upload += submitted - started;
        device.check()
    }

    /// Whether the device has nothing left to do in this lane.
    pub fn is_ready(&mut self) -> bool {
        let Some(pending) = self
            .pending
            .as_mut()
            .filter(|pending| pending.mapping.is_none())
        else {
            return true;
        };
        let _context = self.device.enter();
        let has_failed =
            self.device.handle.poll(wgpu::PollType::Poll).is_err() || self.device.check().is_err();
        pending.mapping = pending.receiver.try_recv().ok();
        has_failed || pending.mapping.is_some()
    }

    /// Waits for the submission, and reads its reply. Fails unless it provably ran to its end.
    pub fn finish<T>(&mut self, read: impl FnOnce(Readback<'_>) -> Result<T>) -> Result<T> {
        let device = &*self.device;
        let readback = self.buffers.buffer(BufferId::Readback);
        let _context = device.enter();
        let mut pending = self.pending.take().expect("a submission was started");
        device.check()?;
        let mapping = pending
            .mapping
            .take()
            .map_or_else(|| pending.wait(device), Ok)?;
        mapping.map_err(|error| device.abandon(error))?;
        let arrived = Instant::now();
        let view = readback
            .get_mapped_range(..)
            .map_err(|error| device.abandon(error))?;
        let (status, rest) = bytemuck::cast_slice::<u8, u32>(&view).split_at(STATUS_WORDS as usize);
        let (results, clock) = rest.split_at(pending.result_words as usize);
        let outcome = if status[STATUS_TICKET as usize] != self.ticket {
            Err(device.failure("the driver dropped a submission"))
        } else if status[STATUS_LOOP_CUT as usize] != 0 {
            Err(device.failure("the driver cut a shader's loop short"))
        } else {
            read(Readback { status, results })
        };
        pending.record(device, status, clock, arrived);
        drop(view);
        readback.unmap();
        device.check().and(outcome)
    }

    /// Records the commands as one pass, or as a pass to each dispatch.
    fn encode(
        &mut self,
        commands: &Commands<'_>,
        passes: usize,
        variant: Variant,
    ) -> wgpu::CommandBuffer {
        let usual = self.buffers.bind_group(&self.device);
        let device = &*self.device;
        let buffers = &self.buffers;
        let with_mesh = commands.mesh.map(|mesh| buffers.bind_with(device, mesh));
        let mut encoder = device.handle.create_command_encoder(&Default::default());
        for (slot, words) in commands.clears.iter().filter(|clear| !clear.1.is_empty()) {
            encoder.clear_buffer(
                buffers.buffer(*slot),
                bytes(words.start),
                Some(bytes(words.len() as u32)),
            );
        }
        let mut offsets = (0..).step_by(4 * PARAMS_WORDS);
        for (dispatches, number) in commands
            .dispatches
            .chunks(commands.dispatches.len() / passes)
            .zip(0..)
        {
            let timestamp_writes =
                self.clock
                    .as_ref()
                    .map(|(query_set, _)| wgpu::ComputePassTimestampWrites {
                        query_set,
                        beginning_of_pass_write_index: Some(2 * number),
                        end_of_pass_write_index: Some(2 * number + 1),
                    });
            let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
                label: None,
                timestamp_writes,
            });
            for (&(kernel, params), offset) in dispatches.iter().zip(&mut offsets) {
                let [across, down] = workgroups(params.threads);
                pass.set_pipeline(device.pipeline(kernel, variant));
                pass.set_bind_group(
                    0,
                    with_mesh
                        .as_ref()
                        .filter(|_| kernel.reads_mesh())
                        .unwrap_or(&usual),
                    &[offset],
                );
                pass.dispatch_workgroups(across, down, 1);
            }
        }
        let readback = buffers.buffer(BufferId::Readback);
        let results = &commands.results;
        let (status_bytes, result_bytes) = (bytes(STATUS_WORDS), bytes(results.len() as u32));
        encoder.copy_buffer_to_buffer(
            buffers.buffer(BufferId::Status),
            0,
            readback,
            0,
            status_bytes,
        );
        if result_bytes > 0 {
            encoder.copy_buffer_to_buffer(
                buffers.buffer(BufferId::Counts),
                bytes(results.start),
                readback,
                status_bytes,
                result_bytes,
            );
        }
        if let Some((queries, resolved)) = &self.clock {
            encoder.resolve_query_set(queries, 0..2 * passes as u32, resolved, 0);
            encoder.copy_buffer_to_buffer(
                resolved,
                0,
                readback,
                status_bytes + result_bytes,
                bytes(4 * passes as u32),
            );
        }
        encoder.finish()
    }
}

impl PendingSubmission {
    fn wait(&self, device: &Device) -> Result<Mapping> {
        wait_for_submission(&device.handle, self.index.clone())
            .map_err(|error| device.abandon(error))?;
        wait_for_callback(&self.receiver).ok_or_else(|| device.abandon("the results never arrived"))
    }

    /// Adds the submission to the device's statistics. `clock` starts with its timestamps.
    fn record(&self, device: &Device, status: &[u32], clock: &[u32], arrived: Instant) {
        let mut statistics = lock(&device.statistics);
        statistics.submissions += 1;
        statistics.bytes_read += bytes(STATUS_WORDS + self.result_words);
        statistics.transfer_bytes += bytes(self.cleared_words) + 2 * bytes(self.result_words);
        statistics.wait += arrived - self.submitted;
        statistics.readback += arrived.elapsed();
        let time_of = |stamps: &[u32]| {
            let [begin, end]: [u64; 2] = bytemuck::pod_read_unaligned(bytemuck::cast_slice(stamps));
            let nanoseconds =
                end.saturating_sub(begin) as f64 * f64::from(device.queue.get_timestamp_period());
            Duration::from_nanos(if begin > 0 { nanoseconds as u64 } else { 0 })
        };
        let times: Vec<Duration> = clock
            .chunks(4)
            .take(self.timed_passes as usize)
            .map(time_of)
            .collect();
        statistics.kernel += times.iter().sum::<Duration>();
        statistics.timed_submissions += u64::from(times.iter().any(|time| !time.is_zero()));
        for (index, &(kernel, workgroups)) in self.profile.iter().enumerate() {
            let stage = statistics.stages.entry(kernel).or_default();
            stage.workgroups.push(workgroups);
            stage.time += times.get(index).copied().unwrap_or_default();
            stage.invocations += u64::from(workgroups) * u64::from(WORKGROUP_SIZE);
        }
        for (&kernel, stage) in &mut statistics.stages {
            let counts = &status[counts_index(kernel as usize)..];
            stage.bytes += bytes(counts[0]);
            stage.atomics += u64::from(counts[1]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::raster::Gpu;

    #[test]
    fn a_loop_past_the_drivers_budget_is_right_or_an_error() {
        let apis = ["vulkan", "gl"]
            .into_iter()
            .filter(|_| cfg!(target_os = "linux"));
        for api in apis.map(Some).chain([None]) {
            let crossings = Gpu::open(api).unwrap().with_lane(|lane| {
                assert!(lane.reserve(BufferSizes {
                    input: 800_002,
                    counts: 1,
                    results: 1,
                    lists: 0
                }));
                lane.upload(BufferId::Input, &[&[9, 9], &[0, 0, 0, 20].repeat(200_000)]);
                let mut commands = Commands {
                    results: 0..1,
                    ..Commands::default()
                };
                commands.dispatch(
                    Kernel::Locate,
                    1,
                    Params {
                        program: 2,
                        program_length: 200_000,
                        ..Params::default()
                    },
                );
                lane.start(commands)?;
                lane.finish(|reply| Ok(reply.results[0] >> 1))
            });
            match crossings {
                Ok(count) => assert_eq!(count, 200_000),
                Err(error) => assert!(error.to_string().contains("loop short"), "{error}"),
            }
        }
    }
}
