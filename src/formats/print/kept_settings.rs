//! Settings that a conversion carries from one file to another, and that no profile holds.

use crate::model::printer::Printer;

/// The layers' own exposures and heights, and Anycubic's mode. Layers count from the plate.
#[derive(Debug, Default)]
pub(crate) struct KeptSettings {
    /// Each layer's exposure, if it is not what the header gives it. Empty if none has its own.
    pub exposures: Vec<Option<f64>>,
    /// The height of each layer's top. Empty if all are as thick as the header says.
    pub tops: Vec<f64>,
    /// Whether the printer is told to follow the layers' records, and not the header.
    pub follows_records: bool,
    /// The `intelli_mode` of an Anycubic resin, whose effect is not known.
    pub resin_mode: u32,
}

impl KeptSettings {
    pub const NONE: &Self = &Self {
        exposures: Vec::new(),
        tops: Vec::new(),
        follows_records: false,
        resin_mode: 0,
    };

    pub fn exposure_of(&self, layer: u32, printer: &Printer) -> f64 {
        let own = self.exposures.get(layer as usize).copied().flatten();
        own.unwrap_or_else(|| printer.exposure_of(layer))
    }

    pub fn top_of(&self, layer: u32, printer: &Printer) -> f64 {
        let own = self.tops.get(layer as usize).copied();
        own.unwrap_or(f64::from(layer + 1) * printer.layer_height)
    }

    pub fn underside_of(&self, layer: u32, printer: &Printer) -> f64 {
        layer
            .checked_sub(1)
            .map_or(0.0, |below| self.top_of(below, printer))
    }

    pub fn thickness_of(&self, layer: u32, printer: &Printer) -> f64 {
        match self.tops.is_empty() {
            true => printer.layer_height,
            false => self.top_of(layer, printer) - self.underside_of(layer, printer),
        }
    }
}
