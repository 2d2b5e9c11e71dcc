//! The files in `tests/cases/resin/`: drains, cavities, weak holds, and advice that is followed.

use boolmask::slice::PrintFile;
use image::GrayImage;
use serde_json::Value;

use crate::common::*;
use crate::program::*;

/// Pixels and layers are 0.05 mm.
const DISPLAY: &str = "--resolution 1000x800 --display 50x40 --mirror none --exposure 2.5";

fn slice_line(arguments: &str) -> String {
    format!("slice {arguments} {DISPLAY} -o out.zip")
}

fn sliced(folder: &Folder, arguments: &str) -> Value {
    json(folder, &slice_line(arguments))
}

fn layer(folder: &Folder, file: &str, index: u32) -> GrayImage {
    let file = PrintFile::open(folder.path(file)).unwrap();
    file.layer(index).unwrap().to_image()
}

fn lit_count(layer: &GrayImage) -> usize {
    layer.iter().filter(|&&grey| grey > 0).count()
}

fn lit_width(layer: &GrayImage) -> usize {
    let lit = |row: &[u8]| row.iter().filter(|&&grey| grey > 0).count();
    layer.chunks(layer.width() as usize).map(lit).max().unwrap()
}

fn count_of(summary: &Value, key: &str) -> usize {
    summary[key].as_array().unwrap().len()
}

#[test]
fn automatic_drains_spare_stems_and_supports() {
    let folder = folder_of("resin");
    for (file, wall, thin_layer) in [
        ("drain-cuts-thin-a.stl", 1.0, 100),
        ("drain-cuts-support-a.stl", 1.5, 99),
    ] {
        sliced(&folder, file);
        let solid = layer(&folder, "out.zip", thin_layer);
        let summary = sliced(
            &folder,
            &format!("{file} --hollow {wall} --drain auto --strict"),
        );
        assert_eq!(count_of(&summary, "drains"), 2, "{file}");
        assert!(layer(&folder, "out.zip", thin_layer) == solid, "{file}");
    }
}

#[test]
fn a_given_drain_that_takes_a_support_is_reported() {
    let arguments = "drain-cuts-support-a.stl --hollow 1.5 --drain 27.10,23.33,4.95";
    let summary = sliced(&folder_of("resin"), arguments);
    assert!(codes(&summary).contains(&"drain-cuts-part"), "{summary}");
}

#[test]
fn a_narrow_way_out_is_none() {
    let folder = folder_of("resin");
    let lobes = "hairline-lobe-a.stl --hollow 1.5 --drain auto --strict";
    let summary = sliced(&folder, lobes);
    let heights = summary["drains"].as_array().unwrap().iter();
    let heights = heights.map(|drain| drain["outer_mm"][2].as_f64().unwrap());
    assert!(heights.filter(|z| (10.0..21.0).contains(z)).count() >= 2);

    let message = refusal(&folder, &slice_line("pinhole-a.stl --strict"));
    let drain = advised(&message, "--drain");
    sliced(&folder, &format!("pinhole-a.stl --strict {drain}"));
}

#[test]
fn bubbles_are_filled_and_specks_are_no_cavities() {
    let folder = folder_of("resin");
    let hollowed = sliced(
        &folder,
        "bubble-ball-a.stl --hollow 2 --drain auto --strict",
    );
    assert_near(hollowed["volume_ml"].as_f64().unwrap(), 2.34, 0.01);

    let solid = sliced(&folder, "bubble-drilled-a.stl --drain auto --strict");
    assert_eq!(count_of(&solid, "drains"), 0);
    assert_near(solid["volume_ml"].as_f64().unwrap(), 2.744, 1e-6);
    assert!(codes(&solid).contains(&"bubbles-filled"));
    assert!(refusal(&folder, &slice_line("bubble-drilled-a.stl --strict")).contains("cavity"));

    assert_eq!(
        count_of(&sliced(&folder, "micro-cavity-a.stl --strict"), "cavities"),
        0
    );
}

#[test]
fn automatic_drains_add_only_what_is_missing() {
    let folder = folder_of("resin");
    sliced(&folder, "drain-needless-a.3mf --strict");
    let with_its_own = folder.read("out.zip");
    let summary = sliced(&folder, "drain-needless-a.3mf --drain auto --strict");
    assert_eq!(count_of(&summary, "drains"), 2);
    assert!(folder.read("out.zip") == with_its_own);
}

#[test]
fn a_hold_that_is_far_too_small_is_reported() {
    let folder = folder_of("resin");
    for (file, layer) in [("no-foothold-a.stl", 0), ("one-pixel-support-a.stl", 60)] {
        let summary = sliced(&folder, &format!("{file} --islands"));
        assert!(message(&summary, "weak-hold").contains("support"));
        assert!(summary["weak_holds"][0]["layer"].as_u64().unwrap() <= layer);
        refusal(&folder, &slice_line(&format!("{file} --strict")));
    }
}

#[test]
fn the_vent_that_is_advised_opens_the_cup() {
    let folder = folder_of("resin");
    for (file, code) in [
        ("vent-advice-a1.stl", "sealed-by-plate"),
        ("vent-advice-a2.stl", "suction-cup"),
    ] {
        let summary = sliced(&folder, &format!("{file} --islands"));
        let vent = vent_in(message(&summary, code));
        let vented = sliced(&folder, &format!("{file} --drain {vent} --strict"));
        assert!(!codes(&vented).contains(&code), "{vented}");
    }
}

#[test]
fn copies_can_keep_a_model_on_its_supports() {
    let folder = folder_of("resin");
    let files = "copies-split-a1.stl copies-split-a2.stl --copies 2";
    assert!(message(&sliced(&folder, files), "files-parted").contains("`--keep-together`"));
    let together = sliced(&folder, &format!("{files} --keep-together --strict"));
    assert_eq!(together["layers"], 140);
}

#[test]
fn a_new_size_can_keep_the_shrinkage() {
    let folder = folder_of("resin");
    let line =
        "slice scale-drops-shrinkage-a.stl --printer scale-drops-shrinkage-a.toml -o out.zip";
    let scaled = json(&folder, &format!("{line} --scale 2"));
    assert_eq!(lit_width(&layer(&folder, "out.zip", 10)), 400);
    let resize = advised(message(&scaled, "shrinkage-dropped"), "--resize");
    succeeds(&folder, &format!("{line} {resize} --strict"));
    assert_eq!(lit_width(&layer(&folder, "out.zip", 10)), 408);
}

#[test]
fn the_elephant_foot_inset_fades_with_the_exposure() {
    let folder = folder_of("resin");
    let flags = "--elephant-foot 0.3 --bottom-layers 3 --transition-layers 10";
    sliced(&folder, &format!("foot-transition-a.stl {flags}"));
    let widths = Vec::from_iter((0..14).map(|index| lit_width(&layer(&folder, "out.zip", index))));
    assert!(widths.is_sorted(), "{widths:?}");
    assert_eq!([widths[0], widths[13]], [188, 200]);
    assert!(widths[3] <= 192, "{widths:?}");
}

#[test]
fn a_bar_is_turned_about_z_to_fit() {
    let folder = folder_of("resin");
    let line = "slice fit-advice-a.stl --printer fit-advice-a.toml -o out.zip";
    let message = refusal(&folder, line);
    let turned = json(
        &folder,
        &format!("{line} {}", advised(&message, "--rotate")),
    );
    assert_eq!(turned["layers"], 40);
}

#[test]
fn an_sl1s_notes_give_its_motion() {
    let folder = folder_of("resin");
    succeeds(&folder, "convert sl1-notes-a.sl1 -o out.goo");
    let shown = String::from_utf8(succeeds(&folder, "inspect out.goo")).unwrap();
    for motion in [
        "9 mm up at 45 mm/min, then 9 mm down at 120 mm/min",
        "10 mm up at 30 mm/min",
        "3 s before the light",
        "200 of 255",
    ] {
        assert!(shown.contains(motion), "{shown}");
    }
}

#[test]
fn converting_takes_greys_away_but_cannot_add_them() {
    let folder = folder_of("resin");
    let summary = json(&folder, "convert convert-aa-a1.ctb --aa 8 -o out.goo");
    assert!(message(&summary, "setting-without-effect").contains("`--aa`"));
    succeeds(&folder, "convert convert-aa-a2.ctb --aa 1 -o out.goo");
    let before = layer(&folder, "convert-aa-a2.ctb", 5);
    let halved = before.iter().map(|&grey| if grey > 127 { 255 } else { 0 });
    assert!(halved.eq(layer(&folder, "out.goo", 5).iter().copied()));
}

#[test]
fn zipped_layers_may_be_numbered_from_one() {
    let folder = folder_of("resin");
    for file in ["png-numbering-a1.zip", "png-numbering-a2.zip"] {
        let summary = json(&folder, &format!("convert {file} {DISPLAY} -o out.goo"));
        assert!(!codes(&summary).contains(&"partial-job"), "{file}");
        let lit = Vec::from_iter((0..12).map(|index| lit_count(&layer(&folder, "out.goo", index))));
        assert!(lit.is_sorted() || lit.iter().rev().is_sorted(), "{lit:?}");
    }
}

#[test]
fn the_command_prints_a_line_for_each_kind_and_json_keeps_all() {
    let folder = folder_of("resin");
    let line = slice_line("pinhole-a.stl --copies 3 --islands");
    let summary = json(&folder, &line);
    let of_cavities = codes(&summary).into_iter().filter(|code| *code == "cavity");
    assert_eq!(of_cavities.count(), 3);
    let printed = String::from_utf8(command(&folder, &line).output().unwrap().stderr).unwrap();
    let is_of_cavities = |line: &&str| line.starts_with("warning") && line.contains("cavit");
    assert_eq!(
        printed.lines().filter(is_of_cavities).count(),
        1,
        "{printed}"
    );
}
