//! An open device, with what all its lanes share.

use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use super::adapter::Adapter;
use super::kernel::Kernel;
use crate::error::{Error, Result};

/// What has passed between host and device.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Traffic {
    pub submissions: u64,
    pub bytes_read: u64,
    /// Writing buffers and recording commands.
    pub upload: Duration,
    /// From submitting to having the results.
    pub wait: Duration,
    /// The compute passes by the device's own clock, where that works.
    pub kernel: Duration,
    pub timed_submissions: u64,
    /// Copying results out of mapped memory.
    pub readback: Duration,
}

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
    pipelines: Vec<OnceLock<wgpu::ComputePipeline>>,
    /// The first error that the device reported. Nothing is trusted after it.
    fault: Arc<OnceLock<String>>,
    /// The most words in one buffer.
    pub buffer_words: u32,
    pub traffic: Mutex<Traffic>,
}

impl Device {
    pub fn start((adapter, found): (Adapter, wgpu::Adapter), timing: Timing) -> Result<Self> {
        let limits = wgpu::Limits::downlevel_defaults();
        let buffer_words = (limits.max_storage_buffer_binding_size / 4) as u32;
        let wanted = match timing {
            Timing::Timestamps => wgpu::Features::TIMESTAMP_QUERY,
            Timing::Untimed => wgpu::Features::empty(),
        };
        let descriptor = wgpu::DeviceDescriptor {
            required_features: found.features() & wanted,
            required_limits: limits,
            ..Default::default()
        };
        let (handle, queue) = pollster::block_on(found.request_device(&descriptor))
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
            pipelines: Kernel::ALL.iter().map(|_| OnceLock::new()).collect(),
            adapter,
            handle,
            queue,
            fault,
            buffer_words,
            traffic: Mutex::default(),
        })
    }

    pub fn failure(&self, cause: impl std::fmt::Display) -> Error {
        let cause = self
            .fault
            .get()
            .cloned()
            .unwrap_or_else(|| cause.to_string());
        let cause = cause.split_whitespace().collect::<Vec<_>>().join(" ");
        Error::gpu(format!(
            "{}: {cause}; `--backend cpu` gives the same mask",
            self.adapter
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

    pub fn pipeline(&self, kernel: Kernel) -> &wgpu::ComputePipeline {
        self.pipelines[kernel as usize].get_or_init(|| {
            let label = format!("{kernel:?}");
            let module = self
                .handle
                .create_shader_module(wgpu::ShaderModuleDescriptor {
                    label: Some(&label),
                    source: wgpu::ShaderSource::Wgsl(kernel.source().into()),
                });
            let layout = self
                .handle
                .create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                    bind_group_layouts: &[Some(&self.bindings)],
                    ..Default::default()
                });
            self.handle
                .create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                    label: Some(&label),
                    layout: Some(&layout),
                    module: &module,
                    entry_point: Some("main"),
                    compilation_options: wgpu::PipelineCompilationOptions::default(),
                    cache: None,
                })
        })
    }
}

/// The parameters, the input, and the three buffers that kernels write.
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
