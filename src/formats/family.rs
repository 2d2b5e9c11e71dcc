//! Opens a file as a mesh, a shape or a printer file, or says what it is instead.

use std::path::Path;

use super::foreign;
use super::mesh;
use super::print::PrintFile;
use super::shape::{self, Ink, Layer, ShapeOptions};
use super::source::{GZIP_MAGIC, InputFile};
use crate::model::mesh::Mesh;
use crate::model::shape::Shape;
use crate::util::advice::OptionName;
use crate::util::error::{Error, InFile, Result};
use crate::util::limits;
use crate::util::message::message;

/// The kind of content that a readable file holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FileFamily {
    Print,
    Mesh,
    Shape,
}

impl FileFamily {
    /// Opens a file, unpacks it if it is gzipped, and tells its family by its content. A format
    /// listed in `foreign` is an error, and `None` is a file that nothing recognises.
    pub fn open(path: &Path) -> Result<(InputFile, Option<Self>)> {
        let source = InputFile::open(path).in_file(path)?;
        let is_gzipped = source.head.starts_with(GZIP_MAGIC);
        let source = source.gunzipped().in_file(path)?;
        let family = if PrintFile::recognises(&source) {
            Some(Self::Print)
        } else if mesh::has_signature(&source) {
            Some(Self::Mesh)
        } else if let Some(refusal) = foreign::refusal(&source.head, source.members()) {
            // An archive may hold a mesh beside its CAD model.
            Some(
                Self::of_content(&source)
                    .filter(|_| source.is_zip())
                    .ok_or(refusal)
                    .in_file(path)?,
            )
        } else {
            Self::of_content(&source)
        };
        if is_gzipped && family != Some(Self::Mesh) && !shape::is_gdsii(&source) {
            limits::check(source.length, limits::UNPACKED_BYTES, "unpacked bytes").in_file(path)?;
        }
        Ok((source, family))
    }

    /// The family of a file that has no printer file's or mesh's signature.
    fn of_content(source: &InputFile) -> Option<Self> {
        if shape::recognises(source) {
            Some(Self::Shape)
        } else {
            mesh::recognises(source).then_some(Self::Mesh)
        }
    }

    /// Opens a file that is of this family, or of none that is known: the family's own readers then
    /// have the better message.
    fn open_expecting(self, path: &Path) -> Result<InputFile> {
        let (source, family) = Self::open(path)?;
        let command = |name| OptionName::Command.with_text(name);
        let message = match family.filter(|&family| family != self) {
            None => return Ok(source),
            Some(Self::Print) => message!(
                "this is a printer file, which is sliced already; {} reads it, and {} converts it",
                command("inspect"),
                command("convert")
            ),
            Some(Self::Mesh) => message!("this is a mesh; {} takes it", command("slice")),
            Some(Self::Shape) => message!("this is a flat shape; {} takes it", command("render")),
        };
        Err(Error::input(message).in_file(path))
    }
}

impl Mesh {
    /// Reads an STL, OBJ, 3MF or PLY file, or a zip or gzip that holds one. The format is told by
    /// the content, not the name.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::read(FileFamily::Mesh.open_expecting(path)?, path)
    }
}

impl Shape {
    /// Reads SVG, GeoJSON, WKT, a table with a WKT column, a Shapefile with its `.prj`, Gerber, a
    /// drill file, or GDSII with one layer. The format is told by the content. It may be gzipped,
    /// and a Shapefile zipped.
    ///
    /// Look at [`findings`](Self::findings) for whatever could not become a mask.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with_ink(path, Ink::All)
    }

    /// As [`open`](Self::open), with a choice of what an SVG's paint means.
    pub fn open_with_ink(path: impl AsRef<Path>, ink: Ink) -> Result<Self> {
        Self::open_with(
            path,
            &ShapeOptions {
                ink,
                ..ShapeOptions::default()
            },
        )
    }

    /// As [`open`](Self::open), with every choice.
    pub fn open_with(path: impl AsRef<Path>, options: &ShapeOptions) -> Result<Self> {
        let path = path.as_ref();
        Self::read(FileFamily::Shape.open_expecting(path)?, path, options)
    }

    /// Reads a GDSII file once, and gives a shape for each layer, in micrometres.
    ///
    /// Each has the [`bounds`](Self::bounds) of the whole cell, so that their images line up.
    pub fn open_layers(
        path: impl AsRef<Path>,
        layers: &[Layer],
        options: &ShapeOptions,
    ) -> Result<Vec<Self>> {
        let path = path.as_ref();
        Self::read_layers(
            FileFamily::Shape.open_expecting(path)?,
            path,
            layers,
            options,
        )
    }
}
