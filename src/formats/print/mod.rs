//! Printer files.

mod anycubic;
mod bytes;
mod contents;
mod ctb;
mod file;
mod format;
mod goo;
mod head_last;
mod header;
mod layers;
mod runs;
mod sl1;
mod table;

pub use contents::PrintInfo;
pub use file::PrintFile;
pub(crate) use format::Stored;
pub(crate) use header::{Header, Totals};
pub(crate) use table::{Output, writable};
