//! The integer scene: snapped edges, an expression over them, and a grid of samples.

pub(crate) mod circuit;
mod expr;
mod operand;
mod parse;
mod plan;
mod region;

use std::sync::Arc;

pub use expr::Expr;
pub(crate) use expr::{Op, Token, boolean_operators};
pub use operand::Operand;
pub(crate) use operand::{Extent, check_coordinates};
pub(crate) use plan::Plan;
pub(crate) use region::{Lattice, Rect, Region, SelectedTerm, Selection};

use crate::error::{Error, Result};
use crate::finding::{Finding, Findings};
use crate::geometry::{Projection, SUBPIXEL_BITS};
use crate::limits;

/// What a sample exactly on an edge of an operand counts as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Boundary {
    /// Inside on top and left edges, so shapes that share an edge cover each sample once.
    #[default]
    HalfOpen,
    /// Inside.
    Include,
    /// Outside.
    Exclude,
}

/// Everything that decides a mask, in integers. Every backend gives the same bytes for it.
///
/// [`Shape::scene`](crate::Shape::scene) makes one from floating-point geometry.
///
/// ```
/// use boolmask::{Expr, FillRule, Operand, Rasterizer, Scene};
///
/// let [a, b, c] = [[0, 0], [1024, 0], [0, 1024]];
/// let triangle = Operand::new([[a, b], [b, c], [c, a]], FillRule::NonZero)?;
/// let scene = Scene::new([4, 4], vec![triangle], Expr::operand(0))?.with_aa(2)?;
/// let mask = Rasterizer::default().render(&scene)?;
/// assert_eq!([mask.get(0, 0), mask.get(3, 0), mask.get(3, 3)], [255, 64, 0]);
/// # Ok::<(), boolmask::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scene {
    pub(crate) operands: Vec<Operand>,
    pub(crate) plan: Arc<Plan>,
    size: [u32; 2],
    pub(crate) window: Rect,
    /// A pixel is `1 << pixel_bits` snapped units wide.
    pub(crate) pixel_bits: u32,
    /// A pixel is `1 << sample_bits` samples wide.
    pub(crate) sample_bits: u32,
    pub(crate) boundary: Boundary,
    pub(crate) classes: bool,
    /// Where the image lies in its source, if it has one.
    pub(crate) projection: Option<Projection>,
    pub(crate) findings: Findings,
    pub(crate) epsg: Option<u16>,
    pub(crate) pixels_per_inch: Option<[f64; 2]>,
}

impl Scene {
    /// A scene of `[width, height]` pixels, with one sample in each and the half-open rule.
    pub fn new(size: [u32; 2], operands: Vec<Operand>, expr: Expr) -> Result<Self> {
        expr.check_operands(operands.len())?;
        Self::planned(size, operands, Arc::new(Plan::new(expr)))
    }

    pub(crate) fn planned(size: [u32; 2], operands: Vec<Operand>, plan: Arc<Plan>) -> Result<Self> {
        check_size(size)?;
        Ok(Self {
            operands,
            plan,
            size,
            window: Rect {
                x: 0,
                y: 0,
                width: size[0],
                height: size[1],
            },
            pixel_bits: SUBPIXEL_BITS,
            sample_bits: 0,
            boundary: Boundary::default(),
            classes: false,
            projection: None,
            epsg: None,
            findings: Findings::default(),
            pixels_per_inch: None,
        })
    }

    /// Takes `aa` x `aa` samples in each pixel: 1, 2, 4, 8 or 16.
    pub fn with_aa(self, aa: u32) -> Result<Self> {
        Ok(Self {
            sample_bits: sample_bits(aa)?,
            ..self
        })
    }

    /// Sets the rule for samples exactly on an edge.
    #[must_use]
    pub fn with_boundary(self, boundary: Boundary) -> Self {
        Self { boundary, ..self }
    }

    /// Gives 128 for each pixel that [`Boundary::Include`] and [`Boundary::Exclude`] differ on,
    /// and their common value elsewhere.
    #[must_use]
    pub fn with_classes(self) -> Self {
        Self {
            classes: true,
            ..self
        }
    }

    /// Renders only the pixels `[x, y, width, height]` of the full image.
    pub fn with_window(self, window: [u32; 4]) -> Result<Self> {
        let [x, y, width, height] = window;
        check_size([width, height])?;
        let [full_width, full_height] = self.size;
        if x.saturating_add(width) > full_width || y.saturating_add(height) > full_height {
            return Err(Error::usage(format!(
                "the window {x},{y},{width},{height} reaches outside the {full_width}x{full_height} image"
            )));
        }
        Ok(Self {
            window: Rect {
                x,
                y,
                width,
                height,
            },
            ..self
        })
    }

    /// What the scale makes doubtful, such as a zoom past an SVG's precision. Show these to
    /// the user.
    pub fn findings(&self) -> &[Finding] {
        self.findings.values()
    }

    /// The same, in words.
    pub fn warnings(&self) -> &[String] {
        self.findings.warnings()
    }

    /// The `[width, height]` of the mask: that of the window, if there is one.
    pub fn size(&self) -> [u32; 2] {
        [self.window.width, self.window.height]
    }

    /// The mask's `[xmin, ymin, xmax, ymax]` in source units, if the scene came from a shape.
    pub fn bounds(&self) -> Option<[f64; 4]> {
        let Rect {
            x,
            y,
            width,
            height,
        } = self.window;
        let projection = self.projection?;
        let corner = |x: u32, y: u32| {
            projection.origin + glam::DVec2::new(x.into(), y.into()) / projection.scale
        };
        Some(
            crate::geometry::Bounds::between(corner(x, y), corner(x + width, y + height))
                .to_array(),
        )
    }
}

pub(crate) fn check_size([width, height]: [u32; 2]) -> Result<()> {
    if width == 0 || height == 0 {
        return Err(Error::usage(format!(
            "the size {width}x{height} has a side of zero pixels"
        )));
    }
    limits::check(
        width.max(height).into(),
        limits::IMAGE_SIDE,
        "pixels a side",
    )
}

pub(crate) fn sample_bits(aa: u32) -> Result<u32> {
    match aa {
        1 | 2 | 4 | 8 | 16 => Ok(aa.ilog2()),
        _ => Err(Error::usage(format!(
            "aa is {aa}; it must be 1, 2, 4, 8 or 16"
        ))),
    }
}
