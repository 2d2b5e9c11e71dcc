//! Converts a printer file to another format or another printer.

mod conversion;
mod layer_settings;
mod layers;
mod plate_mapping;
mod source_file;
mod warnings;

pub use conversion::Conversion;
