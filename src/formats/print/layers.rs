//! Plain PNG layers, in a zip or a folder.

use std::path::Path;

use serde::{Deserialize, Serialize};
use zip::write::PreparedZipFile;

use super::archive::{ArchiveWriter, Compression, member};
use super::contents::{LayerDecoder, LayerStore, PrintContents, PrintInfo};
use super::details::PrintDetails;
use super::format::{FormatPurpose, PrintFormat, PrintWriter, accept_any_settings, write_with};
use super::header::{PrintHeader, PrintTotals};
use super::layer_names::numbered_layers;
use crate::engine::mask::Mask;
use crate::formats::image::png;
use crate::formats::output::{StagedFolder, layer_name};
use crate::formats::source::InputFile;
use crate::model::printer::{Feature, Mirror};
use crate::util::error::{Error, Result};
use crate::util::limits;

pub(super) const ZIP: PrintFormat = PrintFormat {
    name: "zipped PNG",
    extensions: &["zip"],
    purpose: FormatPurpose::Layers,
    recognises: |source| !numbered_layers(source.members()).is_empty(),
    read: read_zip,
    versions: |_| &[],
    lacks: |_| LACKS,
    check: accept_any_settings,
    stored_grey: |_, grey| grey,
    has_layer_records: false,
    assumed_mirror: None,
    run_code: None,
    write: write_with::<PngZipWriter>,
};

/// A folder of layers. It is selected by its path and read by [`read_folder`], so it is not in the
/// table.
pub(super) const FOLDER: PrintFormat = PrintFormat {
    run_code: None,
    write: write_with::<PngFolderWriter>,
    ..ZIP
};

const LACKS: &[Feature] = &[Feature::Exposures, Feature::Motion, Feature::Wait];

/// What each PNG says of its job, since nothing else in the folder does.
#[derive(Serialize, Deserialize)]
struct LayerNote {
    display_mm: [f64; 2],
    layer_height_mm: f64,
    mirror: Mirror,
    portrait: bool,
}

fn encode_layer(header: &PrintHeader<'_>, mask: &Mask) -> Result<Vec<u8>> {
    let printer = header.printer;
    let note = LayerNote {
        display_mm: printer.as_stored(printer.display),
        layer_height_mm: printer.layer_height,
        mirror: printer.mirror,
        portrait: printer.portrait,
    };
    let pixels_per_inch = printer
        .as_stored(printer.pixel_size())
        .map(|side| 25.4 / side);
    png::encode(
        mask,
        Some(pixels_per_inch),
        serde_json::to_string(&note).ok().as_deref(),
    )
}

struct PngZipWriter(ArchiveWriter);

impl PrintWriter for PngZipWriter {
    type Image = Vec<u8>;
    type Layer = PreparedZipFile;

    fn create(path: &Path, _: &PrintHeader<'_>) -> Result<Self> {
        ArchiveWriter::create(path).map(Self)
    }

    fn encode(header: &PrintHeader<'_>, mask: &Mask) -> Result<Vec<u8>> {
        encode_layer(header, mask)
    }

    fn make_layer(header: &PrintHeader<'_>, index: u32, image: Vec<u8>) -> Result<PreparedZipFile> {
        member(header, &layer_name(index), &image, Compression::Deflated)
    }

    fn push(&mut self, _: &PrintHeader<'_>, _: u32, layer: PreparedZipFile) -> Result<()> {
        self.0.push(layer)
    }

    fn finish(self, _: &PrintHeader<'_>, _: &PrintTotals) -> Result<()> {
        self.0.commit()
    }
}

struct PngFolderWriter(StagedFolder);

impl PrintWriter for PngFolderWriter {
    type Image = Vec<u8>;
    type Layer = Vec<u8>;

    fn create(path: &Path, _: &PrintHeader<'_>) -> Result<Self> {
        StagedFolder::create(path).map(Self)
    }

    fn make_layer(_: &PrintHeader<'_>, _: u32, image: Vec<u8>) -> Result<Vec<u8>> {
        Ok(image)
    }

    fn encode(header: &PrintHeader<'_>, mask: &Mask) -> Result<Vec<u8>> {
        encode_layer(header, mask)
    }

    fn push(&mut self, _: &PrintHeader<'_>, index: u32, layer: Vec<u8>) -> Result<()> {
        self.0.push(index, &layer)
    }

    /// Layers of the job that are not in this piece stay, since another piece may have made them.
    fn finish(self, header: &PrintHeader<'_>, _: &PrintTotals) -> Result<()> {
        self.0.commit(|index| index >= header.job_layers)
    }
}

/// Puts numbered layers in order, and returns the first number. A gap is an error.
pub(super) fn in_order<Place>(mut numbered: Vec<(u32, Place)>) -> Result<(u32, Vec<Place>)> {
    numbered.sort_by_key(|layer| layer.0);
    let first = numbered
        .first()
        .ok_or_else(|| Error::input("it holds no numbered PNG layers"))?
        .0;
    if let Some(pair) = numbered.windows(2).find(|pair| pair[1].0 - pair[0].0 != 1) {
        return Err(Error::input(format!(
            "layer {} is followed by layer {}",
            pair[0].0, pair[1].0
        )));
    }
    limits::check(
        u64::from(first) + numbered.len() as u64,
        limits::LAYERS,
        "layers",
    )?;
    Ok((first, numbered.into_iter().map(|layer| layer.1).collect()))
}

fn read_zip(source: InputFile) -> Result<PrintContents> {
    let archive = source.into_archive()?;
    let (first_layer, members) = in_order(numbered_layers(&archive.names))?;
    let layers = first_layer..first_layer + members.len() as u32;
    read("PNG zip", layers, LayerStore::Archive(archive, members))
}

pub(super) fn read_folder(path: &Path) -> Result<PrintContents> {
    let mut names = Vec::new();
    for entry in std::fs::read_dir(path)? {
        names.extend(entry?.file_name().into_string());
    }
    let (first_layer, indices) = in_order(numbered_layers(&names))?;
    let paths = Vec::from_iter(indices.into_iter().map(|index| path.join(&names[index])));
    let layers = first_layer..first_layer + paths.len() as u32;
    read("PNG folder", layers, LayerStore::Folder(paths))
}

fn read(
    format: &str,
    layers: std::ops::Range<u32>,
    mut store: LayerStore,
) -> Result<PrintContents> {
    let (resolution, note) = png::size_and_note(&store.fetch(0)?)?;
    let mut info = PrintInfo {
        first_layer: layers.start,
        ..PrintInfo::new(format, resolution, layers.len() as u32)?
    };
    if let Some(note) = note.and_then(|note| serde_json::from_str::<LayerNote>(&note).ok()) {
        info = PrintInfo {
            display_mm: Some(note.display_mm),
            layer_height_mm: Some(note.layer_height_mm),
            mirror: Some(note.mirror),
            portrait: note.portrait,
            ..info
        };
    } else if info.first_layer == 1 {
        // Many programs count from 1. Only ours makes pieces of a job, and it leaves a note.
        info.first_layer = 0;
    }
    let details = |_: &mut LayerStore, _: &PrintInfo| {
        Ok(PrintDetails {
            lacks: LACKS,
            ..PrintDetails::default()
        })
    };
    Ok(PrintContents::new(info, store, PngDecoder, details))
}

#[derive(Debug)]
pub(super) struct PngDecoder;

impl LayerDecoder for PngDecoder {
    fn decode(&self, data: Vec<u8>, _: u32, resolution: [u32; 2]) -> Result<Mask> {
        let mask = png::decode(&data, resolution[0])?;
        if [mask.width(), mask.height()] != resolution {
            return Err(Error::input("its size is not that of the file's layers"));
        }
        Ok(mask)
    }
}
