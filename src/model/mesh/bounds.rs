//! Bounding boxes in space.

use glam::{DAffine3, DVec3};

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::faces::Triangle;

/// An axis-aligned box in space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds3 {
    pub min: DVec3,
    pub max: DVec3,
}

impl Bounds3 {
    pub const EMPTY: Self = Self {
        min: DVec3::INFINITY,
        max: DVec3::NEG_INFINITY,
    };

    #[inline]
    pub fn of([a, b, c]: Triangle) -> Self {
        Self {
            min: a.min(b).min(c),
            max: a.max(b).max(c),
        }
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    pub fn around(points: impl IntoIterator<Item = DVec3>) -> Self {
        let boxes = points.into_iter().map(|point| Self {
            min: point,
            max: point,
        });
        boxes.fold(Self::EMPTY, Self::union)
    }

    pub fn grown(self, margin: f64) -> Self {
        Self {
            min: self.min - margin,
            max: self.max + margin,
        }
    }

    pub fn moved(self, by: DVec3) -> Self {
        Self {
            min: self.min + by,
            max: self.max + by,
        }
    }

    pub fn centre(self) -> DVec3 {
        0.5 * (self.min + self.max)
    }

    pub fn envelope(self) -> AABB<[f64; 3]> {
        AABB::from_corners(self.min.into(), self.max.into())
    }

    pub fn covers(self, other: Self) -> bool {
        self.min.cmple(other.min).all() && other.max.cmple(self.max).all()
    }

    /// Whether two boxes overlap. Touching is not enough.
    pub fn meets(self, other: Self) -> bool {
        self.min.cmplt(other.max).all() && other.min.cmplt(self.max).all()
    }

    pub fn size(self) -> DVec3 {
        self.max - self.min
    }

    /// Whether a transform keeps the axes along axes, so that a transformed box is still the least.
    pub fn keeps_axes(map: &DAffine3) -> bool {
        map.matrix3
            .to_cols_array()
            .iter()
            .filter(|&&entry| entry != 0.0)
            .count()
            == 3
    }

    /// A box that holds this one after a transform: the least, if that has no rotation.
    pub fn transformed(self, map: &DAffine3) -> Self {
        Self::around(self.corners().map(|corner| map.transform_point3(corner)))
    }

    pub fn corners(self) -> [DVec3; 8] {
        let side = |bits: usize, axis: usize| [self.min, self.max][bits >> axis & 1][axis];
        std::array::from_fn(|bits| DVec3::new(side(bits, 0), side(bits, 1), side(bits, 2)))
    }
}

/// An R-tree of numbered boxes.
pub(crate) struct Bounds3Index(RTree<GeomWithData<Rectangle<[f64; 3]>, usize>>);

impl Bounds3Index {
    pub fn new(boxes: impl IntoIterator<Item = (Bounds3, usize)>) -> Self {
        let entry = |(bounds, number): (Bounds3, usize)| {
            GeomWithData::new(bounds.envelope().into(), number)
        };
        Self(RTree::bulk_load(boxes.into_iter().map(entry).collect()))
    }

    /// The numbers of the boxes that overlap or touch `bounds`.
    pub fn touching(&self, bounds: Bounds3) -> impl Iterator<Item = usize> {
        self.0
            .locate_in_envelope_intersecting(bounds.envelope())
            .map(|entry| entry.data)
    }

    /// The numbers of all the boxes, from the nearest to a point outwards.
    pub fn nearest(&self, point: DVec3) -> impl Iterator<Item = usize> {
        self.0
            .nearest_neighbor_iter(point.into())
            .map(|entry| entry.data)
    }
}
