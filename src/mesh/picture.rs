//! A shaded picture of placed meshes, for a printer's screen.

use glam::{DAffine3, DMat3, DVec3};
use image::{Rgb, RgbImage};

use super::{Block, Faces};
use crate::picture::{BACKGROUND, Picture};
use crate::vectors::vectorised;

const SIDE: usize = 400;

const RESIN: [f64; 3] = [110.0, 200.0, 235.0];

struct Canvas {
    /// Nearness to the eye, and brightness.
    pixels: Vec<(f32, f32)>,
}

impl Picture {
    /// The models from the front left and above.
    pub fn of_meshes<'a>(
        meshes: impl Iterator<Item = &'a Faces>,
        placement: &DAffine3,
        placed: Block,
    ) -> Self {
        let turn = DMat3::from_diagonal(DVec3::new(1.0, -1.0, 1.0))
            * DMat3::from_rotation_x(-1.05)
            * DMat3::from_rotation_z(0.5);
        let seen = placed.transformed(&DAffine3::from_mat3(turn));
        let scale = 0.98 * SIDE as f64 / seen.size().truncate().max_element();
        let shift = DVec3::splat(SIDE as f64 / 2.0) - 0.5 * scale * (seen.min + seen.max);
        let view = DAffine3::from_mat3_translation(turn * scale, shift) * *placement;
        let mut canvas = Canvas {
            pixels: vec![(f32::NEG_INFINITY, 0.0); SIDE * SIDE],
        };
        for faces in meshes {
            vectorised(
                #[inline(always)]
                || canvas.draw_all(faces, &view),
            );
        }
        Self(RgbImage::from_fn(
            SIDE as u32,
            SIDE as u32,
            |x, y| match canvas.pixels[y as usize * SIDE + x as usize] {
                (f32::NEG_INFINITY, _) => Rgb(BACKGROUND),
                (_, light) => Rgb(RESIN.map(|channel| (channel * f64::from(light)) as u8)),
            },
        ))
    }
}

/// The pixels whose centres lie between two coordinates.
#[inline]
fn centres(low: f64, high: f64) -> std::ops::Range<i32> {
    ((low + 0.5) as i32).max(0)..((high + 0.5) as i32).min(SIDE as i32)
}

impl Canvas {
    #[inline(always)]
    fn draw_all(&mut self, faces: &Faces, view: &DAffine3) {
        let [across, down] = [0, 1].map(|axis| view.matrix3.row(axis));
        // Pixels' centres are at the whole numbers of these.
        let [left, top] = [view.translation.x - 0.5, view.translation.y - 0.5];
        for index in 0..faces.len() {
            let [a, b, c] = faces.get(index);
            let spans_centre = |axis: DVec3, start: f64| {
                let [p, q, r] = [axis.dot(a), axis.dot(b), axis.dot(c)];
                let [p, q, r] = [
                    (p + start).floor(),
                    (q + start).floor(),
                    (r + start).floor(),
                ];
                (p != q) | (q != r)
            };
            // Most faces of a large mesh cover no pixel's centre.
            if spans_centre(across, left) & spans_centre(down, top) {
                self.draw([
                    view.transform_point3(a),
                    view.transform_point3(b),
                    view.transform_point3(c),
                ]);
            }
        }
    }

    #[inline(always)]
    fn draw(&mut self, mut corners: [DVec3; 3]) {
        let block = Block::of(corners);
        let rows = centres(block.min.y, block.max.y);
        let normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
        let facing = normal.normalize_or_zero() * normal.z.signum();
        let light = (0.3 + 0.7 * facing.dot(DVec3::new(0.36, -0.48, 0.8)).max(0.0)) as f32;
        corners.sort_unstable_by(|a, b| a.y.total_cmp(&b.y));
        let [top, middle, bottom] = corners;
        let slope = |from: DVec3, to: DVec3| (to.x - from.x) / (to.y - from.y);
        let (long, upper, lower) = (
            slope(top, bottom),
            slope(top, middle),
            slope(middle, bottom),
        );
        let tilt = -normal.truncate() / normal.z;
        for row in rows {
            let y = f64::from(row) + 0.5;
            let (a, b) = (
                top.x + (y - top.y) * long,
                middle.x + (y - middle.y) * if y <= middle.y { upper } else { lower },
            );
            for column in centres(a.min(b), a.max(b)) {
                let nearness = (top.z
                    + tilt.x * (f64::from(column) + 0.5 - top.x)
                    + tilt.y * (y - top.y)) as f32;
                let pixel = &mut self.pixels[row as usize * SIDE + column as usize];
                if nearness > pixel.0 {
                    *pixel = (nearness, light);
                }
            }
        }
    }
}
