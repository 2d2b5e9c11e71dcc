//! The GPU backends. A [`Gpu`] lives as long as the device; a `Lane` is one thread's buffers on it.
//!
//! `docs/architecture.md` explains the tiled pipeline's words with a worked example.

mod adapter;
mod batch;
mod commands;
mod device;
mod direct;
mod kernel;
mod lane;
mod layout;
mod points;
mod prelude;
mod tiled;

use std::sync::{Arc, Mutex};

pub use adapter::Adapter;
pub(crate) use device::Traffic;
use device::{Device, Timing};
use lane::Lane;

use crate::error::Result;
use crate::pipeline::lock;

pub(crate) struct Gpu {
    device: Arc<Device>,
    idle_lanes: Mutex<Vec<Lane>>,
    /// Held around all work on GL, where wgpu panics if a thread waits long for the one context.
    context: Option<Mutex<()>>,
}

impl Gpu {
    pub fn open(query: Option<&str>) -> Result<Self> {
        Self::start(adapter::choose(query)?, Timing::Untimed)
    }

    /// Every adapter that matches, with timestamp queries where it has them.
    pub fn open_each_timed(query: &str) -> impl Iterator<Item = Result<Self>> {
        let matching = adapter::all().filter(|found| found.0.matches(query));
        matching.map(|found| Self::start(found, Timing::Timestamps))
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
        let hardware = found.filter(|found| !found.0.software);
        hardware
            .map(|found| Self::start(found, Timing::Untimed))
            .transpose()
    }

    fn start(found: (Adapter, wgpu::Adapter), timing: Timing) -> Result<Self> {
        Ok(Self {
            context: (found.0.api == "gl").then(Mutex::default),
            device: Arc::new(Device::start(found, timing)?),
            idle_lanes: Mutex::default(),
        })
    }

    pub fn adapter(&self) -> &Adapter {
        &self.device.adapter
    }

    /// The traffic since the last call.
    pub fn take_traffic(&self) -> Traffic {
        std::mem::take(&mut lock(&self.device.traffic))
    }

    #[cfg(test)]
    pub fn lose_device(&self) {
        self.device.handle.destroy();
    }

    #[cfg(test)]
    pub fn with_buffer_words(mut self, buffer_words: u32) -> Self {
        Arc::get_mut(&mut self.device).unwrap().buffer_words = buffer_words;
        self
    }

    fn with_lane<T>(&self, work: impl FnOnce(&mut Lane) -> Result<T>) -> Result<T> {
        let _context = self.context.as_ref().map(lock);
        self.device.check()?;
        let idle = lock(&self.idle_lanes).pop();
        let mut lane = idle.unwrap_or_else(|| Lane::new(Arc::clone(&self.device)));
        let result = work(&mut lane);
        lock(&self.idle_lanes).push(lane);
        result
    }
}
