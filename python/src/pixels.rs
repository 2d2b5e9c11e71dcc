//! Backends, and their masks as arrays.

use std::sync::Arc;

use boolmask::{Mask, Paint};
use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;

use crate::errors::{Result, choose};
use crate::spelling::findings_json;
use crate::work::{Link, run};

#[pyclass(frozen, module = "boolmask._native")]
pub struct Rasterizer(pub Arc<boolmask::Rasterizer>);

#[pymethods]
impl Rasterizer {
    #[new]
    fn new(py: Python<'_>, backend: &str, adapter: Option<String>) -> Result<Self> {
        let backend = choose("backend", backend)?;
        run(py, move |_| {
            Ok(Self(Arc::new(match adapter {
                Some(adapter) => boolmask::Rasterizer::on_adapter(backend, &adapter)?,
                None => boolmask::Rasterizer::new(backend)?,
            })))
        })
    }

    fn findings(&self) -> String {
        findings_json(&self.0.findings())
    }
}

/// An image, which NumPy takes without a copy.
pub struct Pixels {
    bytes: Vec<u8>,
    size: [u32; 2],
}

impl Pixels {
    pub fn of_mask(mask: &Mask) -> Result<Self> {
        Ok(Self {
            bytes: mask.to_vec()?,
            size: [mask.width(), mask.height()],
        })
    }

    /// Renders a scene, with no grey above `max_value`.
    pub fn of_scene(
        scene: &boolmask::Scene,
        rasterizer: &boolmask::Rasterizer,
        max_value: u8,
        link: &Link<Self>,
    ) -> Result<Self> {
        let paint = Paint::new(scene)
            .with_max_value(max_value)
            .with_cancellation(|| link.proceed());
        Ok(Self {
            bytes: paint.to_vec(rasterizer)?,
            size: scene.size(),
        })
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
