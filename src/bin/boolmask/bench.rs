//! `boolmask bench`.

use std::path::PathBuf;

use boolmask::Backend;
use boolmask::bench::{Bench, Device, Measurement, Results};
use serde_json::json;

use crate::args::{self};
use crate::terminal::{Failure, Terminal, print, print_json, warn};

/// Measure this machine's adapters and backends, checking every result
#[derive(clap::Args)]
#[command(after_help = "Examples:
  boolmask bench --quick
  boolmask bench --json > before.json
  boolmask bench --compare before.json --plot times.svg
  boolmask bench --adapter vulkan --workload hao-6021 --full")]
pub struct Args {
    /// Only the adapters with these words in their name or API
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
    /// Only this backend; repeatable [default: cpu, gpu and gpu-direct]
    #[arg(long, value_parser = args::word::<Backend>())]
    backend: Vec<Backend>,
    /// Only this workload or family: hao, resolution, operands, crowded, slice or load
    #[arg(long, value_name = "NAME")]
    workload: Option<String>,
    /// Slice this mesh instead, at 11520x5120 with --aa 4
    #[arg(long, value_name = "FILE", conflicts_with = "workload")]
    model: Option<PathBuf>,
    /// Timed runs of each, after one to warm up
    #[arg(long, value_name = "N", default_value_t = 5)]
    repeats: u32,
    /// Only cpu and gpu, on the best adapter and four workloads
    #[arg(long, conflicts_with = "full")]
    quick: bool,
    /// Also run gpu-direct where it is slow, which can take many minutes
    #[arg(long)]
    full: bool,
    /// Show each GPU kernel's time, bytes of global memory, threads, atomics and workgroups
    #[arg(long)]
    stages: bool,
    /// Show how many times faster each result is than in an earlier --json
    #[arg(long, value_name = "OLD.json")]
    compare: Option<PathBuf>,
    /// Chart this run's times, but not the loads', whose sizes differ
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

const HEADING: &str =
    "  workload           median ms  spread   upload   kernel  readback   Mpixel/s   Gtests/s";

const LEGEND: &str = "
Every mask was checked. Spread is (longest - shortest) / median. Upload, kernel and readback
are ms summed over the workers; * marks a kernel time by the wall clock. Gtests/s counts the edge
tests that gpu-direct needs. A load doubles until a run takes 0.25 s, so compare loads by their
rates, not their times. The score is the planes of load-slice in a second. A pipeline that reaches
little of the memory's bandwidth is held back by its arithmetic, or by waiting.";

const STAGE_HEADING: &str = "    stage                 ms        bytes    threads    atomics  dispatches  median workgroups";

/// A measurement's line, compared with an `old` one if there is one.
fn row(measurement: &Measurement, old: Option<&Measurement>) -> String {
    let shown =
        |value: Option<f64>| value.map_or_else(|| "-".to_owned(), |value| format!("{value:.2}"));
    let Measurement {
        workload,
        median_ms,
        min_ms,
        max_ms,
        ..
    } = measurement;
    let [upload, kernel, readback] = [
        measurement.upload_ms,
        measurement.kernel_ms,
        measurement.readback_ms,
    ]
    .map(shown);
    let clock = if measurement.kernel_ms.is_some() && !measurement.kernel_from_timestamps {
        '*'
    } else {
        ' '
    };
    let pixels = measurement.pixels_per_second / 1e6;
    let tests = shown(measurement.edge_tests_per_second.map(|tests| tests / 1e9));
    let spread = 100.0 * (max_ms - min_ms) / median_ms;
    let compared = |old: &Measurement| {
        let speedup = speedup(old, measurement)?;
        Some(match old.device() == measurement.device() {
            true => format!("  {speedup:.2}x the old speed"),
            false => format!("  {speedup:.2}x the old speed of {}", old.device()),
        })
    };
    let speedup = old.and_then(compared).unwrap_or_default();
    let workload = measurement
        .size
        .map_or_else(|| workload.clone(), |size| format!("{workload} x{size}"));
    format!(
        "  {workload:<18}{median_ms:>10.2}{spread:>7.0}%\
         {upload:>9}{kernel:>9}{clock}{readback:>9}{pixels:>11.1}{tests:>11}{speedup}"
    )
}

fn stage_rows(measurement: &Measurement) -> impl Iterator<Item = String> {
    let heading = (!measurement.stages.is_empty()).then(|| STAGE_HEADING.to_owned());
    heading
        .into_iter()
        .chain(measurement.stages.iter().map(|stage| {
            let name = &stage.name;
            let dispatches = stage.dispatches;
            let [_, median, _] = stage.workgroups;
            let time = stage
                .ms
                .map_or_else(|| "-".to_owned(), |ms| format!("{ms:.2}"));
            let [bytes, threads, atomics] =
                [stage.bytes, stage.invocations, stage.atomics].map(|count| count.unwrap_or(0));
            format!(
                "    {name:<14}{time:>10}{bytes:>13}{threads:>11}{atomics:>11}{dispatches:>12}\
             {median:>19}"
            )
        }))
}

fn device_row(device: &Device) -> String {
    let name = device.adapter.as_ref().map_or_else(
        || "cpu".to_owned(),
        |adapter| format!("{adapter}, {}", adapter.driver),
    );
    let facts = [
        device.score.map(|score| format!("score {score:.0}")),
        device
            .copy_bytes_per_second
            .map(|rate| format!("memory bandwidth {:.1} GB/s", rate / 1e9)),
        device
            .bandwidth_share
            .map(|share| format!("load-slice reaches {:.0}% of that", 100.0 * share)),
        device.start_ms.map(|ms| format!("started in {ms:.0} ms")),
        device
            .compile_ms
            .map(|ms| format!("compiled in {ms:.0} ms")),
        device.failure.as_ref().map(|_| "failed".to_owned()),
    ];
    facts
        .into_iter()
        .flatten()
        .fold(format!("  {name}"), |line, fact| format!("{line}; {fact}"))
}

/// Loads may have grown to different sizes, so they are compared by their rates.
fn speedup(old: &Measurement, new: &Measurement) -> Option<f64> {
    Some(match (new.size, new.backend) {
        (None, _) => old.median_ms / new.median_ms,
        (_, Backend::GpuDirect) => new.edge_tests_per_second? / old.edge_tests_per_second?,
        _ => new.pixels_per_second / old.pixels_per_second,
    })
}

/// How many times as fast as the CPU an adapter's `gpu` backend is, and on what: `load-slice`, or
/// else the geometric mean over the workloads that both ran.
fn speed_against_cpu(results: &Results, device: &Device) -> Option<(f64, &'static str)> {
    let cpu = results
        .devices
        .iter()
        .find(|other| other.adapter.is_none())?;
    let rows = |backend: Backend| {
        results
            .measurements
            .iter()
            .filter(move |row| row.backend == backend)
    };
    let log_ratios: Vec<f64> = rows(Backend::Gpu)
        .filter(|row| row.adapter == device.adapter)
        .filter_map(|row| {
            let on_cpu = rows(Backend::Cpu).find(|other| other.workload == row.workload)?;
            Some((row.pixels_per_second / on_cpu.pixels_per_second).ln())
        })
        .collect();
    let mean = (log_ratios.iter().sum::<f64>() / log_ratios.len() as f64).exp();
    let by_score = device.score.zip(cpu.score).map(|(own, cpu)| own / cpu);
    (!log_ratios.is_empty()).then_some(match by_score {
        Some(speed) => (speed, "at load-slice"),
        None => (mean, "over these workloads"),
    })
}

/// One line on whether the best GPU that was measured beats the CPU.
fn verdict(results: &Results) -> Option<String> {
    let speeds = results.devices.iter().filter_map(|device| {
        Some((
            device.adapter.as_ref()?,
            speed_against_cpu(results, device)?,
        ))
    });
    let (adapter, (speed, basis)) = speeds.max_by(|a, b| {
        b.0.software
            .cmp(&a.0.software)
            .then(a.1.0.total_cmp(&b.1.0))
    })?;
    let threads = results.threads;
    let plural = if threads == 1 { "" } else { "s" };
    let ratio = format!("{speed:.2}x the speed of the CPU on {threads} thread{plural}, {basis}");
    Some(verdict_line(&adapter.name, adapter.software, speed, &ratio))
}

fn verdict_line(name: &str, is_software: bool, speed: f64, ratio: &str) -> String {
    match (is_software, speed > 1.0) {
        (true, _) => format!("No graphics card was measured: {name} is software, and has {ratio}."),
        (false, true) => format!("This GPU beats this CPU: {name} has {ratio}."),
        (false, false) => format!("This GPU does not beat this CPU: {name} has {ratio}."),
    }
}

pub fn run(args: Args, terminal: &Terminal) -> Result<(), Failure> {
    let inputs = args.compare.iter().chain(&args.model);
    let inputs = Vec::from_iter(inputs.map(PathBuf::as_path));
    args.plot
        .iter()
        .try_for_each(|plot| boolmask::cli_support::check_chart(&inputs, plot))?;
    if let Some(plot) = &args.plot
        && let Some(folder) = plot
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
        && !folder.is_dir()
    {
        return Err(Failure::other(format!(
            "{}: its folder does not exist",
            plot.display()
        )));
    }
    let old = args.compare.as_ref().map(Results::open).transpose()?;
    if let Some(old) = old
        .as_ref()
        .filter(|old| old.workload_version != Bench::workload_version())
    {
        return Err(Failure::other(format!(
            "the old results are of workloads version {}, and these are version {}; measure again",
            old.workload_version,
            Bench::workload_version()
        )));
    }
    let mut bench = Bench::default();
    bench.adapter = args.adapter;
    bench.workload = args.workload;
    bench.repeats = args.repeats;
    bench.full = args.full;
    bench.model = args.model;
    bench.quick = args.quick;
    if !args.backend.is_empty() {
        bench.backends = args.backend;
    } else if args.quick {
        bench.backends = vec![Backend::Cpu, Backend::Gpu];
    }
    let counterpart = |new: &Measurement| old.as_ref()?.counterpart(new);
    let speedup = |new: &Measurement| speedup(counterpart(new)?, new);
    let mut printed = Ok(());
    let mut show = |line: String| match terminal.json {
        true => terminal.note(line),
        false => printed = std::mem::replace(&mut printed, Ok(())).and_then(|()| print(line)),
    };
    let mut device = String::new();
    let results = bench.run(|measurement| {
        if std::mem::replace(&mut device, measurement.device()) != device {
            show(format!("{device}\n{HEADING}"));
        }
        show(row(measurement, counterpart(measurement)));
        stage_rows(measurement)
            .filter(|_| args.stages)
            .for_each(&mut show);
    })?;
    if let Some(machine) = &results.machine {
        let processor = machine
            .processor
            .as_deref()
            .unwrap_or("an unnamed processor");
        show(format!(
            "\n{processor}, {} cores, {}",
            machine.cores, machine.system
        ));
    }
    results.devices.iter().map(device_row).for_each(&mut show);
    show(LEGEND.to_owned());
    printed?;
    if !results.skipped.is_empty() {
        let instead = if args.quick {
            ", in place of `--quick`,"
        } else {
            ""
        };
        terminal.note(format!(
            "Left out {} that would be slow by brute force; `--full`{instead} runs more of them.",
            results.skipped.len()
        ));
    }
    if old.is_some()
        && results
            .measurements
            .iter()
            .all(|new| counterpart(new).is_none())
    {
        terminal
            .note("Nothing was compared: the old results have none of these workloads.".to_owned());
    }
    warn(&results.findings());
    args.plot
        .iter()
        .try_for_each(|plot| results.save_chart(plot))?;
    let mut summary = json!(results);
    summary["findings"] = json!(results.findings());
    if old.is_some() {
        results
            .measurements
            .iter()
            .enumerate()
            .for_each(|(index, measurement)| {
                summary["measurements"][index]["speedup"] = json!(speedup(measurement))
            });
    }
    match (terminal.json, verdict(&results)) {
        (true, line) => {
            line.into_iter().for_each(|line| terminal.note(line));
            print_json(&summary)?;
        }
        (false, line) => line.into_iter().try_for_each(print)?,
    }
    match results.devices.iter().any(|device| device.gave_wrong_mask) {
        true => Err(Failure::other("an adapter gave a wrong mask")),
        false => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_faster_card_is_said_to_beat_the_cpu() {
        assert_eq!(
            verdict_line("A", false, 2.5, "more"),
            "This GPU beats this CPU: A has more."
        );
        assert!(verdict_line("A", false, 0.9, "less").starts_with("This GPU does not beat"));
        assert!(verdict_line("A", true, 2.5, "more").starts_with("No graphics card was measured"));
    }
}
