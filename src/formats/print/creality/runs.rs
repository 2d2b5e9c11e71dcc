//! The three kinds of run in a `.cxdlpv4`. The file does not say which it has: the machine decides.
//!
//! In the two later kinds a run is 0x80 and six bits, and then the number of its repeats in bytes
//! of seven bits, high bits first. It ends with its row.

use crate::engine::mask::Mask;
use crate::formats::print::chitu;
use crate::formats::print::runs::MaskBuilder;
use crate::util::error::{Error, Result};

const RUN_MARK: u8 = 0x80;
const MOST_COUNT_BYTES: usize = 4;
/// The greys that the three bits of a pair's pixel stand for.
const PAIR_GREYS: [u8; 8] = [0, 36, 73, 109, 146, 182, 219, 255];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum RunKind {
    /// CTB's runs, as the Halot Mage has.
    Chitu,
    /// A run repeats one grey of six bits. The Halot X1 Max has these, and shows no greys.
    SixBit,
    /// A run repeats two pixels of three bits each, as on the Halot X1.
    Pairs,
}

impl RunKind {
    pub const ALL: [Self; 3] = [Self::Chitu, Self::SixBit, Self::Pairs];

    pub fn of_model(code: &str) -> Self {
        match code {
            "R009" => Self::Pairs,
            "R012" => Self::SixBit,
            _ => Self::Chitu,
        }
    }

    /// The grey that is read back for one that is written.
    pub fn stored_grey(self, grey: u8) -> u8 {
        match self {
            Self::Chitu => chitu::stored_grey(grey),
            Self::SixBit => (grey >> 7) * u8::MAX,
            Self::Pairs => PAIR_GREYS[usize::from(grey >> 5)],
        }
    }

    /// A layer's runs, after `room` zero bytes. For pairs its width must be even.
    pub fn encode(self, mask: &Mask, room: usize) -> Vec<u8> {
        if self == Self::Chitu {
            return chitu::encode(mask, room);
        }
        let mut bytes = vec![0; room];
        // The six bits of each run in a row, and its length in pixels or in pairs.
        let mut runs: Vec<(u8, u32)> = Vec::new();
        for y in 0..mask.height() {
            let mut push = |bits: u8, length: u32| match runs.last_mut() {
                _ if length == 0 => {}
                Some(last) if last.0 == bits => last.1 += length,
                _ => runs.push((bits, length)),
            };
            let mut left = 0;
            for run in mask.row(y).runs() {
                if self == Self::SixBit {
                    push(self.stored_grey(run.value) >> 2, run.length);
                    continue;
                }
                // A run that starts at an odd column first completes a pair.
                let (level, completed) = (run.value >> 5, run.start % 2);
                push(left | level << 3, completed);
                push(level | level << 3, (run.length - completed) / 2);
                left = level;
            }
            for (bits, length) in runs.drain(..) {
                let repeats = length - 1;
                let digits = (u32::BITS - repeats.leading_zeros()).div_ceil(7);
                bytes.push(RUN_MARK | bits);
                bytes.extend(
                    (0..digits)
                        .rev()
                        .map(|digit| (repeats >> (7 * digit)) as u8 & 0x7f),
                );
            }
        }
        bytes
    }

    pub fn decode(self, data: &[u8], resolution: [u32; 2]) -> Result<Mask> {
        if self == Self::Chitu {
            return chitu::decode(data, resolution);
        }
        let mut builder = MaskBuilder::new(resolution);
        for run in data.chunk_by(|_, &next| next < RUN_MARK) {
            let (bits, digits) = (run[0] & 0x3f, &run[1..]);
            if run[0] - bits != RUN_MARK || digits.len() > MOST_COUNT_BYTES {
                return Err(Error::input("a run is malformed"));
            }
            let count = 1 + digits
                .iter()
                .fold(0, |number, &digit| number << 7 | u32::from(digit));
            match (
                self,
                [bits & 7, bits >> 3].map(|level| PAIR_GREYS[usize::from(level)]),
            ) {
                (Self::SixBit, _) => builder.push_run(bits << 2 | bits >> 4, count)?,
                (_, [left, right]) if left == right => builder.push_run(left, 2 * count)?,
                _ if 2 * count > resolution[0] => {
                    return Err(Error::input("a run is longer than its row"));
                }
                (_, pair) => (0..count)
                    .flat_map(|_| pair)
                    .try_for_each(|grey| builder.push_run(grey, 1))?,
            }
        }
        builder.finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dark_row_has_the_published_bytes() {
        let dark = Mask::clear(15_120, 1);
        assert_eq!(RunKind::Pairs.encode(&dark, 0), [0x80, 0x3b, 0x07]);
        assert_eq!(RunKind::SixBit.encode(&dark, 0), [0x80, 0x76, 0x0f]);
        let greys = RunKind::SixBit.decode(&[0xbf, 0xa0, 0x01, 0x80], [4, 1]);
        assert_eq!(*greys.unwrap().to_image(), [255, 130, 130, 0]);
    }

    #[test]
    fn each_kind_reads_back_its_stored_greys() {
        let mut rng = fastrand::Rng::with_seed(9);
        for kind in RunKind::ALL.repeat(100) {
            let mut grey = 0;
            let pixel = |_, _| {
                grey = if rng.u8(..3) == 0 { rng.u8(..) } else { grey };
                [grey].into()
            };
            let mask = Mask::from_image(&image::GrayImage::from_fn(30, 4, pixel)).unwrap();
            let read = kind.decode(&kind.encode(&mask, 0), [30, 4]).unwrap();
            assert_eq!(read, mask.mapped(|grey| kind.stored_grey(grey)));
        }
    }
}
