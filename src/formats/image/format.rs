//! What an image format provides, and what it is told.

use std::io::{Seek, Write};

use crate::engine::mask::Mask;
use crate::engine::scene::{Provenance, Rect};
use crate::formats::mask_stream::MaskStream;
use crate::util::error::Result;
use crate::util::finding::Finding;

/// The bits of a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum BitDepth {
    One = 1,
    Eight = 8,
}

/// An image format, as a row of the table in `table.rs`.
pub(crate) struct ImageKind {
    /// The format's name in messages.
    pub name: &'static str,
    /// The extensions that select the format, in lower case and with the usual one first.
    pub extensions: &'static [&'static str],
    /// The bit depths that the format can hold, with the usual one first.
    pub depths: &'static [BitDepth],
    /// Warns of whatever the format cannot record of an image.
    pub check: fn(&ImageHeader<'_>) -> Option<Finding>,
    pub writing: ImageWriteFn,
}

pub(crate) trait WriteAndSeek: Write + Seek {}

impl<T: Write + Seek> WriteAndSeek for T {}

/// A format's function for writing an image, which takes the bands from the top down.
pub(crate) enum ImageWriteFn {
    Streamed(fn(&mut dyn Write, &ImageHeader<'_>, MaskStream<'_, ()>) -> Result<()>),
    /// For a format whose header points to its end.
    Seeking(fn(&mut dyn WriteAndSeek, &ImageHeader<'_>, MaskStream<'_, ()>) -> Result<()>),
}

/// What is known of an image before its first band.
pub(crate) struct ImageHeader<'a> {
    /// The pixels to write, within the full image that the provenance describes.
    pub window: Rect,
    pub depth: BitDepth,
    /// The rows in a band, which are a power of two.
    pub band_height: u32,
    pub provenance: Option<&'a Provenance>,
    pub is_mirrored: bool,
}

impl ImageHeader<'_> {
    pub(super) fn size(&self) -> [u32; 2] {
        [self.window.width, self.window.height]
    }

    pub(super) fn pixels_per_inch(&self) -> Option<[f64; 2]> {
        self.provenance?.pixels_per_inch
    }
}

/// Calls `emit(byte, count)` for the rows of a mask at 8 bits a pixel or at 1, each row after
/// `padding` zero bytes.
#[inline]
pub(super) fn byte_runs(mask: &Mask, depth: BitDepth, padding: u32, mut emit: impl FnMut(u8, u64)) {
    if depth == BitDepth::Eight {
        return mask.stream(padding, padding + mask.width(), emit);
    }
    let mut byte = 0u8;
    let mut filled = 0;
    mask.stream(
        8 * padding,
        8 * padding + mask.width().next_multiple_of(8),
        |value, length| {
            let bits = if value == 0 { 0 } else { 0xff };
            byte = (byte & !(0xff >> filled)) | (bits >> filled);
            let end = filled + length;
            if end >= 8 {
                emit(std::mem::replace(&mut byte, bits), 1);
            }
            if end >= 16 {
                emit(bits, end / 8 - 1);
            }
            filled = end % 8;
        },
    );
}
