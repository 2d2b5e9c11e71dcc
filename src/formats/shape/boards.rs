//! The last step of reading a Gerber or drill file: making its shape and its report.

use super::numbers::BoardUnits;
use crate::engine::drawing::{Content, Drawing};
use crate::engine::geometry::Bounds;
use crate::model::shape::{Aperture, BoardFiles, BoardReport, MILLIMETRES_PER_INCH, Shape};
use crate::util::error::Result;
use crate::util::finding::{Code, Finding, FindingList};

pub(super) const GERBER: &str = "Gerber";
/// The name that a report gives to the shape of a block aperture.
pub(super) const BLOCK: &str = "block";

/// The file function in a `TF.FileFunction` attribute, or in a comment that holds one.
pub(super) fn declared_function(text: &str) -> Option<String> {
    let function = text
        .split_once("TF.FileFunction,")?
        .1
        .trim_end_matches(['*', '%', '\r']);
    Some(function.replace(char::is_control, ""))
}

/// What a Gerber or drill file says of itself, for its [`BoardReport`].
pub(super) struct BoardMetadata {
    pub format: &'static str,
    pub units: BoardUnits,
    pub number_format: String,
    pub function: Option<String>,
    pub apertures: Vec<Aperture>,
}

impl BoardMetadata {
    /// Makes the shape of a drawing in millimetres, with its report.
    pub fn into_shape(
        mut self,
        drawing: Drawing,
        extent: Bounds,
        mut findings: FindingList,
    ) -> Result<Shape> {
        drawing.cell.check()?;
        if drawing.cell.flat_size.shapes == 0 {
            findings.push(Finding::new(
                Code::NothingToDraw,
                "it draws nothing that has an area",
            ));
        }
        // Sizes have at most seven decimals of an inch, and the rest is the rounding of arcs.
        let rounded = |size: [f64; 2]| size.map(|side| (side * 1e8).round() / 1e8);
        self.apertures
            .iter_mut()
            .for_each(|aperture| aperture.size_mm = rounded(aperture.size_mm));
        let in_use = self
            .apertures
            .iter()
            .filter(|aperture| aperture.uses > 0 && aperture.shape != BLOCK);
        let widths = in_use.map(|aperture| aperture.size_mm[0].min(aperture.size_mm[1]));
        // A file of nothing but strokes, such as a board's outline, has no pads.
        let is_stroke = |item: &Content| match item {
            Content::Figure(figure) => figure.path.stroke_width.is_some(),
            _ => false,
        };
        let is_flashed = !drawing.cell.items().iter().all(|(_, item)| is_stroke(item));
        let may_be_copper = self.format == GERBER
            && self
                .function
                .as_ref()
                .map_or(is_flashed, |own| own.starts_with("Copper"));
        let report = BoardReport {
            format: self.format.to_owned(),
            units: self.units.name().to_owned(),
            number_format: self.number_format,
            function: self.function,
            size_mm: (!extent.is_empty()).then(|| rounded(extent.size().into())),
            narrowest_aperture_mm: widths.filter(|&width| width > 0.0).reduce(f64::min),
            apertures: self.apertures,
        };
        Ok(Shape {
            extent,
            units_per_inch: Some(MILLIMETRES_PER_INCH),
            board: BoardFiles {
                report: Some(report.into()),
                copper: Vec::from_iter(may_be_copper.then(|| drawing.cell.clone())),
                ..BoardFiles::default()
            },
            findings,
            ..Shape::of_drawing(drawing)
        })
    }
}
