//! A pre-supported miniature as they are sold: thousands of shells that overlap, some of them
//! inside out or open.

use fastrand::Rng;
use glam::{DQuat, DVec3};

use crate::solids::*;
use crate::winding::*;

/// A cone or a rod between two points. Its first and last `sides` faces are its caps.
fn rod(from: DVec3, to: DVec3, radii: [f64; 2], sides: usize) -> Triangles {
    let turn = DQuat::from_rotation_arc(DVec3::Z, (to - from).normalize());
    let upright = lathe(
        [0.0; 2],
        &[[radii[0], 0.0], [radii[1], from.distance(to)]],
        sides,
    );
    upright
        .into_iter()
        .map(|face| face.map(|corner| (from + turn * DVec3::from(corner)).into()))
        .collect()
}

const SIDES: usize = 6;

/// A wandering body of thick limbs, each with spikes.
fn figure(rng: &mut Rng) -> (Vec<Triangles>, Vec<DVec3>) {
    let (mut shells, mut joints) = (Vec::new(), vec![DVec3::new(20.0, 15.0, 16.0)]);
    for _ in 0..150 {
        let mut step =
            |length: f64| length * (DVec3::new(rng.f64(), rng.f64(), rng.f64()) - 0.5).normalize();
        let (limb, spikes) = (step(5.0), [step(3.0), step(3.0), step(3.0)]);
        let from = joints[rng.usize(..joints.len())];
        let to = (from + limb).clamp(DVec3::new(5.0, 5.0, 11.0), DVec3::new(35.0, 25.0, 24.0));
        shells.push(rod(from, to + 0.1 * limb, [1.6, 1.2], 12));
        shells.extend(spikes.map(|spike| rod(to, to + spike, [0.5, 0.05], SIDES)));
        joints.push(to);
    }
    (shells, joints)
}

/// A raft, and a grid of stems that each have a foot, a brace, and a tip that ends in a joint.
fn supports(rng: &mut Rng, joints: &[DVec3]) -> Vec<Triangles> {
    let mut shells = vec![cuboid([2.0, 2.0, 0.0], [38.0, 28.0, 0.9])];
    for place in 0..600 {
        let base = DVec3::new(
            4.0 + 1.1 * f64::from(place % 30),
            4.0 + 1.1 * f64::from(place / 30),
            0.4,
        );
        let top = base.with_z(6.0 + rng.f64());
        let nearest = joints
            .iter()
            .min_by(|a, b| a.distance(top).total_cmp(&b.distance(top)))
            .unwrap();
        let mut parts = [
            rod(base, base.with_z(2.4), [0.5, 0.3], SIDES),
            rod(base, top, [0.3, 0.3], SIDES),
            rod(
                base.with_z(3.0),
                (base + DVec3::X).with_z(5.0),
                [0.15, 0.15],
                SIDES,
            ),
            rod(top - 0.2 * DVec3::Z, *nearest, [0.25, 0.05], SIDES),
        ];
        match rng.u8(..10) {
            0 => parts[1] = inside_out(parts[1].clone()),
            1 => parts[1] = inside_out(parts[1][SIDES..].to_vec()),
            2 => parts[1] = parts[1][SIDES..3 * SIDES].to_vec(),
            3 => parts[3].truncate(3 * SIDES),
            4 => drop(parts[rng.usize(..4)].remove(rng.usize(..4 * SIDES))),
            _ => {}
        }
        shells.extend(parts);
    }
    shells
}

#[test]
fn a_supported_miniature_is_the_union_of_its_shells_whether_or_not_it_is_mirrored() {
    let mut rng = Rng::with_seed(42);
    let (figure, joints) = figure(&mut rng);
    let supports = supports(&mut rng, &joints);
    let shells = [figure.clone(), supports.clone()].concat();
    let boxes: Vec<[DVec3; 2]> = shells
        .iter()
        .map(|shell| {
            let corners = shell
                .as_flattened()
                .iter()
                .map(|&corner| DVec3::from(corner));
            [
                corners.clone().fold(DVec3::MAX, DVec3::min),
                corners.fold(DVec3::MIN, DVec3::max),
            ]
        })
        .collect();
    // Each shell is judged alone, since none of them is meant as a void.
    let number = |point: [f64; 3]| {
        let near = shells
            .iter()
            .zip(&boxes)
            .filter(|(_, [low, high])| DVec3::from(point).clamp(*low, *high) == point.into());
        near.map(|(shell, _)| winding_number(shell, point).abs())
            .fold(0.0, f64::max)
    };
    for figure in [figure.concat(), inside_out(figure.concat())] {
        let job = job([figure, supports.concat()].concat());
        let verdict = judge(&job, &agreed_layers(&job).0, 60_000, number);
        println!("{} shells: {verdict:?}", shells.len());
        assert!(
            verdict.solid > 5000 && verdict.wrong <= verdict.solid / 1000,
            "{verdict:?}"
        );
    }
}
