//! A layer in GOO's run-length encoding. A GPU can write it, and so save the host most of its work.

use super::Mask;

/// What a file format that uses this encoding provides.
#[derive(Clone, Copy)]
pub(crate) struct RunCode {
    /// The number of zero bytes that the format wants before the runs.
    pub prefix_bytes: usize,
    /// The number of bytes that the format adds after the runs, for which room is kept.
    pub suffix_bytes: usize,
    /// The host's encoder, which gives the same bytes.
    pub of_mask: fn(&Mask) -> Vec<u8>,
}

/// How a layer is to be encoded. The layer has no more pixels than the longest run.
#[derive(Clone, Copy)]
pub(crate) struct RunCoding {
    pub code: RunCode,
    /// Whether the layer's columns are reversed first, and whether its rows are.
    pub mirror: [bool; 2],
    /// The grey that each grey becomes before it is encoded.
    pub tone: Option<[u8; 256]>,
}

/// An encoded layer, with the sum of its pixels' greys.
pub(crate) struct Coded {
    pub bytes: Vec<u8>,
    pub grey_sum: u64,
    coding: Box<RunCoding>,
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

impl Coded {
    /// A layer whose runs a GPU has encoded.
    pub fn of_runs(coding: RunCoding, runs: &[u8], grey_sum: u64) -> Self {
        let RunCode {
            prefix_bytes,
            suffix_bytes,
            ..
        } = coding.code;
        let mut bytes = Vec::with_capacity(prefix_bytes + runs.len() + suffix_bytes);
        bytes.resize(prefix_bytes, 0);
        bytes.extend_from_slice(runs);
        Self {
            bytes,
            grey_sum,
            coding: Box::new(coding),
        }
    }

    /// A mask as the host encodes it.
    pub fn of_mask(coding: RunCoding, mask: &Mask) -> Self {
        let toned = match coding.tone {
            Some(tone) => mask.mapped(|grey| tone[usize::from(grey)]),
            None => mask.clone(),
        };
        Self {
            grey_sum: toned.grey_sum(),
            bytes: (coding.code.of_mask)(&toned.mirrored(coding.mirror)),
            coding: Box::new(coding),
        }
    }

    /// Whether the host's encoder makes the same bytes and grey sum of a mask.
    pub fn is_of(&self, mask: &Mask) -> bool {
        let expected = Self::of_mask(*self.coding, mask);
        self.grey_sum == expected.grey_sum && self.bytes == expected.bytes
    }
}
