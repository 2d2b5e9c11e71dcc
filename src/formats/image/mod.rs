//! Image files, written band by band straight from runs.

mod deflate;
mod huffman;
pub(crate) mod png;
pub(crate) mod pnm;
pub(crate) mod tiff;

use crate::mask::Mask;

/// Calls `emit(byte, count)` for the rows of a mask at 8 bits a pixel or at 1, each row after
/// `padding` zero bytes.
#[inline]
fn byte_runs(mask: &Mask, one_bit: bool, padding: u32, mut emit: impl FnMut(u8, u64)) {
    if !one_bit {
        return mask.stream(padding, padding + mask.width(), emit);
    }
    let (mut byte, mut filled) = (0u8, 0);
    mask.stream(
        8 * padding,
        8 * padding + mask.width().next_multiple_of(8),
        |value, length| {
            let bits = if value == 0 { 0 } else { 0xff };
            byte = (byte & !(0xff >> filled)) | (bits >> filled);
            let end = filled + length;
            if end >= 8 {
                emit(std::mem::replace(&mut byte, bits), 1);
            }
            if end >= 16 {
                emit(bits, end / 8 - 1);
            }
            filled = end % 8;
        },
    );
}
