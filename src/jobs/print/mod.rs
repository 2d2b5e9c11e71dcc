//! From layers to a print: offsets and greys, the survey, the summary, the report and the file.
//!
//! The layers come from a [`LayerSource`], and nothing here knows what they are made from.
//! [`PrintPipeline`] takes them through every step, so start there.

mod close_up;
mod faults;
mod layer_picture;
mod options;
mod packed_layers;
mod pipeline;
mod post_process;
mod report;
mod source;
mod statistics;
mod summary;
mod verdict;

pub(crate) use faults::DrainAdvice;
pub(crate) use layer_picture::picture_from_layers;
pub(crate) use options::{Destination, PrintOptions};
pub(crate) use pipeline::PrintPipeline;
pub(crate) use report::Report;
pub(crate) use source::{LayerRequirements, LayerSource, RawLayer, SourceInfo};
pub(crate) use statistics::{LayerChecks, PrintStatistics};
pub use summary::Summary;
