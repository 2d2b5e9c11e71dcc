//! The shape formats. To add one, add its row here.

use std::path::Path;

use super::format::{Ink, ShapeEncoding, ShapeFormat, ShapeOptions, SidecarReader};
use super::gds::{self, Layer};
use super::{drill, geojson, gerber, shapefile, svg, wkt, wkt_column};
use crate::formats::names::one_of;
use crate::formats::source::{GZIP_MAGIC, HEAD_BYTES, InputFile, members_ending_in, read_limited};
use crate::formats::{foreign, text};
use crate::model::shape::Shape;
use crate::util::error::{Error, InFile, Result};

/// The formats in order of precedence: a file is taken for the first that recognises it.
const FORMATS: &[ShapeFormat] = &[
    svg::FORMAT,
    geojson::FORMAT,
    shapefile::FORMAT,
    gds::FORMAT,
    gerber::FORMAT,
    drill::FORMAT,
    wkt_column::FORMAT,
    wkt::FORMAT,
];

/// The names of the formats that can be read, as a phrase.
pub(crate) fn readable() -> String {
    one_of(FORMATS.iter().map(|format| format.name))
}

fn encoding_of(head: &[u8]) -> Option<&'static ShapeEncoding> {
    let start = text::is_text(head).then(|| text::decode(head));
    FORMATS
        .iter()
        .map(|format| &format.encoding)
        .find(|encoding| match encoding {
            ShapeEncoding::Binary { magic, .. } | ShapeEncoding::Streamed { magic, .. } => {
                head.starts_with(magic)
            }
            ShapeEncoding::Text { recognises, .. } => start
                .as_ref()
                .is_some_and(|start| recognises(start.trim_start())),
        })
}

/// The extensions by which a shape file is found in an archive.
fn extensions() -> Vec<&'static str> {
    let extension = |format: &ShapeFormat| match format.encoding {
        ShapeEncoding::Binary { extension, .. } => Some(extension),
        _ => None,
    };
    FORMATS.iter().filter_map(extension).collect()
}

/// Whether a file seems to be a shape, or to hold one.
pub(crate) fn recognises(source: &InputFile) -> bool {
    encoding_of(&source.head).is_some()
        || !members_ending_in(source.members(), &extensions()).is_empty()
}

/// Whether a file is a GDSII layout.
pub(crate) fn is_gdsii(source: &InputFile) -> bool {
    source.head.starts_with(gds::MAGIC)
}

impl Shape {
    /// Reads the bytes of a file that [`open`](Self::open) would.
    pub fn from_bytes(bytes: &[u8], ink: Ink) -> Result<Self> {
        let unpacked = bytes
            .starts_with(GZIP_MAGIC)
            .then(|| read_limited(flate2::read::GzDecoder::new(bytes)))
            .transpose()?;
        let options = ShapeOptions {
            ink,
            ..ShapeOptions::default()
        };
        read_bytes(unpacked.as_deref().unwrap_or(bytes), &options, &mut |_| {
            Ok(None)
        })
    }

    pub(crate) fn read(source: InputFile, path: &Path, options: &ShapeOptions) -> Result<Self> {
        let mut read_sidecar = |extension: &str| {
            let spellings = [extension.to_owned(), extension.to_uppercase()];
            let found = spellings
                .map(|spelling| path.with_extension(spelling))
                .into_iter()
                .find(|path| path.is_file());
            found
                .map(|path| std::fs::read(&path).in_file(&path))
                .transpose()
        };
        let shape = match encoding_of(&source.head) {
            Some(ShapeEncoding::Streamed { read, .. }) => source
                .into_reader()
                .and_then(|mut reader| read(&mut reader, options)),
            _ if source.is_zip() => read_archive(source, options),
            _ => source
                .read_all()
                .and_then(|bytes| read_bytes(&bytes, options, &mut read_sidecar)),
        };
        let mut shape = shape.in_file(path)?;
        shape.set_source_file(path);
        Ok(shape)
    }

    pub(crate) fn read_layers(
        source: InputFile,
        path: &Path,
        layers: &[Layer],
        options: &ShapeOptions,
    ) -> Result<Vec<Self>> {
        if !is_gdsii(&source) {
            return Err(Error::usage("only a GDSII file has layers to choose from").in_file(path));
        }
        let shapes = source
            .into_reader()
            .and_then(|reader| gds::read_layers(reader, layers, options));
        let mut shapes = shapes.in_file(path)?;
        shapes
            .iter_mut()
            .for_each(|shape| shape.set_source_file(path));
        Ok(shapes)
    }
}

fn read_archive(source: InputFile, options: &ShapeOptions) -> Result<Shape> {
    let mut archive = source.into_archive()?;
    let index = archive.only(&extensions(), "Shapefile")?;
    let name = archive.names[index].clone();
    let bytes = InputFile::unpacked(archive.member(index)?)?.read_all()?;
    let mut read_sidecar = |extension: &str| {
        let wanted = Path::new(&name).with_extension(extension);
        let is_wanted = |other: &String| other.eq_ignore_ascii_case(&wanted.to_string_lossy());
        let found = archive.names.iter().position(is_wanted);
        found
            .map(|index| read_limited(archive.member(index)?))
            .transpose()
    };
    read_bytes(&bytes, options, &mut read_sidecar).map_err(|error| error.at(text::quoted(&name)))
}

fn read_bytes(
    bytes: &[u8],
    options: &ShapeOptions,
    read_sidecar: SidecarReader<'_>,
) -> Result<Shape> {
    let head = &bytes[..bytes.len().min(HEAD_BYTES as usize)];
    if let Some(refusal) = foreign::refusal(head, &[]) {
        return Err(refusal);
    }
    match encoding_of(head) {
        Some(ShapeEncoding::Binary { read, .. }) => return read(bytes, options, read_sidecar),
        Some(ShapeEncoding::Streamed { read, .. }) => return read(&mut &*bytes, options),
        _ => {}
    }
    let text = text::decode(bytes);
    let start = text.trim_start();
    // Zeros are trimmed as padding, but a file of nothing else is not empty.
    if start.is_empty() && bytes.first() != Some(&0) {
        return Err(Error::input("the file is empty"));
    }
    // Recognise the whole text, since its first line may be longer than the head.
    let shape = FORMATS.iter().find_map(|format| match format.encoding {
        ShapeEncoding::Text { recognises, read } if recognises(start) => Some(read(&text, options)),
        _ => None,
    });
    let shape = match shape {
        Some(shape) => shape,
        // WKT's reader says what it expected, and guesses at a misspelt keyword.
        None if text::is_text(head) => wkt::read(&text, options),
        None => {
            return Err(Error::input(format!(
                "this is not {}, nor any other format that boolmask knows",
                readable()
            )));
        }
    };
    // The second byte of a character in some code pages is a backslash or a bracket.
    shape.map_err(
        |error| match text::is_text(head) && !text::is_unicode(bytes) {
            true => error.followed_by("; the file is not UTF-8, and saving it as that may help"),
            false => error,
        },
    )
}

impl std::str::FromStr for Shape {
    type Err = Error;

    /// Reads a shape in any of the text formats.
    fn from_str(text: &str) -> Result<Self> {
        Self::from_bytes(text.as_bytes(), Ink::All)
    }
}
