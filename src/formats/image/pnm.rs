//! Binary PGM and PBM.

use std::io::{self, Write};

use super::byte_runs;
use crate::mask::Mask;

const BUFFER_BYTES: usize = 1 << 18;

pub(crate) fn write_header(
    out: &mut impl Write,
    [width, height]: [u32; 2],
    one_bit: bool,
) -> io::Result<()> {
    if one_bit {
        write!(out, "P4\n{width} {height}\n")
    } else {
        write!(out, "P5\n{width} {height}\n255\n")
    }
}

pub(crate) fn write_band(out: &mut impl Write, mask: &Mask, one_bit: bool) -> io::Result<()> {
    let (mut buffer, mut result) = (Vec::with_capacity(BUFFER_BYTES), Ok(()));
    byte_runs(mask, one_bit, 0, |byte, mut count| {
        while count > 0 && result.is_ok() {
            let taken = count.min((BUFFER_BYTES - buffer.len()) as u64);
            // In PBM a 1 is black, and set pixels are white in every format.
            buffer.resize(
                buffer.len() + taken as usize,
                if one_bit { !byte } else { byte },
            );
            count -= taken;
            if buffer.len() == BUFFER_BYTES {
                result = out.write_all(&buffer);
                buffer.clear();
            }
        }
    });
    result.and_then(|()| out.write_all(&buffer))
}
