//! Fields of binary headers, in either byte order.

use image::{Rgb, RgbImage};

use super::contents::FileReader;
use crate::util::error::Result;

pub(super) const BIG_ENDIAN: bool = true;
pub(super) const LITTLE_ENDIAN: bool = false;

/// Builds a binary header field by field. A short has 16 bits, and a word or a float 32.
#[derive(Default)]
pub(super) struct FieldWriter<const IS_BIG_ENDIAN: bool>(pub Vec<u8>);

impl<const IS_BIG_ENDIAN: bool> FieldWriter<IS_BIG_ENDIAN> {
    pub fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.0.extend_from_slice(bytes);
        self
    }

    pub fn zeros(&mut self, count: usize) -> &mut Self {
        self.0.resize(self.0.len() + count, 0);
        self
    }

    pub fn shorts(&mut self, values: impl IntoIterator<Item = u16>) -> &mut Self {
        self.0.extend(values.into_iter().flat_map(if IS_BIG_ENDIAN {
            u16::to_be_bytes
        } else {
            u16::to_le_bytes
        }));
        self
    }

    pub fn words(&mut self, values: impl IntoIterator<Item = u32>) -> &mut Self {
        self.0.extend(values.into_iter().flat_map(if IS_BIG_ENDIAN {
            u32::to_be_bytes
        } else {
            u32::to_le_bytes
        }));
        self
    }

    pub fn floats(&mut self, values: impl IntoIterator<Item = f64>) -> &mut Self {
        self.words(values.into_iter().map(|value| (value as f32).to_bits()))
    }

    /// Writes a picture as [`FieldReader::picture`] reads it.
    pub fn picture(&mut self, picture: &RgbImage) -> &mut Self {
        self.shorts(picture.pixels().map(|pixel| pack_565(pixel.0)))
    }

    /// Writes text in a field of `length` bytes that ends with at least one zero.
    pub fn text(&mut self, text: &str, length: usize) -> &mut Self {
        let kept = (0..length)
            .rev()
            .find(|&end| text.is_char_boundary(end))
            .unwrap_or(0);
        self.bytes(&text.as_bytes()[..kept]).zeros(length - kept)
    }
}

/// Reads fields at byte offsets in a binary header whose length has been checked.
pub(super) struct FieldReader<const IS_BIG_ENDIAN: bool>(pub Vec<u8>);

impl<const IS_BIG_ENDIAN: bool> FieldReader<IS_BIG_ENDIAN> {
    pub fn read(file: &mut FileReader, offset: u64, length: usize) -> Result<Self> {
        file.bytes(offset, length).map(Self)
    }

    pub fn short(&self, at: usize) -> u16 {
        let bytes = [self.0[at], self.0[at + 1]];
        if IS_BIG_ENDIAN {
            u16::from_be_bytes(bytes)
        } else {
            u16::from_le_bytes(bytes)
        }
    }

    pub fn floats<const N: usize>(&self, at: usize) -> [f64; N] {
        std::array::from_fn(|index| self.float(at + 4 * index))
    }

    /// Reads a picture whose pixels are RGB565 shorts, with red in their highest bits.
    pub fn picture(&self, at: usize, [width, height]: [u32; 2]) -> RgbImage {
        let pixel = |x: u32, y: u32| self.short(at + 2 * (y * width + x) as usize);
        RgbImage::from_fn(width, height, |x, y| Rgb(unpack_565(pixel(x, y))))
    }

    pub fn word(&self, at: usize) -> u32 {
        let bytes = std::array::from_fn(|index| self.0[at + index]);
        if IS_BIG_ENDIAN {
            u32::from_be_bytes(bytes)
        } else {
            u32::from_le_bytes(bytes)
        }
    }

    /// The shortest decimal that the single-precision field stands for, so 0.05 reads as 0.05.
    pub fn float(&self, at: usize) -> f64 {
        crate::formats::text::shortest_decimal_f64(f32::from_bits(self.word(at)))
    }

    pub fn text(&self, at: usize, length: usize) -> String {
        let field = self.0[at..at + length]
            .split(|&byte| byte == 0)
            .next()
            .unwrap_or_default();
        String::from_utf8_lossy(field).replace(char::is_control, " ")
    }
}

/// Packs a colour as RGB565: five bits of `high`, six of `middle` and five of `low`.
pub(super) fn pack_565([high, middle, low]: [u8; 3]) -> u16 {
    u16::from(high >> 3) << 11 | u16::from(middle >> 2) << 5 | u16::from(low >> 3)
}

pub(super) fn unpack_565(packed: u16) -> [u8; 3] {
    let [high, middle, low] =
        [packed >> 11 << 3, packed >> 5 << 2, packed << 3].map(|part| part as u8);
    [high | high >> 5, middle | middle >> 6, low | low >> 5]
}
