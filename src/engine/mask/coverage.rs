//! Anti-aliasing: from rows of samples to rows of grey pixels, visiting only the pixels where
//! something changes.

use std::ops::Range;

use super::{Mask, Step};
use crate::util::bits::set_bits;
use crate::util::simd::vectorised;

/// Half a word holds a change to a pixel's count, which is at most its 4,096 samples either way.
const HALF_BITS: u32 = 16;
/// This many of a word's bits are listed whether it has them or not. Few words have more, so the
/// loop's end is seldom mispredicted.
const BITS_AT_ONCE: usize = 4;
const PIXELS_PER_GROUP: usize = 64 * 64;

/// Builds a mask from rows of samples, given from the top.
#[derive(Default)]
pub(crate) struct Coverage {
    sample_bits: u32,
    /// A pixel has `1 << area_bits` samples in all its planes.
    area_bits: u32,
    /// The pixel row that `changes` belongs to.
    y: u32,
    /// For each pixel, what its toggles add to its own count of set samples, plus what they add to
    /// that of each later pixel, shifted left by [`HALF_BITS`].
    changes: Vec<i32>,
    /// A bit for each pixel at which a sample row toggles, in groups of 64 words.
    touched: Vec<[u64; 64]>,
    /// Whether each of those groups has a bit set.
    touched_groups: Vec<bool>,
    /// The pixels of `touched`, from the left, and then spare room.
    touched_pixels: Vec<u32>,
    /// The steps of the pixel row, and then spare room.
    steps: Vec<Step>,
}

impl Coverage {
    /// Starts on a mask `width` pixels wide. The buffers are all zero between masks.
    pub fn begin(&mut self, width: u32, sample_bits: u32, plane_bits: u32) {
        self.sample_bits = sample_bits;
        self.area_bits = 2 * sample_bits + plane_bits;
        self.y = 0;
        if self.area_bits > 0 {
            self.changes.resize(width as usize + 2, 0);
            let groups = self.changes.len().div_ceil(PIXELS_PER_GROUP);
            self.touched.resize(groups, [0; 64]);
            self.touched_groups.resize(groups, false);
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
        let sample_bits = self.sample_bits;
        let aa = 1 << sample_bits;
        let changes = &mut self.changes[..];
        let touched = &mut self.touched[..];
        let touched_groups = &mut self.touched_groups[..touched.len()];
        let mut sign = times;
        for &column in toggles {
            let x = (column >> sample_bits) as usize;
            let before = column as i32 & (aa - 1);
            changes[x] += sign * ((aa << HALF_BITS) + aa - before);
            touched[x / PIXELS_PER_GROUP][x / 64 % 64] |= 1 << (x % 64);
            touched_groups[x / PIXELS_PER_GROUP] = true;
            sign = -sign;
        }
    }

    /// Moves the touched pixels from their bits to `touched_pixels`, and counts them.
    #[inline(always)]
    fn list_touched_pixels(&mut self) -> usize {
        let mut count = 0;
        let groups = self.touched.iter_mut().zip(&mut self.touched_groups);
        for (group, (words, is_touched)) in groups.enumerate() {
            if !std::mem::take(is_touched) {
                continue;
            }
            let has_bits = |word: usize| u64::from(words[word] != 0) << word;
            for word in set_bits((0..64).map(has_bits).fold(0, |all, bit| all | bit)) {
                let mut bits = std::mem::take(&mut words[word]);
                let first_pixel = (group * PIXELS_PER_GROUP + word * 64) as u32;
                if self.touched_pixels.len() <= count + 64 {
                    self.touched_pixels.resize(2 * (count + 64), 0);
                }
                let room = &mut self.touched_pixels[count..][..64];
                count += bits.count_ones() as usize;
                for pixels in room.as_chunks_mut::<BITS_AT_ONCE>().0 {
                    for pixel in pixels {
                        *pixel = first_pixel + bits.trailing_zeros();
                        bits &= bits.wrapping_sub(1);
                    }
                    if bits == 0 {
                        break;
                    }
                }
            }
        }
        count
    }

    /// Writes out the pixel row in progress. Call it after the last row of samples.
    pub fn finish_row(&mut self, mask: &mut Mask) {
        if self.area_bits > 0 {
            vectorised(
                #[inline(always)]
                || self.write_row(mask),
            );
        }
    }

    #[inline(always)]
    fn write_row(&mut self, mask: &mut Mask) {
        let area_bits = self.area_bits;
        let touched = self.list_touched_pixels();
        if touched == 0 {
            return;
        }
        self.touched_pixels[touched] = u32::MAX;
        if self.steps.len() < 2 * touched {
            self.steps.resize(2 * touched, Step::new(0, 0));
        }
        let steps = &mut self.steps[..];
        let changes = &mut self.changes[..];
        let mut step_count = 0;
        let mut shown = 0;
        // Every step is written, and kept only if it changes the grey, so that nothing branches.
        let mut offer = |x: u32, grey: u8, shown: u8| {
            steps[step_count] = Step::new(x, grey);
            step_count += usize::from(grey != shown);
        };
        let grey = |count: i32| ((255 * count + (1 << (area_bits - 1))) >> area_bits) as u8;
        let mut count = 0;
        for pair in self.touched_pixels[..=touched].windows(2) {
            let x = pair[0];
            let change = std::mem::take(&mut changes[x as usize]);
            let own_change = i32::from(change as i16);
            let own = grey(count + own_change);
            count += (change - own_change) >> HALF_BITS;
            let next = std::hint::select_unpredictable(pair[1] == x + 1, own, grey(count));
            offer(x, own, shown);
            offer(x + 1, next, own);
            shown = next;
        }
        let mut kept = &self.steps[..step_count];
        while let [rest @ .., last] = kept
            && last.x() >= mask.width
        {
            kept = rest;
        }
        mask.steps.extend_from_slice(kept);
        mask.end_row(self.y);
    }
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
