//! Reading and writing the files that resin printers take.
//!
//! [`PrintFile`] reads any of them and `PrintOutput` writes any, through the formats in `table`.

mod abandonable_file;
mod anycubic;
mod archive;
mod bytes;
mod census_zip;
mod chitu;
mod contents;
mod creality;
mod ctb;
mod deferred_head;
mod details;
mod file;
mod format;
mod goo;
mod header;
mod kept_settings;
mod layer_names;
mod layers;
mod nanodlp;
mod output;
mod runs;
mod sl1;
mod sl1_notes;
mod table;

pub use contents::PrintInfo;
pub(crate) use details::PrintDetails;
pub use file::PrintFile;
pub(crate) use format::StoredLayer;
pub(crate) use header::{PrintHeader, PrintTotals};
pub(crate) use kept_settings::KeptSettings;
pub(crate) use output::PrintOutput;
#[cfg(feature = "cli")]
pub(crate) use table::writable;
