//! What slicers note in a 3MF beside the model, that changes what it is meant to print.

use std::collections::HashMap;
use std::io::Read;
use std::ops::RangeInclusive;

use super::xml::{attributes, walk_xml};
use crate::error::Result;
use crate::finding::{Code, Finding};
use crate::formats::text::quoted;

/// PrusaSlicer's and Bambu Studio's lists of the parts of each object.
pub(super) const SETTINGS: [&str; 2] = [
    "metadata/slic3r_pe_model.config",
    "metadata/model_settings.config",
];
/// Members that hold what PrusaSlicer would add when slicing.
pub(super) const UNAPPLIED: [(&str, &str); 2] = [
    (
        "metadata/slic3r_pe_sla_drain_holes.txt",
        "its drain holes are a slicer's notes, and are not cut; use `--subtract`",
    ),
    (
        "metadata/slic3r_pe_sla_support_points.txt",
        "its supports are a slicer's notes, and are not built; export them as a mesh",
    ),
];

/// The parts that are modifiers, blockers or negative volumes, and not solid.
#[derive(Default)]
pub(super) struct Helpers {
    /// Ranges of the triangles of an object, by its id.
    pub triangles: HashMap<String, Vec<RangeInclusive<usize>>>,
    pub findings: Vec<Finding>,
}

impl Helpers {
    pub fn read(&mut self, settings: impl Read, budget: &mut u64) -> Result<()> {
        let (mut object, mut volume) = (String::new(), None);
        walk_xml(settings, budget, |element| {
            let Some(element) = element else {
                return Ok(());
            };
            let [id, first, last, key, value, subtype] = attributes(
                element,
                ["id", "firstid", "lastid", "key", "value", "subtype"],
            )?;
            match element.local_name().into_inner() {
                "object" => object = id.into_owned(),
                "volume" => volume = first.parse().ok().zip(last.parse().ok()),
                "metadata" if key == "volume_type" && value != "ModelPart" => {
                    self.triangles
                        .entry(object.clone())
                        .or_default()
                        .extend(volume.map(|(first, last)| first..=last));
                    let message = format!(
                        "a slicer's {} is left out; to cut with it, export it and use `--subtract`",
                        quoted(&value)
                    );
                    self.findings
                        .push(Finding::new(Code::GeometryLeftOut, message));
                }
                "part" if subtype == "negative_part" => {
                    let message =
                        "a slicer's negative part cuts nothing; export it and use `--subtract`";
                    self.findings
                        .push(Finding::new(Code::SettingNotApplied, message));
                }
                _ => {}
            }
            Ok(())
        })
    }
}
