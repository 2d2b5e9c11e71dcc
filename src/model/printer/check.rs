//! Checks that a printer's settings are in range.

use super::Printer;
use super::cycle::LayerCycle;
use crate::engine::mask::Tone;
use crate::util::error::{Error, Result};
use crate::util::limits;

/// A lift that takes longer comes from a mistake in the units.
const LONGEST_LIFT_MINUTES: f64 = 5.0;

/// A key, its values, and the least and most that they may be.
type RangeCheck<'a> = (&'a str, &'a [f64], f64, f64);

fn check_ranges(ranges: &[RangeCheck<'_>]) -> Result<()> {
    for &(key, values, least, most) in ranges {
        if let Some(value) = values.iter().find(|value| !(least..=most).contains(*value)) {
            return Err(Error::usage(format!(
                "{key} is {value}; it must be from {least} to {most}"
            )));
        }
    }
    Ok(())
}

impl Printer {
    /// Fails on the first value out of range, naming it.
    pub fn check(&self) -> Result<()> {
        crate::engine::scene::check_size(self.resolution)?;
        limits::check_display(self.resolution)?;
        crate::engine::scene::sample_bits(self.aa)?;
        if crate::engine::scene::sample_bits(self.aa_z).is_err() {
            return Err(Error::usage(format!(
                "aa_z is {}; it must be 1, 2, 4, 8 or 16",
                self.aa_z
            )));
        }
        Tone::new(self.gamma, self.min_grey)?;
        let second_stages = [
            self.second_lift,
            self.second_retract,
            self.bottom_second_lift,
            self.bottom_second_retract,
        ];
        check_ranges(&[
            ("display", &self.display, 0.1, 1e5),
            ("max_height", &[self.max_height], 0.0, 1e5),
            ("layer_height", &[self.layer_height], 1e-6, 100.0),
            ("exposure", &[self.exposure], 0.01, 3600.0),
            ("bottom_exposure", &[self.bottom_exposure], 0.01, 3600.0),
            ("bottom_layers", &[self.bottom_layers.into()], 0.0, 10_000.0),
            (
                "transition_layers",
                &[self.transition_layers.into()],
                0.0,
                10_000.0,
            ),
            (
                "a second stage's distance",
                &second_stages.map(|stage| stage[0]),
                0.0,
                100.0,
            ),
            ("scale", &self.scale, 1e-9, 1e9),
            ("xy_offset", &[self.xy_offset], -5.0, 5.0),
            ("elephant_foot", &[self.elephant_foot], 0.0, 5.0),
        ])?;
        self.cycles()
            .iter()
            .try_for_each(|cycle| self.check_cycle(cycle))
    }

    fn check_cycle(&self, cycle: &LayerCycle) -> Result<()> {
        let mut speeds = vec![cycle.lift.speed, cycle.retract_speed];
        let second_stages = [cycle.second_lift, cycle.second_retract];
        let in_use = second_stages.iter().filter(|stage| stage.distance > 0.0);
        speeds.extend(in_use.map(|stage| stage.speed));
        check_ranges(&[
            ("wait", &[cycle.wait], 0.0, 3600.0),
            (
                "wait_after_exposure",
                &[cycle.wait_after_exposure],
                0.0,
                3600.0,
            ),
            ("wait_after_lift", &[cycle.wait_after_lift], 0.0, 3600.0),
            ("a lift distance", &[cycle.lift.distance], 0.0, 100.0),
            ("a lift or retract speed", &speeds, 0.01, 1e4),
            ("light_power", &[cycle.light_power.into()], 1.0, 255.0),
        ])?;
        if self.tilting_vat {
            // A tilting vat's moves are replaced by token ones.
            return Ok(());
        }
        /// Lets a retract be typed as the sum of two lifts, whatever the rounding.
        const ROUNDING: f64 = 1e-6;
        if cycle.retract().distance < -ROUNDING {
            return Err(Error::usage(format!(
                "a second retract of {} mm is longer than its whole lift of {} mm",
                cycle.second_retract.distance,
                cycle.total_lift()
            )));
        }
        let mut stages = cycle.stages().into_iter();
        match stages.find(|stage| stage.distance > LONGEST_LIFT_MINUTES * stage.speed) {
            Some(stage) => Err(Error::usage(format!(
                "a lift of {} mm would take over five minutes at these speeds, \
                 which are in mm/min",
                stage.distance
            ))),
            None => Ok(()),
        }
    }
}
