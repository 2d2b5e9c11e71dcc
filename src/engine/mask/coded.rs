//! A layer in GOO's run-length encoding. A GPU can write it, and so save the host most of its work.

use std::ops::Range;

use super::Mask;

/// What a file format that uses this encoding provides.
#[derive(Clone, Copy)]
pub(crate) struct RunCode {
    /// The number of zero bytes that the format wants before the runs.
    pub room: usize,
    /// The host's encoder, which gives the same bytes.
    pub of_mask: fn(&Mask) -> Vec<u8>,
}

/// How a layer is to be encoded. The layer has no more pixels than the longest run.
#[derive(Clone, Copy)]
pub(crate) struct RunCoding {
    pub code: RunCode,
    /// Whether the layer's columns are reversed first, and whether its rows are.
    pub mirror: [bool; 2],
}

/// An encoded layer, with the sum of its pixels' greys.
pub(crate) struct Coded {
    pub bytes: Vec<u8>,
    pub grey_sum: u64,
    coding: RunCoding,
}

/// A row's runs from its first lit pixel to its last, with its columns already mirrored.
pub(crate) struct EncodedRow<'a> {
    pub y: u32,
    pub lit: Range<u32>,
    pub bytes: &'a [u8],
    pub grey_sum: u32,
}

/// What a backend makes of a band or a layer.
pub(crate) enum Rendered {
    /// One mask of pixels, or one mask of samples for each plane.
    Masks(Vec<Mask>),
    /// An encoded layer, made only if a [`RunCoding`] was asked for.
    Coded(Coded),
}

impl Rendered {
    pub fn into_masks(self) -> Vec<Mask> {
        match self {
            Self::Masks(masks) => masks,
            Self::Coded(_) => unreachable!("no coding was asked for"),
        }
    }
}

#[inline]
fn push_clear_run(bytes: &mut Vec<u8>, length: u32) {
    let rest = length >> 4;
    let more_bytes = (u32::BITS - rest.leading_zeros()).div_ceil(8);
    let code = (more_bytes << 4 | length & 15) << 24 | rest << (24 - 8 * more_bytes);
    // Adding a whole word and taking some back is faster than adding a varying number of bytes.
    let end = bytes.len()
        + if length > 0 {
            1 + more_bytes as usize
        } else {
            0
        };
    bytes.extend_from_slice(&code.to_be_bytes());
    bytes.truncate(end);
}

impl Coded {
    /// Joins the lit rows, given from the top, with the clear runs between them. `most_bytes` is
    /// the capacity to reserve for the rows' bytes.
    pub fn join<'a>(
        coding: RunCoding,
        [width, height]: [u32; 2],
        most_bytes: usize,
        mut rows: impl DoubleEndedIterator<Item = EncodedRow<'a>>,
    ) -> Self {
        let mut bytes = Vec::with_capacity(coding.code.room + most_bytes);
        bytes.resize(coding.code.room, 0);
        let mut position = 0;
        let mut grey_sum = 0;
        while let Some(row) = if coding.mirror[1] {
            rows.next_back()
        } else {
            rows.next()
        } {
            let start = width
                * if coding.mirror[1] {
                    height - 1 - row.y
                } else {
                    row.y
                };
            push_clear_run(&mut bytes, start + row.lit.start - position);
            bytes.extend_from_slice(row.bytes);
            position = start + row.lit.end;
            grey_sum += u64::from(row.grey_sum);
        }
        push_clear_run(&mut bytes, width * height - position);
        Self {
            bytes,
            grey_sum,
            coding,
        }
    }

    /// Whether the host's encoder makes the same bytes and grey sum of a mask.
    pub fn is_of(&self, mask: &Mask) -> bool {
        self.grey_sum == mask.grey_sum()
            && self.bytes == (self.coding.code.of_mask)(&mask.clone().mirrored(self.coding.mirror))
    }
}
