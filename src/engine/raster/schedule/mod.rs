//! Deciding who renders which batch.

pub(super) mod auto_gpu;
pub(super) mod bands;
pub(super) mod executor;
pub(super) mod gpu_quota;
pub(super) mod layers;
pub(super) mod queue;
pub(super) mod region_renderer;
pub(super) mod unit_renderer;
