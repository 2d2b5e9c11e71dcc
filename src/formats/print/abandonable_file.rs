//! A file for the `zip` crate, which finishes an archive when it is dropped and prints any failure.
//! Once a write has failed or the job has ended, this file takes all further bytes and keeps none.

use std::io::{self, Seek, SeekFrom, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::formats::output::StagedFile;
use crate::util::error::{Error, Result};

pub(super) struct AbandonableFile {
    file: StagedFile,
    is_abandoned: Arc<AtomicBool>,
    /// The position and the length that the writer believes the file to have.
    position: u64,
    length: u64,
}

/// Abandons its file when it is dropped.
pub(super) struct AbandonOnDrop(Arc<AtomicBool>);

impl Drop for AbandonOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

impl AbandonableFile {
    pub fn new(file: StagedFile) -> (Self, AbandonOnDrop) {
        let is_abandoned = Arc::<AtomicBool>::default();
        let guard = AbandonOnDrop(is_abandoned.clone());
        let file = Self {
            file,
            is_abandoned,
            position: 0,
            length: 0,
        };
        (file, guard)
    }

    /// Moves the file to its destination, unless it has lost any bytes.
    pub fn commit(self) -> Result<()> {
        match self.is_abandoned.load(Relaxed) {
            true => Err(Error::from(io::Error::other(
                "a write to the archive failed",
            ))),
            false => self.file.commit(),
        }
    }

    fn unless_abandoned(
        &mut self,
        act: impl FnOnce(&mut StagedFile) -> io::Result<()>,
    ) -> io::Result<()> {
        if self.is_abandoned.load(Relaxed) {
            return Ok(());
        }
        act(&mut self.file).inspect_err(|_| self.is_abandoned.store(true, Relaxed))
    }
}

impl Write for AbandonableFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.position += bytes.len() as u64;
        self.length = self.length.max(self.position);
        self.unless_abandoned(|file| file.write_all(bytes))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.unless_abandoned(Write::flush)
    }
}

impl Seek for AbandonableFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => offset,
            SeekFrom::Current(offset) => self.position.saturating_add_signed(offset),
            SeekFrom::End(offset) => self.length.saturating_add_signed(offset),
        };
        if std::mem::replace(&mut self.position, position) != position {
            self.unless_abandoned(|file| file.seek(SeekFrom::Start(position)).map(drop))?;
        }
        Ok(position)
    }
}
