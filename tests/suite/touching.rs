//! `--all-touched`. The Python package's tests hold it against GEOS too.

use boolmask::{Boundary, Expr, FillRule, Mirror, Path, Scene, Shape, Size};

use crate::common::*;
use crate::program::*;

/// Points are in eighths of a pixel, so that many lie on borders and corners.
type Point = [i64; 2];

const SIZE: [u32; 2] = [23, 17];

/// Whether a side meets a pixel's open square: no axis of either separates them.
fn meets([a, b]: [Point; 2], pixel: Point) -> bool {
    let overlaps = |axis: usize| {
        a[axis].min(b[axis]) < 8 * pixel[axis] + 8 && a[axis].max(b[axis]) > 8 * pixel[axis]
    };
    let sides = [[0, 0], [8, 0], [0, 8], [8, 8]].map(|[x, y]| {
        (b[0] - a[0]) * (8 * pixel[1] + y - a[1]) - (b[1] - a[1]) * (8 * pixel[0] + x - a[0])
    });
    overlaps(0)
        && overlaps(1)
        && (a == b || (sides.iter().any(|&side| side < 0) && sides.iter().any(|&side| side > 0)))
}

fn in_pixels(points: &[Point]) -> impl Iterator<Item = [f64; 2]> {
    points
        .iter()
        .map(|point| point.map(|eighths| eighths as f64 / 8.0))
}

fn scene(shape: &Shape) -> Scene {
    let bounds = [0.0, 0.0, SIZE[0].into(), SIZE[1].into()];
    shape
        .clone()
        .with_y_down(true)
        .scene(Size::Pixel(1.0), Some(bounds))
        .unwrap()
}

#[test]
fn a_pixel_is_in_an_operand_that_its_open_square_meets() {
    let mut rng = fastrand::Rng::with_seed(18);
    for round in 0..120 {
        let step = [1, 4, 8][round % 3];
        // A long path is looked at only in part, and a far point is clipped.
        let mut scribble = |most: usize| {
            let mut points = Vec::from_iter(
                (0..rng.usize(1..most)).map(|_| [(); 2].map(|()| rng.i64(-40..220) / step * step)),
            );
            if round % 10 == 0 {
                points.push([points[0][0] + (1 << 28), points[0][1]]);
                points.push([points[0][0] + (1 << 28), 64]);
                points.push([-16, 64]);
                points.rotate_left(1);
            }
            points
        };
        let (ring, line, cut) = (
            scribble(if round % 7 == 0 { 70 } else { 7 }),
            scribble(4),
            scribble(5),
        );
        let fill = [FillRule::EvenOdd, FillRule::NonZero][round % 2];
        let polygon = |ring: &[Point]| Shape::new(Path::new().ring(in_pixels(ring)), fill);
        let shape = (polygon(&ring) - polygon(&cut)) ^ Shape::line(in_pixels(&line));
        let mask = agreed(&scene(&shape).with_all_touched(), round);
        let centres = [&ring, &cut].map(|ring| REFERENCE.render(&scene(&polygon(ring))).unwrap());
        for (x, y) in (0..SIZE[0] * SIZE[1]).map(|pixel| (pixel % SIZE[0], pixel / SIZE[0])) {
            let touches = |points: &[Point], sides: usize| {
                (0..sides).any(|side| {
                    meets(
                        [points[side], points[(side + 1) % points.len()]],
                        [x.into(), y.into()],
                    )
                })
            };
            let in_ring = centres[0].get(x, y) > 0 || touches(&ring, ring.len());
            let in_cut = centres[1].get(x, y) > 0 || touches(&cut, cut.len());
            let expected = (in_ring && !in_cut) ^ touches(&line, line.len().max(2) - 1);
            assert_eq!(
                mask.get(x, y) > 0,
                expected,
                "round {round} at {x},{y}: {ring:?} {cut:?} {line:?}"
            );
        }
    }
}

#[test]
fn a_point_near_a_border_is_not_snapped_onto_it() {
    let area = |shape: Shape| agreed(&scene(&shape).with_all_touched(), &shape).area();
    assert_eq!(area(Shape::line([[3.00001, 4.99999]])), 1.0);
    assert_eq!(area(Shape::line([[3.0, 4.5]])), 0.0);
    assert_eq!(area(kurbo::Rect::new(1.0, 1.0, 3.00001, 3.0).into()), 6.0);
    assert_eq!(
        area(kurbo::Rect::new(1.0, 1.0, (0.1 + 0.2) * 10.0, 3.0).into()),
        4.0
    );
    assert_eq!(area(kurbo::Circle::new((8.0, 8.0), 3.0).into()), 36.0);
}

#[test]
fn windows_arrays_offsets_and_integer_edges_agree() {
    let disc =
        Shape::from(kurbo::Circle::new((1.3, 1.1), 0.01)) | Shape::line([[0.2, 0.1], [2.9, 0.7]]);
    let array = disc.repeated([7, 5], [[3.3, 0.2], [-0.1, 3.4]]).unwrap();
    let whole = scene(&array)
        .with_all_touched()
        .with_mirror(Mirror::X)
        .with_offset(1.0)
        .unwrap();
    let (mask, part) = (
        agreed(&whole, "whole"),
        agreed(&whole.with_window([5, 3, 9, 8]).unwrap(), "part"),
    );
    assert!(
        mask.area() > 200.0
            && (0..72).all(|at| part.get(at % 9, at / 9) == mask.get(5 + at % 9, 3 + at / 9))
    );

    let sliver = operand(&[&[[10, 10], [1000, 20], [1000, 21]]], FillRule::NonZero);
    let integers = Scene::new([5, 2], vec![sliver], Expr::operand(0))
        .unwrap()
        .with_all_touched();
    assert_eq!(agreed(&integers, "sliver").area(), 4.0);
    assert_fails(
        CPU.render(&integers.clone().with_aa(2).unwrap()),
        "whole pixels",
    );
    assert_fails(
        CPU.render(&integers.with_boundary(Boundary::Include)),
        "whole pixels",
    );
}

#[test]
fn the_command_shows_a_maps_lines_and_points() {
    let folder = Folder::new();
    folder.write(
        "a.wkt",
        "MULTILINESTRING ((0.5 0.5, 7.5 0.5, 7.5 3.5)) MULTIPOINT (2.5 2.5, (4.5 2.5))",
    );
    folder.write(
        "a.csv",
        "id,WKT\n1,\"LINESTRING (0.5 0.5, 7.5 0.5, 7.5 3.5)\"\n\
         2,\"MULTIPOINT (2.5 2.5, 4.5 2.5)\"\n",
    );
    folder.write(
        "a.json",
        r#"[{"type": "MultiLineString",
             "coordinates": [[[0.5, 0.5], [7.5, 0.5]], [[7.5, 0.5], [7.5, 3.5]]]},
            {"type": "MultiPoint", "coordinates": [[2.5, 2.5], [4.5, 2.5]]}]"#,
    );
    for name in ["a.wkt", "a.csv", "a.json"] {
        let render = format!("render {name} --bounds 0,0,8,4 --width 8 -o x.png");
        let touched = json(&folder, &format!("{render} --all-touched"));
        assert_eq!(
            (touched["covered_pixels"].as_f64(), codes(&touched)),
            (Some(13.0), vec![])
        );
        assert_eq!(codes(&json(&folder, &render))[0], "no-area");
        let tight = json(
            &folder,
            &format!("render {name} --width 7 --all-touched -o x.png"),
        );
        assert_eq!(codes(&tight)[0], "between-pixels");
    }
    let unseen = scene(&Shape::line([[1.0, 1.0], [9.0, 2.0], [4.0, 9.0]]));
    assert_eq!(
        (agreed(&unseen, "line").area(), unseen.findings()[0].code()),
        (0.0, "no-area")
    );
}
