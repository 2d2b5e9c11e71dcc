//! The shape formats. To add one, add its row here.

use std::path::Path;

use super::format::{Ink, ShapeFormat};
use super::{geojson, svg, wkt};
use crate::error::{Error, InFile, Result};
use crate::formats::names::one_of;
use crate::formats::source::{Source, read_limited};
use crate::formats::text;
use crate::shape::Shape;

/// A file is taken for the first that recognises it.
const FORMATS: &[ShapeFormat] = &[svg::FORMAT, geojson::FORMAT, wkt::FORMAT];

const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b];

/// What can be read, in words.
pub(crate) fn readable() -> String {
    one_of(FORMATS.iter().map(|format| format.name))
}

fn format_of(text: &str) -> Option<&'static ShapeFormat> {
    FORMATS
        .iter()
        .find(|format| (format.recognises)(text.trim_start()))
}

impl Shape {
    /// Reads an SVG, GeoJSON or WKT file, which may be gzipped. The format is told by the content.
    ///
    /// Look at [`findings`](Self::findings) for whatever could not become a mask.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with_ink(path, Ink::All)
    }

    /// As [`open`](Self::open), with a choice of what an SVG's paint means.
    pub fn open_with_ink(path: impl AsRef<Path>, ink: Ink) -> Result<Self> {
        let path = path.as_ref();
        Self::read(Source::open(path).in_file(path)?, path, ink)
    }

    /// Reads the bytes of such a file.
    pub fn from_bytes(bytes: &[u8], ink: Ink) -> Result<Self> {
        let unpacked = bytes
            .starts_with(GZIP_MAGIC)
            .then(|| read_limited(flate2::read::GzDecoder::new(bytes)))
            .transpose()?;
        let bytes = unpacked.as_deref().unwrap_or(bytes);
        let text = text::decode(bytes);
        if text.trim_start().is_empty() {
            return Err(Error::input("the file is empty"));
        }
        // WKT's reader says what it expected, and guesses at a misspelt keyword.
        let format = format_of(&text).unwrap_or(&wkt::FORMAT);
        (format.read)(&text, ink).map_err(|error| {
            // The second byte of a character in some code pages is a backslash or a bracket.
            if text::is_unicode(bytes) {
                error
            } else {
                error.followed_by("; the file is not UTF-8, and saving it as that may help")
            }
        })
    }

    pub(crate) fn recognises(Source { head, .. }: &Source) -> bool {
        head.starts_with(GZIP_MAGIC)
            || (text::is_text(head) && format_of(&text::decode(head)).is_some())
    }

    pub(crate) fn read(source: Source, path: &Path, ink: Ink) -> Result<Self> {
        let bytes = source.read_all().in_file(path)?;
        let mut shape = Self::from_bytes(&bytes, ink).in_file(path)?;
        shape.findings = shape.findings.in_file(path);
        Ok(shape)
    }
}

impl std::str::FromStr for Shape {
    type Err = Error;

    /// Reads SVG, GeoJSON or WKT text.
    fn from_str(text: &str) -> Result<Self> {
        Self::from_bytes(text.as_bytes(), Ink::All)
    }
}
