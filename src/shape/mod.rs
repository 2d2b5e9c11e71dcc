//! Shapes: paths in source units, combined by an expression, before any scale is chosen.

mod convert;
mod view;

use std::ops::{BitAnd, BitOr, BitXor, Not, Sub};

use glam::{DAffine2, DVec2};

pub use view::Size;

use crate::error::Result;
use crate::finding::{Code, Finding, Findings};
use crate::geometry::{Bounds, FillRule, Path};
use crate::limits;
use crate::scene::{Expr, Op, boolean_operators};

/// The sheet that a drawing is on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Page {
    pub bounds: Bounds,
    pub units_per_inch: DVec2,
    /// How far out any path's own origin is, which its coordinates' rounding grows with.
    pub farthest_origin: f64,
}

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
    /// The EPSG code of the coordinates, where the source gives one.
    pub(crate) epsg: Option<u16>,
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
            .filter(|path| !path.0.is_stroke)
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
            epsg: None,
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

    /// Takes over another shape's paths, and returns its expression over them. Two pages are
    /// laid on each other at their top left corners, at true size, in the units of the first.
    fn absorb(&mut self, mut other: Self) -> Expr {
        if let (Some(own), Some(theirs)) = (&mut self.page, other.page) {
            let scale = own.units_per_inch / theirs.units_per_inch;
            let map = DAffine2::from_scale_angle_translation(
                scale,
                0.0,
                own.bounds.min - theirs.bounds.min * scale,
            );
            other
                .paths
                .iter_mut()
                .for_each(|(path, _)| path.transform(&map));
            other.is_checked = false;
            own.farthest_origin = own.farthest_origin.max(
                theirs.farthest_origin * scale.max_element() + map.translation.abs().max_element(),
            );
            own.bounds = own.bounds.with(map.transform_point2(theirs.bounds.max));
        }
        if self.y_down != other.y_down && !other.paths.is_empty() {
            let message =
                "shapes with y up and y down are mixed; all are drawn the way of the first";
            self.findings.push(Finding::new(Code::MixedAxes, message));
        }
        if let (Some(own), Some(theirs)) = (self.epsg, other.epsg)
            && own != theirs
        {
            let message = format!(
                "shapes in EPSG:{own} and EPSG:{theirs} are mixed, and nothing is reprojected"
            );
            self.findings
                .push(Finding::new(Code::MixedSystems, message));
        }
        self.findings.extend(other.findings);
        self.is_checked &= other.is_checked;
        (self.page, self.epsg) = (self.page.or(other.page), self.epsg.or(other.epsg));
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
