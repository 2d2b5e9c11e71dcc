//! Anycubic's motion: two segments of the lift, each with a speed up and a speed down, in mm/s.

use crate::formats::print::details::round_to_thousandths;
use crate::model::printer::{LayerCycle, MotionStage};

/// Each segment's height, speed up and speed down. The segment next to the vat comes first.
pub(super) type LiftSegments = [[f64; 3]; 2];

pub(super) fn per_second(per_minute: f64) -> f64 {
    per_minute / 60.0
}

pub(super) fn per_minute(per_second: f64) -> f64 {
    round_to_thousandths(60.0 * per_second)
}

/// Makes the retract change its speed at the height where the lift does, as the format needs.
pub(super) fn align_stages(cycle: &mut LayerCycle) {
    if cycle.second_lift.distance > 0.0 && cycle.second_retract.distance > 0.0 {
        cycle.second_retract =
            MotionStage::second([cycle.lift.distance, cycle.second_retract.speed]);
    }
}

/// Whether the motion needs more than the header's single lift and retract.
pub(super) fn needs_lift_segments([bottom, normal]: &[LayerCycle; 2]) -> bool {
    bottom.stages() != normal.stages()
        || lift_segments(normal)[1][0] > 0.0
        || normal.second_retract.distance > 0.0
}

pub(super) fn lift_segments(cycle: &LayerCycle) -> LiftSegments {
    let in_use = |stage: MotionStage| Some(stage).filter(|stage| stage.distance > 0.0);
    let far_up = in_use(cycle.second_lift);
    let near_down = in_use(cycle.second_retract);
    let near = near_down.map_or(cycle.lift.distance, |stage| stage.distance);
    let far_up = far_up.map_or(cycle.lift.speed, |stage| stage.speed);
    let near_down = near_down.map_or(cycle.retract_speed, |stage| stage.speed);
    [
        [near, per_second(cycle.lift.speed), per_second(near_down)],
        [
            cycle.total_lift() - near,
            per_second(far_up),
            per_second(cycle.retract_speed),
        ],
    ]
}

pub(super) fn cycle_of(
    [[near, near_up, near_down], [far, far_up, far_down]]: LiftSegments,
) -> LayerCycle {
    let lift = [near, per_minute(near_up)];
    if far <= 0.0 {
        // Some writers then give the speed down with the empty segment.
        return LayerCycle::plain(
            lift,
            per_minute(if near_down > 0.0 { near_down } else { far_down }),
        );
    }
    let slow_part = if near_down == far_down { 0.0 } else { near };
    LayerCycle {
        second_lift: MotionStage::second([far, per_minute(far_up)]),
        second_retract: MotionStage::second([slow_part, per_minute(near_down)]),
        ..LayerCycle::plain(lift, per_minute(far_down))
    }
}

/// A cycle of one stage, from the lift's height, its speed and the retract's speed.
pub(super) fn plain_cycle([lift, up, down]: [f64; 3]) -> LayerCycle {
    cycle_of([[lift, up, down], [0.0; 3]])
}
