//! PNG: masks written straight from runs, layers read back, and colour previews.

use std::io::{self, Cursor, Write};

use super::deflate::{Adler32Sums, DeflateBlock, ZLIB_HEADER};
use super::format::{BitDepth, ImageHeader, ImageKind, ImageWriteFn, byte_runs};
use crate::engine::mask::Mask;
use crate::formats::mask_stream::MaskStream;
use crate::util::error::{Error, Result};
use crate::util::limits;
use crate::util::picture::BACKGROUND;

pub(super) const KIND: ImageKind = ImageKind {
    name: "PNG",
    extensions: &["png"],
    depths: &[BitDepth::Eight, BitDepth::One],
    check: |_| None,
    writing: ImageWriteFn::Streamed(write),
};

/// The keyword of the text chunk in which a layer describes its job.
const NOTE_KEYWORD: &str = "boolmask";
/// The colour types of the `IHDR` chunk.
const GREY: u8 = 0;
const RGB: u8 = 2;

fn write(out: &mut dyn Write, header: &ImageHeader<'_>, bands: MaskStream<'_, ()>) -> Result<()> {
    let depth = header.depth;
    let mut writer = PngWriter::new(
        out,
        header.size(),
        [depth as u8, GREY],
        header.pixels_per_inch(),
        None,
    )?;
    bands.run(
        |band, _| Ok(EncodedBand::of(&band, depth)),
        |band| Ok(writer.push(&band)?),
    )?;
    writer.finish()?;
    Ok(())
}

/// A band of rows as a whole `IDAT` chunk.
struct EncodedBand {
    chunk: Vec<u8>,
    checksum: Adler32Sums,
}

/// Makes a chunk from what `fill` appends.
fn chunk<T>(kind: &[u8; 4], fill: impl FnOnce(&mut Vec<u8>) -> T) -> (Vec<u8>, T) {
    let mut chunk = [[0; 4], *kind].concat();
    let result = fill(&mut chunk);
    let length = chunk.len() as u32 - 8;
    chunk[..4].copy_from_slice(&length.to_be_bytes());
    chunk.extend(crc32fast::hash(&chunk[4..]).to_be_bytes());
    (chunk, result)
}

fn write_chunk(out: &mut impl Write, kind: &[u8; 4], parts: &[&[u8]]) -> io::Result<()> {
    out.write_all(&chunk(kind, |chunk| chunk.extend(parts.concat())).0)
}

impl EncodedBand {
    pub fn of(mask: &Mask, depth: BitDepth) -> Self {
        let mut block = DeflateBlock::with_capacity(mask.step_count() + 1);
        // Each row's filter byte is 0, so black runs carry on through it.
        let push_all = |bytes: &[u8], counts: &[u32]| block.push_all(bytes, counts);
        if depth != BitDepth::Eight || !mask.stream_in_batches(1, push_all) {
            byte_runs(mask, depth, 1, |byte, count| block.push(byte, count));
        }
        let (chunk, checksum) = chunk(b"IDAT", |chunk| block.write(chunk));
        Self { chunk, checksum }
    }
}

struct PngWriter<W> {
    out: W,
    checksum: Adler32Sums,
}

impl<W: Write> PngWriter<W> {
    pub fn new(
        mut out: W,
        [width, height]: [u32; 2],
        [depth, colour]: [u8; 2],
        pixels_per_inch: Option<[f64; 2]>,
        note: Option<&str>,
    ) -> io::Result<Self> {
        out.write_all(b"\x89PNG\r\n\x1a\n")?;
        write_chunk(
            &mut out,
            b"IHDR",
            &[
                &width.to_be_bytes(),
                &height.to_be_bytes(),
                &[depth, colour, 0, 0, 0],
            ],
        )?;
        let per_metre =
            pixels_per_inch.map(|density| density.map(|per_inch| (per_inch / 0.0254).round()));
        if let Some([x, y]) = per_metre.filter(|density| {
            density
                .iter()
                .all(|value| (1.0..=f64::from(i32::MAX)).contains(value))
        }) {
            write_chunk(
                &mut out,
                b"pHYs",
                &[&(x as u32).to_be_bytes(), &(y as u32).to_be_bytes(), &[1]],
            )?;
        }
        if let Some(note) = note {
            write_chunk(
                &mut out,
                b"tEXt",
                &[NOTE_KEYWORD.as_bytes(), &[0], note.as_bytes()],
            )?;
        }
        write_chunk(&mut out, b"IDAT", &[&ZLIB_HEADER])?;
        Ok(Self {
            out,
            checksum: Adler32Sums::default(),
        })
    }

    pub fn push(&mut self, band: &EncodedBand) -> io::Result<()> {
        self.checksum.append(band.checksum);
        self.out.write_all(&band.chunk)
    }

    pub fn finish(mut self) -> io::Result<W> {
        write_chunk(&mut self.out, b"IDAT", &[&self.checksum.trailer()])?;
        write_chunk(&mut self.out, b"IEND", &[])?;
        Ok(self.out)
    }
}

/// A whole mask as an 8-bit PNG.
pub(crate) fn encode(
    mask: &Mask,
    pixels_per_inch: Option<[f64; 2]>,
    note: Option<&str>,
) -> Result<Vec<u8>> {
    encode_as(mask, mask.width(), GREY, pixels_per_inch, note)
}

/// A whole mask as an RGB PNG, with three columns in each pixel. The width must divide by three.
pub(crate) fn encode_packed(mask: &Mask, pixels_per_inch: [f64; 2]) -> Result<Vec<u8>> {
    let [across, down] = pixels_per_inch;
    encode_as(
        mask,
        mask.width() / 3,
        RGB,
        Some([across / 3.0, down]),
        None,
    )
}

fn encode_as(
    mask: &Mask,
    width: u32,
    colour: u8,
    pixels_per_inch: Option<[f64; 2]>,
    note: Option<&str>,
) -> Result<Vec<u8>> {
    let band = EncodedBand::of(mask, BitDepth::Eight);
    let mut writer = PngWriter::new(
        Vec::with_capacity(band.chunk.len() + 256),
        [width, mask.height()],
        [BitDepth::Eight as u8, colour],
        pixels_per_inch,
        note,
    )?;
    writer.push(&band)?;
    Ok(writer.finish()?)
}

pub(crate) fn encode_colour(image: &image::RgbImage) -> Result<Vec<u8>> {
    let mut bytes = Cursor::new(Vec::new());
    image
        .write_to(&mut bytes, image::ImageFormat::Png)
        .map_err(io::Error::other)?;
    Ok(bytes.into_inner())
}

fn damaged(error: png::DecodingError) -> Error {
    Error::input(format!("the PNG is damaged: {error}"))
}

/// Reads and checks a PNG's header, and stops before its pixels.
fn start_reading(bytes: &[u8]) -> Result<png::Reader<Cursor<&[u8]>>> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let (width, height) = decoder.read_header_info().map_err(damaged)?.size();
    limits::check_display([width, height])?;
    let reader = decoder.read_info().map_err(damaged)?;
    if reader.info().interlaced {
        return Err(Error::input(
            "the PNG is interlaced, which no printer takes",
        ));
    }
    Ok(reader)
}

/// A layer's width and height, and its note if it has one.
pub(crate) fn size_and_note(bytes: &[u8]) -> Result<([u32; 2], Option<String>)> {
    let reader = start_reading(bytes)?;
    let info = reader.info();
    let mut texts = info.uncompressed_latin1_text.iter();
    let note = texts.find(|text| text.keyword == NOTE_KEYWORD);
    Ok((
        [info.width, info.height],
        note.map(|note| note.text.clone()),
    ))
}

/// Decodes a preview and blends it onto the usual background. Gives `None` if it is damaged, or
/// wider or taller than `longest_side`.
pub(crate) fn decode_colour(bytes: &[u8], longest_side: u32) -> Option<image::RgbImage> {
    let mut reader = image::ImageReader::with_format(Cursor::new(bytes), image::ImageFormat::Png);
    let mut limits = image::Limits::default();
    (limits.max_image_width, limits.max_image_height) = (Some(longest_side), Some(longest_side));
    reader.limits(limits);
    let picture = reader.decode().ok()?.into_rgba8();
    Some(image::RgbImage::from_fn(
        picture.width(),
        picture.height(),
        |x, y| {
            let pixel = picture.get_pixel(x, y).0.map(u32::from);
            let blend = |channel: usize| {
                (pixel[channel] * pixel[3] + u32::from(BACKGROUND[channel]) * (255 - pixel[3]))
                    / 255
            };
            image::Rgb(std::array::from_fn(|channel| blend(channel) as u8))
        },
    ))
}

/// Reads a layer row by row. `panel` is the display's width: if the PNG is RGB and a third as wide,
/// each channel is a column.
pub(crate) fn decode(bytes: &[u8], panel: u32) -> Result<Mask> {
    let mut reader = start_reading(bytes)?;
    let (width, height) = reader.info().size();
    let channels = reader.output_color_type().0.samples();
    let is_packed = channels >= 3 && 3 * width == panel;
    let mut mask = Mask::clear(if is_packed { panel } else { width }, height);
    let kept = if is_packed { 3 } else { 1 };
    let mut greys = Vec::new();
    for y in 0..height {
        let row = reader
            .next_row()
            .map_err(damaged)?
            .ok_or_else(|| Error::input("the PNG is truncated"))?;
        if kept == channels {
            mask.push_pixels(y, row.data());
        } else {
            greys.clear();
            greys.extend(row.data().chunks(channels).flat_map(|pixel| &pixel[..kept]));
            mask.push_pixels(y, &greys);
        }
    }
    reader.finish().map_err(damaged)?;
    Ok(mask)
}
