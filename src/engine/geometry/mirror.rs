//! Reversing an image's columns or rows.

use serde::{Deserialize, Serialize};

/// Which way an image is reversed, or a layer before it is stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Mirror {
    /// As it is drawn, or as the plate is seen from above.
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

    /// Whether a part becomes its mirror image. Reversing both axes only rotates it.
    pub(crate) fn changes_handedness(self) -> bool {
        matches!(self, Self::X | Self::Y)
    }

    /// The mirror of a format that has a single flag for whether layers are mirrored.
    pub(crate) fn of_flag(is_mirrored: bool) -> Self {
        Self::from_axes([is_mirrored, false])
    }
}
