//! The flags, JSON keys, printer names and exit statuses that scripts rely on.

use std::process::{Command, Output};

use serde_json::{Value, json};

use crate::samples::Samples;

const PLATE: &str = "--resolution 40x40 --display 40x40 --layer-height 1";
const RUN_KEYS: &str = "output warnings backend adapter verified seconds";
const SURVEY_KEYS: &str = "islands/0/layer islands/0/x_mm islands/0/y_mm islands/0/area_mm2 \
    cavities/0/first_layer cavities/0/last_layer cavities/0/x_mm cavities/0/y_mm \
    cavities/0/volume_mm3";
const PRINTER_KEYS: &str = "name format format_version encrypted_ctb resolution display \
    max_height mirror portrait layer_height aa exposure bottom_exposure bottom_layers \
    transition_layers wait lift_distance lift_speed bottom_lift_distance bottom_lift_speed \
    retract_speed scale xy_offset elephant_foot gamma min_grey islands";
const PRINTERS: [(&str, [u32; 2]); 13] = [
    ("anycubic-photon-mono-x", [3840, 2400]),
    ("elegoo-mars-4-max", [5760, 3600]),
    ("elegoo-mars-4-ultra", [8520, 4320]),
    ("elegoo-mars-5", [4098, 2560]),
    ("elegoo-mars-5-ultra", [8520, 4320]),
    ("elegoo-saturn", [3840, 2400]),
    ("elegoo-saturn-3-ultra", [11520, 5120]),
    ("elegoo-saturn-4", [11520, 5120]),
    ("elegoo-saturn-4-ultra", [11520, 5120]),
    ("elegoo-saturn-4-ultra-16k", [15120, 6230]),
    ("phrozen-sonic-mini-8k-s", [7536, 3240]),
    ("prusa-sl1", [2560, 1440]),
    ("prusa-sl1s", [2560, 1620]),
];

fn run(samples: &Samples, line: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_boolmask"));
    command
        .args(line.split_whitespace())
        .current_dir(samples.path(""));
    command.output().unwrap()
}

#[track_caller]
fn stdout(samples: &Samples, line: &str) -> Vec<u8> {
    let output = run(samples, line);
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{line}: {complaint}");
    output.stdout
}

#[track_caller]
fn summary(samples: &Samples, line: &str) -> Value {
    serde_json::from_slice(&stdout(samples, &format!("{line} --json"))).unwrap()
}

#[track_caller]
fn assert_keys(value: &Value, keys: &str) {
    for key in keys.split_whitespace() {
        assert!(
            value.pointer(&format!("/{key}")).is_some(),
            "no `{key}` in {value}"
        );
    }
}

#[test]
fn slice_takes_its_flags_and_gives_its_keys() {
    let samples = Samples::new();
    let sliced = summary(
        &samples,
        &format!("slice faulty.obj {PLATE} --islands -o x.goo"),
    );
    assert_keys(&sliced, RUN_KEYS);
    assert_keys(&sliced, SURVEY_KEYS);
    let keys = "layers first_layer total_layers resolution layer_height_mm size_mm volume_ml \
        print_time_s empty_layers mended/0/file mended/0/count mended/0/layers/0/start \
        mended/0/layers/0/end";
    assert_keys(&sliced, keys);
    assert_eq!(sliced["mended"][0]["fault"], "duplicate");
    assert!(sliced["warnings"][0].is_string());
    let gap = summary(&samples, &format!("slice gap.obj {PLATE} --output x.zip"));
    assert_eq!(gap["empty_layers"], json!([{"start": 2, "end": 3}]));

    for (flags, millilitres) in [
        ("--subtract half.obj", 0.5),
        ("--intersect half.obj", 0.5),
        ("--layers 2..4", 0.2),
        ("--layers ..4", 0.4),
        ("--scale 2", 8.0),
        ("--scale 1,2,1 --rotate 0,0,-90 --translate -1,1,0", 2.0),
        ("--keep-position --strict --islands=false", 1.0),
        (
            "--report x.html --quiet --threads 1 --backend cpu --verify",
            1.0,
        ),
        ("-q --backend gpu --adapter a", 1.0),
        ("--mirror none", 1.0),
        ("--mirror x --aa 2 --gamma 2 --min-grey 9", 1.0),
        ("--mirror y --aa 4 --min-gray 9", 1.0),
        (
            "--mirror xy --exposure 2 --bottom-exposure 20 --transition-layers 2",
            1.0,
        ),
        ("--lift-distance 5 --lift-speed 60 --retract-speed 120", 1.0),
        ("--xy-offset=-1", 0.64),
        ("--elephant-foot 1 --bottom-layers 1", 0.964),
    ] {
        let sliced = summary(
            &samples,
            &format!("slice cube.obj {PLATE} {flags} -o x.goo"),
        );
        let error = sliced["volume_ml"].as_f64().unwrap() - millilitres;
        assert!(error.abs() < 1e-9, "{flags}: {sliced}");
    }
}

#[test]
fn every_printer_format_is_written_and_inspected() {
    let samples = Samples::new();
    let outputs = "x.goo x.prz x.sl1 x.sl1s x.ctb x.pw0 x.pwx x.pwmx x.pwmo x.pwms x.pmsq x.dlp \
        x.pwma x.pm3 x.pm3m x.pwmb x.dl2p x.pmx2 x.pm3r x.zip layers/";
    for output in outputs.split_whitespace() {
        stdout(&samples, &format!("slice faulty.obj {PLATE} -o {output}"));
        let report = summary(
            &samples,
            &format!("inspect {output} --islands --extract out"),
        );
        assert_eq!(
            (&report["kind"], &report["layers"]),
            (&json!("print"), &json!(10))
        );
        assert_keys(&report, SURVEY_KEYS);
        let keys = "format printer resolution first_layer display_mm layer_height_mm mirror \
            portrait exposure_s bottom_exposure_s bottom_layers print_time_s volume_ml \
            empty_layers warnings";
        assert_keys(&report, keys);
    }
    assert!(samples.path("out/00009.png").is_file());
    for version in [1, 515, 516] {
        stdout(
            &samples,
            &format!("slice cube.obj {PLATE} --format-version {version} -o x.pwmx"),
        );
    }
    let implied = summary(&samples, "slice cube.obj --layers 0..1 -o x.sl1s");
    assert_eq!(implied["resolution"], json!([2560, 1620]));
}

#[test]
fn meshes_and_shapes_are_inspected() {
    let samples = Samples::new();
    let mesh = summary(&samples, "inspect faulty.obj");
    assert_eq!(mesh["kind"], "mesh");
    assert_keys(
        &mesh,
        "triangles size_mm volume_mm3 closed inside_out warnings",
    );
    assert_keys(&mesh, "faults/0/fault faults/0/count");
    let shape = summary(&samples, "inspect square.wkt --strict");
    assert_eq!(
        (&shape["kind"], &shape["epsg"]),
        (&json!("shape"), &json!(4326))
    );
    assert_keys(&shape, "paths vertices bounds page warnings");
}

#[test]
fn render_takes_its_flags_and_gives_its_keys() {
    let samples = Samples::new();
    for (arguments, pixels) in [
        ("square.wkt", 1024.0 * 1024.0),
        ("square.wkt slot.geojson --width 8", 64.0),
        (
            "square.wkt slot.geojson --width 8 --op union --fill-rule even-odd",
            64.0,
        ),
        (
            "square.wkt slot.geojson --size 8x8 --op intersection --fill-rule nonzero",
            4.0,
        ),
        (
            "square.wkt slot.geojson --pixel-size 1 --op difference --one-bit",
            60.0,
        ),
        (
            "square.wkt slot.geojson --width 8 --op xor --invert --aa 16",
            4.0,
        ),
        ("square.wkt cut=slot.geojson --width 8 --expr a&!cut", 60.0),
        (
            "square.wkt --width 16 --bounds -8,0,8,8 --window 6,0,4,4",
            8.0,
        ),
        (
            "square.wkt --width 8 --boundary half-open --backend auto --verify",
            64.0,
        ),
        (
            "square.wkt --width 8 --boundary include --backend gpu --adapter a",
            64.0,
        ),
        (
            "square.wkt --width 8 --boundary exclude --backend gpu-direct",
            64.0,
        ),
        ("square.wkt --width 8 --classes --backend reference", 64.0),
        ("inch.svg --dpi 10 --ink all", 100.0),
        ("inch.svg --dpi 10 --ink dark", 50.0),
    ] {
        let rendered = summary(&samples, &format!("render {arguments} --output x.png"));
        assert_eq!(rendered["covered_pixels"], pixels, "{arguments}");
        assert_keys(&rendered, RUN_KEYS);
        assert_keys(&rendered, "width height aa bounds covered_area");
    }
    for (format, magic) in [
        ("png", b"\x89P"),
        ("tif", b"II"),
        ("pgm", b"P5"),
        ("pbm", b"P4"),
    ] {
        let image = stdout(
            &samples,
            &format!("render square.wkt --format {format} -o -"),
        );
        assert!(image.starts_with(magic));
    }
}

#[test]
fn locate_adds_its_column() {
    let samples = Samples::new();
    let line = "locate square.wkt points.csv --x east --y north --fill-rule nonzero --ink all";
    let table = "name,east,north,location\nin,1,1,inside\nout,9,9,outside\non,0,4,boundary\n";
    assert_eq!(stdout(&samples, line), table.as_bytes());
    assert_keys(&summary(&samples, line), "inside outside boundary warnings");
}

#[test]
fn the_printers_keep_their_names() {
    let samples = Samples::new();
    let listed = summary(&samples, "printers");
    for (name, resolution) in PRINTERS {
        assert_keys(&listed["printers"][name], PRINTER_KEYS);
        let profile = stdout(&samples, &format!("printers {name}"));
        std::fs::write(samples.path("mine.toml"), profile).unwrap();
        assert_keys(&summary(&samples, "printers mine.toml"), PRINTER_KEYS);
        for printer in [name, "mine.toml"] {
            let line = format!("slice cube.obj --printer {printer} --layers 0..1 -o x.zip");
            assert_eq!(summary(&samples, &line)["resolution"], json!(resolution));
        }
    }
}

#[test]
fn bench_and_devices_give_their_keys() {
    let samples = Samples::new();
    let devices = summary(&samples, "devices");
    assert_keys(&devices["adapters"][0], "name api driver software");
    let line = "bench --workload resolution-256 --backend cpu --backend gpu --adapter a \
        --repeats 1 --full";
    std::fs::write(
        samples.path("old.json"),
        summary(&samples, line).to_string(),
    )
    .unwrap();
    let results = summary(
        &samples,
        &format!("{line} --compare old.json --plot times.svg"),
    );
    assert_keys(
        &results,
        "format_version workload_version boolmask_version threads",
    );
    assert_keys(&results, "skipped warnings");
    let keys = "workload backend adapter/name repeats median_ms min_ms max_ms upload_ms \
        kernel_ms kernel_from_timestamps wait_ms readback_ms bytes_read submissions \
        pixels_per_second edge_tests_per_second speedup";
    assert_keys(&results["measurements"][1], keys);
    stdout(&samples, "bench --model gap.obj --backend cpu --repeats 1");
}

#[test]
fn exit_statuses_stay() {
    let samples = Samples::new();
    for (line, status) in [
        ("--version", 0),
        ("--help", 0),
        ("completions bash", 0),
        ("inspect missing.stl", 1),
        ("inspect faulty.obj --strict", 1),
        (&format!("slice faulty.obj {PLATE} --strict -o x.goo"), 1),
        ("slice cube.obj -o x.goo", 2),
        ("render square.wkt --aa 3 -o x.png", 2),
    ] {
        assert_eq!(run(&samples, line).status.code(), Some(status), "{line}");
    }
}
