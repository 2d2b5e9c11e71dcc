//! What some formats record of each layer: its box, and the sizes of its parts.

use super::Mask;
use crate::util::union_find::DisjointSets;

/// A box of columns and rows, with `end` excluded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PixelBox {
    pub start: [u32; 2],
    pub end: [u32; 2],
}

impl PixelBox {
    pub const EMPTY: Self = Self {
        start: [u32::MAX; 2],
        end: [0; 2],
    };

    pub fn is_empty(self) -> bool {
        self.end[0] == 0
    }

    pub fn size(self) -> [u32; 2] {
        [0, 1].map(|axis| self.end[axis].saturating_sub(self.start[axis]))
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            start: [0, 1].map(|axis| self.start[axis].min(other.start[axis])),
            end: [0, 1].map(|axis| self.end[axis].max(other.end[axis])),
        }
    }
}

/// A layer's box and the sizes of its connected parts. Sizes are in lit pixels, and 0 for a clear
/// layer.
#[derive(Clone, Copy)]
pub(crate) struct LayerCensus {
    pub extent: PixelBox,
    pub pixels: u32,
    pub parts: u32,
    pub largest: u32,
    pub smallest: u32,
}

impl Mask {
    /// The box of the lit pixels.
    pub(crate) fn extent(&self) -> PixelBox {
        let of_row = |(y, row): (u32, super::Row<'_>)| {
            let last = row.steps[row.steps.len() - 1];
            let right = if last.value() == 0 {
                last.x()
            } else {
                self.width
            };
            PixelBox {
                start: [row.steps[0].x(), y],
                end: [right, y + 1],
            }
        };
        self.lit_rows()
            .map(of_row)
            .fold(PixelBox::EMPTY, PixelBox::union)
    }

    /// The lit pixels of each part, as [`Regions`](super::regions::Regions) joins them. It keeps
    /// only two rows of runs, since writers call it for every layer.
    fn part_sizes(&self) -> Vec<u32> {
        let mut sets = DisjointSets::default();
        let mut sizes = Vec::new();
        let mut above = Vec::<[u32; 3]>::new();
        let mut current = Vec::new();
        let mut next_y = 0;
        for (y, row) in self.lit_rows() {
            let mut near = if y == next_y { &above[..] } else { &[] };
            row.for_each_lit_range(|start, end| {
                while near.first().is_some_and(|other| other[1] < start) {
                    near = &near[1..];
                }
                let mut touched = near
                    .iter()
                    .take_while(|other| other[0] <= end)
                    .map(|other| other[2]);
                let part = touched.next().unwrap_or_else(|| {
                    sizes.push(0);
                    sets.add()
                });
                touched.for_each(|other| _ = sets.join(part, other));
                sizes[part as usize] += end - start;
                current.push([start, end, part]);
            });
            std::mem::swap(&mut above, &mut current);
            current.clear();
            next_y = y + 1;
        }
        let (numbers, count) = sets.numbered();
        let mut joined = vec![0; count];
        numbers
            .iter()
            .zip(sizes)
            .for_each(|(&number, size)| joined[number as usize] += size);
        joined
    }

    /// The census of a mask, which must be no larger than a display since the counts are 32-bit.
    pub(crate) fn census(&self) -> LayerCensus {
        let sizes = self.part_sizes();
        LayerCensus {
            extent: self.extent(),
            pixels: sizes.iter().sum(),
            parts: sizes.len() as u32,
            largest: sizes.iter().copied().max().unwrap_or(0),
            smallest: sizes.iter().copied().min().unwrap_or(0),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::regions::Regions;
    use super::*;

    #[test]
    fn parts_are_the_regions() {
        let mut rng = fastrand::Rng::with_seed(5);
        for _ in 0..500 {
            let lit = rng.u8(..160);
            let pixel = |_, _| [if rng.u8(..) < lit { rng.u8(254..) } else { 0 }].into();
            let mask = Mask::from_image(&image::GrayImage::from_fn(12, 9, pixel)).unwrap();
            let regions = Regions::lit(&mask);
            let mut sizes = vec![0; regions.count];
            for run in &regions.runs {
                sizes[run.region as usize] += run.end - run.start;
            }
            assert_eq!(mask.part_sizes(), sizes);
        }
    }
}
