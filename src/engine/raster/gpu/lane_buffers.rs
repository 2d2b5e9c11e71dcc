//! The buffers of one lane, and the budget that they share.

use std::sync::atomic::Ordering::Relaxed;

use wgpu::BufferUsages as Usage;

use super::commands::BufferId;
use super::device::Device;
use super::layout::{Params, STATUS_WORDS};

/// One dispatch's parameters, at an alignment that every device accepts for a dynamic offset.
pub(super) const PARAMS_WORDS: usize = 128;
const _: () = assert!(size_of::<Params>() <= 4 * PARAMS_WORDS);
/// Enough dispatches for the deepest expression. Each can have two timestamps, of two words each.
pub(super) const MOST_DISPATCHES: u32 = 512;
pub(super) const CLOCK_WORDS: u32 = 4 * MOST_DISPATCHES;
/// A buffer that grows gets this much more than it needs, so that it seldom grows again.
const HEADROOM: f64 = 1.4;
/// The buffers that grow, in the order of [`BufferSizes::words`].
const GROWING: [BufferId; 4] = [
    BufferId::Input,
    BufferId::Counts,
    BufferId::Lists,
    BufferId::Readback,
];

/// The words that a submission needs in each buffer.
#[derive(Clone, Copy, Default)]
pub(super) struct BufferSizes {
    pub input: u64,
    pub counts: u64,
    pub lists: u64,
    pub results: u64,
}

impl BufferSizes {
    fn words(self) -> [u64; 4] {
        [
            self.input,
            self.counts,
            self.lists,
            self.results + u64::from(STATUS_WORDS + CLOCK_WORDS),
        ]
    }
}

pub(super) struct LaneBuffers {
    buffers: [wgpu::Buffer; 6],
    /// The memory budget, as a multiple of a usual lane's.
    shares: u32,
    /// Kept until a buffer changes its size.
    bind_group: Option<wgpu::BindGroup>,
}

fn usage(slot: BufferId) -> Usage {
    Usage::COPY_DST
        | match slot {
            BufferId::Params => Usage::UNIFORM,
            BufferId::Readback => Usage::MAP_READ,
            _ => Usage::STORAGE | Usage::COPY_SRC,
        }
}

impl LaneBuffers {
    pub fn new(device: &Device, shares: u32) -> Self {
        let slots = [
            BufferId::Params,
            BufferId::Input,
            BufferId::Counts,
            BufferId::Lists,
            BufferId::Status,
            BufferId::Readback,
        ];
        let words = |slot| {
            if slot == BufferId::Params {
                MOST_DISPATCHES * PARAMS_WORDS as u32
            } else {
                STATUS_WORDS
            }
        };
        Self {
            buffers: slots.map(|slot| device.create_buffer(usage(slot), words(slot))),
            shares,
            bind_group: None,
        }
    }

    pub fn buffer(&self, slot: BufferId) -> &wgpu::Buffer {
        &self.buffers[slot as usize]
    }

    fn budget(&self, device: &Device) -> f64 {
        f64::from(self.shares) * f64::from(device.lane_words.load(Relaxed))
    }

    /// The share of the budget that buffers of some sizes take. Above 1 they do not fit.
    pub fn fill(&self, device: &Device, sizes: BufferSizes) -> f64 {
        let words = sizes.words().map(|words| words as f64);
        let largest = f64::from(device.buffer_words.load(Relaxed));
        let of_budget = words.iter().sum::<f64>() / self.budget(device);
        words
            .into_iter()
            .map(|words| words / largest)
            .fold(of_budget, f64::max)
    }

    /// Grows the buffers to sizes that fit the budget, and says whether there was the memory. A
    /// buffer that changes its size loses its contents.
    pub fn reserve(&mut self, device: &Device, sizes: BufferSizes) -> bool {
        let needed = sizes.words();
        let held = GROWING.map(|slot| self.buffer(slot).size() / 4);
        let largest = u64::from(device.buffer_words.load(Relaxed));
        let roomy = |words: u64, factor: f64| {
            ((words as f64 * factor) as u64)
                .min(largest)
                .max(words)
                .max(STATUS_WORDS.into())
        };
        let mut new_sizes: [u64; 4] =
            std::array::from_fn(|index| match held[index] >= needed[index] {
                true => held[index],
                false => roomy(needed[index], HEADROOM),
            });
        if new_sizes.iter().sum::<u64>() as f64 > self.budget(device) {
            let factor = HEADROOM.min(self.budget(device) / needed.iter().sum::<u64>() as f64);
            new_sizes = needed.map(|words| roomy(words, factor));
        }
        let changed = || (0..GROWING.len()).filter(|&index| new_sizes[index] != held[index]);
        // The old buffers are freed first, so that old and new are never held together.
        changed().for_each(|index| self.release(device, GROWING[index]));
        for index in changed() {
            let Some(buffer) = device.try_buffer(usage(GROWING[index]), new_sizes[index] as u32)
            else {
                device.shrink_lanes(needed.iter().sum::<u64>() as u32 / self.shares);
                GROWING
                    .into_iter()
                    .for_each(|slot| self.release(device, slot));
                return false;
            };
            self.buffers[GROWING[index] as usize] = buffer;
        }
        true
    }

    fn release(&mut self, device: &Device, slot: BufferId) {
        self.bind_group = None;
        self.buffers[slot as usize] = device.create_buffer(usage(slot), STATUS_WORDS);
    }

    pub fn bind_group(&mut self, device: &Device) -> wgpu::BindGroup {
        let group = self
            .bind_group
            .take()
            .unwrap_or_else(|| self.bind_with(device, self.buffer(BufferId::Input)));
        self.bind_group.insert(group).clone()
    }

    /// The bindings, with any buffer as the input.
    pub fn bind_with(&self, device: &Device, input: &wgpu::Buffer) -> wgpu::BindGroup {
        let entries: [_; 5] = std::array::from_fn(|binding| {
            let buffer = if binding == BufferId::Input as usize {
                input
            } else {
                &self.buffers[binding]
            };
            let size = wgpu::BufferSize::new(4 * PARAMS_WORDS as u64)
                .filter(|_| binding == BufferId::Params as usize);
            let resource = wgpu::BindingResource::Buffer(wgpu::BufferBinding {
                buffer,
                offset: 0,
                size,
            });
            wgpu::BindGroupEntry {
                binding: binding as u32,
                resource,
            }
        });
        device.handle.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &device.bindings,
            entries: &entries,
        })
    }
}
