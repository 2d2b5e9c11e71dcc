//! What is known of a circuit board's files, and whether its holes fit it.

use std::path::PathBuf;
use std::sync::Arc;

use glam::DVec2;
use serde::Serialize;

use crate::engine::drawing::{Cell, Content};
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
    /// The drawings of those Gerber files that may be copper.
    pub copper: Vec<Arc<Cell>>,
    /// The drill files that have not yet been checked against `extent`.
    pub drills: Vec<DrillFile>,
}

/// Where the holes of one drill file lie.
#[derive(Clone, Debug)]
pub(crate) struct DrillFile {
    pub file: Option<PathBuf>,
    /// The box around the centres of the holes.
    pub centres: Bounds,
    /// The centres of some of the holes, unless the file says that they are not plated.
    pub plated_holes: Vec<DVec2>,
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
        self.copper.extend(other.copper);
        self.drills.extend(other.drills);
    }

    /// Checks each drill file against the board, once there is a Gerber file to give its extent.
    pub(super) fn check_drills(&mut self) -> Vec<Finding> {
        let Some(extent) = self.extent else {
            return Vec::new();
        };
        self.drills
            .drain(..)
            .filter_map(|drill| drill.check_fit(extent, &self.copper))
            .collect()
    }
}

/// Whether the box of any item of a cell holds a point. An array counts as one item.
fn may_cover(cell: &Cell, point: DVec2) -> bool {
    let stop_at_point = |_, content: &Content| match content.bounds().contains(point) {
        true => Err(()),
        false => Ok(()),
    };
    cell.search(|bounds| bounds.contains(point), stop_at_point)
        .is_err()
}

impl DrillFile {
    /// This many holes are enough to tell whether a file's holes lie in their pads.
    pub const MOST_HOLES_KEPT: usize = 256;

    /// Whether the file has plated holes, and the copper has a pad for none of them.
    fn misses(&self, copper: &[Arc<Cell>]) -> bool {
        let name = self
            .file
            .as_ref()
            .and_then(|file| file.file_name())
            .unwrap_or_default();
        let is_unplated = name.to_string_lossy().to_uppercase().contains("NPTH");
        let is_in_copper = |&hole: &DVec2| copper.iter().any(|cell| may_cover(cell, hole));
        !(is_unplated
            || copper.is_empty()
            || self.plated_holes.is_empty()
            || self.plated_holes.iter().any(is_in_copper))
    }

    /// A finding if the holes lie off the board or its pads, or if another number format would fit
    /// it better.
    fn check_fit(self, board: Bounds, copper: &[Arc<Cell>]) -> Option<Finding> {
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
            None if fits && self.misses(copper) => message!(
                "no hole meets any copper, so check that both were exported with one origin, \
                 and {}",
                OptionName::DrillFormat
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
