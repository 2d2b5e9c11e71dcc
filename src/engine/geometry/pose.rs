//! The orientation and scale of a cell or an aperture: mirrored, then rotated and magnified.

use glam::{DAffine2, DMat2, DVec2};

/// A placement without its translation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pose {
    /// Whether y is reversed first.
    pub is_mirrored: bool,
    /// The angle of rotation, from x towards y.
    pub degrees: f64,
    pub magnification: f64,
}

/// The unit vector at an angle, which is exact at every quarter turn.
pub(crate) fn heading(degrees: f64) -> DVec2 {
    let within_turn = degrees.rem_euclid(360.0);
    let quarters = (within_turn / 90.0).floor();
    let rest = DVec2::from_angle((within_turn - 90.0 * quarters).to_radians());
    (0..quarters as u32).fold(rest, |heading, _| heading.perp())
}

impl Pose {
    pub const IDENTITY: Self = Self {
        is_mirrored: false,
        degrees: 0.0,
        magnification: 1.0,
    };

    /// The handedness: -1 if the pose is mirrored, or else 1.
    pub fn hand(self) -> f64 {
        if self.is_mirrored { -1.0 } else { 1.0 }
    }

    /// Composes two poses: the result applies `inner` first, and then this one.
    pub fn around(self, inner: Self) -> Self {
        Self {
            is_mirrored: self.is_mirrored != inner.is_mirrored,
            degrees: (self.degrees + self.hand() * inner.degrees).rem_euclid(360.0),
            magnification: self.magnification * inner.magnification,
        }
    }

    /// The affine map that applies the pose and moves (0, 0) to `origin`.
    pub fn at(self, origin: DVec2) -> DAffine2 {
        let x_axis = heading(self.degrees) * self.magnification;
        DAffine2::from_mat2_translation(
            DMat2::from_cols(x_axis, x_axis.perp() * self.hand()),
            origin,
        )
    }
}
