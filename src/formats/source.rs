//! A file that is opened once, looked at by any number of formats, and then read by one.

use std::cell::OnceCell;
use std::fs::File;
use std::io::{Read, Seek};
use std::path::Path;

use zip::ZipArchive;
use zip::result::ZipError;

use super::text;
use crate::util::error::{Error, Result};
use crate::util::limits;

/// Enough of a file's start to tell its format.
pub(super) const HEAD_BYTES: u64 = 4096;
pub(super) const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b, 0x08];

/// An open input file, with its first [`HEAD_BYTES`] in `head` for formats to recognise.
pub(crate) struct InputFile {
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

impl InputFile {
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
    fn of_stream(stream: impl Read, what: &str) -> Result<Self> {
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

    /// The unpacked content of a gzipped file. Any other file is returned as it is.
    pub fn gunzipped(mut self) -> Result<Self> {
        if !self.head.starts_with(GZIP_MAGIC) {
            return Ok(self);
        }
        self.file.rewind()?;
        Self::unpacked(flate2::read::MultiGzDecoder::new(self.file))
    }

    /// A decompressor's output, as a temporary file of its own.
    pub fn unpacked(decoder: impl Read) -> Result<Self> {
        let mut damage = None;
        let recording = ErrorRecordingReader {
            decoder,
            damage: &mut damage,
        };
        let source = Self::of_stream(recording, "unpacked bytes");
        damage.map_or(source, Err)
    }

    pub fn is_zip(&self) -> bool {
        self.head.starts_with(b"PK\x03\x04") || self.head.starts_with(b"PK\x05\x06")
    }

    /// The names of a zip's members. A damaged zip, or any other file, has none.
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

    pub fn into_reader(mut self) -> Result<impl Read> {
        self.file.rewind()?;
        Ok(std::io::BufReader::with_capacity(1 << 16, self.file))
    }

    pub fn read_all(mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.file.rewind()?;
        self.file.read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

/// Records a decompressor's errors, to tell them from those of the file that it is copied to.
struct ErrorRecordingReader<'a, Decoder> {
    decoder: Decoder,
    damage: &'a mut Option<Error>,
}

impl<Decoder: Read> Read for ErrorRecordingReader<'_, Decoder> {
    fn read(&mut self, bytes: &mut [u8]) -> std::io::Result<usize> {
        self.decoder
            .read(bytes)
            .inspect_err(|error| *self.damage = Some(damaged(error)))
    }
}

fn damaged(error: &std::io::Error) -> Error {
    Error::input(format!("the packed data is damaged or truncated: {error}"))
}

/// The indices of the members that have one of `extensions`, without macOS's hidden `._` files.
pub(super) fn members_ending_in(names: &[String], extensions: &[&str]) -> Vec<usize> {
    let is_wanted = |&index: &usize| {
        let path = Path::new(&names[index]);
        let is_hidden = path
            .file_name()
            .is_some_and(|name| name.to_string_lossy().starts_with("._"));
        !is_hidden && extensions.contains(&super::names::extension(path).as_str())
    };
    (0..names.len()).filter(is_wanted).collect()
}

impl Archive {
    /// The index of the only member that has one of `extensions`. `what` describes such a member in
    /// errors.
    pub fn only(&self, extensions: &[&str], what: &str) -> Result<usize> {
        /// As many names as fit a message.
        const MOST_LISTED: usize = 5;
        match members_ending_in(&self.names, extensions)[..] {
            [only] => Ok(only),
            [] => Err(Error::input(format!("this archive holds no {what}"))),
            ref several => {
                let names: Vec<String> = several
                    .iter()
                    .take(MOST_LISTED)
                    .map(|&index| text::quoted(&self.names[index]))
                    .collect();
                Err(Error::input(format!(
                    "this archive holds more than one {what}, {} in all, such as {}; \
                     unpack it and name those that you want",
                    several.len(),
                    names.join(", ")
                )))
            }
        }
    }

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

/// Reads a decompressor to its end, within the limit on unpacked bytes, whatever size it claims.
pub(super) fn read_limited(reader: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader
        .take(limits::UNPACKED_BYTES + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| damaged(&error))?;
    limits::check(bytes.len() as u64, limits::UNPACKED_BYTES, "unpacked bytes")?;
    Ok(bytes)
}

/// Reads a small text file in any of the usual encodings.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    Ok(text::decode(&InputFile::open(path)?.read_all()?).into_owned())
}

/// Converts the zip crate's error. A `From` would make that crate's version a part of our
/// interface.
pub(super) fn zip_error(error: ZipError) -> Error {
    match error {
        ZipError::Io(error) if error.kind() != std::io::ErrorKind::UnexpectedEof => error.into(),
        other => Error::input(format!("the archive is damaged or truncated: {other}")),
    }
}
