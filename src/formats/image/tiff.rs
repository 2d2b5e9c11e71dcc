//! Deflated TIFF in strips, with GeoTIFF tags. Written by hand to take strips compressed from runs.
//!
//! The directory goes last, so the choice of BigTIFF waits until the size is known.

use std::io::{self, Seek, SeekFrom, Write};

use super::deflate::{DeflateBlock, ZLIB_HEADER};
use super::format::{BitDepth, ImageHeader, ImageKind, ImageWriteFn, WriteAndSeek, byte_runs};
use super::geokeys;
use crate::engine::mask::Mask;
use crate::formats::mask_stream::MaskStream;
use crate::util::error::Result;

pub(super) const KIND: ImageKind = ImageKind {
    name: "TIFF",
    extensions: &["tif", "tiff"],
    depths: &[BitDepth::Eight, BitDepth::One],
    check: geokeys::check,
    writing: ImageWriteFn::Seeking(write),
};

/// An upper bound on the directory's size, apart from its lists of strips.
const DIRECTORY_BYTES: u64 = 4096;
/// Room for the header of either a TIFF or a BigTIFF.
const HEADER_BYTES: u64 = 16;
/// Readers unpack a strip whole, so it is kept near this many pixels.
const PIXELS_PER_STRIP: u32 = 1 << 22;

fn write(
    out: &mut dyn WriteAndSeek,
    header: &ImageHeader<'_>,
    bands: MaskStream<'_, ()>,
) -> Result<()> {
    let mut writer = TiffWriter::new(out)?;
    bands.run(
        |band, _| Ok(strips(header, &band)),
        |strips| Ok(strips.iter().try_for_each(|strip| writer.push(strip))?),
    )?;
    Ok(writer.finish(header)?)
}

fn rows_per_strip(header: &ImageHeader<'_>) -> u32 {
    let most = (PIXELS_PER_STRIP / header.window.width).max(1);
    header.band_height.min(1 << most.ilog2())
}

fn strips(header: &ImageHeader<'_>, band: &Mask) -> Vec<Vec<u8>> {
    let rows = rows_per_strip(header);
    let strip = |top: u32| {
        let mask = band.rows_between(top..band.height().min(top + rows));
        let mut block = DeflateBlock::with_capacity(mask.step_count() + 1);
        byte_runs(&mask, header.depth, 0, |byte, count| {
            block.push(byte, count)
        });
        let mut bytes = ZLIB_HEADER.to_vec();
        let checksum = block.write(&mut bytes);
        bytes.extend(checksum.trailer());
        bytes
    };
    (0..band.height())
        .step_by(rows as usize)
        .map(strip)
        .collect()
}

/// How wide an integer is stored. A BigTIFF's offsets and counts are the wider kind.
#[derive(Clone, Copy, PartialEq)]
enum IntegerWidth {
    Long,
    Long8,
}

impl IntegerWidth {
    fn bytes_of(self, value: u64) -> Vec<u8> {
        value.to_le_bytes()[..if self == Self::Long8 { 8 } else { 4 }].to_vec()
    }
}

/// A directory entry: its tag, type, count and values.
struct DirectoryEntry(u16, u16, usize, Vec<u8>);

impl DirectoryEntry {
    fn shorts(tag: u16, values: &[u16]) -> Self {
        Self(
            tag,
            3,
            values.len(),
            values
                .iter()
                .flat_map(|value| value.to_le_bytes())
                .collect(),
        )
    }

    fn longs(tag: u16, values: &[u64], width: IntegerWidth) -> Self {
        let kind = if width == IntegerWidth::Long8 { 16 } else { 4 };
        let bytes = values.iter().flat_map(|&value| width.bytes_of(value));
        Self(tag, kind, values.len(), bytes.collect())
    }

    fn text(tag: u16, text: &str) -> Self {
        Self(tag, 2, text.len() + 1, [text.as_bytes(), &[0]].concat())
    }

    fn rational(tag: u16, value: f64) -> Self {
        let denominator = (f64::from(u32::MAX) / value).clamp(1.0, 10_000.0).floor();
        Self(
            tag,
            5,
            1,
            [(value * denominator).round() as u32, denominator as u32]
                .map(u32::to_le_bytes)
                .concat(),
        )
    }

    fn doubles(tag: u16, values: &[f64]) -> Self {
        Self(
            tag,
            12,
            values.len(),
            values
                .iter()
                .flat_map(|value| value.to_le_bytes())
                .collect(),
        )
    }
}

struct TiffWriter<W> {
    out: W,
    end: u64,
    offsets: Vec<u64>,
    lengths: Vec<u64>,
}

impl<W: Write + Seek> TiffWriter<W> {
    pub fn new(mut out: W) -> io::Result<Self> {
        out.write_all(&[0; HEADER_BYTES as usize])?;
        Ok(Self {
            out,
            end: HEADER_BYTES,
            offsets: Vec::new(),
            lengths: Vec::new(),
        })
    }

    pub fn push(&mut self, strip: &[u8]) -> io::Result<()> {
        self.offsets.push(self.end);
        self.lengths.push(strip.len() as u64);
        self.end += strip.len() as u64;
        self.out.write_all(strip)
    }

    pub fn finish(mut self, header: &ImageHeader<'_>) -> io::Result<()> {
        let big = self.end + 8 * self.offsets.len() as u64 + DIRECTORY_BYTES > u32::MAX.into();
        let width = if big {
            IntegerWidth::Long8
        } else {
            IntegerWidth::Long
        };
        let entries = self.entries(header, width);
        let start = self.end.next_multiple_of(8);
        let inline = if big { 8 } else { 4 };
        let mut directory =
            (entries.len() as u64).to_le_bytes()[..if big { 8 } else { 2 }].to_vec();
        let values_start =
            start + (directory.len() + entries.len() * (4 + 2 * inline) + inline) as u64;
        let mut values = Vec::new();
        for DirectoryEntry(tag, kind, count, mut bytes) in entries {
            directory.extend([tag.to_le_bytes(), kind.to_le_bytes()].concat());
            directory.extend(width.bytes_of(count as u64));
            if bytes.len() > inline {
                directory.extend(width.bytes_of(values_start + values.len() as u64));
                values.extend(bytes);
            } else {
                bytes.resize(inline, 0);
                directory.extend(bytes);
            }
        }
        self.out.write_all(
            &[
                vec![0; (start - self.end) as usize],
                directory,
                width.bytes_of(0),
                values,
            ]
            .concat(),
        )?;
        self.out.seek(SeekFrom::Start(0))?;
        self.out.write_all(if big {
            b"II\x2b\0\x08\0\0\0"
        } else {
            b"II\x2a\0"
        })?;
        self.out.write_all(&width.bytes_of(start))
    }

    fn entries(&self, header: &ImageHeader<'_>, width: IntegerWidth) -> Vec<DirectoryEntry> {
        const DEFLATE: u16 = 8;
        const BLACK_IS_ZERO: u16 = 1;
        const INCH: u16 = 2;
        let mut entries = vec![
            DirectoryEntry::longs(256, &[header.window.width.into()], IntegerWidth::Long),
            DirectoryEntry::longs(257, &[header.window.height.into()], IntegerWidth::Long),
            DirectoryEntry::shorts(258, &[header.depth as u16]),
            DirectoryEntry::shorts(259, &[DEFLATE]),
            DirectoryEntry::shorts(262, &[BLACK_IS_ZERO]),
            DirectoryEntry::longs(273, &self.offsets, width),
            DirectoryEntry::shorts(277, &[1]),
            DirectoryEntry::longs(278, &[rows_per_strip(header).into()], IntegerWidth::Long),
            DirectoryEntry::longs(279, &self.lengths, width),
        ];
        if let Some([x, y]) = header.pixels_per_inch() {
            entries.extend([
                DirectoryEntry::rational(282, x),
                DirectoryEntry::rational(283, y),
                DirectoryEntry::shorts(296, &[INCH]),
            ]);
        }
        if let Some(map) = header
            .provenance
            .filter(|provenance| provenance.is_map() && !header.is_mirrored)
        {
            let [x, _, _, y] = map.bounds(header.window).to_array();
            let [across, down] = map.pixel_size();
            entries.extend([
                DirectoryEntry::doubles(33550, &[across, down, 0.0]),
                DirectoryEntry::doubles(33922, &[0.0, 0.0, 0.0, x, y, 0.0]),
            ]);
            if let Some(keys) = map.system.as_ref().and_then(geokeys::of) {
                entries.push(DirectoryEntry::shorts(34735, &keys.directory));
                entries.extend(
                    keys.text
                        .map(|text| DirectoryEntry::text(geokeys::TEXT_TAG, &text)),
                );
            }
        }
        entries
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strips_past_four_gibibytes_make_a_bigtiff() {
        let image = image::GrayImage::from_fn(9, 7, |x, y| [(x * y) as u8].into());
        let header = ImageHeader {
            window: crate::engine::scene::Rect {
                x: 0,
                y: 0,
                width: 9,
                height: 7,
            },
            depth: BitDepth::Eight,
            band_height: 2,
            provenance: None,
            is_mirrored: false,
        };
        let mut file = tempfile::tempfile().unwrap();
        let mut writer = TiffWriter::new(&mut file).unwrap();
        // A hole in a sparse file stands for the strips before.
        writer.end = writer.out.seek(SeekFrom::Start(1 << 32)).unwrap();
        strips(&header, &Mask::from_image(&image).unwrap())
            .iter()
            .for_each(|strip| writer.push(strip).unwrap());
        writer.finish(&header).unwrap();
        file.rewind().unwrap();
        let decoded = tiff::decoder::Decoder::new(file)
            .unwrap()
            .read_image()
            .unwrap();
        assert!(matches!(decoded, tiff::decoder::DecodingResult::U8(pixels) if pixels == *image));
    }
}
