//! What a part of a drawing would hold if it were flattened.

use std::ops::Add;

use glam::DVec2;

use super::copies::Copies;
use crate::engine::geometry::Bounds;

/// Totals over a subtree with every copy expanded. The counts saturate.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FlatSize {
    pub shapes: u64,
    /// How many of the shapes are lines or points.
    pub lines: u64,
    pub vertices: u64,
    /// How many of the sides are curves.
    pub curves: u64,
    /// Whether any side is neither upright nor level.
    pub has_slants: bool,
    /// How far the outlines go along x and along y, in all.
    pub travel: DVec2,
    /// The sum over shapes of the area of the box times the number of vertices.
    vertex_area: f64,
    /// At some point, shapes with this many vertices in all have boxes that overlap.
    pub overlapping_vertices: f64,
}

impl FlatSize {
    pub fn of_shape(bounds: Bounds, vertices: u64, travel: DVec2) -> Self {
        Self {
            shapes: 1,
            lines: 0,
            curves: 0,
            has_slants: false,
            vertices,
            travel,
            vertex_area: area(bounds) * vertices as f64,
            overlapping_vertices: 0.0,
        }
    }

    pub fn of_line(bounds: Bounds, vertices: u64, travel: DVec2) -> Self {
        Self {
            lines: 1,
            ..Self::of_shape(bounds, vertices, travel)
        }
    }

    /// The size of all `copies` of a subtree that lies in `bounds`. Under a rotation, the travel is
    /// an upper bound.
    pub fn copied(self, copies: &Copies, bounds: Bounds) -> Self {
        let count = copies.count();
        let turn = copies.map.matrix2;
        let vertex_area = self.vertex_area * turn.determinant().abs() * count as f64;
        let mean_overlap = Some(vertex_area / area(copies.bounds(bounds)))
            .filter(|overlapping_vertices| overlapping_vertices.is_finite());
        Self {
            shapes: self.shapes.saturating_mul(count),
            lines: self.lines.saturating_mul(count),
            vertices: self.vertices.saturating_mul(count),
            curves: self.curves.saturating_mul(count),
            has_slants: self.has_slants
                || (turn.x_axis * turn.y_axis).abs().element_sum() > 0.0 && self.shapes > 0,
            travel: turn.abs() * self.travel * count as f64,
            vertex_area,
            overlapping_vertices: self.overlapping_vertices.max(mean_overlap.unwrap_or(0.0)),
        }
    }
}

fn area(bounds: Bounds) -> f64 {
    bounds.size().max(DVec2::ZERO).element_product()
}

impl Add for FlatSize {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            shapes: self.shapes.saturating_add(other.shapes),
            lines: self.lines.saturating_add(other.lines),
            vertices: self.vertices.saturating_add(other.vertices),
            curves: self.curves.saturating_add(other.curves),
            has_slants: self.has_slants || other.has_slants,
            travel: self.travel + other.travel,
            vertex_area: self.vertex_area + other.vertex_area,
            overlapping_vertices: self.overlapping_vertices.max(other.overlapping_vertices),
        }
    }
}
