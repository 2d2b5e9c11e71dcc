//! Fields of binary headers, in either byte order.

use crate::error::{Error, Result};

/// Builds a header.
#[derive(Default)]
pub(super) struct Packer<const BIG_ENDIAN: bool>(pub Vec<u8>);

impl<const BIG_ENDIAN: bool> Packer<BIG_ENDIAN> {
    pub fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.0.extend_from_slice(bytes);
        self
    }

    pub fn zeros(&mut self, count: usize) -> &mut Self {
        self.0.resize(self.0.len() + count, 0);
        self
    }

    pub fn shorts(&mut self, values: impl IntoIterator<Item = u16>) -> &mut Self {
        self.0.extend(values.into_iter().flat_map(if BIG_ENDIAN {
            u16::to_be_bytes
        } else {
            u16::to_le_bytes
        }));
        self
    }

    pub fn words(&mut self, values: impl IntoIterator<Item = u32>) -> &mut Self {
        self.0.extend(values.into_iter().flat_map(if BIG_ENDIAN {
            u32::to_be_bytes
        } else {
            u32::to_le_bytes
        }));
        self
    }

    pub fn floats(&mut self, values: impl IntoIterator<Item = f64>) -> &mut Self {
        self.words(values.into_iter().map(|value| (value as f32).to_bits()))
    }

    /// Text in a field of `length` bytes that ends with at least one zero.
    pub fn text(&mut self, text: &str, length: usize) -> &mut Self {
        let kept = (0..length)
            .rev()
            .find(|&end| text.is_char_boundary(end))
            .unwrap_or(0);
        self.bytes(&text.as_bytes()[..kept]).zeros(length - kept)
    }
}

/// Reads a header whose length has been checked.
pub(super) struct Fields<const BIG_ENDIAN: bool>(pub Vec<u8>);

impl<const BIG_ENDIAN: bool> Fields<BIG_ENDIAN> {
    pub fn word(&self, at: usize) -> u32 {
        let bytes = std::array::from_fn(|index| self.0[at + index]);
        if BIG_ENDIAN {
            u32::from_be_bytes(bytes)
        } else {
            u32::from_le_bytes(bytes)
        }
    }

    /// The shortest decimal that the single-precision field stands for, so 0.05 reads as 0.05.
    pub fn float(&self, at: usize) -> f64 {
        crate::formats::text::widen(f32::from_bits(self.word(at)))
    }

    pub fn text(&self, at: usize, length: usize) -> String {
        let field = self.0[at..at + length]
            .split(|&byte| byte == 0)
            .next()
            .unwrap_or_default();
        String::from_utf8_lossy(field).replace(char::is_control, " ")
    }
}

/// Five bits of `high`, six of `middle` and five of `low`.
pub(super) fn pack_565([high, middle, low]: [u8; 3]) -> u16 {
    u16::from(high >> 3) << 11 | u16::from(middle >> 2) << 5 | u16::from(low >> 3)
}

/// Takes a big-endian number of `count` bytes from the front of a layer's runs.
pub(super) fn take(bytes: &mut &[u8], count: usize) -> Result<u32> {
    let taken = bytes
        .split_off(..count)
        .ok_or_else(|| Error::input("its data ends inside a run"))?;
    Ok(taken
        .iter()
        .fold(0, |number, &byte| number << 8 | u32::from(byte)))
}

/// Calls `put(value, length)` for a layer as one stream, with runs no longer than `longest`.
#[inline(always)]
pub(super) fn for_each_run(mask: &crate::mask::Mask, longest: u32, mut put: impl FnMut(u8, u32)) {
    mask.stream(0, mask.width(), |value, mut length| {
        loop {
            let taken = length.min(longest.into());
            put(value, taken as u32);
            length -= taken;
            if length == 0 {
                break;
            }
        }
    });
}

/// Collects runs of up to eight bytes each with no branch on their length.
pub(super) struct RunBuffer {
    bytes: Vec<u8>,
    length: usize,
}

impl RunBuffer {
    /// Room for `prefix` and a layer with at most `per_run` bytes to a run of 28-bit length.
    pub fn new(prefix: &[u8], mask: &crate::mask::Mask, per_run: usize) -> Self {
        let mut bytes =
            vec![0; prefix.len() + per_run * (mask.step_count() + mask.lit_rows().len() + 32) + 8];
        bytes[..prefix.len()].copy_from_slice(prefix);
        Self {
            bytes,
            length: prefix.len(),
        }
    }

    /// Appends the highest `count` bytes of `code`.
    #[inline]
    pub fn put(&mut self, code: u64, count: u32) {
        self.bytes[self.length..][..8].copy_from_slice(&code.to_be_bytes());
        self.length += count as usize;
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.bytes.truncate(self.length);
        self.bytes
    }
}
