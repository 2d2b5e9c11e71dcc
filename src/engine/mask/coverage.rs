//! Anti-aliasing: from rows of samples to rows of grey pixels, visiting only the pixels where
//! something changes.

use std::ops::Range;

use super::{Mask, Step};

/// Builds a mask from rows of samples, given from the top.
#[derive(Default)]
pub(crate) struct Coverage {
    sample_bits: u32,
    /// A pixel has `1 << area_bits` samples in all its planes.
    area_bits: u32,
    /// The pixel row that `changes` belongs to.
    y: u32,
    /// How many more samples each pixel has set than the one to its left.
    changes: Vec<i32>,
    /// A bit for each pixel at which a sample row toggles.
    touched: Vec<u64>,
    /// A bit for each word of `touched` that is not zero.
    touched_words: Vec<u64>,
}

impl Coverage {
    /// Starts on a mask `width` pixels wide. The buffers are all zero between masks.
    pub fn begin(&mut self, width: u32, sample_bits: u32, plane_bits: u32) {
        self.sample_bits = sample_bits;
        self.area_bits = 2 * sample_bits + plane_bits;
        self.y = 0;
        if self.area_bits > 0 {
            self.changes.resize(width as usize + 2, 0);
            self.touched.resize(self.changes.len().div_ceil(64), 0);
            self.touched_words
                .resize(self.touched.len().div_ceil(64), 0);
        }
    }

    /// Adds a row of samples that switches between clear and set at each of the rising `toggles`.
    #[inline(always)]
    pub fn add(&mut self, sample_row: u32, toggles: &[u32], mask: &mut Mask) {
        self.add_times(sample_row, 1, toggles, mask);
    }

    /// Adds several rows of samples that all have the same `toggles`.
    pub fn add_rows(&mut self, mut rows: Range<u32>, toggles: &[u32], mask: &mut Mask) {
        while !rows.is_empty() && !toggles.is_empty() {
            let end = (rows.start + 1)
                .next_multiple_of(1 << self.sample_bits)
                .min(rows.end);
            self.add_times(rows.start, (end - rows.start) as i32, toggles, mask);
            rows.start = end;
        }
    }

    #[inline(always)]
    fn add_times(&mut self, sample_row: u32, times: i32, toggles: &[u32], mask: &mut Mask) {
        if self.area_bits == 0 {
            return mask.push_toggles(sample_row, toggles);
        }
        if sample_row >> self.sample_bits != self.y {
            self.finish_row(mask);
            self.y = sample_row >> self.sample_bits;
        }
        let aa = 1 << self.sample_bits;
        let mut sign = times;
        for &column in toggles {
            let x = (column >> self.sample_bits) as usize;
            let before = column as i32 & (aa - 1);
            self.changes[x] += sign * (aa - before);
            self.changes[x + 1] += sign * before;
            self.touched[x / 64] |= 1 << (x % 64);
            self.touched_words[x / 4096] |= 1 << (x / 64 % 64);
            sign = -sign;
        }
    }

    /// Writes out the pixel row in progress. Call it after the last row of samples.
    pub fn finish_row(&mut self, mask: &mut Mask) {
        if self.area_bits == 0 {
            return;
        }
        let area_bits = self.area_bits;
        let width = mask.width;
        let mut count = 0;
        let mut emit_pixel = |x: usize| {
            let change = std::mem::take(&mut self.changes[x]);
            count += change;

            let grey = |count: i32| ((255 * count + (1 << (area_bits - 1))) >> area_bits) as u8;
            if grey(count) != grey(count - change) && (x as u32) < width {
                mask.steps.push(Step::new(x as u32, grey(count)));
            }
        };
        for (group, words) in self.touched_words.iter_mut().enumerate() {
            for word in set_bits(std::mem::take(words)).map(|bit| group * 64 + bit) {
                // A toggle also changes the next pixel, which may belong to the next word.
                let bits = std::mem::take(&mut self.touched[word]);
                set_bits(bits | bits << 1).for_each(|bit| emit_pixel(word * 64 + bit));
                if bits >> 63 != 0 {
                    emit_pixel(word * 64 + 64);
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
    /// The anti-aliased mask whose samples are `planes`, which have only clear and set pixels. The
    /// number of planes is a power of two.
    pub(crate) fn from_sample_planes(mut planes: Vec<Self>, sample_bits: u32) -> Self {
        if sample_bits == 0 && planes.len() == 1 {
            return planes.remove(0);
        }
        let mut grey = Self::clear(
            planes[0].width >> sample_bits,
            planes[0].height >> sample_bits,
        );
        let mut coverage = Coverage::default();
        let mut toggles = Vec::new();
        coverage.begin(grey.width, sample_bits, planes.len().ilog2());
        let mut planes: Vec<_> = planes
            .iter()
            .map(|plane| plane.lit_rows().peekable())
            .collect();
        while let Some(top) = planes
            .iter_mut()
            .filter_map(|rows| Some(rows.peek()?.0 >> sample_bits))
            .min()
        {
            for rows in &mut planes {
                while let Some((y, row)) = rows.next_if(|row| row.0 >> sample_bits == top) {
                    toggles.clear();
                    toggles.extend(row.steps.iter().map(|step| step.x()));
                    coverage.add(y, &toggles, &mut grey);
                }
            }
        }
        coverage.finish_row(&mut grey);
        grey
    }
}
