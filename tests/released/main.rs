//! A program written against release 07d267e. It must build and pass with every later one.
//!
//! This folder is never edited: `.ci/run` checks its checksums. If a change breaks it, the change
//! is wrong. What a later release adds is pinned in a folder of its own.
#![allow(deprecated, clippy::all, reason = "later lints must not force an edit")]

mod behaviour;
mod command_line;
mod samples;
mod signatures;
