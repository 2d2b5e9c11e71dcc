//! Small masks worked out from the definition, which pin the reference itself.

use boolmask::{Boundary, Expr, FillRule, Mask, Operand, Path, Scene, Shape, Size};
use fastrand::Rng;

use crate::common::*;

/// A ring through the centres of the given pixels.
fn centres(pixels: &[[i32; 2]]) -> Vec<[i32; 2]> {
    pixels
        .iter()
        .map(|pixel| pixel.map(|c| c * 256 + 128))
        .collect()
}

fn single(size: [u32; 2], rings: &[&[[i32; 2]]], fill: FillRule) -> Scene {
    Scene::new(size, vec![operand(rings, fill)], Expr::operand(0)).unwrap()
}

#[test]
fn boundary_rules_on_a_diamond_and_a_square() {
    let diamond = single(
        [5, 5],
        &[&centres(&[[2, 0], [4, 2], [2, 4], [0, 2]])],
        FillRule::EvenOdd,
    );
    let square = single(
        [4, 4],
        &[&centres(&[[0, 0], [2, 0], [2, 2], [0, 2]])],
        FillRule::NonZero,
    );
    for (rule, expected) in [
        (
            Boundary::HalfOpen,
            ["..... .##.. ####. .##.. .....", "##.. ##.. .... ...."],
        ),
        (
            Boundary::Include,
            ["..#.. .###. ##### .###. ..#..", "###. ###. ###. ...."],
        ),
        (
            Boundary::Exclude,
            ["..... ..#.. .###. ..#.. .....", ".... .#.. .... ...."],
        ),
    ] {
        assert_eq!(
            [&diamond, &square].map(|scene| art(&agreed(&scene.clone().with_boundary(rule), rule))),
            expected
        );
    }
    let classes = agreed(&diamond.with_classes(), ());
    assert_eq!(
        (art(&classes).as_str(), classes.get(2, 0)),
        ("..+.. .+#+. +###+ .+#+. ..+..", 128)
    );
}

#[test]
fn fill_rules_on_nested_rings() {
    let (outer, mut inner) = (
        centres(&[[0, 0], [3, 0], [3, 3], [0, 3]]),
        centres(&[[1, 1], [2, 1], [2, 2], [1, 2]]),
    );
    let draw =
        |inner: &[[i32; 2]], fill| art(&agreed(&single([3, 3], &[&outer, inner], fill), fill));
    assert_eq!(draw(&inner, FillRule::EvenOdd), "### #.# ###");
    assert_eq!(draw(&inner, FillRule::NonZero), "### ### ###");
    inner.reverse();
    assert_eq!(draw(&inner, FillRule::NonZero), "### #.# ###");
}

#[test]
fn expressions_have_the_stated_precedence() {
    // Column x is inside operand i if bit i of x is set.
    let stripes = |bit: i32| {
        let rings = (0..8)
            .filter(|x| x >> bit & 1 == 1)
            .flat_map(|x| ring_edges(&centres(&[[x, 0], [x + 1, 0], [x + 1, 1], [x, 1]])));
        Operand::new(rings, FillRule::NonZero).unwrap()
    };
    for (text, expected) in [
        ("a | b", ".###.###"),
        ("a & b", "...#...#"),
        ("a - b", ".#...#.."),
        ("a ^ b", ".##..##."),
        ("!a", "#.#.#.#."),
        ("a | b & c", ".#.#.###"),
        ("a - b | c", ".#..####"),
        ("a - (b | c)", ".#......"),
        ("!a & b ^ c", "..#.##.#"),
        ("!!(a)-a", "........"),
    ] {
        let scene = Scene::new(
            [8, 1],
            (0..3).map(stripes).collect(),
            Expr::parse(text, &["a", "b", "c"]).unwrap(),
        )
        .unwrap();
        assert_eq!(art(&agreed(&scene, text)), expected, "{text}");
    }
}

#[test]
fn a_syntax_error_points_at_its_column() {
    for (text, column, cause) in [
        ("land | & sea", 8, "expected a name"),
        ("(land", 1, "never closed"),
        ("land)", 5, "closes nothing"),
        ("sea - lnad", 7, "did you mean `land`"),
        ("sea +", 5, "expected `|`"),
        ("", 1, "ends"),
    ] {
        let message = Expr::parse(text, &["land", "sea"]).unwrap_err().to_string();
        assert!(
            message.contains(&format!("column {column}:")) && message.contains(cause),
            "{message}"
        );
        assert_eq!(message.lines().last().unwrap().len(), column + 2);
    }
}

#[test]
fn greys_count_samples() {
    let left_part = single(
        [1, 1],
        &[&[[0, 0], [100, 0], [100, 256], [0, 256]]],
        FillRule::NonZero,
    );
    // Sample columns left of 100/256: none of 1, 1 of 2, 2 of 4, 3 of 8, 6 of 16.
    assert_eq!(
        [1, 2, 4, 8, 16].map(|aa| agreed(&left_part.clone().with_aa(aa).unwrap(), aa).get(0, 0)),
        [0, 128, 128, 96, 96]
    );
}

#[test]
fn vertices_snap_half_up_and_pixels_need_not_be_square() {
    let strip = |left: f64| {
        let shape = Shape::new(
            Path::new().ring([[left, 0.0], [2.0, 0.0], [2.0, 10.0], [left, 10.0]]),
            FillRule::EvenOdd,
        );
        art(&agreed(
            &shape
                .scene(Size::Exact(2, 2), Some([0.0, 0.0, 2.0, 20.0]))
                .unwrap(),
            left,
        ))
    };
    assert_eq!(strip(128.49 / 256.0), ".. ##");
    assert_eq!(strip(128.5 / 256.0), ".. .#");
}

#[test]
fn reversing_a_ring_changes_nothing() {
    let mut rng = Rng::with_seed(9);
    for round in 0..60 {
        let mut ring: Vec<[i32; 2]> = (0..9)
            .map(|_| [rng.i32(0..24) * 128, rng.i32(0..24) * 128])
            .collect();
        let (fill, rule) = (
            [FillRule::EvenOdd, FillRule::NonZero][round % 2],
            [Boundary::HalfOpen, Boundary::Include, Boundary::Exclude][round % 3],
        );
        let forward = REFERENCE
            .render(&single([12, 12], &[&ring], fill).with_boundary(rule))
            .unwrap();
        ring.reverse();
        assert_eq!(
            agreed(&single([12, 12], &[&ring], fill).with_boundary(rule), round),
            forward
        );
    }
}

#[test]
fn a_triangulation_covers_each_sample_once_and_leaves_no_seam() {
    let mut rng = Rng::with_seed(10);
    let mut triangles = vec![
        [[0, 0], [2048, 0], [2048, 2048]],
        [[0, 0], [2048, 2048], [0, 2048]],
    ];
    while triangles.len() < 60 {
        // Points on a grid of 1/32 pixel are often samples, at every `aa`.
        let point = [0; 2]
            .map(|_| rng.i32(0..=256 >> (triangles.len() % 5)) * (8 << (triangles.len() % 5)));
        let side = |a: [i32; 2], b: [i32; 2]| {
            (b[0] - a[0]) * (point[1] - a[1]) - (b[1] - a[1]) * (point[0] - a[0])
        };
        let holder = triangles
            .iter()
            .position(|&[a, b, c]| {
                side(a, b).min(side(b, c)).min(side(c, a)) >= 0
                    && side(a, b) + side(b, c) + side(c, a) > 0
            })
            .unwrap();
        let [a, b, c] = triangles.swap_remove(holder);
        triangles.extend([[a, b, point], [b, c, point], [c, a, point]]);
    }
    let operands: Vec<Operand> = triangles
        .iter()
        .map(|triangle| operand(&[triangle], FillRule::NonZero))
        .collect();
    let render = |expr: Expr, aa| -> Mask {
        agreed(
            &Scene::new([8, 8], operands.clone(), expr)
                .unwrap()
                .with_aa(aa)
                .unwrap(),
            aa,
        )
    };
    let union = |count: usize| (0..count).map(Expr::operand).reduce(|a, b| a | b).unwrap();
    for aa in [1, 2, 4, 8, 16] {
        assert_eq!(render(union(operands.len()), aa).area(), 64.0);
        let overlaps = (1..operands.len())
            .map(|index| Expr::operand(index) & union(index))
            .reduce(|a, b| a | b)
            .unwrap();
        assert_eq!(
            CPU.render(
                &Scene::new([8, 8], operands.clone(), overlaps)
                    .unwrap()
                    .with_aa(aa)
                    .unwrap()
            )
            .unwrap()
            .area(),
            0.0
        );
    }
}
