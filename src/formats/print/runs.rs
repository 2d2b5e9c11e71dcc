//! A layer as one stream of runs that cross row ends, as most printer formats hold it.

use crate::error::{Error, Result};
use crate::mask::Mask;

/// The longest run of the formats that [`RunBuffer`] is for, and the most bytes that one takes.
pub(super) const LONGEST_RUN: u32 = (1 << 28) - 1;
const BYTES_PER_RUN: usize = 5;
/// Runs that a layer may have beyond its steps and rows: 65,535 pixels square need 16 longest ones.
const SPARE_RUNS: usize = 32;

/// Takes a big-endian number of `count` bytes from the front of a layer's runs.
pub(super) fn take(bytes: &mut &[u8], count: usize) -> Result<u32> {
    let taken = bytes
        .split_off(..count)
        .ok_or_else(|| Error::input("its data ends inside a run"))?;
    Ok(taken
        .iter()
        .fold(0, |number, &byte| number << 8 | u32::from(byte)))
}

/// Calls `put(value, length)` for a layer as one stream, with runs no longer than `longest`.
#[inline(always)]
pub(super) fn for_each_run(mask: &Mask, longest: u32, mut put: impl FnMut(u8, u32)) {
    mask.stream(0, mask.width(), |value, mut length| {
        loop {
            let taken = length.min(longest.into());
            put(value, taken as u32);
            length -= taken;
            if length == 0 {
                break;
            }
        }
    });
}

/// Collects runs of up to eight bytes each with no branch on their length.
pub(super) struct RunBuffer {
    bytes: Vec<u8>,
    length: usize,
}

impl RunBuffer {
    /// Room for `prefix` and the runs of a layer.
    pub fn new(prefix: &[u8], mask: &Mask) -> Self {
        let runs = mask.step_count() + mask.lit_rows().len() + SPARE_RUNS;
        let mut bytes = vec![0; prefix.len() + BYTES_PER_RUN * runs + size_of::<u64>()];
        bytes[..prefix.len()].copy_from_slice(prefix);
        Self {
            bytes,
            length: prefix.len(),
        }
    }

    /// Appends the highest `count` bytes of `code`.
    #[inline]
    pub fn put(&mut self, code: u64, count: u32) {
        self.bytes[self.length..][..8].copy_from_slice(&code.to_be_bytes());
        self.length += count as usize;
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.bytes.truncate(self.length);
        self.bytes
    }
}

/// Builds a layer from runs that cross row ends.
pub(super) struct Canvas {
    mask: Mask,
    x: u32,
    y: u32,
}

impl Canvas {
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

    pub fn run(&mut self, value: u8, mut length: u32) -> Result<()> {
        let width = self.mask.width();
        if u64::from(self.x) + u64::from(length)
            > u64::from(self.mask.height() - self.y) * u64::from(width)
        {
            return Err(Error::input("its runs hold more pixels than a layer has"));
        }
        while length > 0 {
            self.mask.step_to(self.x, value);
            let taken = length.min(width - self.x);
            (self.x, length) = (self.x + taken, length - taken);
            if self.x == width {
                self.mask.end_row(self.y);
                let skipped = if value == 0 { length / width } else { 0 };
                (self.x, self.y, length) = (0, self.y + 1 + skipped, length - skipped * width);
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
