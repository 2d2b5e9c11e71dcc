//! Measures adapters and backends on workloads that need no files.
//!
//! Every mask is checked against the CPU's, and an adapter that fails or gives a wrong one loses
//! all its measurements. Workloads are seeded and versioned, so results with one
//! [`Results::workload_version`] can be compared.

mod machine;
mod measure;
mod results;
mod scalable;
mod workloads;

use std::sync::Arc;
use std::time::Instant;

pub use machine::Machine;
use measure::milliseconds;
pub use results::{Device, Measurement, Results, Stage};
use scalable::{SCALABLE_WORKLOADS, ScalableWorkload};
use workloads::Workload;

use crate::engine::mask::Mask;
use crate::engine::raster::{Adapter, Backend, Gpu, Rasterizer};
use crate::util::error::{Error, ErrorKind, Result, suggestion};

/// The most edge tests that a brute-force backend is given: about half a second of them on a
/// software adapter.
const EDGE_TEST_BUDGET: f64 = 1.2e8;
/// The budget of edge tests in a full run: about two minutes of them on a software adapter.
const FULL_EDGE_TEST_BUDGET: f64 = 3e10;
/// A graphics card is taken to be this many times faster than a software adapter.
const HARDWARE_FACTOR: f64 = 100.0;
const BRUTE_FORCE_REPEATS: u32 = 2;
/// The workloads of a quick run: a large image, many operands, a print, and the one that is scored.
const QUICK_WORKLOADS: [&str; 4] = [
    "resolution-4096",
    "operands-10000",
    "slice-torus",
    scalable::SCORED_WORKLOAD,
];

/// What to measure. Start from the default, then set its fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bench {
    /// Only the adapters that match, as for [`Rasterizer::on_adapter`]. The default is all.
    pub adapter: Option<String>,
    /// The backends. The default is `cpu`, `gpu` and `gpu-direct`.
    pub backends: Vec<Backend>,
    /// Only the workloads with this name or in this family, such as `hao`. The default is all.
    pub workload: Option<String>,
    /// A mesh to slice in place of the workloads, at 11520x5120 with `aa` 4 and 0.05 mm layers.
    pub model: Option<std::path::PathBuf>,
    /// Timed runs of each workload, after one to warm up. The default is 5.
    pub repeats: u32,
    /// Gives the brute-force backends more than two timed runs, and workloads that take them a
    /// minute on a software adapter.
    pub full: bool,
    /// Measures only the best adapter, and unless one is named, only one workload of each kind.
    pub quick: bool,
}

impl Default for Bench {
    fn default() -> Self {
        Self {
            adapter: None,
            backends: vec![Backend::Cpu, Backend::Gpu, Backend::GpuDirect],
            workload: None,
            model: None,
            repeats: 5,
            full: false,
            quick: false,
        }
    }
}

impl Bench {
    /// The version of the workloads that [`run`](Self::run) measures.
    pub fn workload_version() -> u32 {
        workloads::VERSION
    }

    /// Runs the benchmark, calling `each` with every measurement as it is made.
    pub fn run(&self, mut each: impl FnMut(&Measurement)) -> Result<Results> {
        if self.repeats == 0 {
            return Err(Error::usage("repeats is 0; it must be at least 1"));
        }
        let suite = self.suite()?;
        let query = self.adapter.as_deref().unwrap_or_default();
        let mut results = Results::new(workloads::VERSION);
        let is_on_device =
            |backend: &&Backend| matches!(backend, Backend::Gpu | Backend::GpuDirect);
        let (mut on_device, on_host): (Vec<Backend>, Vec<Backend>) =
            self.backends.iter().partition(is_on_device);
        if let Some(error) = (!on_device.is_empty())
            .then(|| Adapter::find(query).err())
            .flatten()
        {
            if self.adapter.is_some() || on_host.is_empty() {
                return Err(error);
            }
            results
                .warnings
                .push(format!("{}: {error}", results::CPU_ONLY_PREFIX));
            on_device.clear();
        }
        if !on_host.is_empty() {
            let rasterizers = on_host
                .into_iter()
                .map(Rasterizer::new)
                .collect::<Result<Vec<_>>>()?;
            let score = self.measure_all(&suite, &rasterizers, &mut results, &mut each)?;
            results.devices.push(Device {
                score,
                ..Device::default()
            });
        }
        let mut failure = None;
        for (adapter, gpu) in on_device
            .first()
            .into_iter()
            .flat_map(|_| Gpu::open_each_timed(query))
            .take(if self.quick { 1 } else { usize::MAX })
        {
            let outcome =
                self.measure_adapter(&suite, &on_device, adapter, gpu, &mut results, &mut each);
            failure = failure.or(outcome.err());
        }
        match failure {
            Some(error) if results.measurements.is_empty() => Err(error),
            _ => Ok(results),
        }
    }

    /// Adds an adapter to the results, with its measurements or with why it has none.
    fn measure_adapter(
        &self,
        suite: &Suite,
        backends: &[Backend],
        adapter: Adapter,
        gpu: Result<Gpu>,
        results: &mut Results,
        each: &mut impl FnMut(&Measurement),
    ) -> Result<()> {
        if adapter.software {
            results.warnings.push(format!(
                "{adapter} runs on the CPU: its times say nothing about a graphics card"
            ));
        }
        let mut device = Device {
            adapter: Some(adapter),
            ..Device::default()
        };
        let rows_before = results.measurements.len();
        let outcome = gpu.and_then(|gpu| {
            let gpu = Arc::new(gpu);
            let started = Instant::now();
            gpu.compile_all();
            device.start_ms = Some(milliseconds(gpu.start_up));
            device.compile_ms = Some(milliseconds(started.elapsed()));
            device.copy_bytes_per_second = gpu.copy_bandwidth()?;
            let on_it = |&backend: &Backend| Rasterizer::on_device(backend, Arc::clone(&gpu));
            device.score = self.measure_all(
                suite,
                &Vec::from_iter(backends.iter().map(on_it)),
                results,
                each,
            )?;
            let mut own = results.measurements[rows_before..].iter();
            let scored = own.find(|row| row.workload == scalable::SCORED_WORKLOAD);
            let bytes_per_second =
                scored.and_then(|row| Some(row.global_bytes? as f64 * 1e3 / row.median_ms));
            device.bandwidth_share = bytes_per_second
                .zip(device.copy_bytes_per_second)
                .map(|(reached, copied)| reached / copied);
            Ok(())
        });
        if let Err(error) = &outcome {
            results.measurements.truncate(rows_before);
            results
                .warnings
                .push(format!("{}: {error}", results::LEFT_OUT_PREFIX));
            device.failure = Some(error.to_string());
            device.gave_wrong_mask = error.kind() == ErrorKind::Mismatch;
        }
        results.devices.push(device);
        outcome
    }

    /// Measures the backends of one device, and gives its score.
    fn measure_all(
        &self,
        suite: &Suite,
        rasterizers: &[Rasterizer],
        results: &mut Results,
        each: &mut impl FnMut(&Measurement),
    ) -> Result<Option<f64>> {
        let mut score = None;
        for rasterizer in rasterizers {
            let backend = rasterizer.backend();
            let adapter = rasterizer.adapter();
            let is_brute_force = matches!(backend, Backend::GpuDirect | Backend::Reference);
            let on_hardware = adapter.as_ref().is_some_and(|adapter| !adapter.software);
            let budget = if self.full {
                FULL_EDGE_TEST_BUDGET
            } else {
                EDGE_TEST_BUDGET
            };
            let most_tests = budget * if on_hardware { HARDWARE_FACTOR } else { 1.0 };
            let repeats = if is_brute_force && !self.full {
                self.repeats.min(BRUTE_FORCE_REPEATS)
            } else {
                self.repeats
            };
            let mut record = |measurement: Measurement| {
                each(&measurement);
                results.measurements.push(measurement);
            };
            for (workload, expected) in &suite.fixed {
                if is_brute_force && workload.edge_tests().is_none_or(|tests| tests > most_tests) {
                    let place = results::describe_device(backend, adapter.as_ref());
                    results
                        .skipped
                        .push(format!("{} on {place}", workload.name));
                } else {
                    record(measure::measure(workload, rasterizer, expected, repeats)?);
                }
            }
            for workload in suite
                .scalable
                .iter()
                .filter(|workload| workload.suits(backend))
            {
                let measurement =
                    measure::measure_scalable(workload, rasterizer, &suite.cpu, repeats)?;
                let rate = |size: u32| {
                    f64::from(size * scalable::PLANES_PER_PERIOD) * 1e3 / measurement.median_ms
                };
                score = score.or(measurement
                    .size
                    .filter(|_| workload.name == scalable::SCORED_WORKLOAD)
                    .map(rate));
                record(measurement);
            }
        }
        Ok(score)
    }

    fn suite(&self) -> Result<Suite> {
        let is_wanted = |name: &str| {
            let in_family = |wanted: &String| name.starts_with(&format!("{wanted}-"));
            match &self.workload {
                Some(wanted) => name == wanted || in_family(wanted),
                None => !self.quick || self.model.is_some() || QUICK_WORKLOADS.contains(&name),
            }
        };
        let (mut workloads, scalable) = match &self.model {
            Some(path) => (vec![Workload::of_model(path)?], Vec::new()),
            None => (
                workloads::make(is_wanted)?,
                SCALABLE_WORKLOADS
                    .iter()
                    .filter(|workload| is_wanted(workload.name))
                    .collect(),
            ),
        };
        workloads.retain(|workload| is_wanted(&workload.name));
        if let Some(wanted) = self
            .workload
            .as_ref()
            .filter(|_| workloads.is_empty() && scalable.is_empty())
        {
            let names = workloads::names();
            let hint = suggestion(
                wanted,
                names
                    .iter()
                    .map(String::as_str)
                    .chain(SCALABLE_WORKLOADS.iter().map(|workload| workload.name)),
            );
            return Err(Error::usage(format!(
                "no workload is named `{wanted}`{hint}"
            )));
        }
        let cpu = Rasterizer::new(Backend::Cpu)?;
        let with_masks = |workload: Workload| workload.masks(&cpu).map(|masks| (workload, masks));
        Ok(Suite {
            fixed: workloads
                .into_iter()
                .map(with_masks)
                .collect::<Result<_>>()?,
            scalable,
            cpu,
        })
    }
}

/// What is to be measured on each device.
struct Suite {
    /// The workloads of a fixed size, each with the CPU's masks.
    fixed: Vec<(Workload, Vec<Mask>)>,
    scalable: Vec<&'static ScalableWorkload>,
    cpu: Rasterizer,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_adapter_that_fails_loses_only_its_own_rows() {
        let bench = Bench {
            workload: Some("resolution-256".to_owned()),
            repeats: 1,
            ..Bench::default()
        };
        let suite = bench.suite().unwrap();
        let mut results = Results::new(1);
        // The second adapter fails on its second backend, after it has made a row.
        for (buffer_words, succeeds) in [(1 << 20, true), (100, false), (1 << 20, true)] {
            let gpu = Gpu::open(None).unwrap().with_buffer_words(buffer_words);
            let adapter = gpu.adapter().clone();
            let backends = [Backend::GpuDirect, Backend::Gpu];
            let outcome = bench.measure_adapter(
                &suite,
                &backends,
                adapter,
                Ok(gpu),
                &mut results,
                &mut |_| {},
            );
            assert_eq!(outcome.is_ok(), succeeds);
        }
        assert_eq!(results.measurements.len(), 4);
        assert!(results.devices[1].failure.is_some() && results.devices[2].failure.is_none());
        assert!(
            results
                .findings()
                .iter()
                .any(|finding| finding.code() == "gpu-failed")
        );
    }
}
