//! The files in `tests/cases/masks/`: gaps and necks, offsets, layouts and drill files.

use serde_json::{Value, json};

use crate::common::*;
use crate::program::*;

fn rendered(arguments: &str) -> Value {
    json(
        &folder_of("masks"),
        &format!("render {arguments} -o out.png"),
    )
}

#[track_caller]
fn assert_rendered(arguments: &str, area: f64, expected_codes: &[&str]) -> Value {
    let summary = rendered(arguments);
    let covered = summary["covered_area"].as_f64().unwrap();
    assert!(
        (covered / area - 1.0).abs() < 0.015,
        "{arguments}: {covered}"
    );
    assert_eq!(codes(&summary), expected_codes, "{arguments}");
    summary
}

#[test]
fn a_short_or_an_open_circuit_is_placed_and_more_samples_mend_it() {
    for (file, code, place, area) in [
        ("gap-a.gds", "gap-closed", 11.0, 193.0),
        ("neck-a.gds", "neck-broken", 12.5, 203.5),
    ] {
        let summary = assert_rendered(&format!("{file} --pixel-size 1"), 200.0, &[code]);
        let x = &summary["findings"][0]["place"]["position"][0];
        assert!((x.as_f64().unwrap() - place).abs() <= 1.0, "{x}");
        assert_rendered(&format!("{file} --pixel-size 1 --aa 8"), area, &[]);
        assert_rendered(&format!("{file} --pixel-size 0.1"), area, &[]);
    }
}

#[test]
fn paint_that_is_hidden_raises_no_alarm() {
    assert_rendered("alarm-a.gds --pixel-size 0.5", 100.0, &[]);
    assert_rendered("unseen-text-a.svg --dpi 254", 50.0, &[]);
}

#[test]
fn holes_that_drill_nothing_are_reported() {
    let board = "drill-a.gbr drill-a.drl --pixel-size 0.02";
    let united = assert_rendered(board, 19.65, &["holes-added"]);
    let difference = advised(message(&united, "holes-added"), "--op");
    assert_rendered(&format!("{board} {difference}"), 10.55, &[]);
    assert_rendered(&format!("{board} --op union"), 19.65, &[]);
    let missed = "nohole-a.gbr nohole-a.drl --op difference --pixel-size 0.02";
    assert_rendered(missed, 12.58, &["holes-off-board"]);
}

#[test]
fn every_hole_of_a_drill_file_is_in_its_place() {
    for (arguments, area, expected_codes) in [
        ("hole-after-route-a.drl", 7.36, &["malformed"][..]),
        ("toolnote-a.drl --drill-format mm,3.3", 1.35, &[]),
        ("lead-a.drl", 31.67, &["number-format-guessed"]),
    ] {
        assert_rendered(
            &format!("{arguments} --pixel-size 0.02"),
            area,
            expected_codes,
        );
    }
    let whole = rendered("xnc-whole-numbers-a.drl --pixel-size 0.02");
    for (index, bound) in [4.6, 4.6, 25.4, 15.4].into_iter().enumerate() {
        assert_near(whole["bounds"][index].as_f64().unwrap(), bound, 0.005);
    }
}

#[test]
fn an_offset_keeps_the_grid_and_says_what_slanted_edges_lose() {
    let biased = rendered("shift-a.gds:2 --pixel-size 1 --aa 4 --offset 0.25");
    assert_eq!(biased["bounds"], json!([-1.0, -1.0, 11.0, 11.0]));
    let slanted = "slant-a.gds --pixel-size 1 --offset 2";
    assert_rendered(slanted, 5408.0, &["offset-rounded"]);
    assert_rendered(&format!("{slanted} --aa 8"), 5578.0, &[]);
}

#[test]
fn a_layout_is_drawn_as_klayout_draws_it() {
    assert_rendered("stub-a.gds --pixel-size 0.05", 126.0, &[]);
    assert_rendered("text-a.gds:1 --pixel-size 1", 400.0, &["text-left-out"]);
    let shown = succeeds(&folder_of("masks"), "inspect text-a.gds");
    assert!(String::from_utf8(shown).unwrap().contains("9/0"));
}

#[test]
fn a_layer_may_be_missing_from_one_revision_but_not_from_all() {
    let revisions = "rev-a1.gds:3 rev-a2.gds:3 --op xor --pixel-size 1";
    assert_rendered(revisions, 6.0, &["nothing-to-draw"]);
    let line = "render rev-a1.gds:7 rev-a2.gds:7 -o out.png";
    assert!(refusal(&folder_of("masks"), line).contains("no shape on layer 7"));
}

#[test]
fn a_geojson_property_may_be_nan_but_a_coordinate_may_not() {
    let folder = Folder::new();
    let feature = |corner: &str| {
        format!(
            r#"{{"type": "Feature", "properties": {{"a": NaN, "b": "\" NaN", "c": [-Infinity]}},
            "geometry": {{"type": "Polygon", "coordinates": [[[0,0],[2,0],[2,{corner}],[0,2]]]}}}}"#
        )
    };
    folder.write("a.geojson", feature("2"));
    assert_eq!(
        json(&folder, "render a.geojson -o out.png")["covered_area"],
        4.0
    );
    for word in ["NaN", "Infinity", "-Infinity"] {
        folder.write("a.geojson", feature(word));
        let message = refusal(&folder, "render a.geojson -o out.png");
        assert!(
            message.contains("line 2") && message.contains("finite"),
            "{message}"
        );
    }
}

#[test]
fn an_offset_that_shorts_or_opens_a_circuit_is_reported() {
    for (arguments, code) in [
        ("gap-a.gds --offset 0.5", "gap-closed"),
        ("neck-a.gds --offset=-0.5", "neck-broken"),
    ] {
        let summary = rendered(&format!("{arguments} --pixel-size 0.1"));
        assert!(message(&summary, code).contains("under the offset"));
    }
    assert!(codes(&rendered("gap-a.gds --offset 0.2 --pixel-size 0.1")).is_empty());
}
