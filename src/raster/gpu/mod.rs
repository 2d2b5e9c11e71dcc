//! The GPU backends. A [`Gpu`] lives as long as the device; a `Lane` is one thread's buffers on it.

mod adapter;
mod batch;
mod direct;
mod kernel;
mod lane;
mod layout;
mod points;
mod tiled;

use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

pub use adapter::Adapter;
use kernel::Kernel;
use lane::Lane;

use crate::error::{Error, Result};
use crate::pipeline::lock;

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

pub(crate) struct Gpu {
    pub adapter: Adapter,
    device: wgpu::Device,
    queue: wgpu::Queue,
    bindings: wgpu::BindGroupLayout,
    pipelines: Vec<OnceLock<wgpu::ComputePipeline>>,
    /// The first error that the device reported. Nothing is trusted after it.
    fault: Arc<OnceLock<String>>,
    idle_lanes: Mutex<Vec<Lane>>,
    /// Held around all work on GL, where wgpu panics if a thread waits long for the one context.
    context: Option<Mutex<()>>,
    /// The most words in one buffer.
    buffer_words: u32,
    traffic: Mutex<Traffic>,
}

impl Gpu {
    pub fn open(query: Option<&str>) -> Result<Self> {
        Self::start(adapter::choose(query)?, false)
    }

    /// Every adapter that matches, with timestamp queries where it has them.
    pub fn open_each_timed(query: &str) -> impl Iterator<Item = Result<Self>> {
        adapter::all()
            .filter(|found| found.0.matches(query))
            .map(|found| Self::start(found, true))
    }

    /// The best hardware adapter, if there is one. Unless asked for by name, GL is left out:
    /// merely listing its adapters loads a second driver.
    pub fn open_hardware(query: Option<&str>) -> Result<Option<Self>> {
        let found = match query {
            Some(_) => Some(adapter::choose(query)?),
            None => adapter::enumerate(wgpu::Backends::PRIMARY)
                .into_iter()
                .next(),
        };
        found
            .filter(|found| !found.0.software)
            .map(|found| Self::start(found, false))
            .transpose()
    }

    fn start((adapter, handle): (Adapter, wgpu::Adapter), timed: bool) -> Result<Self> {
        let limits = wgpu::Limits::downlevel_defaults();
        let buffer_words = (limits.max_storage_buffer_binding_size / 4) as u32;
        let wanted = if timed {
            wgpu::Features::TIMESTAMP_QUERY
        } else {
            wgpu::Features::empty()
        };
        let descriptor = wgpu::DeviceDescriptor {
            required_features: handle.features() & wanted,
            required_limits: limits,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(handle.request_device(&descriptor))
            .map_err(|error| Error::gpu(format!("{adapter} did not start: {error}")))?;
        let fault = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (Arc::clone(&fault), Arc::clone(&fault));
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            drop(on_error.set(error.to_string()))
        }));
        device.set_device_lost_callback(move |reason, message| {
            drop(on_loss.set(format!("the device was lost ({reason:?}) {message}")))
        });
        Ok(Self {
            bindings: lane::bind_group_layout(&device),
            pipelines: Kernel::ALL.iter().map(|_| OnceLock::new()).collect(),
            context: (adapter.api == "gl").then(Mutex::default),
            adapter,
            device,
            queue,
            fault,
            idle_lanes: Mutex::default(),
            buffer_words,
            traffic: Mutex::default(),
        })
    }

    /// The traffic since the last call.
    pub fn take_traffic(&self) -> Traffic {
        std::mem::take(&mut lock(&self.traffic))
    }

    #[cfg(test)]
    pub fn lose_device(&self) {
        self.device.destroy();
    }

    #[cfg(test)]
    pub fn with_buffer_words(self, buffer_words: u32) -> Self {
        Self {
            buffer_words,
            ..self
        }
    }

    fn failure(&self, cause: impl std::fmt::Display) -> Error {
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

    fn check(&self) -> Result<()> {
        self.fault
            .get()
            .map_or(Ok(()), |cause| Err(self.failure(cause)))
    }

    fn with_lane<T>(&self, work: impl FnOnce(&mut Lane) -> Result<T>) -> Result<T> {
        let _context = self.context.as_ref().map(lock);
        self.check()?;
        let idle = lock(&self.idle_lanes).pop();
        let mut lane = idle.unwrap_or_else(|| Lane::new(self));
        let result = work(&mut lane);
        lock(&self.idle_lanes).push(lane);
        result
    }

    fn pipeline(&self, kernel: Kernel) -> &wgpu::ComputePipeline {
        self.pipelines[kernel as usize].get_or_init(|| {
            let label = format!("{kernel:?}");
            let module = self
                .device
                .create_shader_module(wgpu::ShaderModuleDescriptor {
                    label: Some(&label),
                    source: wgpu::ShaderSource::Wgsl(kernel.source().into()),
                });
            let layout = self
                .device
                .create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                    bind_group_layouts: &[Some(&self.bindings)],
                    ..Default::default()
                });
            self.device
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
