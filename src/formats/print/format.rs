//! What a printer format provides.

use std::ops::Range;
use std::path::Path;

use super::contents::PrintContents;
use super::header::{PrintHeader, PrintTotals};
use crate::engine::mask::{Mask, RunCode};
use crate::formats::mask_stream::MaskStream;
use crate::formats::source::InputFile;
use crate::model::printer::{Feature, Mirror, Printer};
use crate::util::error::{InFile, Result};
use crate::util::finding::Finding;

/// A layer that is already turned and mirrored.
pub(crate) enum StoredLayer {
    Mask(Mask),
    /// A layer that is already in the format's run-length encoding.
    Runs(Vec<u8>),
}

/// A printer format, as a row of the table in `table.rs`.
pub(super) struct PrintFormat {
    /// The format's name in messages.
    pub name: &'static str,
    /// The extensions that select the format, in lower case and with the usual one first.
    pub extensions: &'static [&'static str],
    pub purpose: FormatPurpose,
    /// Whether a file is of this format, by its content.
    pub recognises: fn(&InputFile) -> bool,
    pub read: fn(InputFile) -> Result<PrintContents>,
    /// The versions that can be written for an extension, with the usual one first.
    pub versions: fn(&str) -> &'static [u32],
    /// The features that a version has no place for, in the order in which to remove them.
    pub lacks: fn(u32) -> &'static [Feature],
    /// Given the extension, rounds a printer's remaining settings to what the format holds. Fails
    /// on settings that it cannot hold, and warns of any fault but the rounding.
    pub check: fn(&mut Printer, &str) -> Result<Vec<Finding>>,
    /// Given the printer's name, the grey that is read back for one that is written.
    pub stored_grey: fn(&str, u8) -> u8,
    /// Whether each layer has an exposure and a height of its own.
    pub has_layer_records: bool,
    /// How the format's printers need layers mirrored, if the format does not record that.
    pub assumed_mirror: Option<Mirror>,
    /// Set if the format holds the run-length encoding that a GPU can write. Its writer must then
    /// implement [`PrintWriter::of_runs`].
    pub run_code: Option<RunCode>,
    /// Writes a file. This is always [`write_with`] for the format's writer.
    pub write: fn(&Path, &PrintHeader<'_>, MaskStream<'_, PrintTotals, StoredLayer>) -> Result<()>,
}

impl PrintFormat {
    /// Whether firmware differs in the version that it needs, so that one version may not be
    /// written in place of another.
    pub fn has_choice_of_version(&self) -> bool {
        self.extensions
            .iter()
            .any(|extension| (self.versions)(extension).len() > 1)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum FormatPurpose {
    /// A printer takes the file as it is. The file has a preview, and must start at the plate.
    Printing,
    /// The file holds only layers, and may be any range of a job's.
    Layers,
}

/// The `check` of a format that has no limits of its own.
pub(super) fn accept_any_settings(_: &mut Printer, _: &str) -> Result<Vec<Finding>> {
    Ok(Vec::new())
}

/// Writes one printer format. Each distinct mask is encoded once as an `Image`, which becomes a
/// `Layer` for each layer that shows it.
pub(super) trait PrintWriter: Sized {
    /// A mask in the format's own encoding, whichever layer it is.
    type Image: Clone;
    /// An image with whatever depends on its layer's index, ready to be written.
    type Layer: Send + 'static;

    fn create(path: &Path, header: &PrintHeader<'_>) -> Result<Self>;

    /// Encodes a mask that is already turned and mirrored. It runs on the workers.
    fn encode(header: &PrintHeader<'_>, mask: &Mask) -> Result<Self::Image>;

    /// Makes an image from bytes that are already in the format's run-length encoding.
    fn of_runs(_: Vec<u8>) -> Result<Self::Image> {
        unreachable!("its format has no run code")
    }

    /// Makes the layer at `index` from its image. It runs on the workers.
    fn make_layer(header: &PrintHeader<'_>, index: u32, image: Self::Image) -> Result<Self::Layer>;

    /// Writes the next layer. Layers arrive in order.
    fn push(&mut self, header: &PrintHeader<'_>, index: u32, layer: Self::Layer) -> Result<()>;

    /// Finishes the file and moves it to its destination.
    fn finish(self, header: &PrintHeader<'_>, totals: &PrintTotals) -> Result<()>;
}

/// Writes a stream of layers with `W`. The writer's errors name the file, and the stream's do not,
/// since they are about something else.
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
