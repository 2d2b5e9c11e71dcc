//! Shapes that are placed in each other, and rendered without being flattened.

use boolmask::{Boundary, Expr, FillRule, Operand, Path, Scene, Shape, Size};
use kurbo::{Affine, Point};

use crate::common::*;

/// A tree, and the same thing as rings and an expression over them.
struct Twins {
    tree: Shape,
    rings: Vec<(Vec<Point>, FillRule)>,
    expr: Box<dyn Fn(usize) -> Expr>,
}

fn random_leaf(rng: &mut fastrand::Rng) -> Twins {
    let [x, y, a, b, c, d] = [(); 6].map(|()| f64::from(rng.i32(-24..24)) / 4.0);
    let mut point = || [(); 2].map(|()| f64::from(rng.i32(-24..24)) / 4.0);
    let ring: Vec<[f64; 2]> = match (x * 4.0) as i32 & 7 {
        0..3 => vec![[x, y], [a, y], [a, b], [x, b]],
        3..5 => vec![[x, y], [a, y], [a, b], [c, b], [c, d], [x, d]],
        5 => (0..70).map(|_| point()).collect(),
        corners => (3..corners).map(|_| point()).collect(),
    };
    let fill = [FillRule::EvenOdd, FillRule::NonZero][rng.usize(..2)];
    Twins {
        tree: Shape::new(Path::new().ring(ring.clone()), fill),
        rings: vec![(
            ring.into_iter().map(|[x, y]| Point::new(x, y)).collect(),
            fill,
        )],
        expr: Box::new(Expr::operand),
    }
}

/// Every number is a short binary fraction, so the twins' vertices are exactly the same.
fn random_twins(rng: &mut fastrand::Rng, levels: u32) -> Twins {
    if levels == 0 {
        return random_leaf(rng);
    }
    let Twins { tree, rings, expr } = random_twins(rng, levels - 1);
    let count = rings.len();
    let moved = |map: Affine| {
        rings
            .iter()
            .map(move |(ring, fill)| (ring.iter().map(|&point| map * point).collect(), *fill))
    };
    let mut step = || [(); 2].map(|()| f64::from(rng.i32(-12..12) * rng.i32(0..2)) / 2.0);
    let (steps, counts) = ([step(), step()], [rng.u32(1..4), rng.u32(1..3)]);
    match rng.u8(..7) {
        0 | 1 => {
            let turns = [
                [0.0, 1.0, -1.0, 0.0],
                [1.0, 0.0, 0.0, -1.0],
                [0.0, 0.5, 0.5, 0.0],
                [0.75, 0.5, -0.5, 0.75],
            ];
            let [a, b, c, d] = turns[rng.usize(..4)];
            let map = Affine::new([a, b, c, d, steps[0][0], steps[0][1]]);
            Twins {
                tree: tree.placed(map).unwrap(),
                rings: moved(map).collect(),
                expr,
            }
        }
        2 | 3 if tree.repeated(counts, steps).is_ok() => {
            let copies = (counts[0] * counts[1]) as usize;
            let offset = |copy: u32| {
                let [i, j] = [copy % counts[0], copy / counts[0]].map(f64::from);
                Affine::translate((
                    i * steps[0][0] + j * steps[1][0],
                    i * steps[0][1] + j * steps[1][1],
                ))
            };
            Twins {
                tree: tree.repeated(counts, steps).unwrap(),
                rings: (0..copies as u32)
                    .flat_map(|copy| moved(offset(copy)))
                    .collect(),
                expr: Box::new(move |first| {
                    (1..copies).fold(expr(first), |all, copy| all | expr(first + copy * count))
                }),
            }
        }
        _ => {
            let other_levels = rng.u32(..levels);
            let other = random_twins(rng, other_levels);
            let text = [
                "a | b", "b | a", "a - b", "b - a", "a & b", "a ^ b", "!a | b", "a & !b",
            ][rng.usize(..8)];
            let join = move |a: Expr, b: Expr| match text {
                "a | b" | "b | a" => a | b,
                "a - b" | "a & !b" => a - b,
                "b - a" => b - a,
                "a & b" => a & b,
                "a ^ b" => a ^ b,
                _ => !a | b,
            };
            Twins {
                tree: Shape::combine(
                    &Expr::parse(text, &["a", "b"]).unwrap(),
                    vec![tree, other.tree],
                )
                .unwrap(),
                rings: [rings, other.rings].concat(),
                expr: Box::new(move |first| join(expr(first), (other.expr)(first + count))),
            }
        }
    }
}

#[test]
fn a_tree_renders_as_its_flattened_self() {
    let (mut rng, mut lit) = (fastrand::Rng::with_seed(15), 0);
    for round in 0..600 {
        let Twins { tree, rings, expr } = random_twins(&mut rng, 1 + round % 7);
        let snap = |point: &Point| {
            [point.x + 16.0, 16.0 - point.y].map(|v| (v * 256.0 + 0.5).floor() as i32)
        };
        let operands = rings.iter().map(|(ring, fill)| {
            Operand::new(ring_edges(&Vec::from_iter(ring.iter().map(snap))), *fill).unwrap()
        });
        let flat = Scene::new([32, 32], operands.collect(), expr(0)).unwrap();
        let scene = tree
            .scene(Size::Pixel(1.0), Some([-16.0, -16.0, 16.0, 16.0]))
            .unwrap();
        let (aa, window) = (
            [1, 2, 4][rng.usize(..3)],
            [rng.u32(..16), rng.u32(..16), 16, 16],
        );
        let boundary = [
            Boundary::HalfOpen,
            Boundary::HalfOpen,
            Boundary::Include,
            Boundary::Exclude,
        ][rng.usize(..4)];
        let [flat, scene] = [flat, scene].map(|scene| {
            scene
                .with_aa(aa)
                .unwrap()
                .with_boundary(boundary)
                .with_window(window)
                .unwrap()
        });
        let expected = REFERENCE.render(&flat).unwrap();
        let ours = if round % 10 == 0 {
            agreed(&scene, round)
        } else {
            CPU.render(&scene).unwrap()
        };
        assert_same(&ours, &expected, round);
        lit += usize::from(expected.area() > 0.0 && expected.area() < 256.0);
    }
    assert!(lit > 400, "{lit}");
}

#[test]
fn long_lists_of_mixed_operations_keep_their_order() {
    let mut rng = fastrand::Rng::with_seed(2);
    for round in 0..20 {
        let (mut tree, mut expr, mut operands) = (Shape::default(), None::<Expr>, Vec::new());
        for index in 0..300 {
            let [x, y] = [(); 2].map(|()| rng.i32(0..60));
            let side = if index % 100 == 70 { 50 } else { rng.i32(1..9) };
            let ring = [[x, y], [x + side, y], [x + side, y + side], [x, y + side]];
            operands.push(operand(
                &[&ring.map(|point| point.map(|v| v * 256))],
                FillRule::NonZero,
            ));
            let square = Shape::new(
                Path::new().ring(ring.map(|point| point.map(f64::from))),
                FillRule::NonZero,
            );
            let own = Expr::operand(index);
            let (shape, whole) = match (expr, rng.u8(..4)) {
                (None, _) => (square, own),
                (Some(before), 0) if side == 50 => (square - tree, own - before),
                (Some(before), _) if side == 50 => (tree & square, before & own),
                (Some(before), 0) => (tree - square, before - own),
                (Some(before), 1) => (tree ^ square, before ^ own),
                (Some(before), _) => (tree | square, before | own),
            };
            (tree, expr) = (shape, Some(whole));
        }
        let scene = tree
            .with_y_down(true)
            .scene(Size::Pixel(1.0), Some([0.0, 0.0, 64.0, 64.0]));
        let window = [rng.u32(..48), rng.u32(..48), 16, 16];
        let [ours, flat] = [scene, Scene::new([64, 64], operands, expr.unwrap())].map(|scene| {
            CPU.render(&scene.unwrap().with_window(window).unwrap())
                .unwrap()
        });
        assert_same(&ours, &flat, round);
    }
}

#[test]
fn curves_flattened_near_samples_alone_give_the_pixels_of_whole_ones() {
    let mut rng = fastrand::Rng::with_seed(3);
    for round in 0..60 {
        let ellipse = kurbo::Ellipse::new(
            (0.0, 0.0),
            (0.2 + 9.0 * rng.f64(), 0.2 + 3.0 * rng.f64()),
            0.3,
        );
        let turned = Shape::from(ellipse)
            .placed(Affine::rotate(rng.f64()))
            .unwrap();
        let shape = turned
            .repeated([3, 3], [[11.3, 0.7], [-0.4, 10.9]])
            .unwrap();
        let scene = shape
            .scene(Size::Width(40), None)
            .unwrap()
            .with_aa(1 << (round % 3))
            .unwrap();
        assert_same(
            &CPU.render(&scene).unwrap(),
            &REFERENCE.render(&scene).unwrap(),
            round,
        );
    }
}

#[test]
fn a_band_with_too_many_shapes_is_rendered_in_parts() {
    let dot = Shape::from(kurbo::Rect::new(0.25, 0.25, 0.75, 0.75));
    let dots = dot
        .repeated([10_000, 32], [[2.0, 0.0], [0.0, 1.0]])
        .unwrap();
    let scene = dots
        .scene(Size::Pixel(1.0), Some([0.0, 0.0, 20_000.0, 32.0]))
        .unwrap();
    for rasterizer in tuned() {
        let mask = rasterizer.render(&scene).unwrap();
        assert!((0..32).all(|y| {
            mask.row(y)
                .runs()
                .all(|run| run.length == 1 && (run.value > 0) == (run.start % 2 == 0))
        }));
    }
}

#[test]
fn a_window_of_a_vast_array_costs_what_it_shows() {
    let via = Shape::from(kurbo::Rect::new(0.0, 0.0, 1.0, 1.0));
    let vast = via
        .repeated([1_000_000; 2], [[2.0, 0.0], [0.0, 2.0]])
        .unwrap();
    let scene = vast
        .scene(Size::Pixel(1.0), Some([0.0, 0.0, 2e6, 2e6]))
        .unwrap();
    assert_fails(CPU.render(&scene), "vertices in view");
    let window = scene.with_window([1_000_000, 1_000_000, 4, 3]).unwrap();
    assert_eq!(art(&agreed(&window, "a window")), ".... #.#. ....");
    assert!(window.findings().is_empty());
}

#[test]
fn a_pile_of_copies_is_refused_before_any_is_expanded() {
    let via = || Shape::from(kurbo::Rect::new(0.0, 0.0, 1.0, 1.0));
    let piled = |shape: Shape, side| {
        let steps = [[1e-9, 0.0], [0.0, 1e-9]];
        shape.repeated([side; 2], steps).unwrap()
    };
    let render = |shape: Shape, bounds| CPU.render(&shape.scene(Size::Exact(2, 2), Some(bounds))?);
    let (whole, part) = ([0.0, 0.0, 1.0, 1.0], [0.4, 0.4, 0.6, 0.6]);
    for bounds in [whole, part] {
        assert_fails(render(piled(via(), 10_000), bounds), "source's repeats");
        assert_fails(
            render(piled(piled(via(), 100), 100), bounds),
            "source's repeats",
        );
    }
    assert_eq!(art(&render(piled(via(), 100), whole).unwrap()), "## ##");

    // The cell's box lies over its neighbours', but none of its shapes does.
    let pair = via().repeated([2, 1], [[1e6, 0.0], [0.0, 1.0]]).unwrap();
    let spread = pair
        .repeated([100_000, 1], [[2.0, 0.0], [0.0, 1.0]])
        .unwrap();
    let spread = spread
        .repeated([1, 100_000], [[1.0, 0.0], [0.0, 2.0]])
        .unwrap();
    assert_eq!(art(&render(spread, [0.0, 0.0, 2.0, 2.0]).unwrap()), ".. #.");
}

#[test]
fn thin_features_are_found_in_any_shape_but_only_in_view() {
    let wire = Shape::from(kurbo::Rect::new(0.0, 0.0, 0.6, 8.0));
    let wires = wire.repeated([500, 1], [[2.0, 0.0], [0.0, 0.0]]).unwrap();
    let shape = wires | "POLYGON ((-20 0, -10 0, -10 8))".parse().unwrap();
    let scene = shape.scene(Size::Pixel(1.0), None).unwrap();
    assert_warns(scene.warnings(), "thinner than a sample, down to 0.60");
    assert!(scene.clone().with_aa(2).unwrap().findings().is_empty());
    assert!(
        scene
            .with_window([0, 0, 15, 8])
            .unwrap()
            .findings()
            .is_empty()
    );
}

#[test]
fn what_cannot_be_placed_is_refused() {
    let square = Shape::from(kurbo::Rect::new(0.0, 0.0, 1.0, 1.0));
    assert_fails(square.placed(Affine::scale(f64::NAN)), "finite");
    assert_fails(square.repeated([0, 1], [[1.0; 2]; 2]), "at least one");
    assert_fails(
        (!square.clone()).repeated([2, 1], [[1.0; 2]; 2]),
        "no outer edge",
    );
    assert_fails(
        (0..1000).try_fold(square, |shape, _| shape.placed(Affine::IDENTITY)),
        "levels",
    );
}
