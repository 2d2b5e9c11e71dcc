//! Which files an output may replace. Every job and every front end asks here.
//!
//! No output replaces an input, another output or a write-protected file. An output that takes any
//! name, as a report does, replaces only a file of its own kind: `--report *.stl` is an easy slip.

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use super::names::extension;
use crate::util::error::{Error, Result};

/// A kind of output whose name may have any ending.
#[derive(Clone, Copy)]
pub(crate) struct OutputKind {
    /// The kind's name in messages.
    name: &'static str,
    /// The usual endings, in lower case and with the most usual first.
    extensions: &'static [&'static str],
    /// What our files of this kind start with.
    signatures: &'static [&'static [u8]],
}

pub(crate) const REPORT: OutputKind = OutputKind {
    name: "a report",
    extensions: &["html", "htm"],
    signatures: &[b"<!doctype html>"],
};

pub(crate) const CHART: OutputKind = OutputKind {
    name: "a chart",
    extensions: &["svg"],
    signatures: &[b"<svg "],
};

pub(crate) const IMAGE: OutputKind = OutputKind {
    name: "an image",
    extensions: &["png", "tif", "tiff", "pgm", "pbm"],
    signatures: &[b"\x89PNG", b"II*\0", b"II+\0", b"P4\n", b"P5\n"],
};

/// The bytes of a file that are read for its signature, which is more than any has.
const SIGNATURE_BYTES: u64 = 32;

impl OutputKind {
    /// Refuses a name that belongs to a file of another kind. An empty file has nothing to lose.
    pub fn check(self, output: &Path) -> Result<()> {
        if self.extensions.contains(&&*extension(output)) || !output.is_file() {
            return Ok(());
        }
        let mut head = Vec::new();
        let read =
            File::open(output).and_then(|file| file.take(SIGNATURE_BYTES).read_to_end(&mut head));
        let is_signed = |signature: &&[u8]| head.starts_with(signature);
        if read.is_ok() && (head.is_empty() || self.signatures.iter().any(is_signed)) {
            return Ok(());
        }
        let Self {
            name, extensions, ..
        } = self;
        let message = format!(
            "{name} would overwrite this file, which is not one; give a name that ends in .{}",
            extensions[0]
        );
        Err(Error::usage(message).in_file(output))
    }
}

/// A path with its links followed, as far as it exists.
fn resolve(path: &Path) -> Option<PathBuf> {
    let in_folder = || {
        let absolute = std::path::absolute(path).ok()?;
        let folder = absolute.parent()?.canonicalize().ok();
        let resolved = folder.zip(absolute.file_name());
        Some(resolved.map_or(absolute.clone(), |(folder, name)| folder.join(name)))
    };
    path.canonicalize().ok().or_else(in_folder)
}

/// Refuses an output that is one of `others`, by whatever name, or a folder of layers that would
/// replace one.
pub(crate) fn check_distinct(
    output: &Path,
    others: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<()> {
    let target = resolve(output);
    // A folder's layers are named by five digits.
    let is_layer = |other: &Path| {
        other.parent() == target.as_deref()
            && extension(other) == "png"
            && other.file_stem().is_some_and(|stem| stem.len() == 5)
    };
    let mut others = others
        .into_iter()
        .filter_map(|other| resolve(other.as_ref()));
    if others.any(|other| Some(&other) == target.as_ref() || is_layer(&other)) {
        let message = "this would overwrite an input or another output; choose another name";
        return Err(Error::usage(message).in_file(output));
    }
    Ok(())
}

/// Checks a job's output, if it has one, and its report against its inputs and each other.
pub(crate) fn check_job(
    inputs: &[&Path],
    output: Option<&Path>,
    report: Option<&Path>,
) -> Result<()> {
    output.map_or(Ok(()), |output| check_distinct(output, inputs))?;
    let Some(report) = report else { return Ok(()) };
    check_distinct(report, inputs.iter().copied().chain(output))?;
    REPORT.check(report)
}

/// Refuses to replace a write-protected file. Renaming over one would succeed, since that asks only
/// for the folder's permission.
pub(super) fn check_writable(path: &Path) -> Result<()> {
    match fs::metadata(path) {
        Ok(older) if older.permissions().readonly() => Err(Error::from(std::io::Error::new(
            std::io::ErrorKind::PermissionDenied,
            "the file is write-protected",
        ))),
        _ => Ok(()),
    }
}
