//! What a printer does for each layer: it waits, exposes, lifts and comes back.

use std::ops::Range;

use super::Printer;

/// The distance and speed that a tilting vat's files give to every move. Such a *token lift* fills
/// the file's fields, and barely moves the plate.
const TOKEN_MOVE: f64 = 0.05;
/// A lift of fewer millimetres peels nothing, so it counts as a token lift.
const LONGEST_TOKEN_LIFT: f64 = 0.1;
/// About how long a vat takes to tilt and come back.
const TILT_SECONDS: f64 = 4.0;

/// A move at one speed, in millimetres and millimetres a minute.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct MotionStage {
    pub distance: f64,
    pub speed: f64,
}

impl MotionStage {
    /// The second stage of a lift or a retract. A stage with no distance has no speed either.
    pub fn second([distance, speed]: [f64; 2]) -> Self {
        if distance > 0.0 {
            Self { distance, speed }
        } else {
            Self::default()
        }
    }

    pub fn to_array(self) -> [f64; 2] {
        [self.distance, self.speed]
    }

    fn seconds(self) -> f64 {
        if self.distance > 0.0 {
            60.0 * self.distance / self.speed
        } else {
            0.0
        }
    }
}

/// A layer's waits, moves and light power: every setting but its exposure time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LayerCycle {
    pub wait: f64,
    pub wait_after_exposure: f64,
    pub wait_after_lift: f64,
    pub lift: MotionStage,
    pub second_lift: MotionStage,
    /// The speed of the way down, until its second stage.
    pub retract_speed: f64,
    pub second_retract: MotionStage,
    pub light_power: u8,
}

impl LayerCycle {
    /// A cycle with one stage each way at full power, with no wait.
    pub fn plain([distance, speed]: [f64; 2], retract_speed: f64) -> Self {
        Self {
            wait: 0.0,
            wait_after_exposure: 0.0,
            wait_after_lift: 0.0,
            lift: MotionStage { distance, speed },
            second_lift: MotionStage::default(),
            retract_speed,
            second_retract: MotionStage::default(),
            light_power: u8::MAX,
        }
    }

    /// This cycle, with the lift and retract of another.
    pub fn moving_as(self, other: Self) -> Self {
        Self {
            lift: other.lift,
            second_lift: other.second_lift,
            retract_speed: other.retract_speed,
            second_retract: other.second_retract,
            ..self
        }
    }

    pub fn total_lift(&self) -> f64 {
        self.lift.distance + self.second_lift.distance
    }

    /// The first stage of the way down.
    pub fn retract(&self) -> MotionStage {
        MotionStage {
            distance: self.total_lift() - self.second_retract.distance,
            speed: self.retract_speed,
        }
    }

    /// The cycle's moves in order, including any of no distance.
    pub fn stages(&self) -> [MotionStage; 4] {
        [
            self.lift,
            self.second_lift,
            self.retract(),
            self.second_retract,
        ]
    }

    /// Seconds to lift and come back down.
    pub fn travel_time(&self) -> f64 {
        self.stages().map(MotionStage::seconds).iter().sum()
    }

    pub fn has_token_lift(&self) -> bool {
        self.total_lift() < LONGEST_TOKEN_LIFT
    }
}

impl Printer {
    /// The cycle of the bottom layers, and the cycle of the normal layers.
    pub(crate) fn cycles(&self) -> [LayerCycle; 2] {
        let normal = LayerCycle {
            wait: self.wait,
            wait_after_exposure: self.wait_after_exposure,
            wait_after_lift: self.wait_after_lift,
            second_lift: MotionStage::second(self.second_lift),
            second_retract: MotionStage::second(self.second_retract),
            light_power: self.light_power,
            ..LayerCycle::plain([self.lift_distance, self.lift_speed], self.retract_speed)
        };
        let bottom = LayerCycle {
            wait: self.bottom_wait.unwrap_or(normal.wait),
            wait_after_exposure: self
                .bottom_wait_after_exposure
                .unwrap_or(normal.wait_after_exposure),
            wait_after_lift: self
                .bottom_wait_after_lift
                .unwrap_or(normal.wait_after_lift),
            second_lift: MotionStage::second(self.bottom_second_lift),
            second_retract: MotionStage::second(self.bottom_second_retract),
            light_power: self.bottom_light_power,
            ..LayerCycle::plain(
                [self.bottom_lift_distance, self.bottom_lift_speed],
                self.bottom_retract_speed.unwrap_or(normal.retract_speed),
            )
        };
        [bottom, normal]
    }

    pub(crate) fn set_cycles(&mut self, [bottom, normal]: [LayerCycle; 2]) {
        let own = |value: fn(&LayerCycle) -> f64| {
            Some(value(&bottom)).filter(|&own| own != value(&normal))
        };
        self.wait = normal.wait;
        self.wait_after_exposure = normal.wait_after_exposure;
        self.wait_after_lift = normal.wait_after_lift;
        self.bottom_wait = own(|cycle| cycle.wait);
        self.bottom_wait_after_exposure = own(|cycle| cycle.wait_after_exposure);
        self.bottom_wait_after_lift = own(|cycle| cycle.wait_after_lift);
        [self.lift_distance, self.lift_speed] = normal.lift.to_array();
        [self.bottom_lift_distance, self.bottom_lift_speed] = bottom.lift.to_array();
        self.retract_speed = normal.retract_speed;
        self.bottom_retract_speed = own(|cycle| cycle.retract_speed);
        self.second_lift = normal.second_lift.to_array();
        self.second_retract = normal.second_retract.to_array();
        self.bottom_second_lift = bottom.second_lift.to_array();
        self.bottom_second_retract = bottom.second_retract.to_array();
        self.light_power = normal.light_power;
        self.bottom_light_power = bottom.light_power;
    }

    /// Changes the cycle of the bottom layers, and the cycle of the normal layers.
    pub(crate) fn change_cycles(&mut self, change: impl Fn(&mut LayerCycle)) {
        let mut cycles = self.cycles();
        cycles.iter_mut().for_each(change);
        self.set_cycles(cycles);
    }

    /// Replaces every move with a tilting vat's token move.
    pub(crate) fn take_token_lift(&mut self) {
        self.change_cycles(|cycle| {
            *cycle = cycle.moving_as(LayerCycle::plain([TOKEN_MOVE; 2], TOKEN_MOVE))
        });
    }

    /// The number of bottom and transition layers.
    pub(crate) fn overexposed_layers(&self) -> u32 {
        self.bottom_layers.saturating_add(self.transition_layers)
    }

    pub(crate) fn cycle_of(&self, layer: u32) -> LayerCycle {
        self.cycles()[usize::from(layer >= self.bottom_layers)]
    }

    /// A layer's exposure, which fades linearly from bottom to normal over the transition layers.
    pub(crate) fn exposure_of(&self, layer: u32) -> f64 {
        let steps = f64::from(self.transition_layers) + 1.0;
        match f64::from((layer + 1).saturating_sub(self.bottom_layers)) {
            done if done >= steps => self.exposure,
            done => self.bottom_exposure + (self.exposure - self.bottom_exposure) * done / steps,
        }
    }

    /// The seconds to print some layers, as an estimate that leaves out acceleration.
    pub(crate) fn print_time(&self, layers: Range<u32>, exposure_of: impl Fn(u32) -> f64) -> f64 {
        let time_of = |layer| {
            let cycle = self.cycle_of(layer);
            let tilts = self.tilting_vat || cycle.has_token_lift();
            let motion = if tilts {
                TILT_SECONDS
            } else {
                cycle.travel_time()
            };
            let waits = cycle.wait + cycle.wait_after_exposure + cycle.wait_after_lift;
            exposure_of(layer) + waits + motion
        };
        layers.map(time_of).sum()
    }
}
