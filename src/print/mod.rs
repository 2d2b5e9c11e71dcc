//! From layers to a print: offsets and greys, the survey, the summary, the report and the file.
//!
//! The layers come from a [`LayerSource`], and nothing here knows what they are made from.

mod tally;

pub(crate) use tally::{Measured, Tally};
