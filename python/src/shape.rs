//! Shapes, their scenes and their locators.

use std::path::PathBuf;

use boolmask::binding_support::{self, Piece};
use boolmask::locate::Location;
use boolmask::{Align, FillRule, Ink, Path, ShapeOptions, Size};
use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::batch::{Batch, pieces_of};
use crate::errors::{Result, bad_value, choose, to_json};
use crate::pixels::{Pixels, Rasterizer};
use crate::work::{new_pool, run};

const INKS: &[(&str, Ink)] = &[
    ("all", Ink::All),
    ("dark", Ink::Dark),
    ("fills", Ink::Fills),
];
const ALIGNMENTS: &[(&str, Align)] = &[("page", Align::Page), ("origin", Align::Origin)];
const FILL_RULES: &[(&str, FillRule)] = &[
    ("even-odd", FillRule::EvenOdd),
    ("nonzero", FillRule::NonZero),
];
/// Signals are looked for after each so many points.
const POINTS_PER_STEP: usize = 1 << 18;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Reading {
    layer: Option<String>,
    cell: Option<String>,
    ink: String,
    svg_dpi: Option<f64>,
    align: Option<String>,
    fill_rule: Option<String>,
    drill_format: Option<String>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct View {
    size: Option<[u32; 2]>,
    width: Option<u32>,
    pixel_size: Option<f64>,
    dpi: Option<f64>,
    bounds: Option<[f64; 4]>,
    aa: u32,
    all_touched: bool,
    offset: f64,
}

impl View {
    fn size(&self) -> Result<Size> {
        let exact = self.size.map(|[width, height]| Size::Exact(width, height));
        let given = [
            exact,
            self.width.map(Size::Width),
            self.pixel_size.map(Size::Pixel),
            self.dpi.map(Size::Dpi),
        ];
        match Vec::from_iter(given.into_iter().flatten())[..] {
            [size] => Ok(size),
            _ => Err(bad_value(
                "give one of `size`, `width`, `pixel_size` and `dpi`",
            )),
        }
    }
}

#[pyclass(frozen, module = "boolmask._native")]
pub struct Shape(boolmask::Shape);

#[pymethods]
impl Shape {
    #[new]
    fn new(py: Python<'_>, batches: Vec<Batch<'_>>, system: Option<String>) -> Result<Self> {
        let pieces = pieces_of(py, &batches, |is_polygon, rings, pieces| {
            let path = rings
                .iter()
                .fold(Path::new(), |path, ring| path.ring(ring.iter().copied()));
            pieces.push(if is_polygon {
                Piece::polygon(path)
            } else {
                Piece::line(path)
            });
        })?;
        let unite = || binding_support::union(pieces.into_iter().flatten(), system.as_deref());
        Ok(Self(py.detach(unite)?))
    }

    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf, reading: Reading) -> Result<Self> {
        run(py, move |_| {
            let mut options = ShapeOptions::default();
            options.ink = choose("ink", &reading.ink, INKS)?;
            options.align = reading
                .align
                .map(|word| choose("align", &word, ALIGNMENTS))
                .transpose()?;
            options.drill_format = reading
                .drill_format
                .map(|text| text.parse())
                .transpose()?
                .unwrap_or_default();
            (options.cell, options.svg_dpi, options.lines_and_points) =
                (reading.cell, reading.svg_dpi, true);
            let shape = match reading.layer {
                Some(layer) => {
                    boolmask::Shape::open_layers(path, &[layer.parse()?], &options)?.remove(0)
                }
                None => boolmask::Shape::open_with(path, &options)?,
            };
            Ok(Self(match reading.fill_rule {
                Some(word) => shape.with_fill_rule(choose("fill_rule", &word, FILL_RULES)?),
                None => shape,
            }))
        })
    }

    /// `postfix` has a `.` for each of the shapes in turn, and Python's operators.
    #[staticmethod]
    fn combine(py: Python<'_>, postfix: String, shapes: Vec<Py<Self>>) -> Result<Self> {
        let mut shapes =
            Vec::from_iter(shapes.iter().map(|shape| shape.get().0.clone())).into_iter();
        run(py, move |_| {
            let mut stack = Vec::new();
            let evaluate = |symbol: char| {
                let last = if symbol == '.' {
                    shapes.next()?
                } else {
                    stack.pop()?
                };
                let value = match symbol {
                    '.' => last,
                    '~' => !last,
                    '|' => stack.pop()? | last,
                    '&' => stack.pop()? & last,
                    '-' => stack.pop()? - last,
                    _ => stack.pop()? ^ last,
                };
                stack.push(value);
                Some(())
            };
            let shape = postfix
                .chars()
                .try_for_each(evaluate)
                .and_then(|()| stack.pop());
            shape
                .map(Self)
                .ok_or_else(|| bad_value("an operator lacks its operands"))
        })
    }

    fn bounds(&self) -> Option<[f64; 4]> {
        self.0.bounds()
    }

    fn findings(&self) -> String {
        to_json(self.0.findings())
    }

    fn scene(&self, view: View) -> Result<Scene> {
        let bounds = view
            .bounds
            .or_else(|| binding_support::bounds_with_margin(&self.0, view.offset));
        let scene = self
            .0
            .scene(view.size()?, bounds)?
            .with_aa(view.aa)?
            .with_offset(view.offset)?;
        Ok(Scene(if view.all_touched {
            scene.with_all_touched()
        } else {
            scene
        }))
    }

    fn locator(&self, py: Python<'_>) -> Result<Locator> {
        let shape = self.0.clone();
        run(py, move |_| {
            Ok(Locator(boolmask::locate::Locator::new(&shape)?))
        })
    }
}

#[pyclass(frozen, module = "boolmask._native")]
pub struct Scene(boolmask::Scene);

#[pymethods]
impl Scene {
    fn size(&self) -> [u32; 2] {
        self.0.size()
    }

    fn window(&self, window: [u32; 4]) -> Result<Self> {
        Ok(Self(self.0.clone().with_window(window)?))
    }

    fn findings(&self, py: Python<'_>) -> Result<String> {
        let scene = self.0.clone();
        run(py, move |_| Ok(to_json(scene.findings())))
    }

    fn render(&self, py: Python<'_>, rasterizer: &Rasterizer) -> Result<Pixels> {
        let (scene, rasterizer) = (self.0.clone(), rasterizer.0.clone());
        run(py, move |link| {
            Pixels::of_scene(&scene, &rasterizer, u8::MAX, link)
        })
    }
}

#[pyclass(frozen, module = "boolmask._native")]
pub struct Locator(boolmask::locate::Locator);

#[pymethods]
impl Locator {
    /// The values are those of `boolmask.Location`.
    fn locate<'py>(
        &self,
        py: Python<'py>,
        points: PyReadonlyArray2<'py, f64>,
    ) -> PyResult<Bound<'py, PyArray1<u8>>> {
        let (points, pool) = (points.as_slice()?.as_chunks().0, new_pool()?);
        let mut values = Vec::with_capacity(points.len());
        for step in points.chunks(POINTS_PER_STEP) {
            let locations = py.detach(|| pool.install(|| self.0.locate_all(step)));
            values.extend(locations.into_iter().map(|location| match location {
                Location::Outside => 0,
                Location::Inside => 1,
                Location::Boundary => 2,
            }));
            py.check_signals()?;
        }
        Ok(PyArray1::from_vec(py, values))
    }
}
