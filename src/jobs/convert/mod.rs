//! From one printer file to another.

mod conversion;
mod layer_settings;
mod layers;
mod plate_mapping;
mod source_file;
mod warnings;

pub use conversion::Conversion;
