//! From geometry to masks. It knows no file and no printer.

pub(crate) mod drawing;
pub(crate) mod geometry;
pub(crate) mod mask;
pub(crate) mod raster;
pub(crate) mod scene;
