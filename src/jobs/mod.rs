//! The jobs that a user runs.

pub mod bench;
pub(crate) mod choice;
pub(crate) mod convert;
pub(crate) mod export;
pub(crate) mod expose;
pub mod inspect;
pub mod locate;
pub(crate) mod paint;
pub(crate) mod print;
pub mod slice;
