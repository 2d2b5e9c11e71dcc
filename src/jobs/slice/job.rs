//! What a slicing job tells of itself. `options.rs` declares its fields.

use super::options::{Job, JobOptions};
use crate::model::mesh::Mesh;
use crate::model::printer::Printer;
use crate::util::advice::OptionName;
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

impl Job {
    /// A job that centres the models and makes every layer.
    pub fn new(printer: Printer, models: Vec<Mesh>) -> Self {
        Self::with_options(printer, models, JobOptions::default())
    }

    /// The models, then the meshes to subtract, then those to intersect.
    pub(super) fn meshes(&self) -> impl Iterator<Item = &Mesh> {
        self.models
            .iter()
            .chain(&self.subtract)
            .chain(&self.intersect)
    }

    /// The factors along the plate's axes that the models are scaled by.
    pub(super) fn factors(&self) -> [f64; 3] {
        self.scale
            .unwrap_or(self.printer.scale)
            .map(|factor| factor * self.resize)
    }

    /// Warns if one factor for every axis replaces the printer's allowance for shrinkage. Three
    /// different ones are an allowance themselves.
    pub(super) fn dropped_shrinkage(&self) -> Option<Finding> {
        let scale @ [factor, ..] = self.scale?;
        let [x, y, z] = self.printer.scale;
        let message = message!(
            "{} replaces the profile's shrinkage compensation of {}, {} and {}; to keep that, \
             give {} instead",
            OptionName::Scale,
            x,
            y,
            z,
            OptionName::Resize.with_number(factor * self.resize)
        );
        let is_dropped = scale == [factor; 3] && ![[1.0; 3], scale].contains(&self.printer.scale);
        is_dropped.then(|| Finding::new(Code::ShrinkageDropped, message))
    }

    /// What the report shows beside the printer's settings, each as its name and its value.
    pub(super) fn settings(&self) -> Vec<(&'static str, String)> {
        let files = |meshes: &[Mesh]| Vec::from_iter(meshes.iter().map(Mesh::name)).join(", ");
        let unless = |usual: f64, [x, y, z]: [f64; 3], unit: &str| {
            ([x, y, z] != [usual; 3]).then(|| format!("{x}, {y} and {z} {unit} x, y and z"))
        };
        let rows = [
            ("Cut out", Some(files(&self.subtract))),
            ("Kept within", Some(files(&self.intersect))),
            ("Scale", unless(1.0, self.factors(), "along")),
            ("Rotation", unless(0.0, self.rotate, "degrees about")),
            ("Moved by", unless(0.0, self.translate, "mm along")),
            (
                "Position",
                self.keep_position.then(|| "as in the file".to_owned()),
            ),
            ("Copies", (self.copies > 1).then(|| self.copies.to_string())),
            (
                "Hollowed",
                self.hollow
                    .filter(|&wall| wall > 0.0)
                    .map(|wall| format!("to a wall of {wall} mm")),
            ),
        ];
        rows.map(|(name, value)| (name, value.unwrap_or_default()))
            .into()
    }
}
