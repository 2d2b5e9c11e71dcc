//! Shapes: paths in source units, combined by an expression, before any scale is chosen.

mod convert;
mod page;
mod view;

use std::ops::{BitAnd, BitOr, BitXor, Not, Sub};

pub use page::Align;
pub(crate) use page::Page;

pub use view::Size;

use crate::error::Result;
use crate::finding::{Code, Finding, Findings};
use crate::geometry::{Bounds, CoordinateSystem, FillRule, Path, Unit};
use crate::limits;
use crate::scene::{Expr, Op, boolean_operators};

/// A region of the plane: filled paths, combined with `|`, `&`, `-`, `^` and `!`.
///
/// No outline of the result is ever computed, so no input is too degenerate. A shape has y up
/// unless it came from an SVG or went through [`with_y_down`](Self::with_y_down); a combination
/// takes the direction of its first part.
///
/// ```
/// use boolmask::{FillRule, Path, Rasterizer, Shape, Size};
///
/// let ring = |a: f64, b: f64| Path::new().ring([[a, a], [b, a], [b, b], [a, b]]);
/// let square = |a, b| Shape::new(ring(a, b), FillRule::EvenOdd);
/// let scene = (square(0.0, 10.0) - square(5.0, 10.0)).scene(Size::Width(10), None)?;
/// assert_eq!(Rasterizer::default().render(&scene)?.area(), 75.0);
/// # Ok::<(), boolmask::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Shape {
    pub(crate) paths: Vec<(Path, FillRule)>,
    pub(crate) expr: Expr,
    pub(crate) page: Option<Page>,
    pub(crate) y_down: bool,
    pub(crate) system: Option<CoordinateSystem>,
    pub(crate) findings: Findings,
    /// Whether every coordinate is known to be finite.
    pub(crate) is_checked: bool,
}

impl Default for Shape {
    /// The shape that covers nothing.
    fn default() -> Self {
        Self::union_of(Vec::new())
    }
}

impl Shape {
    /// The inside of a path.
    pub fn new(path: Path, fill: FillRule) -> Self {
        Self::union_of(vec![(path, fill)])
    }

    /// The expression with `shapes[i]` as its operand `i`.
    pub fn combine(expr: &Expr, shapes: Vec<Self>) -> Result<Self> {
        expr.check_operands(shapes.len())?;
        let vertices: Vec<u64> = shapes
            .iter()
            .map(|shape| shape.vertex_count() as u64)
            .collect();
        limits::check(
            expr.operands().map(|index| vertices[index]).sum(),
            limits::VERTICES,
            "vertices, counting each use of an operand",
        )?;
        let mut combined = Self {
            y_down: shapes.first().is_some_and(|first| first.y_down),
            ..Self::default()
        };
        let parts: Vec<Expr> = shapes
            .into_iter()
            .map(|shape| combined.absorb(shape))
            .collect();
        Ok(Self {
            expr: expr.substituted(&parts),
            ..combined
        })
    }

    /// Gives every filled path this fill rule. An SVG's strokes have none to change.
    pub fn with_fill_rule(mut self, fill: FillRule) -> Self {
        self.paths
            .iter_mut()
            .filter(|path| path.0.stroke_width.is_none())
            .for_each(|path| path.1 = fill);
        self
    }

    /// Chooses whether the least y is at the top of an image, or at its bottom.
    pub fn with_y_down(self, y_down: bool) -> Self {
        Self { y_down, ..self }
    }

    /// Whether the least y is at the top of an image.
    pub fn is_y_down(&self) -> bool {
        self.y_down
    }

    /// `[xmin, ymin, xmax, ymax]` of all the paths, if they have any point.
    pub fn bounds(&self) -> Option<[f64; 4]> {
        Some(self.path_bounds())
            .filter(|bounds| !bounds.is_empty())
            .map(Bounds::to_array)
    }

    /// What reading or combining left out or assumed. Show these to the user.
    pub fn findings(&self) -> &[Finding] {
        self.findings.values()
    }

    /// The same, in words.
    pub fn warnings(&self) -> &[String] {
        self.findings.warnings()
    }

    pub(crate) fn union_of(paths: Vec<(Path, FillRule)>) -> Self {
        Self {
            expr: Expr::union_of(0..paths.len()),
            is_checked: paths.is_empty(),
            paths,
            page: None,
            y_down: false,
            system: None,
            findings: Findings::default(),
        }
    }

    /// Fails on a coordinate that is not finite. A reader has checked its own, to name the line.
    pub(crate) fn check_coordinates(&self) -> Result<()> {
        if self.is_checked {
            return Ok(());
        }
        self.paths
            .iter()
            .try_for_each(|(path, _)| path.check_finite())
    }

    /// Says in all that it has found, or may find, which file it came from.
    pub(crate) fn name_file(&mut self, path: &std::path::Path) {
        self.findings = std::mem::take(&mut self.findings).in_file(path);
        if let Some(page) = &mut self.page {
            page.assumptions = page
                .assumptions
                .drain(..)
                .map(|finding| finding.in_file(path))
                .collect();
            page.file = Some(path.to_owned());
        }
    }

    /// What its coordinates count, if its file says so.
    pub(crate) fn unit(&self) -> Option<Unit> {
        match &self.page {
            Some(page) if page.assumed_dpi.is_none() => {
                Some(Unit::Metres(0.0254 / page.units_per_inch.x))
            }
            _ => self.system.as_ref()?.unit(),
        }
    }

    pub(crate) fn path_bounds(&self) -> Bounds {
        self.paths
            .iter()
            .map(|(path, _)| path.bounds())
            .fold(Bounds::EMPTY, Bounds::union)
    }

    pub(crate) fn vertex_count(&self) -> usize {
        self.paths.iter().map(|(path, _)| path.vertex_count()).sum()
    }

    pub(crate) fn join(mut self, op: Op, other: Self) -> Self {
        if self.paths.is_empty() && self.page.is_none() {
            self.y_down = other.y_down;
        }
        let right = self.absorb(other);
        Self {
            expr: self.expr.join(op, right),
            ..self
        }
    }

    /// Takes over another shape's paths, and returns its expression over them. A page is laid on
    /// this one's at true size, in its units.
    fn absorb(&mut self, mut other: Self) -> Expr {
        match (&mut self.page, other.page) {
            (Some(own), Some(theirs)) => {
                let (map, findings) = own.take(theirs);
                other
                    .paths
                    .iter_mut()
                    .for_each(|(path, _)| path.transform(&map));
                other.is_checked = false;
                other.findings.extend(findings);
            }
            (own @ None, theirs) => *own = theirs,
            (Some(_), None) => {}
        }
        if self.y_down != other.y_down && !other.paths.is_empty() {
            let message =
                "shapes with y up and y down are mixed; all are drawn the way of the first";
            self.findings.push(Finding::new(Code::MixedAxes, message));
        }
        match (&self.system, other.system) {
            (None, theirs) => self.system = theirs,
            (Some(own), Some(theirs)) if !own.agrees_with(&theirs) => {
                let message =
                    format!("shapes in {own} and {theirs} are mixed, and nothing is reprojected");
                self.findings
                    .push(Finding::new(Code::MixedSystems, message));
                self.system = Some(CoordinateSystem::Mixed);
            }
            _ => {}
        }
        self.findings.extend(other.findings);
        self.is_checked &= other.is_checked;

        let expr = other.expr.shifted(self.paths.len());
        self.paths.append(&mut other.paths);
        expr
    }
}

boolean_operators!(Shape);

impl Not for Shape {
    type Output = Self;

    fn not(self) -> Self {
        Self {
            expr: !self.expr,
            ..self
        }
    }
}
