//! Exact boolean masks of polygons and meshes, on the GPU or the CPU.
//!
//! boolmask never builds the outline of a boolean result. It asks which operands contain each
//! sample, in integers, and evaluates the expression on those bits. No input is too degenerate,
//! and every backend gives the same bytes.
//!
//! ```
//! use boolmask::{Rasterizer, Shape, Size};
//!
//! let square: Shape = "POLYGON ((0 0, 8 0, 8 8, 0 8))".parse()?;
//! let disc = Shape::from(kurbo::Circle::new((8.0, 8.0), 4.0));
//! let scene = (square - disc).scene(Size::Width(1200), None)?.with_aa(4)?;
//! let mask = Rasterizer::default().render(&scene)?;
//! assert_eq!((mask.get(100, 1100), mask.get(790, 410)), (255, 0));
//! # Ok::<(), boolmask::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | render a boolean | [`Shape`] → [`Scene`] → [`Rasterizer`] → [`Mask`]|
//! | write it to an image file | [`Export`] |
//! | paint it into an array of bytes | [`Paint`] |
//! | slice meshes for a resin printer | [`slice::Job`] |
//! | turn one printer file into another | [`slice::Conversion`] |
//! | expose a circuit board on a printer's screen | [`slice::Exposure`] |
//! | ask where points are | [`locate::Locator`] |
//! | look into a file | [`inspect::Inspector`], [`slice::PrintFile`] |
//! | measure a GPU | [`bench::Bench`] |
//!
//! The library never prints or exits. Results carry [`Finding`]s to show to the user.

// The source, from the bottom up. Each folder imports only from those before it, and its `mod.rs`
// says what is where.
//
// util      errors, findings, advice and other small shared parts
// engine    geometry to masks; `engine/raster` decides pixels and schedules batches
// model     shapes, meshes and printers
// formats   reading and writing files
// prepare   what is done to a print before its layers are final: packing, hollowing and drains
// jobs      what a user runs: export, slice, convert and the rest
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli_support;
mod engine;
mod formats;
mod jobs;
mod model;
mod prepare;
mod util;

pub use jobs::{bench, inspect, locate, slice};
pub use util::limits;

pub use engine::geometry::{Curve, FillRule, Mirror, Path};
pub use engine::mask::{Cavity, Cup, Island, Mask, Overhang, Row, Run, Survey, Tone, WeakHold};
pub use engine::raster::{Adapter, Backend, Rasterizer};
pub use engine::scene::{Boundary, Expr, Operand, Scene};
pub use formats::image::ImageFormat;
pub use formats::output::discard_unfinished_outputs;
pub use formats::shape::{DrillFormat, Ink, Layer, ShapeOptions};
pub use jobs::choice::Choice;
pub use jobs::export::Export;
pub use jobs::paint::Paint;
pub use model::shape::{Align, Geometry, Shape, Size};
pub use util::advice::{Advice, OptionValue};
pub use util::error::{Error, ErrorKind, Result};
pub use util::finding::{Finding, Place};

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryGuide;
