//! The picture that a printer's screen and the report show of a print.

use glam::{DAffine3, DMat3, DVec3};
use image::{Rgb, RgbImage};

pub(crate) const BACKGROUND: [u8; 3] = [24, 27, 34];
/// The side of a picture that we draw, in pixels.
pub(crate) const SIDE: usize = 400;
const RESIN_COLOUR: [f64; 3] = [110.0, 200.0, 235.0];

/// A print's preview, as one or more images of the same thing. No image is empty.
#[derive(Clone, Debug)]
pub(crate) struct Picture(Vec<RgbImage>);

/// The map from the plate to a picture's columns and rows and the nearness to the eye, which is to
/// the front left and above. It frames the points that it is given.
pub(crate) fn view_of(points: impl IntoIterator<Item = DVec3>) -> DAffine3 {
    let turn = DMat3::from_diagonal(DVec3::new(1.0, -1.0, 1.0))
        * DMat3::from_rotation_x(-1.05)
        * DMat3::from_rotation_z(0.5);
    let seen = points.into_iter().map(|point| turn * point);
    let (min, max) = seen.fold(
        (DVec3::INFINITY, DVec3::NEG_INFINITY),
        |(min, max), point| (min.min(point), max.max(point)),
    );
    let scale = 0.98 * SIDE as f64 / (max - min).truncate().max_element();
    let shift = DVec3::splat(SIDE as f64 / 2.0) - 0.5 * scale * (min + max);
    DAffine3::from_mat3_translation(turn * scale, shift)
}

/// The brightness of a surface, from either of its normals in the view.
#[inline]
pub(crate) fn brightness(normal: DVec3) -> f32 {
    let facing = normal.normalize_or_zero() * normal.z.signum();
    (0.3 + 0.7 * facing.dot(DVec3::new(0.36, -0.48, 0.8)).max(0.0)) as f32
}

impl Picture {
    /// A picture made of these images; `None` if no image has a pixel.
    pub fn of_images(mut images: Vec<RgbImage>) -> Option<Self> {
        images.retain(|image| !image.is_empty());
        (!images.is_empty()).then_some(Self(images))
    }

    /// Draws a picture from the brightness of the resin at each column and row, where there is any.
    pub fn shaded(brightness_at: impl Fn(usize, usize) -> Option<f32>) -> Self {
        let colour = |x: u32, y: u32| match brightness_at(x as usize, y as usize) {
            Some(light) => Rgb(RESIN_COLOUR.map(|channel| (channel * f64::from(light)) as u8)),
            None => Rgb(BACKGROUND),
        };
        Self(vec![RgbImage::from_fn(SIDE as u32, SIDE as u32, colour)])
    }

    /// The picture scaled to fit an image of some size, and centred in it.
    pub fn fitted(&self, width: u32, height: u32) -> RgbImage {
        let suitability = |image: &&RgbImage| (image.dimensions() == (width, height), image.len());
        let source = self
            .0
            .iter()
            .rev()
            .max_by_key(suitability)
            .expect("there is one");
        let (own_width, own_height) = source.dimensions();
        let scale = (f64::from(width) / f64::from(own_width))
            .min(f64::from(height) / f64::from(own_height));
        // The source's columns and rows that each new pixel averages (a box filter). The image
        // crate's filters would add a twentieth to a small job's time.
        let [across, down] = [own_width, own_height].map(|own| {
            let count = ((f64::from(own) * scale).round() as u32).max(1);
            let start = |index: u32| (index * own / count) as usize;
            (0..count)
                .map(|at| start(at)..start(at + 1).max(start(at) + 1))
                .collect::<Vec<_>>()
        });
        let mut image = RgbImage::from_pixel(width, height, source[(0, 0)]);
        let (pixels, _) = source.as_raw().as_chunks::<3>();
        for (rows, y) in down.iter().zip((height - down.len() as u32) / 2..) {
            for (columns, x) in across.iter().zip((width - across.len() as u32) / 2..) {
                let mut sums = [0; 3];
                for row in rows.clone() {
                    for pixel in &pixels[row * own_width as usize..][columns.clone()] {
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
