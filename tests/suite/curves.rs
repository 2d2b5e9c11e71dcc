//! Regions bounded by arcs and Béziers: located analytically, and rendered.

use boolmask::locate::Location::{Boundary, Inside, Outside};
use boolmask::locate::Locator;
use boolmask::{FillRule, Path, Shape, Size};
use fastrand::Rng;

use crate::common::*;

fn locator(path: Path) -> Locator {
    Locator::new(&Shape::new(path, FillRule::NonZero)).unwrap()
}

#[test]
fn santoss_worked_example() {
    let region = locator(
        Path::new()
            .move_to([0.0, 0.0])
            .bezier_to(&[[2.0, 2.0], [0.0, -1.0], [2.0, 1.0]])
            .line_to([2.0, 0.0]),
    );
    assert_eq!(
        [[0.9, 0.6], [1.1, 0.4], [1.0, 0.5]].map(|point| region.locate(point)),
        [Inside, Outside, Boundary]
    );
}

#[test]
fn a_point_on_an_arcs_chord_is_inside_in_both_directions() {
    for [a, b] in [[[-1.0, 0.0], [1.0, 0.0]], [[1.0, 0.0], [-1.0, 0.0]]] {
        let region = locator(
            Path::new()
                .move_to(a)
                .arc_to([0.0, 1.0], b)
                .line_to([0.0, -1.0]),
        );
        assert_eq!(
            [[0.0, 0.0], [0.7, 0.0], [0.6, 0.8], [1.5, 0.0]].map(|point| region.locate(point)),
            [Inside, Inside, Boundary, Outside]
        );
    }
}

#[test]
fn tangent_rays_inflections_and_ends_on_the_ray() {
    let frame = || Path::new().ring([[-9.0, -9.0], [9.0, -9.0], [9.0, 9.0], [-9.0, 9.0]]);
    let holed = |path: Path| Locator::new(&Shape::new(path, FillRule::EvenOdd)).unwrap();
    let circle = holed(frame().move_to([-2.0, 0.0]).arc_to([2.0, 0.0], [-2.0, 0.0]));
    for y in [-2.0, 0.0, 2.0f64]
        .into_iter()
        .flat_map(|y| [y.next_down(), y, y.next_up()])
    {
        assert_eq!([-3.0, 2.01].map(|x| circle.locate([x, y])), [Inside; 2]);
        assert_eq!(
            circle.locate([1e-4, y]),
            if y.abs() < 1.0 { Outside } else { Inside }
        );
    }
    assert_eq!(
        [2.0 - 1e-10, 2.0 + 1e-12, 2.0 + 1e-10].map(|y| circle.locate([0.0, y])),
        [Outside, Boundary, Inside]
    );
    // y = x^3 crosses the ray y = 0 while level with it.
    let cubic = holed(
        frame()
            .move_to([-3.0, -1.0])
            .bezier_to(&[[-1.0, 1.0], [1.0, -1.0], [3.0, 1.0]])
            .line_to([3.0, -1.0]),
    );
    assert_eq!(
        [-1.0, -0.01, 0.0, 0.01, 1.0, 4.0].map(|x| cubic.locate([x, 0.0])),
        [Inside, Inside, Boundary, Outside, Outside, Inside]
    );
    assert_eq!(
        [[4.0, 1.0], [2.0, 1.0], [3.0, 1.0], [4.0, -1.0]].map(|point| cubic.locate(point)),
        [Inside, Inside, Boundary, Inside]
    );
}

#[test]
fn a_nearly_straight_arc_keeps_its_precision() {
    let sliver = locator(
        Path::new()
            .move_to([0.0, 0.0])
            .arc_to([1.0, 1e-9], [2.0, 0.0]),
    );
    assert_eq!(
        [0.74e-9, 0.76e-9].map(|y| sliver.locate([0.5, y])),
        [Inside, Outside]
    );
}

/// Checks every sample, except those with the outline within `margin` pixels.
pub fn assert_mask_is_the_analytic_answer(
    shape: &Shape,
    bounds: [f64; 4],
    side: u32,
    margin: f64,
) -> f64 {
    let mask = CPU
        .render(&shape.scene(Size::Exact(side, side), Some(bounds)).unwrap())
        .unwrap();
    let (locator, [left, low, right, high]) = (Locator::new(shape).unwrap(), bounds);
    let is_inside = |x: f64, y: f64| {
        locator.locate([
            left + x / f64::from(side) * (right - left),
            high - y / f64::from(side) * (high - low),
        ]) == Inside
    };
    for (x, y) in (0..side).flat_map(|x| (0..side).map(move |y| (x, y))) {
        let (set, [x, y]) = (mask.get(x, y) == 255, [x, y].map(|c| f64::from(c) + 0.5));
        // A disc that holds both answers holds some of the outline.
        let mut nearby = (0..=40)
            .flat_map(|i| (0..=40).map(move |j| [i, j].map(|step| f64::from(step - 20) / 20.0)))
            .filter(|[dx, dy]| dx.hypot(*dy) <= 1.0);
        assert!(
            is_inside(x, y) == set
                || nearby.any(|[dx, dy]| is_inside(x + margin * dx, y + margin * dy) == set),
            "({x}, {y}) of {bounds:?}"
        );
    }
    mask.area() / f64::from(side * side)
}

#[test]
fn random_curved_regions_render_as_they_locate() {
    let mut rng = Rng::with_seed(21);
    for round in 0..60 {
        let mut path = Path::new().move_to([0.5, 0.5]);
        for _ in 0..5 {
            let points: Vec<[f64; 2]> = (0..rng.usize(1..10))
                .map(|_| [rng.f64(), rng.f64()])
                .collect();
            path = if points.len() > 6 && rng.bool() {
                path.arc_to(points[0], points[1])
            } else {
                path.bezier_to(&points)
            };
        }
        let shape = Shape::new(path, [FillRule::EvenOdd, FillRule::NonZero][round % 2]);
        assert!(
            assert_mask_is_the_analytic_answer(&shape, [0.0, -0.2, 1.0, 1.3], 200, 1.0 / 128.0)
                > 0.0
        );
    }
}

#[test]
fn a_deep_zoom_onto_a_curve_is_right_and_small() {
    let disc = Shape::from(kurbo::Circle::new((0.0, 0.0), 5.0));
    let covered = assert_mask_is_the_analytic_answer(
        &disc,
        [3.0 - 1e-8, 4.0 - 1e-8, 3.0 + 1e-8, 4.0 + 1e-8],
        64,
        1.0 / 128.0,
    );
    assert_near(covered, 0.5, 0.01);
}
