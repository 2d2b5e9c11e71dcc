//! The files in `tests/cases/`: one for each kind of fault that an ordinary file has shown.

use serde_json::Value;

use crate::common::*;
use crate::program::*;

/// A scratch folder that holds every case of one kind.
fn folder_of(kind: &str) -> Folder {
    let folder = Folder::new();
    for entry in
        std::fs::read_dir(format!("{}/tests/cases/{kind}", env!("CARGO_MANIFEST_DIR"))).unwrap()
    {
        let entry = entry.unwrap();
        std::fs::copy(
            entry.path(),
            folder.path(entry.file_name().to_str().unwrap()),
        )
        .unwrap();
    }
    folder
}

fn codes(summary: &Value) -> Vec<&str> {
    let findings = summary["findings"].as_array().unwrap();
    findings
        .iter()
        .map(|finding| finding["code"].as_str().unwrap())
        .collect()
}

const SLICE: &str = "slice --resolution 400x400 --display 40x40 --layer-height 1 -o out/";

fn sliced(arguments: &str) -> (Vec<image::GrayImage>, Value) {
    let folder = folder_of("meshes");
    let summary = json(&folder, &format!("{SLICE} {arguments}"));
    let layer = |name: &String| {
        image::load_from_memory(&folder.read(&format!("out/{name}")))
            .unwrap()
            .into_luma8()
    };
    (folder.names("out").iter().map(layer).collect(), summary)
}

#[track_caller]
fn assert_sliced(arguments: &str, lit: &[usize], expected_codes: &[&str]) {
    let (layers, summary) = sliced(arguments);
    let count = |layer: &image::GrayImage| layer.iter().filter(|&&grey| grey > 0).count();
    assert_eq!(
        layers.iter().map(count).collect::<Vec<_>>(),
        lit,
        "{arguments}"
    );
    assert_eq!(codes(&summary), expected_codes, "{arguments}");
}

#[test]
fn shells_are_the_solids_and_voids_that_were_meant() {
    assert_sliced(
        "inverted-overlap-a.stl --keep-position",
        &[90_000, 1600, 1600, 57_600, 57_600],
        &["inside-out"],
    );
    assert_sliced(
        "two-voids-a.stl --keep-position",
        &[60_000, 26_400, 26_400, 60_000],
        &[],
    );
}

#[test]
fn broken_surfaces_are_mended_and_reported() {
    assert_sliced("level-gap-a.stl --keep-position", &[40_400; 5], &["hole"]);
    assert_sliced(
        "flipped-patch-a.stl --keep-position",
        &[30_000; 3],
        &["crack", "flipped-face"],
    );
    assert_sliced("one-bad-face-a.obj", &[40_000; 3], &["face-without-area"]);
    let (layers, _) = sliced("open-sheet-a.stl --keep-position");
    assert_eq!(
        layers
            .iter()
            .map(|layer| layer[(175, 255)][0])
            .collect::<Vec<_>>(),
        [255; 3]
    );
}

#[test]
fn what_will_not_print_is_said() {
    assert!(codes(&sliced("floating-a1.stl floating-a2.stl").1).contains(&"floating-part"));
    assert!(codes(&sliced("stacked-a1.stl stacked-a2.stl").1).contains(&"fused-files"));
    let line = format!("{SLICE} strict-a.stl --keep-position --strict");
    assert_refused(
        command(&folder_of("meshes"), &line).output().unwrap(),
        1,
        "island",
    );
}

#[test]
fn ply_is_read() {
    assert_sliced("other-format-a.ply", &[40_000; 3], &[]);
}
