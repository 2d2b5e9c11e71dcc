//! Bounding boxes in space.

use glam::{DAffine3, DVec3};

use super::faces::Triangle;

/// An axis-aligned box in space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub min: DVec3,
    pub max: DVec3,
}

impl Block {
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

    pub fn covers(self, other: Self) -> bool {
        self.min.cmple(other.min).all() && other.max.cmple(self.max).all()
    }

    pub fn meets(self, other: Self) -> bool {
        self.min.cmplt(other.max).all() && other.min.cmplt(self.max).all()
    }

    pub fn size(self) -> DVec3 {
        self.max - self.min
    }

    /// A box that holds this one after a transform: the least, if that has no rotation.
    pub fn transformed(self, map: &DAffine3) -> Self {
        let corner = |bits: u8| {
            DVec3::from(std::array::from_fn(|axis| {
                if bits >> axis & 1 == 0 {
                    self.min[axis]
                } else {
                    self.max[axis]
                }
            }))
        };
        (0..8)
            .map(|bits| Self::of([map.transform_point3(corner(bits)); 3]))
            .fold(Self::EMPTY, Self::union)
    }
}
