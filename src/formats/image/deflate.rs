//! Deflate and Adler-32 straight from runs.
//!
//! A general compressor must be shown every byte, 59 million for a 12K layer. Here a run is a
//! literal and some matches at distance 1, and its share of the checksum has a closed form.

use super::huffman::{self, BitWriter, HuffmanCode};

pub(super) const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];

const END_OF_BLOCK: usize = 256;
const SYMBOLS: usize = 286;
const LONGEST_MATCH: u64 = 258;
const ADLER_MODULUS: u128 = 65_521;

/// The sums of Adler-32 over some bytes, less the 1 that the checksum starts from.
#[derive(Clone, Copy, Default)]
pub(super) struct Adler32Sums {
    length: u128,
    sum: u128,
    /// Twice the sum of each byte times its position.
    moment: u128,
}

impl Adler32Sums {
    pub fn append(&mut self, next: Self) {
        self.moment += next.moment + 2 * next.sum * self.length;
        self.sum += next.sum;
        self.length += next.length;
    }

    /// The end of a zlib stream: an empty final block, and the checksum.
    pub fn trailer(self) -> [u8; 6] {
        let low = (1 + self.sum) % ADLER_MODULUS;
        let high = (self.length * (1 + self.sum) - self.moment / 2) % ADLER_MODULUS;
        let [a, b, c, d] = ((high << 16 | low) as u32).to_be_bytes();
        [0x03, 0x00, a, b, c, d]
    }
}

/// The symbol of a match's length, and the number and value of its extra bits.
fn length_symbol(length: usize) -> (usize, u32, u32) {
    let rest = length as u32 - 3;
    let extra = rest.max(4).ilog2() - 2;
    (
        257 + (4 * extra + (rest >> extra)) as usize,
        extra,
        rest & ((1 << extra) - 1),
    )
}

/// A run as deflate codes it: one literal `byte`, then `matches` matches of the longest length,
/// then `rest` more bytes.
#[derive(Clone, Copy)]
struct RunToken {
    matches: u32,
    rest: u16,
    byte: u8,
}

/// The runs of one deflate block, with their symbol counts and Adler-32 sums.
pub(super) struct DeflateBlock {
    tokens: Vec<RunToken>,
    /// How often each literal, and the symbol of the longest match, is used.
    literals: [u64; SYMBOLS],
    /// How many tokens have each value of `rest`.
    rests: [u64; LONGEST_MATCH as usize],
    length: u64,
    sum: u64,
    moment: u128,
}

impl DeflateBlock {
    pub fn with_capacity(runs: usize) -> Self {
        Self {
            tokens: Vec::with_capacity(runs),
            literals: [0; SYMBOLS],
            rests: [0; LONGEST_MATCH as usize],
            length: 0,
            sum: 0,
            moment: 0,
        }
    }

    /// Adds a run of `count` equal bytes, which must not be empty.
    #[inline]
    pub fn push(&mut self, byte: u8, count: u64) {
        let (matches, rest) = ((count - 1) / LONGEST_MATCH, (count - 1) % LONGEST_MATCH);
        self.tokens.push(RunToken {
            matches: matches as u32,
            rest: rest as u16,
            byte,
        });
        self.literals[usize::from(byte)] += 1 + if rest < 3 { rest } else { 0 };
        self.literals[SYMBOLS - 1] += matches;
        self.rests[rest as usize] += 1;
        let sum = u64::from(byte) * count;
        self.moment += u128::from(sum) * u128::from(2 * self.length + count - 1);
        self.sum += sum;
        self.length += count;
    }

    /// Adds many runs, which must be under 2^28 bytes in all.
    pub fn push_all(&mut self, bytes: &[u8], counts: &[u32]) {
        let first = self.tokens.len();
        self.tokens
            .extend(bytes.iter().zip(counts).map(|(&byte, count)| RunToken {
                matches: (count - 1) / LONGEST_MATCH as u32,
                rest: ((count - 1) % LONGEST_MATCH as u32) as u16,
                byte,
            }));
        // Sums that start afresh here fit 64 bits, and stay in registers.
        let mut length = 0;
        let mut sum = 0;
        let mut moment = 0;
        let mut matches = 0;
        for (token, &count) in self.tokens[first..].iter().zip(counts) {
            let rest = u64::from(token.rest);
            let count = u64::from(count);
            self.literals[usize::from(token.byte)] += 1 + if rest < 3 { rest } else { 0 };
            self.rests[rest as usize] += 1;
            let own = u64::from(token.byte) * count;
            moment += own * (2 * length + count - 1);
            length += count;
            sum += own;
            matches += u64::from(token.matches);
        }
        self.literals[SYMBOLS - 1] += matches;
        self.moment += u128::from(moment) + 2 * u128::from(sum) * u128::from(self.length);
        self.sum += sum;
        self.length += length;
    }

    /// Appends the block, which must hold a run. It ends on a whole byte and is not final, so
    /// blocks made on different threads can follow each other.
    pub fn write(self, out: &mut Vec<u8>) -> Adler32Sums {
        let mut counts = self.literals;
        counts[END_OF_BLOCK] = 1;
        (3..self.rests.len()).for_each(|rest| counts[length_symbol(rest).0] += self.rests[rest]);
        let codes = huffman::codes(&counts);
        // The only distance is 1, whose code is a zero bit.
        let rests: [HuffmanCode; LONGEST_MATCH as usize] = std::array::from_fn(|rest| match rest {
            0..3 => HuffmanCode::default(),
            _ => {
                let (symbol, extra, value) = length_symbol(rest);
                codes[symbol].then(value, extra + 1)
            }
        });
        let longest = codes[SYMBOLS - 1].then(0, 1);
        let per_word = 56 / longest.length;
        let repeated = (0..per_word).fold(0u64, |word, _| {
            word << longest.length | u64::from(longest.bits)
        });

        let bits: u64 = (0..SYMBOLS)
            .map(|symbol| {
                counts[symbol]
                    * u64::from(codes[symbol].length + if symbol == SYMBOLS - 1 { 1 } else { 6 })
            })
            .sum();
        let start = out.len();
        out.resize(start + bits as usize / 8 + 256, 0);
        let mut writer = BitWriter::new(&mut out[start..]);
        write_header(&mut writer, &codes);
        for &RunToken {
            mut matches,
            rest,
            byte,
        } in &self.tokens
        {
            let literal = codes[usize::from(byte)];
            writer.put_code(literal);
            if let 1 | 2 = rest {
                (0..rest).for_each(|_| writer.put_code(literal));
            }
            if longest.bits == 0 {
                // The commonest symbol has a code of all zeros, and in a mask that is nearly always
                // the longest match.
                writer.put_zeros(matches as usize * longest.length as usize);
            } else {
                while matches > per_word {
                    writer.put(repeated, per_word * longest.length);
                    matches -= per_word;
                }
                writer.put(
                    repeated & ((1 << (matches * longest.length)) - 1),
                    matches * longest.length,
                );
            }
            writer.put_code(rests[usize::from(rest)]);
        }
        writer.put_code(codes[END_OF_BLOCK]);
        // An empty stored block brings the stream to a whole byte.
        writer.put(0, 3);
        writer.align();
        writer.put(0xffff_0000, 32);
        let written = writer.align();
        out.truncate(start + written);
        Adler32Sums {
            length: self.length.into(),
            sum: self.sum.into(),
            moment: self.moment,
        }
    }
}

/// Writes the header of a block with dynamic Huffman codes. Each code length is sent in four bits.
fn write_header(writer: &mut BitWriter<'_>, codes: &[HuffmanCode; SYMBOLS]) {
    const DYNAMIC_NOT_FINAL: u64 = 0b100;
    const DISTANCE_LENGTHS: [u32; 2] = [1, 1];
    writer.put(DYNAMIC_NOT_FINAL, 3);
    writer.put(SYMBOLS as u64 - 257, 5);
    writer.put(DISTANCE_LENGTHS.len() as u64 - 1, 5);
    writer.put(19 - 4, 4);
    // The three codes for repeats come first in the list, and are unused.
    (0..19).for_each(|index| writer.put(if index < 3 { 0 } else { 4 }, 3));
    for length in codes.iter().map(|code| code.length).chain(DISTANCE_LENGTHS) {
        writer.put_code(HuffmanCode::canonical(length, 4));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Read;

    #[test]
    fn an_independent_decoder_gives_the_runs_back() {
        let mut rng = fastrand::Rng::with_seed(11);
        for round in 0..200 {
            let mut stream = ZLIB_HEADER.to_vec();
            let mut expected = Vec::new();
            let mut checksum = Adler32Sums::default();
            for _ in 0..rng.usize(1..4) {
                let mut block = DeflateBlock::with_capacity(0);
                // Doubling counts make the deepest possible tree, which must be limited.
                let skewed = (0..19u8)
                    .flat_map(|byte| vec![(byte, 1); 1 << byte])
                    .filter(|_| round == 0);
                let random: Vec<(u8, u64)> = (0..rng.usize(1..300))
                    .map(|_| {
                        (
                            rng.u8(..),
                            [rng.u64(1..6), rng.u64(255..265), rng.u64(1..20_000)][rng.usize(..3)],
                        )
                    })
                    .collect();
                for (byte, count) in skewed.chain(random) {
                    block.push(byte, count);
                    expected.resize(expected.len() + count as usize, byte);
                }
                checksum.append(block.write(&mut stream));
            }
            stream.extend(checksum.trailer());
            let mut decoded = Vec::new();
            flate2::read::ZlibDecoder::new(&stream[..])
                .read_to_end(&mut decoded)
                .unwrap();
            assert!(decoded == expected, "round {round}");
        }
    }
}
