//! How a printer file tells the plate to move.

use serde::Serialize;

use crate::model::printer::{LayerCycle, SettingRow};

/// The motion of a file's bottom layers, and that of the others.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Motion {
    /// The motion after a bottom layer.
    pub bottom: LayerMotion,
    /// The motion after any other layer.
    pub normal: LayerMotion,
    /// The number of layers over which the exposure fades from the bottom's.
    pub transition_layers: u32,
    #[serde(skip)]
    cycles: [LayerCycle; 2],
}

/// A layer's moves, waits and light, by the keys and units of a printer's profile. A speed that the
/// file does not record is 0.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LayerMotion {
    /// How far the plate lifts, before any second lift.
    pub lift_distance: f64,
    /// How fast it does so.
    pub lift_speed: f64,
    /// A further lift, as its distance and speed.
    pub second_lift: [f64; 2],
    /// How fast the plate comes back down.
    pub retract_speed: f64,
    /// The last part of the way down, as its distance and speed.
    pub second_retract: [f64; 2],
    /// The rest before an exposure.
    pub wait: f64,
    /// The rest after an exposure.
    pub wait_after_exposure: f64,
    /// The rest at the top of the lift.
    pub wait_after_lift: f64,
    /// The light's power, up to 255.
    pub light_power: u8,
}

impl Motion {
    pub(super) fn new(cycles: [LayerCycle; 2], transition_layers: u32) -> Self {
        let [bottom, normal] = cycles.map(|cycle| LayerMotion {
            lift_distance: cycle.lift.distance,
            lift_speed: cycle.lift.speed,
            second_lift: cycle.second_lift.to_array(),
            retract_speed: cycle.retract_speed,
            second_retract: cycle.second_retract.to_array(),
            wait: cycle.wait,
            wait_after_exposure: cycle.wait_after_exposure,
            wait_after_lift: cycle.wait_after_lift,
            light_power: cycle.light_power,
        });
        Self {
            bottom,
            normal,
            transition_layers,
            cycles,
        }
    }

    pub(crate) fn in_words(&self) -> Vec<SettingRow> {
        let count = self.transition_layers;
        let transition = (count > 0).then(|| ("Transition", format!("{count} layers")));
        transition
            .into_iter()
            .chain(LayerCycle::in_words(self.cycles))
            .collect()
    }
}
