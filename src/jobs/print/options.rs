//! The options that every job which writes a print has, and the file that it goes to.

use std::ops::Range;
use std::path::Path;

use crate::formats::print::PrintOutput;
use crate::model::printer::{Feature, Printer};
use crate::util::error::{Error, InFile, Result};
use crate::util::finding::Finding;

pub(crate) struct PrintOptions<'a> {
    /// The printer, whose settings have been checked.
    pub printer: &'a Printer,
    /// Makes only these layers. The end may be past the top.
    pub layers: Option<Range<u32>>,
    pub strict: bool,
    pub report: Option<&'a Path>,
}

impl PrintOptions<'_> {
    /// The layers to make, of a source that has this many.
    pub fn layers_of(&self, layer_count: u32) -> Result<Range<u32>> {
        let wanted = self.layers.clone().unwrap_or(0..u32::MAX);
        let layers = wanted.start..wanted.end.min(layer_count);
        if layers.is_empty() {
            return Err(Error::usage(format!(
                "the range of layers holds none of the job's, which are 0..{layer_count}"
            )));
        }
        Ok(layers)
    }
}

/// A file to write.
pub(crate) struct Destination<'a> {
    path: &'a Path,
    pub output: PrintOutput<'a>,
    pub(super) date: jiff::Timestamp,
}

impl<'a> Destination<'a> {
    /// `date` is in seconds since 1970.
    pub fn new(path: &'a Path, date: i64) -> Result<Self> {
        let output = PrintOutput::new(path).in_file(path)?;
        match jiff::Timestamp::from_second(date) {
            Ok(timestamp) if date >= 0 => Ok(Self {
                path,
                output,
                date: timestamp,
            }),
            _ => Err(Error::usage(format!(
                "the date {date} is not between 1970 and 9999"
            ))),
        }
    }

    /// A checked printer's settings as the file will hold them. Adds to `findings` what differs,
    /// and what may ruin the print. See [`PrintOutput::adapt`] for `unknown`.
    pub fn adapt(
        &self,
        printer: &Printer,
        unknown: &[Feature],
        findings: &mut Vec<Finding>,
    ) -> Result<Printer> {
        let mut printer = printer.clone();
        findings.extend(
            self.output
                .adapt(&mut printer, unknown)
                .in_file(self.path)?,
        );
        Ok(printer)
    }
}
