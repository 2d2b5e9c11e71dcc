//! What is done to a print before its layers are final.

pub(crate) mod hollow;
pub(crate) mod packing;
