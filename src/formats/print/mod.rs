//! Printer files. Each format has a [`Writer`], and a reader that gives a [`Contents`].

mod anycubic;
mod bytes;
mod ctb;
mod goo;
mod layers;
mod read;
mod sl1;

use std::io::{Seek, Write};
use std::ops::Range;
use std::path::Path;

pub(crate) use anycubic::Anycubic;
pub(crate) use ctb::Ctb;
pub(crate) use goo::Goo;
pub(crate) use layers::{Folder, Zip};
use read::{Contents, Place};
pub use read::{PrintFile, PrintInfo};
pub(crate) use sl1::Sl1;

use super::output::StagedFile;
use crate::error::{Error, Result};
use crate::finding::{Code, Finding};
use crate::mask::Mask;
use crate::mesh::Picture;
use crate::printer::Printer;

const WRITABLE: &str = ".goo, .prz, .sl1, .sl1s, .ctb (version 3), Anycubic versions 1 to 516 such as .pwmx, .zip, or a folder ending in /";
/// Grams in a millilitre of a usual resin.
const RESIN_DENSITY: f64 = 1.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Goo,
    Sl1 { model: &'static str },
    Ctb,
    Anycubic { version: u32 },
    Zip,
    Folder,
}

impl Format {
    /// The format that a path asks for. Adds to `findings` what it cannot do for the printer.
    pub fn choose(path: &Path, printer: &Printer, findings: &mut Vec<Finding>) -> Result<Self> {
        if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
            return Ok(Self::Folder);
        }
        let extension = super::extension(path);
        let format = match extension.as_str() {
            "zip" => return Ok(Self::Zip),
            "goo" | "prz" => Self::Goo,
            "sl1" => Self::Sl1 { model: "SL1" },
            "sl1s" => Self::Sl1 { model: "SL1S" },
            "ctb" if printer.encrypted_ctb => {
                return Err(Error::usage(format!(
                    "the {} takes only encrypted CTB, which boolmask cannot write; write a .goo for it",
                    printer.name
                )));
            }
            "ctb" => Self::Ctb,
            other => match anycubic::version_for(other, printer.format_version)? {
                Some(version) => Self::Anycubic { version },
                None => {
                    return Err(Error::usage(format!(
                        "the name does not end in a format that boolmask writes: {WRITABLE}"
                    )));
                }
            },
        };
        if !printer.format.is_empty() && !printer.format.eq_ignore_ascii_case(&extension) {
            findings.push(Finding::new(
                Code::OtherFormat,
                format!(
                    "the {} takes .{} files, and may not take a .{extension}",
                    printer.name, printer.format
                ),
            ));
        }
        let [across, down] = printer.pixel_size();
        let has_own_bottom_lift = printer.lift_of(0) != printer.lift_of(u32::MAX);
        if matches!(format, Self::Anycubic { .. }) && has_own_bottom_lift {
            findings.push(Finding::new(
                Code::SettingNotStored,
                "an Anycubic printer lifts the bottom layers as it does the others",
            ));
        }
        match format {
            Self::Anycubic { .. } if (across / down - 1.0).abs() > 1e-3 => {
                findings.push(Finding::new(
                    Code::PixelsNotSquare,
                    "an Anycubic file records one pixel size, and these pixels are not square",
                ))
            }
            Self::Sl1 { .. } if printer.layer_height < 0.01 => {
                return Err(Error::usage(
                    "an SL1 printer takes no layer thinner than 0.01 mm",
                ));
            }
            Self::Sl1 { .. }
                if printer.bottom_layers + printer.transition_layers
                    > sl1::BOTTOM_LAYERS + sl1::MOST_FADED =>
            {
                return Err(Error::usage(format!(
                    "an SL1 printer fades over at most {} layers",
                    sl1::MOST_FADED
                )));
            }
            Self::Sl1 { .. } if printer.bottom_layers != sl1::BOTTOM_LAYERS => {
                findings.push(Finding::new(Code::SettingNotStored, format!("an SL1 printer always has {} bottom layers; any more become transition layers", sl1::BOTTOM_LAYERS)));
            }
            _ => {}
        }
        Ok(format)
    }
}

/// What is known of a print before its first layer.
pub(crate) struct Header<'a> {
    pub format: Format,
    pub printer: &'a Printer,
    /// The layers in this file, of `job_layers` in all.
    pub layers: Range<u32>,
    pub job_layers: u32,
    pub date: jiff::Timestamp,
}

impl Header<'_> {
    fn layer_count(&self) -> u32 {
        self.layers.len() as u32
    }

    fn bottom_layers(&self) -> u32 {
        self.printer.bottom_layers.saturating_sub(self.layers.start)
    }

    fn transition_layers(&self) -> u32 {
        (self.printer.bottom_layers + self.printer.transition_layers)
            .saturating_sub(self.layers.start)
            - self.bottom_layers()
    }

    fn top_of(&self, layer: u32) -> f64 {
        f64::from(layer + 1) * self.printer.layer_height
    }

    /// Width, height and the tallest print, with the first two as the layers are stored.
    fn build_volume(&self) -> [f64; 3] {
        let [width, height] = self.printer.as_stored(self.printer.display);
        [
            width,
            height,
            if self.printer.max_height > 0.0 {
                self.printer.max_height
            } else {
                self.top_of(self.job_layers - 1)
            },
        ]
    }

    fn resolution(&self) -> [u32; 2] {
        self.printer.as_stored(self.printer.resolution)
    }

    fn print_time(&self) -> u32 {
        self.printer.print_time(self.layers.clone()).round() as u32
    }
}

/// What is known only after the last layer.
pub(crate) struct Totals<'a> {
    pub millilitres: f64,
    /// Drawn on demand, since some formats have no place for it.
    pub picture: &'a dyn Fn() -> &'a Picture,
}

impl Totals<'_> {
    fn grams(&self) -> f64 {
        self.millilitres * RESIN_DENSITY
    }
}

pub(crate) trait Writer: Sized {
    type Layer: Send;
    const HAS_PICTURE: bool = true;

    fn create(path: &Path, header: &Header<'_>) -> Result<Self>;

    /// Runs on the workers. The mask is already turned and mirrored.
    fn encode(header: &Header<'_>, index: u32, mask: &Mask) -> Result<Self::Layer>;

    /// Takes the layers in order.
    fn push(&mut self, header: &Header<'_>, index: u32, layer: Self::Layer) -> Result<()>;

    /// Makes the file appear.
    fn finish(self, header: &Header<'_>, totals: &Totals<'_>) -> Result<()>;
}

/// A file whose head, of a length known from the start, is written after its layers.
struct HeadLast {
    file: StagedFile,
    head_bytes: usize,
    end: u64,
}

impl HeadLast {
    fn create(path: &Path, head_bytes: usize) -> Result<Self> {
        let mut file = StagedFile::create(path)?;
        file.write_all(&vec![0; head_bytes])?;
        Ok(Self {
            file,
            head_bytes,
            end: head_bytes as u64,
        })
    }

    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.end += bytes.len() as u64;
        Ok(self.file.write_all(bytes)?)
    }

    /// Where the next bytes go, for formats whose offsets have 32 bits.
    fn offset_for(&self, bytes: usize) -> Result<u32> {
        crate::limits::check(
            self.end + bytes as u64,
            u32::MAX.into(),
            "bytes in a file of this format; lower `--aa`",
        )?;
        Ok(self.end as u32)
    }

    fn finish(mut self, head: &[u8]) -> Result<()> {
        assert_eq!(head.len(), self.head_bytes, "the head fills its room");
        self.file.rewind()?;
        self.file.write_whole(head)
    }
}
