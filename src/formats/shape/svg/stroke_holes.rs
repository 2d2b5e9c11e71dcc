//! Fills the holes in a stroke's outline. Where a stroke is wider than its bends, the inner side of
//! the outline runs backwards, and that winding number can cancel the rest.

use kurbo::{BezPath, Join, ParamCurve, ParamCurveDeriv, PathEl, PathSeg, Point, Stroke, Vec2};

use crate::engine::geometry::Path;

/// The steps into which a curve is first divided. Those that turn too far are then halved.
const FIRST_STEPS: u32 = 16;
/// The cosine of the most that a step may turn, about half a degree.
const MIN_STEP_COSINE: f64 = 0.999_96;

fn triangle(path: Path, corners: [Point; 3]) -> Path {
    path.ring(corners.map(|corner| [corner.x, corner.y]))
}

/// The directions in which a segment starts and ends, unless it has no length.
fn headings(segment: PathSeg) -> Option<[Vec2; 2]> {
    let kurbo::CubicBez { p0, p1, p2, p3 } = segment.to_cubic();
    let first = |choices: [Vec2; 3]| choices.into_iter().find(|&heading| heading != Vec2::ZERO);
    match segment {
        PathSeg::Line(_) => first([p3 - p0; 3]).map(|heading| [heading; 2]),
        _ => Some([
            first([p1 - p0, p2 - p0, p3 - p0])?,
            first([p3 - p2, p3 - p1, p3 - p0])?,
        ]),
    }
}

/// Adds to kurbo's outline the triangles that lead each inner join through its vertex. kurbo does
/// so itself only for a mitre within its limit.
pub(super) fn pivot_joins(mut outline: Path, centre_line: &BezPath, style: &Stroke) -> Path {
    for subpath in centre_line
        .elements()
        .chunk_by(|_, next| !matches!(next, PathEl::MoveTo(_)))
    {
        let segments: Vec<(Point, [Vec2; 2])> = kurbo::segments(subpath.iter().copied())
            .filter_map(|segment| Some((segment.end(), headings(segment)?)))
            .collect();
        let following = segments.iter().skip(1).chain(
            segments
                .first()
                .filter(|_| subpath.ends_with(&[PathEl::ClosePath])),
        );
        for (&(vertex, [_, before]), &(_, [after, _])) in segments.iter().zip(following) {
            let (cross, dot) = (before.cross(after), before.dot(after));
            let length = cross.hypot(dot);
            let is_mitred = style.join == Join::Miter
                && 2.0 * length < (length + dot) * style.miter_limit.powi(2);
            if !is_mitred && cross.abs() > 1e-6 * length {
                let [a, b] = [before, after].map(|heading| {
                    vertex
                        + cross.signum() * (0.5 * style.width / heading.hypot()) * heading.turn_90()
                });
                outline = triangle(
                    outline,
                    if cross > 0.0 {
                        [b, vertex, a]
                    } else {
                        [a, vertex, b]
                    },
                );
            }
        }
    }
    outline
}

/// The area that a stroke sweeps beyond its centres of curvature, for the nonzero rule.
pub(super) fn beyond_curvature_centres(centre_line: &BezPath, radius: f64) -> Path {
    let mut area = Path::new();
    for curve in centre_line
        .segments()
        .filter(|segment| !matches!(segment, PathSeg::Line(_)))
        .map(|segment| segment.to_cubic())
    {
        let point_and_normal = |t: f64| {
            (
                curve.eval(t),
                curve.deriv().eval(t).to_vec2().normalize().turn_90(),
            )
        };
        let mut spans: Vec<[f64; 2]> = (0..FIRST_STEPS)
            .map(|step| [step, step + 1].map(|end| f64::from(end) / f64::from(FIRST_STEPS)))
            .collect();
        while let Some([start, end]) = spans.pop() {
            let ((a, a_normal), (b, b_normal)) = (point_and_normal(start), point_and_normal(end));
            // The distance along the first normal at which it meets the second.
            let meeting = (b - a).cross(b_normal) / a_normal.cross(b_normal);
            if a_normal.dot(b_normal) < MIN_STEP_COSINE {
                let middle = 0.5 * (start + end);
                if a.distance(b) < 4.0 * radius * (a_normal - b_normal).hypot()
                    && end - start > 1e-9
                {
                    spans.extend([[start, middle], [middle, end]]);
                }
            } else if meeting.abs() < radius {
                // Lengthened so that the chord between the two ends touches the true edge.
                let reach = meeting
                    + (radius.copysign(meeting) - meeting)
                        / (0.5 + 0.5 * a_normal.dot(b_normal)).sqrt();
                let [centre, first, second] = [
                    a + meeting * a_normal,
                    a + reach * a_normal,
                    b + reach * b_normal,
                ];
                area = triangle(
                    area,
                    if (first - centre).cross(second - centre) > 0.0 {
                        [centre, first, second]
                    } else {
                        [centre, second, first]
                    },
                );
            }
        }
    }
    area
}
