//! Reading any printer file, a layer at a time.

use std::path::{Path, PathBuf};

use super::contents::{Contents, PrintInfo};
use super::{layers, table};
use crate::error::{Error, InFile, Result};
use crate::formats::source::Source;
use crate::mask::Mask;

/// A GOO, CTB, Anycubic or SL1 file, or a zip or folder of PNG layers, opened for reading.
#[derive(Debug)]
pub struct PrintFile {
    path: PathBuf,
    contents: Contents,
}

impl PrintFile {
    /// Reads the header. The format is told by the content, not the name.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if !path.is_dir() {
            return Self::read(Source::open(path).in_file(path)?, path);
        }
        let contents = layers::read_folder(path).in_file(path)?;
        Ok(Self {
            path: path.to_owned(),
            contents,
        })
    }

    pub(crate) fn recognises(source: &Source) -> bool {
        table::FORMATS
            .iter()
            .any(|format| (format.recognises)(source))
    }

    pub(crate) fn read(source: Source, path: &Path) -> Result<Self> {
        let contents = match table::FORMATS
            .iter()
            .find(|format| (format.recognises)(&source))
        {
            Some(format) => (format.read)(source),
            None => Err(refusal(source)),
        };
        Ok(Self {
            path: path.to_owned(),
            contents: contents.in_file(path)?,
        })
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

fn refusal(source: Source) -> Error {
    let damage = source
        .is_zip()
        .then(|| source.into_archive().err())
        .flatten();
    damage.unwrap_or_else(|| Error::input(format!("this is not a {} file", table::readable())))
}
