//! One thread's buffers on the device, and the checked submission that all kernels go through.

use std::sync::Arc;
use std::time::{Duration, Instant};

use wgpu::BufferUsages as Usage;

use super::commands::{Commands, Dispatch, Slot};
use super::device::Device;
use super::kernel::Kernel;
use super::layout::{
    Params, STATUS_COUNT_OVERFLOW, STATUS_LOOP_CUT, STATUS_TICKET, STATUS_WORDS,
    THREADS_PER_GRID_ROW, WORKGROUP_SIZE,
};
use crate::error::Result;
use crate::pipeline::lock;

/// The alignment that every device accepts for a dynamic offset.
const PARAMS_WORDS: usize = 64;
const _: () = assert!(size_of::<Params>() <= 4 * PARAMS_WORDS);

/// Two timestamps, which follow a submission's results.
const CLOCK_WORDS: u32 = 4;
/// The device has finished by then, so only a broken driver keeps the results back this long.
const CALLBACK_PATIENCE: Duration = Duration::from_secs(60);

/// What a submission brought back.
pub(super) struct Reply<'a> {
    pub words: &'a [u32],
    pub count_overflowed: bool,
}

pub(super) struct Lane {
    device: Arc<Device>,
    buffers: [wgpu::Buffer; 6],
    /// The usual bindings, and those with bins and tiles exchanged. Growing a buffer drops them.
    bind_groups: Option<[wgpu::BindGroup; 2]>,
    clock: Option<(wgpu::QuerySet, wgpu::Buffer)>,
    ticket: u32,
    reply: Vec<u32>,
}

fn bytes(words: u32) -> u64 {
    4 * u64::from(words)
}

impl Lane {
    pub fn new(device: Arc<Device>) -> Self {
        let storage = Usage::STORAGE | Usage::COPY_SRC;
        let usages = [
            Usage::UNIFORM,
            storage,
            storage,
            storage,
            storage,
            Usage::MAP_READ,
        ];
        let clock = device
            .handle
            .features()
            .contains(wgpu::Features::TIMESTAMP_QUERY)
            .then(|| {
                let queries = device.handle.create_query_set(&wgpu::QuerySetDescriptor {
                    label: None,
                    ty: wgpu::QueryType::Timestamp,
                    count: 2,
                });
                (
                    queries,
                    device.create_buffer(Usage::QUERY_RESOLVE | Usage::COPY_SRC, CLOCK_WORDS),
                )
            });
        let buffers = usages.map(|usage| device.create_buffer(usage | Usage::COPY_DST, 1024));
        Self {
            device,
            buffers,
            bind_groups: None,
            clock,
            ticket: 0,
            reply: Vec::new(),
        }
    }

    fn buffer(&self, slot: Slot) -> &wgpu::Buffer {
        &self.buffers[slot as usize]
    }

    /// Makes a buffer hold at least `words`. If it has to grow, its contents are lost.
    pub fn reserve(&mut self, slot: Slot, words: u32) {
        if self.buffer(slot).size() < bytes(words) {
            let roomy = (words + words / 2).min(self.device.buffer_words).max(words);
            self.buffers[slot as usize] =
                self.device.create_buffer(self.buffer(slot).usage(), roomy);
            self.bind_groups = None;
        }
    }

    /// Fills a buffer from its start.
    pub fn upload(&mut self, slot: Slot, parts: &[&[u32]]) {
        let started = Instant::now();
        self.reserve(slot, parts.iter().map(|part| part.len() as u32).sum());
        let mut offset = 0;
        for part in parts.iter().filter(|part| !part.is_empty()) {
            self.device
                .queue
                .write_buffer(self.buffer(slot), offset, bytemuck::cast_slice(part));
            offset += bytes(part.len() as u32);
        }
        lock(&self.device.traffic).upload += started.elapsed();
    }

    /// Runs the commands and waits. Fails unless they provably ran to their end.
    pub fn submit(&mut self, mut commands: Commands) -> Result<Reply<'_>> {
        self.ticket = self.ticket % u32::MAX + 1;
        commands
            .dispatches
            .retain(|dispatch| dispatch.params.threads > 0);
        commands.dispatch(
            Kernel::Finish,
            1,
            Params {
                ticket: self.ticket,
                ..Params::default()
            },
        );
        commands.clears.push((Slot::Output, 0..STATUS_WORDS));
        commands.reads.insert(0, (Slot::Output, 0..STATUS_WORDS));
        let mut table = vec![0; PARAMS_WORDS * commands.dispatches.len()];
        for (entry, dispatch) in table.chunks_mut(PARAMS_WORDS).zip(&commands.dispatches) {
            entry[..size_of::<Params>() / 4].copy_from_slice(bytemuck::cast_slice(&[Params {
                two: 2,
                ..dispatch.params
            }]));
        }
        self.upload(Slot::Params, &[&table]);

        let started = Instant::now();
        let words: u32 = commands.reads.iter().map(|read| read.1.len() as u32).sum();
        self.reserve(Slot::Readback, words + CLOCK_WORDS);
        let encoded = self.encode(&commands);
        self.device.check()?;
        let submitted = Instant::now();
        let submission_index = self.device.queue.submit([encoded]);
        let readback = &self.buffers[Slot::Readback as usize];
        let (sender, mapped) = std::sync::mpsc::channel();
        readback.map_async(
            wgpu::MapMode::Read,
            ..bytes(words + CLOCK_WORDS),
            move |result| drop(sender.send(result)),
        );
        self.device.check()?;
        self.device
            .handle
            .poll(wgpu::PollType::Wait {
                submission_index,
                timeout: None,
            })
            .map_err(|error| self.device.failure(error))?;
        // Another lane's poll may be the one that runs the callback, a moment from now.
        let outcome = mapped
            .recv_timeout(CALLBACK_PATIENCE)
            .map_err(|_| self.device.failure("the results never arrived"))?;
        outcome.map_err(|error| self.device.failure(error))?;
        let arrived = Instant::now();
        let view = readback
            .get_mapped_range(..bytes(words + CLOCK_WORDS))
            .map_err(|error| self.device.failure(error))?;
        self.reply.resize((words + CLOCK_WORDS) as usize, 0);
        bytemuck::cast_slice_mut(&mut self.reply).copy_from_slice(&view);
        drop(view);
        readback.unmap();
        self.device.check()?;

        let mut traffic = lock(&self.device.traffic);
        traffic.submissions += 1;
        traffic.bytes_read += bytes(words);
        traffic.upload += submitted - started;
        traffic.wait += arrived - submitted;
        traffic.readback += arrived.elapsed();
        let [begin, end]: [u64; 2] =
            bytemuck::pod_read_unaligned(bytemuck::cast_slice(&self.reply[words as usize..]));
        if self.clock.is_some() && 0 < begin && begin < end {
            traffic.kernel += Duration::from_nanos(
                ((end - begin) as f64 * f64::from(self.device.queue.get_timestamp_period())) as u64,
            );
            traffic.timed_submissions += 1;
        }
        if self.reply[STATUS_TICKET as usize] != self.ticket {
            return Err(self.device.failure("the driver dropped a submission"));
        }
        if self.reply[STATUS_LOOP_CUT as usize] != 0 {
            return Err(self.device.failure("the driver cut a shader's loop short"));
        }
        Ok(Reply {
            words: &self.reply[STATUS_WORDS as usize..words as usize],
            count_overflowed: self.reply[STATUS_COUNT_OVERFLOW as usize] != 0,
        })
    }

    fn bind(&self, slots: [Slot; 5]) -> wgpu::BindGroup {
        let entries: [_; 5] = std::array::from_fn(|binding| {
            let size = wgpu::BufferSize::new(bytes(PARAMS_WORDS as u32))
                .filter(|_| slots[binding] == Slot::Params);
            let resource = wgpu::BindingResource::Buffer(wgpu::BufferBinding {
                buffer: self.buffer(slots[binding]),
                offset: 0,
                size,
            });
            wgpu::BindGroupEntry {
                binding: binding as u32,
                resource,
            }
        });
        self.device
            .handle
            .create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &self.device.bindings,
                entries: &entries,
            })
    }

    fn encode(&mut self, commands: &Commands) -> wgpu::CommandBuffer {
        let orders = [[Slot::Bins, Slot::Tiles], [Slot::Tiles, Slot::Bins]];
        let bind_groups = self.bind_groups.take().unwrap_or_else(|| {
            orders.map(|[first, second]| {
                self.bind([Slot::Params, Slot::Input, first, second, Slot::Output])
            })
        });
        let mut encoder = self
            .device
            .handle
            .create_command_encoder(&wgpu::CommandEncoderDescriptor::default());
        for (slot, words) in commands.clears.iter().filter(|clear| !clear.1.is_empty()) {
            encoder.clear_buffer(
                self.buffer(*slot),
                bytes(words.start),
                Some(bytes(words.len() as u32)),
            );
        }
        let timestamp_writes =
            self.clock
                .as_ref()
                .map(|(query_set, _)| wgpu::ComputePassTimestampWrites {
                    query_set,
                    beginning_of_pass_write_index: Some(0),
                    end_of_pass_write_index: Some(1),
                });
        let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
            label: None,
            timestamp_writes,
        });
        for (
            index,
            &Dispatch {
                kernel,
                params,
                bins,
            },
        ) in commands.dispatches.iter().enumerate()
        {
            pass.set_pipeline(self.device.pipeline(kernel));
            pass.set_bind_group(
                0,
                &bind_groups[usize::from(bins == Slot::Tiles)],
                &[(4 * PARAMS_WORDS * index) as u32],
            );
            let across = params
                .threads
                .min(THREADS_PER_GRID_ROW)
                .div_ceil(WORKGROUP_SIZE);
            pass.dispatch_workgroups(across, params.threads.div_ceil(THREADS_PER_GRID_ROW), 1);
        }
        drop(pass);
        let (readback, mut offset) = (self.buffer(Slot::Readback), 0);
        for (slot, words) in commands.reads.iter().filter(|read| !read.1.is_empty()) {
            encoder.copy_buffer_to_buffer(
                self.buffer(*slot),
                bytes(words.start),
                readback,
                offset,
                bytes(words.len() as u32),
            );
            offset += bytes(words.len() as u32);
        }
        if let Some((queries, resolved)) = &self.clock {
            encoder.resolve_query_set(queries, 0..2, resolved, 0);
            encoder.copy_buffer_to_buffer(resolved, 0, readback, offset, resolved.size());
        }
        self.bind_groups = Some(bind_groups);
        encoder.finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::raster::Gpu;

    #[test]
    fn a_loop_past_the_drivers_budget_is_right_or_an_error() {
        for api in ["vulkan", "gl"]
            .into_iter()
            .filter(|_| cfg!(target_os = "linux"))
            .map(Some)
            .chain([None])
        {
            let gpu = Gpu::open(api).unwrap();
            let crossings = gpu.with_lane(|lane| {
                lane.upload(Slot::Input, &[&[9, 9], &[0, 0, 0, 20].repeat(200_000)]);
                let mut commands = Commands::default();
                commands.dispatch(
                    Kernel::Locate,
                    1,
                    Params {
                        edges: 2,
                        edge_count: 200_000,
                        ..Params::default()
                    },
                );
                commands
                    .reads
                    .push((Slot::Output, STATUS_WORDS..STATUS_WORDS + 1));
                Ok(lane.submit(commands)?.words[0] >> 1)
            });
            match crossings {
                Ok(count) => assert_eq!(count, 200_000),
                Err(error) => assert!(error.to_string().contains("loop short"), "{error}"),
            }
        }
    }
}
