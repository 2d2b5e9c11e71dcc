//! Reading any printer file, a layer at a time.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde::Serialize;
use zip::ZipArchive;

use super::bytes::Fields;
use super::{anycubic, ctb, goo, layers, sl1};
use crate::error::{Error, InFile, Result};
use crate::formats::image::png;
use crate::formats::output::layer_index;
use crate::formats::{Source, read_limited, zip_error};
use crate::limits;
use crate::mask::Mask;
use crate::pipeline::lock;
use crate::printer::Mirror;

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
    /// The index of the first, which is not 0 for PNG layers that are a piece of a job.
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

/// Where a layer's data is.
#[derive(Debug)]
pub(super) enum Place {
    /// An offset and a length.
    Bytes(u64, usize),
    Member(usize),
    File(PathBuf),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Codec {
    Goo { four_bit: bool },
    Ctb { key: u32 },
    Anycubic,
    Png,
}

#[derive(Debug)]
pub(super) struct Contents {
    pub info: PrintInfo,
    pub places: Vec<Place>,
    pub codec: Codec,
}

#[derive(Debug)]
pub(super) struct FileReader {
    file: File,
    length: u64,
}

impl FileReader {
    /// The length comes from the file's own fields, so it is checked before anything is allocated.
    pub fn bytes(&mut self, offset: u64, length: usize) -> Result<Vec<u8>> {
        if offset.saturating_add(length as u64) > self.length {
            return Err(Error::input(format!(
                "the file is truncated or damaged: it has {} bytes, and refers to {length} at {offset}",
                self.length
            )));
        }
        let mut bytes = vec![0; length];
        self.file.seek(SeekFrom::Start(offset))?;
        self.file.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    pub fn fields<const BIG_ENDIAN: bool>(
        &mut self,
        offset: u64,
        length: usize,
    ) -> Result<Fields<BIG_ENDIAN>> {
        self.bytes(offset, length).map(Fields)
    }
}

#[derive(Debug)]
enum Store {
    File(FileReader),
    Archive(ZipArchive<File>),
    Folder,
}

impl Store {
    fn fetch(&mut self, place: &Place) -> Result<Vec<u8>> {
        match (self, place) {
            (Self::File(file), &Place::Bytes(offset, length)) => file.bytes(offset, length),
            (Self::Archive(archive), &Place::Member(index)) => {
                read_limited(archive.by_index(index).map_err(zip_error)?)
            }
            (_, Place::File(path)) => Ok(std::fs::read(path)?),
            _ => unreachable!("a reader gives places in its own store"),
        }
    }
}

/// Builds a layer from runs that cross row ends.
pub(super) struct Canvas {
    mask: Mask,
    x: u32,
    y: u32,
}

impl Canvas {
    pub fn new([width, height]: [u32; 2]) -> Self {
        Self {
            mask: Mask::clear(width, height),
            x: 0,
            y: 0,
        }
    }

    pub fn is_full(&self) -> bool {
        self.y == self.mask.height()
    }

    pub fn run(&mut self, value: u8, mut length: u32) -> Result<()> {
        let width = self.mask.width();
        if u64::from(self.x) + u64::from(length)
            > u64::from(self.mask.height() - self.y) * u64::from(width)
        {
            return Err(Error::input("its runs hold more pixels than a layer has"));
        }
        while length > 0 {
            self.mask.step_to(self.x, value);
            let taken = length.min(width - self.x);
            (self.x, length) = (self.x + taken, length - taken);
            if self.x == width {
                self.mask.end_row(self.y);
                let skipped = if value == 0 { length / width } else { 0 };
                (self.x, self.y, length) = (0, self.y + 1 + skipped, length - skipped * width);
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Mask> {
        if self.is_full() {
            Ok(self.mask)
        } else {
            Err(Error::input(format!(
                "its runs end in row {} of {}",
                self.y,
                self.mask.height()
            )))
        }
    }
}

/// A GOO, CTB, Anycubic or SL1 file, or a zip or folder of PNG layers, opened for reading.
#[derive(Debug)]
pub struct PrintFile {
    pub(crate) path: PathBuf,
    contents: Contents,
    store: Mutex<Store>,
}

impl PrintFile {
    /// Reads the header. The format is told by the content, not the name.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::recognise(path)?.ok_or_else(|| {
            Error::input("this is not a GOO, CTB, Anycubic or SL1 file, or a zip of layers")
                .in_file(path)
        })
    }

    /// `None` if it is some other kind of file.
    pub(crate) fn recognise(path: &Path) -> Result<Option<Self>> {
        let found = if path.is_dir() {
            read_folder(path).map(Some)
        } else {
            Source::open(path).and_then(read_file)
        };
        Ok(found.in_file(path)?.map(|(contents, store)| Self {
            path: path.to_owned(),
            contents,
            store: Mutex::new(store),
        }))
    }

    /// The header.
    pub fn info(&self) -> &PrintInfo {
        &self.contents.info
    }

    /// Decodes a layer as it is stored, checking its pixel count and any checksum. Indices start
    /// at [`PrintInfo::first_layer`].
    pub fn layer(&self, index: u32) -> Result<Mask> {
        self.decode(index.wrapping_sub(self.info().first_layer))
            .map_err(|error| error.at(format!("layer {index}")))
            .in_file(&self.path)
    }

    fn decode(&self, position: u32) -> Result<Mask> {
        let place = self
            .contents
            .places
            .get(position as usize)
            .ok_or_else(|| Error::usage("the file has no such layer"))?;
        let data = lock(&self.store).fetch(place)?;
        let mut canvas = Canvas::new(self.info().resolution);
        match self.contents.codec {
            Codec::Goo { four_bit } => goo::decode(&data, four_bit, &mut canvas)?,
            Codec::Ctb { key } => ctb::decode(data, key, position, &mut canvas)?,
            Codec::Anycubic => anycubic::decode(&data, &mut canvas)?,
            Codec::Png => {
                let fits = |mask: &Mask| [mask.width(), mask.height()] == self.info().resolution;
                return Some(png::decode(&data)?.0)
                    .filter(fits)
                    .ok_or_else(|| Error::input("its size is not that of the first layer"));
            }
        }
        canvas.finish()
    }
}

fn read_folder(path: &Path) -> Result<(Contents, Store)> {
    let mut numbered = Vec::new();
    for entry in std::fs::read_dir(path)? {
        let entry = entry?;
        numbered.extend(
            entry
                .file_name()
                .to_str()
                .and_then(layer_index)
                .map(|index| (index, Place::File(entry.path()))),
        );
    }
    Ok((
        layers::read("PNG folder", numbered, |place| Store::Folder.fetch(place))?,
        Store::Folder,
    ))
}

fn read_file(source: Source) -> Result<Option<(Contents, Store)>> {
    if source.is_zip() {
        return read_archive(ZipArchive::new(source.file).map_err(zip_error)?);
    }
    let read = match &source.head {
        head if head.get(4..12) == Some(goo::MAGIC) => goo::read,
        head if head.starts_with(anycubic::MAGIC) && head.get(8) == Some(&0) => anycubic::read,
        head if ctb::has_magic(head) => ctb::read,
        _ => return Ok(None),
    };
    let mut file = FileReader {
        file: source.file,
        length: source.length,
    };
    Ok(Some((read(&mut file)?, Store::File(file))))
}

fn read_archive(archive: ZipArchive<File>) -> Result<Option<(Contents, Store)>> {
    let names: Vec<String> = archive
        .file_names()
        .map(|name| name.map(Into::into).unwrap_or_default())
        .collect();
    let numbered: Vec<(u32, Place)> = names
        .iter()
        .enumerate()
        .filter_map(|(index, name)| Some((layer_index(name)?, Place::Member(index))))
        .collect();
    let mut store = Store::Archive(archive);
    let contents = if names.iter().any(|name| name == "config.ini") {
        sl1::read(&names, |place| store.fetch(place))?
    } else if numbered.is_empty() {
        return Ok(None);
    } else {
        layers::read("PNG zip", numbered, |place| store.fetch(place))?
    };
    Ok(Some((contents, store)))
}
