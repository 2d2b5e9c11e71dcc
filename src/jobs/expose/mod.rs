//! Exposes a flat shape on a printer's screen, at its true size.

mod exposure;
mod layer;

pub use exposure::{Exposure, Side};
