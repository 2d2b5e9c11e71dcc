//! Coarser masks from finer ones, and back.

use super::Mask;

impl Mask {
    /// The mask with each `count` rows merged into one. Rows past its end count as clear.
    pub(crate) fn pooled_rows(&self, count: u32, merge: impl Fn(u8, u8) -> u8 + Copy) -> Self {
        let mut parts = vec![Self::clear(self.width, self.height.div_ceil(count)); count as usize];
        for (y, row) in self.lit_rows() {
            parts[(y % count) as usize].push_row(y / count, row.steps.iter().copied());
        }
        let pooled = parts
            .into_iter()
            .reduce(|pooled, part| pooled.combine(&part, merge));
        pooled.expect("the count is not zero")
    }

    /// The mask with each row repeated, and cut off at a height.
    pub(crate) fn with_rows_repeated(&self, count: u32, height: u32) -> Self {
        let mut tall = Self::clear(self.width, height);
        for (y, row) in self.lit_rows() {
            (y * count..height.min((y + 1) * count))
                .for_each(|y| tall.push_row(y, row.steps.iter().copied()));
        }
        tall
    }

    /// Downsamples the mask: each square of `side` by `side` pixels becomes one, which is set if
    /// any of them is lit.
    pub(crate) fn downsampled(&self, side: u32) -> Self {
        let mut narrow = Self::clear(self.width.div_ceil(side), self.height);
        for (y, row) in self.lit_rows() {
            let mut reached = 0;
            row.for_each_lit_range(|start, end| {
                narrow.step_to((start / side).max(reached), u8::MAX);
                reached = end.div_ceil(side);
                narrow.step_to(reached, 0);
            });
            narrow.end_row(y);
        }
        narrow.pooled_rows(side, u8::max)
    }

    /// The mask with each pixel made a block of `[columns, rows]`, and cut off at another's size.
    pub(crate) fn stretched(&self, [columns, rows]: [u32; 2], size_of: &Self) -> Self {
        let mut wide = Self::clear(size_of.width, self.height);
        for (y, row) in self.lit_rows() {
            row.steps
                .iter()
                .for_each(|step| wide.step_to(step.x() * columns, step.value()));
            wide.end_row(y);
        }
        wide.with_rows_repeated(rows, size_of.height)
    }
}
