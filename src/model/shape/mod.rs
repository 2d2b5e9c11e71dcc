//! Shapes: paths in source units, combined by an expression, before any scale is chosen.

mod board;
mod convert;
mod flat;
mod geometry;
mod page;
mod pixel_grid;
mod units;

use std::ops::{BitAnd, BitOr, BitXor, Not, Sub};

use glam::{DAffine2, DVec2};

pub use board::{Aperture, BoardReport};
pub(crate) use board::{BoardFiles, DrillFile};
pub use geometry::Geometry;
pub use page::Align;
pub(crate) use page::Page;
pub(crate) use units::MILLIMETRES_PER_INCH;

pub use pixel_grid::Size;

use crate::engine::drawing::{Cell, Content, Copies, Drawing};
use crate::engine::geometry::{Bounds, CoordinateSystem, FillRule, Path};
use crate::engine::scene::{Expr, Op, SourceFiles, boolean_operators};
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding, FindingList};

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
    pub(crate) drawing: Drawing,
    /// The box that an image shows by default, if there is no page. It also holds operands that are
    /// not used.
    pub(crate) extent: Bounds,
    pub(crate) page: Option<Page>,
    /// The scale of a shape that has a physical size and no page.
    pub(crate) units_per_inch: Option<f64>,
    pub(crate) y_down: bool,
    pub(crate) system: Option<CoordinateSystem>,
    pub(crate) board: BoardFiles,
    pub(crate) sources: SourceFiles,
    pub(crate) findings: FindingList,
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

    /// The line through some points, or one point. It has no area, and shows only in a scene
    /// [`with_all_touched`](crate::Scene::with_all_touched).
    pub fn line(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        Self::of_drawing(Cell::from_iter([Content::of_line(Path::new().ring(points))]).into())
    }

    /// The expression with `shapes[i]` as its operand `i`.
    pub fn combine(expr: &Expr, shapes: Vec<Self>) -> Result<Self> {
        expr.check_operands(shapes.len())?;
        let mut combined = Self {
            y_down: shapes.first().is_some_and(|first| first.y_down),
            ..Self::default()
        };
        let parts = shapes
            .into_iter()
            .map(|shape| combined.absorb(shape))
            .collect();
        combined.findings.extend(combined.board.check_drills());
        Ok(Self {
            drawing: expr.drawing_of(parts),
            ..combined
        })
    }

    /// The shape under a map. It shares this one's geometry, however often it is placed.
    ///
    /// The result has no page, and an image shows the box around it.
    pub fn placed(&self, map: kurbo::Affine) -> Result<Self> {
        self.copied(Copies::one(DAffine2::from_cols_array(&map.as_coeffs())))
    }

    /// The union of `counts[0]` by `counts[1]` copies, with copy `(i, j)` moved by
    /// `i * steps[0] + j * steps[1]`. A render expands only the copies that it shows.
    ///
    /// ```
    /// use boolmask::{Rasterizer, Shape, Size};
    ///
    /// let via = Shape::from(kurbo::Rect::new(0.0, 0.0, 1.0, 1.0));
    /// let billion = via.repeated([40_000, 25_000], [[2.0, 0.0], [0.0, 2.0]])?;
    /// let corner = billion.scene(Size::Pixel(0.5), Some([0.0, 0.0, 6.0, 6.0]))?;
    /// assert_eq!(Rasterizer::default().render(&corner)?.area(), 9.0 * 4.0);
    /// # Ok::<(), boolmask::Error>(())
    /// ```
    pub fn repeated(&self, counts: [u32; 2], steps: [[f64; 2]; 2]) -> Result<Self> {
        if counts.contains(&0) {
            return Err(Error::usage("an array needs at least one copy each way"));
        }
        if self.drawing.is_complement {
            return Err(Error::usage(
                "a shape with no outer edge cannot be repeated; take the complement afterwards",
            ));
        }
        self.copied(Copies::array(
            DAffine2::IDENTITY,
            counts,
            steps.map(DVec2::from),
        ))
    }

    fn copied(&self, copies: Copies) -> Result<Self> {
        let drawing = self.drawing.clone().placed(copies);
        drawing.cell.check()?;
        Ok(Self {
            extent: drawing.cell.bounds,
            drawing,
            board: BoardFiles::default(),
            page: None,
            units_per_inch: self.physical_units_per_inch().map(|scale| scale.x),
            ..self.clone()
        })
    }

    /// Gives every filled path this fill rule. Strokes have none to change.
    pub fn with_fill_rule(mut self, fill: FillRule) -> Self {
        std::sync::Arc::make_mut(&mut self.drawing.cell).set_fill(fill);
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

    /// `[xmin, ymin, xmax, ymax]` of all the paths, if they have any point. For a layer of a
    /// layout, it is that of all its layers.
    pub fn bounds(&self) -> Option<[f64; 4]> {
        Some(self.extent)
            .filter(|bounds| !bounds.is_empty())
            .map(Bounds::to_array)
    }

    /// What reading or combining left out or assumed. Show these to the user.
    pub fn findings(&self) -> &[Finding] {
        self.findings.values()
    }

    /// The findings, in words.
    pub fn warnings(&self) -> &[String] {
        self.findings.warnings()
    }

    pub(crate) fn union_of(paths: Vec<(Path, FillRule)>) -> Self {
        let contents = paths
            .into_iter()
            .map(|(path, fill)| Content::of_path(path, fill));
        Self::of_drawing(Cell::from_iter(contents).into())
    }

    pub(crate) fn of_drawing(drawing: Drawing) -> Self {
        Self {
            extent: drawing.cell.bounds,
            drawing,
            page: None,
            units_per_inch: None,
            y_down: false,
            system: None,
            board: BoardFiles::default(),
            sources: SourceFiles::default(),
            findings: FindingList::default(),
        }
    }

    /// Names the shape's file in its findings, including those that may arise later.
    pub(crate) fn set_source_file(&mut self, path: &std::path::Path) {
        self.findings = std::mem::take(&mut self.findings).in_file(path);
        self.sources.0 = vec![(path.to_owned(), self.drawing.cell.flat_size.vertices)];
        self.board
            .drills
            .iter_mut()
            .for_each(|drill| drill.file = Some(path.to_owned()));
        if let Some(page) = &mut self.page {
            page.assumptions = page
                .assumptions
                .drain(..)
                .map(|finding| finding.in_file(path))
                .collect();
            page.file = Some(path.to_owned());
        }
    }

    fn has_paths(&self) -> bool {
        self.drawing.cell.flat_size.shapes > 0
    }

    pub(crate) fn join(mut self, op: Op, other: Self) -> Self {
        if !self.has_paths() && self.page.is_none() {
            self.y_down = other.y_down;
        }
        let right = self.absorb(other);
        self.findings.extend(self.board.check_drills());
        Self {
            drawing: self
                .drawing
                .join(right, |left, right| op.apply(left, right)),
            ..self
        }
    }

    /// Merges in all of another shape but its drawing, and returns that drawing in this shape's
    /// units.
    fn absorb(&mut self, mut other: Self) -> Drawing {
        self.match_units(&mut other);
        if self.y_down != other.y_down && other.has_paths() {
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
        self.board.absorb(other.board);
        self.sources.0.extend(other.sources.0);
        self.extent = self.extent.union(other.extent);
        other.drawing
    }
}

boolean_operators!(Shape);

impl Not for Shape {
    type Output = Self;

    fn not(self) -> Self {
        Self {
            drawing: !self.drawing,
            ..self
        }
    }
}
