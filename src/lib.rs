mod error;
mod geometry;
pub mod limits;
mod mask;
mod pipeline;
mod raster;
mod scene;
mod sets;
mod shape;

pub use error::{Error, ErrorKind, Result};
pub use geometry::{Curve, FillRule, Path};
pub use mask::{Cavity, Island, Mask, Row, Run, Survey, Tone};
pub use raster::{Adapter, Backend, Rasterizer};
pub use scene::{Boundary, Expr, Operand, Scene};
pub use shape::{Shape, Size};
