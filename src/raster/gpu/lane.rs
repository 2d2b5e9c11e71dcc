//! One thread's buffers on the device, and the checked submission that all kernels go through.

use std::ops::Range;
use std::time::{Duration, Instant};

use wgpu::BufferUsages as Usage;

use super::layout::{
    Params, SCAN_CHUNK, STATUS_COUNT_OVERFLOW, STATUS_LOOP_CUT, STATUS_TICKET, STATUS_WORDS,
    THREADS_PER_GRID_ROW, WORKGROUP_SIZE,
};
use super::{Gpu, Kernel, lock};
use crate::error::Result;

/// The alignment that every device accepts for a dynamic offset.
const PARAMS_WORDS: usize = 64;
const _: () = assert!(size_of::<Params>() <= 4 * PARAMS_WORDS);

/// A buffer. The first five are in the order of their bindings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slot {
    Params,
    Input,
    Bins,
    Tiles,
    Output,
    Readback,
}

/// The work of one submission.
#[derive(Default)]
pub(super) struct Commands {
    /// Words to zero first.
    pub clears: Vec<(Slot, Range<u32>)>,
    /// Words to bring back afterwards.
    pub reads: Vec<(Slot, Range<u32>)>,
    /// Each with whether it sees the tiles where the bins are bound.
    dispatches: Vec<(Kernel, Params, bool)>,
}

impl Commands {
    pub fn dispatch(&mut self, kernel: Kernel, threads: u32, params: Params) {
        self.dispatches
            .push((kernel, Params { threads, ..params }, false));
    }

    /// Replaces each of `length` groups of `1 << lane_bits` words by the sum of the groups before
    /// it. It needs [`scan_words`] words from `data` on.
    pub fn scan(&mut self, slot: Slot, data: u32, length: u32, lane_bits: u32) {
        let (chunks, totals) = (length.div_ceil(SCAN_CHUNK), data + (length << lane_bits));
        let params = Params {
            threads: chunks << lane_bits,
            scan_data: data,
            scan_length: length,
            scan_totals: totals,
            lane_bits,
            ..Params::default()
        };
        if chunks > 1 {
            self.dispatches
                .push((Kernel::ScanReduce, params, slot == Slot::Tiles));
            self.scan(slot, totals, chunks, lane_bits);
        }
        self.dispatches
            .push((Kernel::ScanSpread, params, slot == Slot::Tiles));
    }
}

/// The room that a scan of `length` words needs for them and their partial totals.
pub(super) fn scan_words(length: u64) -> u64 {
    if length > SCAN_CHUNK.into() {
        length + scan_words(length.div_ceil(SCAN_CHUNK.into()))
    } else {
        length
    }
}

/// What a submission brought back.
pub(super) struct Reply<'a> {
    pub words: &'a [u32],
    pub count_overflowed: bool,
}

pub(super) struct Lane {
    buffers: [wgpu::Buffer; 6],
    /// The usual bindings, and those with bins and tiles exchanged. Growing a buffer drops them.
    bind_groups: Option<[wgpu::BindGroup; 2]>,
    clock: Option<(wgpu::QuerySet, wgpu::Buffer)>,
    ticket: u32,
    reply: Vec<u32>,
}

pub(super) fn bind_group_layout(device: &wgpu::Device) -> wgpu::BindGroupLayout {
    let entries = [0, 1, 2, 3, 4].map(|binding| {
        let is_params = binding == Slot::Params as u32;
        let ty = if is_params {
            wgpu::BufferBindingType::Uniform
        } else {
            wgpu::BufferBindingType::Storage {
                read_only: binding == Slot::Input as u32,
            }
        };
        let ty = wgpu::BindingType::Buffer {
            ty,
            has_dynamic_offset: is_params,
            min_binding_size: None,
        };
        wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty,
            count: None,
        }
    });
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: None,
        entries: &entries,
    })
}

fn bytes(words: u32) -> u64 {
    4 * u64::from(words)
}

fn create_buffer(gpu: &Gpu, usage: Usage, words: u32) -> wgpu::Buffer {
    gpu.device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: bytes(words),
        usage,
        mapped_at_creation: false,
    })
}

impl Lane {
    pub fn new(gpu: &Gpu) -> Self {
        let storage = Usage::STORAGE | Usage::COPY_SRC;
        let usages = [
            Usage::UNIFORM,
            storage,
            storage,
            storage,
            storage,
            Usage::MAP_READ,
        ];
        let clock = gpu
            .device
            .features()
            .contains(wgpu::Features::TIMESTAMP_QUERY)
            .then(|| {
                let queries = gpu.device.create_query_set(&wgpu::QuerySetDescriptor {
                    label: None,
                    ty: wgpu::QueryType::Timestamp,
                    count: 2,
                });
                (
                    queries,
                    create_buffer(gpu, Usage::QUERY_RESOLVE | Usage::COPY_SRC, 4),
                )
            });
        let buffers = usages.map(|usage| create_buffer(gpu, usage | Usage::COPY_DST, 1024));
        Self {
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
    pub fn reserve(&mut self, gpu: &Gpu, slot: Slot, words: u32) {
        if self.buffer(slot).size() < bytes(words) {
            let roomy = (words + words / 2).min(gpu.buffer_words).max(words);
            self.buffers[slot as usize] = create_buffer(gpu, self.buffer(slot).usage(), roomy);
            self.bind_groups = None;
        }
    }

    /// Fills a buffer from its start.
    pub fn upload(&mut self, gpu: &Gpu, slot: Slot, parts: &[&[u32]]) {
        let started = Instant::now();
        self.reserve(gpu, slot, parts.iter().map(|part| part.len() as u32).sum());
        let mut offset = 0;
        for part in parts.iter().filter(|part| !part.is_empty()) {
            gpu.queue
                .write_buffer(self.buffer(slot), offset, bytemuck::cast_slice(part));
            offset += bytes(part.len() as u32);
        }
        lock(&gpu.traffic).upload += started.elapsed();
    }

    /// Runs the commands and waits. Fails unless they provably ran to their end.
    pub fn submit(&mut self, gpu: &Gpu, mut commands: Commands) -> Result<Reply<'_>> {
        self.ticket = self.ticket % u32::MAX + 1;
        commands
            .dispatches
            .retain(|dispatch| dispatch.1.threads > 0);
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
        for (entry, (_, params, _)) in table.chunks_mut(PARAMS_WORDS).zip(&commands.dispatches) {
            entry[..size_of::<Params>() / 4]
                .copy_from_slice(bytemuck::cast_slice(&[Params { two: 2, ..*params }]));
        }
        self.upload(gpu, Slot::Params, &[&table]);

        let started = Instant::now();
        let words: u32 = commands.reads.iter().map(|read| read.1.len() as u32).sum();
        self.reserve(gpu, Slot::Readback, words + 4);
        let encoded = self.encode(gpu, &commands);
        gpu.check()?;
        let submitted = Instant::now();
        let submission_index = gpu.queue.submit([encoded]);
        let readback = &self.buffers[Slot::Readback as usize];
        let (sender, mapped) = std::sync::mpsc::channel();
        readback.map_async(wgpu::MapMode::Read, ..bytes(words + 4), move |result| {
            drop(sender.send(result))
        });
        gpu.check()?;
        gpu.device
            .poll(wgpu::PollType::Wait {
                submission_index,
                timeout: None,
            })
            .map_err(|error| gpu.failure(error))?;
        // Another lane's poll may be the one that runs the callback, a moment from now.
        let outcome = mapped
            .recv_timeout(Duration::from_secs(60))
            .map_err(|_| gpu.failure("the results never arrived"))?;
        outcome.map_err(|error| gpu.failure(error))?;
        let arrived = Instant::now();
        let view = readback
            .get_mapped_range(..bytes(words + 4))
            .map_err(|error| gpu.failure(error))?;
        self.reply.resize(words as usize + 4, 0);
        bytemuck::cast_slice_mut(&mut self.reply).copy_from_slice(&view);
        drop(view);
        readback.unmap();
        gpu.check()?;

        let mut traffic = lock(&gpu.traffic);
        traffic.submissions += 1;
        traffic.bytes_read += bytes(words);
        traffic.upload += submitted - started;
        traffic.wait += arrived - submitted;
        traffic.readback += arrived.elapsed();
        let [begin, end]: [u64; 2] =
            bytemuck::pod_read_unaligned(bytemuck::cast_slice(&self.reply[words as usize..]));
        if self.clock.is_some() && 0 < begin && begin < end {
            traffic.kernel += Duration::from_nanos(
                ((end - begin) as f64 * f64::from(gpu.queue.get_timestamp_period())) as u64,
            );
            traffic.timed_submissions += 1;
        }
        if self.reply[STATUS_TICKET as usize] != self.ticket {
            return Err(gpu.failure("the driver dropped a submission"));
        }
        if self.reply[STATUS_LOOP_CUT as usize] != 0 {
            return Err(gpu.failure("the driver cut a shader's loop short"));
        }
        Ok(Reply {
            words: &self.reply[STATUS_WORDS as usize..words as usize],
            count_overflowed: self.reply[STATUS_COUNT_OVERFLOW as usize] != 0,
        })
    }

    fn bind(&self, gpu: &Gpu, slots: [Slot; 5]) -> wgpu::BindGroup {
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
        gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &gpu.bindings,
            entries: &entries,
        })
    }

    fn encode(&mut self, gpu: &Gpu, commands: &Commands) -> wgpu::CommandBuffer {
        let orders = [[Slot::Bins, Slot::Tiles], [Slot::Tiles, Slot::Bins]];
        let bind_groups = self.bind_groups.take().unwrap_or_else(|| {
            orders.map(|[first, second]| {
                self.bind(
                    gpu,
                    [Slot::Params, Slot::Input, first, second, Slot::Output],
                )
            })
        });
        let mut encoder = gpu
            .device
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
        for (index, &(kernel, params, exchanged)) in commands.dispatches.iter().enumerate() {
            pass.set_pipeline(gpu.pipeline(kernel));
            pass.set_bind_group(
                0,
                &bind_groups[usize::from(exchanged)],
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
                lane.upload(
                    &gpu,
                    Slot::Input,
                    &[&[9, 9], &[0, 0, 0, 20].repeat(200_000)],
                );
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
                Ok(lane.submit(&gpu, commands)?.words[0] >> 1)
            });
            match crossings {
                Ok(count) => assert_eq!(count, 200_000),
                Err(error) => assert!(error.to_string().contains("loop short"), "{error}"),
            }
        }
    }
}
