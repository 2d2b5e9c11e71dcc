//! Projects that PrusaSlicer has saved, against the volume that it would print.

use boolmask::slice::Mesh;

use crate::common::*;
use crate::packages::*;
use crate::solids::*;
use crate::*;

/// Has PrusaSlicer save two copies of an object with these volumes, and gives the file.
fn saved(folder: &Folder, volumes: &[(&str, Triangles)]) -> PathBuf {
    let listed = volumes
        .iter()
        .zip((0..).step_by(12))
        .map(|((kind, _), first)| {
            let kind = format!(r#"<metadata type="volume" key="volume_type" value="{kind}"/>"#);
            format!(
                r#"<volume firstid="{first}" lastid="{}">{kind}</volume>"#,
                first + 11
            )
        });
    let notes = format!(
        r#"<config><object id="1">{}</object></config>"#,
        listed.collect::<String>()
    );
    let faces = volumes.iter().flat_map(|volume| volume.1.clone()).collect();
    let items =
        [5, 22].map(|x| format!(r#"<item objectid="1" transform="1 0 0 0 1 0 0 0 1 {x} 5 0"/>"#));
    // Without its own mark, it reads the notes for the first copy only.
    let marked = r#"<metadata name="slic3rpe:Version3mf">1</metadata><resources>"#;
    let root = model("", &object(1, &faces), &items.concat()).replace("<resources>", marked);
    let rels = r#"<Relationships><Relationship Target="/3D/3dmodel.model"
        Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>"#;
    let members = [
        ("_rels/.rels", rels),
        ("3D/3dmodel.model", &root),
        ("Metadata/Slic3r_PE_model.config", &notes),
    ];
    let seed = folder.write(
        "seed.3mf",
        zipped(&members.map(|(name, text)| (name, text.as_bytes()))),
    );
    run(Command::new("prusa-slicer")
        .args(["--export-3mf", "--dont-arrange", "--output"])
        .args([folder.path("saved.3mf"), seed]));
    folder.path("saved.3mf")
}

/// The cubic millimetres of filament in a solid print.
fn extruded(folder: &Folder, project: &Path) -> f64 {
    let options = "--export-gcode --dont-arrange --fill-density 100% --fill-pattern rectilinear \
        --skirts 0 --layer-height 0.2 --first-layer-height 0.2 --output";
    run(Command::new("prusa-slicer")
        .args(options.split_whitespace())
        .args([&folder.path("x.gcode"), project]));
    let gcode = String::from_utf8(folder.read("x.gcode")).unwrap();
    let used = gcode
        .lines()
        .find_map(|line| line.strip_prefix("; filament used [cm3] = "));
    1e3 * used.unwrap().parse::<f64>().unwrap()
}

#[test]
fn a_project_has_the_volume_that_prusaslicer_prints() {
    let folder = Folder::new();
    let body = ("ModelPart", cube([0.0; 3], 10.0));
    let bore = ("NegativeVolume", cuboid([2.0, 2.0, -1.0], [8.0, 8.0, 11.0]));
    let plug = ("ModelPart", cuboid([1.0, 1.0, 0.0], [9.0, 9.0, 5.0]));
    let helpers = ["ParameterModifier", "SupportBlocker", "SupportEnforcer"]
        .map(|kind| (kind, cube([5.0; 3], 30.0)));
    for (volumes, each) in [
        (
            [&[body.clone(), bore.clone()][..], &helpers].concat(),
            640.0,
        ),
        (vec![body.clone(), plug.clone(), bore.clone()], 640.0),
        (vec![body, bore, plug], 820.0),
    ] {
        let project = saved(&folder, &volumes);
        let ours = 1e3 * layers(&job_of(Mesh::open(&project).unwrap())).1.volume_ml;
        assert_near(ours, 2.0 * each, 0.5);
        assert_near(extruded(&folder, &project) / ours, 1.0, 0.05);
    }
}
