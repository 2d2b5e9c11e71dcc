//! What a survey finds in a print's layers, and how that is told.

use crate::engine::mask::{Cavity, Cup, Island, Overhang, WeakHold};
use crate::prepare::hollow::NARROWEST_DRAIN;
use crate::util::advice::OptionName;
use crate::util::finding::{Code, Finding};
use crate::util::message::{Message, message};

/// The number of faults of one kind that get a finding each. A model with no supports can have
/// thousands.
const WORST_NAMED: usize = 10;

#[derive(Default)]
pub(crate) struct PrintFaults {
    pub islands: Vec<Island>,
    pub cavities: Vec<Cavity>,
    pub cups: Vec<Cup>,
    /// The pockets whose only opening is on the plate.
    pub under_plate: Vec<Cup>,
    /// These two are `None` for a file with no physical size.
    pub weak_holds: Option<Vec<WeakHold>>,
    pub overhangs: Option<Vec<Overhang>>,
}

/// What can still be done about a cavity or a cup.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum DrainAdvice {
    AddAuto,
    /// Automatic drains have been asked for already.
    AutoWasTried,
    /// The same, but they are narrow ways out themselves.
    WidenDrains,
    /// The layers do not come from a model.
    SliceAgain,
}

impl DrainAdvice {
    fn message(self) -> Message {
        let auto = OptionName::Drain.with_text("auto");
        match self {
            Self::AddAuto => message!("add {}", auto),
            Self::AutoWasTried => "no drain was bored for it".into(),
            Self::WidenDrains => message!(
                "resin does not pass drains so narrow; give {} or more",
                OptionName::DrainDiameter.with_number(NARROWEST_DRAIN)
            ),
            Self::SliceAgain => message!("slice the model again with {}", auto),
        }
    }
}

/// Some items, sorted from the largest down.
pub(super) fn by_size<T>(all: &[T], size: fn(&T) -> f64) -> impl ExactSizeIterator<Item = &T> {
    let mut sorted: Vec<&T> = all.iter().collect();
    sorted.sort_by(|a, b| size(b).total_cmp(&size(a)));
    sorted.into_iter()
}

/// The findings for the worst faults of one kind. `more` is the code that counts the rest.
fn of_kind<T>(
    all: &[T],
    plural: &str,
    size: fn(&T) -> f64,
    finding: impl Fn(&T) -> Finding,
    more: Option<Code>,
) -> Vec<Finding> {
    let count = format!("{} {plural}", all.len());
    let worst = by_size(all, size).take(WORST_NAMED).map(finding);
    let message = message!("{} in all; {} lists each", &count, OptionName::Json);
    let rest = more
        .filter(|_| all.len() > WORST_NAMED)
        .map(|code| Finding::new(code, message));
    worst
        .map(|finding| finding.one_of(&count))
        .chain(rest)
        .collect()
}

impl PrintFaults {
    pub fn findings(&self, drain_advice: DrainAdvice, is_hollowed: bool) -> Vec<Finding> {
        let advice = &drain_advice.message();
        let cups = |all: &[Cup], plural, code, more| {
            of_kind(
                all,
                plural,
                |cup| cup.volume_mm3,
                |cup| cup_finding(cup, code, advice),
                more,
            )
        };
        let holds = self.weak_holds.as_deref().unwrap_or_default();
        let overhangs = self.overhangs.as_deref().unwrap_or_default();
        [
            of_kind(
                &self.islands,
                "islands",
                |island| island.area_mm2,
                |island| island_finding(island, is_hollowed),
                Some(Code::MoreIslands),
            ),
            of_kind(
                &self.cavities,
                "cavities",
                |cavity| cavity.volume_mm3,
                |cavity| cavity_finding(cavity, advice),
                Some(Code::MoreCavities),
            ),
            cups(
                &self.cups,
                "suction cups",
                Code::SuctionCup,
                Some(Code::MoreCups),
            ),
            cups(&self.under_plate, "pockets", Code::SealedByPlate, None),
            of_kind(holds, "weak holds", WeakHold::load, hold_finding, None),
            of_kind(
                overhangs,
                "overhangs",
                |overhang| overhang.reach_mm,
                overhang_finding,
                None,
            ),
        ]
        .concat()
    }
}

fn island_finding(island: &Island, is_hollowed: bool) -> Finding {
    let &Island {
        layer,
        x_mm,
        y_mm,
        area_mm2,
        ..
    } = island;
    let message = format!(
        "an island of {area_mm2:.4} mm² on layer {layer} at ({x_mm:.2}, {y_mm:.2}) mm \
         has nothing under it; it needs supports"
    );
    let message = match is_hollowed {
        true => message!(
            "{}, or if it hangs inside the hollow, a thicker {} or another {}",
            message,
            OptionName::Hollow,
            OptionName::Rotate
        ),
        false => message.into(),
    };
    Finding::new(Code::Island, message)
        .on_layers(Some(layer..layer + 1))
        .at_position([x_mm, y_mm])
}

fn hold_finding(hold: &WeakHold) -> Finding {
    let &WeakHold {
        layer,
        x_mm,
        y_mm,
        hold_mm2,
        carried_mm2,
        carried_layer,
    } = hold;
    let on = match layer {
        0 => "the plate".to_owned(),
        _ => format!("layer {layer}"),
    };
    let message = format!(
        "a hold of {hold_mm2:.4} mm² on {on} at ({x_mm:.2}, {y_mm:.2}) mm must carry \
         {carried_mm2:.1} mm² on layer {carried_layer}, {:.0} times as much, \
         and is likely to tear; it needs supports",
        hold.load()
    );
    Finding::new(Code::WeakHold, message)
        .on_layers(Some(layer..layer + 1))
        .at_position([x_mm, y_mm])
}

fn overhang_finding(overhang: &Overhang) -> Finding {
    let &Overhang {
        layer,
        x_mm,
        y_mm,
        reach_mm,
        is_roof,
    } = overhang;
    let kind = if is_roof { "a level roof" } else { "a ledge" };
    let message = format!(
        "{kind} on layer {layer} reaches {reach_mm:.0} mm from what holds it, to \
         ({x_mm:.2}, {y_mm:.2}) mm, and is likely to sag; it needs supports, or to be tilted"
    );
    Finding::new(Code::Overhang, message)
        .on_layers(Some(layer..layer + 1))
        .at_position([x_mm, y_mm])
}

fn cavity_finding(cavity: &Cavity, advice: &Message) -> Finding {
    let &Cavity {
        first_layer,
        last_layer,
        x_mm,
        y_mm,
        volume_mm3,
        ..
    } = cavity;
    let (kind, fault) = match cavity.has_narrow_outlet {
        true => (
            "a cavity of about",
            "has a way out that is too narrow, and would trap resin",
        ),
        false => ("a closed cavity of", "would trap resin"),
    };
    let text = format!(
        "{kind} {volume_mm3:.1} mm³ on layers {first_layer}-{last_layer} \
         at ({x_mm:.2}, {y_mm:.2}) mm {fault}"
    );
    Finding::new(Code::Cavity, message!("{}; {}", text, advice))
        .on_layers(Some(first_layer..last_layer + 1))
        .at_position([x_mm, y_mm])
}

fn cup_finding(cup: &Cup, code: Code, advice: &Message) -> Finding {
    let &Cup {
        first_layer,
        last_layer,
        x_mm,
        y_mm,
        volume_mm3,
        vent_mm: [x, y, z],
        ..
    } = cup;
    let (kind, fault) = match code {
        Code::SuctionCup => (
            "a suction cup",
            "is sealed towards the plate, and may tear the print off",
        ),
        _ => (
            "a pocket",
            "is open only to the plate, which seals it while it prints",
        ),
    };
    let gap = if cup.has_narrow_outlet {
        ", but for a gap that is too narrow,"
    } else {
        ""
    };
    let text = format!(
        "{kind} of {volume_mm3:.1} mm³ on layers {first_layer}-{last_layer} \
         at ({x_mm:.2}, {y_mm:.2}) mm{gap} {fault}"
    );
    let vent = format!("a vent would go at {x:.2},{y:.2},{z:.2}");
    Finding::new(code, message!("{}; {}; {}", text, advice, vent))
        .on_layers(Some(first_layer..last_layer + 1))
        .at_position([x_mm, y_mm])
}
