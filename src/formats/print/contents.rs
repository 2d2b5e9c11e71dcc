//! What a format's reader finds in a file: its header, and how to get each layer.

use std::fmt::Debug;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::PathBuf;
use std::sync::Mutex;

use serde::Serialize;

use super::details::PrintDetails;
use crate::engine::mask::Mask;
use crate::formats::source::{Archive, InputFile, read_limited};
use crate::model::printer::Mirror;
use crate::util::error::{Error, Result};
use crate::util::limits;
use crate::util::parallel::lock;

/// What a printer file says of itself. Sizes are along the stored image's columns and rows, and
/// whatever the format does not record is `None`.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PrintInfo {
    /// The format and its version, for people.
    pub format: String,
    /// The printer's name; empty if there is none.
    pub printer: String,
    /// A layer's width and height in pixels.
    pub resolution: [u32; 2],
    /// The number of layers.
    pub layers: u32,
    /// The index of the first layer, which is not 0 for PNG layers that are a piece of a job.
    pub first_layer: u32,
    /// A layer's width and height.
    pub display_mm: Option<[f64; 2]>,
    /// A layer's thickness.
    pub layer_height_mm: Option<f64>,
    /// How the layers were reversed.
    pub mirror: Option<Mirror>,
    /// Whether the layers were turned a quarter turn.
    pub portrait: bool,
    /// The exposure of a normal layer.
    pub exposure_s: Option<f64>,
    /// The exposure of a bottom layer.
    pub bottom_exposure_s: Option<f64>,
    /// The number of bottom layers.
    pub bottom_layers: Option<u32>,
    /// The slicer's estimate of the print's time.
    pub print_time_s: Option<f64>,
}

impl PrintInfo {
    pub(super) fn new(
        format: impl Into<String>,
        resolution: [u32; 2],
        layers: u32,
    ) -> Result<Self> {
        limits::check(layers.into(), limits::LAYERS, "layers")?;
        limits::check_display(resolution)?;
        if resolution.contains(&0) {
            return Err(Error::input(
                "the file is damaged: its layers have no pixels",
            ));
        }
        Ok(Self {
            format: format.into(),
            resolution,
            layers,
            ..Self::default()
        })
    }
}

/// Turns the data of a layer into its mask.
pub(super) trait LayerDecoder: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Decodes one layer. `position` counts from the file's first layer.
    fn decode(&self, data: Vec<u8>, position: u32, resolution: [u32; 2]) -> Result<Mask>;
}

/// A range of bytes in a file.
#[derive(Debug)]
pub(super) struct ByteRange {
    pub offset: u64,
    pub length: usize,
}

/// Where the data of each layer is.
#[derive(Debug)]
pub(super) enum LayerStore {
    File(FileReader, Vec<ByteRange>),
    Archive(Archive, Vec<usize>),
    Folder(Vec<PathBuf>),
}

impl LayerStore {
    /// The file and its layers' ranges. Only for a format whose reader made a `File` store.
    pub fn file(&mut self) -> (&mut FileReader, &[ByteRange]) {
        let Self::File(file, ranges) = self else {
            unreachable!("its reader stored a file")
        };
        (file, ranges)
    }

    /// The archive. Only for a format whose reader made an `Archive` store.
    pub fn archive(&mut self) -> &mut Archive {
        let Self::Archive(archive, _) = self else {
            unreachable!("its reader stored an archive")
        };
        archive
    }

    /// Reads a layer's encoded bytes. `position` counts from the file's first layer.
    pub fn fetch(&mut self, position: usize) -> Result<Vec<u8>> {
        match self {
            Self::File(file, ranges) => {
                file.bytes(ranges[position].offset, ranges[position].length)
            }
            Self::Archive(archive, members) => read_limited(archive.member(members[position])?),
            Self::Folder(paths) => Ok(std::fs::read(&paths[position])?),
        }
    }
}

/// Reads the rest of a file whose header has been read.
pub(super) type ReadDetails = fn(&mut LayerStore, &PrintInfo) -> Result<PrintDetails>;

/// An open printer file: its header, and the means to read its layers and details on demand.
#[derive(Debug)]
pub(super) struct PrintContents {
    pub info: PrintInfo,
    store: Mutex<LayerStore>,
    decoder: Box<dyn LayerDecoder>,
    read_details: ReadDetails,
}

impl PrintContents {
    /// The store must have `info.layers` layers.
    pub fn new(
        info: PrintInfo,
        store: LayerStore,
        decoder: impl LayerDecoder + 'static,
        read_details: ReadDetails,
    ) -> Self {
        Self {
            info,
            store: Mutex::new(store),
            decoder: Box::new(decoder),
            read_details,
        }
    }

    pub fn details(&self) -> Result<PrintDetails> {
        (self.read_details)(&mut lock(&self.store), &self.info)
    }

    pub fn layer(&self, position: u32) -> Result<Mask> {
        if position >= self.info.layers {
            return Err(Error::usage("the file has no such layer"));
        }
        let data = lock(&self.store).fetch(position as usize)?;
        self.decoder.decode(data, position, self.info.resolution)
    }
}

/// Reads ranges of a file, each checked against the file's length.
#[derive(Debug)]
pub(super) struct FileReader {
    file: File,
    length: u64,
}

impl FileReader {
    pub fn new(source: InputFile) -> Self {
        Self {
            file: source.file,
            length: source.length,
        }
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    /// Reads a range. `length` comes from the file's own fields, so it is checked before anything
    /// is allocated.
    pub fn bytes(&mut self, offset: u64, length: usize) -> Result<Vec<u8>> {
        if offset.saturating_add(length as u64) > self.length {
            return Err(Error::input(format!(
                "the file is truncated or damaged: it has {} bytes, \
                 and refers to {length} at {offset}",
                self.length
            )));
        }
        let mut bytes = vec![0; length];
        self.file.seek(SeekFrom::Start(offset))?;
        self.file.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}
