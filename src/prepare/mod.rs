//! What is done to a print before its layers are final.
//!
//! - [`hollow`] hollows the models, and plans and bores their drain holes.
//! - [`packing`] arranges the models side by side on the plate.

pub(crate) mod hollow;
pub(crate) mod packing;
