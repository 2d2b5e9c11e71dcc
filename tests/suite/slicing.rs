//! Placement, layers, booleans between meshes, and what is done to a layer.

use std::f64::consts::{PI, TAU};

use boolmask::slice::{Job, Mesh, Mirror};
use boolmask::{Backend, ErrorKind, Rasterizer};
use image::imageops::{flip_horizontal, flip_vertical, rotate270};

use crate::common::*;
use crate::solids::*;

fn ball() -> Job {
    let mut job = job(sphere([17.0, 13.0, 8.0], 8.0));
    job.printer.aa = 4;
    job
}

#[test]
fn the_plate_is_seen_from_above_and_the_model_is_centred() {
    let mut job = job(cuboid([1.0, 2.0, 3.0], [5.0, 4.0, 4.0]));
    let (masks, summary) = layers(&job);
    assert_eq!(
        (
            masks.len(),
            lit_box(&masks[6]),
            summary.empty_layers[0].clone()
        ),
        (8, [10, 260, 50, 280], 0..6)
    );
    job.keep_position = false;
    assert_eq!(
        layers(&job).0.iter().map(lit_box).collect::<Vec<_>>(),
        [[180, 140, 220, 160]; 2]
    );
    (job.rotate, job.translate, job.printer.scale) =
        ([90.0, 0.0, 90.0], [3.0, -2.0, 0.0], [2.0, 1.0, 1.5]);
    assert_eq!(
        layers(&job).0.iter().map(lit_box).collect::<Vec<_>>(),
        [[220, 150, 240, 190]; 6]
    );
}

#[test]
fn a_face_on_a_plane_counts_as_below_it() {
    let (masks, _) = layers(&job([
        cuboid([1.0, 1.0, 0.0], [9.0, 9.0, 0.75]),
        cuboid([1.0, 1.0, 0.75], [3.0, 3.0, 1.75]),
    ]
    .concat()));
    assert_eq!(
        masks.iter().map(|mask| mask.area()).collect::<Vec<_>>(),
        [6400.0, 400.0, 400.0]
    );
}

#[test]
fn the_sliced_volume_is_the_meshs_own_on_every_backend() {
    let mut job = ball();
    job.printer.resolution = [500, 250];
    let (masks, summary) = agreed_layers(&job);
    assert_near(
        1000.0 * summary.volume_ml / volume(&sphere([0.0; 3], 8.0)),
        1.0,
        0.005,
    );
    job.layers = Some(3..4);
    for rasterizer in DIRECT.iter().chain([&*REFERENCE]) {
        assert_same(&layers_on(&job, rasterizer).0[0], &masks[3], rasterizer);
    }
}

#[test]
fn a_cube_less_a_cylinder_has_the_analytic_area_on_every_layer() {
    let mut job = job(cube([10.0, 10.0, 0.0], 10.0));
    job.subtract
        .push(Mesh::new(lathe([15.0, 15.0], &[[3.0, -5.0], [3.0, 50.0]], 720)).unwrap());
    (job.keep_position, job.printer.aa) = (false, 8);
    let (masks, _) = agreed_layers(&job);
    assert_eq!(masks.len(), 20);
    masks
        .iter()
        .for_each(|mask| assert_near(mask.area() / 100.0, 100.0 - 9.0 * PI, 0.01));
    // A cutter far larger than the range of coordinates.
    job.intersect
        .push(Mesh::new(cuboid([15.0, -1e7, -1e7], [1e7; 3])).unwrap());
    agreed_layers(&job)
        .0
        .iter()
        .for_each(|mask| assert_near(mask.area() / 100.0, 50.0 - 4.5 * PI, 0.01));
}

#[test]
fn pieces_equal_the_same_layers_of_the_whole_job() {
    let mut job = ball();
    (job.printer.elephant_foot, job.printer.bottom_layers) = (0.4, 7);
    let (whole, _) = layers(&job);
    let piece = |range| {
        job.layers = Some(range);
        layers(&job).0
    };
    assert!([0..1, 1..5, 5..20, 20..999].map(piece).concat() == whole);
    job.layers = Some(32..40);
    assert_fails(job.save(Folder::new().path("x.zip"), &CPU), "0..32");
}

#[test]
fn mirroring_and_portrait_move_pixels_exactly() {
    let mut job = ball();
    let mut image = |mirror, portrait| {
        (job.printer.mirror, job.printer.portrait) = (mirror, portrait);
        layers(&job).0[9].to_image()
    };
    let plain = image(Mirror::None, false);
    assert!(image(Mirror::X, false) == flip_horizontal(&plain));
    assert!(image(Mirror::Y, false) == flip_vertical(&plain));
    assert!(image(Mirror::Xy, false) == flip_vertical(&flip_horizontal(&plain)));
    assert!(image(Mirror::X, true) == flip_horizontal(&rotate270(&plain)));
}

#[test]
fn a_model_that_does_not_fit_gives_both_sizes() {
    let save = |side: f64| job(cube([0.0; 3], side)).save(Folder::new().path("x.goo"), &CPU);
    assert_fails(
        save(50.0),
        "50 x 50 x 50 mm and the printer takes 40 x 30 mm",
    );
    assert_fails(save(20_000.0), "--scale 0.001");
    assert_fails(save(0.02), "--scale 1000");
    assert_warns(&save(1.0).unwrap().warnings, "--scale 25.4");
    let mut shrunk = job(cube([0.0; 3], 20.0));
    shrunk.printer.scale = [0.001; 3];
    assert_fails(
        shrunk.save(Folder::new().path("x.goo"), &CPU),
        "raise `--scale`",
    );
    assert_fails(
        job(cube([35.0, 0.0, 0.0], 10.0)).save(Folder::new().path("x.goo"), &CPU),
        "it would fit",
    );
    assert_fails(
        job(cube([0.0, 0.0, -2.0], 10.0)).save(Folder::new().path("x.goo"), &CPU),
        "below the plate",
    );
}

#[test]
fn an_offset_smaller_than_a_pixel_shows_with_anti_aliasing() {
    let mut job = job(lathe([20.0, 15.0], &[[8.0, 0.0], [8.0, 4.0]], 720));
    (job.printer.aa, job.printer.resolution) = (16, [400, 240]);
    for offset in [-0.04, 0.04, 1.0] {
        job.printer.xy_offset = offset;
        let radius = (agreed_layers(&job).0[2].area() * 0.1 * 0.125 / PI).sqrt();
        assert_near(radius, 8.0 + offset, 0.125 / 16.0);
    }
    (job.printer.aa, job.printer.xy_offset) = (1, 0.04);
    assert_warns(&layers(&job).1.warnings, "less than one sample");
}

#[test]
fn the_offset_is_of_the_boolean_result() {
    let mut job = job(cube([5.0, 5.0, 0.0], 10.0));
    job.models
        .push(Mesh::new(cube([15.0, 5.0, 0.0], 10.0)).unwrap());
    job.printer.xy_offset = -0.5;
    assert_eq!(layers(&job).0[0].area(), 190.0 * 90.0);
}

#[test]
fn the_elephant_foot_fades_and_spares_thin_parts() {
    let (body, foot, fin) = (
        cube([5.0, 5.0, 0.0], 10.0),
        cuboid([15.2, 8.0, 0.0], [15.5, 8.3, 5.0]),
        cuboid([9.0, 15.0, 0.0], [9.4, 25.0, 5.0]),
    );
    let mut job = job(body.clone());
    (job.printer.elephant_foot, job.printer.bottom_layers) = (0.4, 4);
    assert_eq!(
        layers(&job).0[..6]
            .iter()
            .map(|mask| mask.area().sqrt())
            .collect::<Vec<_>>(),
        [92.0, 94.0, 96.0, 98.0, 100.0, 100.0]
    );
    job.models = vec![Mesh::new([body, foot, fin].concat()).unwrap()];
    let first = &agreed_layers(&job).0[0];
    assert!((152..155).all(|x| first.get(x, 218) == 255) && first.get(149, 218) == 0);
    assert!(
        (50..200).all(|y| (90..94).all(|x| first.get(x, y) == 255)),
        "the fin is whole, and still joined on"
    );
}

#[test]
fn an_inset_that_removes_a_layer_is_reported() {
    let mut job = job(lathe([20.0, 15.0], &[[4.0, 0.0], [0.1, 4.0]], 64));
    job.printer.xy_offset = -0.5;
    assert_warns(
        &layers(&job).1.warnings,
        "the inset removes the whole of layer 7",
    );
    job.strict = true;
    assert_eq!(
        job.save(Folder::new().path("x.goo"), &CPU)
            .unwrap_err()
            .kind(),
        ErrorKind::Strict
    );
}

#[test]
fn grey_control_keeps_black_and_white() {
    let mut job = ball();
    let plain = layers(&job).0[9].to_image();
    (job.printer.gamma, job.printer.min_grey) = (2.0, 100);
    for (&before, &after) in plain.iter().zip(layers(&job).0[9].to_image().iter()) {
        assert_eq!(
            after,
            if before == 0 {
                0
            } else {
                (100.0 + 155.0 * (f64::from(before) / 255.0).sqrt()).round() as u8
            }
        );
    }
}

fn surveyed(triangles: Triangles) -> Job {
    let mut job = job(triangles);
    job.printer.islands = true;
    job
}

#[test]
fn a_floating_cube_and_a_hanging_tip_are_islands() {
    let (post, beam) = (
        cuboid([1.0, 1.0, 0.0], [4.0, 4.0, 12.0]),
        cuboid([1.0, 1.0, 12.0], [18.0, 4.0, 13.0]),
    );
    let tip = lathe([15.0, 2.5], &[[0.2, 7.0], [1.0, 12.0]], 32);
    let mut job = surveyed([post, beam, tip, cube([25.0, 20.0, 3.0], 2.0)].concat());
    job.printer.mirror = Mirror::X;
    let islands = agreed_layers(&job).1.islands.unwrap();
    assert_eq!(
        islands
            .iter()
            .map(|island| island.layer)
            .collect::<Vec<_>>(),
        [6, 14]
    );
    for (value, expected) in [
        (islands[0].x_mm, 26.0),
        (islands[0].y_mm, 21.0),
        (islands[0].area_mm2, 4.0),
        (islands[1].x_mm, 15.0),
        (islands[1].y_mm, 2.5),
    ] {
        assert_near(value, expected, 1e-6);
    }
    job.layers = Some(14..20);
    assert_eq!(layers(&job).1.islands.unwrap(), islands[1..]);
}

#[test]
fn a_cone_on_its_base_reports_nothing() {
    let (masks, summary) = layers(&surveyed(lathe(
        [20.0, 15.0],
        &[[9.0, 0.0], [0.0, 14.76]],
        64,
    )));
    assert_eq!(
        masks[29].area(),
        0.0,
        "the tip is too fine for a pixel, which does no harm"
    );
    assert_eq!(
        (summary.islands, summary.cavities, summary.warnings),
        (Some(vec![]), Some(vec![]), vec![])
    );
}

#[test]
fn a_hollow_sphere_traps_resin_until_it_is_drained() {
    let mut job = surveyed(
        [
            sphere([20.0, 15.0, 8.0], 8.0),
            inside_out(sphere([20.0, 15.0, 8.0], 6.0)),
        ]
        .concat(),
    );
    let cavities = agreed_layers(&job).1.cavities.unwrap();
    assert_eq!(
        (
            cavities.len(),
            cavities[0].first_layer,
            cavities[0].last_layer
        ),
        (1, 4, 27)
    );
    assert_near(
        cavities[0].volume_mm3 / (TAU * 2.0 / 3.0 * 216.0),
        1.0,
        0.01,
    );
    for drain in [
        cuboid([19.5, 14.5, -1.0], [20.5, 15.5, 5.0]),
        cuboid([20.0, 14.5, 7.0], [30.0, 15.5, 9.0]),
        cuboid([19.5, 14.5, 9.0], [20.5, 15.5, 30.0]),
    ] {
        job.subtract = vec![Mesh::new(drain).unwrap()];
        assert_eq!(layers(&job).1.cavities.unwrap(), []);
    }
}

#[test]
fn results_do_not_depend_on_the_thread_count() {
    let mut job = ball();
    (
        job.printer.layer_height,
        job.printer.xy_offset,
        job.printer.islands,
    ) = (0.1, -0.05, true);
    let on = |threads| {
        layers_on(
            &job,
            &Rasterizer::new(Backend::Cpu)
                .unwrap()
                .with_threads(threads)
                .with_verification(true),
        )
    };
    assert!(on(1) == on(5));
}

#[test]
fn the_report_stands_alone_and_keeps_names_as_text() {
    let folder = Folder::new();
    let floating: Triangles = (0..30)
        .flat_map(|index| {
            cube(
                [f64::from(index) * 1.2 + 1.0, 20.0, 2.0],
                0.5 + f64::from(index) / 60.0,
            )
        })
        .collect();
    let mut job = job_of(
        Mesh::open(folder.write(
            "a&b {x}.stl",
            binary_stl(&[cube([0.0; 3], 5.0), floating].concat()),
        ))
        .unwrap(),
    );
    (job.printer.name, job.report, job.strict) = (
        "<script>alert(1)</script>".to_owned(),
        Some(folder.path("report.html")),
        true,
    );
    assert_fails(job.save(folder.path("x.goo"), &CPU), "30 islands");
    let page = String::from_utf8(folder.read("report.html")).unwrap();
    assert!(
        page.contains("&lt;script&gt;")
            && page.contains("a&amp;b {x}.stl")
            && !page.contains("<script>alert")
    );
    assert_eq!(
        (
            page.matches("src=\"").count(),
            page.matches("src=\"data:image/png").count(),
            page.matches("<svg").count()
        ),
        (25, 25, 1)
    );
    assert!(page.find("1.0000 mm²<br>").unwrap() < page.find("0.6400 mm²<br>").unwrap());
    assert!(!folder.path("x.goo").exists());
}
