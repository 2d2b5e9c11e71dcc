//! Backends, and their masks as arrays.

use std::sync::Arc;

use boolmask::{Backend, Mask, binding_support};
use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

use crate::errors::{Result, choose, to_json};
use crate::work::{Link, run};

const BACKENDS: &[(&str, Backend)] = &[
    ("auto", Backend::Auto),
    ("cpu", Backend::Cpu),
    ("gpu", Backend::Gpu),
    ("gpu-direct", Backend::GpuDirect),
    ("reference", Backend::Reference),
];

#[pyclass(frozen, module = "boolmask._native")]
pub struct Rasterizer(pub Arc<boolmask::Rasterizer>);

#[pymethods]
impl Rasterizer {
    #[new]
    fn new(py: Python<'_>, backend: &str, adapter: Option<String>) -> Result<Self> {
        let backend = choose("backend", backend, BACKENDS)?;
        run(py, move |_| {
            Ok(Self(Arc::new(match adapter {
                Some(adapter) => boolmask::Rasterizer::on_adapter(backend, &adapter)?,
                None => boolmask::Rasterizer::new(backend)?,
            })))
        })
    }

    fn findings(&self) -> String {
        to_json(&self.0.findings())
    }
}

/// An image, which NumPy takes without a copy.
pub struct Pixels {
    bytes: Vec<u8>,
    size: [u32; 2],
}

impl Pixels {
    fn clear(size @ [width, height]: [u32; 2]) -> Result<Self> {
        let bytes = binding_support::clear_pixels(size).ok_or_else(|| {
            PyMemoryError::new_err(format!(
                "there is no room for {width}x{height} pixels; `to_dask` makes them in chunks"
            ))
        })?;
        Ok(Self { bytes, size })
    }

    pub fn of_mask(mask: &Mask) -> Result<Self> {
        let mut pixels = Self::clear([mask.width(), mask.height()])?;
        mask.paint(&mut pixels.bytes);
        Ok(pixels)
    }

    /// No grey is above `brightest`.
    pub fn of_scene(
        scene: &boolmask::Scene,
        rasterizer: &boolmask::Rasterizer,
        brightest: u8,
        link: &Link<Self>,
    ) -> Result<Self> {
        let mut pixels = Self::clear(scene.size())?;
        binding_support::paint(scene, rasterizer, brightest, &mut pixels.bytes, || {
            link.proceed()
        })?;
        Ok(pixels)
    }
}

impl<'py> IntoPyObject<'py> for Pixels {
    type Target = PyArray2<u8>;
    type Output = Bound<'py, Self::Target>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        PyArray1::from_vec(py, self.bytes).reshape([self.size[1] as usize, self.size[0] as usize])
    }
}
