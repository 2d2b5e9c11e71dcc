//! Deciding who renders which batch.

pub(super) mod auto;
pub(super) mod bands;
pub(super) mod brush;
pub(super) mod crew;
pub(super) mod layers;
pub(super) mod queue;
pub(super) mod share;
pub(super) mod team;
