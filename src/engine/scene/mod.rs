//! The integer scene: snapped edges, an expression over them, and a grid of samples.

mod borders;
pub(crate) mod circuit;
mod expand;
mod expr;
mod offset;
mod operand;
mod parse;
mod patches;
mod plan;
mod provenance;
mod region;
mod snapped;
mod spans;
mod stack;
mod stamp;
mod thin_paint;
mod trace;
mod walk;
mod work_estimate;

use std::borrow::Cow;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::{Arc, OnceLock};

pub(crate) use expand::Culling;
pub(crate) use walk::{OperandGroup, ShapeCollector, walk};
use work_estimate::WorkEstimate;

pub use expr::Expr;
pub(crate) use expr::{Op, Token, boolean_operators};
pub(crate) use offset::Offset;
pub use operand::Operand;
pub(crate) use operand::{Extent, check_coordinates};
pub(crate) use plan::ExpressionPlan;
pub(crate) use provenance::{Provenance, SourceFiles};
pub(crate) use region::{Lattice, Region, SelectedTerm, Selection};
pub use snapped::Boundary;
pub(crate) use snapped::{Rect, SnappedScene, check_size, sample_bits};
pub(crate) use spans::PixelRule;
pub(crate) use stack::{Face, LARGEST_SIDE_PRODUCT, LayerStack, Sampling, SliceableBody, side_at};
pub(crate) use stamp::Stamp;
pub(crate) use thin_paint::ThinShape;

use crate::engine::drawing::{CellTransform, Drawing};
use crate::engine::geometry::{Mirror, Projection};
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding, FindingList};
use crate::util::message::message;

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
    /// The part that backends see. It has no operands if there is a drawing.
    pub(crate) snapped: SnappedScene,
    drawing: Option<Drawing>,
    /// The size of the full image, which a window is a part of.
    size: [u32; 2],
    /// The source's projection and units; `None` for a scene that was given as integers.
    pub(crate) provenance: Option<Provenance>,
    pub(crate) mirror: Mirror,
    /// The rule that decides whole pixels; `None` if samples decide them.
    pub(crate) pixel_rule: Option<PixelRule>,
    /// The distance to grow the result by, in source units.
    offset: f64,
    /// The findings that do not depend on the scene's settings.
    notes: Vec<Finding>,
    /// A cache of all findings: the notes, and those that depend on the samples and the window.
    findings: OnceLock<FindingList>,
}

// A scene only reads the curves that it shares with its shape, so a panic leaves nothing half done.
impl UnwindSafe for Scene {}
impl RefUnwindSafe for Scene {}

impl Scene {
    /// A scene of `[width, height]` pixels, with one sample in each and the half-open rule.
    pub fn new(size: [u32; 2], operands: Vec<Operand>, expr: Expr) -> Result<Self> {
        expr.check_operands(operands.len())?;
        check_size(size)?;
        Ok(Self::of_operands(size, operands, expr))
    }

    fn of_operands(size: [u32; 2], operands: Vec<Operand>, expr: Expr) -> Self {
        Self {
            snapped: SnappedScene::new(size, operands, Arc::new(ExpressionPlan::new(expr))),
            drawing: None,
            size,
            provenance: None,
            mirror: Mirror::None,
            pixel_rule: None,
            offset: 0.0,
            notes: Vec::new(),
            findings: OnceLock::new(),
        }
    }

    /// A scene whose edges are made region by region from a drawing. The size and the drawing must
    /// have been checked.
    pub(crate) fn of_drawing(size: [u32; 2], drawing: Drawing, provenance: Provenance) -> Self {
        Self {
            drawing: Some(drawing),
            provenance: Some(provenance),
            ..Self::of_operands(size, Vec::new(), Expr::nothing())
        }
    }

    /// Takes `aa` x `aa` samples in each pixel: 1, 2, 4, 8 or 16.
    pub fn with_aa(mut self, aa: u32) -> Result<Self> {
        self.snapped.sample_bits = sample_bits(aa)?;
        self.findings.take();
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

    /// Counts a pixel as inside an operand when its open square meets that, so lines, points and
    /// the thinnest paint show. The expression then combines those bits.
    ///
    /// It has no samples, so rendering fails if it also has anti-aliasing, a boundary rule or
    /// classes.
    ///
    /// ```
    /// use boolmask::{Rasterizer, Shape, Size};
    ///
    /// let diagonal = Shape::line([[0.0, 0.0], [8.0, 8.0]]);
    /// let scene = diagonal.scene(Size::Width(8), None)?.with_all_touched();
    /// assert_eq!(Rasterizer::default().render(&scene)?.area(), 8.0);
    /// # Ok::<(), boolmask::Error>(())
    /// ```
    #[must_use]
    pub fn with_all_touched(mut self) -> Self {
        self.pixel_rule = Some(PixelRule::Touched);
        self.findings.take();
        self
    }

    /// Decides each pixel at its centre as GDAL does for polygons: crossings are worked out in
    /// doubles before any snapping, and a centre on a side belongs to the polygon on its left. The
    /// result can differ from the default within 1/256 pixel of a side.
    ///
    /// It replaces [`with_all_touched`](Self::with_all_touched), and has no samples either.
    #[must_use]
    pub fn with_gdal_centres(mut self) -> Self {
        self.pixel_rule = Some(PixelRule::CentreInDoubles);
        self.findings.take();
        self
    }

    /// Reverses the full image's columns or rows, pixel for pixel. A window is a part of the
    /// result.
    #[must_use]
    pub fn with_mirror(mut self, mirror: Mirror) -> Self {
        self.mirror = mirror;
        self.findings.take();
        self
    }

    /// Grows the result by a distance in source units, or shrinks it if that is negative. For a
    /// scene that was given as integers, the unit is a pixel.
    ///
    /// It acts on the samples as [`Mask::offset`](crate::Mask::offset) does on pixels, and takes in
    /// what lies beyond the image, so windows still stitch exactly.
    pub fn with_offset(mut self, distance: f64) -> Result<Self> {
        if !distance.is_finite() {
            return Err(Error::usage(format!(
                "the offset is {distance}; it must be finite"
            )));
        }
        self.offset = distance;
        self.findings.take();
        Ok(self)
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
        self.findings.take();
        Ok(self)
    }

    pub(crate) fn note(&mut self, finding: Finding) {
        self.notes.push(finding);
        self.findings.take();
    }

    pub(crate) fn offset(&self) -> Option<Offset> {
        let sample_bits = self.snapped.sample_bits;
        let pixel_size = self
            .provenance
            .as_ref()
            .map_or([1.0; 2], Provenance::pixel_size);
        (self.offset != 0.0).then(|| Offset {
            distance: self.offset,
            sample_size: pixel_size.map(|side| side / f64::from(1 << sample_bits)),
            sample_bits,
        })
    }

    /// A part of a drawing's scene with `factor` pixels along each of these, and one sample in
    /// each. `window` is in those pixels, and nothing is mirrored.
    pub(crate) fn magnified(&self, factor: u32, window: Rect) -> Self {
        let mut scene = self.clone();
        if let Some(provenance) = &mut scene.provenance {
            provenance.projection.scale *= f64::from(factor);
        }
        scene.size = self.size.map(|side| side * factor);
        scene.mirror = Mirror::None;
        scene.snapped.window = window;
        scene.snapped.sample_bits = 0;
        scene.snapped.classes = false;
        scene
    }

    /// The largest factor that the scene can be [magnified](Self::magnified) by.
    pub(crate) fn most_magnification(&self) -> u32 {
        crate::util::limits::IMAGE_SIDE as u32 / self.size[0].max(self.size[1])
    }

    /// The samples along each side of a pixel.
    pub(crate) fn aa(&self) -> u32 {
        1 << self.snapped.sample_bits
    }

    /// The same scene, neither grown nor shrunk.
    pub(crate) fn without_offset(mut self) -> Self {
        self.offset = 0.0;
        self
    }

    /// About how many vertices and crossings of rows the window has, with `rows_per_pixel` rows.
    /// It is `None` unless samples decide the pixels of a drawing.
    pub(crate) fn sampled_work(&self, rows_per_pixel: u32) -> Option<f64> {
        let (drawing, projection) = self
            .projected_drawing()
            .filter(|_| self.pixel_rule.is_none())?;
        let transform = CellTransform::root(&drawing.cell, projection);
        let view = self.unmirrored(self.snapped.window).bounds();
        Some(WorkEstimate::of(&drawing.cell, &transform, view).total(rows_per_pixel))
    }

    /// Where some pixels of the result were before it was mirrored.
    pub(crate) fn unmirrored(&self, pixels: Rect) -> Rect {
        pixels.mirrored(self.mirror, self.size)
    }

    fn projected_drawing(&self) -> Option<(&Drawing, Projection)> {
        Some((self.drawing.as_ref()?, self.provenance.as_ref()?.projection))
    }

    fn blame_source(&self, error: Error) -> Error {
        let provenance = self.provenance.iter();
        provenance.fold(error, |error, own| own.sources.blame(error))
    }

    /// A snapped scene with the edges that affect a region; `None` if they are too many to hold.
    pub(crate) fn edges_in<'a>(
        &self,
        region: Region<'a>,
        culling: Culling,
    ) -> Result<Option<Cow<'a, SnappedScene>>> {
        Ok(match self.projected_drawing() {
            Some((drawing, projection)) => {
                expand::expand(drawing, projection, region, culling, self.pixel_rule)
                    .map_err(|error| self.blame_source(error))?
                    .map(Cow::Owned)
            }
            None if self.pixel_rule.is_some() => Some(Cow::Owned(expand::touch_operands(region))),
            None => Some(Cow::Borrowed(region.scene)),
        })
    }

    /// The same scene with all its edges made beforehand.
    pub(crate) fn expanded(mut self) -> Result<Self> {
        if let Some((drawing, projection)) = self.projected_drawing() {
            self.snapped = expand::expand_whole(drawing, projection, self.snapped.whole())?;
        }
        Ok(Self {
            drawing: None,
            ..self
        })
    }

    /// The height of the bands that a window is rendered in: a power of two that depends on the
    /// scene alone, so that files are the same on every backend and thread count. Too much work is
    /// an error.
    pub(crate) fn band_height(&self, window: Rect) -> Result<u32> {
        let window = self.unmirrored(window);
        let region = self.snapped.region(window);
        let aa = self.aa();
        if self.pixel_rule.is_some() && (aa > 1 || region.rules() != [Boundary::HalfOpen]) {
            return Err(Error::usage(message!(
                "{} decides whole pixels, so it cannot go with {} \
                 or a rule for the boundary",
                OptionName::AllTouched,
                OptionName::Aa
            )));
        }
        let Some((drawing, projection)) = self.projected_drawing() else {
            return Ok(region.band_height(region.bands_by_outline()));
        };
        let work = WorkEstimate::of(
            &drawing.cell,
            &CellTransform::root(&drawing.cell, projection),
            window.bounds(),
        );
        work.check(aa).map_err(|error| self.blame_source(error))?;
        Ok(region.band_height(match self.pixel_rule {
            Some(_) => work.bands_of_spans(),
            None => work.bands(aa),
        }))
    }

    /// All the findings. `is_hidden` says whether other paint covers or abuts a thin shape.
    pub(crate) fn all_findings(&self, is_hidden: impl Fn(&ThinShape) -> bool) -> &FindingList {
        self.findings.get_or_init(|| {
            let sampled = self
                .projected_drawing()
                .filter(|_| self.pixel_rule.is_none());
            let unseen = sampled
                .filter(|(drawing, _)| drawing.cell.flat_size.lines > 0)
                .map(|_| {
                    Finding::new(
                        Code::NoArea,
                        message!(
                            "lines and points have no area, and show only with {}",
                            OptionName::AllTouched
                        ),
                    )
                });
            let thin = sampled.and_then(|(drawing, projection)| {
                let view = self.unmirrored(self.snapped.window).bounds();
                let aa = self.aa();
                thin_paint::finding(drawing, projection, view, aa, is_hidden)
            });
            let touched = self
                .projected_drawing()
                .filter(|_| self.pixel_rule == Some(PixelRule::Touched));
            let between = touched.and_then(|(drawing, projection)| {
                borders::finding(
                    drawing,
                    projection,
                    self.unmirrored(self.snapped.window).bounds(),
                )
            });
            let has_slants = self
                .drawing
                .as_ref()
                .is_none_or(|own| own.cell.flat_size.has_slants);
            let rounded = self.offset().and_then(|offset| offset.finding(has_slants));
            self.notes
                .iter()
                .cloned()
                .chain(unseen)
                .chain(between)
                .chain(thin)
                .chain(rounded)
                .collect()
        })
    }

    /// A finding if the full image shows none of the shape's box, as when its bounds are in other
    /// units than the shape.
    pub fn check_bounds(&self) -> Option<Finding> {
        let (drawing, provenance) = self.drawing.as_ref().zip(self.provenance.as_ref())?;
        let [width, height] = self.size;
        let view = provenance.bounds(Rect {
            x: 0,
            y: 0,
            width,
            height,
        });
        let shape = drawing.cell.bounds;
        let [left, low, right, high] = shape.to_array();
        let message = message!(
            "the result is blank: the shape lies from ({}, {}) to ({}, {}), outside the {}",
            left,
            low,
            right,
            high,
            OptionName::Bounds
        );
        let is_missed = !drawing.is_complement
            && !shape.is_empty()
            && !shape.grown(self.offset.max(0.0)).meets(view);
        is_missed.then(|| Finding::new(Code::BlankResult, message))
    }

    /// The `[width, height]` of the mask: that of the window, if there is one.
    pub fn size(&self) -> [u32; 2] {
        [self.snapped.window.width, self.snapped.window.height]
    }

    /// The mask's `[xmin, ymin, xmax, ymax]` in source units, if the scene came from a shape.
    pub fn bounds(&self) -> Option<[f64; 4]> {
        let provenance = self.provenance.as_ref()?;
        Some(
            provenance
                .bounds(self.unmirrored(self.snapped.window))
                .to_array(),
        )
    }
}
