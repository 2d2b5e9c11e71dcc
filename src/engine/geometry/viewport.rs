//! The samples that are being decided, for culling: geometry that holds none can be left out.

use super::Bounds;

/// A bound on how far snapping moves a point along either axis, in pixels.
pub(crate) const SNAPPING_REACH: f64 = 1.0 / 256.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Viewport {
    /// The box from the first sample to the last, in pixels.
    pub bounds: Bounds,
    /// Samples to a pixel along each axis; `None` if every point counts as one.
    pub density: Option<f64>,
}

impl Viewport {
    /// A viewport in which every point of a box counts as a sample.
    pub fn continuous(bounds: Bounds) -> Self {
        Self {
            bounds,
            density: None,
        }
    }

    /// Whether a box holds a sample.
    #[inline]
    pub fn holds_sample(&self, other: Bounds) -> bool {
        self.bounds.meets(other)
            && self.density.is_none_or(|density| {
                let low = (other.min - self.bounds.min) * density;
                let high = (other.max.min(self.bounds.max) - self.bounds.min) * density;
                // `high` is not negative, so this rounds it down.
                high.as_ivec2().as_dvec2().cmpge(low).all()
            })
    }
}
