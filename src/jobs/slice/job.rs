//! What to slice, and how.

use std::ops::Range;
use std::path::PathBuf;

use crate::model::mesh::Mesh;
use crate::model::printer::Printer;
use crate::prepare::hollow::Drain;

/// In millimetres.
const DRAIN_DIAMETER: f64 = 3.0;
const SPACING: f64 = 3.0;

/// Meshes to slice, and how. Make one with [`new`](Self::new), then set its fields.
///
/// Unless they are arranged, all meshes keep their relative positions. They are rotated, then
/// scaled, then moved so that the models' bounding box is centred and rests on the plate, then
/// translated.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Job {
    /// The printer, with the settings of the print.
    pub printer: Printer,
    /// The meshes whose union is printed.
    pub models: Vec<Mesh>,
    /// Meshes to take away from it.
    pub subtract: Vec<Mesh>,
    /// Meshes outside of which nothing is printed.
    pub intersect: Vec<Mesh>,
    /// Degrees about x, then y, then z.
    pub rotate: [f64; 3],
    /// Millimetres along the plate's axes.
    pub translate: [f64; 3],
    /// Skips the centring: the meshes' origin is the plate's near left corner.
    pub keep_position: bool,
    /// Sets each model on the plate, and all side by side. The cutters go with each.
    pub arrange: bool,
    /// How many there are of each model. More than one are arranged.
    pub copies: u32,
    /// The least millimetres between arranged models, as seen from above.
    pub spacing: f64,
    /// Removes what is deeper inside than this many millimetres. With `None` a PrusaSlicer
    /// project's own hollowing applies, and with 0 nothing is hollowed.
    pub hollow: Option<f64>,
    /// The holes to bore. With any, islands, cavities and cups are looked for.
    pub drains: Vec<Drain>,
    /// Their width in millimetres. A pocket with less volume than a ball that wide stays solid.
    pub drain_diameter: f64,
    /// Makes only these layers, exactly as they are in the whole job. The end may be past the top.
    pub layers: Option<Range<u32>>,
    /// Looks for islands and cavities, and makes an error of every finding that may change the
    /// result.
    pub strict: bool,
    /// Where to write an HTML page to look at before printing. It includes islands and cavities,
    /// and is written even if `strict` then refuses the job.
    pub report: Option<PathBuf>,
    /// The date in the file, in seconds since 1970. It is 0 unless set, so files are reproducible.
    pub date: i64,
}

impl Job {
    /// A job that centres the models and makes every layer.
    pub fn new(printer: Printer, models: Vec<Mesh>) -> Self {
        Self {
            printer,
            models,
            subtract: Vec::new(),
            intersect: Vec::new(),
            rotate: [0.0; 3],
            translate: [0.0; 3],
            keep_position: false,
            arrange: false,
            copies: 1,
            spacing: SPACING,
            hollow: None,
            drains: Vec::new(),
            drain_diameter: DRAIN_DIAMETER,
            layers: None,
            strict: false,
            report: None,
            date: 0,
        }
    }

    pub(super) fn is_arranged(&self) -> bool {
        self.arrange || self.copies > 1
    }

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
