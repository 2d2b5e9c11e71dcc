//! Mirroring, turning, moving and enlarging masks, pixel for pixel.

use super::{Mask, Step, row};
use crate::util::counting_sort::counts_to_starts;

impl Mask {
    /// The mask with its columns reversed if `x`, and its rows if `y`.
    pub(crate) fn mirrored(self, [x, y]: [bool; 2]) -> Self {
        let mask = if x { self.mirrored_x() } else { self };
        if y { mask.mirrored_y() } else { mask }
    }

    /// The mask with its columns reversed.
    pub(crate) fn mirrored_x(&self) -> Self {
        let mut mirrored = Self::clear(self.width, self.height);
        mirrored.reserve(self.rows.len(), self.steps.len());
        for (y, row) in self.lit_rows() {
            let (first, last) = (row.steps[0], row.steps[row.steps.len() - 1]);
            mirrored
                .steps
                .extend((last.value() != 0).then(|| Step::new(0, last.value())));
            mirrored.steps.extend(
                row.steps
                    .windows(2)
                    .rev()
                    .map(|pair| Step::new(self.width - pair[1].x(), pair[0].value())),
            );
            mirrored.push_row(
                y,
                (first.x() > 0).then(|| Step::new(self.width - first.x(), 0)),
            );
        }
        mirrored
    }

    /// The mask with its rows reversed.
    pub(crate) fn mirrored_y(&self) -> Self {
        let mut mirrored = Self::clear(self.width, self.height);
        for (y, row) in self.lit_rows().rev() {
            mirrored.push_row(self.height - 1 - y, row.steps.iter().copied());
        }
        mirrored
    }

    /// The mask in the middle of another size; `None` if that would cut off a lit pixel.
    pub(crate) fn recentred(&self, size: [u32; 2]) -> Option<Self> {
        let own = [self.width, self.height];
        let extent = self.extent();
        let shift = [0, 1].map(|axis| (size[axis] as i32 - own[axis] as i32) / 2);
        let fits = |axis: usize| {
            let [start, end] = [extent.start[axis], extent.end[axis]]
                .map(|side| side.checked_add_signed(shift[axis]));
            start.is_some() && end.is_some_and(|end| end <= size[axis])
        };
        if !(self.is_clear() || fits(0) && fits(1)) {
            return None;
        }
        let mut moved = Self::clear(size[0], size[1]);
        for (y, row) in self.lit_rows() {
            row.for_each_lit(|start, end, value| {
                moved.step_to(start.wrapping_add_signed(shift[0]), value);
                moved.step_to(end.wrapping_add_signed(shift[0]), 0);
            });
            moved.end_row(y.wrapping_add_signed(shift[1]));
        }
        Some(moved)
    }

    /// The mask without this many pixels on each side.
    pub(crate) fn without_margin(&self, rim: u32) -> Self {
        let mut inner = Self::clear(self.width - 2 * rim, self.height - 2 * rim);
        inner.reserve(self.rows.len(), self.steps.len());
        for (y, row) in self
            .lit_rows()
            .filter(|(y, _)| (rim..self.height - rim).contains(y))
        {
            for step in row.steps {
                inner.step_to(step.x().saturating_sub(rim), step.value());
            }
            inner.end_row(y - rim);
        }
        inner
    }

    /// The mask with each pixel as a square of `1 << bits` a side.
    pub(crate) fn enlarged(&self, bits: u32) -> Self {
        let mut enlarged = Self::clear(self.width << bits, self.height << bits);
        for (y, row) in self.lit_rows() {
            let steps = row
                .steps
                .iter()
                .map(|step| Step::new(step.x() << bits, step.value()));
            (y << bits..(y + 1) << bits).for_each(|y| enlarged.push_row(y, steps.clone()));
        }
        enlarged
    }

    /// The mask turned a quarter turn anticlockwise.
    pub(crate) fn turned(&self) -> Self {
        self.transposed().mirrored_y()
    }

    pub(crate) fn turned_clockwise(&self) -> Self {
        self.mirrored_y().transposed()
    }

    /// The mask with rows and columns exchanged.
    pub(crate) fn transposed(&self) -> Self {
        self.transposed_within(usize::MAX)
            .expect("no count passes that")
    }

    /// The transposed mask; `None` if it would have more than `most_steps` steps.
    pub(crate) fn transposed_within(&self, most_steps: usize) -> Option<Self> {
        // Each pixel that differs from the one above it is a step of its column.
        let mut changes: Vec<(u32, Step)> = Vec::new();
        let mut compare = |y: u32, rows: [&[Step]; 2]| {
            let mut start = 0;
            let mut held = [0; 2];
            let mut close = |end: u32, next: [u8; 2]| {
                if held[0] != held[1] && y < self.height && changes.len() <= most_steps {
                    changes.extend((start..end).map(|x| (x, Step::new(y, held[1]))));
                }
                start = end;
                held = next;
            };
            row::for_each_change(rows, &mut close);
            close(self.width, [0; 2]);
        };
        let mut next_y = 0;
        let mut above = &[][..];
        for (y, row) in self.lit_rows() {
            if y != next_y {
                compare(next_y, [std::mem::take(&mut above), &[]]);
            }
            compare(y, [above, row.steps]);
            next_y = y + 1;
            above = row.steps;
        }
        compare(next_y, [above, &[]]);
        if changes.len() > most_steps {
            return None;
        }

        let mut transposed = Self::clear(self.height, self.width);
        let mut cursors = vec![0; self.width as usize];
        changes.iter().for_each(|&(x, _)| cursors[x as usize] += 1);
        transposed.steps = vec![Step::new(0, 0); counts_to_starts(&mut cursors)];
        for (x, step) in changes {
            transposed.steps[cursors[x as usize]] = step;
            cursors[x as usize] += 1;
        }
        for (x, end) in (0..).zip(cursors) {
            if end > transposed.row_start() {
                transposed.rows.push((x, end));
            }
        }
        Some(transposed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use image::imageops::{flip_horizontal, flip_vertical, rotate90};

    #[test]
    fn runs_turn_as_pixels_do() {
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..500 {
            let lit = rng.u8(..);
            let image = image::GrayImage::from_fn(rng.u32(1..9), rng.u32(1..9), |_, _| {
                [if rng.u8(..) < lit { rng.u8(254..) } else { 0 }].into()
            });
            let mask = |image: &image::GrayImage| Mask::from_image(image).unwrap();
            assert_eq!(mask(&image).mirrored_x(), mask(&flip_horizontal(&image)));
            assert_eq!(mask(&image).mirrored_y(), mask(&flip_vertical(&image)));
            assert_eq!(
                mask(&image).transposed(),
                mask(&flip_horizontal(&rotate90(&image)))
            );
        }
    }
}
