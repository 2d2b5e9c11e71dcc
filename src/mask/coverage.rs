//! From rows of samples to rows of grey pixels, touching only the pixels where something changes.

use super::{Mask, Step};

/// Builds a mask from rows of samples, given from the top.
#[derive(Default)]
pub(crate) struct Coverage {
    sample_bits: u32,
    /// The pixel row that `changes` belongs to.
    y: u32,
    /// How many more samples each pixel has set than the one to its left.
    changes: Vec<i32>,
    /// A bit for each pixel at which a sample row toggles, and a bit for each word of those.
    touched: Vec<u64>,
    touched_words: Vec<u64>,
}

impl Coverage {
    /// Starts on a mask `width` pixels wide. The buffers are all zero between masks.
    pub fn begin(&mut self, width: u32, sample_bits: u32) {
        (self.sample_bits, self.y) = (sample_bits, 0);
        if sample_bits > 0 {
            self.changes.resize(width as usize + 2, 0);
            self.touched.resize(self.changes.len().div_ceil(64), 0);
            self.touched_words
                .resize(self.touched.len().div_ceil(64), 0);
        }
    }

    /// Adds a row of samples that switches between clear and set at each of the rising `toggles`.
    #[inline(always)]
    pub fn add(&mut self, sample_row: u32, toggles: &[u32], mask: &mut Mask) {
        if self.sample_bits == 0 {
            return mask.push_toggles(sample_row, toggles);
        }
        if sample_row >> self.sample_bits != self.y {
            self.finish_row(mask);
            self.y = sample_row >> self.sample_bits;
        }
        let (aa, mut sign) = (1 << self.sample_bits, 1);
        for &column in toggles {
            let (x, before) = (
                (column >> self.sample_bits) as usize,
                column as i32 & (aa - 1),
            );
            self.changes[x] += sign * (aa - before);
            self.changes[x + 1] += sign * before;
            self.touched[x / 64] |= 1 << (x % 64);
            self.touched_words[x / 4096] |= 1 << (x / 64 % 64);
            sign = -sign;
        }
    }

    /// Writes out the pixel row in progress. Call it after the last row of samples.
    pub fn finish_row(&mut self, mask: &mut Mask) {
        if self.sample_bits == 0 {
            return;
        }
        let (area_bits, width) = (2 * self.sample_bits, mask.width);
        let mut count = 0;
        let mut settle = |x: usize| {
            let change = std::mem::take(&mut self.changes[x]);
            count += change;
            // Even at 256 samples a change of one alters the grey, except from 128 to 129.
            let grey = |count: i32| ((255 * count + (1 << (area_bits - 1))) >> area_bits) as u8;
            if grey(count) != grey(count - change) && (x as u32) < width {
                mask.steps.push(Step::new(x as u32, grey(count)));
            }
        };
        for (group, words) in self.touched_words.iter_mut().enumerate() {
            for word in set_bits(std::mem::take(words)).map(|bit| group * 64 + bit) {
                // A toggle also changes the next pixel, which may belong to the next word.
                let bits = std::mem::take(&mut self.touched[word]);
                set_bits(bits | bits << 1).for_each(|bit| settle(word * 64 + bit));
                if bits >> 63 != 0 {
                    settle(word * 64 + 64);
                }
            }
        }
        mask.end_row(self.y);
    }
}

fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

impl Mask {
    /// The grey mask of which this one, with only clear and set pixels, is the samples.
    pub(crate) fn resolved(self, sample_bits: u32) -> Self {
        if sample_bits == 0 {
            return self;
        }
        let mut grey = Self::clear(self.width >> sample_bits, self.height >> sample_bits);
        let (mut coverage, mut toggles) = (Coverage::default(), Vec::new());
        coverage.begin(grey.width, sample_bits);
        for (y, row) in self.lit_rows() {
            toggles.clear();
            toggles.extend(row.steps.iter().map(|step| step.x()));
            coverage.add(y, &toggles, &mut grey);
        }
        coverage.finish_row(&mut grey);
        grey
    }
}
