//! The work of one submission, before it is recorded for a device.

use std::ops::Range;

use super::kernel::{Kernel, ScanShape, Variant};
use super::layout::{Params, SCAN_CHUNK, WORKGROUP_SIZE};

/// One of a lane's buffers. The first five are in the order of their bindings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BufferId {
    Params,
    Input,
    Counts,
    Lists,
    Status,
    Readback,
}

/// The work of one submission.
#[derive(Default)]
pub(super) struct Commands<'a> {
    /// Words to zero first.
    pub clears: Vec<(BufferId, Range<u32>)>,
    pub dispatches: Vec<(Kernel, Params)>,
    /// The words of the counts to bring back afterwards.
    pub results: Range<u32>,
    /// The mesh's buffer, which the kernels that cut are bound to in place of the input.
    pub mesh: Option<&'a wgpu::Buffer>,
    pub variant: Variant,
    pub scan_shape: ScanShape,
}

impl Commands<'_> {
    pub fn dispatch(&mut self, kernel: Kernel, threads: u32, params: Params) {
        if threads > 0 {
            self.dispatches.push((
                kernel,
                Params {
                    threads,
                    two: 2,
                    ..params
                },
            ));
        }
    }

    /// Replaces each of `length` words of the counts by the sum of those before it. It needs
    /// [`scan_words`] words from `data` on.
    pub fn scan(&mut self, data: u32, length: u32) {
        let (chunks, totals) = (length.div_ceil(SCAN_CHUNK), data + length);
        let params = Params {
            scan_data: data,
            scan_length: length,
            scan_totals: totals,
            ..Params::default()
        };
        let (reduce, spread, threads) = match self.scan_shape {
            ScanShape::Workgroups => (
                Kernel::ScanReduce,
                Kernel::ScanSpread,
                chunks * WORKGROUP_SIZE,
            ),
            ScanShape::Serial => (Kernel::SerialReduce, Kernel::SerialSpread, chunks),
        };
        if chunks > 1 {
            self.dispatch(reduce, threads, params);
            self.scan(totals, chunks);
        }
        self.dispatch(spread, threads, params);
    }
}

/// The room that a scan needs for its values and their partial totals.
pub(super) fn scan_words(length: u64) -> u64 {
    match length > SCAN_CHUNK.into() {
        true => length + scan_words(length.div_ceil(SCAN_CHUNK.into())),
        false => length,
    }
}
