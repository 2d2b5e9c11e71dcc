//! Reading and writing the members of the printer formats that are zips.

use std::collections::HashMap;
use std::io::{Read, Write};
use std::path::Path;

use image::RgbImage;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use zip::CompressionMethod;
use zip::write::{PreparedZipFile, SimpleFileOptions, ZipFileBuilder};

use super::abandonable_file::{AbandonOnDrop, AbandonableFile};
use super::details::LARGEST_PREVIEW_SIDE;
use super::header::PrintHeader;
use crate::formats::image::png;
use crate::formats::output::StagedFile;
use crate::formats::source::{Archive, read_limited, zip_error};
use crate::formats::text;
use crate::util::error::{Error, Result};
use crate::util::limits;

/// No format has more previews than this.
const MOST_PREVIEWS: usize = 4;

#[derive(Clone, Copy)]
pub(super) enum Compression {
    /// Deflated at the quickest level. A layer is mostly one code over and over, so even that
    /// shrinks it.
    Deflated,
    Stored,
}

/// Compresses a member, ready to be written. Any thread can do this.
pub(super) fn member(
    header: &PrintHeader<'_>,
    name: &str,
    bytes: &[u8],
    compression: Compression,
) -> Result<PreparedZipFile> {
    let time = jiff::tz::Offset::UTC.to_datetime(header.date);
    let [month, day, hour, minute, second] = [
        time.month(),
        time.day(),
        time.hour(),
        time.minute(),
        time.second(),
    ]
    .map(|part| part as u8);
    // A zip knows no date before 1980, which is its default.
    let date =
        zip::DateTime::from_date_and_time(time.year() as u16, month, day, hour, minute, second)
            .unwrap_or_default();
    let (method, level) = match compression {
        Compression::Deflated => (CompressionMethod::Deflated, Some(1)),
        Compression::Stored => (CompressionMethod::Stored, None),
    };
    let options = SimpleFileOptions::DEFAULT
        .compression_method(method)
        .compression_level(level);
    let options = options
        .last_modified_time(date)
        .system(zip::System::Unix)
        .unix_permissions(0o644);
    let mut builder = ZipFileBuilder::new(name, options).map_err(zip_error)?;
    builder.write_all(bytes)?;
    builder.finish().map_err(zip_error)
}

/// A JSON number, rounded to nine decimals so that it reads as it was typed. A whole one has no
/// point, since some readers want an integer.
pub(super) fn number(value: f64) -> Value {
    let rounded = (value * 1e9).round() / 1e9;
    if rounded.fract() == 0.0 {
        Value::from(rounded as i64)
    } else {
        Value::from(rounded)
    }
}

pub(super) struct ArchiveWriter {
    /// Declared first, so that it is dropped before the zip, which then writes nothing.
    _abandon: AbandonOnDrop,
    zip: zip::ZipWriter<AbandonableFile>,
}

impl ArchiveWriter {
    pub fn create(path: &Path) -> Result<Self> {
        let (file, _abandon) = AbandonableFile::new(StagedFile::create(path)?);
        let zip = zip::ZipWriter::new(file);
        Ok(Self { _abandon, zip })
    }

    pub fn push(&mut self, member: PreparedZipFile) -> Result<()> {
        self.zip.add_prepared_file(member).map_err(zip_error)
    }

    pub fn add(&mut self, header: &PrintHeader<'_>, name: &str, bytes: &[u8]) -> Result<()> {
        self.push(member(header, name, bytes, Compression::Deflated)?)
    }

    pub fn add_json(
        &mut self,
        header: &PrintHeader<'_>,
        name: &str,
        value: &impl Serialize,
    ) -> Result<()> {
        self.add(
            header,
            name,
            &serde_json::to_vec_pretty(value).map_err(std::io::Error::other)?,
        )
    }

    pub fn add_preview(
        &mut self,
        header: &PrintHeader<'_>,
        name: &str,
        size: [u32; 2],
    ) -> Result<()> {
        self.add(header, name, &png::encode_colour(&header.preview(size))?)
    }

    /// Finishes the zip and moves it to its destination.
    pub fn commit(self) -> Result<()> {
        self.zip.finish().map_err(zip_error)?.commit()
    }
}

fn missing(name: &str) -> Error {
    Error::input(format!("the archive has no {name}"))
}

pub(super) fn read_json<T: DeserializeOwned>(archive: &mut Archive, name: &str) -> Result<T> {
    let index = archive
        .names
        .iter()
        .position(|own| own == name)
        .ok_or_else(|| missing(name))?;
    let bytes = read_limited(archive.member(index)?.take(limits::SETTINGS_BYTES + 1))?;
    limits::check(
        bytes.len() as u64,
        limits::SETTINGS_BYTES,
        "bytes of settings",
    )
    .map_err(|error| error.at(name))?;
    serde_json::from_str(&text::decode(&bytes))
        .map_err(|error| Error::input(format!("{name} is damaged: {error}")))
}

/// The member indices of a file's `count` layers. A further layer is an error.
pub(super) fn members_named(
    archive: &Archive,
    count: u32,
    name_of: impl Fn(u32) -> String,
) -> Result<Vec<usize>> {
    let by_name: HashMap<&str, usize> = archive.names.iter().map(String::as_str).zip(0..).collect();
    if by_name.contains_key(&*name_of(count)) {
        return Err(Error::input(format!(
            "it counts {count} layers, and holds more"
        )));
    }
    let find = |name: String| by_name.get(&*name).copied().ok_or_else(|| missing(&name));
    (0..count).map(name_of).map(find).collect()
}

/// The PNGs whose names start with a prefix, without any that is damaged.
pub(super) fn read_previews(archive: &mut Archive, prefix: &str) -> Vec<RgbImage> {
    let is_preview = |&index: &usize| {
        archive.names[index].starts_with(prefix) && archive.names[index].ends_with(".png")
    };
    let members: Vec<usize> = (0..archive.names.len())
        .filter(is_preview)
        .take(MOST_PREVIEWS)
        .collect();
    let read = |index| {
        png::decode_colour(
            &read_limited(archive.member(index).ok()?).ok()?,
            LARGEST_PREVIEW_SIDE,
        )
    };
    members.into_iter().filter_map(read).collect()
}
