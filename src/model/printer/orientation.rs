//! How a file holds the plate: mirrored, and perhaps turned.

use crate::engine::geometry::Mirror;
use crate::engine::mask::Mask;

impl Mirror {
    pub(crate) fn apply(self, mask: Mask) -> Mask {
        mask.mirrored(self.axes())
    }
}

/// The turn and the mirroring between the plate and a file's layers.
#[derive(Clone, Copy)]
pub(crate) struct Orientation {
    pub portrait: bool,
    pub mirror: Mirror,
}

impl Orientation {
    /// Maps the plate as seen from above to the image that a file holds.
    pub fn to_stored(self, plate: Mask) -> Mask {
        let turned = if self.portrait { plate.turned() } else { plate };
        self.mirror.apply(turned)
    }

    /// The inverse of [`to_stored`](Self::to_stored).
    pub fn to_plate(self, stored: Mask) -> Mask {
        let upright = self.mirror.apply(stored);
        if self.portrait {
            upright.turned_clockwise()
        } else {
            upright
        }
    }
}
