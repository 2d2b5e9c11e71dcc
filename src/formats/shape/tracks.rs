//! The area that a round tool covers as it stands or moves, with true arcs.

use std::f64::consts::{PI, TAU};

use glam::DVec2;

use crate::engine::geometry::{EllipticArc, Path, Segment};

/// A turn of less than this, in radians, is a straight line.
const STRAIGHT_TOLERANCE: f64 = 1e-9;

/// A line, or an arc of at most half a turn.
#[derive(Clone, Copy, Debug)]
pub(super) struct ToolSegment {
    pub from: DVec2,
    pub to: DVec2,
    /// The angle that the segment turns through, in radians anticlockwise.
    pub turn: f64,
}

/// The angle through which a tool goes round a centre: below zero if clockwise, and a whole turn if
/// it ends where it starts.
pub(super) fn turn_about(centre: DVec2, from: DVec2, to: DVec2, is_clockwise: bool) -> f64 {
    let (start, end) = (from - centre, to - centre);
    let hand = if is_clockwise { -1.0 } else { 1.0 };
    let angle = (hand * start.perp_dot(end)).atan2(start.dot(end));
    hand * if angle < 0.0 || from == to {
        angle + TAU
    } else {
        angle.abs()
    }
}

impl ToolSegment {
    pub fn line(from: DVec2, to: DVec2) -> Self {
        Self {
            from,
            to,
            turn: 0.0,
        }
    }

    /// The segments of an arc. Rounding puts its ends at slightly different distances from its
    /// centre, and it still goes through both. A long arc is halved, since its chord says little of
    /// it.
    pub fn arc(centre: DVec2, from: DVec2, to: DVec2, turn: f64) -> Vec<Self> {
        if turn.abs() <= PI {
            return vec![Self { from, to, turn }];
        }
        let turn = 0.5 * turn;
        let radius = 0.5 * (centre.distance(from) + centre.distance(to));
        let middle =
            centre + radius * DVec2::from_angle(turn).rotate((from - centre).normalize_or_zero());
        vec![
            Self {
                from,
                to: middle,
                turn,
            },
            Self {
                from: middle,
                to,
                turn,
            },
        ]
    }

    fn curve(&self) -> Option<EllipticArc> {
        let is_curved = self.turn.abs() > STRAIGHT_TOLERANCE && self.from != self.to;
        is_curved.then(|| EllipticArc::on_chord(self.from, self.to, self.turn))
    }

    /// Adds the segment to a path that has reached its start.
    pub fn extend(&self, path: Path) -> Path {
        match self.curve() {
            Some(arc) => path.segment_to(Segment::Arc(arc), self.to),
            None => path.line_to(self.to.into()),
        }
    }

    /// Paths whose union a round tool covers along the segment, each by the nonzero rule.
    pub fn track(&self, width: f64) -> Vec<Path> {
        let Self { from, to, turn } = *self;
        let half = 0.5 * width;
        if from == to {
            return vec![disc(from, width)];
        }
        let curve = self.curve();
        let first = curve.map_or(to - from, |arc| arc.along);
        let first = first / first.length() * half;
        let last = curve.map_or(first, |_| DVec2::from_angle(turn).rotate(first));
        let right = Self {
            from: from - first.perp(),
            to: to - last.perp(),
            turn,
        };
        let left = Self {
            from: to + last.perp(),
            to: from + first.perp(),
            turn: -turn,
        };
        if let Some(arc) =
            curve.filter(|arc| arc.along.length() <= half * (1.0 + STRAIGHT_TOLERANCE))
        {
            // The tool covers the centre, so the track has no inner side.
            let outer = if turn > 0.0 { right } else { left };
            let sector = Path::new()
                .move_to((from + arc.inward).into())
                .line_to(outer.from.into());
            return vec![
                outer.extend(sector).into_stroke(width),
                disc(from, width),
                disc(to, width),
            ];
        }
        let cap = |start: DVec2, along: DVec2| {
            Segment::Arc(EllipticArc {
                start,
                along,
                inward: along.perp(),
                sweep: PI,
            })
        };
        let path = right
            .extend(Path::new().move_to(right.from.into()))
            .segment_to(cap(right.to, last), left.from);
        vec![
            left.extend(path)
                .segment_to(cap(left.to, -first), right.from)
                .into_stroke(width),
        ]
    }
}

pub(super) fn disc(centre: DVec2, diameter: f64) -> Path {
    circle(Path::new(), centre, diameter, 1.0).into_stroke(diameter)
}

/// The area between two circles of these diameters, by the nonzero rule.
pub(super) fn annulus(centre: DVec2, outer: f64, inner: f64) -> Path {
    if inner <= 0.0 {
        return disc(centre, outer);
    }
    circle(circle(Path::new(), centre, outer, 1.0), centre, inner, -1.0)
        .into_stroke(0.5 * (outer - inner))
}

/// Adds a circle to a path. `hand` is 1 for anticlockwise, or -1 for clockwise.
fn circle(path: Path, centre: DVec2, diameter: f64, hand: f64) -> Path {
    let outward = DVec2::new(0.5 * diameter, 0.0);
    let start = centre + outward;
    let arc = EllipticArc {
        start,
        along: hand * outward.perp(),
        inward: -outward,
        sweep: TAU,
    };
    path.move_to(start.into())
        .segment_to(Segment::Arc(arc), start)
}
