//! Finds the layers that have settings of their own. Exposures and heights are kept where the new
//! format has a record for each layer, and the rest follow the header.

use crate::formats::print::{KeptSettings, PrintDetails};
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

/// The per-layer settings to keep, if the new format `has_records`, and findings for what is kept
/// and lost. Uneven heights that cannot be kept are an error, since the part would be another
/// shape.
pub(super) fn sort_out(
    details: &PrintDetails,
    [header, new_header]: [&Printer; 2],
    has_records: bool,
) -> Result<(KeptSettings, Vec<Finding>)> {
    let mut kept = KeptSettings::default();
    let mut has_drifted = false;
    let records = &details.records;
    let thickness = header.layer_height;
    let fade = header.bottom_layers..header.overexposed_layers();
    // A new exposure for the bottom layers is meant for all of them.
    let bottom = |printer: &Printer| {
        (
            printer.bottom_layers,
            printer.transition_layers,
            printer.bottom_exposure,
        )
    };
    let replaced_layers = match bottom(header) == bottom(new_header) {
        true => 0,
        false => header
            .overexposed_layers()
            .max(new_header.overexposed_layers()),
    };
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
        let drift = details.drift_of(layer, thickness);
        has_drifted |= drift.is_some();
        if let Some(drift) = drift.filter(|_| !has_records) {
            return Err(Error::input(format!(
                "its layers are not all {thickness} mm thick, and the new format has no \
                 per-layer settings: layer {layer} would be {drift:.3} mm from its place; \
                 a .goo, a .ctb or an Anycubic file keeps them"
            )));
        }
        let step = layer
            .checked_sub(1)
            .map_or(thickness, |below| record.top - records[below as usize].top);
        if !(step >= 0.0 && record.exposure >= 0.0 && (step + record.exposure).is_finite()) {
            return Err(Error::input(format!(
                "the file is damaged: layer {layer} has an impossible height or exposure"
            )));
        }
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
            differ(&[record.exposure], &[header.exposure_of(layer)])
                && !is_ignored_fade
                && layer >= replaced_layers,
            differ(&moves(own), &moves(usual)) && !are_token_lifts,
            differ(&waits(own), &waits(usual)),
            own.light_power != usual.light_power,
            record.pauses,
            (step / thickness - 1.0).abs() > THICKNESS_ROUNDING,
        ];
        // A layer that only starts the normal exposure early, or late, follows a change to it.
        let exposure = match record.exposure {
            own if !differ(&[own], &[header.exposure]) => new_header.exposure,
            own if !differ(&[own], &[header.bottom_exposure]) => new_header.bottom_exposure,
            own => own,
        };
        kept.exposures.push(differences[0].then_some(exposure));
        for ((_, layers), _) in lost.iter_mut().zip(differences).filter(|pair| pair.1) {
            layers.add(layer..layer + 1);
        }
    }
    let [has_exposures, has_heights] =
        [&lost[0], &lost[5]].map(|(_, layers)| has_records && layers.count() > 0);
    if !has_exposures {
        kept.exposures.clear();
    }
    if has_heights || has_drifted {
        kept.tops = details.tops(thickness);
    }
    kept.follows_records = details.follows_records && (has_exposures || !kept.tops.is_empty());
    let finding = |(what, layers): (&str, LayerSet)| {
        let (code, outcome) = match has_records && ["exposures", "thicknesses"].contains(&what) {
            true => (
                Code::LayerSettingsKept,
                "are kept, whatever the header says",
            ),
            false => (
                Code::LayerSettingsLost,
                "are lost: every layer follows the header",
            ),
        };
        Finding::new(code, format!("the per-layer {what} of {layers} {outcome}"))
            .on_layers(layers.0)
    };
    let differing = lost.into_iter().filter(|(_, layers)| layers.count() > 0);
    Ok((kept, differing.map(finding).collect()))
}
