//! The outline of a GDSII path, or wire: a line with a width.

use glam::DVec2;

use crate::engine::geometry::Path;

/// A turn that passes a right angle by less than this fraction is still mitred.
const MITRE_TOLERANCE: f64 = 1e-10;

/// How a wire ends, from its `PATHTYPE`.
#[derive(Clone, Copy, Debug)]
pub(super) enum WireEnds {
    Round,
    /// Square, and half the width past the points.
    Square,
    /// Square, and this far past the first point and the last.
    Extended([f64; 2]),
}

/// One straight part of a wire, with its direction as a unit vector.
#[derive(Clone, Copy)]
struct WireLeg {
    from: DVec2,
    to: DVec2,
    heading: DVec2,
}

impl WireLeg {
    fn reversed(&self) -> Self {
        Self {
            from: self.to,
            to: self.from,
            heading: -self.heading,
        }
    }

    fn length(&self) -> f64 {
        (self.to - self.from).dot(self.heading)
    }
}

/// A wire's outline, to be filled by the nonzero rule. `points` must not be empty.
pub(super) fn outline(points: &[DVec2], width: f64, ends: WireEnds) -> Path {
    let half = 0.5 * width;
    let leg = |pair: &[DVec2]| {
        let (from, to) = (pair[0], pair[1]);
        // Dividing keeps an upright or level heading exact.
        (from != to).then(|| WireLeg {
            from,
            to,
            heading: (to - from) / from.distance(to),
        })
    };
    let mut legs: Vec<WireLeg> = points.windows(2).filter_map(leg).collect();
    if legs.is_empty() {
        legs.push(WireLeg {
            from: points[0],
            to: points[0],
            heading: DVec2::X,
        });
    }
    let [before, after] = match ends {
        WireEnds::Round => [0.0; 2],
        WireEnds::Square => [half; 2],
        WireEnds::Extended(lengths) => lengths,
    };
    let [first, last] = [legs[0], legs[legs.len() - 1]];
    legs[0].from -= first.heading * before;
    let last_index = legs.len() - 1;
    legs[last_index].to += last.heading * after;

    let back: Vec<WireLeg> = legs.iter().rev().map(WireLeg::reversed).collect();
    let mut path = Path::new();
    for legs in [legs, back] {
        let [first, last] = [legs[0], legs[last_index]];
        let mut side = vec![first.from + first.heading.perp() * half];
        legs.windows(2)
            .for_each(|pair| turn_corner(&pair[0], &pair[1], half, &mut side));
        side.push(last.to + last.heading.perp() * half);
        path = side.into_iter().map(Into::into).fold(path, Path::line_to);
        if let WireEnds::Round = ends {
            let [tip, across] =
                [last.heading, -last.heading.perp()].map(|way| last.to + way * half);
            path = path.arc_to(tip.into(), across.into());
        }
    }
    path.into_stroke(width)
}

/// Adds the points of the left side where one leg meets the next.
fn turn_corner(leg: &WireLeg, next: &WireLeg, half: f64, side: &mut Vec<DVec2>) {
    let (sine, cosine) = (
        leg.heading.perp_dot(next.heading),
        leg.heading.dot(next.heading),
    );
    let [end, start] = [leg, next].map(|own| leg.to + own.heading.perp() * half);
    // The distance past their ends at which the two legs' sides meet.
    let mitre = if cosine > -1.0 {
        half * sine.abs() / (1.0 + cosine)
    } else {
        f64::INFINITY
    };
    if sine > 0.0 {
        // As in KLayout and gdstk, the sides may meet up to half the width behind a short leg.
        if mitre < leg.length().min(next.length()) + half * (1.0 + MITRE_TOLERANCE) {
            side.push(end - leg.heading * mitre);
        } else {
            // The sides would meet far outside a short leg. Going by the centre covers just the
            // legs.
            side.extend([end, leg.to, start]);
        }
    } else if mitre > half * (1.0 + MITRE_TOLERANCE) {
        side.extend([end + leg.heading * half, start - next.heading * half]);
    } else if mitre > 0.0 {
        side.push(end + leg.heading * mitre);
    }
}
