//! The picture that a printer's screen and the report show of a print.

use image::{Rgb, RgbImage, imageops};

pub(crate) const BACKGROUND: [u8; 3] = [24, 27, 34];

/// A square image on the [`BACKGROUND`].
pub(crate) struct Picture(pub RgbImage);

impl Picture {
    /// The picture in the middle of an image of another size.
    pub fn fitted(&self, width: u32, height: u32) -> RgbImage {
        let side = width.min(height);
        let mut image = RgbImage::from_pixel(width, height, Rgb(BACKGROUND));
        let scaled = if side == self.0.width() {
            self.0.clone()
        } else {
            imageops::thumbnail(&self.0, side, side)
        };
        let [left, top] = [width, height].map(|length| i64::from((length - side) / 2));
        imageops::replace(&mut image, &scaled, left, top);
        image
    }
}
