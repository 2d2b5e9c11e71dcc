//! The settings that some formats have no place for.

use super::Printer;
use super::cycle::{LayerCycle, MotionStage};

/// A group of a printer's settings that a file format may lack.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Feature {
    /// The exposure times, with the numbers of bottom and transition layers.
    Exposures,
    Transition,
    /// Every distance and speed.
    Motion,
    Speeds,
    SecondStage,
    BottomLift,
    BottomRetract,
    /// The wait before an exposure.
    Wait,
    WaitsAfter,
    BottomWaits,
    LightPower,
}

impl Feature {
    pub fn name(self) -> &'static str {
        match self {
            Self::Exposures => "exposures",
            Self::Transition => "transition layers",
            Self::Motion => "lift",
            Self::Speeds => "speeds",
            Self::SecondStage => "second stage of motion",
            Self::BottomLift => "lift of the bottom layers' own",
            Self::BottomRetract => "retract of the bottom layers' own",
            Self::Wait => "wait before an exposure",
            Self::WaitsAfter => "wait after an exposure or a lift",
            Self::BottomWaits => "waits of the bottom layers' own",
            Self::LightPower => "light power",
        }
    }

    /// Whether every print needs this feature, so that a file which lacks it leaves it to the
    /// printer.
    pub fn is_essential(self) -> bool {
        matches!(self, Self::Exposures | Self::Motion | Self::Speeds)
    }

    /// Removes this feature from a printer's settings, unless it is essential.
    pub fn remove(self, printer: &mut Printer) {
        let [mut bottom, mut normal] = printer.cycles();
        let mut both = |change: fn(&mut LayerCycle)| [&mut bottom, &mut normal].map(change);
        match self {
            Self::Exposures | Self::Motion | Self::Speeds => {}
            Self::Transition => printer.transition_layers = 0,
            Self::SecondStage => _ = both(join_stages),
            Self::Wait => _ = both(|cycle| cycle.wait = 0.0),
            Self::WaitsAfter => {
                _ = both(|cycle| {
                    cycle.wait_after_exposure = 0.0;
                    cycle.wait_after_lift = 0.0;
                })
            }
            Self::LightPower => _ = both(|cycle| cycle.light_power = u8::MAX),
            Self::BottomLift => bottom = bottom.moving_as(normal),
            Self::BottomRetract => {
                bottom.retract_speed = normal.retract_speed;
                bottom.second_retract = normal.second_retract;
                bottom.second_retract.distance =
                    normal.second_retract.distance.min(bottom.total_lift());
            }
            Self::BottomWaits => {
                bottom.wait = normal.wait;
                bottom.wait_after_exposure = normal.wait_after_exposure;
                bottom.wait_after_lift = normal.wait_after_lift;
            }
        }
        printer.set_cycles([bottom, normal]);
    }

    /// Copies this feature's settings between printers, if it is essential or is [`Self::Wait`].
    pub fn copy(self, from: &Printer, printer: &mut Printer) {
        let mut cycles = printer.cycles();
        for (cycle, other) in cycles.iter_mut().zip(from.cycles()) {
            match self {
                Self::Motion => *cycle = cycle.moving_as(other),
                Self::Speeds => {
                    cycle.lift.speed = other.lift.speed;
                    cycle.retract_speed = other.retract_speed;
                }
                Self::Wait => cycle.wait = other.wait,
                _ => {}
            }
        }
        printer.set_cycles(cycles);
        if self == Self::Exposures {
            printer.exposure = from.exposure;
            printer.placeholder_exposure = from.placeholder_exposure;
            printer.bottom_exposure = from.bottom_exposure;
            printer.bottom_layers = from.bottom_layers;
            printer.transition_layers = from.transition_layers;
        }
    }
}

/// Joins two stages into one each way, at the speeds next to the vat, which are the speeds that
/// affect a print.
fn join_stages(cycle: &mut LayerCycle) {
    cycle.lift.distance = cycle.total_lift();
    if cycle.second_retract.distance > 0.0 {
        cycle.retract_speed = cycle.second_retract.speed;
    }
    cycle.second_lift = MotionStage::default();
    cycle.second_retract = MotionStage::default();
}
