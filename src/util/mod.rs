//! Small parts that every other folder may use.

pub(crate) mod advice;
pub(crate) mod bits;
pub(crate) mod chart;
pub(crate) mod counting_sort;
pub(crate) mod error;
pub(crate) mod finding;
pub(crate) mod huge_pages;
pub mod limits;
pub(crate) mod message;
pub(crate) mod parallel;
pub(crate) mod picture;
pub(crate) mod simd;
pub(crate) mod union_find;
