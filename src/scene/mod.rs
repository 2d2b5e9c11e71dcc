//! The integer scene: snapped edges, an expression over them, and a grid of samples.

pub(crate) mod circuit;
mod expr;
mod operand;
mod parse;
mod plan;
mod provenance;
mod region;
mod snapped;
mod stack;
mod thin;

use std::sync::Arc;

pub use expr::Expr;
pub(crate) use expr::{Op, Token, boolean_operators};
pub use operand::Operand;
pub(crate) use operand::{Extent, check_coordinates};
pub(crate) use plan::Plan;
pub(crate) use provenance::Provenance;
pub(crate) use region::{Lattice, Region, SelectedTerm, Selection};
pub use snapped::Boundary;
pub(crate) use snapped::{Rect, Snapped, check_size, sample_bits};
pub(crate) use stack::{Body, Face, LARGEST_SIDE_PRODUCT, Sampling, Stack, side_at};

use crate::error::{Error, Result};
use crate::finding::{Code, Finding, Findings};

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
    pub(crate) snapped: Snapped,
    /// That of the full image, which a window is a part of.
    size: [u32; 2],
    /// `None` for a scene that was given as integers.
    pub(crate) provenance: Option<Provenance>,
    pub(crate) findings: Findings,
    /// The paint that may be lost, which depends on the samples and the window.
    slivers: Vec<thin::Sliver>,
}

impl Scene {
    /// A scene of `[width, height]` pixels, with one sample in each and the half-open rule.
    pub fn new(size: [u32; 2], operands: Vec<Operand>, expr: Expr) -> Result<Self> {
        expr.check_operands(operands.len())?;
        check_size(size)?;
        Ok(Self {
            snapped: Snapped::new(size, operands, Arc::new(Plan::new(expr))),
            size,
            provenance: None,
            findings: Findings::default(),
            slivers: Vec::new(),
        })
    }

    /// Takes `aa` x `aa` samples in each pixel: 1, 2, 4, 8 or 16.
    pub fn with_aa(mut self, aa: u32) -> Result<Self> {
        self.snapped.sample_bits = sample_bits(aa)?;
        self.judge_slivers();
        Ok(self)
    }

    /// Sets the rule for samples exactly on an edge.
    #[must_use]
    pub fn with_boundary(mut self, boundary: Boundary) -> Self {
        self.snapped.boundary = boundary;
        self
    }

    /// Gives 128 for each pixel that [`Boundary::Include`] and [`Boundary::Exclude`] differ on,
    /// and their common value elsewhere.
    #[must_use]
    pub fn with_classes(mut self) -> Self {
        self.snapped.classes = true;
        self
    }

    /// Renders only the pixels `[x, y, width, height]` of the full image.
    pub fn with_window(mut self, window: [u32; 4]) -> Result<Self> {
        let [x, y, width, height] = window;
        check_size([width, height])?;
        let [full_width, full_height] = self.size;
        if x.saturating_add(width) > full_width || y.saturating_add(height) > full_height {
            return Err(Error::usage(format!(
                "the window {x},{y},{width},{height} reaches outside the \
                 {full_width}x{full_height} image"
            )));
        }
        self.snapped.window = Rect {
            x,
            y,
            width,
            height,
        };
        self.judge_slivers();
        Ok(self)
    }

    /// Keeps a finding on the paint that is too thin. Takes each operand's width, if it is a
    /// stroke.
    pub(crate) fn watch_thin_paint(&mut self, stroke_pixels: impl Iterator<Item = Option<f64>>) {
        let operands = self.snapped.operands.iter().zip(stroke_pixels);
        self.slivers = operands
            .flat_map(|(operand, width)| thin::slivers(operand, width))
            .collect();
        self.judge_slivers();
    }

    fn judge_slivers(&mut self) {
        let others = std::mem::take(&mut self.findings)
            .into_iter()
            .filter(|finding| !finding.is(Code::ThinPaint));
        self.findings = others
            .chain(thin::finding(&self.slivers, &self.snapped))
            .collect();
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
        [self.snapped.window.width, self.snapped.window.height]
    }

    /// The mask's `[xmin, ymin, xmax, ymax]` in source units, if the scene came from a shape.
    pub fn bounds(&self) -> Option<[f64; 4]> {
        let provenance = self.provenance.as_ref()?;
        Some(provenance.bounds(self.snapped.window).to_array())
    }
}
