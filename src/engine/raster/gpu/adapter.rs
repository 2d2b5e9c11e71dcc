//! Finding adapters.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::blocking::wait_for;
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result};
use crate::util::message::{Message, message};

fn how_to_get_one() -> Message {
    message!(
        "install your card's driver, or a software one (on Debian and Ubuntu: \
    `apt-get install mesa-vulkan-drivers` for Vulkan, \
    `libegl1 libegl-mesa0 libgl1-mesa-dri` for GL), or use {}",
        OptionName::Backend.with_text("cpu")
    )
}

/// A device that can run the shaders.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Adapter {
    /// The device's own name.
    pub name: String,
    /// `vulkan`, `metal`, `dx12` or `gl`.
    pub api: String,
    /// The driver and its version.
    pub driver: String,
    /// Whether it runs on the CPU. If so, its timings say nothing about a graphics card.
    pub software: bool,
}

impl Adapter {
    /// The adapters of this machine, the most promising first.
    pub fn all() -> Vec<Self> {
        all().map(|found| found.0).collect()
    }

    pub(crate) fn find(query: &str) -> Result<Self> {
        Ok(choose(Some(query))?.0)
    }

    /// Whether every word of `query` is the API or a part of the name, in any letter case.
    pub(crate) fn matches(&self, query: &str) -> bool {
        let label = self.to_string().to_lowercase();
        query
            .to_lowercase()
            .split_whitespace()
            .all(|word| match word {
                "vulkan" | "metal" | "dx12" | "gl" => word == self.api,
                _ => label.contains(word),
            })
    }
}

impl fmt::Display for Adapter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} [{}{}]",
            self.name,
            self.api,
            if self.software { ", software" } else { "" }
        )
    }
}

/// False on a Linux machine with no card's device file. Asking Vulkan there would load a software
/// driver, which takes some 60 MiB.
pub(super) fn may_have_card() -> bool {
    let is_card = |name: &str| {
        ["dri", "nvidia", "dxg", "mali", "kgsl"]
            .iter()
            .any(|start| name.starts_with(start))
    };
    match std::fs::read_dir("/dev")
        .ok()
        .filter(|_| cfg!(target_os = "linux"))
    {
        Some(files) => files
            .flatten()
            .any(|file| is_card(&file.file_name().to_string_lossy())),
        None => true,
    }
}

/// GL's driver is loaded only if the iterator gets that far.
pub(super) fn all() -> impl Iterator<Item = (Adapter, wgpu::Adapter)> {
    [wgpu::Backends::PRIMARY, wgpu::Backends::GL]
        .into_iter()
        .flat_map(enumerate)
}

pub(super) fn enumerate(backends: wgpu::Backends) -> Vec<(Adapter, wgpu::Adapter)> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
    descriptor.flags = wgpu::InstanceFlags::empty();
    descriptor = descriptor.with_env();
    descriptor.backends &= backends;
    let mut adapters = wait_for(wgpu::Instance::new(descriptor).enumerate_adapters(backends));
    adapters.retain(|adapter| {
        adapter
            .get_downlevel_capabilities()
            .flags
            .contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
    });
    adapters.sort_by_key(|adapter| match adapter.get_info().device_type {
        wgpu::DeviceType::DiscreteGpu => 0,
        wgpu::DeviceType::IntegratedGpu => 1,
        wgpu::DeviceType::Cpu => 3,
        _ => 2,
    });
    let describe = |adapter: wgpu::Adapter| {
        let info = adapter.get_info();
        let driver = format!("{} {}", info.driver, info.driver_info)
            .trim()
            .to_owned();
        let software = info.device_type == wgpu::DeviceType::Cpu;
        (
            Adapter {
                name: info.name,
                api: info.backend.to_str().to_owned(),
                driver,
                software,
            },
            adapter,
        )
    };
    adapters.into_iter().map(describe).collect()
}

/// The best adapter that matches `query`: hardware before software, and GL last.
pub(super) fn choose(query: Option<&str>) -> Result<(Adapter, wgpu::Adapter)> {
    let (mut software, mut others) = (None, Vec::new());
    for found in all() {
        if !found.0.matches(query.unwrap_or_default()) {
            others.push(found.0.to_string());
        } else if found.0.software {
            software.get_or_insert(found);
        } else {
            return Ok(found);
        }
    }
    software.ok_or_else(|| match query {
        Some(query) if !others.is_empty() => Error::gpu(message!(
            "no adapter matches `{}`; there is {}; or {}",
            query,
            others.join(" and "),
            how_to_get_one()
        )),
        _ => Error::gpu(message!("no GPU adapter was found; {}", how_to_get_one())),
    })
}
