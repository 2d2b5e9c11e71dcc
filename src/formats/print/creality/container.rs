//! How all of Creality's files start and end: a version and a model code, and a checksum.

use std::path::Path;

use crc32fast::Hasher;

use crate::formats::print::bytes::{self, BIG_ENDIAN};
use crate::formats::print::contents::FileReader;
use crate::formats::print::deferred_head::DeferredHeadFile;
use crate::formats::source::InputFile;
use crate::model::printer::Printer;
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

pub(super) type FieldWriter = bytes::FieldWriter<BIG_ENDIAN>;
pub(super) type FieldReader = bytes::FieldReader<BIG_ENDIAN>;

pub(super) const MAGIC: &str = "CXSW3DV2";
/// What every variant of the magic starts with.
pub(super) const MAGIC_STEM: &str = "CXSW3D";
const BYTES_PER_READ: u64 = 1 << 20;

/// The version of a Creality file; `None` for any other file.
pub(super) fn version(InputFile { head, .. }: &InputFile) -> Option<u16> {
    let (length, rest) = head.split_first_chunk()?;
    let version = rest
        .get(u32::from_be_bytes(*length) as usize..)?
        .first_chunk()?;
    rest.starts_with(MAGIC_STEM.as_bytes())
        .then_some(u16::from_be_bytes(*version))
}

/// Warns if the printer's name is not a model code that we know for this extension.
pub(super) fn unknown_model(printer: &Printer, extension: &str) -> Option<Finding> {
    let is_code = |known: Printer| known.name == printer.name && known.format == extension;
    let message = message!(
        "Creality's firmware refuses a file that lacks its model code, and `{}` is none that we \
         know for a .{}; give {}, or the code as a profile's `name`",
        &printer.name,
        extension,
        OptionName::Printer
    );
    (!Printer::known_as(&printer.name).is_some_and(is_code))
        .then(|| Finding::new(Code::UnknownModel, message))
}

/// Adds a text after its length, which counts a final zero.
pub(super) fn put_text(writer: &mut FieldWriter, text: &str) {
    writer
        .words([text.len() as u32 + 1])
        .bytes(text.as_bytes())
        .zeros(1);
}

/// The start of a file: the magic, the version and the model code.
pub(super) fn start(version: u16, model: &str) -> FieldWriter {
    let mut start = FieldWriter::default();
    put_text(&mut start, MAGIC);
    start.shorts([version]);
    put_text(&mut start, model);
    start
}

/// Continues a CRC-32 over more bytes. Unlike the usual CRC-32, it has no inversion at either end.
fn checksum(so_far: u32, bytes: &[u8]) -> u32 {
    let mut hasher = Hasher::new_with_initial(!so_far);
    hasher.update(bytes);
    !hasher.finalize()
}

/// A file that ends with the checksum of all the rest, although its head is written last.
pub(super) struct ChecksummedFile {
    pub file: DeferredHeadFile,
    body_checksum: u32,
}

impl ChecksummedFile {
    pub fn create(path: &Path, head_bytes: usize) -> Result<Self> {
        Ok(Self {
            file: DeferredHeadFile::create(path, head_bytes)?,
            body_checksum: 0,
        })
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.body_checksum = checksum(self.body_checksum, bytes);
        self.file.append(bytes)
    }

    pub fn finish(mut self, head: &[u8]) -> Result<()> {
        let mut whole = Hasher::new_with_initial(checksum(0, head));
        whole.combine(&Hasher::new_with_initial_len(
            self.body_checksum,
            self.file.body_bytes(),
        ));
        self.file.append(&whole.finalize().to_be_bytes())?;
        self.file.finish(head)
    }
}

/// Reads fields one after another.
pub(super) struct SequentialReader<'a> {
    pub file: &'a mut FileReader,
    pub offset: u64,
}

impl<'a> SequentialReader<'a> {
    /// Reads a file's start: its version and its model code.
    pub fn start(file: &'a mut FileReader) -> Result<(Self, u16, String)> {
        let mut reader = Self { file, offset: 0 };
        reader.length_prefixed()?;
        let version = reader.take(2)?.short(0);
        let model = reader.text()?;
        Ok((reader, version, model))
    }

    pub fn take(&mut self, length: usize) -> Result<FieldReader> {
        let fields = FieldReader::read(self.file, self.offset, length)?;
        self.offset += length as u64;
        Ok(fields)
    }

    /// Reads a 32-bit length, and then that many bytes.
    pub fn length_prefixed(&mut self) -> Result<FieldReader> {
        /// No name or number is longer.
        const LONGEST: u32 = 4096;
        match self.take(4)?.word(0) {
            length @ ..=LONGEST => self.take(length as usize),
            _ => Err(Error::input(
                "the file is damaged: a text has an impossible length",
            )),
        }
    }

    pub fn text(&mut self) -> Result<String> {
        self.length_prefixed()
            .map(|text| text.text(0, text.0.len()))
    }
}

/// Checks the checksum that ends a file: an XOR of the bytes before version 3, and then a CRC-32.
pub(super) fn verify(file: &mut FileReader, version: u16) -> Result<()> {
    let end = file.length().saturating_sub(4);
    let mut sum = 0;
    for offset in (0..end).step_by(BYTES_PER_READ as usize) {
        let bytes = file.bytes(offset, (end - offset).min(BYTES_PER_READ) as usize)?;
        sum = match version {
            ..3 => sum ^ u32::from(bytes.iter().fold(0, |all, byte| all ^ byte)),
            _ => checksum(sum, &bytes),
        };
    }
    if FieldReader::read(file, end, 4)?.word(0) != sum {
        return Err(Error::input(
            "the file is truncated or damaged: its checksum is wrong",
        ));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_checksum_has_its_check_value() {
        assert_eq!(
            super::checksum(super::checksum(0, b"1234"), b"56789"),
            0x2dfd_2d88
        );
    }
}
