//! Models and their copies, side by side.

use boolmask::slice::{Job, Mesh};
use boolmask::{Mask, Survey};

use crate::common::*;
use crate::program::*;
use crate::solids::*;

fn arranged(models: &[Triangles], copies: u32, spacing: f64) -> Job {
    let mut job = job(models[0].clone());
    job.models = models
        .iter()
        .map(|model| Mesh::new(model.clone()).unwrap())
        .collect();
    (job.keep_position, job.arrange, job.copies, job.spacing) = (false, true, copies, spacing);
    job
}

#[test]
fn each_file_stands_on_the_plate_with_its_copies_apart() {
    let models = [
        cube([100.0, -7.0, 30.0], 5.0),
        sphere([100.0, -7.0, -3.0], 3.0),
        cuboid([0.0; 3], [9.0, 2.0, 8.0]),
    ];
    let (together, summary) = agreed_layers(&arranged(&models, 3, 2.0));
    assert_eq!((summary.layers, summary.findings.len()), (16, 0));
    let alone = models.map(|model| layers(&arranged(&[model], 1, 2.0)).0);
    for layer in [0, 6] {
        let apart: f64 = alone.iter().map(|layers| 3.0 * layers[layer].area()).sum();
        assert_near(together[layer].area(), apart, 0.005 * apart);
    }
    let [left, top, right, bottom] = lit_box(&together[6]);
    assert!((left + right).abs_diff(400) <= 1 && (top + bottom).abs_diff(300) <= 1);
}

#[test]
fn the_gap_is_kept_in_every_direction() {
    let disc = lathe(
        [0.0; 2],
        &[[0.0, 0.0], [3.0, 0.0], [3.0, 1.0], [0.0, 1.0]],
        64,
    );
    let layer = layers(&arranged(&[disc], 12, 3.0)).0.remove(0);
    // Over a clear layer, each region is an island.
    let regions_when_grown = |by: f64| {
        let mut survey = Survey::new([0.1; 3]);
        survey.push(&Mask::from_image(&image::GrayImage::new(400, 300)).unwrap());
        survey.push(&layer.offset(by, [0.1; 2]).unwrap());
        survey.islands().len()
    };
    assert_eq!([regions_when_grown(1.45), regions_when_grown(1.8)], [12, 1]);
}

#[test]
fn parts_nest_by_their_real_footprints() {
    let ell = [
        cuboid([0.0; 3], [38.0, 4.0, 1.0]),
        cuboid([0.0; 3], [4.0, 28.0, 1.0]),
    ]
    .concat();
    let (masks, _) = layers(&arranged(
        &[cuboid([0.0; 3], [30.0, 20.0, 1.0]), ell],
        1,
        3.0,
    ));
    assert_eq!(masks[0].area(), 100.0 * (600.0 + 248.0));
}

#[test]
fn each_copy_has_its_own_voids_cutters_and_drains() {
    let mut job = arranged(
        &[[cube([0.0; 3], 9.0), inside_out(cube([2.0; 3], 5.0))].concat()],
        1,
        1.0,
    );
    // It reaches far past its own copy, and must not cut the next.
    job.subtract = vec![Mesh::new(cuboid([8.0, -50.0, 8.0], [50.0, 50.0, 20.0])).unwrap()];
    let one = layers(&job).1.volume_ml;
    job.copies = 5;
    assert_near(agreed_layers(&job).1.volume_ml, 5.0 * one, 1e-9);
    job.drains = vec![boolmask::slice::Drain::Auto];
    let summary = layers(&job).1;
    assert_eq!(
        (summary.drains.len(), summary.cavities),
        (10, Some(Vec::new()))
    );
}

#[test]
fn what_does_not_fit_says_how_many_would() {
    let folder = Folder::new();
    folder.write("a.stl", binary_stl(&cube([0.0; 3], 7.0)));
    folder.write("b.stl", binary_stl(&cuboid([0.0; 3], [38.0, 16.0, 2.0])));
    let slice = |flags: &str| {
        command(
            &folder,
            &format!("slice {flags} {SMALL_PLATE} --layer-height 1 -o x.goo"),
        )
        .output()
        .unwrap()
    };
    assert!(slice("a.stl --copies 12").status.success());
    assert!(slice("a.stl --copies 20 --spacing 0.5").status.success());
    for (flags, status, cause) in [
        (
            "a.stl --copies 13",
            1,
            "a.stl: 13 copies do not fit the plate 3 mm apart; 12 would",
        ),
        (
            "a.stl a.stl --copies 9000",
            1,
            "of each file do not fit the plate 3 mm apart; 6 would",
        ),
        (
            "b.stl a.stl b.stl --arrange",
            1,
            "the 3 files do not fit the plate 3 mm apart; 2 would, without b.stl",
        ),
        (
            "a.stl b.stl --arrange --scale 1.1",
            1,
            "b.stl: it does not fit the plate",
        ),
        ("a.stl --copies 4 --translate 9,0,0", 1, "--translate"),
        ("a.stl --copies 2 --keep-position", 2, "cannot be used"),
        ("a.stl --copies 2 --spacing=-1", 2, "not negative"),
        ("a.stl --spacing 1", 2, "needs"),
    ] {
        assert_refused(slice(flags), status, cause);
    }
}
