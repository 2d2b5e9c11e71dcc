//! Shapes, their scenes and their locators.

use std::path::PathBuf;

use boolmask::locate::Location;
use boolmask::{FillRule, Geometry, Path, ShapeOptions, Size};
use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::batch::{Batch, geometries_of};
use crate::errors::{Result, bad_value, choose};
use crate::pixels::{Pixels, Rasterizer};
use crate::spelling::findings_json;
use crate::work::{new_pool, run};

/// The number of points that are located between two checks for Ctrl-C.
const POINTS_PER_STEP: usize = 1 << 18;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct ReadOptions {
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
        let geometries = geometries_of(py, &batches, |is_polygon, rings, geometries| {
            let points = rings.iter().map(|ring| ring.iter().copied());
            geometries.push(if is_polygon {
                Geometry::polygon(points.fold(Path::new(), Path::ring), FillRule::EvenOdd)
            } else {
                Geometry::line(points.flatten())
            });
        })?;
        let unite = || boolmask::Shape::from_geometries(geometries.into_iter().flatten());
        let shape = py.detach(unite)?;
        Ok(Self(match system {
            Some(wkt) => shape.with_coordinate_system(&wkt),
            None => shape,
        }))
    }

    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf, reading: ReadOptions) -> Result<Self> {
        run(py, move |_| {
            let mut options = ShapeOptions::default();
            options.ink = choose("ink", &reading.ink)?;
            options.align = reading
                .align
                .map(|word| choose("align", &word))
                .transpose()?;
            options.drill_format = reading
                .drill_format
                .map(|text| text.parse())
                .transpose()?
                .unwrap_or_default();
            options.cell = reading.cell;
            options.svg_dpi = reading.svg_dpi;
            options.lines_and_points = true;
            let shape = match reading.layer {
                Some(layer) => {
                    boolmask::Shape::open_layers(path, &[layer.parse()?], &options)?.remove(0)
                }
                None => boolmask::Shape::open_with(path, &options)?,
            };
            Ok(Self(match reading.fill_rule {
                Some(word) => shape.with_fill_rule(choose("fill_rule", &word)?),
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
        findings_json(self.0.findings())
    }

    fn scene(&self, view: View) -> Result<Scene> {
        let scene = self
            .0
            .scene_with_offset(view.size()?, view.bounds, view.offset)?
            .with_aa(view.aa)?;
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

    /// With no choice of `topology`, that is checked where it is cheap.
    fn findings(&self, py: Python<'_>, topology: Option<bool>) -> Result<String> {
        let scene = self.0.clone();
        run(py, move |_| {
            let mut findings = scene.findings().to_vec();
            if topology.unwrap_or_else(|| scene.is_topology_check_cheap()) {
                findings.extend(scene.check_topology()?);
            }
            findings.extend(scene.check_bounds());
            Ok(findings_json(&findings))
        })
    }

    fn render(&self, py: Python<'_>, rasterizer: &Rasterizer) -> Result<Pixels> {
        let scene = self.0.clone();
        let rasterizer = rasterizer.0.clone();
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
        let points = points.as_slice()?.as_chunks().0;
        let pool = new_pool()?;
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
