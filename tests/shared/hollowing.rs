//! Hollowing a real scan and PrusaSlicer's own project, and the report in a browser.

use boolmask::inspect::Inspector;
use boolmask::slice::{Drain, Mesh};

use crate::common::*;
use crate::depths::assert_wall;
use crate::packages::*;
use crate::solids::*;
use crate::*;

/// Stanford's laser scan of a clay rabbit, from Debian's `glmark2-data`.
const BUNNY: &str = "/usr/share/glmark2/models/bunny.obj";

#[test]
fn a_scan_has_even_walls_and_drains() {
    let mesh = Mesh::open(BUNNY).unwrap();
    let [low, high] = mesh.bounds();
    let longest = (0..3)
        .map(|axis| high[axis] - low[axis])
        .fold(0.0, f64::max);
    let mut job = job_of(mesh);
    (job.printer.resolution, job.printer.display) = ([330, 640], [22.0; 2]);
    (
        job.printer.layer_height,
        job.printer.scale,
        job.keep_position,
    ) = (0.06, [21.0 / longest; 3], false);
    println!("{:?}", assert_wall(&job, 1.0, 0.02));

    (job.printer.resolution, job.printer.display) = ([1800, 1500], [90.0; 2]);
    for turn in [0.0, 90.0, 200.0] {
        (job.printer.scale, job.rotate) = ([60.0 / longest; 3], [turn, 20.0, 0.0]);
        (job.hollow, job.drains) = (Some(1.5), vec![Drain::Auto]);
        let summary = layers(&job).1;
        let bubbles_only = summary
            .cavities
            .unwrap()
            .iter()
            .all(|cavity| cavity.volume_mm3 < 1.0);
        assert!(
            bubbles_only && summary.cups == Some(Vec::new()),
            "{turn}: {:?}",
            summary.warnings
        );
        assert!(summary.saved_ml.unwrap() > summary.volume_ml && summary.drains.len() >= 2);
    }
}

/// PrusaSlicer hollows only a mesh whose faces share their vertices.
fn welded_box((id, size): (u32, [f64; 3])) -> String {
    let corner = |index: usize| {
        let [x, y, z] = [0, 1, 2].map(|axis| size[axis] * (index >> (2 - axis) & 1) as f64);
        format!(r#"<vertex x="{x}" y="{y}" z="{z}"/>"#)
    };
    let side = |[a, b, c, d]: [u8; 4]| {
        format!(r#"<triangle v1="{a}" v2="{b}" v3="{c}"/><triangle v1="{a}" v2="{c}" v3="{d}"/>"#)
    };
    let sides = [
        [0, 1, 3, 2],
        [4, 6, 7, 5],
        [0, 4, 5, 1],
        [2, 3, 7, 6],
        [0, 2, 6, 4],
        [1, 5, 7, 3],
    ];
    let (vertices, faces) = (
        String::from_iter((0..8).map(corner)),
        sides.map(side).concat(),
    );
    let mesh = format!("<vertices>{vertices}</vertices><triangles>{faces}</triangles>");
    format!(r#"<object id="{id}"><mesh>{mesh}</mesh></object>"#)
}

#[test]
fn a_hollowed_project_prints_as_in_prusaslicer() {
    let folder = Folder::new();
    // Its second object is turned on its side, and has a hole that ends within the wall.
    let items = r#"<item objectid="1" transform="1 0 0 0 1 0 0 0 1 20 20 0"/>
        <item objectid="2" transform="0 0 1 0 1 0 -1 0 0 80 20 0"/>"#;
    let objects = [(1, [20.0; 3]), (2, [20.0, 24.0, 28.0])]
        .map(welded_box)
        .concat();
    let root = model("", &objects, items).replace(
        "<resources>",
        r#"<metadata name="slic3rpe:Version3mf">1</metadata><resources>"#,
    );
    let rels = r#"<Relationships><Relationship Target="/3D/3dmodel.model"
        Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>"#;
    let holes = "drain_holes_format_version=1\nobject_id=1|10 -1 6 0 1 0 3 5\n\
        object_id=2|10 12 29 0 0 -1 4 2.5\n";
    let settings = r#"<metadata type="object" key="hollowing_enable" value="1"/>
        <metadata type="object" key="hollowing_min_thickness" value="2.5"/>
        <metadata type="object" key="hollowing_closing_distance" value="0"/>
        <volume firstid="0" lastid="11"></volume>"#;
    let notes = format!(
        r#"<config><object id="1">{settings}</object><object id="2">{settings}</object></config>"#
    );
    let members = [
        ("_rels/.rels", rels),
        ("3D/3dmodel.model", &root),
        ("Metadata/Slic3r_PE_sla_drain_holes.txt", holes),
        ("Metadata/Slic3r_PE_model.config", &notes),
    ];
    let seed = folder.write(
        "seed.3mf",
        zipped(&members.map(|(name, text)| (name, text.as_bytes()))),
    );
    let prusa = |flags: &str, output: &str, input: &Path| {
        run(Command::new("prusa-slicer")
            .args(flags.split(' '))
            .args(["--dont-arrange", "--printer-technology", "SLA", "--output"])
            .args([&folder.path(output), input]));
        folder.path(output)
    };
    let saved = prusa("--export-3mf", "saved.3mf", &seed);
    let flags = "--export-sla --no-supports-enable --no-pad-enable --layer-height 0.25 \
        --initial-layer-height 0.25 --display-mirror-x=0 --display-orientation landscape \
        --display-width 120 --display-height 68 \
        --display-pixels-x 1200 --display-pixels-y 680 --gamma-correction 0";
    let theirs = boolmask::slice::PrintFile::open(prusa(flags, "x.sl1", &saved)).unwrap();
    let mut job = job_of(Mesh::open(saved).unwrap());
    (
        job.printer.resolution,
        job.printer.display,
        job.printer.layer_height,
    ) = ([1200, 680], [120.0, 68.0], 0.25);
    let (ours, summary) = layers(&job);
    assert_eq!(
        (summary.drains.len(), ours.len()),
        (2, theirs.info().layers as usize)
    );
    let ends = Vec::from_iter(summary.drains.iter().map(|hole| hole.inner_mm));
    assert_eq!(ends, [[30.0, 24.0, 6.0], [53.5, 32.0, 10.0]]);
    // PrusaSlicer's command leaves these holes out of its layers, so those compared pass clear of
    // them. The cavities' outlines are 1,440 pixels long.
    for layer in [3, 60, 76] {
        let (ours, theirs) = (
            ours[layer].to_image(),
            theirs.layer(layer as u32).unwrap().to_image(),
        );
        let differing = ours
            .iter()
            .zip(&*theirs)
            .filter(|(ours, theirs)| (**ours > 127) != (**theirs > 127))
            .count();
        println!("layer {layer}: {differing} pixels differ");
        assert!(differing < 1440, "layer {layer}: {differing}");
    }
}

#[test]
fn the_viewer_steps_zooms_and_goes_to_findings_in_chromium() {
    let folder = Folder::new();
    let cup = lathe(
        [10.0, 15.0],
        &[
            [0.0, 0.0],
            [8.0, 0.0],
            [8.0, 10.0],
            [6.0, 10.0],
            [6.0, 2.0],
            [0.0, 2.0],
        ],
        48,
    );
    let mut job = job([cup, cube([25.0, 20.0, 4.0], 3.0)].concat());
    (job.report, job.printer.mirror) = (Some(folder.path("sliced.html")), boolmask::Mirror::X);
    job.printer.resolution = [400, 600];
    job.save(folder.path("x.goo"), &CPU).unwrap();
    let mut inspector = Inspector::default();
    inspector.report = Some(folder.path("inspected.html"));
    inspector.inspect(folder.path("x.goo")).unwrap();
    // The worst fault is the cube: a floating part to `slice`, and an island to `inspect`.
    for (page, worst) in [("sliced.html", "Layer 10 "), ("inspected.html", "Layer 8 ")] {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/shared/viewer.py");
        let seen: serde_json::Value = serde_json::from_str(&run(Command::new("python3")
            .arg(script)
            .arg(folder.path(page))))
        .unwrap();
        let says = |step: &str, words: &str| {
            assert!(
                seen[step]["status"].as_str().unwrap().contains(words),
                "{seen}"
            )
        };
        let count = |step: &str, colour: &str| seen[step][colour].as_f64().unwrap();
        says("start", worst);
        says(
            "home",
            "Layer 0 of 0–19, at full resolution (0.1 × 0.05 mm)",
        );
        says("right", "Layer 1 ");
        says("end", "Layer 19 ");
        says("island", "Layer 8 ");
        says("cup", "Layer 4 ");
        // The floor is a disc of 8 mm in radius, and the rim a ring from 6 to 8. The view is 16 mm
        // high.
        assert_near(
            count("home", "lit"),
            201.0 * (0.92 * 600.0 / 16f64).powi(2),
            4000.0,
        );
        assert_near(
            count("end", "lit") / count("home", "lit"),
            28.0 / 64.0,
            0.02,
        );
        assert_near(count("zoomed", "lit") / count("end", "lit"), 0.51, 0.02);
        assert!(
            count("island", "island") > 20.0
                && count("cup", "cup") > 40.0
                && count("home", "cup") == 0.0
        );
        assert_eq!(
            [&seen["fetched"], &seen["errors"]],
            [&serde_json::json!([]); 2]
        );
    }
}
