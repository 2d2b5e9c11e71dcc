//! From a path in source units to snapped edges, at the output's scale.

use glam::DVec2;

use super::{Bounds, Edge, Path, Segment, push_clipped};
use crate::error::{Error, Result};
use crate::limits;

/// In pixels. Snapping moves a point by up to 0.71/256, so the two together stay within 1/256.
const FLATNESS: f64 = 0.25 / 256.0;
/// Past this the parameter of a curve has no bits left to halve.
const DEEPEST_SPLIT: u32 = 52;

/// The map from source units to an image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Projection {
    /// The source point at the image's top left corner.
    pub origin: DVec2,
    /// Pixels per source unit, negative in y where the source has y up.
    pub scale: DVec2,
    pub image_size: DVec2,
}

impl Projection {
    #[inline]
    fn to_image(self, point: DVec2) -> DVec2 {
        (point - self.origin) * self.scale
    }

    /// The edges of a path, which may add `room` more of them to its scene.
    pub fn flatten(&self, path: &Path, room: usize) -> Result<Vec<Edge>> {
        path.check_finite()?;
        if self.scale.abs().max_element() > 1e50 {
            return Err(Error::usage(
                "the bounds are too small: a pixel must span at least 1e-50 units",
            ));
        }
        let mut edges = Vec::with_capacity(path.vertex_count());
        path.for_each_side(|side| {
            let ends = [self.to_image(side.from), self.to_image(side.to)];
            match side.curve {
                None => push_clipped(ends[0], ends[1], &mut edges),
                Some(curve) if edges.len() <= room => {
                    let sag = curve.max_acceleration() * self.scale.abs().max_element() / 8.0;
                    self.split(curve, [0.0, 1.0], ends, sag, 0, &mut edges);
                }
                Some(_) => {}
            }
        });
        if edges.len() > room {
            return Err(limits::passed(limits::VERTICES, "vertices, with curves flattened"));
        }
        Ok(edges)
    }

    /// Halves a piece of a curve, which lies within `sag` of its chord, until it is flat or
    /// clear of the image. A deep zoom thus flattens only what it shows.
    fn split(
        &self,
        curve: &Segment,
        t: [f64; 2],
        ends: [DVec2; 2],
        sag: f64,
        depth: u32,
        edges: &mut Vec<Edge>,
    ) {
        let reach = Bounds::between(ends[0], ends[1]).grown(sag + 1.0);
        let shows = reach.meets(Bounds::between(DVec2::ZERO, self.image_size));
        if sag <= FLATNESS || !shows || depth == DEEPEST_SPLIT {
            return push_clipped(ends[0], ends[1], edges);
        }
        let half = 0.5 * (t[0] + t[1]);
        let middle = self.to_image(curve.point(half));
        self.split(curve, [t[0], half], [ends[0], middle], sag / 4.0, depth + 1, edges);
        self.split(curve, [half, t[1]], [middle, ends[1]], sag / 4.0, depth + 1, edges);
    }
}
