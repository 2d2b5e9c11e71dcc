//! Run-length encoding of a layer as one stream that crosses row ends, as most printer formats hold
//! it.

use crate::engine::mask::{LONGEST_RUN, Mask, RUNS_PER_BATCH};
use crate::util::error::{Error, Result};
use crate::util::simd::vectorised;

/// The bytes to reserve for a run. Nearly every layer takes fewer.
const USUAL_BYTES_PER_RUN: usize = 3;

/// Takes a big-endian number of `count` bytes from the front of a layer's runs.
pub(super) fn take(bytes: &mut &[u8], count: usize) -> Result<u32> {
    let taken = bytes
        .split_off(..count)
        .ok_or_else(|| Error::input("its data ends inside a run"))?;
    Ok(taken
        .iter()
        .fold(0, |number, &byte| number << 8 | u32::from(byte)))
}

/// Calls `put(values, lengths)` with a layer's runs, a batch at a time. Runs longer than
/// [`LONGEST_RUN`] are split.
#[inline(always)]
pub(super) fn for_each_batch(mask: &Mask, mut put: impl FnMut(&[u8], &[u32])) {
    // `&mut put` would be called through a function that is not inlined, and so not vectorised.
    let is_done = mask.stream_in_batches(
        0,
        #[inline(always)]
        |values, lengths| put(values, lengths),
    );
    if is_done {
        return;
    }
    let mut values = [0; RUNS_PER_BATCH];
    let mut lengths = [0; RUNS_PER_BATCH];
    let mut count = 0;
    mask.stream(0, mask.width(), |value, mut left| {
        while left > 0 {
            if count == RUNS_PER_BATCH {
                put(&values, &lengths);
                count = 0;
            }
            let length = left.min(LONGEST_RUN.into());
            values[count] = value;
            lengths[count] = length as u32;
            count += 1;
            left -= length;
        }
    });
    put(&values[..count], &lengths[..count]);
}

/// Encodes a layer's runs, after `room` zero bytes. `code(value, length)` gives a run's bytes as
/// the highest bytes of a `u64`, and their number, which is under eight.
#[inline(always)]
pub(super) fn encode(mask: &Mask, room: usize, code: impl Fn(u8, u32) -> (u64, u32)) -> Vec<u8> {
    const WORD: usize = size_of::<u64>();
    let mut bytes = Vec::with_capacity(room + USUAL_BYTES_PER_RUN * (mask.step_count() + WORD));
    bytes.resize(room, 0);
    let mut words = [[0; WORD]; RUNS_PER_BATCH];
    let mut packed = [0; WORD * (RUNS_PER_BATCH + 1)];
    vectorised(
        #[inline(always)]
        || {
            for_each_batch(
                mask,
                #[inline(always)]
                |values, lengths| {
                    for ((word, &value), &length) in words.iter_mut().zip(values).zip(lengths) {
                        let (code, count) = code(value, length);
                        *word = (code | u64::from(count)).to_be_bytes();
                    }
                    let mut end = 0;
                    for word in &words[..values.len()] {
                        packed[end % (WORD * RUNS_PER_BATCH)..][..WORD].copy_from_slice(word);
                        end += usize::from(word[WORD - 1]);
                    }
                    bytes.extend_from_slice(&packed[..end]);
                },
            )
        },
    );
    bytes
}

/// Builds a layer from runs that cross row ends.
pub(super) struct MaskBuilder {
    mask: Mask,
    x: u32,
    y: u32,
}

impl MaskBuilder {
    pub fn new([width, height]: [u32; 2]) -> Self {
        Self {
            mask: Mask::clear(width, height),
            x: 0,
            y: 0,
        }
    }

    pub fn is_full(&self) -> bool {
        self.y == self.mask.height()
    }

    pub fn push_run(&mut self, value: u8, mut length: u32) -> Result<()> {
        let width = self.mask.width();
        if u64::from(self.x) + u64::from(length)
            > u64::from(self.mask.height() - self.y) * u64::from(width)
        {
            return Err(Error::input("its runs hold more pixels than a layer has"));
        }
        while length > 0 {
            self.mask.step_to(self.x, value);
            let taken = length.min(width - self.x);
            self.x += taken;
            length -= taken;
            if self.x == width {
                self.mask.end_row(self.y);
                let skipped = if value == 0 { length / width } else { 0 };
                self.x = 0;
                self.y += 1 + skipped;
                length -= skipped * width;
            }
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Mask> {
        if self.is_full() {
            Ok(self.mask)
        } else {
            Err(Error::input(format!(
                "its runs end in row {} of {}",
                self.y,
                self.mask.height()
            )))
        }
    }
}
