//! Finds the layers that have settings of their own. Every writer follows the header alone.

use crate::formats::print::PrintDetails;
use crate::model::printer::{LayerCycle, Printer};
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding, LayerSet};

/// Settings this close are equal: writers round to hundredths of a second or a millimetre.
const ROUNDING: f64 = 0.011;
/// A layer whose thickness differs by less than this fraction has only been rounded.
const THICKNESS_ROUNDING: f64 = 0.02;

fn differ(ours: &[f64], theirs: &[f64]) -> bool {
    ours.iter()
        .zip(theirs)
        .any(|(a, b)| (a - b).abs() > ROUNDING)
}

/// The distance and speed of every move in a cycle.
fn moves(cycle: &LayerCycle) -> Vec<f64> {
    cycle
        .stages()
        .iter()
        .flat_map(|stage| stage.to_array())
        .collect()
}

fn waits(cycle: &LayerCycle) -> [f64; 3] {
    [cycle.wait, cycle.wait_after_exposure, cycle.wait_after_lift]
}

/// Warns of the per-layer settings that are lost. Uneven layer heights are an error, since the part
/// would be another shape.
pub(super) fn losses(details: &PrintDetails, header: &Printer) -> Result<Vec<Finding>> {
    let records = &details.records;
    let thickness = header.layer_height;
    let fade = header.bottom_layers
        ..header
            .bottom_layers
            .saturating_add(header.transition_layers);
    let mut lost = [
        "exposures",
        "lifts",
        "waits",
        "light powers",
        "pauses",
        "thicknesses",
    ]
    .map(|what| (what, LayerSet::default()));
    for (record, layer) in records.iter().zip(0u32..) {
        let drift = record.top - records[0].top - f64::from(layer) * thickness;
        if drift.abs() > thickness / 2.0 {
            return Err(Error::input(format!(
                "its layers are not all {thickness} mm thick, and such per-layer settings cannot \
                 be kept: layer {layer} would be {:.3} mm from its place",
                drift.abs()
            )));
        }
        let step = layer
            .checked_sub(1)
            .map_or(thickness, |below| record.top - records[below as usize].top);
        let mut own = record.cycle;
        let usual = header.cycle_of(layer);
        // ChiTuBox leaves the retract speed out of some records.
        if own.retract_speed == 0.0 {
            own.retract_speed = usual.retract_speed;
        }
        let (own, usual) = (&own, &usual);
        // Slicers differ in the fade that they record, and the printer makes its own.
        let is_between = (header.exposure..=header.bottom_exposure).contains(&record.exposure);
        let is_ignored_fade = !details.follows_records && fade.contains(&layer) && is_between;
        let are_token_lifts = own.has_token_lift() && usual.has_token_lift();
        let differences = [
            differ(&[record.exposure], &[header.exposure_of(layer)]) && !is_ignored_fade,
            differ(&moves(own), &moves(usual)) && !are_token_lifts,
            differ(&waits(own), &waits(usual)),
            own.light_power != usual.light_power,
            record.pauses,
            (step / thickness - 1.0).abs() > THICKNESS_ROUNDING,
        ];
        for ((_, layers), _) in lost.iter_mut().zip(differences).filter(|pair| pair.1) {
            layers.add(layer..layer + 1);
        }
    }
    let finding = |(what, layers): (&str, LayerSet)| {
        let message =
            format!("the per-layer {what} of {layers} are lost: every layer follows the header");
        Finding::new(Code::LayerSettingsLost, message).on_layers(layers.0)
    };
    Ok(lost
        .into_iter()
        .filter(|(_, layers)| layers.count() > 0)
        .map(finding)
        .collect())
}
