//! Calling a backend for one region, and waiting for its mask.

use std::sync::Mutex;

use super::open_backend::OpenBackend;
use crate::engine::mask::Mask;
use crate::engine::raster::backend::Backend;
use crate::engine::raster::boundary_rules::merge_rules;
use crate::engine::raster::cpu::CpuSweep;
use crate::engine::raster::gpu::{Forecast, MaskRequest};
use crate::engine::raster::{reference, verify};
use crate::engine::scene::Region;
use crate::util::error::Result;

#[derive(Clone, Copy)]
pub(crate) struct RegionRenderer<'a> {
    pub backend: &'a OpenBackend,
    /// The job's forecast of buffer sizes, which only the `gpu` backend reads.
    pub forecast: &'a Mutex<Forecast>,
    pub verifies: bool,
}

impl RegionRenderer<'_> {
    /// The `gpu` backend comes this way only for a region that could not be part of a batch, and
    /// `auto` only for the host's share.
    pub fn render(self, sweep: &mut CpuSweep, region: Region<'_>) -> Result<Mask> {
        let mask = match self.backend {
            OpenBackend::Cpu | OpenBackend::Auto(_) => sweep.render(region),
            OpenBackend::Reference => reference::render(region),
            OpenBackend::GpuDirect(gpu) => gpu.render_direct(region)?,
            OpenBackend::Gpu(gpu) => {
                let requests = Vec::from_iter(MaskRequest::of_region(region));
                merge_rules(gpu.render_rows(&requests, self.forecast)?.into_iter())
            }
        };
        if self.verifies {
            match self.backend.choice() {
                Backend::Cpu | Backend::Auto => verify::against_reference(region, &mask)?,
                other => verify::against_cpu(sweep, region, &mask, &other.to_string())?,
            }
        }
        Ok(mask)
    }
}
