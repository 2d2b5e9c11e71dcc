//! Finds the centre and the turn of a Gerber arc from its `I` and `J` offsets.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::DVec2;

use crate::formats::shape::tracks::{Stretch, turn_about};

/// Rounding puts an arc's ends no farther from one circle than this fraction of its radius, plus
/// `ROUNDING_MM`.
const ROUNDING_SHARE: f64 = 0.1;
const ROUNDING_MM: f64 = 0.06;
/// Rounding takes a quarter turn to no more than this many radians.
const LONGEST_QUARTER: f64 = 1.2 * FRAC_PI_2;

/// The quadrant mode, which `G74` and `G75` set.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quadrants {
    /// The offsets have no signs, and an arc is at most a quarter turn.
    Single,
    Multiple,
}

/// An arc as a command gives it.
pub(super) struct Arc {
    pub from: DVec2,
    pub to: DVec2,
    /// The vector from the arc's start to its centre.
    pub offset: DVec2,
    pub is_clockwise: bool,
}

impl Arc {
    fn turn(&self, centre: DVec2) -> f64 {
        turn_about(centre, self.from, self.to, self.is_clockwise)
    }

    /// The difference between the two ends' distances from a centre.
    fn deviation(&self, centre: DVec2) -> f64 {
        (centre.distance(self.from) - centre.distance(self.to)).abs()
    }

    /// The arc's centre, or `None` if no centre fits both ends.
    fn centre(&self, quadrants: Quadrants) -> Option<DVec2> {
        let centre = match quadrants {
            Quadrants::Multiple => Some(self.from + self.offset),
            Quadrants::Single => [[1.0, 1.0], [-1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]]
                .into_iter()
                .map(|signs| self.from + self.offset * DVec2::from(signs))
                .filter(|&centre| self.turn(centre).abs() <= LONGEST_QUARTER)
                .min_by(|&a, &b| self.deviation(a).total_cmp(&self.deviation(b))),
        };
        centre.filter(|&centre| {
            self.deviation(centre) <= ROUNDING_SHARE * self.offset.length() + ROUNDING_MM
        })
    }

    /// The segments to draw, and a warning if they are in doubt. `quadrants` is `None` if the file
    /// has not stated its mode.
    pub fn stretches(&self, quadrants: Option<Quadrants>) -> (Vec<Stretch>, Option<&'static str>) {
        let (from, to) = (self.from, self.to);
        if self.offset == DVec2::ZERO || (from == to && quadrants == Some(Quadrants::Single)) {
            return (vec![Stretch::line(from, to)], None);
        }
        let (centre, doubt) = match quadrants {
            Some(quadrants) => (self.centre(quadrants), None),
            None => (
                self.centre(Quadrants::Multiple)
                    .or_else(|| self.centre(Quadrants::Single)),
                Some("an arc comes before any `G74` or `G75`, so its mode is a guess"),
            ),
        };
        if let Some(centre) = centre {
            return (Stretch::arc(centre, from, to, self.turn(centre)), doubt);
        }
        let centre = from + self.offset;
        let turn = match self.turn(centre) {
            0.0 => TAU.copysign(self.turn(centre)),
            turn => turn,
        };
        let end = centre - DVec2::from_angle(turn).rotate(self.offset);
        let doubt =
            "an arc does not end on its circle, and is drawn on the circle towards that end";
        (Stretch::arc(centre, from, end, turn), Some(doubt))
    }
}
