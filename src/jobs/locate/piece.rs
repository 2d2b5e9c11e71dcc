//! A shape's outline as pieces that are monotone in x and y, and a ray's crossing of one.
//!
//! A curve is split where it turns (Santos), so each piece meets a ray at most once and counts by
//! the rule for lines: its upper end is left out. Tangents and ends on the ray need no special
//! case.

use glam::DVec2;

use crate::engine::geometry::{Bounds, FillRule, Path, Segment};

/// A point this near a curve is on it, relative to the curve's largest coordinate.
const CURVE_TOLERANCE: f64 = 1e-12;
/// The `curve_span` of a piece that is a straight line.
const STRAIGHT: u32 = u32::MAX;

/// A straight side, or a part of a curve that is monotone in x and y.
#[derive(Clone, Copy, Debug)]
pub(super) struct MonotonePiece {
    pub from: DVec2,
    pub to: DVec2,
    /// An index into `MonotonePieces::path_of_ring`.
    pub ring: u32,
    /// An index into `MonotonePieces::curve_spans`, or `STRAIGHT`.
    curve_span: u32,
}

/// The part of a curve between two values of its parameter.
#[derive(Debug)]
struct CurveSpan {
    curve: Segment,
    t: [f64; 2],
    tolerance: f64,
}

/// The whole outline of a shape.
#[derive(Debug, Default)]
pub(super) struct MonotonePieces {
    /// The pieces, in the order of their paths.
    pub all: Vec<MonotonePiece>,
    pub path_of_ring: Vec<u32>,
    curve_spans: Vec<CurveSpan>,
}

impl MonotonePiece {
    pub fn is_straight(&self) -> bool {
        self.curve_span == STRAIGHT
    }
}

impl MonotonePieces {
    pub fn of(paths: &[(Path, FillRule)]) -> Self {
        let mut pieces = Self {
            all: Vec::with_capacity(paths.iter().map(|(path, _)| path.vertex_count()).sum()),
            path_of_ring: Vec::new(),
            curve_spans: Vec::new(),
        };
        let rings = paths.iter().zip(0..).flat_map(|((outline, _), path)| {
            outline
                .rings_of(0..outline.vertex_count())
                .map(move |sides| (outline, sides, path))
        });
        for ((outline, sides, path), ring) in rings.zip(0..) {
            pieces.path_of_ring.push(path);
            outline.for_each_side_of(sides, |side| {
                let Some(curve) = side.curve else {
                    return pieces.all.push(MonotonePiece {
                        from: side.from,
                        to: side.to,
                        ring,
                        curve_span: STRAIGHT,
                    });
                };
                let turns = curve.turns().into_iter().map(|t| (t, curve.point(t)));
                let stops: Vec<(f64, DVec2)> = [(0.0, side.from)]
                    .into_iter()
                    .chain(turns)
                    .chain([(1.0, side.to)])
                    .collect();
                let tolerance = CURVE_TOLERANCE
                    * stops
                        .iter()
                        .fold(Bounds::EMPTY, |bounds, stop| bounds.with(stop.1))
                        .magnitude();
                for pair in stops.windows(2) {
                    pieces.all.push(MonotonePiece {
                        from: pair[0].1,
                        to: pair[1].1,
                        ring,
                        curve_span: pieces.curve_spans.len() as u32,
                    });
                    pieces.curve_spans.push(CurveSpan {
                        curve: curve.clone(),
                        t: [pair[0].0, pair[1].0],
                        tolerance,
                    });
                }
            });
        }
        pieces
    }

    /// The box around every point that counts as on a piece.
    #[inline]
    pub fn bounds_of(&self, piece: &MonotonePiece) -> Bounds {
        Bounds::between(piece.from, piece.to).grown(
            self.curve_spans
                .get(piece.curve_span as usize)
                .map_or(0.0, |curve_span| curve_span.tolerance),
        )
    }

    /// The piece's direction if it crosses the point's row left of the point, else 0; or `None` if
    /// it holds the point.
    #[inline]
    pub fn crossing(&self, piece: &MonotonePiece, point: DVec2) -> Option<i32> {
        if !self.bounds_of(piece).contains(point) {
            return Some(clear_crossing([piece.from, piece.to], point));
        }
        match self.curve_spans.get(piece.curve_span as usize) {
            Some(curve_span) => curve_span.crossing(curve_span.t, [piece.from, piece.to], point, 0),
            None => {
                let [from, to, point_xy] =
                    [piece.from, piece.to, point].map(|p| robust::Coord { x: p.x, y: p.y });
                let side = robust::orient2d(from, to, point_xy);
                let direction = direction([piece.from, piece.to], point);
                (side != 0.0).then_some(if (side < 0.0) == (direction > 0) {
                    direction
                } else {
                    0
                })
            }
        }
    }
}

/// +1 if a piece rises through the point's row, -1 if it falls through it, and otherwise 0.
#[inline]
fn direction([from, to]: [DVec2; 2], point: DVec2) -> i32 {
    i32::from(to.y > point.y) - i32::from(from.y > point.y)
}

/// The crossing of a piece whose box does not hold the point.
#[inline]
fn clear_crossing(ends: [DVec2; 2], point: DVec2) -> i32 {
    direction(ends, point) * i32::from(ends[0].x < point.x)
}

impl CurveSpan {
    /// Halves the piece until the point is clear of each part's box, or a box is as small as the
    /// tolerance.
    fn crossing(&self, t: [f64; 2], ends: [DVec2; 2], point: DVec2, depth: u32) -> Option<i32> {
        let bounds = Bounds::between(ends[0], ends[1]);
        if !bounds.grown(self.tolerance).contains(point) {
            return Some(clear_crossing(ends, point));
        }
        if bounds.size().max_element() <= 0.25 * self.tolerance || depth == 52 {
            return None;
        }
        let half = 0.5 * (t[0] + t[1]);
        let middle = self.curve.point(half);
        Some(
            self.crossing([t[0], half], [ends[0], middle], point, depth + 1)?
                + self.crossing([half, t[1]], [middle, ends[1]], point, depth + 1)?,
        )
    }
}
