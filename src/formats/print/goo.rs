//! Elegoo's GOO V3.0, which is also Phrozen's `.prz`. It is big-endian.

use std::path::Path;

use super::bytes::{self, BIG_ENDIAN};
use super::contents::{ByteRange, FileReader, LayerDecoder, LayerStore, PrintContents, PrintInfo};
use super::deferred_head::DeferredHeadFile;
use super::details::{LayerRecord, PrintDetails, light_power, wait_within};
use super::format::{FormatPurpose, PrintFormat, PrintWriter, accept_any_settings, write_with};
use super::header::{PrintHeader, PrintTotals};
use super::runs::{self, MaskBuilder, take};
use crate::formats::source::InputFile;
use crate::util::error::{Error, Result};

use crate::engine::mask::{Mask, RunCode};
use crate::model::printer::{LayerCycle, Mirror, MotionStage};

pub(super) const FORMAT: PrintFormat = PrintFormat {
    name: "GOO",
    extensions: &["goo", "prz"],
    purpose: FormatPurpose::Printing,
    recognises,
    read,
    versions: |_| &[3],
    lacks: |_| &[],
    check: accept_any_settings,
    stored_grey: |_, grey| grey,
    has_layer_records: true,
    assumed_mirror: None,
    run_code: Some(RunCode {
        prefix_bytes: RECORD_BYTES + 1,
        suffix_bytes: 1 + DELIMITER.len(),
        of_mask: runs_of,
    }),
    write: write_with::<GooWriter>,
};

type FieldWriter = bytes::FieldWriter<BIG_ENDIAN>;
type FieldReader = bytes::FieldReader<BIG_ENDIAN>;

const MAGIC: &[u8] = b"\x07\0\0\0DLP\0";
const HEADER_BYTES: usize = 195_477;
const RECORD_BYTES: usize = 70;
const DELIMITER: &[u8] = b"\r\n";
const RUNS_MARK: u8 = 0x55;
/// The offset and side of each square preview.
const PREVIEWS: [(usize, u32); 2] = [(194, 116), (27_108, 290)];

fn recognises(InputFile { head, .. }: &InputFile) -> bool {
    head.get(4..12) == Some(MAGIC) || (head.starts_with(b"V5") && head.contains(&0))
}

/// Codes one run for [`runs::encode`]. A run has its kind and the low four bits of its length in
/// its first byte, then any grey, and then the rest of its length.
#[inline(always)]
fn code(value: u8, length: u32) -> (u64, u32) {
    let is_grey = value != 0 && value != 255;
    let rest = length >> 4;
    let head = if is_grey {
        0x4000 | u32::from(value)
    } else {
        u32::from(value & 0xc0) << 8
    };
    let more_bytes = u32::from(rest > 0) + u32::from(rest > 0xff) + u32::from(rest > 0xffff);
    let count = 1 + u32::from(is_grey) + more_bytes;
    let head = head | more_bytes << 12 | (length & 15) << 8;
    (
        u64::from(head) << 48 | u64::from(rest) << (64 - 8 * count),
        count,
    )
}

/// A mask's runs, after room for a layer's record and the mark.
fn runs_of(mask: &Mask) -> Vec<u8> {
    runs::encode(mask, RECORD_BYTES + 1, code)
}

fn checksum(runs: &[u8]) -> u8 {
    !runs.iter().fold(0u8, |sum, &byte| sum.wrapping_add(byte))
}

/// A cycle's waits, in the order in which the header and a layer's record hold them.
fn waits(cycle: &LayerCycle) -> [f64; 3] {
    [cycle.wait_after_exposure, cycle.wait_after_lift, cycle.wait]
}

struct GooWriter(DeferredHeadFile);

impl PrintWriter for GooWriter {
    /// A layer's bytes, with room for its record at the start.
    type Image = Vec<u8>;
    type Layer = Vec<u8>;

    fn create(path: &Path, _: &PrintHeader<'_>) -> Result<Self> {
        DeferredHeadFile::create(path, HEADER_BYTES).map(Self)
    }

    fn make_layer(header: &PrintHeader<'_>, index: u32, mut image: Vec<u8>) -> Result<Vec<u8>> {
        let printer = header.printer;
        let z = header.top_of(index);
        let cycle = printer.cycle_of(index);
        let mut record = FieldWriter::default();
        record
            .shorts([0])
            .floats([z, z, header.exposure_of(index), 0.0])
            .floats(waits(&cycle));
        record.floats(cycle.stages().into_iter().flat_map(MotionStage::to_array));
        record.shorts([cycle.light_power.into()]).bytes(DELIMITER);
        image[..record.0.len()].copy_from_slice(&record.0);
        Ok(image)
    }

    fn encode(_: &PrintHeader<'_>, mask: &Mask) -> Result<Vec<u8>> {
        Self::of_runs(runs_of(mask))
    }

    fn of_runs(mut layer: Vec<u8>) -> Result<Vec<u8>> {
        layer[RECORD_BYTES] = RUNS_MARK;
        layer.push(checksum(&layer[RECORD_BYTES + 1..]));
        let length = u32::try_from(layer.len() - RECORD_BYTES)
            .map_err(|_| crate::util::limits::exceeded(u32::MAX.into(), "bytes in a GOO layer"))?;
        layer[RECORD_BYTES - 4..RECORD_BYTES].copy_from_slice(&length.to_be_bytes());
        layer.extend(DELIMITER);
        Ok(layer)
    }

    fn push(&mut self, _: &PrintHeader<'_>, _: u32, layer: Vec<u8>) -> Result<()> {
        self.0.append(&layer)
    }

    fn finish(mut self, header: &PrintHeader<'_>, totals: &PrintTotals) -> Result<()> {
        const USES_WAITS: u8 = 1;
        const EIGHT_BIT_GREYS: u8 = 1;
        let printer = header.printer;
        let [bottom, normal] = header.printer.cycles();
        let mut head = FieldWriter::default();
        head.bytes(b"V3.0")
            .bytes(MAGIC)
            .text("boolmask", 32)
            .text(env!("CARGO_PKG_VERSION"), 24);
        head.text(&header.date.strftime("%Y-%m-%d %H:%M:%S").to_string(), 24);
        head.text(&printer.name, 32)
            .text(&printer.name, 32)
            .text("", 32)
            .shorts([totals.aa as u16, 0, 0]);
        for (_, side) in PREVIEWS {
            head.picture(&header.preview([side; 2])).bytes(DELIMITER);
        }
        head.words([header.layer_count()])
            .shorts(header.resolution().map(|side| side as u16))
            .bytes(&printer.mirror.axes().map(u8::from));
        head.floats(header.build_volume())
            .floats([printer.layer_height, printer.exposure])
            .bytes(&[USES_WAITS]);
        head.floats([0.0])
            .floats(waits(&bottom))
            .floats(waits(&normal));
        head.floats([printer.bottom_exposure])
            .words([header.bottom_layers()]);
        // Lifts come before retracts, and then their second stages.
        for stage in [0, 2, 1, 3] {
            head.floats(bottom.stages()[stage].to_array())
                .floats(normal.stages()[stage].to_array());
        }
        head.shorts([bottom.light_power.into(), normal.light_power.into()])
            .bytes(&[header.kept.follows_records.into()])
            .words([header.print_time()]);
        head.floats([1000.0 * totals.millilitres, totals.grams(), 0.0])
            .text("$", 8)
            .words([HEADER_BYTES as u32]);
        head.bytes(&[EIGHT_BIT_GREYS])
            .shorts([header.transition_layers() as u16]);
        self.0.append(&[&[0; 3], MAGIC].concat())?;
        self.0.finish(&head.0)
    }
}

fn read(source: InputFile) -> Result<PrintContents> {
    let mut file = FileReader::new(source);
    let version = FieldReader::read(&mut file, 0, 4)?.text(0, 4);
    if version != "V3.0" {
        return Err(Error::input(format!(
            "this is GOO {version}, and only V3.0 can be read; V5 is the Elegoo Jupiter 2's"
        )));
    }
    let head = FieldReader::read(&mut file, 0, HEADER_BYTES)?;
    let info = PrintInfo {
        printer: head.text(92, 32),
        display_mm: Some([head.float(195_320), head.float(195_324)]),
        layer_height_mm: Some(head.float(195_332)),
        mirror: Some(Mirror::from_axes(
            [195_318, 195_319].map(|at| head.0[at] != 0),
        )),
        exposure_s: Some(head.float(195_336)),
        bottom_exposure_s: Some(head.float(195_369)),
        bottom_layers: Some(head.word(195_373)),
        print_time_s: Some(head.word(195_446).into()),
        ..PrintInfo::new(
            "GOO V3.0",
            [head.word(195_314) >> 16, head.word(195_314) & 0xffff],
            head.word(195_310),
        )?
    };
    let mut places = Vec::new();
    let mut offset = u64::from(head.word(195_470));
    for _ in 0..info.layers {
        let length = FieldReader::read(&mut file, offset, RECORD_BYTES)?.word(RECORD_BYTES - 4)
            as usize
            + DELIMITER.len();
        places.push(ByteRange {
            offset: offset + RECORD_BYTES as u64,
            length,
        });
        offset += (RECORD_BYTES + length) as u64;
    }
    if !file.bytes(offset, 3 + MAGIC.len())?.ends_with(MAGIC) {
        return Err(Error::input(
            "the file is damaged: its ending is not where its layers end",
        ));
    }
    let decoder = GooDecoder {
        four_bit: head.0[195_474] == 0,
    };
    Ok(PrintContents::new(
        info,
        LayerStore::File(file, places),
        decoder,
        read_details,
    ))
}

/// Reads a cycle, given the offsets of its waits, of its four stages in their order, and of its
/// light power.
fn read_cycle(fields: &FieldReader, waits: usize, stages: [usize; 4], power: usize) -> LayerCycle {
    let [wait_after_exposure, wait_after_lift, wait] = fields.floats(waits);
    let [lift, second_lift, [_, retract_speed], second_retract] =
        stages.map(|at| fields.floats(at));
    LayerCycle {
        wait,
        wait_after_exposure,
        wait_after_lift,
        second_lift: MotionStage::second(second_lift),
        second_retract: MotionStage::second(second_retract),
        light_power: light_power(fields.short(power).into()),
        ..LayerCycle::plain(lift, retract_speed)
    }
}

fn read_details(store: &mut LayerStore, _: &PrintInfo) -> Result<PrintDetails> {
    let (file, places) = store.file();
    let head = FieldReader::read(file, 0, HEADER_BYTES)?;
    let uses_waits = head.0[195_340] != 0;
    let with_effective_waits = |mut cycle: LayerCycle, light_off: f64| {
        if !uses_waits {
            (cycle.wait_after_exposure, cycle.wait_after_lift) = (0.0, 0.0);
            cycle.wait = wait_within(light_off, &cycle);
        }
        cycle
    };
    let cycles = [0, 1].map(|kind| {
        let stages = [195_377, 195_409, 195_393, 195_425].map(|at| at + 8 * kind);
        let cycle = read_cycle(&head, 195_345 + 12 * kind, stages, 195_441 + 2 * kind);
        with_effective_waits(cycle, head.float(195_341))
    });
    let mut read_record = |place: &ByteRange| {
        let record = FieldReader::read(file, place.offset - RECORD_BYTES as u64, RECORD_BYTES)?;
        Ok(LayerRecord {
            top: record.float(6),
            exposure: record.float(10),
            cycle: with_effective_waits(
                read_cycle(&record, 18, [30, 38, 46, 54], 62),
                record.float(14),
            ),
            pauses: record.short(0) != 0,
        })
    };
    Ok(PrintDetails {
        version: 3,
        aa: head.short(188).into(),
        max_height: head.float(195_328),
        transition_layers: head.short(195_475).into(),
        cycles: Some(cycles),
        follows_records: head.0[195_445] != 0,
        records: places.iter().map(&mut read_record).collect::<Result<_>>()?,
        previews: PREVIEWS
            .map(|(at, side)| head.picture(at, [side; 2]))
            .into(),
        ..PrintDetails::default()
    })
}

#[derive(Debug)]
struct GooDecoder {
    /// Whether greys have sixteen levels.
    four_bit: bool,
}

impl LayerDecoder for GooDecoder {
    fn decode(&self, data: Vec<u8>, _: u32, resolution: [u32; 2]) -> Result<Mask> {
        let mut builder = MaskBuilder::new(resolution);
        let Some([RUNS_MARK, runs @ .., stored]) = data.strip_suffix(DELIMITER) else {
            return Err(Error::input("its record is damaged"));
        };
        if checksum(runs) != *stored {
            return Err(Error::input(format!(
                "its checksum is {stored}, and its data sums to {}",
                checksum(runs)
            )));
        }
        let mut runs = runs;
        let mut value = 0u8;
        while let Some(&lead) = runs.split_off_first() {
            let nibble = lead & 15;
            let more_bytes = usize::from(lead >> 4 & 3);
            value = match lead >> 6 {
                0 => 0,
                1 => take(&mut runs, 1)? as u8,
                2 if lead & 0x20 == 0 => value.wrapping_add(nibble),
                2 => value.wrapping_sub(nibble),
                _ => 255,
            };
            let length = match lead >> 4 {
                0b1000 | 0b1010 => 1,
                0b1001 | 0b1011 => take(&mut runs, 1)?,
                _ => take(&mut runs, more_bytes)? << 4 | u32::from(nibble),
            };
            builder.push_run(
                if self.four_bit {
                    (value & 15) * 17
                } else {
                    value
                },
                length,
            )?;
        }
        builder.finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_relative_to_the_last_are_read() {
        let runs = [0x01, 0x41, 0x80, 0xb2, 0x03, 0x85, 0xc1];
        let data = [&[RUNS_MARK], &runs[..], &[checksum(&runs)], DELIMITER].concat();
        let mask = GooDecoder { four_bit: false }
            .decode(data, 0, [7, 1])
            .unwrap();
        assert_eq!(*mask.to_image(), [0, 128, 126, 126, 126, 131, 255]);
    }
}
