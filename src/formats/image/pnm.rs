//! Binary PGM and PBM.

use std::io::{self, Write};

use super::format::{BitDepth, ImageHeader, ImageKind, ImageWriteFn, byte_runs};
use crate::engine::mask::Mask;
use crate::formats::mask_stream::MaskStream;
use crate::util::error::Result;

pub(super) const PGM: ImageKind = ImageKind {
    name: "PGM",
    extensions: &["pgm"],
    depths: &[BitDepth::Eight],
    check: |_| None,
    writing: ImageWriteFn::Streamed(write),
};

pub(super) const PBM: ImageKind = ImageKind {
    name: "PBM",
    extensions: &["pbm"],
    depths: &[BitDepth::One],
    ..PGM
};

const BUFFER_BYTES: usize = 1 << 18;

fn write(out: &mut dyn Write, header: &ImageHeader<'_>, bands: MaskStream<'_, ()>) -> Result<()> {
    let [width, height] = header.size();
    match header.depth {
        BitDepth::One => write!(out, "P4\n{width} {height}\n")?,
        BitDepth::Eight => write!(out, "P5\n{width} {height}\n255\n")?,
    }
    // A band stays as runs until it is written, since its pixels could take gigabytes.
    bands.run(
        |band, _| Ok(band),
        |band| Ok(write_band(out, &band, header.depth)?),
    )
}

fn write_band(out: &mut dyn Write, mask: &Mask, depth: BitDepth) -> io::Result<()> {
    let mut buffer = Vec::with_capacity(BUFFER_BYTES);
    let mut result = Ok(());
    byte_runs(mask, depth, 0, |byte, mut count| {
        while count > 0 && result.is_ok() {
            let taken = count.min((BUFFER_BYTES - buffer.len()) as u64);
            // In PBM a 1 is black, and set pixels are white in every format.
            buffer.resize(
                buffer.len() + taken as usize,
                if depth == BitDepth::One { !byte } else { byte },
            );
            count -= taken;
            if buffer.len() == BUFFER_BYTES {
                result = out.write_all(&buffer);
                buffer.clear();
            }
        }
    });
    result.and_then(|()| out.write_all(&buffer))
}
