//! Writing a file whose header depends on its layers.

use std::io::{Seek, Write};
use std::path::Path;

use crate::formats::output::StagedFile;
use crate::util::advice::OptionName;
use crate::util::error::Result;
use crate::util::message::message;

/// A file whose head, of a length known from the start, is written after its layers.
pub(super) struct DeferredHeadFile {
    file: StagedFile,
    head_bytes: usize,
    end: u64,
}

impl DeferredHeadFile {
    pub fn create(path: &Path, head_bytes: usize) -> Result<Self> {
        let mut file = StagedFile::create(path)?;
        file.write_all(&vec![0; head_bytes])?;
        Ok(Self {
            file,
            head_bytes,
            end: head_bytes as u64,
        })
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.end += bytes.len() as u64;
        Ok(self.file.write_all(bytes)?)
    }

    /// The number of bytes after the head so far.
    pub fn body_bytes(&self) -> u64 {
        self.end - self.head_bytes as u64
    }

    /// The offset at which the next `bytes` bytes go. Fails if their end does not fit 32 bits.
    pub fn offset_for(&self, bytes: usize) -> Result<u32> {
        crate::util::limits::check(
            self.end + bytes as u64,
            u32::MAX.into(),
            message!("bytes in a file of this format; lower {}", OptionName::Aa),
        )?;
        Ok(self.end as u32)
    }

    pub fn finish(mut self, head: &[u8]) -> Result<()> {
        assert_eq!(head.len(), self.head_bytes, "the head fills its room");
        self.file.rewind()?;
        self.file.write_whole(head)
    }
}
