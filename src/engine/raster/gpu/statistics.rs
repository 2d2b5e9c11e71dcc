//! A record of what passes between host and device.

use std::collections::BTreeMap;
use std::time::Duration;

use super::kernel::Kernel;

/// What is recorded of each kernel. Either slows the kernels, so each needs a run of its own.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Profiling {
    #[default]
    Off,
    /// Each dispatch is timed.
    Time,
    /// The kernels count their accesses to global memory.
    Work,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct GpuStatistics {
    pub submissions: u64,
    pub bytes_read: u64,
    /// The bytes of global memory that are cleared and copied outside the kernels.
    pub transfer_bytes: u64,
    /// The time spent writing buffers and recording commands.
    pub upload: Duration,
    /// The time from submitting to having the results.
    pub wait: Duration,
    /// The time of the compute passes by the device's own clock, where that works.
    pub kernel: Duration,
    pub timed_submissions: u64,
    /// The time spent copying results out of mapped memory.
    pub readback: Duration,
    /// Statistics for each kernel, kept only while the device profiles.
    pub(super) stages: BTreeMap<Kernel, KernelStatistics>,
}

/// The dispatches of one kernel.
#[derive(Clone, Debug, Default)]
pub(crate) struct KernelStatistics {
    pub workgroups: Vec<u32>,
    /// Their time by the device's clock; zero if it has none.
    pub time: Duration,
    /// The threads of their workgroups.
    pub invocations: u64,
    /// Their accesses to global memory, counted only under [`Profiling::Work`].
    pub bytes: u64,
    pub atomics: u64,
}

impl GpuStatistics {
    /// Each kernel's statistics with the name of its file in `shaders/`, in the order in which they
    /// run.
    pub fn stages(&self) -> impl Iterator<Item = (&'static str, &KernelStatistics)> {
        self.stages
            .iter()
            .map(|(kernel, stage)| (kernel.name(), stage))
    }
}
