//! A print pooled into cubic cells about as wide as the narrowest gap that resin runs through.
//!
//! A cell is lit if any of its voxels is, so narrow gaps close and thin supports stay. A passage
//! 1 mm wide always holds a chain of clear cells, and one under 0.2 mm never does.

use std::ops::Range;

use super::Mask;
use crate::util::bits::set_bits;

/// The longest side of a cell, in millimetres.
const CELL_SIDE: f64 = 0.305;
/// A cell looks at rows and layers that are up to this many millimetres apart. A thinner wall may
/// be missed, which only leaves a narrow gap beside it unreported.
const SAMPLE_SPACING: f64 = 0.101;

#[derive(Clone, Copy, Debug)]
pub(crate) struct CellGrid {
    voxel: [f64; 3],
    /// The voxels along each side of a cell.
    sides: [u32; 3],
}

impl CellGrid {
    /// `voxel` is a pixel's sides and a layer's height.
    pub fn new(voxel: [f64; 3]) -> Self {
        let sides = voxel.map(|size| ((CELL_SIDE / size) as u32).clamp(1, u16::MAX.into()));
        Self { voxel, sides }
    }

    /// A grid on larger voxels, whose cells are no smaller than these.
    pub fn on_larger(&self, voxel: [f64; 3]) -> Self {
        /// A share that keeps rounding from adding a voxel where the sizes divide evenly.
        const ROUNDING: f64 = 1e-6;
        let side =
            |axis: usize| (self.cell_size()[axis] / voxel[axis] * (1.0 - ROUNDING)).ceil() as u32;
        Self {
            voxel,
            sides: std::array::from_fn(side),
        }
    }

    pub fn voxel(&self) -> [f64; 3] {
        self.voxel
    }

    /// The voxels along each side of a cell.
    pub fn sides(&self) -> [u32; 3] {
        self.sides
    }

    pub fn cell_size(&self) -> [f64; 3] {
        std::array::from_fn(|axis| self.voxel[axis] * f64::from(self.sides[axis]))
    }

    fn is_sampled(&self, axis: usize, index: u32) -> bool {
        let stride = ((SAMPLE_SPACING / self.voxel[axis]) as u32).max(1);
        (index % self.sides[axis]).is_multiple_of(stride)
    }

    /// The cells that some layers, which are all the same, light. It is `None` if none of those
    /// layers is looked at.
    pub fn pool(&self, layers: &Range<u32>, mask: &Mask) -> Option<Mask> {
        if !layers.clone().any(|layer| self.is_sampled(2, layer)) {
            return None;
        }
        let [columns, rows, _] = self.sides;
        let mut cells = Mask::clear(mask.width.div_ceil(columns), mask.height.div_ceil(rows));
        let mut words = vec![0u64; cells.width as usize / 64 + 1];
        // Multiplying is faster than dividing, and as exact for these sizes.
        let reciprocal = (1u64 << 40).div_ceil(columns.into());
        let cell_of = |x: u32| ((u64::from(x) * reciprocal) >> 40) as u32;
        let sampled = mask.lit_rows().filter(|(y, _)| self.is_sampled(1, *y));
        let mut sampled = sampled.peekable();
        while let Some((y, row)) = sampled.next() {
            row.for_each_lit_range(|start, end| {
                set_range(&mut words, cell_of(start), cell_of(end - 1))
            });
            if sampled
                .peek()
                .is_none_or(|(next, _)| next / rows != y / rows)
            {
                push_bits(&mut cells, y / rows, &mut words);
            }
        }
        Some(cells)
    }
}

/// Sets the bits from `first` to `last`.
#[inline]
fn set_range(words: &mut [u64], first: u32, last: u32) {
    let mut bits = u64::MAX << (first % 64);
    for word in &mut words[first as usize / 64..last as usize / 64] {
        *word |= std::mem::replace(&mut bits, u64::MAX);
    }
    words[last as usize / 64] |= bits & u64::MAX >> (63 - last % 64);
}

/// Adds a row that is lit at the set bits, and clears them.
fn push_bits(mask: &mut Mask, y: u32, words: &mut [u64]) {
    let mut carry = 0;
    for (word, first) in words.iter_mut().zip((0..).step_by(64)) {
        let bits = std::mem::take(word);
        for bit in set_bits(bits ^ (bits << 1 | carry)) {
            let value = if bits >> bit & 1 == 0 { 0 } else { u8::MAX };
            mask.step_to(first + bit as u32, value);
        }
        carry = bits >> 63;
    }
    mask.end_row(y);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_is_lit_if_any_of_its_pixels_is() {
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..50 {
            let share = rng.u8(..);
            let pixel = |_, _| [if rng.u8(..) < share { rng.u8(1..) } else { 0 }].into();
            let mask = Mask::from_image(&image::GrayImage::from_fn(400, 7, pixel)).unwrap();
            assert_eq!(
                CellGrid::new([0.1; 3]).pool(&(0..1), &mask),
                Some(mask.downsampled(3))
            );
        }
    }
}
