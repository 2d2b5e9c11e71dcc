//! Anycubic's run-length encoding, which has four bits of grey.

use crate::engine::mask::Mask;
use crate::formats::print::contents::LayerDecoder;
use crate::formats::print::runs::{MaskBuilder, for_each_batch, take};
use crate::util::error::Result;

/// The longest run of black or white, which takes two bytes.
const LONGEST_PLAIN: u32 = 0xfff;
/// The longest run of a grey, which takes one byte.
const LONGEST_GREY: u32 = 0xf;
/// How many runs of the longest length are added with no loop. Few rows need more.
const USUAL_PIECES: usize = 4;

pub(super) fn stored_grey(grey: u8) -> u8 {
    (grey >> 4) * 17
}

/// A layer's runs, and the number of pixels that they light.
pub(super) fn encode(mask: &Mask) -> (Vec<u8>, u32) {
    let pixels = mask.width() as usize * mask.height() as usize;
    let mut runs =
        Vec::with_capacity(2 * (mask.step_count() + pixels / LONGEST_PLAIN as usize + 8));
    let mut lit = 0u32;
    for_each_batch(mask, |values, lengths| {
        for (value, &length) in values.iter().zip(lengths) {
            let lead = value & 0xf0;
            lit += if lead == 0 { 0 } else { length };
            match lead {
                0 | 0xf0 => push_plain(&mut runs, lead, length),
                _ => push_grey(&mut runs, lead, length),
            }
        }
    });
    (runs, lit)
}

#[inline(always)]
fn push_plain(runs: &mut Vec<u8>, lead: u8, length: u32) {
    let (pieces, rest) = (
        (length - 1) / LONGEST_PLAIN,
        (length - 1) % LONGEST_PLAIN + 1,
    );
    let longest = [lead | 0x0f, 0xff];
    let end = runs.len() + 2 * pieces as usize;
    runs.extend_from_slice([longest; USUAL_PIECES].as_flattened());
    while runs.len() < end {
        runs.extend_from_slice([longest; 8 * USUAL_PIECES].as_flattened());
    }
    runs.truncate(end);
    runs.extend_from_slice(&[lead | (rest >> 8) as u8, rest as u8]);
}

#[inline(always)]
fn push_grey(runs: &mut Vec<u8>, lead: u8, mut length: u32) {
    while length > LONGEST_GREY {
        runs.push(lead | LONGEST_GREY as u8);
        length -= LONGEST_GREY;
    }
    runs.push(lead | length as u8);
}

#[derive(Debug)]
pub(super) struct AnycubicDecoder;

impl LayerDecoder for AnycubicDecoder {
    fn decode(&self, data: Vec<u8>, _: u32, resolution: [u32; 2]) -> Result<Mask> {
        let mut runs = &data[..];
        let mut builder = MaskBuilder::new(resolution);
        // Some writers put a checksum after the last run.
        while !builder.is_full()
            && let Some(&lead) = runs.split_off_first()
        {
            let grey = stored_grey(lead);
            let nibble = u32::from(lead & 15);
            match grey {
                0 | 255 => builder.push_run(grey, nibble << 8 | take(&mut runs, 1)?)?,
                _ => builder.push_run(grey, nibble)?,
            }
        }
        builder.finish()
    }
}
