//! Which shells are solids and which are voids.

use boolmask::Mask;
use boolmask::slice::Fault;
use fastrand::Rng;

use crate::solids::*;

/// The lit square millimetres of each layer of 1 mm.
fn areas(shells: &[Triangles]) -> Vec<f64> {
    let mut job = job(shells.concat());
    job.printer.layer_height = 1.0;
    agreed_layers(&job)
        .0
        .iter()
        .map(|mask| mask.area() / 100.0)
        .collect()
}

/// Checks them with the faces in their order, and shuffled.
#[track_caller]
fn assert_areas(shells: &[Triangles], expected: &[f64]) {
    assert_eq!(areas(shells), expected);
    let mut faces = shells.concat();
    Rng::with_seed(31).shuffle(&mut faces);
    assert_eq!(areas(&[faces]), expected, "shuffled");
}

fn slab(x: [f64; 2], y: [f64; 2], z: [f64; 2]) -> Triangles {
    cuboid([x[0], y[0], z[0]], [x[1], y[1], z[1]])
}

fn void(x: [f64; 2], y: [f64; 2], z: [f64; 2]) -> Triangles {
    inside_out(slab(x, y, z))
}

#[test]
fn an_inward_shell_is_a_void_only_if_most_of_it_is_inside() {
    let body = slab([0.0, 20.0], [0.0, 20.0], [0.0, 3.0]);
    assert_areas(
        &[body.clone(), void([14.0, 24.0], [5.0, 15.0], [1.0, 2.0])],
        &[400.0, 340.0, 400.0],
    );
    assert_areas(
        &[body, void([16.0, 26.0], [5.0, 15.0], [1.0, 2.0])],
        &[400.0, 460.0, 400.0],
    );
}

#[test]
fn a_void_cuts_every_solid_that_shares_it() {
    let halves = [[0.0, 12.0], [8.0, 20.0]].map(|x| slab(x, [0.0, 20.0], [0.0, 3.0]));
    let thirds = [[0.0, 7.0], [7.0, 13.0], [13.0, 20.0]].map(|x| slab(x, [0.0, 20.0], [0.0, 3.0]));
    for body in [halves.concat(), thirds.concat()] {
        assert_areas(
            &[body, void([2.0, 18.0], [5.0, 15.0], [1.0, 2.0])],
            &[400.0, 240.0, 400.0],
        );
    }
}

#[test]
fn voids_that_overlap_or_nest_stay_void() {
    let body = slab([0.0, 20.0], [0.0, 20.0], [0.0, 3.0]);
    let voids = [[2.0, 10.0], [6.0, 14.0], [8.0, 18.0]].map(|x| void(x, [5.0, 15.0], [1.0, 2.0]));
    assert_areas(&[body.clone(), voids.concat()], &[400.0, 240.0, 400.0]);
    let nested = [
        void([2.0, 18.0], [5.0, 15.0], [0.9, 2.1]),
        void([4.0, 8.0], [6.0, 9.0], [1.0, 2.0]),
    ];
    assert_areas(&[body, nested.concat()], &[400.0, 240.0, 400.0]);
}

#[test]
fn a_solid_in_a_void_stays_solid_to_any_depth() {
    let nest = |depth: usize| {
        let [inset, thin] = [2.0 * depth as f64, 0.1 * depth as f64];
        let shell = slab(
            [inset, 20.0 - inset],
            [inset, 20.0 - inset],
            [thin, 1.0 - thin],
        );
        if depth % 2 == 1 {
            inside_out(shell)
        } else {
            shell
        }
    };
    let shells: Vec<Triangles> = (0..5).map(nest).collect();
    let expected = [400.0 - 256.0 + 144.0 - 64.0 + 16.0];
    assert_areas(&shells, &expected);
    assert_areas(&[inside_out(shells.concat())], &expected);

    let (body, cavity) = (
        slab([0.0, 20.0], [0.0, 20.0], [0.0, 3.0]),
        void([2.0, 18.0], [2.0, 18.0], [1.0, 2.0]),
    );
    let strut = slab([9.0, 11.0], [9.0, 11.0], [0.2, 2.8]);
    assert_areas(&[body, cavity, strut], &[400.0, 148.0, 400.0]);
}

#[test]
fn a_hollow_model_that_is_inside_out_keeps_its_cavity_and_its_supports() {
    let model = [
        slab([0.0, 20.0], [0.0, 20.0], [1.0, 5.0]),
        void([2.0, 18.0], [2.0, 18.0], [3.0, 4.0]),
    ];
    let supports = [3.0, 9.0, 15.0].map(|x| slab([x, x + 2.0], [5.0, 7.0], [0.0, 1.8]));
    let shells = [inside_out(model.concat()), supports.concat()];
    assert_areas(&shells, &[12.0, 400.0, 400.0, 144.0, 400.0]);
    assert_eq!(
        layers(&job(shells.concat())).1.mended[0].fault,
        Fault::InsideOut
    );
}

#[test]
fn a_cavity_stays_though_it_lacks_a_lid_or_a_support_crosses_it() {
    let (body, cavity) = (
        slab([0.0, 20.0], [0.0, 20.0], [1.0, 6.0]),
        void([5.0, 15.0], [5.0, 15.0], [2.0, 5.0]),
    );
    assert_areas(
        &[body.clone(), cavity[..10].to_vec()],
        &[0.0, 400.0, 300.0, 300.0, 300.0, 400.0],
    );
    let support = slab([9.0, 11.0], [9.0, 11.0], [0.0, 5.4]);
    assert_areas(
        &[inside_out([body, cavity].concat()), support],
        &[4.0, 400.0, 304.0, 304.0, 304.0, 400.0],
    );
}

fn covers(mask: &Mask, other: &Mask) -> bool {
    mask.to_image()
        .iter()
        .zip(other.to_image().iter())
        .all(|(own, other)| own >= other)
}

#[test]
fn no_sheet_erases_a_sound_solid() {
    let figure = cube([15.0, 10.0, 0.0], 8.0);
    let sound = layers(&job(figure.clone())).0;
    let dome = |radius: f64| {
        let ball = sphere([19.0, 14.0, 4.0], radius).into_iter();
        ball.filter(|face| {
            face.iter()
                .all(|corner| corner[0] > 19.2 && (0.0..8.0).contains(&corner[2]))
        })
        .collect()
    };
    let tube = lathe([19.0, 14.0], &[[5.8, 0.0], [5.8, 8.0]], 32);
    let cloak = tube[32..88].to_vec();
    let walls = slab([13.0, 25.0], [8.0, 20.0], [0.0, 8.0]);
    let inner = slab([16.0, 22.0], [11.0, 17.0], [1.0, 7.0]);
    let sheets: [Triangles; 10] = [
        cloak,
        slab([16.0, 26.0], [11.0, 17.0], [0.0, 8.0])[2..8].to_vec(),
        dome(10.0),
        dome(3.0),
        walls[..2].to_vec(),
        walls[2..6].to_vec(),
        walls[..6].to_vec(),
        walls[..8].to_vec(),
        walls[..10].to_vec(),
        inner[..6].to_vec(),
    ];
    for (index, sheet) in sheets.into_iter().enumerate() {
        for sheet in [inside_out(sheet.clone()), sheet] {
            let (masks, summary) = layers(&job([figure.clone(), sheet].concat()));
            assert!(
                masks
                    .iter()
                    .zip(&sound)
                    .all(|(mask, sound)| covers(mask, sound)),
                "sheet {index}"
            );
            assert!(
                summary
                    .mended
                    .iter()
                    .any(|mended| mended.fault == Fault::Hole),
                "sheet {index}"
            );
        }
    }
}
