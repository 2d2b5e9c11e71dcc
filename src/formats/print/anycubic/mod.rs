//! Anycubic's Photon Workshop files: the tables of versions 1 and 515 to 518, and the later zip.

mod layout;
mod motion;
mod outlines;
mod read;
mod runs;
mod write;
mod zip_read;
mod zip_settings;
mod zip_write;

use super::census_zip::CensusZipWriter;
use super::format::{FormatPurpose, PrintFormat, write_with};
use crate::model::printer::{Mirror, Printer};
use crate::util::error::Result;
use crate::util::finding::{Code, Finding};

pub(super) const TABLES: PrintFormat = PrintFormat {
    name: "Anycubic",
    extensions: &[
        "pwmx", "pwmo", "pwms", "pmsq", "dlp", "pw0", "pwx", "pwma", "pm3", "pm3m", "pwmb", "dl2p",
        "pmx2", "pm3r", "pm3n", "pm4n", "pm5", "px6s", "pm5s", "m5sp",
    ],
    purpose: FormatPurpose::Printing,
    recognises: |source| source.head.starts_with(layout::MAGIC),
    read: read::read,
    versions,
    lacks: layout::lacks,
    check: check_tables,
    stored_grey: |_, grey| runs::stored_grey(grey),
    has_layer_records: true,
    assumed_mirror: Some(Mirror::X),
    run_code: None,
    write: write_with::<write::TablesWriter>,
};

pub(super) const ZIP: PrintFormat = PrintFormat {
    name: "Anycubic zip",
    extensions: &["pwsz", "pm7", "pm7m", "pm4u", "pp1", "pp1m"],
    recognises: |source| {
        source
            .members()
            .iter()
            .any(|name| name == zip_settings::SETTINGS_MEMBER)
    },
    read: zip_read::read,
    versions: |_| &[],
    lacks: |_| zip_settings::LACKS,
    check: |printer, _| {
        printer.change_cycles(motion::align_stages);
        Ok(Vec::new())
    },
    write: write_with::<CensusZipWriter<zip_write::AnycubicZip>>,
    ..TABLES
};

/// A pixel's sides that differ by a smaller fraction do so only by the rounding of a data sheet.
const SQUARE_TOLERANCE: f64 = 1e-3;

/// The versions that an extension can be written in. The first is the one that most firmware takes.
fn versions(extension: &str) -> &'static [u32] {
    match extension {
        "pw0" | "pwx" => &[1],
        "pwmx" | "pwmo" | "pwms" | "pmsq" | "dlp" => &[1, 515, 516],
        "pwma" | "pm3" | "pm3m" => &[516, 515],
        "pwmb" | "dl2p" | "pmx2" | "pm3r" => &[516, 515, 517],
        "pm5s" | "m5sp" => &[518],
        "pm4n" => &[517, 518],
        _ => &[517],
    }
}

fn check_tables(printer: &mut Printer, _: &str) -> Result<Vec<Finding>> {
    printer.change_cycles(motion::align_stages);
    let [across, down] = printer.pixel_size();
    let is_oblong = (across / down - 1.0).abs() > SQUARE_TOLERANCE;
    let message = "an Anycubic file before version 516 records one pixel size, \
        and these pixels are not square";
    let finding = Finding::new(Code::PixelsNotSquare, message);
    Ok((is_oblong && printer.format_version < 516)
        .then_some(finding)
        .into_iter()
        .collect())
}
