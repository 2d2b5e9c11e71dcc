//! A program written against what the second release added. It must build and pass with every
//! later one.
//!
//! As with `tests/released`, this folder is never edited, and `.ci/run` checks its checksums.
#![allow(deprecated, clippy::all, reason = "later lints must not force an edit")]

mod command_line;
#[allow(dead_code, reason = "only some of the samples are used here")]
#[path = "../released/samples.rs"]
mod samples;
mod signatures;
