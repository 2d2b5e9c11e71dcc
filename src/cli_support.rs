//! What the `boolmask` program needs beyond the public interface. It may change in any release.

use std::path::Path;

use crate::formats::{self, image::ImageFormat, overwrite};
use crate::model::shape::Shape;
use crate::util::advice::OptionName;
use crate::util::error::Result;
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

/// The image formats, each with its usual extension.
pub fn image_formats() -> Vec<(&'static str, ImageFormat)> {
    ImageFormat::all().collect()
}

/// What the name of an image may end in, in words.
pub fn image_endings() -> String {
    ImageFormat::endings()
}

/// The mesh formats that are read, in words.
pub fn mesh_formats() -> String {
    formats::mesh::readable()
}

/// The shape formats that are read, in words.
pub fn shape_formats() -> String {
    formats::shape::readable()
}

/// What the name of a print may end in, in words.
pub fn print_endings() -> String {
    formats::print::writable()
}

/// The finding for an operand that `--expr` does not mention.
pub fn unused_operand(name: &str, file: &Path) -> Finding {
    let message = format!("the expression does not use `{name}`");
    Finding::new(Code::UnusedOperand, message).about_file(Some(file))
}

/// The finding for a whole image with no pixel set.
pub fn blank_result() -> Finding {
    let message = message!(
        "the result is blank: no sample is inside it; \
        check the expression and the bounds, or raise {} or the size",
        OptionName::Aa
    );
    Finding::new(Code::BlankResult, message)
}

/// Names the file of a finding that came from a stream.
pub fn in_file(finding: Finding, file: &Path) -> Finding {
    finding.in_file(file)
}

/// The name of every flag that the library's messages can advise.
pub fn advised_options() -> impl Iterator<Item = &'static str> {
    let is_flag = |option: &&OptionName| ![OptionName::Command, OptionName::Layer].contains(option);
    OptionName::ALL
        .iter()
        .filter(is_flag)
        .map(|option| option.name())
}

/// Refuses an output or a report that would replace what it should not. The jobs check this too,
/// but only once their inputs are read, and they know nothing of a profile's file.
pub fn check_outputs(inputs: &[&Path], output: Option<&Path>, report: Option<&Path>) -> Result<()> {
    overwrite::check_job(inputs, output, report)
}

/// Refuses a chart that would replace what it should not.
pub fn check_chart(inputs: &[&Path], chart: &Path) -> Result<()> {
    overwrite::check_distinct(chart, inputs)?;
    overwrite::CHART.check(chart)
}

/// A file's motion, as names and values.
pub fn motion_in_words(motion: &crate::inspect::Motion) -> Vec<(&'static str, String)> {
    motion.in_words()
}

/// Gives each drill file among some operands a finding, if they are to be united with a Gerber file
/// only because no operation was chosen.
pub fn note_united_drills(shapes: &mut [Shape]) {
    if !shapes.iter().any(|shape| shape.board.extent.is_some()) {
        return;
    }
    for shape in shapes
        .iter_mut()
        .filter(|shape| !shape.board.drills.is_empty())
    {
        let message = message!(
            "its holes are drawn as more copper; {} drills them, and {} keeps this",
            OptionName::Op.with_text("difference"),
            OptionName::Op.with_text("union")
        );
        let finding = Finding::new(Code::HolesAdded, message);
        let named = shape
            .sources
            .paths()
            .into_iter()
            .fold(finding, Finding::in_file);
        shape.findings.push(named);
    }
}

/// Whether a shape has nothing to draw.
pub fn is_empty(shape: &Shape) -> bool {
    shape.drawing.cell.flat_size.shapes == 0
}

/// The finding for an exposure whose scale replaces its profile's.
pub fn replaced_scale([x, y, _]: [f64; 3]) -> Option<Finding> {
    let message = message!(
        "{} replaces the profile's scale of {} and {}",
        OptionName::Scale,
        x,
        y
    );
    ([x, y] != [1.0; 2]).then(|| Finding::new(Code::SettingWithoutEffect, message))
}

/// Adds a finding to those of a shape.
pub fn note(shape: &mut Shape, finding: Finding) {
    shape.findings.push(finding);
}

/// Whether a scene has a physical size, and samples decide its pixels.
pub fn is_sampled_at_true_size(scene: &crate::Scene) -> bool {
    scene.is_sampled_at_true_size()
}
