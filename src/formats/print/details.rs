//! What a printer file says beyond its `PrintInfo`. Only a conversion needs it, so it is read on
//! demand.

use image::RgbImage;

use crate::model::printer::{Feature, LayerCycle};
use crate::util::finding::{Code, Finding};

/// A limit on a preview's side, larger than any printer's screen. It is checked before pixels are
/// allocated.
pub(super) const LARGEST_PREVIEW_SIDE: u32 = 4096;

/// What a layer's own record says. What the record has no place for is as in the header.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LayerRecord {
    /// The height of the layer's top. Only differences between layers have a meaning.
    pub top: f64,
    pub exposure: f64,
    pub cycle: LayerCycle,
    pub pauses: bool,
}

/// A file's motion, previews and per-layer settings.
#[derive(Clone, Debug, Default)]
pub(crate) struct PrintDetails {
    /// The format's version, or 0 if it has none.
    pub version: u32,
    /// The level of anti-aliasing that the file states.
    pub aa: u32,
    pub max_height: f64,
    pub transition_layers: u32,
    /// The cycle of the bottom layers, and that of the others.
    pub cycles: Option<[LayerCycle; 2]>,
    /// The features that the file's format has no place for.
    pub lacks: &'static [Feature],
    pub rgb_packed: Option<bool>,
    /// A record for each layer, or none at all.
    pub records: Vec<LayerRecord>,
    /// Whether the printer is told to follow the records, and not the header.
    pub follows_records: bool,
    /// As in [`KeptSettings`](super::KeptSettings).
    pub resin_mode: u32,
    /// The previews that are not damaged.
    pub previews: Vec<RgbImage>,
    /// Warnings for what the file holds and none of our writers can keep.
    pub extras: Vec<Finding>,
}

impl PrintDetails {
    /// The height of each layer's top, from the plate, in a file that has a record for each.
    pub fn tops(&self, thickness: f64) -> Vec<f64> {
        /// A first layer that seems this many times thicker is the first of a piece of a job.
        const THICKEST_FIRST: f64 = 10.0;
        let first = self.records[0].top;
        let is_from_plate = first > 0.0 && first <= THICKEST_FIRST * thickness;
        let shift = if is_from_plate {
            0.0
        } else {
            thickness - first
        };
        self.records
            .iter()
            .map(|record| record.top + shift)
            .collect()
    }

    /// How far a layer is from where even layers would put it, if that is over half a `thickness`.
    pub fn drift_of(&self, layer: u32, thickness: f64) -> Option<f64> {
        let rise = self.records[layer as usize].top - self.records[0].top;
        Some((rise - f64::from(layer) * thickness).abs()).filter(|&drift| drift > thickness / 2.0)
    }

    /// Each layer's thickness, if any layer has [drifted](Self::drift_of).
    pub fn uneven_thicknesses(&self, thickness: f64) -> Option<Vec<f64>> {
        (0..self.records.len() as u32).find_map(|layer| self.drift_of(layer, thickness))?;
        let tops = self.tops(thickness);
        let undersides = [0.0].iter().chain(&tops);
        Some(
            tops.iter()
                .zip(undersides)
                .map(|(top, under)| top - under)
                .collect(),
        )
    }

    /// The header's cycle for a layer. `cycles` must be set.
    pub(super) fn cycle_of(&self, layer: usize, bottom_layers: Option<u32>) -> LayerCycle {
        let is_normal = layer >= bottom_layers.unwrap_or(0) as usize;
        self.cycles.expect("its reader has set them")[usize::from(is_normal)]
    }

    /// Warns that a conversion loses `what`.
    pub(super) fn note_extra(&mut self, what: impl std::fmt::Display) {
        self.extras.push(Finding::new(
            Code::SettingNotStored,
            format!("{what} is not kept"),
        ));
    }

    /// Sets the cycles' waits from the light-off delays, for a file that has no waits.
    pub(super) fn take_light_offs(&mut self, light_offs: [f64; 2]) {
        let cycles = self.cycles.iter_mut().flatten().zip(light_offs);
        let mut is_empty = false;
        for (cycle, light_off) in cycles {
            cycle.wait = wait_within(light_off, cycle);
            is_empty |= light_off > 0.0 && cycle.wait == 0.0;
        }
        if is_empty {
            self.note_extra("a light-off delay that is over before the lift is");
        }
    }
}

/// Restores a value that has been through single precision and arithmetic to what was typed.
pub(super) fn round_to_thousandths(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}

/// The wait that is left of a light-off delay, which also runs during the lift.
pub(super) fn wait_within(light_off: f64, cycle: &LayerCycle) -> f64 {
    round_to_thousandths(light_off - cycle.travel_time()).max(0.0)
}

/// The light power in a field. Writers that know of none leave 0, which is taken as full power.
pub(super) fn light_power(field: f64) -> u8 {
    if field >= 1.0 { field as u8 } else { u8::MAX }
}
