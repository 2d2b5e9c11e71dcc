//! Broken meshes give the mask that their author meant.

use boolmask::slice::Fault;
use fastrand::Rng;

use crate::common::*;
use crate::solids::*;

fn faults(summary: &boolmask::slice::Summary) -> Vec<Fault> {
    summary.mended.iter().map(|mended| mended.fault).collect()
}

#[test]
fn two_cubes_with_any_wall_missing_flipped_or_doubled_give_two_squares() {
    for (gap, sideways) in [(10.0, 0.0), (0.5, 0.0), (2.0, 3.0), (0.0, 0.0)] {
        let sound = [
            cube([2.0, 5.0, 0.0], 10.0),
            cube([12.0 + gap, 5.0 + sideways, 0.0], 10.0),
        ]
        .concat();
        let (expected, summary) = layers(&job(sound.clone()));
        assert!(summary.mended.is_empty() && expected.iter().all(|mask| mask.area() == 20_000.0));
        for (wall, faces) in (0..12).flat_map(|wall| [(wall, 1), (wall, 2)]) {
            let (before, own, after) = (
                &sound[..2 * wall],
                sound[2 * wall..][..faces].to_vec(),
                &sound[2 * wall + faces..],
            );
            let backed = [own.clone(), inside_out(own.clone())].concat();
            for (fault, replacement) in [
                (Fault::Hole, vec![]),
                (Fault::Flipped, inside_out(own.clone())),
                (Fault::Duplicate, own.repeat(2)),
                (Fault::Duplicate, own.repeat(3)),
                (Fault::Duplicate, backed),
            ] {
                let (masks, summary) = layers(&job([before, &replacement, after].concat()));
                assert!(
                    masks == expected,
                    "{fault:?} of {} faces in wall {wall}, gap {gap}",
                    replacement.len()
                );
                assert!(
                    wall % 6 >= 4
                        || gap == 0.0
                        || (faults(&summary).contains(&fault)
                            && summary.mended[0].layers[0] == (0..20)),
                    "{summary:?}"
                );
            }
        }
    }
}

#[test]
fn holes_that_face_each_other_from_afar_are_not_bridged_across() {
    let (left, right) = (cube([2.0, 5.0, 0.0], 10.0), cube([17.0, 5.0, 0.0], 10.0));
    let holed = [&left[..2], &left[4..], &right[2..]].concat();
    assert!(agreed_layers(&job(holed)).0 == layers(&job([left, right].concat())).0);
    let plate = cuboid([5.0, 5.0, 0.0], [6.0, 25.0, 5.0]);
    assert!(layers(&job(plate[4..].to_vec())).0 == layers(&job(plate)).0);
}

#[test]
fn shells_merge_or_make_cavities_whichever_way_the_mesh_faces() {
    let solid = [
        cube([2.0, 2.0, 0.0], 10.0),
        cube([7.0, 2.0, 0.0], 10.0),
        inside_out(cube([3.0, 3.0, 2.0], 2.0)),
    ]
    .concat();
    let (masks, summary) = layers(&job(solid.clone()));
    assert_eq!(
        (masks[0].area(), masks[5].area(), summary.warnings),
        (15_000.0, 14_600.0, vec![])
    );
    assert!(layers(&job(inside_out(solid))).0 == masks);
}

#[test]
fn flipped_and_doubled_patches_of_a_hollow_ball_are_mended_exactly() {
    let mut rng = Rng::with_seed(12);
    let sound = [
        sphere([20.0, 15.0, 8.0], 8.0),
        inside_out(sphere([20.0, 15.0, 8.0], 5.0)),
    ]
    .concat();
    let mut broken = Triangles::new();
    for &[a, b, c] in &sound {
        let copies = if a[0] > 22.0 && a[2] > 8.0 { 2 } else { 1 };
        broken.extend(vec![
            if rng.u8(..8) == 0 {
                [a, c, b]
            } else {
                [a, b, c]
            };
            copies
        ]);
    }
    rng.shuffle(&mut broken);
    let (masks, summary) = agreed_layers(&job(broken));
    assert!(masks == layers(&job(sound)).0);
    assert_eq!(faults(&summary), [Fault::Duplicate, Fault::Flipped]);
}

#[test]
fn a_mesh_wound_at_random_or_given_both_ways_is_solid() {
    let (mut rng, sound) = (
        Rng::with_seed(13),
        [
            sphere([12.0, 15.0, 8.0], 8.0),
            sphere([20.0, 15.0, 8.0], 8.0),
        ]
        .concat(),
    );
    let expected = layers(&job(sound.clone())).0;
    assert!(
        layers(&job(sound
            .iter()
            .map(|&[a, b, c]| if rng.bool() { [a, c, b] } else { [a, b, c] })
            .collect()))
        .0 == expected
    );
    // The first copy of one ball's faces is the outer side, and of the other's the inner.
    let (left, right) = sound.split_at(sound.len() / 2);
    let first = [left.to_vec(), inside_out(right.to_vec())].concat();
    assert!(layers(&job([first.clone(), inside_out(first)].concat())).0 == expected);
}

#[test]
fn cracks_and_scattered_holes_leave_the_part_and_nothing_else() {
    let mut rng = Rng::with_seed(14);
    let sound = [
        sphere([9.0, 15.0, 8.0], 8.0),
        sphere([30.0, 15.0, 8.0], 8.0),
    ]
    .concat();
    let expected = layers(&job(sound.clone())).0;
    for (jitter, missing) in [(1e-5, 0), (5e-3, 0), (0.03, 0), (0.0, 20), (1e-5, 20)] {
        let mut broken: Triangles = sound
            .iter()
            .map(|face| face.map(|corner| corner.map(|c| c + jitter * (rng.f64() - 0.5))))
            .collect();
        broken.retain(|_| rng.u8(..) >= missing);
        let (masks, summary) = layers(&job(broken));
        assert!(!summary.mended.is_empty());
        for (index, (mask, expected)) in masks.iter().zip(&expected).enumerate() {
            assert!(
                (mask.area() - expected.area()).abs() < 60.0 + 0.01 * expected.area(),
                "jitter {jitter}, layer {index}: {} for {}",
                mask.area(),
                expected.area()
            );
            assert!(
                (0..300).all(|y| (172..218).chain(382..400).all(|x| mask.get(x, y) == 0)),
                "jitter {jitter}, layer {index}"
            );
        }
    }
}

#[test]
fn strict_refuses_a_mended_mesh_and_an_empty_layer() {
    let folder = Folder::new();
    for (triangles, cause) in [
        (
            cube([0.0; 3], 5.0)[2..].to_vec(),
            "mended 1 hole on layers 0-9",
        ),
        (
            [cube([0.0; 3], 5.0), cube([0.0, 0.0, 6.0], 5.0)].concat(),
            "2 empty layers",
        ),
    ] {
        let mut job = job(triangles);
        assert_warns(&layers(&job).1.warnings, cause);
        job.strict = true;
        assert_fails(job.save(folder.path("x.goo"), &CPU), cause);
    }
    assert!(folder.names("").is_empty());
}

#[test]
fn closed_shells_that_are_doubled_or_given_both_ways_are_mended() {
    let (outer, cavity, other) = (
        cube([2.0, 2.0, 0.0], 10.0),
        inside_out(cube([4.0, 4.0, 2.0], 5.0)),
        cube([20.0, 2.0, 0.0], 10.0),
    );
    let sound = [outer.clone(), cavity.clone(), other.clone()].concat();
    for extra in [outer, cavity, inside_out(other)] {
        let (masks, summary) = layers(&job([sound.clone(), extra].concat()));
        assert!(masks == layers(&job(sound.clone())).0 && faults(&summary)[0] == Fault::Duplicate);
    }
}

#[test]
fn large_flipped_walls_neither_fill_a_cavity_nor_cut_one() {
    let (body, pocket) = (
        cuboid([1.0, 1.0, 0.0], [30.0, 12.0, 14.0]),
        inside_out(cuboid([4.0, 4.0, 2.0], [24.0, 8.0, 12.0])),
    );
    let (plate, pillar) = (
        cuboid([1.0, 14.0, 2.0], [30.0, 29.0, 3.0]),
        cuboid([5.0, 18.0, 0.0], [9.0, 22.0, 9.0]),
    );
    let sound = [body, pocket, plate, pillar].concat();
    for flipped in [16..18, 32..36, 4..8] {
        let broken = [
            &sound[..flipped.start],
            &inside_out(sound[flipped.clone()].to_vec()),
            &sound[flipped.end..],
        ]
        .concat();
        assert!(
            layers(&job(broken.clone())).0 == layers(&job(sound.clone())).0,
            "{flipped:?}"
        );
        assert!(
            layers(&job(inside_out(broken))).0 == layers(&job(sound.clone())).0,
            "{flipped:?}"
        );
    }
}

#[test]
fn cracked_cubes_with_facing_holes_stay_apart() {
    let (mut rng, left, right) = (
        Rng::with_seed(23),
        cube([2.0, 5.0, 0.0], 10.0),
        cube([17.0, 5.0, 0.0], 10.0),
    );
    let holed = [&left[..2], &left[4..], &right[2..]].concat();
    let cracked = holed
        .iter()
        .map(|face| face.map(|corner| corner.map(|c| c + 0.01 * (rng.f64() - 0.5))))
        .collect();
    assert!(
        layers(&job(cracked))
            .0
            .iter()
            .all(|mask| mask.area() == 20_000.0)
    );
}

/// A hollow cone about an upright axis, with rings of vertices at some heights.
fn vase(heights: &[f64], sides: usize) -> Triangles {
    let profile = |radius: f64| {
        heights
            .iter()
            .map(|&z| [radius + 0.2 * z, z])
            .collect::<Vec<_>>()
    };
    let inner = profile(5.0);
    let inner = &inner[1..inner.len() - 1];
    [
        lathe([20.0, 15.0], &profile(8.0), sides),
        inside_out(lathe([20.0, 15.0], inner, sides)),
    ]
    .concat()
}

#[test]
fn a_missing_band_is_filled_at_any_slant() {
    for [low, high] in [[3.2, 3.3], [3.0, 4.5], [3.3, 3.4]] {
        let sound = vase(&[0.0, 1.0, low, high, 7.0, 8.0], 40);
        let mut broken = sound.clone();
        broken.retain(|face| !face.iter().all(|corner| (low..=high).contains(&corner[2])));
        for rotate in [[0.0; 3], [90.0, 0.0, 0.0], [20.0, 10.0, 0.0]] {
            let turned = |triangles: &Triangles| {
                let mut job = job(triangles.clone());
                (job.rotate, job.keep_position) = (rotate, false);
                layers(&job)
            };
            let ((masks, summary), (expected, _)) = (turned(&broken), turned(&sound));
            assert_eq!(faults(&summary), [Fault::Hole]);
            for (mask, expected) in masks.iter().zip(&expected) {
                assert_near(mask.area(), expected.area(), 4.0);
            }
        }
    }
}

#[test]
fn a_hole_that_no_plane_crosses_is_reported() {
    for wall in [4, 5] {
        let mut open = cube([2.0, 5.0, 0.0], 10.0);
        open.drain(2 * wall..2 * wall + 2);
        let (masks, summary) = layers(&job(open));
        assert!(masks.iter().all(|mask| mask.area() == 10_000.0));
        assert_eq!(faults(&summary), [Fault::Hole]);
    }
}

#[test]
fn a_patch_that_joins_only_at_t_junctions_is_turned() {
    let halved = |[a, b, c]: [[f64; 3]; 3]| {
        let middle = |p: [f64; 3], q: [f64; 3]| [0, 1, 2].map(|axis| 0.5 * (p[axis] + q[axis]));
        let [ab, bc, ca] = [middle(a, b), middle(b, c), middle(c, a)];
        [[a, ab, ca], [ab, b, bc], [ca, bc, c], [ab, bc, ca]]
    };
    let sound = cube([2.0, 5.0, 0.0], 10.0);
    for wall in 0..6 {
        let mut broken = sound.clone();
        let patch = broken
            .drain(2 * wall..2 * wall + 2)
            .flat_map(halved)
            .collect();
        broken.extend(inside_out(patch));
        let (masks, summary) = layers(&job(broken));
        assert!(masks == layers(&job(sound.clone())).0, "wall {wall}");
        assert_eq!(faults(&summary), [Fault::Crack, Fault::Flipped]);
    }
}

#[test]
fn faces_that_bound_nothing_are_dropped_if_the_rest_is_closed() {
    let sound = cube([2.0, 5.0, 0.0], 10.0);
    let far = [[90.0, 0.0, 0.0], [91.0, 1.0, 1.0], [92.0, 2.0, 2.0]];
    for (face, warning) in [
        (far, "1 face with no area"),
        ([far[0]; 3], "1 face with no area"),
        ([far[0], far[1], [0.0, f64::NAN, 0.0]], "not a number"),
        ([far[0], far[1], [f64::INFINITY, 0.0, 0.0]], "not a number"),
    ] {
        let (masks, summary) = layers(&job([&sound[..], &[face]].concat()));
        assert!(masks == layers(&job(sound.clone())).0 && summary.mended.is_empty());
        assert_warns(&summary.warnings, warning);
    }
}
