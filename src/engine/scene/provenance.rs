//! What a scene knows of its source. Image files record it, and no backend sees it.

use glam::DVec2;

use super::snapped::Rect;
use crate::engine::geometry::{Bounds, CoordinateSystem, Projection};

#[derive(Clone, Debug)]
pub(crate) struct Provenance {
    /// From source units to the pixels of the full image.
    pub projection: Projection,
    pub system: Option<CoordinateSystem>,
    /// The resolution, if the source has a physical size.
    pub pixels_per_inch: Option<[f64; 2]>,
}

impl Provenance {
    /// The box of a rectangle of pixels, in source units.
    pub fn bounds(
        &self,
        Rect {
            x,
            y,
            width,
            height,
        }: Rect,
    ) -> Bounds {
        let Projection { origin, scale, .. } = self.projection;
        let corner = |x: u32, y: u32| origin + DVec2::new(x.into(), y.into()) / scale;
        Bounds::between(corner(x, y), corner(x + width, y + height))
    }

    /// Whether the source has y up, as a map does, and is not drawn at its true size.
    pub fn is_map(&self) -> bool {
        self.projection.scale.y < 0.0 && self.pixels_per_inch.is_none()
    }

    /// The sides of a pixel, in source units.
    pub fn pixel_size(&self) -> [f64; 2] {
        self.projection.scale.abs().recip().into()
    }
}
