//! A mask as one stream of runs that cross row ends, as files hold it.

use super::{Mask, Row, Step};

/// The longest run in a batch, and in the codes of GOO and CTB.
pub(crate) const LONGEST_RUN: u32 = (1 << 28) - 1;
/// Runs are coded this many at a time, in loops with no branch.
pub(crate) const RUNS_PER_BATCH: usize = 512;

impl Mask {
    /// Calls `emit(value, length)` for the whole image as one stream, in which runs cross row
    /// ends. Each row lies `padding` into `stride` pixels, the rest clear. No length is zero.
    #[inline(always)]
    pub(crate) fn stream(&self, padding: u32, stride: u32, mut emit: impl FnMut(u8, u64)) {
        let stride = u64::from(stride);
        let mut position = 0;
        let mut value = 0;
        // One call site, so that an encoder is inlined into this loop.
        let closing = [Step::new(0, 0)];
        let last = [(
            self.height,
            Row {
                steps: &closing,
                width: self.width,
            },
        )];
        for (y, row) in self.lit_rows().chain(last) {
            let start = u64::from(y) * stride
                + if y < self.height {
                    u64::from(padding)
                } else {
                    0
                };
            let ends_lit = row.steps.last().is_some_and(|step| step.value() != 0);
            for index in 0..row.steps.len() + usize::from(ends_lit) {
                let step = row
                    .steps
                    .get(index)
                    .copied()
                    .unwrap_or(Step::new(self.width, 0));
                let next = start + u64::from(step.x());
                if next > position {
                    emit(value, next - position);
                }
                position = next;
                value = step.value();
            }
        }
    }

    /// Calls `put(values, lengths)` with the runs of [`stream`](Self::stream) a batch at a time,
    /// which is faster, with each row after `padding` clear pixels. Returns false, having done
    /// nothing, unless each step is one run.
    #[inline(always)]
    pub(crate) fn stream_in_batches(
        &self,
        padding: u32,
        mut put: impl FnMut(&[u8], &[u32]),
    ) -> bool {
        let steps = &self.steps;
        let rows = &self.rows;
        let stride = padding + self.width;
        let is_small = u64::from(stride) * u64::from(self.height) <= LONGEST_RUN.into();
        let ends_lit = |&(_, end): &(u32, usize)| steps[end - 1].value() != 0;
        if !is_small || steps.is_empty() || rows.iter().any(ends_lit) {
            return false;
        }
        if let lead @ 1.. = rows[0].0 * stride + padding + steps[0].x() {
            put(&[0], &[lead]);
        }
        // All steps are taken as one row, and the length of each row's last run is then corrected.
        let mut values = [0; RUNS_PER_BATCH];
        let mut lengths = [0; RUNS_PER_BATCH];
        let mut row = 0;
        for (batch, first) in steps
            .chunks(RUNS_PER_BATCH)
            .zip((0..).step_by(RUNS_PER_BATCH))
        {
            for ((value, length), step) in values.iter_mut().zip(&mut lengths).zip(batch) {
                *value = step.value();
                *length = step.x().wrapping_neg();
            }
            for (length, next) in lengths.iter_mut().zip(&steps[first + 1..]) {
                *length = length.wrapping_add(next.x());
            }
            while let Some(&(y, end)) = rows.get(row).filter(|row| row.1 <= first + RUNS_PER_BATCH)
            {
                row += 1;
                let next = rows
                    .get(row)
                    .map_or(self.height * stride - padding, |row| row.0 * stride);
                let length = &mut lengths[end - 1 - first];
                *length = length.wrapping_add(next - y * stride);
            }
            put(&values[..batch.len()], &lengths[..batch.len()]);
        }
        true
    }
}
