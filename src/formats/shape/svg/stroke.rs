//! Turns strokes into outlines to fill.

use glam::DVec2;
use kurbo::{BezPath, Cap, Join, PathEl, Shape as _};

use super::outline::OutlineSegment;
use super::stroke_holes;
use crate::engine::geometry::{EllipticArc, Path, Segment};
use crate::formats::text::shortest_decimal_f64;
use crate::util::error::Result;
use crate::util::limits;

fn to_kurbo(point: DVec2) -> kurbo::Point {
    kurbo::Point::new(point.x, point.y)
}

fn from_kurbo(point: kurbo::Point) -> DVec2 {
    DVec2::new(point.x, point.y)
}

/// Two paths for the nonzero rule whose union is the stroke, within `tolerance`. The second is
/// empty unless the stroke is wider than its curves. `scale` multiplies the stroke's width and
/// dashes, and the dashes may take at most `room` vertices.
pub(super) fn outline(
    segments: &[OutlineSegment],
    stroke: &usvg::Stroke,
    scale: f64,
    tolerance: f64,
    room: u64,
) -> Result<[Path; 2]> {
    let centre_line = centre_line(segments, tolerance);
    let scaled = |length: f32| shortest_decimal_f64(length) * scale;
    let width = scaled(stroke.width().get());
    let dashes: Vec<f64> = stroke
        .dasharray()
        .unwrap_or_default()
        .iter()
        .copied()
        .map(scaled)
        .collect();
    let size = centre_line.control_box().size();
    let tolerance = tolerance.max(1e-9 * (size.max_side() + width));
    if !dashes.is_empty() {
        let periods = (centre_line.perimeter(1e-3 * size.max_side() + tolerance)
            + scaled(stroke.dashoffset()).abs())
            / dashes.iter().sum::<f64>();
        if 8.0 * periods * dashes.len() as f64 > room as f64 {
            return Err(limits::exceeded(
                limits::VERTICES,
                "vertices, with strokes dashed",
            ));
        }
    }
    let cap = match stroke.linecap() {
        usvg::LineCap::Butt => Cap::Butt,
        usvg::LineCap::Round => Cap::Round,
        usvg::LineCap::Square => Cap::Square,
    };
    let join = match stroke.linejoin() {
        usvg::LineJoin::Miter | usvg::LineJoin::MiterClip => Join::Miter,
        usvg::LineJoin::Round => Join::Round,
        usvg::LineJoin::Bevel => Join::Bevel,
    };
    let style = kurbo::Stroke::new(width)
        .with_caps(cap)
        .with_join(join)
        .with_miter_limit(shortest_decimal_f64(stroke.miterlimit().get()));
    let dashed = if dashes.is_empty() {
        centre_line
    } else {
        kurbo::dash(centre_line.iter(), scaled(stroke.dashoffset()), &dashes).collect()
    };
    let outline = kurbo::stroke(
        lengthen_dots(&dashed, tolerance),
        &style,
        &kurbo::StrokeOpts::default(),
        tolerance,
    );
    let mut start = DVec2::ZERO;
    let outline = outline
        .iter()
        .fold(Path::new(), |path, element| match element {
            PathEl::MoveTo(point) => {
                start = from_kurbo(point);
                path.move_to(start.into())
            }
            PathEl::LineTo(end) => path.line_to([end.x, end.y]),
            PathEl::QuadTo(a, end) => path.bezier_to(&[a, end].map(|p| [p.x, p.y])),
            PathEl::CurveTo(a, b, end) => match round_corner(
                path.current().unwrap_or(start),
                [a, b, end].map(from_kurbo),
                0.5 * style.width,
            ) {
                Some(arc) => path.segment_to(Segment::Arc(arc), from_kurbo(end)),
                None => path.bezier_to(&[a, b, end].map(|p| [p.x, p.y])),
            },
            PathEl::ClosePath => path.line_to(start.into()),
        });
    Ok([
        stroke_holes::pivot_joins(outline, &dashed, &style),
        stroke_holes::beyond_curvature_centres(&dashed, 0.5 * style.width),
    ])
}

/// The path that a stroke follows, with its arcs as cubics within `tolerance`.
fn centre_line(segments: &[OutlineSegment], tolerance: f64) -> BezPath {
    let mut path = BezPath::new();
    for &segment in segments {
        match segment {
            OutlineSegment::Move(point) => path.move_to(to_kurbo(point)),
            OutlineSegment::Line(end) => path.line_to(to_kurbo(end)),
            OutlineSegment::Quadratic([a, end]) => path.quad_to(to_kurbo(a), to_kurbo(end)),
            OutlineSegment::Cubic([a, b, end]) => {
                path.curve_to(to_kurbo(a), to_kurbo(b), to_kurbo(end))
            }
            OutlineSegment::Close(_) => path.close_path(),
            OutlineSegment::Arc(arc, end) => {
                // A cubic over the angle a is off by radius * a^6 / 55,296.
                let radius = arc.along.length().max(arc.inward.length());
                let pieces = (arc.sweep / (55_296.0 * tolerance / radius).powf(1.0 / 6.0))
                    .ceil()
                    .clamp(1.0, 64.0);
                let arm = 4.0 / 3.0 * (arc.sweep / pieces / 4.0).tan() / arc.sweep;
                for piece in 1..=pieces as u32 {
                    let [t0, t1] = [piece - 1, piece].map(|count| f64::from(count) / pieces);
                    let to = if t1 == 1.0 { end } else { arc.point(t1) };
                    path.curve_to(
                        to_kurbo(arc.point(t0) + arm * arc.velocity(t0)),
                        to_kurbo(to - arm * arc.velocity(t1)),
                        to_kurbo(to),
                    );
                }
            }
        }
    }
    path
}

/// Gives each subpath of no length a short one. SVG draws its caps as a dot, and kurbo needs a
/// direction for them.
fn lengthen_dots(path: &BezPath, length: f64) -> Vec<PathEl> {
    let subpaths = path
        .elements()
        .chunk_by(|_, next| !matches!(next, PathEl::MoveTo(_)));
    subpaths
        .flat_map(|subpath| match subpath {
            [PathEl::MoveTo(at), rest @ ..]
                if !rest.is_empty()
                    && BezPath::from_vec(subpath.to_vec())
                        .control_box()
                        .size()
                        .max_side()
                        < 1e-3 * length =>
            {
                vec![PathEl::MoveTo(*at), PathEl::LineTo(*at + (length, 0.0))]
            }
            _ => subpath.to_vec(),
        })
        .collect()
}

/// The arc of this radius that a cubic stands for, if any: kurbo's round joins and caps are cubics
/// whose error grows with the stroke's width.
fn round_corner(start: DVec2, [a, b, end]: [DVec2; 3], radius: f64) -> Option<EllipticArc> {
    let turn = (a - start)
        .try_normalize()?
        .angle_to((end - b).try_normalize()?);
    let chord = 2.0 * radius * (0.5 * turn.abs()).sin();
    let arm = 4.0 / 3.0 * radius * (0.25 * turn.abs()).tan();
    let is_near = |length: f64, expected: f64| (length - expected).abs() < 1e-7 * expected;
    (is_near(start.distance(end), chord)
        && is_near(start.distance(a), arm)
        && is_near(b.distance(end), arm))
    .then(|| EllipticArc::on_chord(start, end, turn))
}
