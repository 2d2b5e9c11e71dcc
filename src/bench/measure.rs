//! Timing one workload on one rasteriser.

use std::time::{Duration, Instant};

use super::Measurement;
use super::results::describe;
use super::workloads::Workload;
use crate::error::{Error, ErrorKind, Result};
use crate::mask::Mask;
use crate::raster::{Gpu, Rasterizer, Traffic};

pub(super) fn measure(
    workload: &Workload,
    rasterizer: &Rasterizer,
    expected: &[Mask],
    repeats: u32,
) -> Result<Measurement> {
    let run = || {
        let started = Instant::now();
        let (mut remaining, mut is_right) = (expected.iter(), true);
        workload.run(rasterizer, |mask| {
            is_right &= remaining.next() == Some(&mask)
        })?;
        let time = started.elapsed();
        if !is_right || remaining.len() > 0 {
            let place = describe(rasterizer.backend(), rasterizer.adapter().as_ref());
            return Err(Error::new(
                ErrorKind::Mismatch,
                format!(
                    "{} on {place} differs from the CPU's mask; please report this",
                    workload.name
                ),
            ));
        }
        Ok((time, rasterizer.device().map(Gpu::take_traffic)))
    };
    run()?;
    let mut runs: Vec<(Duration, Option<Traffic>)> =
        (0..repeats).map(|_| run()).collect::<Result<_>>()?;
    runs.sort_by_key(|run| run.0);
    let (median, traffic) = (
        (runs[(runs.len() - 1) / 2].0 + runs[runs.len() / 2].0) / 2,
        runs[runs.len() / 2].1,
    );
    let milliseconds = |time: Duration| time.as_secs_f64() * 1e3;
    let is_timed = |traffic: &Traffic| traffic.timed_submissions == traffic.submissions;
    let pixels: f64 = expected
        .iter()
        .map(|mask| f64::from(mask.width()) * f64::from(mask.height()))
        .sum();
    Ok(Measurement {
        workload: workload.name.clone(),
        backend: rasterizer.backend(),
        adapter: rasterizer.adapter(),
        repeats,
        median_ms: milliseconds(median),
        min_ms: milliseconds(runs[0].0),
        max_ms: milliseconds(runs[runs.len() - 1].0),
        upload_ms: traffic.map(|traffic| milliseconds(traffic.upload)),
        kernel_ms: traffic.map(|traffic| {
            milliseconds(if is_timed(&traffic) {
                traffic.kernel
            } else {
                traffic.wait
            })
        }),
        kernel_from_timestamps: traffic.as_ref().is_some_and(is_timed),
        wait_ms: traffic.map(|traffic| milliseconds(traffic.wait)),
        readback_ms: traffic.map(|traffic| milliseconds(traffic.readback)),
        bytes_read: traffic.map(|traffic| traffic.bytes_read),
        submissions: traffic.map(|traffic| traffic.submissions),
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
        let (workloads, rasterizer) = (
            super::super::workloads::make(|_| true).unwrap(),
            Rasterizer::default(),
        );
        let of_another = workloads[1].masks(&rasterizer).unwrap();
        assert_eq!(
            measure(&workloads[0], &rasterizer, &of_another, 1)
                .unwrap_err()
                .kind(),
            ErrorKind::Mismatch
        );
    }
}
