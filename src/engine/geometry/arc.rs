//! Arcs of circles and ellipses.

use std::f64::consts::PI;

use glam::{DAffine2, DVec2};

/// The points `start + along * sin(a) + inward * (1 - cos(a))` for `a` from 0 to `sweep`.
///
/// The centre is never formed, so a nearly straight arc of huge radius keeps its precision.
#[derive(Clone, Copy, Debug)]
pub(crate) struct EllipticArc {
    pub start: DVec2,
    pub along: DVec2,
    pub inward: DVec2,
    /// The angle swept, in radians and above zero.
    pub sweep: f64,
}

impl EllipticArc {
    /// The circular arc on a chord that turns by `turn` radians, positive from x towards y.
    pub fn on_chord(start: DVec2, end: DVec2, turn: f64) -> Self {
        let half = 0.5 * turn;
        let along = DVec2::from_angle(-half).rotate(end - start) / (2.0 * half.abs().sin());
        Self {
            start,
            along,
            inward: along.perp() * turn.signum(),
            sweep: turn.abs(),
        }
    }

    /// The circular arc through three points, or `None` if they are in line.
    pub fn through(start: DVec2, via: DVec2, end: DVec2) -> Option<Self> {
        if start == end {
            let inward = 0.5 * (via - start);
            return (via != start).then_some(Self {
                start,
                along: -inward.perp(),
                inward,
                sweep: 2.0 * PI,
            });
        }
        let (first, second) = (via - start, end - via);
        let (cross, dot) = (first.perp_dot(second), first.dot(second));
        if cross.abs() <= 1e-15 * dot.abs() {
            return None;
        }
        // The sine of half the turn comes from the points: near a full turn the angle has lost it.
        let half = DVec2::new(dot, cross).normalize();
        let along = DVec2::new(half.x, -half.y).rotate(end - start) / (2.0 * half.y.abs());
        Some(Self {
            start,
            along,
            inward: along.perp() * cross.signum(),
            sweep: 2.0 * cross.atan2(dot).abs(),
        })
    }

    pub fn point(&self, t: f64) -> DVec2 {
        let (sin, cos) = (0.5 * t * self.sweep).sin_cos();
        self.start + 2.0 * sin * (self.along * cos + self.inward * sin)
    }

    pub fn velocity(&self, t: f64) -> DVec2 {
        let (sin, cos) = (t * self.sweep).sin_cos();
        (self.along * cos + self.inward * sin) * self.sweep
    }

    pub fn max_acceleration(&self) -> f64 {
        self.along.length().hypot(self.inward.length()) * self.sweep * self.sweep
    }

    /// The parameters at which coordinate `axis` changes direction.
    pub fn turns(&self, axis: usize) -> Vec<f64> {
        let first = (-self.along[axis] / self.inward[axis]).atan();
        (0..3)
            .map(|k| (first + f64::from(k) * PI) / self.sweep)
            .collect()
    }

    pub fn transformed(&self, map: &DAffine2) -> Self {
        Self {
            start: map.transform_point2(self.start),
            along: map.transform_vector2(self.along),
            inward: map.transform_vector2(self.inward),
            sweep: self.sweep,
        }
    }
}
