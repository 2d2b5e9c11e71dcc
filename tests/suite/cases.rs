//! The files in `tests/cases/`: one for each kind of fault that an ordinary file has shown.

use serde_json::Value;

use crate::common::*;
use crate::program::*;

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
    assert_sliced(
        "one-bad-face-a.obj",
        &[40_000; 3],
        &["face-without-area"; 2],
    );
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

#[test]
fn a_project_prints_as_its_slicer_would() {
    assert_sliced("helper-part-a.3mf", &[40_000; 3], &["helper-left-out"]);
    assert_sliced("negative-part-a.3mf", &[37_500; 3], &[]);
    let (_, hollowed) = sliced("project-notes-a.3mf");
    assert!(codes(&hollowed).contains(&"not-drained"), "{hollowed}");
    assert_near(hollowed["saved_ml"].as_f64().unwrap(), 1.024, 0.03);
    let refusal = command(&folder_of("meshes"), &format!("{SLICE} fit-advice-a.3mf")).output();
    assert_refused(
        refusal.unwrap(),
        1,
        "plates 1, 2; choose one with `--plate N`",
    );
    assert_eq!(
        sliced("fit-advice-a.3mf --plate 2").0[0]
            .iter()
            .filter(|&&grey| grey > 0)
            .count(),
        10_000
    );
}

fn rendered(arguments: &str) -> Value {
    json(
        &folder_of("shapes"),
        &format!("render {arguments} -o out.png"),
    )
}

#[test]
fn an_svg_covers_what_its_author_saw() {
    let pair = "register-a.svg register-a-cut.svg --op difference --window 250,50,100,100";
    for (arguments, pixels, advice) in [
        ("size-a.svg", 64_516, Some("72 of its px")),
        ("size-a.svg --svg-dpi 96", 36_481, None),
        (pair, 10_000, Some("`--align origin`")),
        (&format!("{pair} --align origin"), 0, None),
        (&format!("{pair} --align page"), 10_000, None),
        ("mask-a.svg", 14_400, None),
        ("css-a.svg", 8000, None),
        ("paint-a.svg --ink dark", 70_000, None),
        ("outline-a.svg --ink fills", 70_000, None),
    ] {
        let summary = rendered(&format!("{arguments} --dpi 254"));
        let warnings = summary["warnings"].to_string();
        assert_eq!(summary["covered_pixels"], f64::from(pixels), "{arguments}");
        assert!(
            advice.map_or(warnings == "[]", |advice| warnings.contains(advice)),
            "{arguments}: {warnings}"
        );
    }
    assert!(
        rendered("outline-a.svg --dpi 254")["warnings"]
            .to_string()
            .contains("`--ink fills`")
    );
    assert_eq!(
        codes(&rendered("blank-a.svg --dpi 300")),
        ["thin-paint", "blank-result"]
    );
    assert!(codes(&rendered("alarm-a.svg --dpi 254")).is_empty());
}

#[test]
fn maps_come_in_every_container() {
    for (file, area) in [
        ("binary-a.shp", 4.0),
        ("table-a.csv", 16.0),
        ("foreign-a.geojson", 16.0),
    ] {
        let summary = rendered(file);
        assert_eq!(
            (summary["covered_area"].as_f64(), codes(&summary)),
            (Some(area), vec![]),
            "{file}"
        );
    }
}

#[test]
fn a_tiff_has_the_right_system_or_says_that_it_has_none() {
    let folder = folder_of("shapes");
    let (geographic, projected) = (2048, 3072);
    for (file, key) in [
        ("crs-wrong-a.geojson", Some([geographic, 4267])),
        ("geokey-a.wkt", Some([projected, 6933])),
        ("binary-a.shp", Some([geographic, 4326])),
        ("crs-lost-a.geojson", None),
    ] {
        let summary = json(&folder, &format!("render {file} -o out.tif"));
        let mut tiff =
            tiff::decoder::Decoder::new(std::io::Cursor::new(folder.read("out.tif"))).unwrap();
        let directory = tiff
            .get_tag_u16_vec(tiff::tags::Tag::GeoKeyDirectoryTag)
            .unwrap_or_default();
        let system = directory
            .chunks(4)
            .find(|entry| [geographic, projected].contains(&entry[0]));
        assert_eq!(system.map(|entry| [entry[0], entry[3]]), key, "{file}");
        assert_eq!(codes(&summary) == ["system-lost"], key.is_none(), "{file}");
    }
}

#[test]
fn a_table_is_located_as_its_author_meant_it() {
    let folder = folder_of("shapes");
    for (arguments, ending, expected_codes) in [
        (
            "zone.geojson gap-a.csv",
            "inside\nunknown,,,\nmill,9,51,outside\n",
            &["no-coordinates"][..],
        ),
        (
            "zone-west.geojson number-a.csv",
            "buoy,11,51,inside\n",
            &["unit-converted"],
        ),
        ("zone.geojson frame-a.csv", "outside\n", &["axes-swapped"]),
        (
            "zone.geojson column-a.csv",
            "lat,location_2\nHarbour,11,51,inside\n",
            &[],
        ),
    ] {
        let line = format!("locate {arguments}");
        let table = String::from_utf8(succeeds(&folder, &line)).unwrap();
        assert!(table.ends_with(ending), "{table}");
        assert_eq!(codes(&json(&folder, &line)), expected_codes);
    }
}
