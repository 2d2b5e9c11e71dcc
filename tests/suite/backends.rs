//! Every backend equals the reference, on scenes built to be awkward.

use boolmask::{Backend, Boundary, Expr, FillRule, Operand, Rasterizer, Scene};
use fastrand::Rng;

use crate::common::*;

const LIMIT: i32 = (1 << 30) - 1;
const RULES: [Boundary; 3] = [Boundary::HalfOpen, Boundary::Include, Boundary::Exclude];
const FILLS: [FillRule; 2] = [FillRule::EvenOdd, FillRule::NonZero];

fn awkward_operand(rng: &mut Rng, size: [u32; 2], aa: u32) -> Operand {
    let half_pitch = 128 / aa as i32;
    let wildness = rng.u8(..4);
    let coordinate = |rng: &mut Rng, axis: usize| {
        let span = size[axis] as i32 * 256;
        match rng.u8(..24) {
            0 if wildness == 0 => [-LIMIT, LIMIT][rng.usize(..2)],
            1 | 2 if wildness == 0 => rng.i32(-LIMIT..=LIMIT),
            3 if wildness < 2 => rng.i32(-40 * span..40 * span),
            4..8 => rng.i32(-300..span + 300),
            8..16 => rng.i32(-1..size[axis] as i32 + 1) * 256 + half_pitch,
            _ => rng.i32(-2..span / half_pitch + 2) * half_pitch,
        }
    };
    let mut edges = Vec::new();
    for _ in 0..rng.usize(..4) {
        let mut ring: Vec<[i32; 2]> = vec![[coordinate(rng, 0), coordinate(rng, 1)]];
        for _ in 0..rng.usize(..9) {
            let (last, fresh) = (
                ring[ring.len() - 1],
                [coordinate(rng, 0), coordinate(rng, 1)],
            );
            ring.push(match rng.u8(..9) {
                0 => last,
                1 | 2 => [fresh[0], last[1]],
                3 => [last[0], fresh[1]],
                // A keyhole goes back along an edge.
                4 => ring[ring.len().saturating_sub(2)],
                // A huge edge through the image.
                5 => last.map(|c| (2 * half_pitch - c).clamp(-LIMIT, LIMIT)),
                _ => fresh,
            });
        }
        let copies = if rng.u8(..8) == 0 {
            rng.usize(2..80)
        } else {
            1
        };
        edges.extend(ring_edges(&ring).repeat(copies));
    }
    if rng.u8(..6) == 0 {
        for depth in 0..rng.i32(0..40) {
            let ([left, top], [right, bottom]) = (
                [depth * half_pitch; 2],
                size.map(|side| side as i32 * 256 - depth * half_pitch),
            );
            edges.extend(ring_edges(&[
                [left, top],
                [right, top],
                [right, bottom],
                [left, bottom],
            ]));
        }
    }
    rng.shuffle(&mut edges);
    // An operand need not be closed.
    edges.truncate(edges.len().saturating_sub(usize::from(rng.u8(..6) == 0)));
    Operand::new(edges, FILLS[rng.usize(..2)]).unwrap()
}

fn join(rng: &mut Rng, left: Expr, right: Expr) -> Expr {
    match rng.u8(..5) {
        0 | 1 => left | right,
        2 => left & right,
        3 => left - right,
        _ => left ^ right,
    }
}

fn random_expr(rng: &mut Rng, operands: usize, leaves: usize) -> Expr {
    let expr = if leaves == 1 {
        Expr::operand(rng.usize(..operands))
    } else {
        let split = rng.usize(1..leaves);
        let (left, right) = (
            random_expr(rng, operands, split),
            random_expr(rng, operands, leaves - split),
        );
        join(rng, left, right)
    };
    if rng.u8(..7) == 0 { !expr } else { expr }
}

#[test]
fn degenerate_scenes_give_the_same_bytes() {
    let mut mixed = 0;
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let aa = 1 << (seed % 5);
        let size = [
            [1, 1],
            [27, 51],
            [32, 32],
            [33, 1],
            [1, 65],
            [70, 9],
            [5, 4],
        ][rng.usize(..7)];
        let size = size.map(|side: u32| if aa > 4 { side.div_ceil(3) } else { side });
        let count = rng.usize(1..6);
        let operands = (0..count)
            .map(|_| awkward_operand(&mut rng, size, aa))
            .collect();
        let leaves = rng.usize(1..2 * count);
        let mut scene = Scene::new(size, operands, random_expr(&mut rng, count, leaves))
            .unwrap()
            .with_aa(aa)
            .unwrap()
            .with_boundary(RULES[rng.usize(..3)]);
        if rng.u8(..6) == 0 {
            scene = scene.with_classes();
        }
        if rng.u8(..4) == 0 {
            let [x, y] = size.map(|side| rng.u32(..side));
            scene = scene
                .with_window([x, y, rng.u32(1..=size[0] - x), rng.u32(1..=size[1] - y)])
                .unwrap();
        }
        let mask = agreed(&scene, seed);
        mixed +=
            usize::from(0.0 < mask.area() && mask.area() < f64::from(mask.width() * mask.height()));
    }
    assert!(
        mixed > 200,
        "only {mixed} scenes had both set and clear samples"
    );
}

#[test]
fn the_far_corner_of_the_largest_image_is_right() {
    let mut rng = Rng::with_seed(5);
    let corner = 3_999_980 * 256;
    for rule in RULES {
        let near = |rng: &mut Rng| [0; 2].map(|_| corner + rng.i32(0..320) * 16);
        let ring: Vec<[i32; 2]> = (0..12)
            .map(|index| {
                if index % 2 == 0 {
                    near(&mut rng)
                } else {
                    [0; 2].map(|_| [-LIMIT, LIMIT, corner][rng.usize(..3)])
                }
            })
            .collect();
        let scene = Scene::new(
            [4_000_000; 2],
            vec![operand(&[&ring], FillRule::EvenOdd)],
            Expr::operand(0),
        )
        .unwrap();
        let mask = agreed(
            &scene
                .with_boundary(rule)
                .with_aa(8)
                .unwrap()
                .with_window([3_999_980, 3_999_980, 20, 20])
                .unwrap(),
            rule,
        );
        assert!(mask.area() > 0.0);
    }
}

#[test]
fn very_wide_and_very_tall_images_are_right() {
    for (size, rule) in [
        ([2_200_000, 1], Boundary::HalfOpen),
        ([300_000, 2], Boundary::Include),
        ([1, 2_200_000], Boundary::HalfOpen),
    ] {
        let [right, bottom] = size.map(|side| side as i32 * 256);
        let ring = [
            [128, 128],
            [right - 1128, 128],
            [right, bottom],
            [right / 3, bottom - 700],
        ];
        let scene = Scene::new(
            size,
            vec![operand(&[&ring], FillRule::NonZero)],
            !Expr::operand(0),
        )
        .unwrap()
        .with_boundary(rule);
        agreed(&scene, size);
    }
}

#[test]
fn two_hundred_thousand_edges_through_sixteen_rows() {
    let mut rng = Rng::with_seed(6);
    let ring: Vec<[i32; 2]> = (0..200_000)
        .map(|_| [rng.i32(0..128) * 32, rng.i32(0..128) * 32])
        .collect();
    for (fill, rule) in [
        (FillRule::EvenOdd, Boundary::HalfOpen),
        (FillRule::NonZero, Boundary::HalfOpen),
        (FillRule::NonZero, Boundary::Exclude),
    ] {
        let scene = Scene::new([16, 16], vec![operand(&[&ring], fill)], Expr::operand(0))
            .unwrap()
            .with_boundary(rule);
        let area = agreed(&scene, fill).area();
        assert!(rule == Boundary::Exclude || area > 50.0, "{area}");
    }
}

#[test]
fn a_winding_number_past_sixteen_bits_is_not_zero() {
    let square = [[300, 300], [900, 300], [900, 900], [300, 900]];
    let stack = Operand::new(ring_edges(&square).repeat(65_536), FillRule::NonZero).unwrap();
    assert_eq!(
        agreed(
            &Scene::new([5, 5], vec![stack], Expr::operand(0)).unwrap(),
            ()
        )
        .area(),
        9.0
    );
}

#[test]
fn an_image_bigger_than_a_storage_binding() {
    let side = 11_700 * 256;
    let triangle = operand(
        &[&[[-9, 70], [side, side / 3], [side / 5, side + 99]]],
        FillRule::NonZero,
    );
    let scene = Scene::new([11_700; 2], vec![triangle], Expr::operand(0)).unwrap();
    assert!(agreed(&scene, ()).area() > 5e7);
}

#[test]
fn ten_thousand_operands_in_one_chain() {
    let mut rng = Rng::with_seed(7);
    let triangle = |_| {
        let centre = [rng.i32(0..600 * 256), rng.i32(0..40 * 256)];
        operand(
            &[&[0; 3].map(|_| centre.map(|c| c + rng.i32(-1500..1500)))],
            FillRule::EvenOdd,
        )
    };
    let operands: Vec<Operand> = (0..10_000).map(triangle).collect();
    let chain = (1..10_000).fold(Expr::operand(0), |chain, index| match rng.u8(..4) {
        0 => chain - Expr::operand(index),
        1 => chain ^ Expr::operand(index),
        2 => !Expr::operand(index) & chain,
        _ => Expr::operand(index) | chain,
    });
    let scene = Scene::new([600, 40], operands, chain).unwrap();
    agreed(
        &scene.clone().with_window([300, 10, 40, 20]).unwrap(),
        "window",
    );
    let expected = REFERENCE.render(&scene).unwrap();
    tuned().for_each(|rasterizer| {
        assert_same(&rasterizer.render(&scene).unwrap(), &expected, rasterizer)
    });
}

#[test]
fn many_bands_agree_on_any_thread_count_and_verify() {
    let mut rng = Rng::with_seed(8);
    let mut scribble = |fill| {
        operand(
            &[&(0..900)
                .map(|_| [rng.i32(0..150_000), rng.i32(0..150_000)])
                .collect::<Vec<_>>()],
            fill,
        )
    };
    let scene = Scene::new(
        [500, 500],
        FILLS.map(&mut scribble).into(),
        Expr::operand(0) ^ Expr::operand(1),
    )
    .unwrap()
    .with_aa(4)
    .unwrap();
    let expected = Rasterizer::new(Backend::Cpu)
        .unwrap()
        .with_threads(1)
        .with_verification(true)
        .render(&scene)
        .unwrap();
    for (backend, threads) in [(Backend::Auto, 5), (Backend::Gpu, 1), (Backend::Gpu, 4)] {
        let rasterizer = Rasterizer::new(backend)
            .unwrap()
            .with_threads(threads)
            .with_verification(true);
        assert_same(
            &rasterizer.render(&scene).unwrap(),
            &expected,
            (backend, threads),
        );
    }
    let mut rows = 0;
    CPU.for_each_row(&scene, |y, row| {
        assert_eq!(
            (y, row, row.runs().map(|run| run.length).sum::<u32>()),
            (rows, expected.row(y), 500)
        );
        rows += 1;
        Ok::<(), boolmask::Error>(())
    })
    .unwrap();
    assert_eq!(rows, 500);
}
