//! Findings, as scripts and programs get them.

use serde_json::json;

use crate::common::*;
use crate::program::*;
use crate::solids::*;

#[test]
fn every_command_gives_a_finding_for_each_warning() {
    let folder = Folder::new();
    let mut parts = [cube([0.0; 3], 10.0), cube([12.0, 0.0, 5.0], 2.0)].concat();
    parts.push(parts[0]);
    folder.write("parts.stl", binary_stl(&parts));
    folder.write("dot.wkt", "POINT (1 1) POLYGON ((0 0, 4 0, 0 4))");
    folder.write("points.csv", "Survey\nx,y\n1,1\n");
    let slice = format!(
        "slice parts.stl {SMALL_PLATE} --layer-height 1 --mirror none --exposure 2 \
         --islands -o x.goo"
    );
    for (line, codes) in [
        (&*slice, &["duplicate-face", "island", "floating-part"][..]),
        ("inspect x.goo --islands", &["island"]),
        ("inspect parts.stl", &["duplicate-face"]),
        ("inspect dot.wkt", &["no-area"]),
        (
            "render examples/data/plate.wkt dot.wkt --expr a -o x.png",
            &["unused-operand", "no-area"],
        ),
        ("locate dot.wkt points.csv", &["no-area", "title-left-out"]),
    ] {
        let summary = json(&folder, line);
        let each = |key: &str| {
            let findings = summary["findings"].as_array().unwrap();
            json!(
                findings
                    .iter()
                    .map(|finding| &finding[key])
                    .collect::<Vec<_>>()
            )
        };
        assert_eq!(each("code"), json!(codes), "{line}");
        assert_eq!(each("message"), summary["warnings"], "{line}");
    }

    let sliced = json(&folder, &slice);
    assert_eq!(sliced["findings"][0]["file"], "parts.stl");
    assert_eq!(sliced["findings"][1]["may_change_result"], true);
    assert_eq!(
        sliced["findings"][1]["place"],
        json!({"line": null, "layers": [{"start": 5, "end": 6}], "position_mm": [26.0, 11.0]})
    );
    let title = &json(&folder, "locate dot.wkt points.csv")["findings"][1];
    assert_eq!(
        (&title["file"], &title["place"]["line"]),
        (&json!("points.csv"), &json!(1))
    );
    assert_eq!(title["may_change_result"], false);
}

#[cfg(unix)]
#[test]
fn inspect_reads_a_pipe() {
    let folder = Folder::new();
    folder.write("cube.stl", binary_stl(&cube([0.0; 3], 10.0)));
    folder.write("zone.wkt", "POLYGON ((0 0, 4 0, 0 4))");
    succeeds(&folder, &format!("slice cube.stl {SMALL_PLATE} -o x.sl1"));
    for (file, kind) in [
        ("cube.stl", "mesh"),
        ("zone.wkt", "shape"),
        ("x.sl1", "print"),
    ] {
        let output = in_shell(
            &folder,
            &format!("cat {file} |"),
            "inspect /dev/stdin --json",
        );
        let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(report["kind"], kind);
    }
}
