//! What a writer is told of a print.

use std::ops::Range;

use crate::picture::Picture;
use crate::printer::Printer;

/// Grams in a millilitre of a usual resin.
const RESIN_DENSITY: f64 = 1.1;

/// What is known of a print before its first layer.
pub(crate) struct Header<'a> {
    /// The file's, in lower case. Some formats have a variant for each.
    pub extension: &'a str,
    pub printer: &'a Printer,
    /// The layers in this file, of `job_layers` in all.
    pub layers: Range<u32>,
    pub job_layers: u32,
    pub date: jiff::Timestamp,
}

impl Header<'_> {
    pub(super) fn layer_count(&self) -> u32 {
        self.layers.len() as u32
    }

    pub(super) fn bottom_layers(&self) -> u32 {
        self.printer.bottom_layers.saturating_sub(self.layers.start)
    }

    pub(super) fn transition_layers(&self) -> u32 {
        (self.printer.bottom_layers + self.printer.transition_layers)
            .saturating_sub(self.layers.start)
            - self.bottom_layers()
    }

    pub(super) fn top_of(&self, layer: u32) -> f64 {
        f64::from(layer + 1) * self.printer.layer_height
    }

    /// Width, height and the tallest print, with the first two as the layers are stored.
    pub(super) fn build_volume(&self) -> [f64; 3] {
        let [width, height] = self.printer.as_stored(self.printer.display);
        [
            width,
            height,
            if self.printer.max_height > 0.0 {
                self.printer.max_height
            } else {
                self.top_of(self.job_layers - 1)
            },
        ]
    }

    pub(super) fn resolution(&self) -> [u32; 2] {
        self.printer.as_stored(self.printer.resolution)
    }

    pub(super) fn print_time(&self) -> u32 {
        self.printer.print_time(self.layers.clone()).round() as u32
    }
}

/// What is known only after the last layer.
pub(crate) struct Totals<'a> {
    pub millilitres: f64,
    /// Drawn on demand, since some formats have no place for it.
    pub picture: &'a (dyn Fn() -> &'a Picture + Sync),
}

impl Totals<'_> {
    pub(super) fn grams(&self) -> f64 {
        self.millilitres * RESIN_DENSITY
    }
}
