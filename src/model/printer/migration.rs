//! What a profile of version 1 means, where later versions say it with keys of their own.
//!
//! A stored profile opens with every value that it holds, so these rules only interpret values.

use super::{Feature, Printer};

impl Printer {
    /// Whether a profile with no `tilting_vat` key is of a printer whose vat tilts. Version 1 gave
    /// such a printer token moves, or none if it was Prusa's.
    pub(super) fn seems_to_tilt(&self) -> bool {
        let mut tilting = self.clone();
        tilting.take_token_lift();
        (self.is_prusa() && self.lift_distance == 0.0) || tilting == *self
    }

    /// Whether a setting is only the default that version 1 wrote into every profile, so that
    /// nothing is lost when the printer's own format has no place for it. Version 1 gave Prusa's
    /// printers the default wait, which they never had.
    pub(crate) fn is_version_1_filler(&self, feature: Feature, extension: &str) -> bool {
        let default_wait = Self::new([1, 1], [1.0; 2]).wait;
        feature == Feature::Wait && self.format == extension && self.wait == default_wait
    }
}
