//! The engine: from outlines to masks. It knows no file and no printer.
//!
//! # The idea
//!
//! The outline of a boolean result is never computed, because that is where other programs meet
//! degenerate cases. Every vertex is snapped to an integer grid instead. For each sample the engine
//! asks which operands contain it, in exact integers, and evaluates the expression on those bits.
//! `docs/masks.md` is the contract.
//!
//! # Terms
//!
//! | term | meaning |
//! |---|---|
//! | snapping | Rounding a vertex to 1/256 pixel. Nothing after it is floating point. |
//! | edge | A directed straight line between two snapped points. |
//! | operand | Some edges with a fill rule: one input of the expression. |
//! | sample | A point that is tested. A pixel has one, or N x N with anti-aliasing. |
//! | scene | Operands, an expression over them, and a grid of samples: all that decides a mask. |
//! | culling | Leaving out the edges that can decide no sample of a region. |
//! | mask | A grey image, held as runs, so that its cost follows the outline and not the area. |
//!
//! # The way through
//!
//! Each module uses only those above it.
//!
//! | module | from | to |
//! |---|---|---|
//! | [`geometry`] | paths and curves | snapped edges |
//! | [`drawing`] | shapes, booleans and placed copies | a tree of cells with a spatial index |
//! | [`scene`] | a drawing and a grid of pixels | the operands that reach one region |
//! | [`mask`] | rows of samples | grey runs; also offsets, islands and cavities |
//! | [`raster`] | a region of a scene | its mask. **Pixels are decided here.** |
//!
//! A print takes the same way from `scene` on. Its edges come from cutting faces with planes, and
//! not from a drawing. One rule decides pixels outside `raster`: for `--all-touched` and GDAL's
//! centres, `scene` finds each shape's whole pixels, and `raster` only combines them.

pub(crate) mod drawing;
pub(crate) mod geometry;
pub(crate) mod mask;
pub(crate) mod raster;
pub(crate) mod scene;
