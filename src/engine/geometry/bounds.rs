//! Axis-aligned boxes.

use glam::{DAffine2, DVec2};

/// An axis-aligned bounding box, with its edges included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds {
    pub min: DVec2,
    pub max: DVec2,
}

impl Bounds {
    pub const EMPTY: Self = Self {
        min: DVec2::INFINITY,
        max: DVec2::NEG_INFINITY,
    };

    pub fn between(a: DVec2, b: DVec2) -> Self {
        Self {
            min: a.min(b),
            max: a.max(b),
        }
    }

    /// The box extended to hold a point.
    pub fn with(self, point: DVec2) -> Self {
        Self {
            min: self.min.min(point),
            max: self.max.max(point),
        }
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    pub fn grown(self, margin: f64) -> Self {
        Self {
            min: self.min - margin,
            max: self.max + margin,
        }
    }

    pub fn moved(self, by: DVec2) -> Self {
        Self {
            min: self.min + by,
            max: self.max + by,
        }
    }

    /// The box around this box's image under a map.
    pub fn mapped(self, map: &DAffine2) -> Self {
        if self.is_empty() {
            return self;
        }
        let corners = self.corners().map(|corner| map.transform_point2(corner));
        corners.into_iter().fold(Self::EMPTY, Self::with)
    }

    /// The corners, in the order that turns from x towards y.
    pub fn corners(self) -> [DVec2; 4] {
        let Self { min, max } = self;
        [min, min.with_x(max.x), max, max.with_x(min.x)]
    }

    pub fn centre(self) -> DVec2 {
        0.5 * (self.min + self.max)
    }

    pub fn contains(self, point: DVec2) -> bool {
        self.min.cmple(point).all() && point.cmple(self.max).all()
    }

    pub fn covers(self, other: Self) -> bool {
        self.contains(other.min) && self.contains(other.max)
    }

    pub fn meets(self, other: Self) -> bool {
        self.min.cmple(other.max).all() && other.min.cmple(self.max).all()
    }

    pub fn is_empty(self) -> bool {
        self.min.x > self.max.x
    }

    pub fn size(self) -> DVec2 {
        self.max - self.min
    }

    /// The largest absolute coordinate.
    pub fn magnitude(self) -> f64 {
        self.min.abs().max(self.max.abs()).max_element()
    }

    pub fn to_array(self) -> [f64; 4] {
        [self.min.x, self.min.y, self.max.x, self.max.y]
    }
}
