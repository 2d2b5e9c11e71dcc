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
//! | slice meshes for a resin printer | [`slice::Job`] |
//! | turn one printer file into another | [`slice::Conversion`] |
//! | expose a circuit board on a printer's screen | [`slice::Exposure`] |
//! | ask where points are | [`locate::Locator`] |
//! | look into a file | [`inspect::Inspector`], [`slice::PrintFile`] |
//! | measure a GPU | [`bench::Bench`] |
//!
//! The library never prints or exits. Results carry [`Finding`]s to show to the user.

pub mod bench;
#[cfg(feature = "bindings")]
#[doc(hidden)]
pub mod binding_support;
mod chart;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli_support;
mod convert;
mod counting;
mod drawing;
mod error;
mod export;
mod expose;
mod finding;
mod formats;
mod geometry;
mod hollow;
pub mod inspect;
pub mod limits;
pub mod locate;
mod mask;
mod mesh;
mod pages;
mod picture;
mod pipeline;
mod print;
mod printer;
mod raster;
mod scene;
mod sets;
mod shape;
pub mod slice;
mod tiles;
mod vectors;

pub use error::{Error, ErrorKind, Result};
pub use export::Export;
pub use finding::{Finding, Place};
pub use formats::image::ImageFormat;
pub use formats::output::discard_unfinished_outputs;
pub use formats::shape::{DrillFormat, Ink, Layer, ShapeOptions};
pub use geometry::{Curve, FillRule, Mirror, Path};
pub use mask::{Cavity, Cup, Island, Mask, Row, Run, Survey, Tone};
pub use raster::{Adapter, Backend, Rasterizer};
pub use scene::{Boundary, Expr, Operand, Scene};
pub use shape::{Align, Shape, Size};

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryGuide;
