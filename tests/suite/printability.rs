//! What will not print, or will not fit, is said with its cause.

use boolmask::slice::{Job, Mesh};

use crate::common::*;
use crate::solids::*;

fn codes(job: &Job) -> Vec<String> {
    layers(job)
        .1
        .findings
        .iter()
        .map(|finding| finding.code().to_owned())
        .collect()
}

fn job_of_files(folder: &Folder, files: &[(&str, Triangles)]) -> Job {
    let open = |(name, triangles): &(&str, Triangles)| {
        Mesh::open(folder.write(name, binary_stl(triangles))).unwrap()
    };
    let mut job = job_of(open(&files[0]));
    job.models.extend(files[1..].iter().map(open));
    job.keep_position = false;
    job
}

#[test]
fn a_part_floats_only_if_nothing_joins_it_to_the_plate() {
    let (tower, loose) = (
        cuboid([2.0, 2.0, 0.0], [6.0, 6.0, 12.0]),
        cube([10.0, 2.0, 4.0], 4.0),
    );
    let arm = cuboid([5.0, 3.0, 7.5], [12.0, 5.0, 9.0]);
    let neighbour = cube([12.0, 4.0, 6.0], 4.0);
    assert!(codes(&job([tower.clone(), loose.clone(), arm].concat())).is_empty());
    assert_eq!(
        codes(&job([tower.clone(), loose.clone(), neighbour].concat())),
        ["floating-part"]
    );
    let summary = layers(&job([tower.clone(), loose].concat())).1;
    assert_warns(
        &summary.warnings,
        "64.00 mm³ on layers 8-15 at (12.00, 4.00) mm floats",
    );

    let hollow = [
        cube([2.0, 2.0, 0.0], 12.0),
        inside_out(cube([3.0, 3.0, 1.0], 10.0)),
    ]
    .concat();
    assert_eq!(
        codes(&job([hollow, cube([6.0, 6.0, 4.0], 3.0)].concat())),
        ["floating-part"]
    );
    let mut severed = job([tower, cuboid([20.0, 2.0, 0.0], [24.0, 6.0, 12.0])].concat());
    severed
        .subtract
        .push(Mesh::new(cuboid([0.0, 0.0, 5.0], [9.0, 9.0, 6.0])).unwrap());
    assert_eq!(codes(&severed), ["floating-part"]);
}

#[test]
fn files_fuse_only_if_they_are_centred_and_overlap() {
    let folder = Folder::new();
    let body = ("body.stl", cuboid([-8.0, -8.0, 0.0], [8.0, 8.0, 6.0]));
    for (other, expected) in [
        (
            cuboid([-12.0, -2.0, 0.0], [12.0, 2.0, 3.0]),
            &["fused-files"][..],
        ),
        (cuboid([-8.0, -8.0, 6.0], [8.0, 8.0, 8.0]), &[]),
        (cuboid([4.0, -2.0, 0.0], [12.0, 2.0, 3.0]), &[]),
    ] {
        assert_eq!(
            codes(&job_of_files(
                &folder,
                &[body.clone(), ("other.stl", other)]
            )),
            expected
        );
    }
}

#[test]
fn strict_looks_for_cavities_and_fails_on_what_reading_found() {
    let folder = Folder::new();
    let sound = cube([2.0, 2.0, 0.0], 8.0);
    for (extra, cause) in [
        (inside_out(cube([4.0, 4.0, 2.0], 3.0)), "cavity"),
        (vec![[[f64::NAN; 3]; 3]], "not a number"),
        (inside_out(cube([14.0, 2.0, 0.0], 3.0)), "inside-out"),
    ] {
        let mut job = job([sound.clone(), extra].concat());
        job.strict = true;
        assert_fails(job.save(folder.path("x.goo"), &CPU), cause);
    }
    let mut harmless = job([sound, vec![[[1.0; 3]; 3]]].concat());
    harmless.strict = true;
    harmless.save(folder.path("x.goo"), &CPU).unwrap();
}

#[test]
fn advice_on_fitting_blames_the_right_file_and_the_right_cause() {
    let folder = Folder::new();
    let (small, far) = (cube([0.0; 3], 10.0), cube([300.0, 0.0, 0.0], 5.0));
    for (other, advice) in [
        (cube([0.0; 3], 100.0), "`--scale 0.3`"),
        (cuboid([0.0; 3], [5.0, 35.0, 5.0]), "`--rotate 0,0,90`"),
        (far.clone(), "each file would fit alone"),
        (
            [far, small.clone()].concat(),
            "each of its 2 parts would fit",
        ),
    ] {
        let job = job_of_files(
            &folder,
            &[("small.stl", small.clone()), ("other.stl", other)],
        );
        let message = job
            .save(folder.path("x.goo"), &CPU)
            .unwrap_err()
            .to_string();
        assert!(
            message.starts_with(folder.path("other.stl").to_str().unwrap()),
            "{message}"
        );
        assert!(message.contains(advice), "{message}");
        assert_eq!(
            message.contains("--scale"),
            advice.contains("--scale"),
            "{message}"
        );
    }
}

#[test]
fn a_ledge_may_reach_less_far_than_a_roof() {
    let overhangs = |parts: &[Triangles]| {
        let mut job = job(parts.concat());
        (job.printer.layer_height, job.printer.islands) = (0.1, true);
        layers(&job).1.overhangs.unwrap()
    };
    let wall = |left: f64| cuboid([left, 2.0, 0.0], [left + 3.0, 28.0, 4.0]);
    let slab = |right: f64| cuboid([2.0, 2.0, 4.0], [right, 28.0, 6.0]);
    assert!(overhangs(&[wall(2.0), slab(10.0)]).is_empty());
    let ledge = overhangs(&[wall(2.0), slab(20.0)]);
    assert_eq!((ledge.len(), ledge[0].is_roof), (1, false));
    assert_near(ledge[0].reach_mm, 15.0, 1.5);

    assert!(overhangs(&[wall(2.0), wall(21.0), slab(24.0)]).is_empty());
    assert_eq!(overhangs(&[wall(2.0), wall(33.0), slab(36.0)]).len(), 1);

    let room = inside_out(cuboid([4.0, 4.0, 1.0], [36.0, 26.0, 4.0]));
    assert!(overhangs(&[cuboid([2.0, 2.0, 0.0], [38.0, 28.0, 6.0]), room]).is_empty());
    let funnel = [[0.0, 0.0], [3.0, 0.0], [14.0, 4.0], [0.0, 4.0]];
    assert!(overhangs(&[lathe([20.0, 15.0], &funnel, 48)]).is_empty());
}
