//! A shaded picture of placed meshes, for a printer's screen.

use glam::{DAffine3, DVec3};

use super::{Bounds3, Faces};
use crate::util::picture::{Picture, SIDE, brightness, view_of};
use crate::util::simd::vectorised;

struct DepthBuffer {
    /// For each pixel, its nearness to the eye and its brightness.
    pixels: Vec<(f32, f32)>,
}

impl Picture {
    /// Draws the models from the front left and above, each under its own transform.
    pub fn of_meshes<'a>(
        meshes: impl Iterator<Item = (&'a Faces, DAffine3)>,
        placed: Bounds3,
    ) -> Self {
        let view = view_of(placed.corners());
        let mut buffer = DepthBuffer {
            pixels: vec![(f32::NEG_INFINITY, 0.0); SIDE * SIDE],
        };
        for (faces, placement) in meshes {
            vectorised(
                #[inline(always)]
                || buffer.draw_all(faces, &(view * placement)),
            );
        }
        Self::shaded(|x, y| {
            let (nearness, light) = buffer.pixels[y * SIDE + x];
            (nearness > f32::NEG_INFINITY).then_some(light)
        })
    }
}

/// The pixels whose centres lie between two coordinates.
#[inline]
fn centres(low: f64, high: f64) -> std::ops::Range<i32> {
    ((low + 0.5) as i32).max(0)..((high + 0.5) as i32).min(SIDE as i32)
}

impl DepthBuffer {
    #[inline(always)]
    fn draw_all(&mut self, faces: &Faces, view: &DAffine3) {
        let [across, down] = [0, 1].map(|axis| view.matrix3.row(axis));
        // With these offsets, the pixels' centres are at whole coordinates.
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
        let bounds = Bounds3::of(corners);
        let rows = centres(bounds.min.y, bounds.max.y);
        let normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
        let light = brightness(normal);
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
            let a = top.x + (y - top.y) * long;
            let b = middle.x + (y - middle.y) * if y <= middle.y { upper } else { lower };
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
