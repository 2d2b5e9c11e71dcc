//! The motion that an SL1 file holds for another printer. UVtools' profiles for PrusaSlicer put it
//! in their notes, as lines such as `LiftHeight_9` between two marks.

use std::collections::HashMap;

use super::details::{PrintDetails, light_power, wait_within};
use crate::model::printer::{Feature, LayerCycle, MotionStage};

/// The numbers in some notes, by their keys. A later one replaces an earlier.
fn values<'a>(notes: impl Iterator<Item = &'a str>) -> HashMap<&'a str, f64> {
    let between_marks = |note: &'a str| {
        note.split_once("START_CUSTOM_VALUES")?
            .1
            .split("END_CUSTOM_VALUES")
            .next()
    };
    // An INI file has the line breaks of a note as escapes.
    let lines = notes
        .filter_map(between_marks)
        .flat_map(|text| text.split("\\n"));
    let value = |line: &'a str| {
        let (key, number) = line.trim_end_matches("\\r").trim().split_once('_')?;
        let number: f64 = number.split([' ', ';']).next()?.parse().ok()?;
        (number.is_finite() && number >= 0.0).then_some((key, number))
    };
    lines.filter_map(value).collect()
}

/// Adds what the notes of the printer, and then of the material, say of motion, waits and light.
pub(super) fn apply<'a>(notes: impl Iterator<Item = &'a str>, details: &mut PrintDetails) {
    let values = values(notes);
    if values.is_empty() {
        return;
    }
    let cycle = |prefix: &str| {
        let given = |key: &str| {
            values
                .get(&*format!("{prefix}{key}"))
                .or(values.get(key))
                .copied()
        };
        let number = |key: &str| given(key).unwrap_or_default();
        let mut cycle = LayerCycle {
            wait: number("WaitTimeBeforeCure"),
            wait_after_exposure: number("WaitTimeAfterCure"),
            wait_after_lift: number("WaitTimeAfterLift"),
            second_lift: MotionStage::second(["LiftHeight2", "LiftSpeed2"].map(number)),
            second_retract: MotionStage::second(["RetractHeight2", "RetractSpeed2"].map(number)),
            light_power: light_power(number("LightPWM")),
            ..LayerCycle::plain(
                ["LiftHeight", "LiftSpeed"].map(number),
                number("RetractSpeed"),
            )
        };
        if cycle.wait == 0.0 {
            cycle.wait = wait_within(number("LightOffDelay"), &cycle);
        }
        cycle
    };
    details.cycles = Some(["Bottom", ""].map(cycle));
    let has = |key: &str| values.contains_key(key);
    details.lacks = match (has("LiftHeight"), has("LiftSpeed") && has("RetractSpeed")) {
        (true, true) => &[],
        (true, false) => &[Feature::Speeds],
        (false, _) => &[Feature::Motion],
    };
}
