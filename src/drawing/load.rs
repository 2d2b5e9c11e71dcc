//! What a part of a drawing would hold if it were flattened.

use std::ops::Add;

use glam::{DMat2, DVec2};

/// The counts stop at their largest value.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Load {
    pub shapes: u64,
    /// Those of them that are lines or points.
    pub lines: u64,
    pub vertices: u64,
    /// How far the outlines go along x and along y, in all.
    pub travel: DVec2,
}

impl Load {
    /// That of some copies. Under a turn, the travel is an upper bound.
    pub fn copied(self, count: u64, turn: DMat2) -> Self {
        Self {
            shapes: self.shapes.saturating_mul(count),
            lines: self.lines.saturating_mul(count),
            vertices: self.vertices.saturating_mul(count),
            travel: turn.abs() * self.travel * count as f64,
        }
    }
}

impl Add for Load {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            shapes: self.shapes.saturating_add(other.shapes),
            lines: self.lines.saturating_add(other.lines),
            vertices: self.vertices.saturating_add(other.vertices),
            travel: self.travel + other.travel,
        }
    }
}
