//! Grey control for anti-aliased edges.

use super::Mask;
use crate::util::error::{Error, Result};

/// A curve for the greys of a mask. Black stays black and white stays white.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tone([u8; 256]);

impl Tone {
    /// Maps each grey `g` from 1 to 254 to `lowest + (255 - lowest) * (g / 255)^(1 / gamma)`,
    /// rounded. A `gamma` above 1 brightens; it may be from 0.1 to 10.
    pub fn new(gamma: f64, lowest: u8) -> Result<Self> {
        if !(0.1..=10.0).contains(&gamma) {
            return Err(Error::usage(format!(
                "gamma is {gamma}; it must be from 0.1 to 10"
            )));
        }
        let lowest = f64::from(lowest);
        Ok(Self(std::array::from_fn(|grey| match grey {
            0 => 0,
            _ => (lowest + (255.0 - lowest) * (grey as f64 / 255.0).powf(gamma.recip())).round()
                as u8,
        })))
    }

    /// The grey that each grey becomes.
    pub(crate) fn table(&self) -> [u8; 256] {
        self.0
    }
}

impl Mask {
    /// The mask with its greys put through a curve.
    #[must_use]
    pub fn toned(&self, tone: &Tone) -> Self {
        self.mapped(|grey| tone.0[usize::from(grey)])
    }

    /// The mask that is white where this one's grey is at least `least`, which must not be 0.
    pub(crate) fn thresholded(&self, least: u8) -> Self {
        self.mapped(|grey| if grey >= least { u8::MAX } else { 0 })
    }

    /// The mask with each grey put through `map`. `map(0)` must be 0.
    pub(crate) fn mapped(&self, map: impl Fn(u8) -> u8) -> Self {
        let mut mapped = Self::clear(self.width, self.height);
        for (y, row) in self.lit_rows() {
            row.steps
                .iter()
                .for_each(|step| mapped.step_to(step.x(), map(step.value())));
            mapped.end_row(y);
        }
        mapped
    }
}
