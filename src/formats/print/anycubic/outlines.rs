//! The layers that Photon Workshop stores as outlines: directed edges in millimetres from the
//! plate's centre, which are filled by the nonzero rule at pixel centres.

use super::layout::FieldReader;
use crate::engine::mask::Mask;
use crate::formats::print::contents::LayerDecoder;
use crate::util::error::{Error, Result};
use crate::util::limits;

const LAYER_START: &[u8] = b"{==\0";
const LAYER_END: &[u8] = b"==}\0";
const BLOCK_START: &[u8] = b"[--\0";
const BLOCK_END: &[u8] = b"--]\0";
const LAYER_HEAD_BYTES: usize = 32;
const BLOCK_HEAD_BYTES: usize = 16;
/// Four floats and a direction.
const EDGE_BYTES: usize = 17;

#[derive(Debug)]
pub(super) struct OutlineDecoder {
    /// The panel's sides in millimetres.
    pub display: [f64; 2],
    /// Whether the machine's bitmaps lie half a turn from its outlines.
    pub is_turned: bool,
}

/// The offset of each edge in a layer's data.
fn edge_offsets(data: &FieldReader) -> Option<Vec<usize>> {
    let has = |at: usize, mark: &[u8]| data.0.get(at..).is_some_and(|rest| rest.starts_with(mark));
    let mut offsets = Vec::new();
    let mut at = has(0, LAYER_START).then_some(LAYER_HEAD_BYTES)?;
    while has(at, BLOCK_START) && at + BLOCK_HEAD_BYTES <= data.0.len() {
        let first = at + BLOCK_HEAD_BYTES;
        let end = (data.word(at + 8) as usize)
            .checked_mul(EDGE_BYTES)?
            .checked_add(first)?;
        at = has(end, BLOCK_END).then(|| end + BLOCK_END.len())?;
        offsets.extend((first..end).step_by(EDGE_BYTES));
    }
    has(at, LAYER_END).then_some(offsets)
}

impl LayerDecoder for OutlineDecoder {
    fn decode(&self, data: Vec<u8>, _: u32, resolution: [u32; 2]) -> Result<Mask> {
        let damaged = || Error::input("its outlines are damaged");
        let data = crate::formats::print::bytes::FieldReader(data);
        // In these coordinates a pixel's centre is at its index.
        let in_pixels = |axis: usize, millimetres: f64| {
            let pixels = f64::from(resolution[axis]);
            (millimetres / self.display[axis] + 0.5) * pixels - 0.5
        };
        let first_from = |axis: usize, at: f64| (at.ceil() as u32).min(resolution[axis]);
        // Each crossing is its row, the first column past it, and its direction.
        let mut crossings: Vec<(u32, u32, i32)> = Vec::new();
        for at in edge_offsets(&data).ok_or_else(damaged)? {
            let ends: [f64; 4] = std::array::from_fn(|index| {
                in_pixels(index % 2, f32::from_bits(data.word(at + 4 * index)).into())
            });
            if !ends.iter().all(|value| value.is_finite()) {
                return Err(damaged());
            }
            let [x0, y0, x1, y1] = ends;
            let direction = if (data.0[at + 16] != 0) == (y0 < y1) {
                1
            } else {
                -1
            };
            let rows = first_from(1, y0.min(y1))..first_from(1, y0.max(y1));
            limits::check(
                (crossings.len() + rows.len()) as u64,
                limits::TURNED_RUNS,
                "crossings in a layer",
            )?;
            let column =
                |row: u32| first_from(0, x0 + (f64::from(row) - y0) * (x1 - x0) / (y1 - y0));
            crossings.extend(rows.map(|row| (row, column(row), direction)));
        }
        crossings.sort_unstable();
        let mut mask = Mask::clear(resolution[0], resolution[1]);
        for row in crossings.chunk_by(|a, b| a.0 == b.0) {
            let mut winding = 0;
            for &(_, column, direction) in row {
                winding += direction;
                mask.step_to(column, if winding == 0 { 0 } else { u8::MAX });
            }
            if winding != 0 {
                return Err(Error::input(format!(
                    "its outlines are not closed in row {}",
                    row[0].0
                )));
            }
            mask.end_row(row[0].0);
        }
        Ok(mask.mirrored([self.is_turned; 2]))
    }
}
