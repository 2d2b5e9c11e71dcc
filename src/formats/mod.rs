//! Reading and writing files, one module to a format. Knows no backend.

pub(crate) mod csv;
pub(crate) mod image;
pub(crate) mod mesh;
pub(crate) mod output;
pub(crate) mod print;
pub(crate) mod shape;
mod text;

use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;

use crate::error::{Error, InFile, Result};
use crate::limits;
use crate::printer::Printer;

/// Enough of a file's start to tell its format.
const HEAD_BYTES: u64 = 4096;

/// A file opened for reading, with its length and its first bytes.
pub(crate) struct Source {
    pub file: File,
    pub length: u64,
    pub head: Vec<u8>,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Err(Error::input("this is a folder; name a file in it"));
        }
        let mut file = File::open(path)?;
        if !file.metadata()?.is_file() {
            // Readers seek, which a pipe cannot.
            let mut copy = tempfile::tempfile()?;
            let copied =
                std::io::copy(&mut file.take(limits::UNPACKED_MODEL_BYTES + 1), &mut copy)?;
            limits::check(copied, limits::UNPACKED_MODEL_BYTES, "bytes from a pipe")?;
            file = copy;
            file.rewind()?;
        }
        let mut head = Vec::new();
        (&file).take(HEAD_BYTES).read_to_end(&mut head)?;
        file.rewind()?;
        if head.is_empty() {
            return Err(Error::input("the file is empty"));
        }
        Ok(Self {
            length: file.metadata()?.len(),
            file,
            head,
        })
    }

    pub fn is_zip(&self) -> bool {
        self.head.starts_with(b"PK\x03\x04") || self.head.starts_with(b"PK\x05\x06")
    }

    pub fn read_all(mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.file.read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

/// Reads something that is being unpacked, whatever size it claims.
fn read_limited(reader: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader
        .take(limits::UNPACKED_BYTES + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| {
            Error::input(format!("the packed data is damaged or truncated: {error}"))
        })?;
    limits::check(bytes.len() as u64, limits::UNPACKED_BYTES, "unpacked bytes")?;
    Ok(bytes)
}

/// A path's extension in lower case, or nothing.
pub(crate) fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

/// Not a `From`, which would make the zip crate's version a part of our interface.
fn zip_error(error: zip::result::ZipError) -> Error {
    match error {
        zip::result::ZipError::Io(error) if error.kind() != std::io::ErrorKind::UnexpectedEof => {
            error.into()
        }
        other => Error::input(format!("the archive is damaged or truncated: {other}")),
    }
}

impl Printer {
    /// Reads a profile from a TOML file; see [`from_toml`](Self::from_toml).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let parse = |bytes: Vec<u8>| {
            // The printer's name is kept, so a code page must not be guessed.
            let printer = Self::from_toml(&text::decode(&bytes));
            if text::is_unicode(&bytes)
                || printer
                    .as_ref()
                    .is_ok_and(|printer| printer.name.is_ascii())
            {
                printer
            } else {
                Err(Error::input(
                    "the profile is in an old code page; save it as UTF-8",
                ))
            }
        };
        Source::open(path)
            .and_then(Source::read_all)
            .and_then(parse)
            .in_file(path)
    }
}

/// Reads a small text file in any of the usual encodings.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    Ok(text::decode(&Source::open(path)?.read_all()?).into_owned())
}
