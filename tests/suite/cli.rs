//! The command line, as the README and the help describe it.

use serde_json::Value;

use crate::common::*;
use crate::program::*;

#[test]
fn the_commands_of_the_readme_run() {
    let folder = Folder::new();
    let commands = include_str!("../../README.md").lines().filter_map(|line| {
        line.strip_prefix("cargo run --release -- ")
            .or(line.strip_prefix("boolmask "))
    });
    assert!(
        commands
            .inspect(|line| drop(succeeds(&folder, line)))
            .count()
            >= 6
    );
}

#[test]
fn every_help_ends_with_examples() {
    let folder = Folder::new();
    for subcommand in [
        "",
        "slice",
        "convert",
        "render",
        "expose",
        "locate",
        "inspect",
        "printers",
        "devices",
        "bench",
        "completions",
    ] {
        let help = String::from_utf8(succeeds(&folder, &format!("{subcommand} --help"))).unwrap();
        assert!(
            help.trim_end()
                .rsplit("\n\n")
                .next()
                .unwrap()
                .starts_with("Examples:"),
            "{help}"
        );
    }
    assert!(
        String::from_utf8(succeeds(&folder, "completions bash"))
            .unwrap()
            .contains("--elephant-foot")
    );
}

#[test]
fn render_gives_the_same_file_on_every_backend() {
    let folder = Folder::new();
    let line = "render examples/data/plate.wkt cut=examples/data/slots.geojson --expr '!(a - \
        cut)' --invert --width 200 --aa 2 --bounds -10,-5,90,45 --verify";
    let summary = json(&folder, &format!("{line} -o auto.png"));
    assert_eq!(
        (&summary["backend"], &summary["height"]),
        (&"cpu".into(), &100.into())
    );
    assert_near(
        summary["covered_area"].as_f64().unwrap(),
        2400.0 + 136.0 * std::f64::consts::PI - 112.0 - 192.0,
        5.0,
    );
    for backend in ["gpu", "gpu-direct", "cpu", "reference"] {
        let output = command(&folder, &format!("{line} --backend {backend} --quiet -o -"))
            .env_remove("XDG_RUNTIME_DIR")
            .output()
            .unwrap();
        assert!(
            output.stdout == folder.read("auto.png") && output.stderr.is_empty(),
            "{backend}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
    }
}

#[test]
fn flags_override_an_edited_profile() {
    let folder = Folder::new();
    let profile = String::from_utf8(succeeds(&folder, "printers elegoo-mars-5")).unwrap();
    folder.write(
        "mine.toml",
        profile
            .replace("exposure = 2.5", "exposure = 3.25")
            .replace("islands = false", "islands = true")
            .replace("xy_offset = 0.0", "xy_offset = 1"),
    );
    let line = "slice examples/data/mirror-test.stl --printer mine.toml --xy-offset -0.07 \
        --layer-height 0.1 --translate -5,0,0 -o x.goo";
    let summary = json(&folder, line);
    assert_eq!(
        (&summary["layers"], &summary["islands"]),
        (&30.into(), &Value::Array(vec![]))
    );
    assert_near(
        summary["volume_ml"].as_f64().unwrap(),
        0.924 - 0.07 * (92.0 + 64.0) * 1.5 / 1000.0,
        0.001,
    );
    assert_eq!(
        json(&folder, "inspect x.goo --extract out")["exposure_s"],
        3.25
    );
    assert_eq!(folder.names("out").len(), 30);
    assert!(
        command(&folder, line)
            .env("SOURCE_DATE_EPOCH", "86400")
            .output()
            .unwrap()
            .status
            .success()
    );
    assert!(folder.read("x.goo")[68..].starts_with(b"1970-01-02 00:00:00"));
}

#[test]
fn inspect_locate_and_devices_answer_in_json() {
    let folder = Folder::new();
    let mesh = json(&folder, "inspect examples/data/mirror-test.stl");
    assert_near(mesh["volume_mm3"].as_f64().unwrap(), 924.0, 1e-9);
    assert_eq!(
        json(&folder, "inspect examples/data/plate.wkt")["kind"],
        "shape"
    );
    let counts = json(
        &folder,
        "locate examples/data/plate.wkt examples/data/probes.csv",
    );
    assert_eq!(
        ["inside", "outside", "boundary"].map(|key| counts[key].as_u64().unwrap()),
        [1, 2, 1]
    );
    assert!(
        json(&folder, "devices")["adapters"]
            .as_array()
            .unwrap()
            .len()
            >= APIS.len()
    );
}

#[test]
fn bench_stores_compares_and_plots() {
    let folder = Folder::new();
    folder.write(
        "old.json",
        succeeds(
            &folder,
            "bench --workload resolution-256 --repeats 1 --json",
        ),
    );
    let results = json(
        &folder,
        "bench --workload resolution-256 --repeats 1 --compare old.json --plot chart.svg",
    );
    let measurements = results["measurements"].as_array().unwrap();
    assert!(
        measurements.len() > 2 * APIS.len()
            && measurements
                .iter()
                .all(|measurement| measurement["speedup"].as_f64().unwrap() > 0.0)
    );
    assert!(
        measurements[1]["adapter"]["driver"].is_string()
            && measurements[1]["bytes_read"].as_u64().unwrap() < 256 * 192
    );
    assert!(
        usvg::Tree::from_data(
            &folder.read("chart.svg"),
            &Default::default(),
            &Default::default()
        )
        .unwrap()
        .root()
        .children()
        .len()
            > measurements.len()
    );
    folder.write(
        "other.json",
        String::from_utf8(folder.read("old.json"))
            .unwrap()
            .replace("\"workload_version\": 1", "\"workload_version\": 0"),
    );
    assert_refused(
        command(&folder, "bench --compare other.json")
            .output()
            .unwrap(),
        1,
        "version 0",
    );
}

#[test]
fn bench_loads_a_device_and_scores_it() {
    let line = format!("bench --workload load --repeats 1 --adapter '{}'", APIS[0]);
    let results = json(&Folder::new(), &line);
    assert!(results["machine"]["cores"].as_u64() > Some(0));
    let [cpu, adapter] = [0, 1].map(|index| &results["devices"][index]);
    assert!(cpu["score"].as_f64() > Some(0.0) && adapter["score"].as_f64() > Some(0.0));
    assert!(adapter["start_ms"].is_number() && adapter["compile_ms"].is_number());
    let stage = |name: &str| {
        let measurements = results["measurements"].as_array().unwrap().iter();
        let mut stages = measurements
            .flat_map(|measurement| measurement["stages"].as_array().into_iter().flatten());
        stages.find(|stage| stage["name"] == name).unwrap()
    };
    let workgroups = |name| stage(name)["workgroups"][2].as_u64().unwrap();
    assert!(workgroups("cut") > 0 && workgroups("sort_rows") > 100 && workgroups("direct") > 1000);
    let count = |name, what: &str| stage(name)[what].as_u64().unwrap();
    // Each event is one atomic addition, which counts as two words, and one word stored.
    assert!(count("scatter", "atomics") > 0);
    assert!(count("scatter", "bytes") > 12 * count("scatter", "atomics"));
    assert_eq!(count("sort_rows", "atomics"), 0);
    assert!(count("sort_rows", "invocations") >= 64 * workgroups("sort_rows"));
    assert!(adapter["copy_bytes_per_second"].as_f64() > Some(0.0));
    assert!(adapter["bandwidth_share"].as_f64() > Some(0.0));
}

#[test]
fn bench_says_what_it_could_not_compare_or_plot() {
    let folder = Folder::new();
    let small = "bench --workload hao-522 --backend cpu --repeats 1";
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/bench-1.json");
    let compared = command(&folder, &format!("{small} --compare '{stored}'"))
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&compared.stderr).contains("Nothing was compared"));
    let plotted = command(&folder, &format!("{small} --plot no/x.svg"))
        .output()
        .unwrap();
    assert!(plotted.stdout.is_empty());
    assert_refused(plotted, 1, "no/x.svg: its folder does not exist");
}

#[test]
fn a_quick_bench_takes_one_adapter_and_ends_with_a_verdict() {
    let printed = succeeds(&Folder::new(), "bench --quick --repeats 1");
    let printed = String::from_utf8_lossy(printed.as_ref());
    let headings = printed.lines().filter(|line| line.contains("median ms"));
    assert_eq!(headings.count(), 2, "{printed}");
    let last = printed.lines().last().unwrap();
    assert!(last.contains("x the speed of the CPU on"), "{last}");
}

#[test]
fn bad_input_is_one_line_and_wrong_usage_exits_2() {
    let folder = Folder::new();
    folder.write("empty.stl", "");
    folder.write("nan.wkt", "POLYGON ((0 0, 1 nan, 1 1))");
    let slice = format!("slice examples/data/mirror-test.stl {SMALL_PLATE} -o x.goo");
    for (line, code, cause) in [
        (
            format!("slice missing.stl {SMALL_PLATE} -o x.goo"),
            1,
            "missing.stl: ",
        ),
        (
            format!("slice empty.stl {SMALL_PLATE} -o x.goo"),
            1,
            "empty.stl: the file is empty",
        ),
        (
            format!("{slice} --scale 9"),
            1,
            "mirror-test.stl: it does not fit",
        ),
        (format!("{slice} --gamma 0"), 2, "gamma is 0"),
        (
            format!("{slice} --elephant-foot -1"),
            2,
            "elephant_foot is -1",
        ),
        (
            format!("{slice} --layer-height nan"),
            2,
            "layer_height is NaN",
        ),
        (
            format!("{slice} --printer elegoo-satrun-4"),
            2,
            "did you mean `elegoo-saturn-4`",
        ),
        (
            format!("{slice} --backend gpu --adapter nonesuch"),
            1,
            "no adapter matches",
        ),
        (
            "slice examples/data/mirror-test.stl -o x.goo".to_owned(),
            2,
            "--printer",
        ),
        (
            "render nan.wkt -o x.png".to_owned(),
            1,
            "nan.wkt: line 1: a coordinate is NaN",
        ),
        (
            "render examples/data/plate.wkt --size 0x5 -o x.png".to_owned(),
            2,
            "zero pixels",
        ),
        (
            "render examples/data/plate.wkt --width 5000000 -o x.png".to_owned(),
            1,
            "limit of 4000000",
        ),
        (
            "render examples/data/plate.wkt -o x.jpg".to_owned(),
            2,
            "x.jpg: ",
        ),
        (
            "render examples/data/plate.wkt -o nowhere/x.png".to_owned(),
            1,
            "folder does not exist",
        ),
        (
            "locate examples/data/plate.wkt empty.stl".to_owned(),
            1,
            "empty.stl: the file is empty",
        ),
    ] {
        let output = command(&folder, &line).output().unwrap();
        assert_eq!(
            (
                output.stdout.len(),
                String::from_utf8_lossy(&output.stderr).lines().count()
            ),
            (0, 1),
            "{line}"
        );
        assert_refused(output, code, cause);
    }
    assert_eq!(folder.names(""), ["empty.stl", "nan.wkt"]);
}

#[cfg(target_os = "linux")]
#[test]
fn with_no_adapter_auto_works_and_gpu_says_how_to_get_one() {
    let folder = Folder::new();
    let run = |backend: &str| {
        command(
            &folder,
            &format!("render examples/data/plate.wkt --backend {backend} -o x.png"),
        )
        .env("WGPU_BACKEND", "metal")
        .output()
        .unwrap()
    };
    assert_refused(run("gpu"), 1, "mesa-vulkan-drivers");
    assert!(run("auto").status.success());
}
