//! Shape files, told apart by their content.

mod geojson;
mod svg;
mod wkt;

use std::path::Path as FilePath;

use super::{Source, read_limited, text};
use crate::error::{Error, InFile, Result, counted};
use crate::finding::{Code, Finding, Findings};
use crate::geometry::{FillRule, Path};
use crate::limits;
use crate::shape::Shape;

const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b];

/// Which paint of an SVG makes the mask.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ink {
    /// All of it, whatever its colour.
    #[default]
    All,
    /// Dark paint sets and light paint erases, in paint order.
    Dark,
}

impl Shape {
    /// Reads an SVG, GeoJSON or WKT file, which may be gzipped. The format is told by the content.
    ///
    /// Look at [`warnings`](Self::warnings) for whatever could not become a mask.
    pub fn open(path: impl AsRef<FilePath>) -> Result<Self> {
        Self::open_with_ink(path, Ink::All)
    }

    /// As [`open`](Self::open), with a choice of what an SVG's paint means.
    pub fn open_with_ink(path: impl AsRef<FilePath>, ink: Ink) -> Result<Self> {
        let path = path.as_ref();
        let mut shape = Source::open(path)
            .and_then(Source::read_all)
            .and_then(|bytes| Self::from_bytes(&bytes, ink))
            .in_file(path)?;
        shape.findings = shape.findings.in_file(path);
        Ok(shape)
    }

    /// Reads the bytes of such a file.
    pub fn from_bytes(bytes: &[u8], ink: Ink) -> Result<Self> {
        let unpacked = bytes
            .starts_with(GZIP_MAGIC)
            .then(|| read_limited(flate2::read::GzDecoder::new(bytes)))
            .transpose()?;
        let bytes = unpacked.as_deref().unwrap_or(bytes);
        let text = text::decode(bytes);
        let shape = match text.trim_start().chars().next() {
            None => Err(Error::input("the file is empty")),
            Some('<') => svg::read(&text, ink),
            Some('{' | '[' | '\u{1e}') => geojson::read(&text),
            Some(_) => wkt::read(&text),
        };
        shape.map_err(|error| {
            // The second byte of a character in some code pages is a backslash or a bracket.
            if text::is_unicode(bytes) {
                error
            } else {
                error.followed_by("; the file is not UTF-8, and saving it as that may help")
            }
        })
    }
}

impl std::str::FromStr for Shape {
    type Err = Error;

    /// Reads SVG, GeoJSON or WKT text.
    fn from_str(text: &str) -> Result<Self> {
        Self::from_bytes(text.as_bytes(), Ink::All)
    }
}

/// Whether a file starts as a shape does, and not as a mesh.
pub(crate) fn looks_like_shape(path: &FilePath) -> Result<bool> {
    let head = Source::open(path)?.head;
    let start = text::decode(&head);
    Ok(head.starts_with(GZIP_MAGIC)
        || (text::is_text(&head)
            && (start.trim_start().starts_with(['<', '{', '[', '\u{1e}'])
                || wkt::starts_with_keyword(&start))))
}

/// What a GeoJSON or WKT file holds.
#[derive(Default)]
struct Geometries {
    polygons: Vec<(Path, FillRule)>,
    vertices: u64,
    points: usize,
    lines: usize,
    epsg: Option<u16>,
}

impl Geometries {
    fn add_polygon(&mut self, path: Path) -> Result<()> {
        path.check_finite()?;
        self.vertices += path.vertex_count() as u64;
        self.polygons.push((path, FillRule::EvenOdd));
        limits::check(self.vertices, limits::VERTICES, "vertices")
    }

    fn into_shape(self) -> Shape {
        let mut findings = Findings::default();
        if self.points + self.lines > 0 {
            let message = format!(
                "left out {} and {}, which have no area",
                counted(self.points, "point"),
                counted(self.lines, "line")
            );
            findings.push(Finding::new(Code::NoArea, message));
        }
        if self.vertices == 0 {
            findings.push(Finding::new(
                Code::NothingToDraw,
                "there is no polygon in it",
            ));
        }
        Shape {
            epsg: self.epsg,
            findings,
            ..Shape::union_of(self.polygons)
        }
    }
}
