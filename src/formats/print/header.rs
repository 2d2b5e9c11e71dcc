//! What a writer is told of a print.

use std::ops::Range;

use super::kept_settings::KeptSettings;
use crate::engine::mask::PixelBox;
use crate::model::printer::Printer;
use crate::util::picture::Picture;

/// Grams in a millilitre of a usual resin.
const RESIN_DENSITY: f64 = 1.1;

/// What is known of a print before its first layer.
pub(crate) struct PrintHeader<'a> {
    /// The file's extension, in lower case. Some formats have a variant for each.
    pub extension: &'a str,
    /// The printer, with its settings as the format holds them, and the version to write.
    pub printer: &'a Printer,
    pub kept: &'a KeptSettings,
    /// The layers in this file, of `job_layers` in all.
    pub layers: Range<u32>,
    pub job_layers: u32,
    pub date: jiff::Timestamp,
    /// The picture for previews. It is drawn on demand, since some formats have no place for it.
    pub picture: &'a (dyn Fn() -> &'a Picture + Sync),
}

impl PrintHeader<'_> {
    pub(super) fn layer_count(&self) -> u32 {
        self.layers.len() as u32
    }

    pub(super) fn bottom_layers(&self) -> u32 {
        self.printer.bottom_layers.saturating_sub(self.layers.start)
    }

    pub(super) fn transition_layers(&self) -> u32 {
        self.printer
            .overexposed_layers()
            .saturating_sub(self.layers.start)
            - self.bottom_layers()
    }

    pub(super) fn top_of(&self, layer: u32) -> f64 {
        self.kept.top_of(layer, self.printer)
    }

    pub(super) fn thickness_of(&self, layer: u32) -> f64 {
        self.kept.thickness_of(layer, self.printer)
    }

    pub(super) fn exposure_of(&self, layer: u32) -> f64 {
        self.kept.exposure_of(layer, self.printer)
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

    pub(super) fn pixel_size(&self) -> [f64; 2] {
        self.printer.as_stored(self.printer.pixel_size())
    }

    pub(super) fn square_millimetres(&self, pixels: u32) -> f64 {
        f64::from(pixels) * self.pixel_size().iter().product::<f64>()
    }

    /// The least x and y of some stored pixels, and the greatest, in millimetres from the plate's
    /// centre with the mirroring undone.
    pub(super) fn bounds_of(&self, extent: PixelBox) -> [f64; 4] {
        if extent.is_empty() {
            return [0.0; 4];
        }
        let [mirrors_x, mirrors_y] = self.printer.mirror.axes();
        let [[left, right], [near, far]] =
            [(0, mirrors_x), (1, !mirrors_y)].map(|(axis, is_reversed)| {
                let centre = 0.5 * f64::from(self.resolution()[axis]);
                let [low, high] = [extent.start[axis], extent.end[axis]]
                    .map(|side| (f64::from(side) - centre) * self.pixel_size()[axis]);
                if is_reversed {
                    [-high, -low]
                } else {
                    [low, high]
                }
            });
        [left, near, right, far]
    }

    /// As [`bounds_of`](Self::bounds_of) with z too, from the plate to the top of the print.
    pub(super) fn bounds3_of(&self, extent: PixelBox) -> [f64; 6] {
        let [left, near, right, far] = self.bounds_of(extent);
        [
            left,
            near,
            0.0,
            right,
            far,
            self.top_of(self.layers.end - 1),
        ]
    }

    pub(super) fn preview(&self, [width, height]: [u32; 2]) -> image::RgbImage {
        (self.picture)().fitted(width, height)
    }

    pub(super) fn minutes_since_1970(&self) -> u32 {
        (self.date.as_second() / 60) as u32
    }

    pub(super) fn print_time(&self) -> u32 {
        self.printer
            .print_time(self.layers.clone(), |layer| self.exposure_of(layer))
            .round() as u32
    }
}

/// What is known only after the last layer.
pub(crate) struct PrintTotals {
    pub millilitres: f64,
    /// The level of anti-aliasing to state, which is above 1 whenever there are greys.
    pub aa: u32,
}

impl PrintTotals {
    pub(super) fn grams(&self) -> f64 {
        self.millilitres * RESIN_DENSITY
    }
}
