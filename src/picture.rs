//! The picture that a printer's screen and the report show of a print.

use image::{Rgb, RgbImage};

pub(crate) const BACKGROUND: [u8; 3] = [24, 27, 34];

/// A square image on the [`BACKGROUND`].
pub(crate) struct Picture(pub RgbImage);

impl Picture {
    /// The picture in the middle of an image of another size.
    pub fn fitted(&self, width: u32, height: u32) -> RgbImage {
        let (side, own_side) = (width.min(height), self.0.width());
        let mut image = RgbImage::from_pixel(width, height, Rgb(BACKGROUND));
        let [left, top] = [width, height].map(|length| (length - side) / 2);
        // The picture's pixels that each of the image's averages. The image crate's filters would add a
        // twentieth to a small job's time.
        let start = |index: u32| (index * own_side / side) as usize;
        let spans: Vec<_> = (0..side)
            .map(|at| start(at)..start(at + 1).max(start(at) + 1))
            .collect();
        let (pixels, _) = self.0.as_raw().as_chunks::<3>();
        for (rows, y) in spans.iter().zip(top..) {
            for (columns, x) in spans.iter().zip(left..) {
                let mut sums = [0; 3];
                for row in rows.clone() {
                    for pixel in &pixels[row * own_side as usize..][columns.clone()] {
                        sums = std::array::from_fn(|channel| {
                            sums[channel] + u32::from(pixel[channel])
                        });
                    }
                }
                let count = (rows.len() * columns.len()) as u32;
                image.put_pixel(x, y, Rgb(sums.map(|sum| ((sum + count / 2) / count) as u8)));
            }
        }
        image
    }
}
