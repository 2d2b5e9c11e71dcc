//! From usvg's tree to paths and an expression, in paint order.

use std::collections::BTreeSet;

use glam::DAffine2;
use usvg::{Group, Node, Paint};

use super::outline::{Originals, to_path};
use super::stroke;
use crate::error::Result;
use crate::finding::{Code, Finding};
use crate::formats::shape::format::Ink;
use crate::formats::text::widen;
use crate::geometry::{Bounds, FillRule, Path};
use crate::limits;
use crate::scene::{Expr, Op};
use crate::shape::Shape;

/// Strokes are outlined to this part of the page's size, which is finer than usvg's own numbers.
const STROKE_TOLERANCE: f64 = 1e-8;

/// What is painted, in order: each region with whether it sets or erases.
type Coats = Vec<(Op, Expr)>;

pub(super) struct Painter {
    ink: Ink,
    originals: Originals,
    page: Bounds,
    paths: Vec<(Path, FillRule)>,
    vertices: u64,
    pub farthest_origin: f64,
    /// Whether dark paint has been seen, and whether light paint has.
    tones: [bool; 2],
    in_text: bool,
    in_clip: bool,
    findings: Vec<Finding>,
    /// Each message once, however often its cause is met.
    notes: BTreeSet<(&'static str, Code)>,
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
    DAffine2::from_cols_array(&[sx, ky, kx, sy, tx, ty].map(widen))
}

fn flatten(coats: Coats) -> Expr {
    coats
        .into_iter()
        .fold(Expr::nothing(), |below, (op, coat)| below.join(op, coat))
}

impl Painter {
    pub fn new(ink: Ink, originals: Originals, page: Bounds, findings: Vec<Finding>) -> Self {
        Self {
            ink,
            originals,
            page,
            paths: Vec::new(),
            vertices: 0,
            farthest_origin: 0.0,
            tones: [false; 2],
            in_text: false,
            in_clip: false,
            findings,
            notes: BTreeSet::new(),
        }
    }

    pub fn paint(&mut self, root: &Group, map: DAffine2) -> Result<Shape> {
        let mut coats = Coats::new();
        self.children(root, map, &mut coats)?;
        if self.ink == Ink::All && self.tones == [true; 2] {
            self.note(
                Code::LightPaint,
                "it has light paint as well as dark, and all paint counts; \
                 if the light paint means holes or paper, use `--ink dark`",
            );
        }
        if coats.iter().all(|coat| coat.0 != Op::Union) {
            self.note(Code::NothingToDraw, "it paints nothing that counts");
        }
        let noted = self
            .notes
            .iter()
            .map(|&(message, code)| Finding::new(code, message));
        Ok(Shape {
            expr: flatten(coats),
            findings: self.findings.drain(..).chain(noted).collect(),
            ..Shape::union_of(std::mem::take(&mut self.paths))
        })
    }

    fn note(&mut self, code: Code, message: &'static str) {
        self.notes.insert((message, code));
    }

    fn children(&mut self, group: &Group, map: DAffine2, coats: &mut Coats) -> Result<()> {
        for node in group.children() {
            match node {
                Node::Group(group) => self.group(group, map, coats)?,
                Node::Path(path) if path.is_visible() => self.path(path, map, coats)?,
                Node::Text(text) => {
                    let was_in_text = std::mem::replace(&mut self.in_text, true);
                    self.group(text.flattened(), map, coats)?;
                    self.in_text = was_in_text;
                }
                Node::Image(_) => self.note(
                    Code::ElementLeftOut,
                    "an image, or a glyph that is one, cannot become a mask and is left out",
                ),
                Node::Path(_) => {}
            }
        }
        Ok(())
    }

    fn group(&mut self, group: &Group, outer: DAffine2, coats: &mut Coats) -> Result<()> {
        let map = outer * affine(group.transform());
        if !self.shows(group.opacity()) {
            return Ok(());
        }
        if group.mask().is_some() {
            self.note(
                Code::StyleNotApplied,
                "a `mask` is not applied: what it masks is drawn whole",
            );
        }
        if !group.filters().is_empty() {
            self.note(
                Code::StyleNotApplied,
                "a `filter` is not applied: what it filters is drawn plain",
            );
        }
        if group.blend_mode() != usvg::BlendMode::Normal {
            self.note(Code::StyleNotApplied, "a blend mode is not applied");
        }
        let Some(clip) = group.clip_path() else {
            return self.children(group, map, coats);
        };
        let mut inner = Coats::new();
        self.children(group, map, &mut inner)?;
        let clip = self.clip(clip, map)?;
        if inner.iter().any(|coat| coat.0 == Op::Difference) {
            // Within the clip, whatever the group paints replaces what was below it.
            let painted = flatten(
                inner
                    .iter()
                    .map(|(_, coat)| (Op::Union, coat.clone()))
                    .collect(),
            );
            limits::check(
                painted.operands().count() as u64,
                limits::SVG_ELEMENTS,
                "SVG elements, counting each inside a clip path twice",
            )?;
            coats.push((Op::Difference, painted & clip.clone()));
        }
        coats.push((Op::Union, flatten(inner) & clip));
        Ok(())
    }

    fn clip(&mut self, clip: &usvg::ClipPath, map: DAffine2) -> Result<Expr> {
        let (mut coats, was_in_clip) = (Coats::new(), std::mem::replace(&mut self.in_clip, true));
        self.children(clip.root(), map * affine(clip.transform()), &mut coats)?;
        self.in_clip = was_in_clip;
        Ok(match clip.clip_path() {
            Some(outer) => flatten(coats) & self.clip(outer, map)?,
            None => flatten(coats),
        })
    }

    fn path(&mut self, path: &usvg::Path, map: DAffine2, coats: &mut Coats) -> Result<()> {
        let strides = self.originals.strides(path.data(), self.in_text);
        let first = coats.len();
        if let Some(fill) = path.fill().filter(|fill| self.shows(fill.opacity())) {
            let rule = if fill.rule() == usvg::FillRule::EvenOdd {
                FillRule::EvenOdd
            } else {
                FillRule::NonZero
            };
            coats.push(self.coat(to_path(&strides), rule, fill.paint(), map)?);
        }
        if let Some(stroke) = path.stroke().filter(|stroke| self.shows(stroke.opacity())) {
            if stroke.linejoin() == usvg::LineJoin::MiterClip {
                self.note(
                    Code::StyleNotApplied,
                    "`miter-clip` joins are drawn as `miter`",
                );
            }
            let magnification = map.matrix2.x_axis.length().max(map.matrix2.y_axis.length());
            let parts = stroke::outline(
                &strides,
                stroke,
                STROKE_TOLERANCE * self.page.size().max_element() / magnification,
                limits::VERTICES - self.vertices,
            )?;
            for part in parts.into_iter().filter(|part| part.vertex_count() > 0) {
                coats.push(self.coat(part, FillRule::NonZero, stroke.paint(), map)?);
            }
        }
        if path.paint_order() == usvg::PaintOrder::StrokeAndFill {
            coats[first..].reverse();
        }
        Ok(())
    }

    fn shows(&mut self, opacity: usvg::Opacity) -> bool {
        if 0.0 < opacity.get() && opacity.get() < 1.0 {
            self.note(
                Code::PaintTakenAsSolid,
                "translucent paint counts as opaque",
            );
        }
        opacity.get() > 0.0
    }

    fn coat(
        &mut self,
        mut path: Path,
        rule: FillRule,
        paint: &Paint,
        map: DAffine2,
    ) -> Result<(Op, Expr)> {
        self.vertices += path.vertex_count() as u64;
        limits::check(self.vertices, limits::VERTICES, "vertices")?;
        path.transform(&map);
        self.farthest_origin = self
            .farthest_origin
            .max(map.translation.abs().max_element());
        self.paths.push((path, rule));
        let is_light = !self.in_clip && self.is_light(paint);
        self.tones[usize::from(is_light)] |= !self.in_clip;
        Ok((
            if is_light && self.ink == Ink::Dark {
                Op::Difference
            } else {
                Op::Union
            },
            Expr::operand(self.paths.len() - 1),
        ))
    }

    fn is_light(&mut self, paint: &Paint) -> bool {
        let luma = |colour: usvg::Color| {
            0.2126 * f64::from(colour.red)
                + 0.7152 * f64::from(colour.green)
                + 0.0722 * f64::from(colour.blue)
        };
        let stops = match paint {
            Paint::Color(colour) => return luma(*colour) > 127.5,
            Paint::LinearGradient(gradient) => gradient.stops(),
            Paint::RadialGradient(gradient) => gradient.stops(),
            Paint::Pattern(_) => {
                self.note(
                    Code::PaintTakenAsSolid,
                    "a `pattern` counts as solid dark paint",
                );
                return false;
            }
        };
        self.note(
            Code::PaintTakenAsSolid,
            "a gradient counts as solid paint of its mean colour",
        );
        stops.iter().map(|stop| luma(stop.color())).sum::<f64>() > 127.5 * stops.len() as f64
    }
}
