//! Turns usvg's tree into paths and a boolean expression, in paint order.

use std::collections::{BTreeSet, HashMap};

use glam::DAffine2;
use usvg::{Group, Node, Paint};

use super::luma::{Luma, LumaSummary};
use super::outline::{OriginalArcs, OutlineSegment, PathOrigin, to_path};
use super::regions::{PaintedRegion, composite};
use super::restyle::HAIRLINE;
use super::stroke;
use crate::engine::drawing::{Cell, Content};
use crate::engine::geometry::{Bounds, FillRule, Path};
use crate::engine::scene::{Expr, Op};
use crate::formats::shape::format::Ink;
use crate::formats::text::shortest_decimal_f64;
use crate::model::shape::Shape;
use crate::util::advice::OptionName;
use crate::util::error::Result;
use crate::util::finding::{Code, Finding};
use crate::util::limits;
use crate::util::message::{Message, message};

/// Strokes are outlined to this fraction of the page's size, finer than usvg's own numbers.
const STROKE_TOLERANCE: f64 = 1e-8;
/// A width within this fraction of a program's hairline is that hairline, after rounding.
const HAIRLINE_TOLERANCE: f64 = 0.02;
/// The most paths in all masks and clip paths, with one that is nested counted at each level.
const MOST_STENCIL_OPERANDS: u64 = 3_000_000;
/// In a mask, paint that is more opaque than this counts, and the rest does not.
const HALF_OPAQUE: f32 = 0.5;

/// The painted regions in paint order.
type PaintedRegions = Vec<PaintedRegion>;
/// A clip path, a mask, and the bits of the map that they are drawn under.
type StencilKey = (
    Option<*const usvg::ClipPath>,
    Option<*const usvg::Mask>,
    [u64; 6],
);

/// What the paint being read is for.
#[derive(Clone, Copy, PartialEq)]
enum PaintPurpose {
    Drawing,
    /// A clip path or an alpha mask: all paint lets the drawing through.
    Stencil,
    /// A luminance mask: light paint lets the drawing through, and dark paint holds it back.
    Luminance,
}

/// The settings that hold for a whole page.
pub(super) struct PageSettings {
    pub ink: Ink,
    pub bounds: Bounds,
    /// The side of one `px` of the page, in user units.
    pub pixel: f64,
    /// The stroke width that the file's program writes for a hairline, in user units.
    pub hairline: Option<f64>,
}

/// Walks usvg's tree, and makes an operand of each fill and stroke.
pub(super) struct Painter {
    settings: PageSettings,
    original_arcs: OriginalArcs,
    paths: Vec<(Path, FillRule)>,
    /// The regions that clip paths and masks let paint through, and the index of each.
    stencils: Vec<Expr>,
    stencil_indices: HashMap<StencilKey, usize>,
    /// The operands in all the stencils.
    stencil_operands: u64,
    vertices: u64,
    /// The largest translation of any path, with which the rounding of its coordinates grows.
    pub farthest_origin: f64,
    lumas: LumaSummary,
    origin: PathOrigin,
    purpose: PaintPurpose,
    /// Each warning once, however often its cause is met.
    warnings: BTreeSet<(Message, Code)>,
}

pub(super) fn affine(transform: usvg::Transform) -> DAffine2 {
    let usvg::Transform {
        sx,
        ky,
        kx,
        sy,
        tx,
        ty,
    } = transform;
    DAffine2::from_cols_array(&[sx, ky, kx, sy, tx, ty].map(shortest_decimal_f64))
}

/// Whether a fill would paint anything: a path of straight lines often has one by default.
fn has_area(data: &usvg::tiny_skia_path::Path) -> bool {
    use usvg::tiny_skia_path::{PathSegment, Point};
    let (mut start, mut heading) = (Point::zero(), Point::zero());
    data.segments().any(|segment| {
        let points = match segment {
            PathSegment::MoveTo(point) => {
                (start, heading) = (point, Point::zero());
                return false;
            }
            PathSegment::LineTo(end) => [end; 3],
            PathSegment::QuadTo(control, end) => [control, end, end],
            PathSegment::CubicTo(first, second, end) => [first, second, end],
            PathSegment::Close => return false,
        };
        points.into_iter().map(|point| point - start).any(|offset| {
            heading = if heading.is_zero() { offset } else { heading };
            f64::from(heading.x) * f64::from(offset.y) != f64::from(heading.y) * f64::from(offset.x)
        })
    })
}

impl Painter {
    pub fn new(settings: PageSettings, original_arcs: OriginalArcs) -> Self {
        Self {
            settings,
            original_arcs,
            paths: Vec::new(),
            stencils: Vec::new(),
            stencil_indices: HashMap::new(),
            stencil_operands: 0,
            vertices: 0,
            farthest_origin: 0.0,
            lumas: LumaSummary::default(),
            origin: PathOrigin::Document,
            purpose: PaintPurpose::Drawing,
            warnings: BTreeSet::new(),
        }
    }

    /// Makes the shape of a tree. Its findings start with those given.
    pub fn paint(&mut self, root: &Group, map: DAffine2, findings: Vec<Finding>) -> Result<Shape> {
        let mut regions = PaintedRegions::new();
        self.children(root, map, &mut regions)?;
        if let Some(advice) = self
            .lumas
            .advice()
            .filter(|_| self.settings.ink == Ink::All)
        {
            self.warn(Code::LightPaint, advice);
        }
        if regions.iter().all(|region| region.op != Op::Union) {
            self.warn(Code::NothingToDraw, "it paints nothing that counts");
        }
        let warnings = self
            .warnings
            .iter()
            .map(|(message, code)| Finding::new(*code, message));
        let part = |(path, fill)| Cell::from_iter([Content::of_path(path, fill)]).into();
        let parts = self.paths.drain(..).map(part).collect();
        Ok(Shape {
            findings: findings.into_iter().chain(warnings).collect(),
            ..Shape::of_drawing(composite(regions, &self.stencils).drawing_of(parts))
        })
    }

    fn warn(&mut self, code: Code, message: impl Into<Message>) {
        self.warnings.insert((message.into(), code));
    }

    fn children(
        &mut self,
        group: &Group,
        map: DAffine2,
        regions: &mut PaintedRegions,
    ) -> Result<()> {
        for node in group.children() {
            match node {
                Node::Group(group) => self.group(group, map, regions)?,
                Node::Path(path) if path.is_visible() => self.path(path, map, regions)?,
                Node::Text(text) => {
                    let outer = std::mem::replace(&mut self.origin, PathOrigin::Glyph);
                    self.group(text.flattened(), map, regions)?;
                    self.origin = outer;
                }
                Node::Image(_) => {
                    self.warn(Code::ElementLeftOut, "a glyph that is an image is left out")
                }
                Node::Path(_) => {}
            }
        }
        Ok(())
    }

    fn group(
        &mut self,
        group: &Group,
        outer: DAffine2,
        regions: &mut PaintedRegions,
    ) -> Result<()> {
        let map = outer * affine(group.transform());
        let first = regions.len();
        if !self.opacity_counts(group.opacity()) {
            return Ok(());
        }
        self.children(group, map, regions)?;
        // A group that paints nothing needs no warning, unless a filter could make something of it.
        if !group.filters().is_empty() {
            self.warn(
                Code::StyleNotApplied,
                "a `filter` is not applied: what it filters is drawn plain",
            );
        }
        if regions.len() == first {
            return Ok(());
        }
        self.warn_if_translucent(group.opacity());
        if group.blend_mode() != usvg::BlendMode::Normal {
            self.warn(Code::StyleNotApplied, "a blend mode is not applied");
        }
        let Some(stencil) = self.stencil_of(group, map)? else {
            return Ok(());
        };
        let clipped = |op, region| PaintedRegion {
            op,
            region,
            stencil: Some(stencil),
        };
        let inner = regions.split_off(first);
        let erases = |region: &PaintedRegion| region.op == Op::Difference;
        if inner.iter().any(erases) {
            // Within the clip or mask, whatever the group paints replaces what was below it.
            let as_setting = |region: &PaintedRegion| PaintedRegion {
                op: Op::Union,
                ..region.clone()
            };
            let painted = composite(inner.iter().map(as_setting).collect(), &self.stencils);
            limits::check(
                (painted.operands().count() + self.stencils[stencil].operands().count()) as u64,
                limits::SVG_ELEMENTS,
                "SVG elements, counting each inside a clip path twice",
            )?;
            regions.push(clipped(Op::Difference, painted));
        }
        if !inner.iter().all(erases) {
            regions.push(clipped(Op::Union, composite(inner, &self.stencils)));
        }
        Ok(())
    }

    /// The index of the region that a group's clip path and mask let through, if it has either.
    fn stencil_of(&mut self, group: &Group, map: DAffine2) -> Result<Option<usize>> {
        let key = (
            group.clip_path().map(std::ptr::from_ref),
            group.mask().map(std::ptr::from_ref),
            map.to_cols_array().map(f64::to_bits),
        );
        if let Some(&index) = self.stencil_indices.get(&key) {
            return Ok(Some(index));
        }
        let clip = group
            .clip_path()
            .map(|clip| self.clip(clip, map))
            .transpose()?;
        let mask = group.mask().map(|mask| self.mask(mask, map)).transpose()?;
        let Some(region) = clip.into_iter().chain(mask).reduce(|a, b| a & b) else {
            return Ok(None);
        };
        self.stencil_operands += region.operands().count() as u64;
        limits::check(
            self.stencil_operands,
            MOST_STENCIL_OPERANDS,
            "SVG elements in the copies of masks and clip paths",
        )?;
        self.stencil_indices.insert(key, self.stencils.len());
        self.stencils.push(region);
        Ok(Some(self.stencils.len() - 1))
    }

    /// The region in which the content of a clip path or a mask lets paint through.
    fn clip_region(
        &mut self,
        content: &Group,
        map: DAffine2,
        purpose: PaintPurpose,
    ) -> Result<Expr> {
        let mut regions = PaintedRegions::new();
        let outer = std::mem::replace(&mut self.purpose, purpose);
        self.children(content, map, &mut regions)?;
        self.purpose = outer;
        Ok(composite(regions, &self.stencils))
    }

    fn clip(&mut self, clip: &usvg::ClipPath, map: DAffine2) -> Result<Expr> {
        let own = self.clip_region(
            clip.root(),
            map * affine(clip.transform()),
            PaintPurpose::Stencil,
        )?;
        Ok(match clip.clip_path() {
            Some(outer) => own & self.clip(outer, map)?,
            None => own,
        })
    }

    fn mask(&mut self, mask: &usvg::Mask, map: DAffine2) -> Result<Expr> {
        let purpose = match mask.kind() {
            usvg::MaskType::Alpha => PaintPurpose::Stencil,
            usvg::MaskType::Luminance => PaintPurpose::Luminance,
        };
        let rect = mask.rect();
        let [left, top, right, bottom] =
            [rect.left(), rect.top(), rect.right(), rect.bottom()].map(shortest_decimal_f64);
        let mask_rect =
            Path::new().ring([[left, top], [right, top], [right, bottom], [left, bottom]]);
        let own = self.clip_region(mask.root(), map, purpose)?
            & self.operand(mask_rect, FillRule::NonZero, map)?;
        Ok(match mask.mask() {
            Some(outer) => own & self.mask(outer, map)?,
            None => own,
        })
    }

    fn path(
        &mut self,
        path: &usvg::Path,
        map: DAffine2,
        regions: &mut PaintedRegions,
    ) -> Result<()> {
        let segments = self.original_arcs.segments(path.data(), self.origin);
        let first = regions.len();
        let has_area = has_area(path.data());
        let fill = path
            .fill()
            .filter(|fill| has_area && self.opacity_counts(fill.opacity()));
        let takes_strokes =
            self.settings.ink != Ink::Fills || self.purpose != PaintPurpose::Drawing;
        let stroke = path
            .stroke()
            .filter(|stroke| takes_strokes && self.opacity_counts(stroke.opacity()));
        let fill_luma = fill.map(|fill| self.luma(fill.paint(), fill.opacity()));
        let stroke_luma = stroke.map(|stroke| self.luma(stroke.paint(), stroke.opacity()));
        if self.purpose == PaintPurpose::Drawing {
            self.lumas.add(fill_luma, stroke_luma);
        }
        let [fill_op, stroke_op] =
            [fill_luma, stroke_luma].map(|luma| luma.map(|luma| self.paint_op(luma)));
        if let Some((fill, op)) = fill.zip(fill_op) {
            let rule = match fill.rule() {
                usvg::FillRule::EvenOdd => FillRule::EvenOdd,
                usvg::FillRule::NonZero => FillRule::NonZero,
            };
            regions.push(PaintedRegion::new(
                op,
                self.operand(to_path(&segments), rule, map)?,
            ));
        }
        if let Some((stroke, op)) = stroke.zip(stroke_op) {
            let line = PathStroke {
                segments: &segments,
                stroke,
                does_not_scale: path.rendering_mode() == HAIRLINE,
                is_on_its_fill: fill_op == stroke_op,
            };
            for part in self.outline(&line, map)? {
                regions.push(PaintedRegion::new(
                    op,
                    self.operand(part, FillRule::NonZero, map)?,
                ));
            }
        }
        if path.paint_order() == usvg::PaintOrder::StrokeAndFill {
            regions[first..].reverse();
        }
        Ok(())
    }

    /// The paths whose union is a stroke.
    fn outline(&mut self, line: &PathStroke<'_>, map: DAffine2) -> Result<Vec<Path>> {
        let magnification = map.matrix2.determinant().abs().sqrt();
        let width = shortest_decimal_f64(line.stroke.width().get());
        let is_hairline =
            |hairline: f64| (width * magnification / hairline - 1.0).abs() < HAIRLINE_TOLERANCE;
        if line.is_on_its_fill
            && (line.does_not_scale || self.settings.hairline.is_some_and(is_hairline))
        {
            self.warn(
                Code::Hairline,
                "a hairline or `non-scaling-stroke` around a fill is left \
                out, so that it does not swell it",
            );
            return Ok(Vec::new());
        }
        let mut scale = 1.0;
        if line.does_not_scale && magnification > 0.0 {
            self.warn(
                Code::Hairline,
                message!(
                    "a hairline or `non-scaling-stroke` with no fill is drawn \
                as wide as the page shows it; {} leaves it out",
                    OptionName::Ink.with_text("fills")
                ),
            );
            scale = self.settings.pixel / magnification;
        }
        if line.stroke.linejoin() == usvg::LineJoin::MiterClip {
            self.warn(
                Code::StyleNotApplied,
                "`miter-clip` joins are drawn as `miter`",
            );
        }
        let most = map.matrix2.x_axis.length().max(map.matrix2.y_axis.length());
        let tolerance = STROKE_TOLERANCE * self.settings.bounds.size().max_element() / most;
        let parts = stroke::outline(
            line.segments,
            line.stroke,
            scale,
            tolerance,
            limits::VERTICES - self.vertices,
        )?;
        // A stroke on its own fill cannot be lost, however thin it is.
        let width = if line.is_on_its_fill {
            f64::INFINITY
        } else {
            width * scale
        };
        let parts = parts.into_iter().filter(|part| part.vertex_count() > 0);
        Ok(parts.map(|part| part.into_stroke(width)).collect())
    }

    /// Whether paint of this opacity counts.
    fn opacity_counts(&mut self, opacity: usvg::Opacity) -> bool {
        if self.purpose == PaintPurpose::Drawing {
            return opacity.get() > 0.0;
        }
        self.warn_if_translucent(opacity);
        opacity.get() > HALF_OPAQUE
    }

    fn warn_if_translucent(&mut self, opacity: usvg::Opacity) {
        if 0.0 < opacity.get() && opacity.get() < 1.0 {
            self.warn_taken_as_solid("translucent paint counts as opaque");
        }
    }

    /// Warns of paint that is taken as solid. `in_drawing` is the message outside a mask.
    fn warn_taken_as_solid(&mut self, in_drawing: &'static str) {
        let in_mask = "a `mask` is not all black and white, and is cut at half way";
        let message = if self.purpose == PaintPurpose::Drawing {
            in_drawing
        } else {
            in_mask
        };
        self.warn(Code::PaintTakenAsSolid, message);
    }

    fn luma(&mut self, paint: &Paint, opacity: usvg::Opacity) -> Luma {
        self.warn_if_translucent(opacity);
        let luma = Luma::of(paint);
        match paint {
            Paint::Color(_)
                if self.purpose == PaintPurpose::Luminance && !luma.is_black_or_white() =>
            {
                self.warn_taken_as_solid("")
            }
            Paint::Color(_) => {}
            Paint::Pattern(_) => self.warn_taken_as_solid("a `pattern` counts as solid dark paint"),
            _ => self.warn_taken_as_solid("a gradient counts as solid paint of its mean colour"),
        }
        luma
    }

    /// Whether paint of this luma sets or erases.
    fn paint_op(&self, luma: Luma) -> Op {
        let erases = match self.purpose {
            PaintPurpose::Drawing => self.settings.ink == Ink::Dark && luma.is_light(),
            PaintPurpose::Stencil => false,
            PaintPurpose::Luminance => !luma.is_light(),
        };
        if erases { Op::Difference } else { Op::Union }
    }

    /// Stores a path, mapped to the page, as the next operand.
    fn operand(&mut self, mut path: Path, rule: FillRule, map: DAffine2) -> Result<Expr> {
        self.vertices += path.vertex_count() as u64;
        limits::check(self.vertices, limits::VERTICES, "vertices")?;
        path.transform(&map);
        self.farthest_origin = self
            .farthest_origin
            .max(map.translation.abs().max_element());
        self.paths.push((path, rule));
        Ok(Expr::operand(self.paths.len() - 1))
    }
}

/// A stroke to outline.
struct PathStroke<'a> {
    segments: &'a [OutlineSegment],
    stroke: &'a usvg::Stroke,
    does_not_scale: bool,
    /// Whether the path has a fill that sets or erases just as the stroke does.
    is_on_its_fill: bool,
}
