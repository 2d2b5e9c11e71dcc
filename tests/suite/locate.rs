//! The point-in-polygon tests, on straight sides.

use std::collections::BTreeSet;

use boolmask::locate::Location::{self, Boundary, Inside, Outside};
use boolmask::locate::Locator;
use boolmask::locate::algorithms::{Monotone, Planar, Polygon, hao_case};
use boolmask::{FillRule, Path, Shape};
use fastrand::Rng;

use crate::common::*;

type Ring = Vec<[i32; 2]>;

fn holds(a: [i32; 2], b: [i32; 2], point: [i32; 2]) -> bool {
    let [[ax, ay], [bx, by]] =
        [a, b].map(|end| [0, 1].map(|axis| i128::from(end[axis]) - i128::from(point[axis])));
    ax * by == ay * bx && ax * bx + ay * by <= 0
}

/// The winding number along a slanted ray that passes through no other lattice point in range, so
/// that no case is degenerate. `None` is on an edge.
fn oracle(rings: &[Ring], point: [i32; 2]) -> Option<i32> {
    let side = |end: [i32; 2]| {
        ((i128::from(end[1]) - i128::from(point[1])) << 40)
            - (i128::from(end[0]) - i128::from(point[0]))
    };
    let crossing = |[a, b]: [[i32; 2]; 2]| {
        let [p, q] =
            [a, b].map(|end| [0, 1].map(|axis| i128::from(end[axis]) - i128::from(point[axis])));
        let turn = (p[0] * q[1] - p[1] * q[0]).signum();
        (!holds(a, b, point)).then_some(if side(a).signum() == -turn && side(b).signum() == turn {
            turn as i32
        } else {
            0
        })
    };
    rings
        .iter()
        .flat_map(|ring| ring_edges(ring))
        .map(crossing)
        .sum()
}

/// The even-odd answers, after checking every form under both rules against the oracle.
fn located(rings: &[Ring], points: &[[i32; 2]]) -> Vec<Location> {
    let polygon = Polygon::new(rings).unwrap();
    let path = rings.iter().fold(Path::new(), |path, ring| {
        path.ring(ring.iter().map(|point| point.map(f64::from)))
    });
    let locators = [FillRule::EvenOdd, FillRule::NonZero]
        .map(|fill| (fill, Locator::new(&Shape::new(path.clone(), fill)).unwrap()));
    let locate = |&point: &[i32; 2]| {
        let winding = oracle(rings, point);
        let expected = |fill| {
            winding.map_or(Boundary, |winding| {
                if winding % 2 != 0 || (fill == FillRule::NonZero && winding != 0) {
                    Inside
                } else {
                    Outside
                }
            })
        };
        for (fill, locator) in &locators {
            let answers = [
                polygon.angle_sum(point, *fill),
                polygon.half_crossings(point, *fill),
                polygon.vectorised(point, *fill),
                locator.locate(point.map(f64::from)),
            ];
            assert_eq!(answers, [expected(*fill); 4], "{rings:?} {point:?}");
        }
        assert_eq!(
            [polygon.hao(point), polygon.habr(point)],
            [expected(FillRule::EvenOdd); 2],
            "{rings:?} {point:?}"
        );
        assert!(
            winding.is_none_or(|winding| polygon.winding_number(point) == winding
                && polygon.crossing_number(point) as i32 % 2 == winding.abs() % 2)
        );
        expected(FillRule::EvenOdd)
    };
    points.iter().map(locate).collect()
}

#[test]
fn every_small_segment_is_right_in_every_form_and_all_26_codes_occur() {
    let points: Ring = (0..121)
        .map(|index| [index / 11 - 5, index % 11 - 5])
        .collect();
    let mut codes = BTreeSet::new();
    for (&a, &b) in points
        .iter()
        .flat_map(|a| points.iter().map(move |b| (a, b)))
    {
        let code = hao_case(a, b, [0, 0]);
        // Small integers make this quotient's sign exact.
        let crosses = (a[1] > 0) != (b[1] > 0)
            && f64::from(a[0] * b[1] - b[0] * a[1]) / f64::from(b[1] - a[1]) > 0.0;
        assert_eq!(
            (
                matches!(code, 3 | 4 | 9 | 10),
                matches!(code, 1 | 2 | 16..=21)
            ),
            (crosses, holds(a, b, [0, 0])),
            "{a:?} {b:?}"
        );
        codes.insert(code);
        located(&[vec![a, b, [-23, 37]]], &[[0, 0]]);
        located(&[vec![a, b, [29, -31]]], &[[0, 0]]);
    }
    assert!(codes.into_iter().eq(1..=26));
    let level = [
        ([1, 0], [-1, 0]),
        ([-1, 0], [1, 0]),
        ([1, 0], [2, 0]),
        ([2, 0], [1, 0]),
        ([-1, 0], [-2, 0]),
        ([-2, 0], [-1, 0]),
    ];
    assert_eq!(
        level.map(|(a, b)| hao_case(a, b, [0, 0])),
        [1, 2, 5, 6, 22, 23]
    );
}

#[test]
fn the_properties_of_haos_table_hold_either_way_round() {
    let square = |low: i32, high: i32| vec![[low, low], [high, low], [high, high], [low, high]];
    let keyhole = vec![
        [0, 0],
        [12, 0],
        [12, 12],
        [0, 12],
        [0, 6],
        [4, 6],
        [4, 8],
        [8, 8],
        [8, 4],
        [4, 4],
        [4, 6],
        [0, 6],
    ];
    for (mut rings, points, expected) in [
        (
            vec![vec![[0, 0], [8, 8], [8, 0], [0, 8]]],
            [[1, 4], [4, 1], [4, 4]],
            [Inside, Outside, Boundary],
        ),
        (
            vec![square(0, 12), square(2, 10)],
            [[1, 2], [6, 6], [2, 5]],
            [Inside, Outside, Boundary],
        ),
        (
            vec![square(0, 12), square(2, 10), square(4, 8)],
            [[6, 6], [3, 4], [8, 8]],
            [Inside, Outside, Boundary],
        ),
        (
            vec![keyhole],
            [[10, 6], [6, 6], [2, 6]],
            [Inside, Outside, Boundary],
        ),
    ] {
        assert_eq!(located(&rings, &points), expected);
        rings[0].reverse();
        assert_eq!(located(&rings, &points), expected);
    }
}

#[test]
fn random_polygons_up_to_the_limit_agree_with_the_gpu_too() {
    let mut rng = Rng::with_seed(17);
    for (round, unit) in [1, 100_000_000 / 8, ((1 << 30) - 1) / 8]
        .into_iter()
        .cycle()
        .take(30)
        .enumerate()
    {
        let point = |rng: &mut Rng| [0; 2].map(|_| rng.i32(-8..=8) * unit);
        let rings: Vec<Ring> = (0..3)
            .map(|_| {
                (0..rng.usize(..if round == 2 { 2000 } else { 12 }))
                    .map(|_| point(&mut rng))
                    .collect()
            })
            .collect();
        let points: Ring = (0..400)
            .map(|_| point(&mut rng).map(|c| c + rng.i32(-1..=1)))
            .chain([[i32::MAX, 0], [i32::MIN; 2]])
            .collect();
        let expected = located(&rings, &points);
        for rasterizer in GPUS.iter() {
            assert_eq!(
                Polygon::new(&rings)
                    .unwrap()
                    .locate_on_gpu(&points, FillRule::EvenOdd, rasterizer)
                    .unwrap(),
                expected
            );
        }
    }
    assert_fails(Polygon::new([[[1 << 30, 0]]]), "2^30");
}

#[test]
fn a_large_batch_on_the_gpu_is_split() {
    let mut rng = Rng::with_seed(18);
    let mut points = |count| {
        (0..count)
            .map(|_| [rng.i32(0..9000), rng.i32(0..9000)])
            .collect::<Ring>()
    };
    let (polygon, points) = (Polygon::new([points(2100)]).unwrap(), points(70_000));
    let expected: Vec<Location> = points
        .iter()
        .map(|&point| polygon.vectorised(point, FillRule::NonZero))
        .collect();
    assert!(
        polygon
            .locate_on_gpu(&points, FillRule::NonZero, &GPUS[0])
            .unwrap()
            == expected
    );
}

#[test]
fn monotone_and_convex_rings_agree_with_the_full_test() {
    let mut rng = Rng::with_seed(19);
    let grid: Ring = (0..196)
        .map(|index| [index / 14 - 1, index % 14 - 1])
        .collect();
    for round in 0..300 {
        let mut chain = || {
            let mut chain: Ring = (0..rng.usize(1..8))
                .map(|_| [rng.i32(0..12), rng.i32(0..12)])
                .collect();
            chain.sort_by_key(|point| point[round % 2]);
            chain
        };
        let mut ring: Ring = chain()
            .into_iter()
            .chain(chain().into_iter().rev())
            .collect();
        let turn = rng.usize(..ring.len());
        ring.rotate_left(turn);
        let monotone = Monotone::new(&ring).unwrap();
        assert_eq!(
            grid.iter()
                .map(|&point| monotone.locate(point))
                .collect::<Vec<_>>(),
            located(&[ring], &grid)
        );
    }
    assert_fails(
        Monotone::new(&[
            [0, 0],
            [4, 1],
            [8, 0],
            [7, 4],
            [8, 8],
            [4, 7],
            [0, 8],
            [1, 4],
        ]),
        "not monotone",
    );
}

#[test]
fn a_planar_polygon_is_tested_in_any_orientation() {
    for axis in 0..3 {
        let lift = |[u, v]: [f64; 2]| {
            std::array::from_fn(|index| [0.25 * u - 0.5 * v + 3.0, u, v][(index + 3 - axis) % 3])
        };
        let rings = [
            [[0.0, 0.0], [8.0, 0.0], [8.0, 8.0], [0.0, 8.0]].map(lift),
            [[2.0, 2.0], [4.0, 2.0], [4.0, 4.0], [2.0, 4.0]].map(lift),
        ];
        let planar = Planar::new(&rings, FillRule::EvenOdd).unwrap();
        assert_eq!(
            [[1.0, 1.0], [3.0, 3.0], [8.0, 5.0]].map(|point| planar.locate(lift(point))),
            [Inside, Outside, Boundary]
        );
    }
}

#[test]
fn doubles_are_decided_to_the_last_bit() {
    // Rounded cross products put many of these points on the wrong side of the diagonal.
    let locator = Locator::new(&"POLYGON ((-12 -12, 24 24, -12 24))".parse().unwrap()).unwrap();
    for (i, j) in (0..64).flat_map(|i| (0..64).map(move |j| (i, j))) {
        let point = [i, j].map(|steps| 0.5 + f64::from(steps) * f64::EPSILON / 2.0);
        assert_eq!(
            locator.locate(point),
            [Inside, Boundary, Outside][(i32::signum(i - j) + 1) as usize]
        );
    }
    assert_eq!(locator.locate([f64::NAN, 1.0]), Outside);
}

#[test]
fn combinations_are_on_the_boundary_where_the_classes_say() {
    let mut rng = Rng::with_seed(20);
    for _ in 0..40 {
        let mut ring = || {
            Shape::new(
                Path::new().ring((0..6).map(|_| [0; 2].map(|_| f64::from(rng.i32(0..16)) + 0.5))),
                FillRule::NonZero,
            )
            .with_y_down(true)
        };
        let shape = ((ring() | ring()) - ring()) ^ !ring();
        let mask = REFERENCE
            .render(
                &shape
                    .scene(boolmask::Size::Width(16), Some([0.0, 0.0, 16.0, 16.0]))
                    .unwrap()
                    .with_classes(),
            )
            .unwrap();
        let centres: Vec<[f64; 2]> = (0..256)
            .map(|index| [index % 16, index / 16].map(|c| f64::from(c) + 0.5))
            .collect();
        let classes = Locator::new(&shape)
            .unwrap()
            .locate_all(&centres)
            .into_iter()
            .map(|location| [0, 255, 128][location as usize]);
        assert!(classes.eq(mask.to_image().into_raw()));
    }
}
