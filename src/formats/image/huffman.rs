//! Huffman codes and the bit stream of deflate.

const LONGEST_CODE: u32 = 15;

/// A code's bits as they go into the stream, with the first bit lowest.
#[derive(Clone, Copy, Default)]
pub(super) struct HuffmanCode {
    pub bits: u32,
    pub length: u32,
}

impl HuffmanCode {
    /// The canonical code with this number, which deflate sends from its highest bit.
    pub fn canonical(number: u32, length: u32) -> Self {
        Self {
            bits: number.reverse_bits() >> (32 - length),
            length,
        }
    }

    /// This code followed by `length` more bits.
    #[inline]
    pub fn then(self, bits: u32, length: u32) -> Self {
        Self {
            bits: self.bits | bits << self.length,
            length: self.length + length,
        }
    }
}

/// Length-limited canonical Huffman codes for symbols with these counts, of which at least two are
/// not zero.
pub(super) fn codes<const N: usize>(counts: &[u64; N]) -> [HuffmanCode; N] {
    let mut used: Vec<(u64, usize)> = counts
        .iter()
        .copied()
        .zip(0..)
        .filter(|symbol| symbol.0 > 0)
        .collect();
    used.sort_unstable();
    let mut weights: Vec<u64> = used.iter().map(|symbol| symbol.0).collect();
    let lengths = loop {
        let lengths = depths(&weights);
        if lengths.iter().all(|&length| length <= LONGEST_CODE) {
            break lengths;
        }
        weights
            .iter_mut()
            .for_each(|weight| *weight = *weight / 2 + 1);
    };
    let mut by_length: Vec<(u32, usize)> = lengths
        .into_iter()
        .zip(used.iter().map(|symbol| symbol.1))
        .collect();
    by_length.sort_unstable();
    let mut codes = [HuffmanCode::default(); N];
    let mut number = 0;
    let mut previous = 0;
    for (length, symbol) in by_length {
        number <<= length - std::mem::replace(&mut previous, length);
        codes[symbol] = HuffmanCode::canonical(number, length);
        number += 1;
    }
    codes
}

/// The depth of each leaf in the Huffman tree of weights that are sorted in rising order.
fn depths(leaves: &[u64]) -> Vec<u32> {
    let count = leaves.len();
    let mut weights = leaves.to_vec();
    let mut parents = vec![0; 2 * count - 1];
    // Joined nodes come out in rising order too, so the least is at the head of one of two queues.
    let (mut leaf, mut joined) = (0, count);
    for node in count..2 * count - 1 {
        let mut sum = 0;
        for _ in 0..2 {
            let head = if leaf < count && (joined == node || weights[leaf] <= weights[joined]) {
                &mut leaf
            } else {
                &mut joined
            };
            parents[*head] = node;
            sum += weights[*head];
            *head += 1;
        }
        weights.push(sum);
    }
    let mut depths = vec![0; 2 * count - 1];
    (0..2 * count - 2)
        .rev()
        .for_each(|node| depths[node] = depths[parents[node]] + 1);
    depths.truncate(count);
    depths
}

/// Writes bits into a buffer that is allocated beforehand.
pub(super) struct BitWriter<'a> {
    bytes: &'a mut [u8],
    position: usize,
    pending: u64,
    pending_length: u32,
}

impl<'a> BitWriter<'a> {
    /// `bytes` must be zero, and 8 longer than what is written.
    pub fn new(bytes: &'a mut [u8]) -> Self {
        Self {
            bytes,
            position: 0,
            pending: 0,
            pending_length: 0,
        }
    }

    /// Writes up to 56 bits.
    #[inline]
    pub fn put(&mut self, bits: u64, length: u32) {
        self.pending |= bits << self.pending_length;
        self.pending_length += length;
        self.bytes[self.position..][..8].copy_from_slice(&self.pending.to_le_bytes());
        self.position += self.pending_length as usize / 8;
        self.pending >>= self.pending_length & !7;
        self.pending_length %= 8;
    }

    /// Writes any number of zero bits.
    #[inline]
    pub fn put_zeros(&mut self, count: usize) {
        let end = self.pending_length as usize + count;
        self.position += end / 8;
        self.pending = std::hint::select_unpredictable(end < 8, self.pending, 0);
        self.pending_length = (end % 8) as u32;
    }

    #[inline]
    pub fn put_code(&mut self, code: HuffmanCode) {
        self.put(code.bits.into(), code.length);
    }

    /// Pads to a whole byte, and returns the number of bytes written.
    pub fn align(&mut self) -> usize {
        self.put(0, (8 - self.pending_length) % 8);
        self.position
    }
}
