//! What a printer format provides.

use std::ops::Range;
use std::path::Path;

use super::contents::PrintContents;
use super::header::{PrintHeader, PrintTotals};
use crate::engine::mask::{Mask, RunCode};
use crate::formats::mask_stream::MaskStream;
use crate::formats::source::Source;
use crate::model::printer::{Feature, Mirror, Printer};
use crate::util::error::{InFile, Result};
use crate::util::finding::Finding;

/// A layer that is already turned and mirrored.
pub(crate) enum StoredLayer {
    Mask(Mask),
    /// In the format's run code.
    Runs(Vec<u8>),
}

/// A row of the table.
pub(super) struct PrintFormat {
    /// For people.
    pub name: &'static str,
    /// The extensions that ask for it, in lower case and with the usual one first.
    pub extensions: &'static [&'static str],
    pub purpose: FormatPurpose,
    /// Whether a file is of this format, by its content.
    pub recognises: fn(&Source) -> bool,
    pub read: fn(Source) -> Result<PrintContents>,
    /// Those that it is written in for an extension, with the usual one first.
    pub versions: fn(&str) -> &'static [u32],
    /// What a version has no place for, in the order in which to do without them.
    pub lacks: fn(u32) -> &'static [Feature],
    /// Given the extension, rounds the other settings to what it holds. It fails on those that it
    /// cannot hold, and names any fault but the rounding.
    pub check: fn(&mut Printer, &str) -> Result<Vec<Finding>>,
    /// The grey that is read back for one that is written.
    pub stored_grey: fn(u8) -> u8,
    /// How its printers' layers are mirrored, if it does not record that.
    pub assumed_mirror: Option<Mirror>,
    /// If it holds the code that a device can write. Its writer then has [`PrintWriter::of_runs`].
    pub run_code: Option<RunCode>,
    /// Always [`write_with`] its writer.
    pub write: fn(&Path, &PrintHeader<'_>, MaskStream<'_, PrintTotals, StoredLayer>) -> Result<()>,
}

impl PrintFormat {
    /// Whether firmware differs in the version that it needs, so that no other may be given for it.
    pub fn has_choice_of_version(&self) -> bool {
        self.extensions
            .iter()
            .any(|extension| (self.versions)(extension).len() > 1)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum FormatPurpose {
    /// A printer takes it as it is. It has a picture, and must start at the plate.
    Printing,
    /// It holds only layers, and may be any piece of a job.
    Layers,
}

/// The `check` of a format that has no limits of its own.
pub(super) fn accept_any_settings(_: &mut Printer, _: &str) -> Result<Vec<Finding>> {
    Ok(Vec::new())
}

pub(super) trait PrintWriter: Sized {
    /// A mask in the format's own encoding, whichever layer it is.
    type Image: Clone;
    type Layer: Send + 'static;

    fn create(path: &Path, header: &PrintHeader<'_>) -> Result<Self>;

    /// Runs on the workers. The mask is already turned and mirrored.
    fn encode(header: &PrintHeader<'_>, mask: &Mask) -> Result<Self::Image>;

    /// The same from the bytes of its format's run code.
    fn of_runs(_: Vec<u8>) -> Result<Self::Image> {
        unreachable!("its format has no run code")
    }

    /// Runs on the workers, for each layer that has the image.
    fn make_layer(header: &PrintHeader<'_>, index: u32, image: Self::Image) -> Result<Self::Layer>;

    /// Takes the layers in order.
    fn push(&mut self, header: &PrintHeader<'_>, index: u32, layer: Self::Layer) -> Result<()>;

    /// Makes the file appear.
    fn finish(self, header: &PrintHeader<'_>, totals: &PrintTotals) -> Result<()>;
}

/// Errors of the writer name the file. Those of the feed are about something else.
pub(super) fn write_with<W: PrintWriter>(
    path: &Path,
    header: &PrintHeader<'_>,
    layers: MaskStream<'_, PrintTotals, StoredLayer>,
) -> Result<()> {
    let mut writer = W::create(path, header).in_file(path)?;
    let encode = |stored: StoredLayer, layers: Range<u32>| -> Result<Vec<(u32, W::Layer)>> {
        let image = match stored {
            StoredLayer::Mask(mask) => W::encode(header, &mask)?,
            StoredLayer::Runs(runs) => W::of_runs(runs)?,
        };
        let images = std::iter::repeat_n(image, layers.len());
        layers
            .zip(images)
            .map(|(index, image)| Ok((index, W::make_layer(header, index, image)?)))
            .collect()
    };
    let totals = layers.run(
        |stored, layers| encode(stored, layers).in_file(path),
        |layers| {
            layers
                .into_iter()
                .try_for_each(|(index, layer)| writer.push(header, index, layer))
                .in_file(path)
        },
    )?;
    writer.finish(header, &totals).in_file(path)
}
