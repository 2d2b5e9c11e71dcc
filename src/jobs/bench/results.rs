//! Benchmark results, as stored and as charted.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::machine::Machine;
use crate::engine::raster::{Adapter, Backend};
use crate::formats::output;
use crate::formats::source::read_text;
use crate::util::chart;
use crate::util::error::{Error, InFile, Result};
use crate::util::finding::{Code, Finding};

/// The version of the stored results. Versions 1 and 2 are the same without some of the fields
/// that have defaults.
const FORMAT_VERSION: u32 = 3;
/// How the warning for an adapter that failed starts.
pub(super) const LEFT_OUT_PREFIX: &str = "an adapter is left out";
/// How the warning for a machine with no adapter starts. Stored results have no codes.
pub(super) const CPU_ONLY_PREFIX: &str = "only the CPU is measured";

/// One workload on one backend and adapter.
///
/// The parts of a GPU's time are those of the median run, summed over its workers. They overlap,
/// so they can add up to more than the whole.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measurement {
    /// The workload's name.
    pub workload: String,
    /// The backend.
    pub backend: Backend,
    /// The adapter, for a GPU backend.
    pub adapter: Option<Adapter>,
    /// The number of timed runs.
    pub repeats: u32,
    /// The median time, from the scene or mesh to masks in memory. They are checked afterwards.
    pub median_ms: f64,
    /// The shortest time.
    pub min_ms: f64,
    /// The longest time.
    pub max_ms: f64,
    /// The time spent writing buffers and recording commands.
    pub upload_ms: Option<f64>,
    /// The time spent running the shaders.
    pub kernel_ms: Option<f64>,
    /// Whether `kernel_ms` is by the device's timestamps. If not, it is the wait for the device.
    pub kernel_from_timestamps: bool,
    /// The time from each submission to having its results, the kernels included.
    pub wait_ms: Option<f64>,
    /// The time spent copying the results out of mapped memory.
    pub readback_ms: Option<f64>,
    /// The bytes brought back from the device.
    pub bytes_read: Option<u64>,
    /// The submissions to the device, each with one wait.
    pub submissions: Option<u64>,
    /// The pixels of the masks, over the median time.
    pub pixels_per_second: f64,
    /// The samples of the bounding box times the edges, over the median time. Only `gpu-direct`
    /// makes all those tests; for the others it is the rate that it would need to keep up.
    pub edge_tests_per_second: Option<f64>,
    /// For a workload that grows until it keeps the device busy, its size as a multiple of its
    /// smallest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub size: Option<u32>,
    /// The time of the run before the timed ones.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub warm_up_ms: Option<f64>,
    /// The kernels of one more run, in which each dispatch was timed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stages: Vec<Stage>,
    /// The bytes of the device's global memory that one run reads, writes, clears and copies.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub global_bytes: Option<u64>,
}

/// The dispatches of one kernel in one run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stage {
    /// The name of the kernel's shader.
    pub name: String,
    /// The number of dispatches.
    pub dispatches: u64,
    /// The fewest workgroups in one dispatch, the median and the most.
    pub workgroups: [u32; 3],
    /// The total time of the dispatches, if the device has timestamps.
    pub ms: Option<f64>,
    /// The threads that the dispatches start.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub invocations: Option<u64>,
    /// The bytes of global memory that those threads read and write, as they count them in another
    /// run. The batch's small tables, which neighbouring threads share, are left out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bytes: Option<u64>,
    /// The atomic operations among those accesses. Each also counts as 8 bytes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub atomics: Option<u64>,
}

/// The CPU, or an adapter.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Device {
    /// The adapter; `None` for the CPU.
    pub adapter: Option<Adapter>,
    /// The time to open the adapter.
    pub start_ms: Option<f64>,
    /// The time to compile every kernel. A driver may leave some of that to a workload's first run.
    pub compile_ms: Option<f64>,
    /// The planes of `load-slice` that the device does in a second, which can be compared between
    /// machines.
    pub score: Option<f64>,
    /// Why the device has no measurements.
    pub failure: Option<String>,
    /// Whether the failure is a mask which differed from the CPU's.
    pub gave_wrong_mask: bool,
    /// The bytes that a copy within the adapter's memory reads and writes in a second.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub copy_bytes_per_second: Option<f64>,
    /// The bytes of global memory that `load-slice` moves in a second, as a share of that. Caches
    /// can take it past 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bandwidth_share: Option<f64>,
}

pub(super) fn describe_device(backend: Backend, adapter: Option<&Adapter>) -> String {
    adapter.map_or_else(
        || backend.to_string(),
        |adapter| format!("{backend}, {adapter}"),
    )
}

impl Measurement {
    /// The backend and its adapter, in words.
    pub fn device(&self) -> String {
        describe_device(self.backend, self.adapter.as_ref())
    }
}

/// A whole run. Its fields are the keys of `boolmask bench --json`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Results {
    /// The version of this layout.
    pub format_version: u32,
    /// The version of the workloads.
    pub workload_version: u32,
    /// The version of boolmask that ran them.
    pub boolmask_version: String,
    /// The number of worker threads.
    pub threads: usize,
    /// The measurements, by device and then by workload.
    pub measurements: Vec<Measurement>,
    /// What was left out as too slow for a brute-force backend.
    pub skipped: Vec<String>,
    /// What a reader of the figures must know.
    pub warnings: Vec<String>,
    /// The machine that the benchmark ran on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub machine: Option<Machine>,
    /// The devices, in the order of the measurements.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub devices: Vec<Device>,
}

impl Results {
    pub(super) fn new(workload_version: u32) -> Self {
        let boolmask_version = env!("CARGO_PKG_VERSION").to_owned();
        let threads = rayon::current_num_threads();
        Self {
            format_version: FORMAT_VERSION,
            workload_version,
            boolmask_version,
            threads,
            measurements: Vec::new(),
            skipped: Vec::new(),
            warnings: Vec::new(),
            machine: Some(Machine::current()),
            devices: Vec::new(),
        }
    }

    /// Reads results that were stored as JSON.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let read = |text: String| {
            let unreadable = |error: serde_json::Error| {
                Error::input(format!(
                    "these are not the results of `boolmask bench --json`: {error}"
                ))
            };
            let value: serde_json::Value = serde_json::from_str(&text).map_err(unreadable)?;
            let version = value["format_version"].as_u64();
            if let Some(newer) = version.filter(|&version| version > FORMAT_VERSION.into()) {
                return Err(Error::input(format!(
                    "the results are format version {newer}, \
                     and this boolmask reads {FORMAT_VERSION}; upgrade boolmask"
                )));
            }
            serde_json::from_str(&text).map_err(unreadable)
        };
        read_text(path.as_ref())
            .and_then(read)
            .in_file(path.as_ref())
    }

    /// The [`warnings`](Self::warnings), as values.
    pub fn findings(&self) -> Vec<Finding> {
        let finding = |warning: &String| match warning.split(':').next() {
            Some(CPU_ONLY_PREFIX) => Finding::new(Code::NoAdapter, warning),
            Some(LEFT_OUT_PREFIX) => Finding::new(Code::GpuFailed, warning),
            _ => Finding::new(Code::SoftwareAdapter, warning),
        };
        self.warnings.iter().map(finding).collect()
    }

    /// The measurement here to compare another with: of the same workload and backend, on the same
    /// adapter if there is one, else on the same API, else on any.
    pub fn counterpart(&self, other: &Measurement) -> Option<&Measurement> {
        let likeness = |own: &&Measurement| {
            own.adapter
                .as_ref()
                .zip(other.adapter.as_ref())
                .map(|(a, b)| (a.name == b.name, a.api == b.api))
        };
        self.measurements
            .iter()
            .rev()
            .filter(|own| own.workload == other.workload && own.backend == other.backend)
            .max_by_key(likeness)
    }

    /// Writes a chart of the median times as SVG.
    pub fn save_chart(&self, path: impl AsRef<Path>) -> Result<()> {
        let distinct = |key: fn(&Measurement) -> String| {
            let mut seen = std::collections::HashSet::new();
            // A scalable workload has another size on each device, so its times cannot be compared.
            self.measurements
                .iter()
                .filter(|measurement| measurement.size.is_none())
                .map(key)
                .filter(|key| seen.insert(key.clone()))
                .collect::<Vec<String>>()
        };
        let devices = distinct(Measurement::device);
        let row = |workload: String| {
            let time = |device: &String| {
                self.measurements
                    .iter()
                    .find(|m| m.workload == workload && m.device() == *device)
                    .map(|m| m.median_ms)
            };
            let times = devices.iter().map(time).collect();
            (workload, times)
        };
        let rows: Vec<_> = distinct(|measurement| measurement.workload.clone())
            .into_iter()
            .map(row)
            .collect();
        let title = format!(
            "boolmask bench, workloads version {}: median time, less is better",
            self.workload_version
        );
        crate::formats::overwrite::CHART.check(path.as_ref())?;
        output::save(
            path.as_ref(),
            chart::times(&title, &devices, &rows).as_bytes(),
        )
    }
}
