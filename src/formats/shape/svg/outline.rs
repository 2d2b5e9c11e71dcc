//! Recovers the true arcs in usvg's paths.
//!
//! usvg replaces arcs by cubics, up to 0.027% of the radius off: 14 pixels on a circle 100,000
//! wide. A cubic that an author wrote must stay as it is, even if it imitates an arc, so the path
//! data is read once more to tell the two apart. Any other cubic comes from a circle, an ellipse or
//! a rounded rectangle, and is part of a quarter ellipse.

use std::f64::consts::FRAC_PI_2;

use glam::DVec2;
use rustc_hash::FxHashMap;
use svgtypes::{PathParser, PathSegment, SimplePathSegment, SimplifyingPathParser};
use usvg::roxmltree::Document;
use usvg::tiny_skia_path::{self, PathSegment as SkiaSegment};

use crate::engine::geometry::{EllipticArc, Path, Segment};
use crate::formats::text::shortest_decimal_f64;

/// The tolerance with which usvg and svgtypes make cubics of an arc.
const USVG_ARC_TOLERANCE: f64 = 0.1;

/// One segment of an outline, which starts where the previous one ended.
#[derive(Clone, Copy)]
pub(super) enum OutlineSegment {
    Move(DVec2),
    Line(DVec2),
    Quadratic([DVec2; 2]),
    Cubic([DVec2; 3]),
    Arc(EllipticArc, DVec2),
    Close(DVec2),
}

pub(super) fn to_path(segments: &[OutlineSegment]) -> Path {
    segments
        .iter()
        .fold(Path::new(), |path, segment| match *segment {
            OutlineSegment::Move(point) => path.move_to(point.into()),
            OutlineSegment::Line(end) | OutlineSegment::Close(end) => path.line_to(end.into()),
            OutlineSegment::Quadratic(points) => path.bezier_to(&points.map(Into::into)),
            OutlineSegment::Cubic(points) => path.bezier_to(&points.map(Into::into)),
            OutlineSegment::Arc(arc, end) => path.segment_to(Segment::Arc(arc), end),
        })
}

/// Where a path comes from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum PathOrigin {
    Document,
    /// A font's glyph, whose cubics stand for no arc.
    Glyph,
}

/// The cubics in a document's path data, each with the arc that it stands for, if any.
pub(super) struct OriginalArcs(FxHashMap<[u32; 6], Option<EllipticArc>>);

/// A cubic's control points and end, as the bits of the single-precision numbers that usvg keeps.
fn cubic_key(coordinates: [f64; 6]) -> [u32; 6] {
    coordinates.map(|value| (value as f32).to_bits())
}

impl OriginalArcs {
    pub fn of(document: &Document<'_>) -> Self {
        let mut original_arcs = Self(FxHashMap::default());
        for data in document
            .descendants()
            .filter_map(|node| node.attribute("d"))
        {
            for segment in SimplifyingPathParser::from(data).flatten() {
                if let SimplePathSegment::CurveTo {
                    x1,
                    y1,
                    x2,
                    y2,
                    x,
                    y,
                } = segment
                {
                    original_arcs
                        .0
                        .entry(cubic_key([x1, y1, x2, y2, x, y]))
                        .or_default();
                }
            }
            if data.contains(['a', 'A']) {
                original_arcs.add_arcs(data);
            }
        }
        original_arcs
    }

    /// Records the cubics that usvg makes of each arc in a path's data.
    fn add_arcs(&mut self, data: &str) {
        let (mut from, mut start) = (kurbo::Point::ZERO, kurbo::Point::ZERO);
        for segment in PathParser::from(data).map_while(Result::ok) {
            let base = if segment.is_abs() {
                kurbo::Point::ZERO
            } else {
                from
            };
            let to = match segment {
                PathSegment::HorizontalLineTo { x, .. } => kurbo::Point::new(base.x + x, from.y),
                PathSegment::VerticalLineTo { y, .. } => kurbo::Point::new(from.x, base.y + y),
                PathSegment::ClosePath { .. } => start,
                PathSegment::MoveTo { x, y, .. }
                | PathSegment::LineTo { x, y, .. }
                | PathSegment::CurveTo { x, y, .. }
                | PathSegment::SmoothCurveTo { x, y, .. }
                | PathSegment::Quadratic { x, y, .. }
                | PathSegment::SmoothQuadratic { x, y, .. }
                | PathSegment::EllipticalArc { x, y, .. } => base + (x, y),
            };
            if let PathSegment::EllipticalArc {
                rx,
                ry,
                x_axis_rotation,
                large_arc,
                sweep,
                ..
            } = segment
                && let Some(arc) = kurbo::Arc::from_svg_arc(&kurbo::SvgArc {
                    from,
                    to,
                    radii: (rx, ry).into(),
                    x_rotation: x_axis_rotation.to_radians(),
                    large_arc,
                    sweep,
                })
            {
                self.add_arc(arc);
            }
            from = to;
            if let PathSegment::MoveTo { .. } = segment {
                start = to;
            }
        }
    }

    fn add_arc(&mut self, arc: kurbo::Arc) {
        let mut keys = Vec::new();
        arc.to_cubic_beziers(USVG_ARC_TOLERANCE, |a, b, end| {
            keys.push(cubic_key([a.x, a.y, b.x, b.y, end.x, end.y]))
        });
        let step = arc.sweep_angle / keys.len() as f64;
        let radial = |angle: f64| {
            DVec2::from_angle(arc.x_rotation)
                .rotate(DVec2::from_angle(angle) * DVec2::new(arc.radii.x, arc.radii.y))
        };
        for (key, index) in keys.into_iter().zip(0u32..) {
            let angle = arc.start_angle + step * f64::from(index);
            let start = DVec2::new(arc.center.x, arc.center.y) + radial(angle);
            self.0.insert(
                key,
                Some(EllipticArc {
                    start,
                    along: radial(angle + FRAC_PI_2) * step.signum(),
                    inward: -radial(angle),
                    sweep: step.abs(),
                }),
            );
        }
    }

    /// The segments of a path, with arcs in place of the cubics that stand for them.
    pub fn segments(&self, path: &tiny_skia_path::Path, origin: PathOrigin) -> Vec<OutlineSegment> {
        let point = |p: tiny_skia_path::Point| {
            DVec2::new(shortest_decimal_f64(p.x), shortest_decimal_f64(p.y))
        };
        let mut segments = Vec::new();
        let (mut start, mut current) = (DVec2::ZERO, DVec2::ZERO);
        // The start, first heading and first segment index of the quarter ellipse being gathered.
        let mut quarter = None;
        for piece in path.segments() {
            let (segment, end) = match piece {
                SkiaSegment::MoveTo(end) => {
                    start = point(end);
                    (OutlineSegment::Move(start), start)
                }
                SkiaSegment::LineTo(end) => (OutlineSegment::Line(point(end)), point(end)),
                SkiaSegment::QuadTo(a, end) => {
                    (OutlineSegment::Quadratic([a, end].map(point)), point(end))
                }
                SkiaSegment::Close => (OutlineSegment::Close(start), start),
                SkiaSegment::CubicTo(a, b, end) => {
                    let points = [a, b, end].map(point);
                    let arc = match self
                        .0
                        .get(&[a.x, a.y, b.x, b.y, end.x, end.y].map(f32::to_bits))
                    {
                        _ if origin == PathOrigin::Glyph => None,
                        Some(&original) => original,
                        None => {
                            let (from, heading, first) = *quarter.get_or_insert((
                                current,
                                points[0] - current,
                                segments.len(),
                            ));
                            quarter_ellipse(from, heading, points).inspect(|_| {
                                segments.truncate(first);
                                quarter = None;
                            })
                        }
                    };
                    (
                        arc.map_or(OutlineSegment::Cubic(points), |arc| {
                            OutlineSegment::Arc(arc, points[2])
                        }),
                        points[2],
                    )
                }
            };
            quarter = quarter.filter(|_| matches!(segment, OutlineSegment::Cubic(_)));
            segments.push(segment);
            current = end;
        }
        segments
    }
}

/// The axis-aligned quarter ellipse that starts at `from`, if the cubic `last` completes one.
fn quarter_ellipse(from: DVec2, heading: DVec2, last: [DVec2; 3]) -> Option<EllipticArc> {
    let rounding = 3e-7 * from.abs().max(last[2].abs()).max_element();
    let (chord, arrival) = (last[2] - from, (last[2] - last[1]).abs());
    let axis = if heading.x.abs() > heading.y.abs() {
        DVec2::X
    } else {
        DVec2::Y
    };
    let turns_square = heading.perp_dot(axis).abs() <= rounding
        && arrival.dot(axis) <= rounding
        && arrival.max_element() > rounding;
    turns_square.then(|| EllipticArc {
        start: from,
        along: chord * axis,
        inward: chord - chord * axis,
        sweep: FRAC_PI_2,
    })
}
