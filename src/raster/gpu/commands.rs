//! The work of one submission, before it is recorded for a device.

use std::ops::Range;

use super::kernel::Kernel;
use super::layout::{Params, SCAN_CHUNK};

/// A buffer. The first five are in the order of their bindings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slot {
    Params,
    Input,
    Bins,
    Tiles,
    Output,
    Readback,
}

/// The work of one submission.
#[derive(Default)]
pub(super) struct Commands {
    /// Words to zero first.
    pub clears: Vec<(Slot, Range<u32>)>,
    /// Words to bring back afterwards.
    pub reads: Vec<(Slot, Range<u32>)>,
    pub dispatches: Vec<Dispatch>,
}

pub(super) struct Dispatch {
    pub kernel: Kernel,
    pub params: Params,
    /// The buffer that the kernel knows as the bins. A scan may be given the tiles.
    pub bins: Slot,
}

impl Commands {
    pub fn dispatch(&mut self, kernel: Kernel, threads: u32, params: Params) {
        let params = Params { threads, ..params };
        self.dispatches.push(Dispatch {
            kernel,
            params,
            bins: Slot::Bins,
        });
    }

    /// Replaces each of `length` groups of `1 << lane_bits` words by the sum of the groups before
    /// it. It needs [`scan_words`] words from `data` on.
    pub fn scan(&mut self, slot: Slot, data: u32, length: u32, lane_bits: u32) {
        let (chunks, totals) = (length.div_ceil(SCAN_CHUNK), data + (length << lane_bits));
        let params = Params {
            threads: chunks << lane_bits,
            scan_data: data,
            scan_length: length,
            scan_totals: totals,
            lane_bits,
            ..Params::default()
        };
        let pass = |kernel| Dispatch {
            kernel,
            params,
            bins: slot,
        };
        if chunks > 1 {
            self.dispatches.push(pass(Kernel::ScanReduce));
            self.scan(slot, totals, chunks, lane_bits);
        }
        self.dispatches.push(pass(Kernel::ScanSpread));
    }
}

/// The room that a scan of `length` words needs for them and their partial totals.
pub(super) fn scan_words(length: u64) -> u64 {
    if length > SCAN_CHUNK.into() {
        length + scan_words(length.div_ceil(SCAN_CHUNK.into()))
    } else {
        length
    }
}
