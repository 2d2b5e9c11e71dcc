//! Measures adapters and backends on workloads that need no files.
//!
//! Every mask is checked against the CPU's, and a wrong one fails the run. Workloads are seeded
//! and versioned, so results with one [`Results::workload_version`] can be compared.

mod measure;
mod results;
mod workloads;

pub use results::{Measurement, Results};
use workloads::Workload;

use crate::error::{Error, Result, suggestion};
use crate::raster::{Adapter, Backend, Gpu, Rasterizer};

/// The most work that a brute-force backend is given: about half a second of it on a software
/// adapter, or two minutes in a full run. A card is taken to be this many times faster.
const EDGE_TESTS: f64 = 1.2e8;
const EDGE_TESTS_IN_FULL: f64 = 3e10;
const HARDWARE_FACTOR: f64 = 100.0;
const BRUTE_FORCE_REPEATS: u32 = 2;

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
    /// Timed runs of each, after one to warm up. The default is 5.
    pub repeats: u32,
    /// Gives the brute-force backends more than two timed runs, and workloads that take them a
    /// minute on a software adapter.
    pub full: bool,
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
        let workloads = self.workloads()?;
        let mut results = Results::new(workloads::VERSION);
        let rasterizers = self.rasterizers(&mut results.warnings)?;
        let cpu = Rasterizer::new(Backend::Cpu)?;
        let expected = workloads
            .iter()
            .map(|workload| workload.masks(&cpu))
            .collect::<Result<Vec<_>>>()?;
        for rasterizer in &rasterizers {
            let is_brute_force = matches!(
                rasterizer.backend(),
                Backend::GpuDirect | Backend::Reference
            );
            let on_hardware = rasterizer
                .adapter()
                .is_some_and(|adapter| !adapter.software);
            let budget = if self.full {
                EDGE_TESTS_IN_FULL
            } else {
                EDGE_TESTS
            };
            let most_tests = budget * if on_hardware { HARDWARE_FACTOR } else { 1.0 };
            for (workload, expected) in workloads.iter().zip(&expected) {
                if is_brute_force && workload.edge_tests().is_none_or(|tests| tests > most_tests) {
                    results.skipped.push(format!(
                        "{} on {}",
                        workload.name,
                        results::describe(rasterizer.backend(), rasterizer.adapter().as_ref())
                    ));
                    continue;
                }
                let repeats = if is_brute_force && !self.full {
                    self.repeats.min(BRUTE_FORCE_REPEATS)
                } else {
                    self.repeats
                };
                let measurement = measure::measure(workload, rasterizer, expected, repeats)?;
                each(&measurement);
                results.measurements.push(measurement);
            }
        }
        Ok(results)
    }

    fn workloads(&self) -> Result<Vec<Workload>> {
        let is_wanted = |name: &str| {
            let in_family = |wanted: &String| name.starts_with(&format!("{wanted}-"));
            self.workload
                .as_ref()
                .is_none_or(|wanted| name == wanted || in_family(wanted))
        };
        let mut workloads = match &self.model {
            Some(path) => vec![Workload::of_model(path)?],
            None => workloads::make(is_wanted)?,
        };
        workloads.retain(|workload| is_wanted(&workload.name));
        if let Some(wanted) = self.workload.as_ref().filter(|_| workloads.is_empty()) {
            let hint = suggestion(wanted, workloads::names().iter().map(String::as_str));
            return Err(Error::usage(format!(
                "no workload is named `{wanted}`{hint}"
            )));
        }
        Ok(workloads)
    }

    fn rasterizers(&self, warnings: &mut Vec<String>) -> Result<Vec<Rasterizer>> {
        let (on_device, on_host): (Vec<Backend>, Vec<Backend>) = self
            .backends
            .iter()
            .partition(|backend| matches!(backend, Backend::Gpu | Backend::GpuDirect));
        let mut rasterizers = on_host
            .into_iter()
            .map(Rasterizer::new)
            .collect::<Result<Vec<_>>>()?;
        if on_device.is_empty() {
            return Ok(rasterizers);
        }
        match Adapter::find(self.adapter.as_deref().unwrap_or_default()) {
            Err(error) if self.adapter.is_some() || rasterizers.is_empty() => return Err(error),
            Err(error) => warnings.push(format!("{}: {error}", results::ONLY_THE_CPU)),
            Ok(_) => {}
        }
        for gpu in Gpu::open_each_timed(self.adapter.as_deref().unwrap_or_default()) {
            let gpu = std::sync::Arc::new(gpu?);
            if gpu.adapter().software {
                warnings.push(format!(
                    "{} runs on the CPU: its times say nothing about a graphics card",
                    gpu.adapter()
                ));
            }
            rasterizers.extend(
                on_device
                    .iter()
                    .map(|&backend| Rasterizer::on_device(backend, std::sync::Arc::clone(&gpu))),
            );
        }
        Ok(rasterizers)
    }
}
