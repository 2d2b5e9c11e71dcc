//! The backends that take one region at a time.

use std::sync::Mutex;

use crate::engine::mask::Mask;
use crate::engine::raster::cpu::Sweep;
use crate::engine::raster::gpu::{Forecast, Gpu, MaskRequest};
use crate::engine::raster::rules::merge_rules;
use crate::engine::raster::{reference, verify};
use crate::engine::scene::Region;
use crate::util::error::Result;

#[derive(Clone, Copy)]
pub(crate) enum Kind<'a> {
    Cpu,
    Reference,
    Direct(&'a Gpu),
    /// For a region that could not be part of a batch.
    Tiled(&'a Gpu, &'a Mutex<Forecast>),
}

#[derive(Clone, Copy)]
pub(crate) struct RegionRenderer<'a> {
    pub kind: Kind<'a>,
    pub verifies: bool,
}

impl RegionRenderer<'_> {
    pub fn render(self, sweep: &mut Sweep, region: Region<'_>) -> Result<Mask> {
        let mask = match self.kind {
            Kind::Cpu => sweep.render(region),
            Kind::Reference => reference::render(region),
            Kind::Direct(gpu) => gpu.render_direct(region)?,
            Kind::Tiled(gpu, forecast) => {
                let requests = Vec::from_iter(MaskRequest::of_region(region));
                merge_rules(gpu.render_tiled(&requests, forecast)?.into_iter())
            }
        };
        match self.kind {
            _ if !self.verifies => {}
            Kind::Cpu => verify::against_reference(region, &mask)?,
            Kind::Reference => verify::against_cpu(sweep, region, &mask, "reference")?,
            Kind::Direct(_) => verify::against_cpu(sweep, region, &mask, "gpu-direct")?,
            Kind::Tiled(..) => verify::against_cpu(sweep, region, &mask, "gpu")?,
        }
        Ok(mask)
    }
}
