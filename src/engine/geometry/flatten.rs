//! Flattening: from curves in source units to straight sides in pixels.

use glam::DVec2;

use super::{Bounds, SNAPPING_REACH, Segment, Viewport};

/// How far a chord may be from its curve, in pixels. Snapping moves a point by up to 0.71/256, so
/// the two together stay within 1/256.
const FLATNESS_TOLERANCE: f64 = 0.25 / 256.0;
/// A curve's points may be off by this fraction of their largest coordinate.
const RELATIVE_ROUNDING: f64 = 1e-15;

/// The map from source units to an image.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Projection {
    /// The source point at the image's top left corner.
    pub origin: DVec2,
    /// Pixels per source unit, negative in y where the source has y up.
    pub scale: DVec2,
}

impl Projection {
    #[inline]
    pub fn to_image(self, point: DVec2) -> DVec2 {
        (point - self.origin) * self.scale
    }

    /// Calls `line(from, to)` with the pieces of a curve, whose ends are given in pixels.
    ///
    /// The curve is halved until each piece is flat, or so far from every sample that its chord
    /// decides them alike. So a deep zoom flattens only what it shows, and a small circle only in
    /// part.
    pub fn flatten(
        &self,
        curve: &Segment,
        ends: [DVec2; 2],
        viewport: &Viewport,
        line: &mut impl FnMut(DVec2, DVec2),
    ) {
        let scale = self.scale.abs().max_element();
        let flattener = CurveFlattener {
            projection: *self,
            curve,
            viewport,
            slack: SNAPPING_REACH + RELATIVE_ROUNDING * scale * self.origin.abs().max_element(),
        };
        flattener.subdivide(
            [0.0, 1.0],
            ends,
            curve.max_acceleration() * scale / 8.0,
            line,
        );
    }
}

struct CurveFlattener<'a> {
    projection: Projection,
    curve: &'a Segment,
    viewport: &'a Viewport,
    /// The margin for snapping and rounding around each piece's box, in pixels.
    slack: f64,
}

impl CurveFlattener<'_> {
    /// Flattens the piece between the parameters `t`, which lies within `sag` of its chord.
    fn subdivide(
        &self,
        t: [f64; 2],
        ends: [DVec2; 2],
        sag: f64,
        line: &mut impl FnMut(DVec2, DVec2),
    ) {
        // Along an axis on which the ends are four sags apart, the piece cannot turn back.
        let bulge = (sag - 0.25 * (ends[1] - ends[0]).abs()).max(DVec2::ZERO) + self.slack;
        let reach = Bounds {
            min: ends[0].min(ends[1]) - bulge,
            max: ends[0].max(ends[1]) + bulge,
        };
        if sag <= FLATNESS_TOLERANCE
            || !self.viewport.holds_sample(reach)
            || t[1] - t[0] <= f64::EPSILON
        {
            return line(ends[0], ends[1]);
        }
        let half = 0.5 * (t[0] + t[1]);
        let middle = self.projection.to_image(self.curve.point(half));
        self.subdivide([t[0], half], [ends[0], middle], sag / 4.0, line);
        self.subdivide([half, t[1]], [middle, ends[1]], sag / 4.0, line);
    }
}
