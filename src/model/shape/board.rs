//! What is known of a circuit board's files, and whether its holes fit it.

use std::path::PathBuf;

use serde::Serialize;

use crate::engine::geometry::Bounds;
use crate::util::advice::OptionName;
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

/// Mounting holes may lie outside all the copper, by this share of its size plus these millimetres.
const MARGIN_SHARE: f64 = 0.15;
const MARGIN_MM: f64 = 6.0;

/// What was found in a Gerber or drill file. Sizes are in millimetres.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BoardReport {
    /// `Gerber` or `Excellon`.
    pub format: String,
    /// The units that the file is written in: `mm` or `inch`.
    pub units: String,
    /// How its coordinates are written, in words.
    pub number_format: String,
    /// The function that the file states, such as `Copper,L1,Top`.
    pub function: Option<String>,
    /// The width and height of all that it draws.
    pub size_mm: Option<[f64; 2]>,
    /// Its apertures or tools, as they are defined.
    pub apertures: Vec<Aperture>,
    /// The least width or height of any aperture that is used, has a size and is no block.
    pub narrowest_aperture_mm: Option<f64>,
}

/// An aperture of a Gerber file, or a tool of a drill file.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Aperture {
    /// Such as `D10` or `T1`.
    pub code: String,
    /// `circle`, `rectangle`, `obround`, `polygon`, `block`, or the name of its macro.
    pub shape: String,
    /// Its width and height.
    pub size_mm: [f64; 2],
    /// The commands that flash or draw with it.
    pub uses: u64,
}

/// What a shape keeps of its Gerber and drill files. Lengths are in millimetres, whatever the
/// shape's own units have become.
#[derive(Clone, Debug, Default)]
pub(crate) struct BoardFiles {
    /// The file's report, if the shape comes from just one file.
    pub report: Option<Box<BoardReport>>,
    /// The box around the Gerber files.
    pub extent: Option<Bounds>,
    /// The drill files that have not yet been checked against `extent`.
    pub drills: Vec<DrillFile>,
}

/// Where the holes of one drill file lie.
#[derive(Clone, Debug)]
pub(crate) struct DrillFile {
    pub file: Option<PathBuf>,
    /// The box around the centres of the holes.
    pub centres: Bounds,
    /// If the number format was guessed: the other formats, each with where it would put the holes.
    pub alternatives: Vec<(String, Bounds)>,
}

impl BoardFiles {
    pub(super) fn absorb(&mut self, other: Self) {
        self.report = None;
        self.extent = self
            .extent
            .into_iter()
            .chain(other.extent)
            .reduce(Bounds::union);
        self.drills.extend(other.drills);
    }

    /// Checks each drill file against the board, once there is a Gerber file to give its extent.
    pub(super) fn check_drills(&mut self) -> Vec<Finding> {
        let Some(extent) = self.extent else {
            return Vec::new();
        };
        self.drills
            .drain(..)
            .filter_map(|drill| drill.check_fit(extent))
            .collect()
    }
}

impl DrillFile {
    /// A finding if the holes lie off the board, or if another number format would fit it better.
    fn check_fit(self, board: Bounds) -> Option<Finding> {
        let room = board.grown(MARGIN_SHARE * board.size().max_element() + MARGIN_MM);
        let span = |bounds: Bounds| bounds.size().element_sum();
        let fits = room.covers(self.centres);
        // Holes that are read ten times too small may still land on a corner of the board.
        let is_better = |other: Bounds| match fits {
            true => board.covers(other) && span(other) > 2.0 * span(self.centres),
            false => room.covers(other),
        };
        let better = self
            .alternatives
            .iter()
            .filter(|(_, other)| is_better(*other));
        let advice = match better.max_by(|a, b| span(a.1).total_cmp(&span(b.1))) {
            Some((format, _)) => message!(
                "with {} they would fit it better",
                OptionName::DrillFormat.with_text(format)
            ),
            None if fits => return None,
            None => {
                message!(
                    "check {}, and that both were exported with one origin",
                    OptionName::DrillFormat
                )
            }
        };
        let place = |Bounds { min, max }: Bounds| {
            format!(
                "({:.1}, {:.1}) to ({:.1}, {:.1}) mm",
                min.x, min.y, max.x, max.y
            )
        };
        let message = message!(
            "its holes lie from {}, and the board from {}; {}",
            place(self.centres),
            place(board),
            advice
        );
        let finding = Finding::new(Code::HolesOffBoard, message);
        Some(
            self.file
                .iter()
                .fold(finding, |finding, file| finding.in_file(file)),
        )
    }
}
