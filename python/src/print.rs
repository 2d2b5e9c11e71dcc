//! Slicing, and reading printer files.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use boolmask::slice::{self, JobOptions};
use numpy::PyReadonlyArray3;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use serde_json::{Map, Value, json};

use crate::errors::{Result, bad_value};
use crate::pixels::{Pixels, Rasterizer};
use crate::printer::Printer;
use crate::spelling::summary_json;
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

/// The keywords of `Job` that are options of the library's job.
#[pyfunction]
pub fn job_option_names() -> Vec<String> {
    let defaults = json!(JobOptions::default());
    let names = defaults.as_object().into_iter().flat_map(Map::keys);
    names.cloned().collect()
}

/// Python's `True` and `False` are numbers too, as in `hollow=False`.
fn bools_as_numbers(value: Value) -> Value {
    match value {
        Value::Bool(is_true) => u8::from(is_true).into(),
        Value::Array(items) => items.into_iter().map(bools_as_numbers).collect(),
        other => other,
    }
}

/// Reads options that are each given as JSON. They are tried one by one, so that an error can name
/// its keyword.
fn job_options(given: BTreeMap<String, String>) -> Result<JobOptions> {
    let defaults = json!(JobOptions::default());
    let mut all = Map::new();
    let mut options = JobOptions::default();
    for (name, text) in given {
        let value: Value = serde_json::from_str(&text)
            .map_err(|_| bad_value(format!("{name} is {text}; its numbers must be finite")))?;
        let is_switch = defaults[&name].is_boolean();
        all.insert(
            name.clone(),
            if is_switch {
                value
            } else {
                bools_as_numbers(value)
            },
        );
        options = serde_json::from_value(Value::Object(all.clone())).map_err(|error| {
            let message = format!("{name} is {text}: {error}");
            match error.to_string().starts_with("invalid type") {
                true => PyTypeError::new_err(message).into(),
                false => bad_value(message),
            }
        })?;
    }
    Ok(options)
}

/// Removes temporary files when Python exits while cancelled work is still ending.
#[pyfunction]
pub fn discard_unfinished_outputs() {
    boolmask::discard_unfinished_outputs(|| ());
}

#[pyclass(frozen, module = "boolmask._native")]
pub struct Job(Arc<slice::Job>);

#[pymethods]
impl Job {
    #[new]
    fn new(
        py: Python<'_>,
        printer: &Printer,
        meshes: [Vec<Py<Mesh>>; 3],
        options: BTreeMap<String, String>,
        report: Option<PathBuf>,
    ) -> Result<Self> {
        let mut options = job_options(options)?;
        // A path need not be Unicode, so it does not travel as JSON.
        options.report = report;
        let [models, subtract, intersect] = py.detach(|| {
            let copy =
                |list: &Vec<Py<Mesh>>| list.iter().map(|mesh| mesh.get().0.clone()).collect();
            meshes.each_ref().map(copy)
        });
        let mut job = slice::Job::with_options(printer.0.clone(), models, options);
        job.subtract = subtract;
        job.intersect = intersect;
        Ok(Self(job.into()))
    }

    /// Returns the summary as JSON.
    fn save(&self, py: Python<'_>, path: PathBuf, rasterizer: &Rasterizer) -> Result<String> {
        let job = self.0.clone();
        let rasterizer = rasterizer.0.clone();
        run(py, move |link| {
            Ok(summary_json(job.save_with_progress(
                path,
                &rasterizer,
                |_, _| link.proceed(),
            )?))
        })
    }

    fn layers(&self, rasterizer: &Rasterizer) -> Result<Layers> {
        let job = self.0.clone();
        let rasterizer = rasterizer.0.clone();
        let work = Work::start(move |link| {
            let summary = job.for_each_layer(&rasterizer, |_, mask| {
                link.send(Step::Layer(Pixels::of_mask(&mask)?))
            })?;
            Ok(Step::Summary(summary_json(summary)))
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
