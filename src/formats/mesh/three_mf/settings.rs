//! The settings of a slicer's project that would change the solid, and that we do not apply.
//!
//! Walls, infill, skirts and brims are how a filament printer makes a solid, and are not listed.

use std::collections::BTreeSet;

use super::package::Package;
use super::project::{ObjectMetadata, Project};
use crate::formats::text::quoted;
use crate::util::advice::OptionName;
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

/// The printers that a setting applies to.
#[derive(Clone, Copy)]
enum PrinterKind {
    Resin,
    Filament,
    All,
}

/// Settings that have the same effect on the solid.
struct SettingGroup {
    keys: &'static [&'static str],
    /// The values that do nothing.
    neutral: &'static [&'static str],
    printers: PrinterKind,
    outcome: Outcome,
}

/// What comes of leaving some settings out, and our own option that has their effect, if any.
type Outcome = (&'static str, Option<OptionName>);

const fn neutral_at_zero(
    printers: PrinterKind,
    keys: &'static [&'static str],
    outcome: Outcome,
) -> SettingGroup {
    SettingGroup {
        keys,
        neutral: &["0"],
        printers,
        outcome,
    }
}

const NO_SUPPORTS: Outcome = (
    "no supports are built; export the plate with them as a mesh",
    None,
);
const NO_SCALING: Outcome = ("nothing is scaled", Some(OptionName::Scale));
const NO_OFFSET: Outcome = ("outlines are not offset", Some(OptionName::XyOffset));
const AS_MODELLED: Outcome = ("the part is sliced as it was modelled", None);

const GROUPS: &[SettingGroup] = &[
    neutral_at_zero(PrinterKind::Resin, &["supports_enable"], NO_SUPPORTS),
    neutral_at_zero(
        PrinterKind::Resin,
        &["pad_enable"],
        ("no pad is built; export the plate with it as a mesh", None),
    ),
    neutral_at_zero(PrinterKind::Resin, &["absolute_correction"], NO_OFFSET),
    neutral_at_zero(PrinterKind::Resin, &["zcorrection_layers"], AS_MODELLED),
    SettingGroup {
        keys: &[
            "relative_correction",
            "relative_correction_x",
            "relative_correction_y",
            "relative_correction_z",
            "material_correction",
            "material_correction_x",
            "material_correction_y",
            "material_correction_z",
        ],
        neutral: &["1"],
        printers: PrinterKind::Resin,
        outcome: NO_SCALING,
    },
    neutral_at_zero(
        PrinterKind::All,
        &["elefant_foot_compensation"],
        ("the bottom is not inset", Some(OptionName::ElephantFoot)),
    ),
    SettingGroup {
        keys: &["slicing_mode"],
        neutral: &["regular"],
        printers: PrinterKind::All,
        outcome: AS_MODELLED,
    },
    SettingGroup {
        keys: &["slice_closing_radius"],
        // The defaults close only cracks, as we do.
        neutral: &["0", "0.005", "0.049"],
        printers: PrinterKind::All,
        outcome: ("narrow gaps stay open", None),
    },
    neutral_at_zero(
        PrinterKind::Filament,
        &[
            "xy_size_compensation",
            "xy_contour_compensation",
            "xy_hole_compensation",
        ],
        NO_OFFSET,
    ),
    neutral_at_zero(
        PrinterKind::Filament,
        &[
            "support_material",
            "support_material_enforce_layers",
            "enable_support",
            "enforce_support_layers",
            "raft_layers",
        ],
        NO_SUPPORTS,
    ),
    SettingGroup {
        keys: &[
            "filament_shrink",
            "filament_shrinkage_compensation_xy",
            "filament_shrinkage_compensation_z",
        ],
        // PrusaSlicer gives what is lost, and the others what is left.
        neutral: &["0", "100"],
        printers: PrinterKind::Filament,
        outcome: NO_SCALING,
    },
    SettingGroup {
        keys: &[
            "fuzzy_skin",
            "spiral_vase",
            "spiral_mode",
            "make_overhang_printable",
            "hole_to_polyhole",
            "enable_circle_compensation",
            "counterbore_hole_bridging",
        ],
        neutral: &["0", "false", "none", "disabled_fuzzy"],
        printers: PrinterKind::Filament,
        outcome: AS_MODELLED,
    },
];

/// Members that hold what a slicer would add, each with the setting that turns it on, if any, and
/// its warning.
const MEMBERS: &[(&str, Option<&str>, &str)] = &[
    (
        "metadata/slic3r_pe_sla_support_points.txt",
        Some("supports_enable"),
        "its supports are a slicer's notes, and are not built; export them as a mesh",
    ),
    (
        "metadata/prusaslicer3_project.json",
        None,
        "it is a project of PrusaSlicer 3, whose settings are not read, so any modifier or \
         negative volume is taken as solid; export the plate as a mesh",
    ),
];

impl SettingGroup {
    fn is_neutral(&self, value: &str) -> bool {
        let number = |word: &str| word.trim_end_matches('%').parse::<f64>().ok();
        let is_same = |a: &str, b: &str| a == b || number(a).is_some_and(|a| Some(a) == number(b));
        let mut words = value
            .split(',')
            .map(str::trim)
            .filter(|word| !["", "nil"].contains(word));
        words.all(|word| self.neutral.iter().any(|neutral| is_same(word, neutral)))
    }

    fn concerns(&self, project: &Project) -> bool {
        !matches!(
            (self.printers, project.is_for_filament),
            (PrinterKind::Resin, Some(true)) | (PrinterKind::Filament, Some(false))
        )
    }
}

/// The values that a key has anywhere in what is printed. `objects` has each object's metadata.
fn values<'a>(
    key: &str,
    project: &'a Project,
    objects: &[Option<&'a ObjectMetadata>],
) -> BTreeSet<&'a String> {
    let mut values = BTreeSet::new();
    for object in objects {
        let own = object.and_then(|object| object.settings.get(key));
        values.extend(own.or(project.settings.get(key)));
        let volumes = object.iter().flat_map(|object| &object.volumes);
        values.extend(volumes.filter_map(|volume| volume.settings.get(key)));
    }
    values.extend(
        project
            .plates
            .iter()
            .filter_map(|plate| plate.settings.get(key)),
    );
    values
}

/// The warnings for a project's settings that would change the solid and are not applied.
pub(super) fn unapplied(
    package: &Package,
    project: &Project,
    objects: &[Option<&ObjectMetadata>],
) -> Vec<Finding> {
    let mut messages = Vec::new();
    for group in GROUPS.iter().filter(|group| group.concerns(project)) {
        let mut set = Vec::new();
        for key in group.keys {
            let mut active = values(key, project, objects)
                .into_iter()
                .filter(|value| !group.is_neutral(value));
            set.extend(
                active
                    .next()
                    .map(|value| format!("`{key}` = {}", quoted(value))),
            );
            if project.layer_range_keys.iter().any(|known| known == key) {
                set.push(format!("`{key}` for a range of layers"));
            }
        }
        if !set.is_empty() {
            let (outcome, remedy) = group.outcome;
            let mut message = message!("the project sets {}, but {}", set.join(" and "), outcome);
            if let Some(option) = remedy {
                message.push(message!("; use {}", option));
            }
            messages.push(message);
        }
    }
    for &(member, switch, message) in MEMBERS {
        let is_off = switch.is_some_and(|key| values(key, project, objects).into_iter().eq(["0"]));
        if package.has(member) && !is_off {
            messages.push(message.into());
        }
    }
    messages
        .into_iter()
        .map(|message| Finding::new(Code::SettingNotApplied, message))
        .collect()
}
