//! What a printer format provides.

use std::path::Path;

use super::contents::Contents;
use super::header::{Header, Totals};
use crate::error::{InFile, Result};
use crate::finding::Finding;
use crate::formats::feed::Feed;
use crate::formats::source::Source;
use crate::mask::Mask;
use crate::printer::Printer;

/// A row of the table.
pub(super) struct PrintFormat {
    /// For people.
    pub name: &'static str,
    /// The extensions that ask for it, in lower case and with the usual one first.
    pub extensions: &'static [&'static str],
    pub purpose: Purpose,
    /// Whether a file is of this format, by its content.
    pub recognises: fn(&Source) -> bool,
    pub read: fn(Source) -> Result<Contents>,
    /// Given the extension, fails on settings that it cannot hold, and names those that it bends.
    pub check: fn(&Printer, &str) -> Result<Vec<Finding>>,
    /// Always [`write_with`] its writer.
    pub write: fn(&Path, &Header<'_>, Feed<'_, Totals<'_>>) -> Result<()>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// A printer takes it as it is. It has a picture, and must start at the plate.
    Printing,
    /// It holds only layers, and may be any piece of a job.
    Layers,
}

/// The `check` of a format that has no limits of its own.
pub(super) fn holds_anything(_: &Printer, _: &str) -> Result<Vec<Finding>> {
    Ok(Vec::new())
}

pub(super) trait Writer: Sized {
    type Layer: Send + 'static;

    fn create(path: &Path, header: &Header<'_>) -> Result<Self>;

    /// Runs on the workers. The mask is already turned and mirrored.
    fn encode(header: &Header<'_>, index: u32, mask: &Mask) -> Result<Self::Layer>;

    /// Takes the layers in order.
    fn push(&mut self, header: &Header<'_>, index: u32, layer: Self::Layer) -> Result<()>;

    /// Makes the file appear.
    fn finish(self, header: &Header<'_>, totals: &Totals<'_>) -> Result<()>;
}

/// Errors of the writer name the file. Those of the feed are about something else.
pub(super) fn write_with<W: Writer>(
    path: &Path,
    header: &Header<'_>,
    layers: Feed<'_, Totals<'_>>,
) -> Result<()> {
    let mut writer = W::create(path, header).in_file(path)?;
    let totals = layers.run(
        |mask, index| W::encode(header, index, &mask).in_file(path),
        |layer, index| writer.push(header, index, layer).in_file(path),
    )?;
    writer.finish(header, &totals).in_file(path)
}
