//! What CTB and Creality's version 4 share: runs, scrambling, previews and a layer's motion.

use image::RgbImage;

use super::bytes::{self, LITTLE_ENDIAN, pack_565, unpack_565};
use super::contents::FileReader;
use super::details::{
    LARGEST_PREVIEW_SIDE, LayerRecord, PrintDetails, light_power, round_to_thousandths, wait_within,
};
use super::runs::{self, MaskBuilder, take};
use crate::engine::mask::Mask;
use crate::model::printer::{LayerCycle, MotionStage};
use crate::util::error::{Error, Result};

pub(super) type FieldWriter = bytes::FieldWriter<LITTLE_ENDIAN>;
pub(super) type FieldReader = bytes::FieldReader<LITTLE_ENDIAN>;

/// The size of the motion block that comes before each layer's runs.
pub(super) const MOTION_BYTES: u32 = 44;
const PREVIEW_HEAD_BYTES: u32 = 32;
/// A preview's pixel with this bit is followed by a count of its repeats.
const REPEATS: u16 = 0x20;
const COUNT_MARK: u16 = 0x3000;
const MOST_REPEATS: usize = 0xffe;

/// The grey that is read back for one that is written, since the format keeps seven bits.
pub(super) fn stored_grey(grey: u8) -> u8 {
    if grey > 1 { grey | 1 } else { 0 }
}

/// Codes one run for [`runs::encode`]. A length has seven bits to a byte, after a leading 1 bit for
/// each further byte.
#[inline(always)]
fn code(value: u8, length: u32) -> (u64, u32) {
    let passes = |bits: u32| u32::from(length >> bits != 0);
    let grey = u64::from(value >> 1);
    let count = 1 + passes(7) + passes(14) + passes(21);
    let marked = u64::from(length) | (0x1fe << (8 - count) & 0xff) << (8 * count - 8);
    match length {
        1 => (grey << 56, 1),
        _ => ((grey | 0x80) << 56 | marked << (56 - 8 * count), count + 1),
    }
}

/// A layer's runs, after `room` zero bytes.
pub(super) fn encode(mask: &Mask, room: usize) -> Vec<u8> {
    runs::encode(mask, room, code)
}

pub(super) fn decode(mut runs: &[u8], resolution: [u32; 2]) -> Result<Mask> {
    let mut builder = MaskBuilder::new(resolution);
    while let Some(&lead) = runs.split_off_first() {
        let length = match runs.first().map_or(0, |first| first.leading_ones()) {
            _ if lead < 0x80 => 1,
            more @ 0..4 => take(&mut runs, more as usize + 1)? & ((1 << (7 * more + 7)) - 1),
            _ => return Err(Error::input("a run has an impossible length")),
        };
        builder.push_run(stored_grey(lead << 1), length)?;
    }
    builder.finish()
}

/// Scrambles or unscrambles a layer's runs by XOR with a key stream. A key of zero leaves them as
/// they are.
pub(super) fn scramble(runs: &mut [u8], key: u32, layer: u32) {
    if key == 0 {
        return;
    }
    let step = key.wrapping_mul(0x2d83_cdac).wrapping_add(0xd8a8_3423);
    let mut word = layer
        .wrapping_mul(0x1e15_30cd)
        .wrapping_add(0xec3d_47cd)
        .wrapping_mul(step);
    let (words, rest) = runs.as_chunks_mut::<4>();
    for bytes in words {
        *bytes = (u32::from_le_bytes(*bytes) ^ word).to_le_bytes();
        word = word.wrapping_add(step);
    }
    rest.iter_mut()
        .zip(word.to_le_bytes())
        .for_each(|(byte, mask)| *byte ^= mask);
}

/// Encodes a preview with its head, to be stored at `offset` in the file.
pub(super) fn preview(picture: &RgbImage, offset: u32) -> Vec<u8> {
    let pixels: Vec<u16> = picture
        .pixels()
        .map(|pixel| pack_565(pixel.0) & !REPEATS)
        .collect();
    let mut data = FieldWriter::default();
    for run in pixels
        .chunk_by(|a, b| a == b)
        .flat_map(|run| run.chunks(MOST_REPEATS + 1))
    {
        match *run {
            [_] | [_, _] => data.shorts(run.iter().copied()),
            _ => data.shorts([run[0] | REPEATS, COUNT_MARK | (run.len() - 1) as u16]),
        };
    }
    let mut block = FieldWriter::default();
    block.words([
        picture.width(),
        picture.height(),
        offset + PREVIEW_HEAD_BYTES,
        data.0.len() as u32,
    ]);
    block.zeros(16).bytes(&data.0);
    block.0
}

/// Reads the preview at `offset`, or gives `None` if it is missing or damaged.
pub(super) fn read_preview(file: &mut FileReader, offset: u32) -> Option<RgbImage> {
    let head = FieldReader::read(file, offset.into(), 16)
        .ok()
        .filter(|_| offset != 0)?;
    let [width, height] = [head.word(0), head.word(4)];
    if width.max(height) > LARGEST_PREVIEW_SIDE {
        return None;
    }
    let data = file
        .bytes(head.word(8).into(), head.word(12) as usize)
        .ok()?;
    let mut words = data
        .as_chunks()
        .0
        .iter()
        .map(|&bytes| u16::from_le_bytes(bytes));
    let mut pixels = Vec::new();
    let count = (width * height) as usize;
    while pixels.len() < count {
        let word = words.next()?;
        let repeats = if word & REPEATS == 0 {
            0
        } else {
            words.next()? & 0xfff
        };
        // Green has five bits here, so its highest stands in for the sixth.
        let colour = unpack_565(word & !REPEATS | word >> 5 & REPEATS);
        pixels.extend(std::iter::repeat_n(colour, usize::from(repeats) + 1));
    }
    pixels.truncate(count);
    RgbImage::from_raw(width, height, pixels.into_flattened())
}

/// A lift as it is stored: the distance of both stages together, and the first stage's speed.
pub(super) fn lift(cycle: &LayerCycle) -> [f64; 2] {
    [cycle.total_lift(), cycle.lift.speed]
}

/// A cycle from a stored [`lift`], its second stage, the retract's speed and its second stage.
pub(super) fn cycle_of_stages(
    [total, speed]: [f64; 2],
    second_lift: [f64; 2],
    retract_speed: f64,
    second_retract: [f64; 2],
) -> LayerCycle {
    let second_lift = MotionStage::second(second_lift);
    LayerCycle {
        second_lift,
        second_retract: MotionStage::second(second_retract),
        ..LayerCycle::plain(
            [round_to_thousandths(total - second_lift.distance), speed],
            retract_speed,
        )
    }
}

/// The floats of the motion block that comes before a layer's runs.
pub(super) fn motion(cycle: &LayerCycle) -> Vec<f64> {
    let waits = [cycle.wait_after_exposure, cycle.wait_after_lift, cycle.wait];
    let parts: [&[f64]; 6] = [
        &lift(cycle),
        &cycle.second_lift.to_array(),
        &[cycle.retract_speed],
        &cycle.second_retract.to_array(),
        &waits,
        &[cycle.light_power.into()],
    ];
    parts.concat()
}

/// Adds the layers' records to `details`, which must have the header's cycles. If those have no
/// waits, they get them from `light_offs`. The entries of `table` start with a layer's top,
/// exposure and light-off time, and `cycle_of` gives the rest.
pub(super) fn read_records(
    details: &mut PrintDetails,
    light_offs: [f64; 2],
    (table, entry_bytes): (&FieldReader, u32),
    mut cycle_of: impl FnMut(usize) -> Result<LayerCycle>,
) -> Result<()> {
    /// The seconds by which a light-off time may pass a wait. Writers that give both differ in how
    /// they add up.
    const TOLERANCE: f64 = 3.0;
    let uses_light_off = details
        .cycles
        .iter()
        .flatten()
        .all(|cycle| cycle.wait == 0.0);
    let is_longer =
        |light_off: f64, cycle: &LayerCycle| wait_within(light_off, cycle) > cycle.wait + TOLERANCE;
    if uses_light_off {
        details.take_light_offs(light_offs);
    } else if details
        .cycles
        .iter()
        .flatten()
        .zip(light_offs)
        .any(|(cycle, time)| is_longer(time, cycle))
    {
        details.note_extra("a light-off delay beside the waits");
    }
    for (layer, at) in (0..table.0.len()).step_by(entry_bytes as usize).enumerate() {
        let [top, exposure, light_off] = table.floats(at);
        let mut cycle = cycle_of(layer)?;
        let is_own = !light_offs.contains(&light_off) && is_longer(light_off, &cycle);
        if (uses_light_off && light_off > 0.0) || is_own {
            cycle.wait = wait_within(light_off, &cycle);
        }
        details.records.push(LayerRecord {
            top,
            exposure,
            cycle,
            pauses: false,
        });
    }
    Ok(())
}

/// Reads the motion block that ends at the offset `end`.
pub(super) fn read_motion(file: &mut FileReader, end: u64) -> Result<LayerCycle> {
    let block = FieldReader::read(
        file,
        end.saturating_sub(MOTION_BYTES.into()),
        MOTION_BYTES as usize,
    )?;
    let [wait_after_exposure, wait_after_lift, wait, power] = block.floats(28);
    Ok(LayerCycle {
        wait,
        wait_after_exposure,
        wait_after_lift,
        light_power: light_power(power),
        ..cycle_of_stages(
            block.floats(0),
            block.floats(8),
            block.float(16),
            block.floats(20),
        )
    })
}
