//! An open device, with what all its lanes share.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use super::adapter::Adapter;
use super::blocking::wait_for;
use super::kernel::{Kernel, Variant};
use super::statistics::{GpuStatistics, Profiling};
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result};
use crate::util::message::message;
use crate::util::parallel::lock;

/// The memory of one lane: 128 MiB. With the spare lane's two shares, all have 640 MiB at most.
pub(super) const LANE_WORDS: u32 = 1 << 25;
/// Running out of memory halves a lane's memory, down to this.
const LEAST_LANE_WORDS: u32 = 1 << 16;
/// The largest mesh that is kept on a device that can bind it: 1 GiB, or 29 million faces.
const MOST_MESH_BYTES: u64 = 1 << 30;
/// On Vulkan and DX12, wgpu takes small buffers from blocks of this size, and gives a larger buffer
/// memory of its own. By default its blocks are 128 to 256 MiB, so a device that is short of memory
/// would refuse the block however far the lanes were halved.
const MEMORY_BLOCK_BYTES: u64 = 8 << 20;
/// The edge tests in a first submission of the plain kernels: a moment's work on any device.
const FIRST_TESTS_PER_SUBMISSION: u64 = 1 << 25;

/// Whether submissions are timed by the device's own clock, where it has one.
#[derive(Clone, Copy)]
pub(super) enum Timing {
    Untimed,
    Timestamps,
}

pub(super) struct Device {
    pub adapter: Adapter,
    pub handle: wgpu::Device,
    pub queue: wgpu::Queue,
    pub bindings: wgpu::BindGroupLayout,
    /// Each kernel's variants, each compiled when it is first dispatched.
    pipelines: Vec<[OnceLock<wgpu::ComputePipeline>; Variant::COUNT]>,
    /// The first error that the device reported. Nothing is trusted after it.
    fault: Arc<OnceLock<String>>,
    /// The most words in one of a lane's buffers, in the mesh's, and in all of a lane's.
    pub buffer_words: AtomicU32,
    pub mesh_words: u32,
    pub lane_words: AtomicU32,
    #[cfg(test)]
    pub memory_words: AtomicU32,
    /// The edge tests that the plain kernels make in one submission.
    pub tests_per_submission: AtomicU64,
    pub profiling: Mutex<Profiling>,
    /// Held around all work on GL, where wgpu panics if a thread waits long for the one context.
    context: Option<Mutex<()>>,
    pub statistics: Mutex<GpuStatistics>,
}

impl Device {
    pub fn start((adapter, found): (Adapter, wgpu::Adapter), timing: Timing) -> Result<Self> {
        let mut limits = wgpu::Limits::downlevel_defaults();
        let offered = found.limits();
        let buffer_words = (limits.max_storage_buffer_binding_size / 4) as u32;
        let mesh_bytes = offered
            .max_storage_buffer_binding_size
            .min(offered.max_buffer_size)
            .min(MOST_MESH_BYTES);
        limits.max_storage_buffer_binding_size =
            limits.max_storage_buffer_binding_size.max(mesh_bytes);
        limits.max_buffer_size = limits.max_buffer_size.max(mesh_bytes);
        let wanted = match timing {
            Timing::Timestamps => wgpu::Features::TIMESTAMP_QUERY,
            Timing::Untimed => wgpu::Features::empty(),
        };
        let descriptor = wgpu::DeviceDescriptor {
            required_features: found.features() & wanted,
            required_limits: limits,
            memory_hints: wgpu::MemoryHints::Manual {
                suballocated_device_memory_block_size: MEMORY_BLOCK_BYTES..MEMORY_BLOCK_BYTES,
            },
            ..Default::default()
        };
        let (handle, queue) = wait_for(found.request_device(&descriptor))
            .map_err(|error| Error::gpu(format!("{adapter} did not start: {error}")))?;
        let fault = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (Arc::clone(&fault), Arc::clone(&fault));
        handle.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            drop(on_error.set(error.to_string()))
        }));
        handle.set_device_lost_callback(move |reason, message| {
            drop(on_loss.set(format!("the device was lost ({reason:?}) {message}")))
        });
        Ok(Self {
            bindings: bind_group_layout(&handle),
            pipelines: Kernel::ALL.iter().map(|_| Default::default()).collect(),
            context: (adapter.api == "gl").then(Mutex::default),
            adapter,
            handle,
            queue,
            fault,
            buffer_words: buffer_words.into(),
            mesh_words: (mesh_bytes / 4) as u32,
            lane_words: LANE_WORDS.into(),
            #[cfg(test)]
            memory_words: u32::MAX.into(),
            tests_per_submission: FIRST_TESTS_PER_SUBMISSION.into(),
            profiling: Mutex::default(),
            statistics: Mutex::default(),
        })
    }

    /// Takes the lock that must be held around any use of the device.
    pub fn enter(&self) -> Option<MutexGuard<'_, ()>> {
        self.context.as_ref().map(lock)
    }

    /// Marks the device as failed, so that nothing more is submitted, and gives the error.
    pub fn abandon(&self, cause: impl std::fmt::Display) -> Error {
        self.failure(self.fault.get_or_init(|| cause.to_string()))
    }

    /// Creates a buffer, or gives `None` if the device is out of memory.
    pub fn try_buffer(&self, usage: wgpu::BufferUsages, words: u32) -> Option<wgpu::Buffer> {
        #[cfg(test)]
        if words > self.memory_words.load(Relaxed) {
            return None;
        }
        let scope = self.handle.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let buffer = self.create_buffer(usage, words);
        wait_for(scope.pop()).is_none().then_some(buffer)
    }

    /// Limits later batches to half of the memory that one failed to get.
    pub fn shrink_lanes(&self, failed_words: u32) {
        self.lane_words
            .fetch_min((failed_words / 2).max(LEAST_LANE_WORDS), Relaxed);
    }

    pub fn failure(&self, cause: impl std::fmt::Display) -> Error {
        let cause = self
            .fault
            .get()
            .cloned()
            .unwrap_or_else(|| cause.to_string());
        let cause = cause.split_whitespace().collect::<Vec<_>>().join(" ");
        Error::gpu(message!(
            "{}: {}; {} gives the same mask",
            self.adapter.to_string(),
            cause,
            OptionName::Backend.with_text("cpu")
        ))
    }

    pub fn check(&self) -> Result<()> {
        self.fault
            .get()
            .map_or(Ok(()), |cause| Err(self.failure(cause)))
    }

    pub fn create_buffer(&self, usage: wgpu::BufferUsages, words: u32) -> wgpu::Buffer {
        self.handle.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: 4 * u64::from(words),
            usage,
            mapped_at_creation: false,
        })
    }

    #[cfg(test)]
    pub fn has_compiled(&self, kernel: Kernel) -> bool {
        let variants = &self.pipelines[kernel as usize];
        variants.iter().any(|pipeline| pipeline.get().is_some())
    }

    pub fn pipeline(&self, kernel: Kernel, variant: Variant) -> &wgpu::ComputePipeline {
        self.pipelines[kernel as usize][variant.index_for(kernel)].get_or_init(|| {
            let label = kernel.name();
            let module = self
                .handle
                .create_shader_module(wgpu::ShaderModuleDescriptor {
                    label: Some(label),
                    source: wgpu::ShaderSource::Wgsl(kernel.source(variant).into()),
                });
            let layout = self
                .handle
                .create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                    bind_group_layouts: &[Some(&self.bindings)],
                    ..Default::default()
                });
            self.handle
                .create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                    label: Some(label),
                    layout: Some(&layout),
                    module: &module,
                    entry_point: Some("main"),
                    compilation_options: wgpu::PipelineCompilationOptions {
                        zero_initialize_workgroup_memory: false,
                        ..Default::default()
                    },
                    cache: None,
                })
        })
    }
}

/// The parameters, the input, the two buffers that kernels work in, and the status.
fn bind_group_layout(device: &wgpu::Device) -> wgpu::BindGroupLayout {
    let entries = [0, 1, 2, 3, 4].map(|binding| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty: wgpu::BindingType::Buffer {
            ty: match binding {
                0 => wgpu::BufferBindingType::Uniform,
                _ => wgpu::BufferBindingType::Storage {
                    read_only: binding == 1,
                },
            },
            has_dynamic_offset: binding == 0,
            min_binding_size: None,
        },
        count: None,
    });
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: None,
        entries: &entries,
    })
}
