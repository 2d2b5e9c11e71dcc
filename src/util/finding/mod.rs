//! What a user should be told of an input or a job, as values.

mod code;
mod digest;
mod fault;
mod layer_set;
mod value;

pub(crate) use code::Code;
pub use fault::{Fault, Mended};
pub(crate) use layer_set::LayerSet;
pub use value::{Finding, Place};
pub(crate) use value::{FindingList, warnings_of};
