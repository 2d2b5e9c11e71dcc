//! From one printer file to another.

mod conversion;
mod frame;
mod layers;
mod notes;
mod recorded;
mod records;

pub use conversion::Conversion;
