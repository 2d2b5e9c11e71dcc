//! A backend that is ready to render: the user's choice, with the device that it needs.

use std::sync::Arc;

use super::auto_gpu::AutoGpu;
use crate::engine::raster::backend::Backend;
use crate::engine::raster::gpu::{Adapter, Gpu};
use crate::util::error::Result;

/// A [`Backend`] with its device, if it has one.
pub(crate) enum OpenBackend {
    Auto(AutoGpu),
    Gpu(Arc<Gpu>),
    GpuDirect(Arc<Gpu>),
    Cpu,
    Reference,
}

impl OpenBackend {
    /// `adapter` is words from an adapter's name. `Auto` opens its device only when a job wants it.
    pub fn open(backend: Backend, adapter: Option<&str>) -> Result<Self> {
        Ok(match backend {
            Backend::Auto => {
                // A mistyped name should not wait for a job long enough to want the device.
                adapter.map(Adapter::find).transpose()?;
                Self::Auto(AutoGpu::on_adapter(adapter))
            }
            Backend::Gpu => Self::Gpu(Gpu::open(adapter)?.into()),
            Backend::GpuDirect => Self::GpuDirect(Gpu::open(adapter)?.into()),
            Backend::Cpu => Self::Cpu,
            Backend::Reference => Self::Reference,
        })
    }

    /// The backend that was asked for.
    pub fn choice(&self) -> Backend {
        match self {
            Self::Auto(_) => Backend::Auto,
            Self::Gpu(_) => Backend::Gpu,
            Self::GpuDirect(_) => Backend::GpuDirect,
            Self::Cpu => Backend::Cpu,
            Self::Reference => Backend::Reference,
        }
    }
}
