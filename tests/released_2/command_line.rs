//! The flags, JSON keys and codes that scripts rely on.

use std::process::Command;

use serde_json::{Value, json};

use crate::samples::Samples;

const PLATE: &str = "--resolution 200x200 --display 40x40";
const FINDING_KEYS: &str = "findings/0/code findings/0/message findings/0/file \
    findings/0/may_change_result findings/0/place/line findings/0/place/layers \
    findings/0/place/position_mm";
/// A pad of 10 x 4 mm with its corner at the origin, and a hole in it.
const PAD: &str = "%FSLAX24Y24*%%MOMM*%%ADD10R,10X4*%D10*X50000Y20000D03*M02*";
const HOLE: &str = "M48\nMETRIC\nT1C2.0\n%\nT1\nX5000Y2000\nM30\n";
/// A cell `A` with a square of 4 µm on layer 1/0.
const LAYOUT: &str = "000600020258 001c0102000000000000000000000000000000000000000000000000 \
    000602064c00 001403053e4189374bc6a7f03944b82fa09b5a54 \
    001c0502000000000000000000000000000000000000000000000000 000606064100 00040800 00060d020001 \
    00060e020000 002c1003 0000000000000000 00000fa000000000 00000fa000000fa0 0000000000000fa0 \
    0000000000000000 00041100 00040700 00040400";

fn samples() -> Samples {
    let (samples, digits) = (Samples::new(), LAYOUT.replace(' ', ""));
    let byte = |at: usize| u8::from_str_radix(&digits[at..at + 2], 16).unwrap();
    let layout: Vec<u8> = (0..digits.len()).step_by(2).map(byte).collect();
    for (name, bytes) in [
        ("pad.gbr", PAD.as_bytes()),
        ("hole.drl", HOLE.as_bytes()),
        ("chip.gds", &layout),
    ] {
        std::fs::write(samples.path(name), bytes).unwrap();
    }
    samples
}

#[track_caller]
fn stdout(samples: &Samples, line: &str) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_boolmask"));
    command
        .args(line.split_whitespace())
        .current_dir(samples.path(""));
    let output = command.output().unwrap();
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{line}: {complaint}");
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn summary(samples: &Samples, line: &str, keys: &str) -> Value {
    let value: Value = serde_json::from_str(&stdout(samples, &format!("{line} --json"))).unwrap();
    for key in keys.split_whitespace() {
        let pointer = format!("/{key}");
        assert!(value.pointer(&pointer).is_some(), "no `{key}` in {value}");
    }
    value
}

#[test]
fn every_command_keeps_its_flags() {
    let reading = "fill-rule ink svg-dpi cell drill-format";
    let screen = "printer resolution display mirror format-version aa xy-offset gamma min-grey \
        strict report output json quiet threads";
    let cycle = "layers islands layer-height exposure bottom-exposure bottom-layers \
        transition-layers wait bottom-wait lift-distance lift-speed bottom-lift-distance \
        bottom-lift-speed retract-speed elephant-foot";
    let exposing = "op expr align exposure invert margin side bounds scale rotate translate \
        keep-position backend adapter verify";
    let slicing = "plate arrange copies spacing hollow drain drain-diameter aa-z";
    for (command, groups) in [
        ("slice", vec![screen, cycle, slicing]),
        ("convert", vec![screen, cycle, "from-mirror"]),
        ("expose", vec![reading, screen, exposing]),
        (
            "render",
            vec![reading, "align all-touched offset mirror tiles"],
        ),
        ("inspect", vec!["report cell drill-format"]),
        ("locate", vec![reading]),
        ("bench", vec!["stages"]),
    ] {
        let help = stdout(&Samples::new(), &format!("{command} --help"));
        let words: Vec<&str> = help
            .split(|c: char| !c.is_alphanumeric() && c != '-')
            .collect();
        for flag in groups.join(" ").split_whitespace() {
            assert!(words.contains(&&*format!("--{flag}")), "{command} --{flag}");
        }
    }
}

#[test]
fn prints_are_hollowed_arranged_and_converted() {
    let samples = samples();
    let line = format!("slice cube.obj {PLATE} --layer-height 0.2 --hollow 2 -o x.goo");
    let sealed = summary(
        &samples,
        &format!("{line} --copies 2 --spacing 2"),
        FINDING_KEYS,
    );
    assert!((sealed["saved_ml"].as_f64().unwrap() - 0.432).abs() < 0.05);
    let findings = sealed["findings"].as_array().unwrap();
    assert!(
        findings
            .iter()
            .any(|finding| finding["code"] == "not-drained")
    );

    let drain_keys = "drains/0/outer_mm drains/0/inner_mm drains/0/diameter_mm";
    let drained = summary(
        &samples,
        &format!("{line} --arrange --drain auto"),
        drain_keys,
    );
    assert_eq!(
        (&drained["cups"], &drained["cavities"]),
        (&json!([]), &json!([]))
    );

    let cup_keys = "cups/0/first_layer cups/0/last_layer cups/0/x_mm cups/0/y_mm \
        cups/0/volume_mm3 cups/0/vent_mm";
    summary(
        &samples,
        &format!("{line} --drain 20,20,10 --drain-diameter 2"),
        cup_keys,
    );
    summary(&samples, "inspect x.goo --report x.html", cup_keys);
    let line = "convert x.goo --from-mirror x --exposure 3 -o x.ctb";
    assert_eq!(
        summary(&samples, line, "output findings warnings")["layers"],
        50
    );
}

#[test]
fn boards_are_inspected_and_exposed() {
    let samples = samples();
    let keys = "board/format board/units board/number_format board/function \
        board/narrowest_aperture_mm board/apertures/0/code board/apertures/0/shape \
        board/apertures/0/size_mm board/apertures/0/uses";
    let report = summary(&samples, "inspect pad.gbr", keys);
    assert_eq!(report["board"]["size_mm"], json!([10.0, 4.0]));
    let line = format!(
        "expose pad.gbr hole.drl --op difference --drill-format mm,3.3,tz {PLATE} --exposure 60 \
         --invert --margin 1 --side bottom -o x.goo"
    );
    let exposed = summary(&samples, &line, "output findings size_mm");
    assert_eq!(exposed["exposure_s"], 60.0);
    assert!((exposed["lit_area_mm2"].as_f64().unwrap() - 35.14).abs() < 0.2);
}

#[test]
fn layouts_are_inspected_and_rendered() {
    let samples = samples();
    let keys = "database_unit_um cells/0/name cells/0/top cells/0/shapes cells/0/bounds \
        layers/0/layer layers/0/datatype layers/0/shapes layers/0/bounds findings warnings";
    summary(&samples, "inspect chip.gds --cell A", keys);
    let line = "render chip.gds:1/0 --pixel-size 0.5 --offset -1 --mirror xy --tiles 4x8 -o t/";
    let rendered = summary(&samples, line, "findings");
    assert_eq!(rendered["covered_pixels"], 16.0);
    assert_eq!(rendered["tiles"], json!([2, 1]));
    assert!(samples.path("t/r0000_c0001.png").is_file());
    let line = "render chip.gds:1 --size 9x9 --bounds -0.9,-0.9,8.1,8.1 --all-touched -o x.png";
    assert_eq!(summary(&samples, line, "")["covered_pixels"], 25.0);
}
