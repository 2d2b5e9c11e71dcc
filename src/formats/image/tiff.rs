//! Deflated TIFF in strips, with GeoTIFF tags. Written by hand to take strips compressed from runs.
//!
//! The directory goes last, so the choice of BigTIFF waits until the size is known.

use std::io::{self, Seek, SeekFrom, Write};

use super::byte_runs;
use super::deflate::{Block, ZLIB_HEADER};
use crate::mask::Mask;

/// Room for either kind of header.
const HEADER_BYTES: u64 = 16;
/// Readers unpack a strip whole, so it is kept near this many pixels.
const PIXELS_PER_STRIP: u32 = 1 << 22;

/// Where the image lies on a map.
pub(crate) struct Georeference {
    pub top_left: [f64; 2],
    pub pixel_size: [f64; 2],
    pub epsg: Option<u16>,
}

pub(crate) struct Layout {
    pub size: [u32; 2],
    pub one_bit: bool,
    /// A power of two.
    pub band_height: u32,
    pub pixels_per_inch: Option<[f64; 2]>,
    pub georeference: Option<Georeference>,
}

impl Layout {
    fn rows_per_strip(&self) -> u32 {
        self.band_height
            .min(1 << (PIXELS_PER_STRIP / self.size[0]).max(1).ilog2())
    }

    pub fn strips(&self, band: &Mask) -> Vec<Vec<u8>> {
        let rows = self.rows_per_strip();
        let strip = |top: u32| {
            let mask = band.rows_between(top..band.height().min(top + rows));
            let (mut block, mut bytes) = (
                Block::with_capacity(mask.step_count() + 1),
                ZLIB_HEADER.to_vec(),
            );
            byte_runs(&mask, self.one_bit, 0, |byte, count| {
                block.push(byte, count)
            });
            let checksum = block.write(&mut bytes);
            bytes.extend(checksum.trailer());
            bytes
        };
        (0..band.height())
            .step_by(rows as usize)
            .map(strip)
            .collect()
    }
}

/// A directory entry: its tag, type, count and values.
struct Field(u16, u16, usize, Vec<u8>);

impl Field {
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

    fn longs(tag: u16, values: &[u64], wide: bool) -> Self {
        Self(
            tag,
            if wide { 16 } else { 4 },
            values.len(),
            values
                .iter()
                .flat_map(|&value| offset_bytes(value, wide))
                .collect(),
        )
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

fn offset_bytes(value: u64, wide: bool) -> Vec<u8> {
    value.to_le_bytes()[..if wide { 8 } else { 4 }].to_vec()
}

pub(crate) struct Writer<W> {
    out: W,
    end: u64,
    offsets: Vec<u64>,
    lengths: Vec<u64>,
}

impl<W: Write + Seek> Writer<W> {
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

    pub fn finish(mut self, layout: &Layout) -> io::Result<()> {
        let big = self.end + 8 * self.offsets.len() as u64 + 1024 > u32::MAX.into();
        let (fields, start) = (self.fields(layout, big), self.end.next_multiple_of(8));
        let inline = if big { 8 } else { 4 };
        let mut directory = (fields.len() as u64).to_le_bytes()[..if big { 8 } else { 2 }].to_vec();
        let values_start =
            start + (directory.len() + fields.len() * (4 + 2 * inline) + inline) as u64;
        let mut values = Vec::new();
        for Field(tag, kind, count, mut bytes) in fields {
            directory.extend([tag.to_le_bytes(), kind.to_le_bytes()].concat());
            directory.extend(offset_bytes(count as u64, big));
            if bytes.len() > inline {
                directory.extend(offset_bytes(values_start + values.len() as u64, big));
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
                offset_bytes(0, big),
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
        self.out.write_all(&offset_bytes(start, big))
    }

    fn fields(&self, layout: &Layout, big: bool) -> Vec<Field> {
        const DEFLATE: u16 = 8;
        const BLACK_IS_ZERO: u16 = 1;
        const INCH: u16 = 2;
        let mut fields = vec![
            Field::longs(256, &[layout.size[0].into()], false),
            Field::longs(257, &[layout.size[1].into()], false),
            Field::shorts(258, &[if layout.one_bit { 1 } else { 8 }]),
            Field::shorts(259, &[DEFLATE]),
            Field::shorts(262, &[BLACK_IS_ZERO]),
            Field::longs(273, &self.offsets, big),
            Field::shorts(277, &[1]),
            Field::longs(278, &[layout.rows_per_strip().into()], false),
            Field::longs(279, &self.lengths, big),
        ];
        if let Some([x, y]) = layout.pixels_per_inch {
            fields.extend([
                Field::rational(282, x),
                Field::rational(283, y),
                Field::shorts(296, &[INCH]),
            ]);
        }
        if let Some(Georeference {
            top_left: [x, y],
            pixel_size: [across, down],
            epsg,
        }) = layout.georeference
        {
            fields.extend([
                Field::doubles(33550, &[across, down, 0.0]),
                Field::doubles(33922, &[0.0, 0.0, 0.0, x, y, 0.0]),
            ]);
            fields.extend(epsg.map(|code| {
                // Degrees or metres is not in the code itself; geographic codes start at 4000.
                let in_degrees =
                    (4000..10_000).contains(&code) && x.abs() <= 720.0 && y.abs() <= 720.0;
                let (model, key) = if in_degrees { (2, 2048) } else { (1, 3072) };
                Field::shorts(
                    34735,
                    [
                        [1, 1, 0, 3],
                        [1024, 0, 1, model],
                        [1025, 0, 1, 1],
                        [key, 0, 1, code],
                    ]
                    .as_flattened(),
                )
            }));
        }
        fields
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn strips_past_four_gibibytes_make_a_bigtiff() {
        let image = image::GrayImage::from_fn(9, 7, |x, y| [(x * y) as u8].into());
        let layout = Layout {
            size: [9, 7],
            one_bit: false,
            band_height: 2,
            pixels_per_inch: Some([300.0; 2]),
            georeference: None,
        };
        let mut file = tempfile::tempfile().unwrap();
        let mut writer = Writer::new(&mut file).unwrap();
        // A hole in a sparse file stands for the strips before.
        writer.end = writer.out.seek(SeekFrom::Start(1 << 32)).unwrap();
        layout
            .strips(&Mask::from_image(&image).unwrap())
            .iter()
            .for_each(|strip| writer.push(strip).unwrap());
        writer.finish(&layout).unwrap();
        file.rewind().unwrap();
        let decoded = tiff::decoder::Decoder::new(file)
            .unwrap()
            .read_image()
            .unwrap();
        assert!(matches!(decoded, tiff::decoder::DecodingResult::U8(pixels) if pixels == *image));
    }
}
