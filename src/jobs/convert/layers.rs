//! A printer file as a source of layers.

use std::ops::Range;
use std::sync::Mutex;

use super::plate_mapping::PlateMapping;
use super::source_file::SourceFile;
use crate::engine::mask::{Mask, PixelBox, Rendered};
use crate::engine::scene::Sampling;
use crate::formats::print::KeptSettings;
use crate::jobs::print::{
    LayerRequirements, LayerSource, RawLayer, SourceInfo, picture_from_layers,
};
use crate::model::printer::Printer;
use crate::util::error::{Error, InFile, Result};
use crate::util::finding::{Code, Finding, Mended};
use crate::util::parallel::{self, lock};
use crate::util::picture::Picture;

/// Offsets work on black and white, so greys are taken apart into this many planes. They keep every
/// grey of 4 x 4 samples.
const GREY_PLANES: u32 = 16;
/// The anti-aliasing level to state for layers that have greys, if the source's header stated none.
const USUAL_AA: u32 = 4;

/// What has been found in the layers read so far.
struct LayersSeen {
    extent: PixelBox,
    has_greys: bool,
    has_rounded_greys: bool,
}

/// What becomes of the source's greys.
pub(super) struct GreyHandling {
    /// What the new format makes of each.
    pub stored: [u8; 256],
    pub black_and_white: bool,
}

/// The layers of a printer file, decoded and placed on the target printer's plate.
pub(super) struct FileLayers<'a> {
    source_file: &'a SourceFile,
    mapping: PlateMapping,
    printer: &'a Printer,
    kept: KeptSettings,
    greys: GreyHandling,
    source_info: SourceInfo,
    seen: Mutex<LayersSeen>,
}

impl<'a> FileLayers<'a> {
    pub fn new(
        source_file: &'a SourceFile,
        mapping: PlateMapping,
        printer: &'a Printer,
        kept: KeptSettings,
        greys: GreyHandling,
    ) -> Self {
        let source_info = SourceInfo {
            files: vec![source_file.file.path().to_owned()],
            layer_count: source_file.layer_count(),
            settings: Vec::new(),
            may_float: false,
            may_be_grey: !greys.black_and_white,
            cause_of_blank: "the file has no lit pixel".into(),
        };
        let seen = LayersSeen {
            extent: PixelBox::EMPTY,
            has_greys: false,
            has_rounded_greys: false,
        };
        Self {
            source_file,
            mapping,
            printer,
            kept,
            greys,
            source_info,
            seen: Mutex::new(seen),
        }
    }

    /// A layer as it lies on the new plate. If the file is only part of a job, the layers below its
    /// first are taken to equal its first.
    fn layer_on_plate(&self, index: u32) -> Result<Mask> {
        let file = &self.source_file.file;
        let stored = file.layer(index.max(file.info().first_layer))?;
        let placed = self.mapping.place(stored);
        placed
            .map_err(|error| error.at(format!("layer {index}")))
            .in_file(file.path())
    }

    fn raw_layer(&self, index: u32, requirements: LayerRequirements) -> Result<RawLayer> {
        let mut plate = self.layer_on_plate(index)?;
        if self.greys.black_and_white {
            plate = plate.thresholded(128);
        }
        let has_greys = plate.has_grey(|grey| grey != 0 && grey != u8::MAX);
        let is_rounded =
            has_greys && plate.has_grey(|grey| self.greys.stored[usize::from(grey)] != grey);
        let extent = plate.extent();
        let mut seen = lock(&self.seen);
        seen.extent = seen.extent.union(extent);
        seen.has_greys |= has_greys;
        seen.has_rounded_greys |= is_rounded;
        drop(seen);
        let (masks, sampling) = if index < requirements.samples_below {
            let planes = if has_greys { GREY_PLANES } else { 1 };
            let plane = |level: u32| {
                let is_set = |grey: u8| 2 * planes * u32::from(grey) >= 255 * (2 * level + 1);
                let plane = plate.mapped(|grey| if is_set(grey) { u8::MAX } else { 0 });
                plane.enlarged(self.printer.aa.ilog2())
            };
            ((0..planes).map(plane).collect(), Sampling::Samples)
        } else {
            (vec![plate], Sampling::Pixels)
        };
        Ok(RawLayer {
            layers: index..index + 1,
            rendered: Rendered::Masks(masks),
            sampling,
        })
    }
}

impl LayerSource for FileLayers<'_> {
    fn source_info(&self) -> &SourceInfo {
        &self.source_info
    }

    fn picture(&self) -> Picture {
        let info = self.source_file.file.info();
        // A layer that is damaged is left out here, and reported when it is streamed.
        let layer = |position: u32| self.layer_on_plate(info.first_layer + position).ok();
        Picture::of_images(self.source_file.details.previews.clone())
            .unwrap_or_else(|| picture_from_layers(info.layers, self.printer.voxel(), layer))
    }

    fn threads(&self) -> usize {
        rayon::current_num_threads()
    }

    fn stream<Done: Send, E: From<Error>>(
        &self,
        layers: Range<u32>,
        requirements: LayerRequirements,
        work: impl Fn(RawLayer) -> Result<Done> + Sync,
        sink: impl FnMut(Done) -> Result<(), E>,
    ) -> Result<(), E> {
        let work = |(): &mut (), index| work(self.raw_layer(index, requirements)?);
        parallel::in_order(self.threads(), layers, work, sink)
    }

    fn mended(&self, _: &Range<u32>) -> Vec<(Mended, Finding)> {
        Vec::new()
    }

    fn size_mm(&self) -> [f64; 3] {
        let [columns, rows] = lock(&self.seen).extent.size();
        let [across, down] = self.printer.pixel_size();
        let top = self
            .kept
            .top_of(self.source_info.layer_count - 1, self.printer);
        [f64::from(columns) * across, f64::from(rows) * down, top]
    }

    fn kept_settings(&self) -> &KeptSettings {
        &self.kept
    }

    fn own_aa(&self) -> u32 {
        match self.source_file.details.aa {
            _ if self.greys.black_and_white => 1,
            stated @ 2..=16 => stated,
            _ if lock(&self.seen).has_greys => USUAL_AA,
            _ => 1,
        }
    }

    fn late_findings(&self) -> Vec<Finding> {
        let levels = (0..=u8::MAX)
            .filter(|&grey| self.greys.stored[usize::from(grey)] == grey)
            .count();
        let message =
            format!("the greys are rounded to the {levels} levels that the new format has");
        Vec::from_iter(
            lock(&self.seen)
                .has_rounded_greys
                .then(|| Finding::new(Code::GreysRounded, message)),
        )
    }
}
