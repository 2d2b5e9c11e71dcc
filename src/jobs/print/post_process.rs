//! What is done to a layer's mask after the backend: the xy offset and the elephant foot inset,
//! then gamma and the lowest grey.

use super::source::{LayerRequirements, RawLayer, SourceInfo};
use crate::engine::mask::{Mask, RunCoding, Tone};
use crate::engine::scene::Sampling;
use crate::model::printer::Printer;
use crate::util::advice::OptionName;
use crate::util::error::Result;
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

/// Lets a distance that is typed as one sample count as one, whatever the rounding.
const ROUNDING: f64 = 1e-9;

pub(super) struct PostProcess<'a> {
    printer: &'a Printer,
    sample_size: [f64; 2],
    pub tone: Option<Tone>,
}

impl<'a> PostProcess<'a> {
    pub fn new(
        printer: &'a Printer,
        source_info: &SourceInfo,
        findings: &mut Vec<Finding>,
    ) -> Result<Self> {
        let sample_size = printer
            .pixel_size()
            .map(|side| side / f64::from(printer.aa));
        let coarsest = sample_size[0].max(sample_size[1]);
        for (name, distance) in [
            ("xy offset", printer.xy_offset),
            ("elephant foot", printer.elephant_foot),
        ] {
            if distance != 0.0 && distance.abs() * (1.0 + ROUNDING) < coarsest {
                let message = message!(
                    "the {} of {} mm is less than one sample, {} mm, \
                     and may not show; raise {}",
                    name,
                    distance,
                    format!("{coarsest:.4}"),
                    OptionName::Aa
                );
                findings.push(Finding::new(Code::OffsetBelowSample, message));
            }
        }
        if printer.elephant_foot > 0.0 && printer.overexposed_layers() == 0 {
            let message = message!(
                "the elephant foot inset has no bottom layer to act on; set {}",
                OptionName::BottomLayers
            );
            findings.push(Finding::new(Code::SettingWithoutEffect, message));
        }
        let has_tone = printer.gamma != 1.0 || printer.min_grey != 0;
        if has_tone && printer.stated_aa() == 1 && !source_info.may_be_grey {
            let message = message!(
                "gamma and the lowest grey have no grey to act on; set {}",
                OptionName::Aa
            );
            findings.push(Finding::new(Code::SettingWithoutEffect, message));
        }
        Ok(Self {
            printer,
            sample_size,
            tone: has_tone
                .then(|| Tone::new(printer.gamma, printer.min_grey))
                .transpose()?,
        })
    }

    /// The inset fades out over the layers that get more light than the rest.
    fn foot_inset(&self, layer: u32) -> f64 {
        let count = self.printer.overexposed_layers();
        self.printer.elephant_foot * f64::from(count.saturating_sub(layer))
            / f64::from(count.max(1))
    }

    /// What the offsets and greys require of the layers. `coding` is the file's run-length code, if
    /// nothing else needs the masks.
    pub fn requirements(&self, coding: Option<RunCoding>) -> LayerRequirements {
        let singly_below = if self.printer.elephant_foot > 0.0 {
            self.printer.overexposed_layers()
        } else {
            0
        };
        let samples_below = if self.printer.xy_offset == 0.0 {
            singly_below
        } else {
            u32::MAX
        };
        LayerRequirements {
            samples_below,
            singly_below,
            coding,
        }
    }

    fn offset(&self, mut plane: Mask, layer: u32) -> Result<Mask> {
        if self.printer.xy_offset != 0.0 {
            plane = plane.offset(self.printer.xy_offset, self.sample_size)?;
        }
        if self.foot_inset(layer) > 0.0 {
            plane = plane.inset_sparing_thin_parts(self.foot_inset(layer), self.sample_size)?;
        }
        Ok(plane)
    }

    pub fn apply(
        &self,
        RawLayer {
            layers,
            rendered,
            sampling,
        }: RawLayer,
    ) -> Result<Mask> {
        let mut masks = rendered.into_masks();
        let mask = match sampling {
            Sampling::Pixels => masks.remove(0),
            Sampling::Samples => {
                let planes = masks
                    .into_iter()
                    .map(|plane| self.offset(plane, layers.start));
                Mask::from_sample_planes(planes.collect::<Result<_>>()?, self.printer.aa.ilog2())
            }
        };
        Ok(self
            .tone
            .as_ref()
            .map(|tone| mask.toned(tone))
            .unwrap_or(mask))
    }
}
