//! How a file holds the plate: mirrored, and perhaps turned.

use serde::{Deserialize, Serialize};

use crate::mask::Mask;

/// Which way a layer is reversed before it is stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Mirror {
    /// The plate as seen from above.
    #[default]
    None,
    /// Columns reversed.
    X,
    /// Rows reversed.
    Y,
    /// Both reversed.
    Xy,
}

impl Mirror {
    pub(crate) fn from_axes([x, y]: [bool; 2]) -> Self {
        [[Self::None, Self::Y], [Self::X, Self::Xy]][usize::from(x)][usize::from(y)]
    }

    pub(crate) fn axes(self) -> [bool; 2] {
        [
            matches!(self, Self::X | Self::Xy),
            matches!(self, Self::Y | Self::Xy),
        ]
    }

    /// Whether it turns a part into its mirror image. Reversing both axes only turns it round.
    pub(crate) fn changes_hand(self) -> bool {
        matches!(self, Self::X | Self::Y)
    }

    /// For a format whose one flag says whether layers are mirrored.
    pub(crate) fn of_flag(is_mirrored: bool) -> Self {
        Self::from_axes([is_mirrored, false])
    }

    pub(crate) fn apply(self, mask: Mask) -> Mask {
        mask.mirrored(self.axes())
    }
}

/// How a file holds the plate.
#[derive(Clone, Copy)]
pub(crate) struct Orientation {
    pub portrait: bool,
    pub mirror: Mirror,
}

impl Orientation {
    /// From the plate as seen from above to the image that a file holds.
    pub fn to_stored(self, plate: Mask) -> Mask {
        let turned = if self.portrait { plate.turned() } else { plate };
        self.mirror.apply(turned)
    }

    pub fn to_plate(self, stored: Mask) -> Mask {
        let upright = self.mirror.apply(stored);
        if self.portrait {
            upright.mirrored_y().transposed()
        } else {
            upright
        }
    }
}
