//! The work of one submission, before it is recorded for a device.

use std::ops::Range;

use super::kernel::Kernel;
use super::layout::{Params, ROW_SCAN_CHUNK, SCAN_CHUNK, TILE, WORKGROUP_SIZE};

/// One of a lane's buffers. The first five are in the order of their bindings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BufferId {
    Params,
    Input,
    Bins,
    Tiles,
    Status,
    Readback,
}

/// The work of one submission.
#[derive(Default)]
pub(super) struct Commands<'a> {
    /// Words to zero first.
    pub clears: Vec<(BufferId, Range<u32>)>,
    pub dispatches: Vec<(Kernel, Params)>,
    /// The words of the bins to bring back afterwards.
    pub results: Range<u32>,
    /// The mesh's buffer, which the kernels that cut are bound to in place of the tiles.
    pub mesh: Option<&'a wgpu::Buffer>,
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

    /// Replaces each of `length` words of the bins by the sum of those before it. It needs
    /// [`scan_words`] words from `data` on.
    pub fn scan(&mut self, data: u32, length: u32) {
        let (chunks, totals) = (length.div_ceil(SCAN_CHUNK), data + length);
        let params = Params {
            scan_data: data,
            scan_length: length,
            scan_totals: totals,
            ..Params::default()
        };
        if chunks > 1 {
            self.dispatch(Kernel::ScanReduce, chunks * WORKGROUP_SIZE, params);
            self.scan(totals, chunks);
        }
        self.dispatch(Kernel::ScanSpread, chunks * WORKGROUP_SIZE, params);
    }

    /// A prefix sum for each row of `length` cells of the tiles, which needs [`row_scan_words`].
    pub fn scan_rows(&mut self, data: u32, length: u32) {
        let (chunks, totals) = (length.div_ceil(ROW_SCAN_CHUNK), data + length * TILE);
        let params = Params {
            row_data: data,
            scan_length: length,
            row_totals: totals,
            ..Params::default()
        };
        if chunks > 1 {
            self.dispatch(Kernel::RowsReduce, chunks * TILE, params);
            self.scan_rows(totals, chunks);
        }
        self.dispatch(Kernel::RowsSpread, chunks * TILE, params);
    }
}

/// The room that a scan needs for its values and their partial totals.
fn with_totals(length: u64, chunk: u32) -> u64 {
    match length > chunk.into() {
        true => length + with_totals(length.div_ceil(chunk.into()), chunk),
        false => length,
    }
}

pub(super) fn scan_words(length: u64) -> u64 {
    with_totals(length, SCAN_CHUNK)
}

pub(super) fn row_scan_words(cells: u64) -> u64 {
    with_totals(cells, ROW_SCAN_CHUNK) * u64::from(TILE)
}
