//! Outputs that appear whole or not at all: written under a temporary name, then renamed.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{BufWriter, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::overwrite::check_writable;
use crate::util::error::{Error, InFile, Result};
use crate::util::parallel::lock;

/// The temporary files and folders that exist. The lock is held while any of them is made, added to
/// or renamed.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Deletes the temporary files of all outputs being written, then calls `exit`, during which no
/// output can start or finish.
///
/// This is for a program's Ctrl-C handler, with `exit` ending the process. An output that fails
/// or is cancelled cleans up by itself.
pub fn discard_unfinished_outputs<T>(exit: impl FnOnce() -> T) -> T {
    let mut unfinished = lock(&UNFINISHED);
    unfinished.drain(..).for_each(|path| remove(&path));
    exit()
}

fn remove(path: &Path) {
    // There is nobody to tell if even this fails.
    let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
}

/// A temporary path, whose file or folder is removed on drop unless it has been renamed.
struct TemporaryPath(PathBuf);

impl TemporaryPath {
    fn create<T>(
        folder: &Path,
        make: impl FnMut(&Path) -> std::io::Result<T>,
    ) -> Result<(Self, T)> {
        let mut unfinished = lock(&UNFINISHED);
        let folder = std::path::absolute(if folder.as_os_str().is_empty() {
            Path::new(".")
        } else {
            folder
        })?;
        if !folder.is_dir() {
            return Err(Error::from(std::io::Error::new(
                std::io::ErrorKind::NotFound,
                "its folder does not exist",
            )));
        }
        let named = tempfile::Builder::new()
            .prefix(".boolmask-")
            .disable_cleanup(true)
            .make_in(folder, make)?;
        let path = named.path().to_owned();
        unfinished.push(path.clone());
        Ok((Self(path), named.into_parts().0))
    }
}

impl Drop for TemporaryPath {
    fn drop(&mut self) {
        let mut unfinished = lock(&UNFINISHED);
        remove(&self.0);
        unfinished.retain(|path| *path != self.0);
    }
}

/// A file that is written under a temporary name, and appears at its destination on `commit`.
pub(crate) struct StagedFile {
    writer: BufWriter<File>,
    temporary: TemporaryPath,
    destination: PathBuf,
}

impl StagedFile {
    pub fn create(path: &Path) -> Result<Self> {
        // A link is written through, and a device is never replaced by a file.
        let destination = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let older = fs::metadata(&destination).ok();
        if older.as_ref().is_some_and(|older| !older.is_file()) {
            return Err(Error::input(
                "this is a folder or a device; name a file to write",
            ));
        }
        check_writable(&destination)?;
        let (temporary, file) =
            TemporaryPath::create(destination.parent().unwrap_or(Path::new("")), |path| {
                File::create_new(path)
            })?;
        if let Some(older) = older {
            // Some file systems have no permissions to keep.
            let _ = file.set_permissions(older.permissions());
        }
        Ok(Self {
            writer: BufWriter::with_capacity(1 << 16, file),
            temporary,
            destination,
        })
    }

    pub fn commit(self) -> Result<()> {
        drop(
            self.writer
                .into_inner()
                .map_err(std::io::IntoInnerError::into_error)?,
        );
        let _unfinished = lock(&UNFINISHED);
        Ok(fs::rename(&self.temporary.0, &self.destination)?)
    }

    pub fn write_whole(mut self, bytes: &[u8]) -> Result<()> {
        self.writer.write_all(bytes)?;
        self.commit()
    }
}

impl Write for StagedFile {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.writer.flush()
    }
}

impl Seek for StagedFile {
    fn seek(&mut self, to: SeekFrom) -> std::io::Result<u64> {
        self.writer.seek(to)
    }
}

/// Writes a whole file atomically.
pub(crate) fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    StagedFile::create(path)
        .and_then(|file| file.write_whole(bytes))
        .in_file(path)
}

pub(crate) fn layer_name(index: u32) -> String {
    format!("{index:05}.png")
}

/// The index in a name that [`layer_name`] could have made.
pub(crate) fn layer_index(name: &str) -> Option<u32> {
    name.strip_suffix(".png")?
        .parse()
        .ok()
        .filter(|&index| name.len() == 9 && layer_name(index) == name)
}

/// A folder of layers or tiles, which are moved to their destination on `commit`. Other files at
/// the destination are left alone.
pub(crate) struct StagedFolder {
    temporary: TemporaryPath,
    destination: PathBuf,
    names: BTreeSet<String>,
}

impl StagedFolder {
    pub fn create(path: &Path) -> Result<Self> {
        let destination: PathBuf = std::path::absolute(path)?.components().collect();
        let nearest = destination
            .ancestors()
            .find(|ancestor| ancestor.exists())
            .unwrap_or(&destination);
        if !nearest.is_dir() {
            return Err(Error::input(
                "a file is in the way of this folder; choose another name",
            ));
        }
        Ok(Self {
            temporary: TemporaryPath::create(nearest, |path| fs::create_dir(path))?.0,
            destination,
            names: BTreeSet::new(),
        })
    }

    pub fn add(&mut self, name: String) -> Result<File> {
        let _unfinished = lock(&UNFINISHED);
        let file = File::create(self.temporary.0.join(&name))?;
        self.names.insert(name);
        Ok(file)
    }

    pub fn push(&mut self, index: u32, png: &[u8]) -> Result<()> {
        Ok(self.add(layer_name(index))?.write_all(png)?)
    }

    /// Moves the layers in, and deletes older ones for which `is_stale` holds.
    pub fn commit(self, is_stale: impl Fn(u32) -> bool) -> Result<()> {
        self.commit_named(|name| layer_index(name).is_some_and(&is_stale))
    }

    /// Moves the files in, and deletes older ones for whose names `is_stale` holds.
    pub fn commit_named(self, is_stale: impl Fn(&str) -> bool) -> Result<()> {
        let _unfinished = lock(&UNFINISHED);
        if !self.destination.exists() {
            fs::create_dir_all(self.destination.parent().unwrap_or(&self.destination))?;
            // Another process with other layers of the job may make the folder first.
            if fs::rename(&self.temporary.0, &self.destination).is_ok() {
                return Ok(());
            }
        }
        let mut stale = Vec::new();
        for entry in fs::read_dir(&self.destination)? {
            let entry = entry?;
            let name = entry.file_name().to_string_lossy().into_owned();
            match (entry.file_type()?.is_dir(), self.names.contains(&name)) {
                (true, true) => {
                    return Err(Error::input(format!(
                        "a folder named {name} is in the way of that file"
                    )));
                }
                (false, true) => {}
                (false, false) if is_stale(&name) => stale.push(entry.path()),
                _ => continue,
            }
            check_writable(&entry.path()).in_file(&entry.path())?;
        }
        for name in &self.names {
            fs::rename(self.temporary.0.join(name), self.destination.join(name))?;
        }
        Ok(stale.into_iter().try_for_each(fs::remove_file)?)
    }
}
