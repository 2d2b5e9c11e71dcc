//! The pixels that rasterio's `geometry_mask` gives, down to its ties and its way with lines.

use boolmask::{FillRule, Geometry, Path, Shape, Size};
use pyo3::prelude::*;

use crate::batch::{Batch, Ring, geometries_of};
use crate::errors::{Result, bad_value};
use crate::pixels::{Pixels, Rasterizer};
use crate::work::run;

type Point = [f64; 2];

/// In pixels. A line that is this near a border between pixels all along would touch neither.
const ON_BORDER: f64 = 1e-6;
/// In pixels. The ends of a line are brought within this, so that its arithmetic cannot overflow.
const FARTHEST: f64 = 1e15;

struct Grid {
    size: [u32; 2],
    /// For the column and the row: the value at the origin, and the change along x and along y.
    inverse: [[f64; 3]; 2],
}

fn rectangle([left, top]: Point, [right, bottom]: Point) -> Geometry {
    let ring = [[left, top], [right, top], [right, bottom], [left, bottom]];
    Geometry::polygon(Path::new().ring(ring), FillRule::EvenOdd)
}

fn sides(ring: &Ring) -> impl Iterator<Item = (Point, Point)> {
    ring.iter()
        .copied()
        .zip(ring.iter().copied().cycle().skip(1))
}

fn is_clockwise(ring: &Ring) -> bool {
    let trapezoids = sides(ring).map(|(a, b)| (b[0] - a[0]) * (a[1] + b[1] - 2.0 * ring[0][1]));
    trapezoids.sum::<f64>() > 0.0
}

impl Grid {
    /// The order of these operations decides ties, so it is GDAL's.
    fn new(size: [u32; 2], [a, b, c, d, e, f]: [f64; 6]) -> Result<Self> {
        let scale = 1.0 / (a * e - b * d);
        let inverse = if b == 0.0 && d == 0.0 {
            [[-c / a, 1.0 / a, 0.0], [-f / e, 0.0, 1.0 / e]]
        } else {
            [[b * f - c * e, e, -b], [c * d - a * f, -d, a]].map(|row| row.map(|term| term * scale))
        };
        if !inverse.as_flattened().iter().all(|term| term.is_finite()) {
            return Err(bad_value("the transform has no inverse"));
        }
        Ok(Self { size, inverse })
    }

    fn place(&self, [x, y]: Point) -> Point {
        self.inverse
            .map(|[origin, along_x, along_y]| origin + x * along_x + y * along_y)
    }

    fn add_polygon(&self, rings: &[&Ring], geometries: &mut Vec<Geometry>) {
        let add = |path: Path, ring: &&Ring| path.ring(ring.iter().map(|&point| self.place(point)));
        geometries.push(Geometry::polygon(
            rings.iter().fold(Path::new(), add),
            FillRule::EvenOdd,
        ));
    }

    /// A level side through the centres of a row takes them if it runs left, with its ring
    /// clockwise.
    fn add_level_sides(&self, ring: &Ring, geometries: &mut Vec<Geometry>) {
        let mut from = ring
            .last()
            .map(|&last| self.place(last))
            .unwrap_or_default();
        let mut turn = None;
        for to in ring.iter().map(|&point| self.place(point)) {
            let [x, y] = std::mem::replace(&mut from, to);
            if y == to[1]
                && x != to[0]
                && y - y.floor() == 0.5
                && (x > to[0]) == *turn.get_or_insert_with(|| is_clockwise(ring))
            {
                let [first, end] = [x.min(to[0]), x.max(to[0])].map(|x| (x + 0.5).floor());
                geometries.push(rectangle([first, y - 0.5], [end, y + 0.5]));
            }
        }
    }

    /// Bresenham's line between the pixels of two points. A tie stays on the side of `to`.
    fn add_thin_line(&self, from: Point, to: Point, geometries: &mut Vec<Geometry>) {
        let [start, end] = [to, from]
            .map(|point| point.map(|along| along.clamp(-FARTHEST, FARTHEST).floor() as i64));
        let lengths = [0, 1].map(|axis| i128::from((end[axis] - start[axis]).abs()));
        let major = usize::from(lengths[1] > lengths[0]);
        let minor = 1 - major;
        let steps = lengths[major].max(1);
        let across = |along: i64| {
            let taken = i128::from((along - start[major]).abs());
            let shift = ((2 * taken * lengths[minor] + steps - 1) / (2 * steps)) as i64;
            start[minor] + shift * (end[minor] - start[minor]).signum()
        };
        let lowest = start[major].min(end[major]).max(0);
        let mut first = lowest;
        let last = start[major].max(end[major]).min(self.size[major].into());
        for along in lowest..=last {
            if along == last || across(along) != across(along + 1) {
                let corner = |along: i64| {
                    let mut pixel = [along; 2];
                    pixel[minor] = across(along);
                    pixel.map(|index| index as f64)
                };
                geometries.push(rectangle(
                    corner(first),
                    corner(along).map(|index| index + 1.0),
                ));
                first = along + 1;
            }
        }
    }

    fn add_line(&self, line: &Ring, all_touched: bool, geometries: &mut Vec<Geometry>) {
        let points: Vec<Point> = line.iter().map(|&point| self.place(point)).collect();
        let is_finite = points.as_flattened().iter().all(|along| along.is_finite());
        match points[..] {
            [point] if is_finite => self.add_thin_line(point, point, geometries),
            _ if is_finite && !all_touched => {
                points
                    .windows(2)
                    .for_each(|ends| self.add_thin_line(ends[0], ends[1], geometries));
            }
            _ => {
                if points.len() < 2 || !is_finite {
                    // The shape refuses what is not finite.
                    return geometries.push(Geometry::line(points));
                }
                let mut unmoved = vec![points[0]];
                for ends in points.windows(2) {
                    if let Some(moved) = off_border([ends[0], ends[1]]) {
                        geometries.push(moved);
                        let before = std::mem::take(&mut unmoved);
                        geometries.extend((before.len() > 1).then(|| Geometry::line(before)));
                    }
                    unmoved.push(ends[1]);
                }
                geometries.extend((unmoved.len() > 1).then(|| Geometry::line(unmoved)));
            }
        }
    }
}

/// If a side lies along a border between pixels, the same side through the middle of the pixels
/// that it is in. A side right on the border is in those after it.
fn off_border(mut ends: [Point; 2]) -> Option<Geometry> {
    let mut is_moved = false;
    for axis in 0..2 {
        let border = ends[0][axis].round();
        if ends
            .iter()
            .all(|end| (end[axis] - border).abs() < ON_BORDER)
        {
            let middle = ends[0][axis].max(ends[1][axis]).floor() + 0.5;
            ends.iter_mut().for_each(|end| end[axis] = middle);
            is_moved = true;
        }
    }
    is_moved.then(|| Geometry::line(ends))
}

/// Gives 1 for the pixels that are burnt and 0 for the rest, or the other way round if `clears`.
#[pyfunction]
pub fn burn(
    py: Python<'_>,
    batches: Vec<Batch<'_>>,
    size: [u32; 2],
    transform: [f64; 6],
    all_touched: bool,
    clears: bool,
    rasterizer: &Rasterizer,
) -> Result<Pixels> {
    let grid = Grid::new(size, transform)?;
    let rasterizer = rasterizer.0.clone();
    let geometries = geometries_of(py, &batches, |is_polygon, rings, geometries| {
        if is_polygon {
            grid.add_polygon(rings, geometries);
        }
        for ring in rings {
            match (is_polygon, all_touched) {
                (true, true) => {}
                (true, false) => grid.add_level_sides(ring, geometries),
                (false, _) => grid.add_line(ring, all_touched, geometries),
            }
        }
    })?;
    run(py, move |link| {
        let shape = Shape::from_geometries(geometries.into_iter().flatten())?.with_y_down(true);
        let shape = if clears { !shape } else { shape };
        let [width, height] = size;
        let scene = shape.scene(
            Size::Exact(width, height),
            Some([0.0, 0.0, width.into(), height.into()]),
        )?;
        let scene = match all_touched {
            true => scene.with_all_touched(),
            false => scene.with_gdal_centres(),
        };
        let pixels = Pixels::of_scene(&scene, &rasterizer, 1, link);
        // Nothing need wait while many paths are freed.
        rayon::spawn(move || drop((shape, scene)));
        pixels
    })
}
