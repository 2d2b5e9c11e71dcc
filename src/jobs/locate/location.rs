//! The answer to a query.

use std::fmt;

use crate::engine::geometry::FillRule;

/// Where a point is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Location {
    /// Not in the shape.
    Outside,
    /// In the shape.
    Inside,
    /// On its outline.
    Boundary,
}

impl Location {
    /// From a winding number, or `None` for a point on an edge.
    pub(super) fn of(winding: Option<i32>, fill: FillRule) -> Self {
        winding.map_or(Self::Boundary, |winding| {
            Self::off_boundary(winding & fill.winding_bits() != 0)
        })
    }

    pub(super) fn off_boundary(inside: bool) -> Self {
        if inside { Self::Inside } else { Self::Outside }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Outside => "outside",
            Self::Inside => "inside",
            Self::Boundary => "boundary",
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
