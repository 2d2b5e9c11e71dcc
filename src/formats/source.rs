//! A file that is opened once, looked at by any number of formats, and then read by one.

use std::cell::OnceCell;
use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;

use zip::ZipArchive;
use zip::result::ZipError;

use super::text;
use crate::error::{Error, Result};
use crate::limits;

/// Enough of a file's start to tell its format.
const HEAD_BYTES: u64 = 4096;

pub(crate) struct Source {
    pub file: File,
    pub length: u64,
    pub head: Vec<u8>,
    archive: OnceCell<Result<Archive>>,
}

/// A zip, with the names of its members in their order.
#[derive(Debug)]
pub(crate) struct Archive {
    zip: ZipArchive<File>,
    pub names: Vec<String>,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Err(Error::input("this is a folder; name a file in it"));
        }
        let file = File::open(path)?;
        match file.metadata()?.is_file() {
            true => Self::of_file(file),
            false => Self::of_stream(file, "bytes from a pipe"),
        }
    }

    /// Readers seek, which a stream cannot, so it is copied to a temporary file.
    pub fn of_stream(stream: impl Read, what: &str) -> Result<Self> {
        let mut copy = tempfile::tempfile()?;
        let copied = std::io::copy(
            &mut stream.take(limits::UNPACKED_MODEL_BYTES + 1),
            &mut copy,
        )?;
        limits::check(copied, limits::UNPACKED_MODEL_BYTES, what)?;
        copy.rewind()?;
        Self::of_file(copy)
    }

    fn of_file(file: File) -> Result<Self> {
        let mut head = Vec::new();
        (&file).take(HEAD_BYTES).read_to_end(&mut head)?;
        if head.is_empty() {
            return Err(Error::input("the file is empty"));
        }
        Ok(Self {
            length: file.metadata()?.len(),
            file,
            head,
            archive: OnceCell::new(),
        })
    }

    pub fn is_zip(&self) -> bool {
        self.head.starts_with(b"PK\x03\x04") || self.head.starts_with(b"PK\x05\x06")
    }

    /// The names of its members, if it is a sound zip.
    pub fn members(&self) -> &[String] {
        if !self.is_zip() {
            return &[];
        }
        let archive = self
            .archive
            .get_or_init(|| Archive::open(self.file.try_clone()?));
        archive.as_ref().map_or(&[], |archive| &archive.names)
    }

    pub fn into_archive(self) -> Result<Archive> {
        self.archive
            .into_inner()
            .unwrap_or_else(|| Archive::open(self.file))
    }

    pub fn read_all(mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.file.rewind()?;
        self.file.read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

impl Archive {
    fn open(file: File) -> Result<Self> {
        let zip = ZipArchive::new(file).map_err(zip_error)?;
        let names = zip
            .file_names()
            .map(|name| name.map(Into::into).unwrap_or_default())
            .collect();
        Ok(Self { zip, names })
    }

    pub fn member(&mut self, index: usize) -> Result<zip::read::ZipFile<'_, File>> {
        self.zip.by_index(index).map_err(zip_error)
    }
}

/// Reads something that is being unpacked, whatever size it claims.
pub(super) fn read_limited(reader: impl Read) -> Result<Vec<u8>> {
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

/// Reads a small text file in any of the usual encodings.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    Ok(text::decode(&Source::open(path)?.read_all()?).into_owned())
}

/// Not a `From`, which would make the zip crate's version a part of our interface.
pub(super) fn zip_error(error: ZipError) -> Error {
    match error {
        ZipError::Io(error) if error.kind() != std::io::ErrorKind::UnexpectedEof => error.into(),
        other => Error::input(format!("the archive is damaged or truncated: {other}")),
    }
}
