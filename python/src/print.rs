//! Slicing, and reading printer files.

use std::path::PathBuf;
use std::sync::Arc;

use boolmask::slice::{self, Drain, Summary};
use numpy::PyReadonlyArray3;
use pyo3::prelude::*;
use serde_json::json;

use crate::errors::{Result, with_keywords};
use crate::pixels::{Pixels, Rasterizer};
use crate::printer::Printer;
use crate::work::{Work, run};

#[pyclass(frozen, module = "boolmask._native")]
pub struct Mesh(slice::Mesh);

#[pymethods]
impl Mesh {
    #[new]
    fn new(py: Python<'_>, triangles: PyReadonlyArray3<'_, f64>) -> Result<Self> {
        let corners = triangles.as_slice().map_err(PyErr::from)?.as_chunks().0;
        let triangles: Vec<[[f64; 3]; 3]> = py.detach(|| corners.as_chunks().0.to_vec());
        run(py, move |_| Ok(Self(slice::Mesh::new(triangles)?)))
    }

    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf, plate: Option<u32>) -> Result<Self> {
        run(py, move |_| {
            let mesh = slice::Mesh::open(path)?;
            Ok(Self(
                plate.into_iter().try_fold(mesh, slice::Mesh::on_plate)?,
            ))
        })
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Options {
    models: Vec<Py<Mesh>>,
    subtract: Vec<Py<Mesh>>,
    intersect: Vec<Py<Mesh>>,
    rotate: [f64; 3],
    translate: [f64; 3],
    keep_position: bool,
    arrange: bool,
    copies: u32,
    spacing: Option<f64>,
    hollow: Option<f64>,
    /// With `None` for `auto`.
    drains: Vec<Option<[f64; 3]>>,
    drain_diameter: Option<f64>,
    layers: Option<[u32; 2]>,
    strict: bool,
    report: Option<PathBuf>,
}

/// For when Python exits while cancelled work is still ending.
#[pyfunction]
pub fn discard_unfinished_outputs() {
    boolmask::discard_unfinished_outputs(|| ());
}

fn describe(summary: &Summary) -> String {
    with_keywords(&json!(summary).to_string())
}

#[pyclass(frozen, module = "boolmask._native")]
pub struct Job(Arc<slice::Job>);

#[pymethods]
impl Job {
    #[new]
    fn new(py: Python<'_>, printer: &Printer, options: Options) -> Self {
        let meshes = |list: &[Py<Mesh>]| {
            py.detach(|| list.iter().map(|mesh| mesh.get().0.clone()).collect())
        };
        let mut job = slice::Job::new(printer.0.clone(), meshes(&options.models));
        (job.subtract, job.intersect) = (meshes(&options.subtract), meshes(&options.intersect));
        (job.rotate, job.translate) = (options.rotate, options.translate);
        (job.keep_position, job.arrange) = (options.keep_position, options.arrange);
        (job.copies, job.hollow) = (options.copies, options.hollow);
        job.spacing = options.spacing.unwrap_or(job.spacing);
        job.drains = options
            .drains
            .iter()
            .map(|place| place.map_or(Drain::Auto, Drain::At))
            .collect();
        job.drain_diameter = options.drain_diameter.unwrap_or(job.drain_diameter);
        job.layers = options.layers.map(|[start, end]| start..end);
        (job.strict, job.report) = (options.strict, options.report);
        Self(job.into())
    }

    /// Returns the summary as JSON.
    fn save(&self, py: Python<'_>, path: PathBuf, rasterizer: &Rasterizer) -> Result<String> {
        let (job, rasterizer) = (self.0.clone(), rasterizer.0.clone());
        run(py, move |link| {
            Ok(describe(&job.save_with_progress(
                path,
                &rasterizer,
                |_, _| link.proceed(),
            )?))
        })
    }

    fn layers(&self, rasterizer: &Rasterizer) -> Result<Layers> {
        let (job, rasterizer) = (self.0.clone(), rasterizer.0.clone());
        let work = Work::start(move |link| {
            let summary = job.for_each_layer(&rasterizer, |_, mask| {
                link.send(Step::Layer(Pixels::of_mask(&mask)?))
            })?;
            Ok(Step::Summary(describe(&summary)))
        });
        work.map(Layers)
    }
}

#[derive(IntoPyObject)]
enum Step {
    Layer(Pixels),
    Summary(String),
}

#[pyclass(frozen, module = "boolmask._native")]
pub struct Layers(Work<Step>);

#[pymethods]
impl Layers {
    /// A layer, or after the last the summary as JSON.
    fn next(&self, py: Python<'_>) -> Result<Step> {
        self.0.next(py)
    }
}

#[pyclass(frozen, module = "boolmask._native")]
pub struct PrintFile(Arc<slice::PrintFile>);

#[pymethods]
impl PrintFile {
    #[new]
    fn new(py: Python<'_>, path: PathBuf) -> Result<Self> {
        run(py, move |_| Ok(Self(slice::PrintFile::open(path)?.into())))
    }

    fn info(&self) -> String {
        json!(self.0.info()).to_string()
    }

    fn layer(&self, py: Python<'_>, index: u32) -> Result<Pixels> {
        let file = self.0.clone();
        run(py, move |_| Pixels::of_mask(&file.layer(index)?))
    }
}
