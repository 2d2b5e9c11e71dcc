//! Hao et al.'s experiment: every form of the test, on each point of a grid over a random polygon.
//!
//! `cargo bench --bench point_tests` prints a Markdown table of nanoseconds for a query.

use std::f64::consts::TAU;
use std::time::Instant;

use boolmask::locate::algorithms::Polygon;
use boolmask::locate::{Location, Locator};
use boolmask::{FillRule, Path, Shape};

const VERTICES: [u32; 13] = [
    522, 569, 1020, 1505, 2023, 2529, 3019, 3515, 4000, 4499, 5003, 5570, 6021,
];
const FILL: FillRule = FillRule::EvenOdd;

type Form<'a> = (&'a str, &'a dyn Fn([i32; 2]) -> bool);

fn main() -> boolmask::Result<()> {
    let mut rng = fastrand::Rng::with_seed(1);
    // Every twelfth pixel each way of the paper's 1024 x 768.
    let points: Vec<[i32; 2]> = (0..768)
        .step_by(12)
        .flat_map(|y| (0..1024).step_by(12).map(move |x| [x, y]))
        .collect();
    for vertices in VERTICES {
        let vertex = |index: u32| {
            let ((sin, cos), radius) = (
                (TAU * f64::from(index) / f64::from(vertices)).sin_cos(),
                0.5 + 0.5 * rng.f64(),
            );
            [
                (512.0 + 512.0 * radius * cos) as i32,
                (384.0 + 384.0 * radius * sin) as i32,
            ]
        };
        let ring: Vec<[i32; 2]> = (0..vertices).map(vertex).collect();
        let polygon = Polygon::new([&ring])?;
        let locator = Locator::new(&Shape::new(
            Path::new().ring(ring.iter().map(|point| point.map(f64::from))),
            FILL,
        ))?;
        let forms: [Form<'_>; 8] = [
            ("Hao", &|point| polygon.hao(point) == Location::Inside),
            ("Habr", &|point| polygon.habr(point) == Location::Inside),
            ("crossing number", &|point| {
                polygon.crossing_number(point) % 2 == 1
            }),
            ("winding number", &|point| {
                polygon.winding_number(point) % 2 != 0
            }),
            ("angle sum", &|point| {
                polygon.angle_sum(point, FILL) == Location::Inside
            }),
            ("half crossings", &|point| {
                polygon.half_crossings(point, FILL) == Location::Inside
            }),
            ("vectorised", &|point| {
                polygon.vectorised(point, FILL) == Location::Inside
            }),
            ("`Locator`", &|point| {
                locator.locate(point.map(f64::from)) == Location::Inside
            }),
        ];
        if vertices == VERTICES[0] {
            println!(
                "| vertices | {} |\n|{}",
                forms.map(|form| form.0).join(" | "),
                "--:|".repeat(forms.len() + 1)
            );
        }
        let expected: Vec<Location> = points.iter().map(|&point| polygon.hao(point)).collect();
        println!(
            "| {vertices} | {} |",
            forms
                .map(|form| format!("{:.0}", median_ns(form, &points, &expected)))
                .join(" | ")
        );
    }
    Ok(())
}

fn median_ns((name, is_inside): Form<'_>, points: &[[i32; 2]], expected: &[Location]) -> f64 {
    let mut times = [0; 3].map(|_| {
        let started = Instant::now();
        let answers: Vec<bool> = points.iter().copied().map(is_inside).collect();
        let time = started.elapsed();
        let agrees = |(&inside, &location): (&bool, &Location)| {
            location == Location::Boundary || inside == (location == Location::Inside)
        };
        assert!(answers.iter().zip(expected).all(agrees), "{name} is wrong");
        time
    });
    times.sort_unstable();
    times[1].as_secs_f64() * 1e9 / points.len() as f64
}
