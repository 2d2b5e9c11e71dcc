//! Gerber and drill files against gerbv, and against the specification where gerbv is wrong.

use std::f64::consts::PI;
use std::process::Command;

use boolmask::locate::{Location, Locator};
use boolmask::{Shape, Size};
use kurbo::{Affine, Point};

use crate::common::*;
use crate::{data, distance, files, run};

/// The parts of names of the files that gerbv draws wrongly, which the other tests here cover.
const BEYOND_GERBV: &[&str] = &[
    // It has no blocks, and ignores `LR` and `LS`.
    "aperture-block",
    "repeat_ab",
    "mirroring-rotation",
    "with_transform",
    "rot_30",
    // It turns these primitives about their own centres, or not at all.
    "macro-centerline",
    "macro-polygons.",
    "macro-rounded",
    "code_1.",
    "code_5",
    "code_7_3",
    // It misplaces these arcs, and gets clear parts wrong.
    "single-quadrant",
    "arc-strokes_zero",
    "clear-with-moire",
    "clear-with-multiple",
    "over-self",
    "tbh",
    // It does not route, and misreads these number formats.
    "-route",
    "SlotHoles",
    "ContourPlated",
    "RoundHoles",
    "arena_12-12_v6",
];

fn open(name: &str) -> Shape {
    Shape::open(data(&format!("gerber/{name}"))).unwrap()
}

/// The pixels that differ from gerbv's and are more than one from an edge in both images.
fn differences_from_gerbv(file: &std::path::Path, shape: &Shape, longer_side: f64) -> usize {
    let [left, low, right, high] = shape
        .bounds()
        .unwrap()
        .map(|millimetres| millimetres / 25.4);
    let side = (right - left).max(high - low);
    let (dpi, margin) = ((longer_side / side).round(), 0.05 * side);
    let [left, low] = [left, low].map(|inches| ((inches - margin) * 1e4).round() / 1e4);
    let [width, height] = [right - left, high - low].map(|inches| ((inches + margin) * dpi).ceil());
    let folder = Folder::new();
    run(Command::new("sh")
        .arg(data("../tools/gerbv_mask.sh"))
        .arg(file)
        .args([dpi, left, low, width, height].map(|number| number.to_string()))
        .arg(folder.path("gerbv.png")));
    let theirs = image::open(folder.path("gerbv.png")).unwrap().into_luma8();
    let bounds = [left, low, left + width / dpi, low + height / dpi].map(|inches| inches * 25.4);
    let ours = CPU
        .render(
            &shape
                .scene(Size::Exact(width as u32, height as u32), Some(bounds))
                .unwrap(),
        )
        .unwrap()
        .to_image();
    assert_eq!(ours.dimensions(), theirs.dimensions());
    let is_set = |image: &image::GrayImage, x: u32, y: u32| {
        image
            .get_pixel_checked(x, y)
            .is_some_and(|grey| grey[0] > 127)
    };
    let is_at_edge = |image, x: u32, y: u32| {
        (0..9).any(|near| {
            is_set(
                image,
                (x + near % 3).wrapping_sub(1),
                (y + near / 3).wrapping_sub(1),
            ) != is_set(image, x, y)
        })
    };
    let is_wrong = |&(x, y, _): &(u32, u32, _)| {
        is_set(&ours, x, y) != is_set(&theirs, x, y)
            && !is_at_edge(&ours, x, y)
            && !is_at_edge(&theirs, x, y)
    };
    ours.enumerate_pixels().filter(is_wrong).count()
}

#[test]
fn boards_and_the_formats_features_agree_with_gerbv() {
    let (mut compared, mut wrong) = (0, Vec::new());
    for file in files(&data("gerber"))
        .iter()
        .filter(|file| file.extension().unwrap() != "svg")
    {
        let (name, shape) = (file.to_string_lossy(), Shape::open(file).unwrap());
        if shape.bounds().is_none() || BEYOND_GERBV.iter().any(|part| name.contains(part)) {
            continue;
        }
        let count = differences_from_gerbv(
            file,
            &shape,
            if name.contains("spec-") {
                500.0
            } else {
                4000.0
            },
        );
        wrong.extend((count > 0).then_some((name.into_owned(), count)));
        compared += 1;
    }
    println!("{compared} files were compared");
    assert!(wrong.is_empty() && compared > 170, "{compared}: {wrong:?}");
}

fn rect(at: Point, [x, y, width, height]: [f64; 4], degrees: f64) -> bool {
    let own = Affine::rotate(-degrees.to_radians()) * Point::new(at.x - x, at.y - y);
    own.x.abs() < width / 2.0 && own.y.abs() < height / 2.0
}

fn disc(at: Point, [x, y]: [f64; 2], diameter: f64) -> bool {
    at.distance(Point::new(x, y)) < diameter / 2.0
}

fn track(at: Point, points: &[[f64; 2]], width: f64) -> bool {
    points
        .windows(2)
        .any(|pair| distance([at.x, at.y], [pair[0], pair[1]]) < width / 2.0)
}

/// From one angle anticlockwise to another, in degrees.
fn arc(at: Point, [x, y]: [f64; 2], radius: f64, [from, to]: [f64; 2], width: f64) -> bool {
    let point = |step: u32| {
        let (sin, cos) = (from + (to - from) * f64::from(step) / 200.0)
            .to_radians()
            .sin_cos();
        [x + radius * cos, y + radius * sin]
    };
    track(at, &Vec::from_iter((0..=200).map(point)), width)
}

fn polygon(at: Point, [x, y]: [f64; 2], diameter: f64, sides: u32) -> bool {
    let half_turn = PI / f64::from(sides);
    let along = |side: u32| {
        (Affine::rotate(-half_turn * f64::from(2 * side + 1)) * Point::new(at.x - x, at.y - y)).x
    };
    (0..sides).all(|side| along(side) < diameter / 2.0 * half_turn.cos())
}

/// The point in the frame of something that is turned about a place.
fn within(at: Point, [x, y]: [f64; 2], degrees: f64) -> Point {
    Affine::rotate(-degrees.to_radians()) * Point::new(at.x - x, at.y - y)
}

/// `unit` is the millimetres in one of `inside`'s. It looks at the whole shape unless given a
/// window.
#[track_caller]
fn assert_draws(name: &str, unit: f64, window: Option<[f64; 4]>, inside: impl Fn(Point) -> bool) {
    let shape = open(name);
    let [left, low, right, high] = window.unwrap_or_else(|| {
        let [left, low, right, high] = shape.bounds().unwrap();
        [left - 1.01, low - 1.02, right + 1.03, high + 1.04]
    });
    let mask = agreed(
        &shape
            .scene(Size::Exact(150, 150), Some([left, low, right, high]))
            .unwrap(),
        name,
    );
    let is_wrong = |&(x, y): &(u32, u32)| {
        let [across, down] = [x, y].map(|pixel| (f64::from(pixel) + 0.5) / 150.0);
        let at = Point::new(
            (left + across * (right - left)) / unit,
            (high - down * (high - low)) / unit,
        );
        inside(at) != (mask.get(x, y) > 0)
    };
    // Snapping moves a few samples across an edge.
    let wrong = (0..150 * 150)
        .map(|pixel| (pixel % 150, pixel / 150))
        .filter(is_wrong)
        .count();
    assert!(
        wrong <= 20 && mask.area() > 200.0,
        "{name}: {wrong} of {} are wrong",
        mask.area()
    );
}

fn pygerber(part: &str) -> Vec<String> {
    let names = files(&data("gerber/spec-pygerber")).into_iter();
    let names = names.map(|file| format!("spec-pygerber/{}", file.file_name().unwrap().display()));
    let names: Vec<String> = names.filter(|name| name.contains(part)).collect();
    assert!(!names.is_empty());
    names
}

#[test]
fn apertures_are_turned_mirrored_and_scaled_as_specified() {
    for name in pygerber("with_transform") {
        let degrees = name.split("rotation_").nth(1).unwrap()[..2]
            .parse()
            .unwrap();
        let pads = [
            [0.0, 0.0, 2.0, 1.0],
            [3.5, 0.0, 4.0, 2.0],
            [9.0, 0.0, 6.0, 3.0],
            [16.5, 0.0, 8.0, 4.0],
        ];
        assert_draws(&name, 1.0, None, |at| {
            pads.iter().any(|&pad| rect(at, pad, degrees))
        });
    }
    assert_draws(
        "spec-makerpnp/mirroring-rotation-scaling.gbr",
        1.0,
        None,
        |at| {
            let block = |at: Point, [x, y]: [f64; 2]| {
                let at = Point::new(at.x / x, at.y / y);
                (disc(at, [-2.5, -1.0], 1.0) && !disc(at, [-2.5, -1.0], 0.5))
                    || disc(at, [-2.5, 1.0], 1.0)
                    || track(at, &[[-0.5, -1.0], [2.5, -1.0]], 0.5)
                    || arc(at, [0.5, -1.0], 2.0, [0.0, 90.0], 0.5)
            };
            block(at, [1.0, 1.0])
                || block(within(at, [10.0, 0.0], 0.0), [-1.0, 1.0])
                || block(within(at, [0.0, 8.0], 30.0), [1.0, -1.0])
                || block(within(at, [10.0, 8.0], 45.0), [-0.8, -0.8])
        },
    );
}

#[test]
fn blocks_and_repeats_are_as_specified() {
    let square = [[0.0, 0.0], [3.5, 0.0], [3.5, 3.5], [0.0, 3.5], [0.0, 0.0]];
    for name in [pygerber("rot_30"), pygerber("repeat_ab")].concat() {
        let text = std::fs::read_to_string(data(&format!("gerber/{name}"))).unwrap();
        let counts = text.split("%SRX").nth(1).unwrap().as_bytes();
        let [columns, rows] = [counts[0] - b'0', counts[2] - b'0'];
        let degrees = if name.contains("rot_30") { 30.0 } else { 0.0 };
        let one = |at: Point| match (name.contains("_ab_"), name.contains("_line_")) {
            (true, _) => track(within(at, [0.0; 2], degrees), &square, 1.0),
            (_, true) => track(at, &square, 1.0),
            _ => disc(at, [3.5, 0.0], 4.0),
        } || rect(at, [0.0, 0.0, 2.0, 2.0], degrees);
        let place = |copy: u8| {
            [
                8.0 * f64::from(copy % columns),
                6.0 * f64::from(copy / columns),
            ]
        };
        assert_draws(&name, 1.0, None, |at| {
            (0..columns * rows).any(|copy| one(within(at, place(copy), 0.0)))
        });
    }
    assert_draws("spec-makerpnp/aperture-block-simple.gbr", 1.0, None, |at| {
        let discs = [
            ([-1.0, -1.0], 1.75),
            ([1.0, -1.0], 1.5),
            ([1.0, 1.0], 1.25),
            ([-1.0, 1.0], 1.0),
        ];
        let at = Point::new(if at.x > 10.0 { at.x - 20.0 } else { at.x }, at.y);
        discs
            .iter()
            .any(|&(centre, diameter)| disc(at, centre, diameter))
    });
    // Only the inner block is flashed here.
    assert_draws(
        "spec-makerpnp/aperture-block-nested.gbr",
        1.0,
        Some([12.1, 12.2, 28.3, 28.4]),
        |at| {
            arc(at, [20.0; 2], 5.0, [-90.0, 0.0], 1.5)
                || arc(at, [20.0; 2], 5.0, [90.0, 180.0], 1.5)
                || track(at, &[[25.0; 2], [15.0; 2]], 1.0)
        },
    );
    assert_draws(
        "spec-tracespace/step-repeats_multi-polarity-over-self.gbr",
        25.4,
        None,
        |at| {
            let from_last = [[0.5, 0.5], [0.5, 0.0], [0.0, 0.5], [0.0, 0.0]];
            let top = from_last.into_iter().find(|&centre| disc(at, centre, 1.0));
            top.is_some_and(|[x, y]| {
                ((at.distance(Point::new(x, y)) * 10.0) as u32).is_multiple_of(2)
            })
        },
    );
}

#[test]
fn a_macros_primitives_turn_about_its_origin_and_cut_only_itself() {
    let turned = |at, degrees| within(at, [0.0; 2], degrees);
    assert_draws("spec-pygerber/macro_codes_code_1.grb", 1.0, None, |at| {
        (disc(at, [0.0; 2], 2.0) && !disc(at, [0.0; 2], 0.5))
            || disc(turned(at, 30.0), [2.0, 0.0], 1.5)
            || disc(turned(at, 45.0), [3.5, 0.0], 1.0)
    });
    assert_draws("spec-pygerber/macro_codes_code_5.grb", 1.0, None, |at| {
        polygon(turned(at, 30.0), [0.0, 1.0], 1.0, 6)
            || polygon(turned(at, 30.0), [1.0, 0.0], 1.0, 3)
    });
    assert_draws("spec-pygerber/macro_codes_code_7_3.grb", 1.0, None, |at| {
        let own = within(turned(at, 45.0), [1.0, 1.0], 0.0);
        let is_ring = disc(own, [0.0; 2], 0.95) && !disc(own, [0.0; 2], 0.75);
        (is_ring && own.x.abs().min(own.y.abs()) > 0.0875) || rect(at, [0.5, 0.0, 1.0, 0.1], 0.0)
    });
    assert_draws(
        "spec-makerpnp/macro-rounded-rectangle.gbr",
        1.0,
        None,
        |at| {
            let degrees = if at.x * at.y < 0.0 { 45.0 } else { 0.0 };
            let own = within(at, [5f64.copysign(at.x), 5f64.copysign(at.y)], degrees);
            (own.x.abs() - 2.5)
                .max(0.0)
                .hypot((own.y.abs() - 2.5).max(0.0))
                < 0.5
        },
    );
    assert_draws(
        "spec-makerpnp/macro-polygons.gbr",
        1.0,
        Some([-12.3, -19.1, 12.2, -16.2]),
        |at| {
            let own = within(at, [11.25, -17.5], 180.0);
            (0..10).any(|index| polygon(own, [2.5 * f64::from(index), 0.0], 1.5, 3 + index))
                || rect(at, [0.0, -20.0, 2f64.sqrt(), 2f64.sqrt()], 0.0)
        },
    );
    assert_draws(
        "spec-tracespace/macros_clear-with-moire.gbr",
        25.4,
        None,
        |at| {
            let is_ring = [0.5, 0.37]
                .iter()
                .any(|&outer| disc(at, [0.0; 2], outer) && !disc(at, [0.0; 2], outer - 0.08));
            let is_cross = [0.0, 90.0]
                .iter()
                .any(|&degrees| rect(at, [0.0, 0.0, 0.55, 0.01], degrees));
            rect(at, [0.0, 0.0, 1.1, 1.1], 0.0) && !is_ring && !is_cross
        },
    );
    assert_draws(
        "spec-tracespace/macros_clear-with-multiple-exposures.gbr",
        25.4,
        None,
        |at| {
            let upright = |sides| rect(at, sides, 0.0);
            let is_body = (upright([0.0, 0.0, 1.0, 0.5]) && !disc(at, [0.0; 2], 0.4))
                || upright([0.0, 0.0, 0.1, 0.75])
                || upright([0.0, 0.35, 0.75, 0.1]);
            let is_hole = [[0.0, 0.35], [-0.35, 0.0], [0.35, 0.0]]
                .iter()
                .any(|&centre| disc(at, centre, 0.1));
            upright([0.0, 0.0, 1.1, 1.1]) && (is_hole || !is_body)
        },
    );
    let dots = Locator::new(&open("spec-makerpnp/macro-centerline.gbr")).unwrap();
    let [x, y] = [-17.5, 7.5];
    assert_eq!(
        [
            dots.locate([x + 0.884, y + 0.884]),
            dots.locate([x, y + 1.25])
        ],
        [Location::Inside, Location::Outside]
    );
    let swallowed = open("spec-pygerber/flashes_00_circle+h_4_tbh.grb");
    assert_warns(swallowed.warnings(), "hole is larger");
    assert_eq!(
        CPU.render(&swallowed.scene(Size::Width(200), None).unwrap())
            .unwrap()
            .area(),
        0.0
    );
}

#[test]
fn arcs_and_routes_are_as_specified() {
    for (name, centres, [along, across], middle) in [
        ("I-to-II", [[0.0, -0.4], [0.0, 0.0]], [0.25, 0.4], 90.0),
        ("II-to-III", [[0.5, 0.0], [0.1, 0.0]], [0.25, 0.5], 180.0),
        ("III-to-IV", [[0.0, 0.6], [0.0, 1.0]], [0.25, 0.6], 270.0),
        ("IV-to-I", [[-0.5, 0.0], [-0.1, 0.0]], [0.25, 0.5], 0.0),
    ] {
        let (radius, half) = (
            f64::hypot(along, across),
            f64::atan2(along, across).to_degrees(),
        );
        assert_draws(
            &format!("spec-tracespace/arc-strokes_single-quadrant-{name}.gbr"),
            25.4,
            None,
            |at| {
                centres
                    .iter()
                    .any(|&centre| arc(at, centre, radius, [middle - half, middle + half], 0.15))
            },
        );
    }
    assert_draws(
        "spec-tracespace/arc-strokes_zero-length.gbr",
        25.4,
        None,
        |at| disc(at, [0.0; 2], 0.25),
    );
    assert_draws("spec-tracespace/drill_linear-route.drl", 25.4, None, |at| {
        track(at, &[[0.0, 0.0], [0.25, 0.25], [0.5, 0.0]], 0.25)
    });
    assert_draws("spec-tracespace/drill_arc-route.drl", 25.4, None, |at| {
        [0.25, 1.0].iter().any(|&x| {
            arc(at, [x, 0.0], 0.25, [90.0, 180.0], 0.25)
                || arc(at, [x, 0.5], 0.25, [-90.0, 0.0], 0.25)
        })
    });
    assert_draws("altium/LimeSDR-QPCIe_1v2-SlotHoles.TXT", 1.0, None, |at| {
        track(at, &[[185.225, 94.95], [185.225, 97.2]], 0.8)
            || track(at, &[[181.1, 100.875], [183.35, 100.875]], 0.8)
            || track(at, &[[178.925, 94.795], [178.925, 97.355]], 1.0)
    });
    assert_draws(
        "xpedition/ContourPlated.ncd",
        1.0,
        Some([112.1, 4.2, 123.3, 14.4]),
        |at| {
            let slots = [
                [[120.759, 8.66], [120.759, 10.46]],
                [[115.059, 6.56], [116.859, 6.56]],
                [[114.809, 12.66], [117.109, 12.66]],
            ];
            slots.iter().any(|slot| track(at, slot, 1.0))
        },
    );
}

#[test]
fn every_tools_holes_land_in_its_boards_pads() {
    for (copper, drill, is_guessed) in [
        ("allegro/TOP.art", "allegro/arena_12-12_v6_L1-L6.drl", true),
        (
            "altium/LimeSDR-QPCIe_1v2.GTL",
            "altium/LimeSDR-QPCIe_1v2-RoundHoles.TXT",
            false,
        ),
        ("diptrace/mainboard_Top.gbr", "diptrace/mainboard.drl", true),
        ("eagle/copper_top.gbr", "eagle/drills.xln", false),
        (
            "easyeda/Gerber_TopLayer.GTL",
            "easyeda/Drill_PTH_Through.DRL",
            false,
        ),
        ("fritzing/combined.gbl", "fritzing/combined.txt", false),
        (
            "kicad/teensy_arena_12-12-F_Cu.gtl",
            "kicad/teensy_arena_12-12-PTH.drl",
            false,
        ),
        (
            "xpedition/EtchLayerTop.gdo",
            "xpedition/ThruHolePlated.ncd",
            false,
        ),
    ] {
        let (holes, bare) = (open(drill), open(drill) - open(copper));
        let codes = Vec::from_iter(bare.findings().iter().map(|finding| finding.code()));
        assert_eq!(
            codes.contains(&"number-format-guessed"),
            is_guessed,
            "{drill}"
        );
        assert!(!codes.contains(&"holes-off-board"), "{drill}");
        // Rows are counted and not areas, since a few mounting holes have no pad.
        let stretches = |shape: &Shape| {
            let mask = CPU
                .render(&shape.scene(Size::Width(4000), holes.bounds()).unwrap())
                .unwrap();
            let runs = (0..mask.height()).flat_map(|y| mask.row(y).runs());
            runs.filter(|run| run.value > 0).count() as f64
        };
        let share = stretches(&bare) / stretches(&holes);
        let moved = open(copper).placed(Affine::translate((0.7, 0.7))).unwrap();
        let when_moved = stretches(&(open(drill) - moved)) / stretches(&holes);
        assert!(
            share < 0.4 && share < 0.6 * when_moved,
            "{drill}: {share}, {when_moved}"
        );
    }
}
