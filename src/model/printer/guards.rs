//! Warnings of settings that are in range, and would still ruin a print.

use std::ops::RangeInclusive;

use super::cycle::LayerCycle;
use super::{Mirror, Printer};
use crate::util::advice::OptionName;
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

/// Usual exposures in seconds, from a fast resin on a monochrome screen to a slow one on a colour
/// screen.
const USUAL_EXPOSURES: RangeInclusive<f64> = 0.5..=20.0;
const USUAL_BOTTOM_EXPOSURES: RangeInclusive<f64> = 4.0..=150.0;
/// A speed below this many mm/min was probably meant as mm/s. Vendors' slowest is 32 mm/min, and
/// their fastest is about 8 mm/s.
const SLOWEST_SPEED: f64 = 15.0;
/// A lift of fewer millimetres cannot peel: the vat's film stretches by more before it lets go.
const SHORTEST_LIFT: f64 = 1.0;
/// The lowest power, out of 255, at which a light cures anything in a usual time.
const DIMMEST_LIGHT: u8 = 101;

impl Printer {
    /// Gives a tilting vat its token lift, and names whatever else a print may not survive.
    pub(crate) fn guard(&mut self) -> Vec<Finding> {
        let motion_warnings = match self.tilting_vat {
            true => vec![self.keep_token_lift()],
            false => vec![self.missing_lift_warning(), self.slow_speed_warning()],
        };
        let others = [
            self.missing_mirror_warning(),
            self.placeholder_exposure_warning(),
            self.dim_light_warning(),
        ];
        let findings = others
            .into_iter()
            .chain(self.unusual_exposures())
            .chain(motion_warnings);
        findings.flatten().collect()
    }

    fn cycles_in_use(&self) -> impl Iterator<Item = LayerCycle> + use<> {
        self.cycles()
            .into_iter()
            .skip(usize::from(self.bottom_layers == 0))
    }

    /// Gives a tilting vat its token lift, and warns if other moves were asked for.
    fn keep_token_lift(&mut self) -> Option<Finding> {
        let requested = self.cycles();
        // Prusa's files have no lift at all.
        if self.is_prusa() && requested.iter().all(|cycle| cycle.total_lift() == 0.0) {
            return None;
        }
        self.take_token_lift();
        let message = format!(
            "the {} has a tilting vat, and a real lift spoils its prints: \
             it keeps its token lift, in place of any other distances and speeds",
            self.name
        );
        (self.cycles() != requested).then(|| Finding::new(Code::LiftNotUsed, message))
    }

    fn missing_lift_warning(&self) -> Option<Finding> {
        let mut lifts = self.cycles_in_use().map(|cycle| cycle.total_lift());
        let message = format!(
            "a lift of {} mm cannot peel a layer from the film; \
             raise it, or set `tilting_vat` in the profile if the vat tilts",
            lifts.find(|&lift| lift < SHORTEST_LIFT)?
        );
        Some(Finding::new(Code::NoLift, message))
    }

    fn slow_speed_warning(&self) -> Option<Finding> {
        let lifting = self.cycles_in_use().filter(|cycle| !cycle.has_token_lift());
        let mut stages = lifting.flat_map(|cycle| cycle.stages());
        let speed = stages
            .find(|stage| stage.distance > 0.0 && stage.speed < SLOWEST_SPEED)?
            .speed;
        let message = format!(
            "a speed of {speed} mm/min looks like one in mm/s, which would be {} mm/min",
            (60.0 * speed).round()
        );
        Some(Finding::new(Code::UnusualSpeed, message))
    }

    fn missing_mirror_warning(&self) -> Option<Finding> {
        let message = message!(
            "the layers are not mirrored, and most printers need {}, \
            or they print a mirror image; give that, or {} if yours does not",
            OptionName::Mirror.with_text("x"),
            OptionName::Mirror.with_text("none")
        );
        let is_missing = !self.mirror_is_set && self.mirror == Mirror::None;
        is_missing.then(|| Finding::new(Code::MirrorNotSet, message))
    }

    fn placeholder_exposure_warning(&self) -> Option<Finding> {
        let message = message!(
            "the exposure of {} s is a placeholder; \
             give your resin's {} and {}",
            self.exposure,
            OptionName::Exposure,
            OptionName::BottomExposure
        );
        let is_placeholder = self.placeholder_exposure == Some(self.exposure);
        is_placeholder.then(|| Finding::new(Code::PlaceholderExposure, message))
    }

    fn dim_light_warning(&self) -> Option<Finding> {
        let mut powers = self.cycles_in_use().map(|cycle| cycle.light_power);
        let power = powers.find(|&power| power < DIMMEST_LIGHT)?;
        let message = format!("a light power of {power} is dim: full power is 255, not 100");
        Some(Finding::new(Code::UnusualExposure, message))
    }

    /// Warnings for the normal and the bottom exposure, where they do not suit resin.
    pub(crate) fn unusual_exposures(&self) -> [Option<Finding>; 2] {
        let outside = |name: &str, seconds: f64, usual: RangeInclusive<f64>| {
            let (least, most) = (usual.start(), usual.end());
            (!usual.contains(&seconds)).then(|| {
                format!("{name} of {seconds} s is far from what resin takes: {least} to {most} s")
            })
        };
        let is_shorter = self.bottom_exposure < self.exposure;
        let shorter = "the bottom exposure is shorter than the normal one, so it may not stick";
        let bottom = outside(
            "a bottom exposure",
            self.bottom_exposure,
            USUAL_BOTTOM_EXPOSURES,
        )
        .or(is_shorter.then(|| shorter.to_owned()))
        .filter(|_| self.bottom_layers > 0);
        [
            outside("an exposure", self.exposure, USUAL_EXPOSURES),
            bottom,
        ]
        .map(|message| Some(Finding::new(Code::UnusualExposure, message?)))
    }
}
