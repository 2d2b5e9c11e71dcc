//! The image formats. To add one, add its variant and its row here.

use std::path::Path;

use super::format::ImageKind;
use super::{png, pnm, tiff};
use crate::formats::names::{extension, one_of};
use crate::util::error::{Error, Result};

/// An image format. Set pixels are white in all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ImageFormat {
    /// Grey PNG, with its physical resolution if it has one.
    Png,
    /// Deflated TIFF, which becomes BigTIFF past 4 GiB, and is georeferenced for a shape with y up.
    Tiff,
    /// Binary PGM, with 8 bits a pixel.
    Pgm,
    /// Binary PBM, with 1 bit a pixel.
    Pbm,
}

const FORMATS: &[(ImageFormat, ImageKind)] = &[
    (ImageFormat::Png, png::KIND),
    (ImageFormat::Tiff, tiff::KIND),
    (ImageFormat::Pgm, pnm::PGM),
    (ImageFormat::Pbm, pnm::PBM),
];

impl ImageFormat {
    /// The format that a path's extension names.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let extension = extension(path.as_ref());
        let row = FORMATS
            .iter()
            .find(|(_, kind)| kind.extensions.contains(&&*extension));
        row.map(|&(format, _)| format).ok_or_else(|| {
            Error::usage(format!("the name must end in {}", Self::endings())).in_file(path.as_ref())
        })
    }

    /// Each format with its usual extension.
    pub(crate) fn all() -> impl Iterator<Item = (&'static str, Self)> {
        FORMATS
            .iter()
            .map(|(format, kind)| (kind.extensions[0], *format))
    }

    /// The extensions that an image's name may end in, listed for a message.
    pub(crate) fn endings() -> String {
        one_of(Self::all().map(|(extension, _)| format!(".{extension}")))
    }

    pub(crate) fn kind(self) -> &'static ImageKind {
        let row = FORMATS.iter().find(|(format, _)| *format == self);
        &row.expect("every format has a row").1
    }
}
