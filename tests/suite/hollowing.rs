//! Hollowing, drains and suction cups.

use boolmask::inspect::{Inspection, Inspector};
use boolmask::slice::{Drain, Job, Mesh, Summary};

use crate::common::*;
use crate::depths::assert_wall;
use crate::packages::*;
use crate::program::*;
use crate::solids::*;

/// On a plate of 16 x 16 mm, with pixels of 0.05 x 0.025 mm.
fn fine_job(triangles: Triangles) -> Job {
    let mut job = job(triangles);
    (job.printer.resolution, job.printer.display) = ([320, 640], [16.0; 2]);
    job.printer.layer_height = 0.06;
    job
}

fn hollowed(triangles: Triangles, drains: &[Drain]) -> Job {
    let mut job = job(triangles);
    (job.hollow, job.drains, job.printer.islands) = (Some(2.0), drains.to_vec(), true);
    job.printer.layer_height = 0.1;
    job
}

fn found(summary: &Summary) -> Vec<&str> {
    summary
        .findings
        .iter()
        .map(|finding| finding.code())
        .collect()
}

/// 16 mm wide and 10 tall, with walls and a floor of 2.
fn cup() -> Triangles {
    lathe(
        [20.0, 15.0],
        &[
            [0.0, 0.0],
            [8.0, 0.0],
            [8.0, 10.0],
            [6.0, 10.0],
            [6.0, 2.0],
            [0.0, 2.0],
        ],
        48,
    )
}

#[test]
fn walls_floors_and_roofs_are_as_thick_as_asked() {
    let steps = [
        cuboid([1.0, 1.0, 0.0], [15.0, 14.0, 4.0]),
        cuboid([3.03, 2.51, 3.0], [10.0, 11.0, 8.02]),
    ]
    .concat();
    for (triangles, wall, aa) in [(sphere([8.0, 8.0, 5.0], 5.0), 1.5, 2), (steps, 1.23, 1)] {
        let mut job = fine_job(triangles);
        job.printer.aa = aa;
        println!("{wall}: {:?}", assert_wall(&job, wall, 0.0));
    }
}

#[test]
fn a_piece_a_broken_mesh_and_every_backend_give_the_same_layers() {
    let mut job = hollowed(cuboid([5.0, 5.0, 0.0], [20.0, 17.0, 12.0]), &[Drain::Auto]);
    job.printer.layer_height = 0.25;
    let (whole, summary) = agreed_layers(&job);
    job.layers = Some(7..19);
    let (piece, of_piece) = layers(&job);
    assert!(piece == whole[7..19] && of_piece.drains == summary.drains);
    let mut open = cuboid([5.0, 5.0, 0.0], [20.0, 17.0, 12.0]);
    open.retain(|face| face.iter().any(|corner| corner[0] != 5.0));
    (job.models, job.layers) = (vec![Mesh::new(open).unwrap()], None);
    assert!(layers(&job).0 == whole);
}

#[test]
fn small_pockets_stay_solid_and_no_drain_is_warned_of() {
    let small = [
        cube([1.0, 1.0, 0.0], 6.0),
        cuboid([10.0, 1.0, 0.0], [38.0, 14.0, 4.6]),
    ]
    .concat();
    let summary = layers(&hollowed(small.clone(), &[])).1;
    assert_eq!(
        (found(&summary), summary.saved_ml),
        (vec!["setting-without-effect"], Some(0.0))
    );
    let summary = layers(&hollowed(
        [small, cube([1.0, 16.0, 0.0], 10.0)].concat(),
        &[],
    ))
    .1;
    assert_eq!(found(&summary), ["not-drained", "cavity"]);
    assert_near(summary.saved_ml.unwrap(), 0.216, 1e-6);
}

#[test]
fn a_cup_a_vented_one_and_one_the_other_way_up_are_told_apart() {
    let surveyed = |change: &dyn Fn(&mut Job)| {
        let mut job = job(cup());
        (job.printer.islands, job.keep_position) = (true, false);
        change(&mut job);
        layers(&job).1
    };
    let summary = surveyed(&|_| {});
    let cups = summary.cups.as_ref().unwrap();
    assert_eq!(
        (found(&summary), cups[0].first_layer, cups[0].last_layer),
        (vec!["suction-cup"], 4, 19)
    );
    assert_near(cups[0].volume_mm3, 904.0, 5.0);
    let vent = Mesh::new(cuboid([24.0, 14.0, 2.5], [30.0, 16.0, 4.5])).unwrap();
    assert_eq!(
        found(&surveyed(&|job| job.subtract = vec![vent.clone()])),
        [""; 0]
    );
    assert_eq!(
        found(&surveyed(
            &|job| job.drains = vec![Drain::At(cups[0].vent_mm)]
        )),
        [""; 0]
    );
    let turned = surveyed(&|job| job.rotate = [180.0, 0.0, 0.0]);
    assert_eq!(
        (found(&turned), turned.cups.as_ref().unwrap().len()),
        (vec!["sealed-by-plate"], 0)
    );
    assert_eq!(found(&surveyed(&|job| job.layers = Some(0..15))), [""; 0]);
}

#[test]
fn after_auto_no_cavity_or_cup_remains() {
    let legs = [[3.0, 3.0], [25.0, 3.0]]
        .map(|[x, y]| cuboid([x, y, 0.0], [x + 9.0, y + 9.0, 12.0]))
        .concat();
    let arch = [legs, cuboid([3.0, 3.0, 10.0], [34.0, 12.0, 19.0])].concat();
    let raised = [
        cube([14.0, 14.0, 0.0], 1.0),
        cube([10.0, 10.0, 4.0], 12.0),
        cuboid([14.0, 14.0, 0.5], [15.0, 15.0, 5.0]),
    ]
    .concat();
    let void = [
        cube([5.0, 5.0, 0.0], 18.0),
        inside_out(cube([11.0, 11.0, 6.0], 5.0)),
    ]
    .concat();
    let over = cup()
        .into_iter()
        .map(|face| face.map(|[x, y, z]| [x, 30.0 - y, 10.0 - z]))
        .collect();
    for (name, triangles, wall, holes) in [
        ("cube", cube([5.0, 5.0, 0.0], 14.0), 2.0, 2),
        ("ball", sphere([20.0, 15.0, 12.0], 12.0), 1.5, 2),
        ("arch", arch, 2.0, 3),
        ("raised", raised, 2.0, 2),
        ("void", void, 0.0, 2),
        ("cup", cup(), 0.0, 1),
        ("turned cup", over, 0.0, 1),
    ] {
        let mut job = hollowed(triangles, &[Drain::Auto]);
        job.hollow = Some(wall);
        let summary = layers(&job).1;
        // The raised cube stands on one thin leg.
        let mut faults = found(&summary);
        faults.retain(|&code| (name, code) != ("raised", "overhang"));
        assert_eq!(
            (faults, summary.drains.len()),
            (vec![], holes),
            "{name}: {:?}",
            summary.drains
        );
        assert!(
            summary.drains.iter().all(|hole| hole.outer_mm[2] >= 1.0),
            "{name}"
        );
        if name == "raised" {
            let vent = &summary.drains[0];
            assert!(
                vent.outer_mm[..2] == vent.inner_mm[..2] && vent.outer_mm[2] == 4.0,
                "{vent:?}"
            );
        }
    }
}

#[test]
fn a_drain_goes_from_the_nearest_surface_into_the_cavity() {
    let cube = || cube([5.0, 5.0, 0.0], 14.0);
    for (point, outer, inner, left) in [
        ([28.0, 9.0, 3.0], [19.0, 9.0, 3.0], [17.0, 9.0, 3.0], vec![]),
        (
            [30.0, 9.0, 3.0],
            [19.0, 9.0, 3.0],
            [17.0, 9.0, 3.0],
            vec!["drain-moved"],
        ),
        (
            [12.0, 6.0, 11.0],
            [12.0, 5.0, 11.0],
            [12.0, 7.0, 11.0],
            vec!["suction-cup"],
        ),
        (
            [12.0, 12.0, 0.0],
            [12.0, 12.0, 0.0],
            [12.0, 12.0, 2.0],
            vec!["sealed-by-plate"],
        ),
    ] {
        let summary = layers(&hollowed(cube(), &[Drain::At(point)])).1;
        assert_eq!(
            (
                summary.drains[0].outer_mm,
                summary.drains[0].inner_mm,
                found(&summary)
            ),
            (outer, inner, left)
        );
    }
    let fails = |change: fn(&mut Job), cause| {
        let mut job = hollowed(cube(), &[Drain::At([1.0; 3])]);
        change(&mut job);
        assert_fails(job.for_each_layer(&CPU, |_, _| Ok(())), cause);
    };
    fails(|job| job.hollow = None, "no cavity or cup");
    fails(|job| job.hollow = Some(-1.0), "the wall is -1 mm");
    fails(|job| job.drain_diameter = f64::NAN, "diameter");
}

#[test]
fn a_drain_harms_no_other_part() {
    let (thick, thin) = (
        cube([5.0, 5.0, 0.0], 14.0),
        cuboid([19.5, 5.0, 0.0], [22.5, 19.0, 14.0]),
    );
    let both = |point| hollowed([thick.clone(), thin.clone()].concat(), &[Drain::At(point)]);
    let saved = |job: &Job| layers(job).1.saved_ml.unwrap();
    let point = [19.1, 12.0, 3.0];
    assert_eq!(
        saved(&both(point)),
        saved(&hollowed(thick.clone(), &[Drain::At(point)]))
    );
    let through = both([23.0, 12.0, 3.0]).for_each_layer(&CPU, |_, _| Ok(()));
    assert_fails(through, "no cavity or cup behind the nearest wall");
}

#[test]
fn auto_keeps_clear_of_edges_and_so_starts_no_island() {
    for step in 0..6 {
        let corner = 1.0 + 0.13 * f64::from(step);
        let mut job = fine_job(cube([corner, 2.0 * corner, 0.0], 10.0));
        (job.hollow, job.drains) = (Some(1.0), vec![Drain::Auto]);
        let summary = layers(&job).1;
        assert_eq!((found(&summary), summary.drains.len()), (vec![], 2));
        for hole in &summary.drains {
            let [x, y, _] = hole.outer_mm;
            let inside = [x - corner, y - 2.0 * corner].map(|along| along.min(10.0 - along));
            assert!(
                inside.iter().all(|&inside| !(0.2..1.5).contains(&inside)),
                "{hole:?}"
            );
        }
    }
}

#[test]
fn a_projects_own_hollowing_is_applied_object_by_object() {
    let objects = [
        object(1, &cube([0.0; 3], 10.0)),
        object(2, &cube([0.0; 3], 10.0)),
    ]
    .concat();
    let notes = r#"<config><object id="2">
        <metadata type="object" key="hollowing_enable" value="0"/></object></config>"#;
    let sliced = |second_x: u32, hollow: Option<f64>| {
        let items = format!(
            r#"<item objectid="1"/>
            <item objectid="2" transform="1 0 0 0 1 0 0 0 1 {second_x} 0 0"/>"#
        );
        let folder = Folder::new();
        let project = zipped(&[
            ("3D/3dmodel.model", model("", &objects, &items).as_bytes()),
            ("Metadata/Slic3r_PE_model.config", notes.as_bytes()),
            (
                "Metadata/Slic3r_PE.config",
                b"; hollowing_enable = 1\n; hollowing_min_thickness = 2",
            ),
            (
                "Metadata/Slic3r_PE_sla_drain_holes.txt",
                b"drain_holes_format_version=1\nobject_id=1|5 -1 3 0 1 0 1 4\n",
            ),
        ]);
        let mut job = job_of(Mesh::open(folder.write("project.3mf", project)).unwrap());
        job.hollow = hollow;
        layers(&job).1
    };
    let summary = sliced(15, None);
    assert_eq!(
        (found(&summary), summary.drains[0].inner_mm),
        (vec![], [5.0, 3.0, 3.0])
    );
    assert_near(summary.saved_ml.unwrap(), 0.216 + 0.00628, 0.001);
    assert_near(sliced(15, Some(0.0)).saved_ml.unwrap(), 0.00942, 0.001);
    assert_eq!(found(&sliced(9, None)), ["setting-not-applied"]);
}

#[test]
fn the_command_says_what_it_saved_and_inspect_finds_the_same_cups() {
    let folder = Folder::new();
    folder.write("cup.stl", binary_stl(&cup()));
    let slice = format!("slice cup.stl {SMALL_PLATE} --mirror x --exposure 2 --layer-height 0.2");
    let sliced = json(&folder, &format!("{slice} --islands -o cup.goo"));
    let mut inspector = Inspector::default();
    inspector.islands = true;
    let Inspection::Print(report) = inspector.inspect(folder.path("cup.goo")).unwrap() else {
        panic!()
    };
    assert_eq!(serde_json::json!(report.cups), sliced["cups"]);
    let output = command(
        &folder,
        &format!("{slice} --drain auto --drain-diameter 2 --strict -o x.goo"),
    )
    .output()
    .unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success()
            && said.contains("a drain of 2 mm at ")
            && said.contains("ml saved"),
        "{said}"
    );
}

#[test]
fn a_void_deep_in_a_model_leaves_no_loose_wall() {
    let block = cube([8.0, 3.0, 0.0], 24.0);
    let void = inside_out(cube([17.0, 12.0, 9.0], 6.0));
    let [plain, with_void] = [block.clone(), [block, void].concat()]
        .map(|triangles| layers(&hollowed(triangles, &[Drain::Auto])));
    assert!(plain.0 == with_void.0, "{:?}", with_void.1.warnings);
}

#[test]
fn a_hairline_is_not_one_of_a_cavitys_two_holes() {
    let void = inside_out(cube([12.0, 7.0, 2.0], 12.0));
    let mut job = hollowed(
        [cube([10.0, 5.0, 0.0], 16.0), void].concat(),
        &[Drain::Auto],
    );
    job.hollow = None;
    let hairline = cuboid([18.0, 13.0, 13.0], [18.1, 13.1, 17.0]);
    job.subtract.push(Mesh::new(hairline).unwrap());
    assert_eq!(layers(&job).1.drains.len(), 2);
}

#[test]
fn a_drain_that_severs_a_stem_or_takes_most_of_it_is_reported() {
    let stem = lathe(
        [20.0, 15.0],
        &[[0.0, 0.0], [1.0, 0.0], [1.0, 12.0], [0.0, 12.0]],
        48,
    );
    let parts = [stem, sphere([20.0, 15.0, 20.0], 10.0)].concat();
    for z in [8.0, 10.0] {
        let summary = layers(&hollowed(parts.clone(), &[Drain::At([21.0, 15.0, z])])).1;
        assert!(found(&summary).contains(&"drain-cuts-part"), "{summary:?}");
    }
}

#[test]
fn a_vent_goes_where_it_is_advised_and_opens_what_an_earlier_hole_left() {
    let dome = [
        [9.0, 0.0],
        [11.0, 0.0],
        [11.0, 15.0],
        [0.0, 15.0],
        [0.0, 13.0],
        [9.0, 13.0],
        [9.0, 0.0],
    ];
    let mut dome = hollowed(lathe([20.0, 15.0], &dome, 48), &[]);
    dome.hollow = None;
    let through_base = Drain::At([20.0, 15.0, 0.0]);
    for mut job in [
        dome,
        hollowed(cube([10.0, 5.0, 0.0], 20.0), &[through_base]),
    ] {
        let summary = layers(&job).1;
        let vent = vent_in(&summary.warnings[0]).split(',');
        let point = Vec::from_iter(vent.map(|number| number.parse().unwrap()));
        let point: [f64; 3] = point.try_into().unwrap();
        job.drains.push(Drain::At(point));
        let vented = layers(&job).1;
        assert!(vented.findings.is_empty(), "{:?}", vented.warnings);
        let [x, y, _] = vented.drains.last().unwrap().inner_mm;
        assert!((x - point[0]).hypot(y - point[1]) < 4.0);
    }
}
