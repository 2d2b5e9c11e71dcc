//! The layers of a `.cxdlp`, which are lit lines down their columns.
//!
//! A line is six bytes: its first row and its last in 13 bits each, its column in 14, and its grey.

use crate::engine::mask::Mask;
use crate::formats::print::contents::LayerDecoder;
use crate::util::error::{Error, Result};
use crate::util::limits;

pub(super) const LINE_BYTES: usize = 6;
const ROW_BITS: u32 = 13;
const COLUMN_BITS: u32 = 14;
pub(super) const LARGEST_RESOLUTION: [u32; 2] = [1 << COLUMN_BITS, 1 << ROW_BITS];

/// Appends a layer's lines, by column and then by row.
pub(super) fn encode(mask: &Mask, bytes: &mut Vec<u8>) {
    let columns = mask.transposed();
    bytes.reserve(LINE_BYTES * columns.step_count());
    for (column, pixels) in columns.lit_rows() {
        pixels.for_each_lit(|first, end, grey| {
            let rows = u64::from(first << ROW_BITS | (end - 1));
            let line = (rows << COLUMN_BITS | u64::from(column)) << 8 | u64::from(grey);
            bytes.extend_from_slice(&line.to_be_bytes()[8 - LINE_BYTES..]);
        });
    }
}

#[derive(Debug)]
pub(super) struct ColumnDecoder;

impl LayerDecoder for ColumnDecoder {
    fn decode(&self, data: Vec<u8>, _: u32, [width, height]: [u32; 2]) -> Result<Mask> {
        let unpack = |&[a, b, c, d, e, grey]: &[u8; LINE_BYTES]| {
            let bits = u64::from_be_bytes([0, 0, 0, a, b, c, d, e]);
            let rows = (bits >> COLUMN_BITS) as u32;
            (
                bits as u32 % LARGEST_RESOLUTION[0],
                rows >> ROW_BITS,
                rows % LARGEST_RESOLUTION[1] + 1,
                grey,
            )
        };
        let mut lines: Vec<_> = data.as_chunks().0.iter().map(unpack).collect();
        lines.sort_unstable();
        let mut columns = Mask::clear(height, width);
        for lines in lines.chunk_by(|a, b| a.0 == b.0) {
            let mut free = 0;
            for &(column, first, end, grey) in lines {
                if column >= width || first >= end || end > height {
                    return Err(Error::input("a line is off the display"));
                }
                if first < std::mem::replace(&mut free, end) {
                    return Err(Error::input("two of its lines overlap"));
                }
                columns.step_to(first, grey);
                columns.step_to(end, 0);
            }
            columns.end_row(lines[0].0);
        }
        let rows = columns.transposed_within(limits::TURNED_RUNS as usize);
        rows.ok_or_else(|| limits::exceeded(limits::TURNED_RUNS, "runs in a layer"))
    }
}
