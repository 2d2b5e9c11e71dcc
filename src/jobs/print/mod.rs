//! From layers to a print: offsets and greys, the survey, the summary, the report and the file.
//!
//! The layers come from a [`LayerSource`], and nothing here knows what they are made from.

mod close_up;
mod film;
mod finish;
mod order;
mod press;
mod report;
mod sketch;
mod source;
mod summary;
mod tally;

pub(crate) use order::{Destination, Order};
pub(crate) use press::Press;
pub(crate) use report::Report;
pub(crate) use sketch::sketch;
pub(crate) use source::{Demands, LayerSource, RawLayer, Subject};
pub use summary::Summary;
pub(crate) use tally::{Scrutiny, Tally};
