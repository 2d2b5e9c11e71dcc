//! The whole pixels that each shape of a drawing takes in one region.

use glam::DVec2;

use super::region::Region;
use super::spans::{PixelPatch, PixelRule, ScanConverter};
use super::trace::trace;
use crate::engine::drawing::{CellTransform, Figure};
use crate::engine::geometry::{Bounds, FillRule, Projection, Viewport};

/// Projects shapes to the image and scan-converts them into patches of pixels.
pub(super) struct PatchFinder {
    converter: ScanConverter,
    projection: Projection,
    /// The viewport that holds every point of the region's pixels.
    pub viewport: Viewport,
}

impl PatchFinder {
    pub fn new(rule: PixelRule, projection: Projection, region: Region<'_>) -> Self {
        let converter = ScanConverter::new(rule, region.lattice());
        Self {
            viewport: Viewport::continuous(converter.bounds()),
            converter,
            projection,
        }
    }

    #[inline]
    pub fn of_rect(
        &mut self,
        rect: Bounds,
        transform: &CellTransform,
        take: impl FnMut(PixelPatch),
    ) {
        let to_image = |point: DVec2| self.projection.to_image(transform.to_source(point));
        if transform.keeps_axes() {
            let Bounds { min, max } = Bounds::between(to_image(rect.min), to_image(rect.max));
            return self.converter.of_rect(min, max).into_iter().for_each(take);
        }
        let corners = rect.corners().map(to_image);
        for side in 0..4 {
            self.converter.add(corners[side], corners[(side + 1) % 4]);
        }
        self.converter.finish(Some(FillRule::NonZero), take);
    }

    #[inline]
    pub fn of_figure(
        &mut self,
        figure: &Figure,
        transform: &CellTransform,
        take: impl FnMut(PixelPatch),
    ) {
        trace(
            figure,
            transform,
            self.projection,
            &self.viewport,
            |from, to| self.converter.add(from, to),
        );
        let fill = (!figure.is_line).then(|| transform.fill_of(figure));
        self.converter.finish(fill, take);
    }
}
