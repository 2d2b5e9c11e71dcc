//! All else that a file says of its print. Only a conversion needs it, so it is read on demand.

use image::RgbImage;

use crate::model::printer::{Cycle, Feature};
use crate::util::finding::{Code, Finding};

/// Larger than any printer's screen. A size is checked against it before its pixels are made.
pub(super) const LARGEST_PREVIEW_SIDE: u32 = 4096;

/// What a layer's own record says. What the record has no place for is as in the header.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LayerRecord {
    /// The height of its top, from any level.
    pub top: f64,
    pub exposure: f64,
    pub cycle: Cycle,
    pub pauses: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Details {
    /// 0 if the format has none.
    pub version: u32,
    /// The level of anti-aliasing that it states.
    pub aa: u32,
    pub max_height: f64,
    pub transition_layers: u32,
    /// That of the bottom layers, and that of the others.
    pub cycles: Option<[Cycle; 2]>,
    pub lacks: &'static [Feature],
    pub rgb_packed: Option<bool>,
    /// One for each layer, or none.
    pub records: Vec<LayerRecord>,
    /// Whether the printer is told to follow those, and not the header.
    pub follows_records: bool,
    /// Those that are whole.
    pub previews: Vec<RgbImage>,
    /// What it holds that no writer does.
    pub extras: Vec<Finding>,
}

impl Details {
    /// The header's cycle for a layer. It must have cycles.
    pub(super) fn cycle_of(&self, layer: usize, bottom_layers: Option<u32>) -> Cycle {
        let is_normal = layer >= bottom_layers.unwrap_or(0) as usize;
        self.cycles.expect("its reader has set them")[usize::from(is_normal)]
    }

    pub(super) fn note_extra(&mut self, what: impl std::fmt::Display) {
        self.extras.push(Finding::new(
            Code::SettingNotStored,
            format!("{what} is not kept"),
        ));
    }

    /// Takes the waits from the delays in which the light is off, if the file has no waits.
    pub(super) fn take_light_offs(&mut self, light_offs: [f64; 2]) {
        let cycles = self.cycles.iter_mut().flatten().zip(light_offs);
        let mut is_idle = false;
        for (cycle, light_off) in cycles {
            cycle.wait = wait_within(light_off, cycle);
            is_idle |= light_off > 0.0 && cycle.wait == 0.0;
        }
        if is_idle {
            self.note_extra("a light-off delay that is over before the lift is");
        }
    }
}

/// A value that has been through single precision and arithmetic, as it was typed.
pub(super) fn round_to_thousandths(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}

/// A light-off delay runs during the lift, and what is left of it is a wait.
pub(super) fn wait_within(light_off: f64, cycle: &Cycle) -> f64 {
    round_to_thousandths(light_off - cycle.travel_time()).max(0.0)
}

/// Writers that know of no light power leave 0.
pub(super) fn light_power(field: f64) -> u8 {
    if field >= 1.0 { field as u8 } else { u8::MAX }
}
