//! Writing a zip of layers whose other members describe each layer's box and areas, as NanoDLP's
//! and Anycubic's do.

use std::marker::PhantomData;
use std::path::Path;

use zip::write::PreparedZipFile;

use super::archive::{ArchiveWriter, Compression, member};
use super::format::PrintWriter;
use super::header::{PrintHeader, PrintTotals};
use crate::engine::mask::{LayerCensus, Mask};
use crate::util::error::Result;

/// What differs between the formats that [`CensusZipWriter`] writes.
pub(super) trait CensusZipFormat {
    /// The name of a layer's member. `position` counts from 0 at the file's first layer.
    fn layer_name(position: u32) -> String;

    /// The bytes of a layer's member. It runs on the workers.
    fn encode(header: &PrintHeader<'_>, mask: &Mask) -> Result<Vec<u8>>;

    /// Adds the members that follow the layers: settings, lists and previews.
    fn add_metadata(
        archive: &mut ArchiveWriter,
        header: &PrintHeader<'_>,
        totals: &PrintTotals,
        layers: &[LayerCensus],
    ) -> Result<()>;
}

/// Writes a zip's layers, and keeps each layer's census (its box and areas) for the metadata.
pub(super) struct CensusZipWriter<Format> {
    archive: ArchiveWriter,
    layers: Vec<LayerCensus>,
    format: PhantomData<Format>,
}

impl<Format: CensusZipFormat> PrintWriter for CensusZipWriter<Format> {
    type Image = (Vec<u8>, LayerCensus);
    type Layer = (PreparedZipFile, LayerCensus);

    fn create(path: &Path, _: &PrintHeader<'_>) -> Result<Self> {
        Ok(Self {
            archive: ArchiveWriter::create(path)?,
            layers: Vec::new(),
            format: PhantomData,
        })
    }

    fn encode(header: &PrintHeader<'_>, mask: &Mask) -> Result<Self::Image> {
        Ok((Format::encode(header, mask)?, mask.census()))
    }

    fn make_layer(
        header: &PrintHeader<'_>,
        index: u32,
        (bytes, census): Self::Image,
    ) -> Result<Self::Layer> {
        let name = Format::layer_name(index - header.layers.start);
        Ok((member(header, &name, &bytes, Compression::Stored)?, census))
    }

    fn push(&mut self, _: &PrintHeader<'_>, _: u32, (member, census): Self::Layer) -> Result<()> {
        self.layers.push(census);
        self.archive.push(member)
    }

    fn finish(mut self, header: &PrintHeader<'_>, totals: &PrintTotals) -> Result<()> {
        Format::add_metadata(&mut self.archive, header, totals, &self.layers)?;
        self.archive.commit()
    }
}
