//! Reading any printer file, a layer at a time.

use std::path::{Path, PathBuf};

use super::contents::{PrintContents, PrintInfo};
use super::details::PrintDetails;
use super::{layers, table};
use crate::engine::mask::Mask;
use crate::formats::source::InputFile;
use crate::model::printer::Mirror;
use crate::util::error::{Error, InFile, Result};

/// A GOO, CTB, Anycubic, Creality, NanoDLP or SL1 file, or a zip or folder of PNG layers, opened
/// for reading.
#[derive(Debug)]
pub struct PrintFile {
    path: PathBuf,
    contents: PrintContents,
    /// How the format's printers need layers mirrored, if the format does not record that.
    assumed_mirror: Option<Mirror>,
}

impl PrintFile {
    /// Reads the header. The format is told by the content, not the name.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if !path.is_dir() {
            return Self::read(InputFile::open(path).in_file(path)?, path);
        }
        let contents = layers::read_folder(path).in_file(path)?;
        Ok(Self {
            path: path.to_owned(),
            contents,
            assumed_mirror: None,
        })
    }

    pub(crate) fn recognises(source: &InputFile) -> bool {
        table::FORMATS
            .iter()
            .any(|format| (format.recognises)(source))
    }

    pub(crate) fn read(source: InputFile, path: &Path) -> Result<Self> {
        let Some(format) = table::FORMATS
            .iter()
            .find(|format| (format.recognises)(&source))
        else {
            return Err(refusal(source).in_file(path));
        };
        Ok(Self {
            path: path.to_owned(),
            contents: (format.read)(source).in_file(path)?,
            assumed_mirror: format.assumed_mirror,
        })
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn details(&self) -> Result<PrintDetails> {
        self.contents.details().in_file(&self.path)
    }

    /// How the layers are mirrored: as the file says, or else as is usual for its format.
    pub(crate) fn likely_mirror(&self) -> Mirror {
        self.info()
            .mirror
            .or(self.assumed_mirror)
            .unwrap_or_default()
    }

    /// The header.
    pub fn info(&self) -> &PrintInfo {
        &self.contents.info
    }

    /// Decodes a layer as it is stored, checking its pixel count and any checksum. Indices start
    /// at [`PrintInfo::first_layer`].
    pub fn layer(&self, index: u32) -> Result<Mask> {
        self.contents
            .layer(index.wrapping_sub(self.info().first_layer))
            .map_err(|error| error.at(format!("layer {index}")))
            .in_file(&self.path)
    }
}

/// The error for a file that no format recognises: a zip's damage, or else the formats we read.
fn refusal(source: InputFile) -> Error {
    let damage = source
        .is_zip()
        .then(|| source.into_archive().err())
        .flatten();
    damage.unwrap_or_else(|| Error::input(format!("this is not a {} file", table::readable())))
}
