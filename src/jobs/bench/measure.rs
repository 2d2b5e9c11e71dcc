//! Timing one workload on one rasteriser.

use std::time::{Duration, Instant};

use super::results::{Measurement, Stage, describe_device};
use super::scalable::ScalableWorkload;
use super::workloads::Workload;
use crate::engine::mask::Mask;
use crate::engine::raster::{Gpu, GpuStatistics, Profiling, Rasterizer};
use crate::util::error::{Error, ErrorKind, Result};

/// A scalable workload doubles until one run takes this long, so no run takes much over twice as
/// long.
const TARGET_RUN_TIME: Duration = Duration::from_millis(250);

pub(super) fn milliseconds(time: Duration) -> f64 {
    time.as_secs_f64() * 1e3
}

/// Measures a scalable workload at the first size that keeps the rasteriser busy.
pub(super) fn measure_scalable(
    scalable: &ScalableWorkload,
    rasterizer: &Rasterizer,
    cpu: &Rasterizer,
    repeats: u32,
) -> Result<Measurement> {
    let mut size = 1;
    let mut workload = scalable.workload(1)?;
    // The first run also fills the driver's caches.
    workload.masks(rasterizer)?;
    while size < scalable.largest_size {
        let started = Instant::now();
        workload.masks(rasterizer)?;
        if started.elapsed() >= TARGET_RUN_TIME {
            break;
        }
        size *= 2;
        workload = scalable.workload(size)?;
    }
    Ok(Measurement {
        size: Some(size),
        ..measure(
            &workload,
            rasterizer,
            &scalable.expected(size, cpu)?,
            repeats,
        )?
    })
}

/// Each kernel's figures, from one run that timed the kernels and one that counted their work.
fn stages(timed: &GpuStatistics, counted: &GpuStatistics) -> Vec<Stage> {
    let stages = timed.stages().map(|(name, stage)| {
        let mut workgroups = stage.workgroups.clone();
        workgroups.sort_unstable();
        let work = counted
            .stages()
            .find(|other| other.0 == name)
            .map(|other| other.1);
        Stage {
            name: name.to_owned(),
            dispatches: workgroups.len() as u64,
            workgroups: [0, workgroups.len() / 2, workgroups.len() - 1]
                .map(|place| workgroups[place]),
            ms: (!stage.time.is_zero()).then(|| milliseconds(stage.time)),
            invocations: Some(stage.invocations),
            bytes: work.map(|work| work.bytes),
            atomics: work.map(|work| work.atomics),
        }
    });
    stages.collect()
}

fn global_bytes(counted: &GpuStatistics) -> u64 {
    counted.transfer_bytes + counted.stages().map(|(_, stage)| stage.bytes).sum::<u64>()
}

/// Times a workload after one run to warm up. It fails if any run's masks are not `expected`.
pub(super) fn measure(
    workload: &Workload,
    rasterizer: &Rasterizer,
    expected: &[Mask],
    repeats: u32,
) -> Result<Measurement> {
    let run = || {
        let started = Instant::now();
        let masks = workload.masks(rasterizer)?;
        let time = started.elapsed();
        if masks != expected {
            let place = describe_device(rasterizer.backend(), rasterizer.adapter().as_ref());
            return Err(Error::new(
                ErrorKind::Mismatch,
                format!(
                    "{} on {place} differs from the CPU's mask; please report this",
                    workload.name
                ),
            ));
        }
        Ok((time, rasterizer.device().map(Gpu::take_statistics)))
    };
    let warm_up = run()?.0;
    let mut runs: Vec<(Duration, Option<GpuStatistics>)> =
        (0..repeats).map(|_| run()).collect::<Result<_>>()?;
    runs.sort_by_key(|run| run.0);
    let median = (runs[(runs.len() - 1) / 2].0 + runs[runs.len() / 2].0) / 2;
    let statistics = runs[runs.len() / 2].1.as_ref();
    let profile = |profiling: Profiling| {
        let Some(gpu) = rasterizer.device() else {
            return Ok(None);
        };
        gpu.profile(profiling);
        let outcome = run();
        gpu.profile(Profiling::Off);
        outcome.map(|(_, statistics)| statistics)
    };
    let timed = profile(Profiling::Time)?;
    let counted = profile(Profiling::Work)?;
    let is_timed =
        |statistics: &GpuStatistics| statistics.timed_submissions == statistics.submissions;
    let pixels: f64 = expected
        .iter()
        .map(|mask| f64::from(mask.width()) * f64::from(mask.height()))
        .sum();
    Ok(Measurement {
        workload: workload.name.clone(),
        backend: rasterizer.backend(),
        adapter: rasterizer.adapter(),
        size: None,
        repeats,
        warm_up_ms: Some(milliseconds(warm_up)),
        stages: timed
            .as_ref()
            .zip(counted.as_ref())
            .map_or_else(Vec::new, |(timed, counted)| stages(timed, counted)),
        global_bytes: counted.as_ref().map(global_bytes),
        median_ms: milliseconds(median),
        min_ms: milliseconds(runs[0].0),
        max_ms: milliseconds(runs[runs.len() - 1].0),
        upload_ms: statistics.map(|statistics| milliseconds(statistics.upload)),
        kernel_ms: statistics.map(|statistics| {
            milliseconds(if is_timed(statistics) {
                statistics.kernel
            } else {
                statistics.wait
            })
        }),
        kernel_from_timestamps: statistics.is_some_and(is_timed),
        wait_ms: statistics.map(|statistics| milliseconds(statistics.wait)),
        readback_ms: statistics.map(|statistics| milliseconds(statistics.readback)),
        bytes_read: statistics.map(|statistics| statistics.bytes_read),
        submissions: statistics.map(|statistics| statistics.submissions),
        pixels_per_second: pixels / median.as_secs_f64(),
        edge_tests_per_second: workload
            .edge_tests()
            .map(|tests| tests / median.as_secs_f64()),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_mask_fails_the_run() {
        let workloads = super::super::workloads::make(|_| true).unwrap();
        let rasterizer = Rasterizer::default();
        let of_another = workloads[1].masks(&rasterizer).unwrap();
        assert_eq!(
            measure(&workloads[0], &rasterizer, &of_another, 1)
                .unwrap_err()
                .kind(),
            ErrorKind::Mismatch
        );
    }
}
