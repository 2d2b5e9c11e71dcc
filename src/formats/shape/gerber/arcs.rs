//! Finds the centre and the turn of a Gerber arc from its `I` and `J` offsets.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::DVec2;

use crate::formats::shape::tracks::{ToolSegment, turn_about};

/// Rounding puts an arc's ends no farther from one circle than this fraction of its radius, plus
/// `ROUNDING_MM`.
const ROUNDING_FRACTION: f64 = 0.1;
const ROUNDING_MM: f64 = 0.06;
/// Rounding takes a quarter turn to no more than this many radians.
const MAX_QUADRANT_TURN: f64 = 1.2 * FRAC_PI_2;

/// The quadrant mode, which `G74` and `G75` set.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum QuadrantMode {
    /// The offsets have no signs, and an arc is at most a quarter turn.
    Single,
    Multiple,
}

/// An arc as a command gives it.
pub(super) struct ArcCommand {
    pub from: DVec2,
    pub to: DVec2,
    /// The vector from the arc's start to its centre.
    pub offset: DVec2,
    pub is_clockwise: bool,
}

impl ArcCommand {
    fn turn(&self, centre: DVec2) -> f64 {
        turn_about(centre, self.from, self.to, self.is_clockwise)
    }

    /// The difference between the two ends' distances from a centre.
    fn deviation(&self, centre: DVec2) -> f64 {
        (centre.distance(self.from) - centre.distance(self.to)).abs()
    }

    /// The arc's centre, or `None` if no centre fits both ends.
    fn centre(&self, quadrants: QuadrantMode) -> Option<DVec2> {
        let centre = match quadrants {
            QuadrantMode::Multiple => Some(self.from + self.offset),
            QuadrantMode::Single => [[1.0, 1.0], [-1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]]
                .into_iter()
                .map(|signs| self.from + self.offset * DVec2::from(signs))
                .filter(|&centre| self.turn(centre).abs() <= MAX_QUADRANT_TURN)
                .min_by(|&a, &b| self.deviation(a).total_cmp(&self.deviation(b))),
        };
        centre.filter(|&centre| {
            self.deviation(centre) <= ROUNDING_FRACTION * self.offset.length() + ROUNDING_MM
        })
    }

    /// The segments to draw, and a warning if they are in doubt. `quadrants` is `None` if the file
    /// has not stated its mode.
    pub fn segments(
        &self,
        quadrants: Option<QuadrantMode>,
    ) -> (Vec<ToolSegment>, Option<&'static str>) {
        let (from, to) = (self.from, self.to);
        if self.offset == DVec2::ZERO || (from == to && quadrants == Some(QuadrantMode::Single)) {
            return (vec![ToolSegment::line(from, to)], None);
        }
        let (centre, warning) = match quadrants {
            Some(quadrants) => (self.centre(quadrants), None),
            None => (
                self.centre(QuadrantMode::Multiple)
                    .or_else(|| self.centre(QuadrantMode::Single)),
                Some("an arc comes before any `G74` or `G75`, so its mode is a guess"),
            ),
        };
        if let Some(centre) = centre {
            return (
                ToolSegment::arc(centre, from, to, self.turn(centre)),
                warning,
            );
        }
        let centre = from + self.offset;
        let turn = match self.turn(centre) {
            0.0 => TAU.copysign(self.turn(centre)),
            turn => turn,
        };
        let end = centre - DVec2::from_angle(turn).rotate(self.offset);
        let warning =
            "an arc does not end on its circle, and is drawn on the circle towards that end";
        (ToolSegment::arc(centre, from, end, turn), Some(warning))
    }
}
