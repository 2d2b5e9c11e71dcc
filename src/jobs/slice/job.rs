//! What a slicing job tells of itself. `options.rs` declares its fields.

use super::options::{Job, JobOptions};
use crate::model::mesh::Mesh;
use crate::model::printer::Printer;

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

    /// What the report shows beside the printer's settings: each as its name, value and unit.
    pub(super) fn settings(&self) -> Vec<[String; 3]> {
        let files = |meshes: &[Mesh]| {
            let paths = meshes.iter().filter_map(|mesh| mesh.path.as_ref());
            paths
                .map(|path| path.display().to_string())
                .collect::<Vec<_>>()
                .join(", ")
        };
        let rows = [
            ["subtract", &files(&self.subtract), ""],
            ["intersect", &files(&self.intersect), ""],
            [
                "rotate",
                &format!("{:?}", self.rotate),
                "degrees about x, y and z",
            ],
            ["translate", &format!("{:?}", self.translate), "mm"],
            ["keep_position", &self.keep_position.to_string(), ""],
            ["copies", &self.copies.to_string(), ""],
            [
                "hollow",
                &self.hollow.map_or(String::new(), |wall| wall.to_string()),
                "mm",
            ],
        ];
        rows.map(|row| row.map(str::to_owned)).into()
    }
}
