//! The native half of the Python package. `source/boolmask/_native.pyi` says what it offers.

mod batch;
mod burn;
mod errors;
mod pixels;
mod print;
mod printer;
mod shape;
mod spelling;
mod work;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        burn::burn,
        pixels::Rasterizer,
        print::{Job, Layers, Mesh, PrintFile, discard_unfinished_outputs, job_option_names},
        printer::Printer,
        shape::{Locator, Scene, Shape},
    };
}
