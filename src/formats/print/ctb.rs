//! ChiTuBox's CTB. Version 3 is written; the unencrypted versions from 2 on are read.

use std::path::Path;

use super::bytes::{self, LITTLE_ENDIAN, pack_565};
use super::contents::{Contents, Decoder, FileReader, PrintInfo, Store, Stretch};
use super::format::{PrintFormat, Purpose, Writer, write_with};
use super::head_last::HeadLast;
use super::header::{Header, Totals};
use super::runs::{self, Canvas, take};
use crate::error::{Error, Result};
use crate::finding::Finding;
use crate::formats::source::Source;
use crate::mask::Mask;
use crate::printer::{Mirror, Printer};

pub(super) const FORMAT: PrintFormat = PrintFormat {
    name: "CTB",
    extensions: &["ctb"],
    purpose: Purpose::Printing,
    recognises,
    read,
    check,
    run_code: None,
    write: write_with::<Ctb>,
};

type Packer = bytes::Packer<LITTLE_ENDIAN>;
type Fields = bytes::Fields<LITTLE_ENDIAN>;

const MAGIC_V3: u32 = 0x12fd_0086;
const MAGIC_V4: u32 = 0x12fd_0106;
const MAGIC_ENCRYPTED: u32 = 0x12fd_0107;
/// Some printers refuse unscrambled layers. Any key but zero will do.
const KEY: u32 = 0x626f_6f6c;

const HEADER_BYTES: u32 = 112;
const PREVIEW_HEAD_BYTES: u32 = 32;
const PRINT_BLOCK_BYTES: u32 = 60;
const SLICER_BLOCK_BYTES: u32 = 76;
const ENTRY_BYTES: u32 = 36;
const RECORD_BYTES: u32 = 84;
const PREVIEWS: [[u32; 2]; 2] = [[400, 300], [200, 125]];

// Previews use no repeats, so their size, and with it every offset, is known from the start.
const SMALL_PREVIEW: u32 = HEADER_BYTES + PREVIEW_HEAD_BYTES + 2 * PREVIEWS[0][0] * PREVIEWS[0][1];
const PRINT_BLOCK: u32 = SMALL_PREVIEW + PREVIEW_HEAD_BYTES + 2 * PREVIEWS[1][0] * PREVIEWS[1][1];
const SLICER_BLOCK: u32 = PRINT_BLOCK + PRINT_BLOCK_BYTES;
const MACHINE_NAME: u32 = SLICER_BLOCK + SLICER_BLOCK_BYTES;

fn recognises(Source { head, .. }: &Source) -> bool {
    head.get(2..4) == Some(&MAGIC_V3.to_le_bytes()[2..]) && head[1] <= 1
}

fn check(printer: &Printer, _: &str) -> Result<Vec<Finding>> {
    if printer.encrypted_ctb {
        return Err(Error::usage(format!(
            "the {} takes only encrypted CTB, which boolmask cannot write; write a .goo for it",
            printer.name
        )));
    }
    Ok(Vec::new())
}

/// A length has seven bits to a byte, after a leading one for each further byte.
#[inline(always)]
fn code(value: u8, length: u32) -> (u64, u32) {
    let passes = |bits: u32| u32::from(length >> bits != 0);
    let (grey, count) = (
        u64::from(value >> 1),
        1 + passes(7) + passes(14) + passes(21),
    );
    let marked = u64::from(length) | (0x1fe << (8 - count) & 0xff) << (8 * count - 8);
    match length {
        1 => (grey << 56, 1),
        _ => ((grey | 0x80) << 56 | marked << (56 - 8 * count), count + 1),
    }
}

/// Scrambles a layer's runs, or unscrambles them.
fn scramble(runs: &mut [u8], key: u32, layer: u32) {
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

fn machine_name(header: &Header<'_>) -> Vec<u8> {
    header
        .printer
        .name
        .chars()
        .take(100)
        .map(|c| if c.is_ascii() { c as u8 } else { b'?' })
        .collect()
}

/// The format has only a light-off time, which the lift counts towards.
fn light_off(header: &Header<'_>, lift: [f64; 2]) -> f64 {
    let printer = header.printer;
    if printer.wait > 0.0 {
        printer.wait + printer.travel_time(lift)
    } else {
        0.0
    }
}

struct Ctb {
    file: HeadLast,
    table: Packer,
}

impl Writer for Ctb {
    type Image = Vec<u8>;
    type Layer = Vec<u8>;

    fn create(path: &Path, header: &Header<'_>) -> Result<Self> {
        let head_bytes = (MACHINE_NAME + ENTRY_BYTES * header.layer_count()) as usize
            + machine_name(header).len();
        Ok(Self {
            file: HeadLast::create(path, head_bytes)?,
            table: Packer::default(),
        })
    }

    fn encode(_: &Header<'_>, mask: &Mask) -> Result<Vec<u8>> {
        Ok(runs::encode(mask, 0, code))
    }

    fn label(header: &Header<'_>, index: u32, mut runs: Vec<u8>) -> Result<Vec<u8>> {
        scramble(&mut runs, KEY, index - header.layers.start);
        Ok(runs)
    }

    fn push(&mut self, header: &Header<'_>, index: u32, runs: Vec<u8>) -> Result<()> {
        let (printer, lift) = (header.printer, header.printer.lift_of(index));
        let offset = self.file.offset_for(RECORD_BYTES as usize + runs.len())? + RECORD_BYTES;
        let mut record = Packer::default();
        record.floats([
            header.top_of(index),
            printer.exposure_of(index),
            light_off(header, lift),
        ]);
        record.words([offset, runs.len() as u32, 0, RECORD_BYTES, 0, 0]);
        self.table.bytes(&record.0);
        record
            .words([RECORD_BYTES + runs.len() as u32])
            .floats(lift)
            .zeros(8)
            .floats([printer.retract_speed])
            .zeros(20)
            .floats([255.0]);
        self.file.append(&record.0)?;
        self.file.append(&runs)
    }

    fn finish(self, header: &Header<'_>, totals: &Totals<'_>) -> Result<()> {
        const HAS_GREYS: u8 = 0x0f;
        const SLICER_VERSION: u32 = 0x0106_0501;
        const REPEAT_BIT: u16 = 0x20;
        let (printer, name) = (header.printer, machine_name(header));
        let lifts = [
            [printer.bottom_lift_distance, printer.bottom_lift_speed],
            [printer.lift_distance, printer.lift_speed],
        ];
        let light_offs = lifts.map(|lift| light_off(header, lift));
        let mut head = Packer::default();
        head.words([MAGIC_V3, 3])
            .floats(header.build_volume())
            .zeros(8);
        head.floats([
            header.top_of(header.layers.end - 1),
            printer.layer_height,
            printer.exposure,
            printer.bottom_exposure,
            light_offs[1],
        ]);
        head.words([header.bottom_layers()])
            .words(header.resolution());
        head.words([
            HEADER_BYTES,
            MACHINE_NAME + name.len() as u32,
            header.layer_count(),
            SMALL_PREVIEW,
            header.print_time(),
        ]);
        head.words([
            printer.mirror.axes()[0].into(),
            PRINT_BLOCK,
            PRINT_BLOCK_BYTES,
            1,
        ])
        .shorts([255, 255]);
        head.words([KEY, SLICER_BLOCK, SLICER_BLOCK_BYTES]);
        for [width, height] in PREVIEWS {
            let data = head.0.len() as u32 + PREVIEW_HEAD_BYTES;
            head.words([width, height, data, 2 * width * height])
                .zeros(16);
            head.shorts(
                (totals.picture)()
                    .fitted(width, height)
                    .pixels()
                    .map(|pixel| pack_565(pixel.0) & !REPEAT_BIT),
            );
        }
        head.floats(lifts.concat())
            .floats([
                printer.retract_speed,
                totals.millilitres,
                totals.grams(),
                0.0,
            ])
            .floats(light_offs);
        head.words([header.bottom_layers()]).zeros(16);
        head.zeros(28)
            .words([MACHINE_NAME, name.len() as u32])
            .bytes(&[HAS_GREYS, 0, 0, 0]);
        head.words([
            (header.date.as_second() / 60) as u32,
            printer.stated_aa(),
            SLICER_VERSION,
        ])
        .zeros(8)
        .words([header.transition_layers()])
        .zeros(12);
        head.bytes(&name).bytes(&self.table.0);
        self.file.finish(&head.0)
    }
}

fn read(source: Source) -> Result<Contents> {
    let mut file = FileReader::new(source);
    match Fields::read(&mut file, 0, 4)?.word(0) {
        MAGIC_V3 | MAGIC_V4 => {}
        MAGIC_ENCRYPTED => {
            return Err(Error::input(
                "this is an encrypted CTB, which cannot be read; \
                 plain CTB, GOO, SL1 and Anycubic files up to version 516 can",
            ));
        }
        _ => {
            return Err(Error::input(
                "this is a CBDDLP or another relative of CTB, which cannot be read",
            ));
        }
    }
    let head = Fields::read(&mut file, 0, HEADER_BYTES as usize)?;
    let slicer = Fields::read(&mut file, head.word(104).into(), 36)?;
    let name_length = slicer.word(32).min(256) as usize;
    let info = PrintInfo {
        printer: Fields::read(&mut file, slicer.word(28).into(), name_length)?.text(0, name_length),
        display_mm: Some([head.float(8), head.float(12)]),
        layer_height_mm: Some(head.float(32)),
        mirror: Some(if head.word(80) == 0 {
            Mirror::None
        } else {
            Mirror::X
        }),
        exposure_s: Some(head.float(36)),
        bottom_exposure_s: Some(head.float(40)),
        bottom_layers: Some(head.word(48)),
        print_time_s: Some(head.word(76).into()),
        ..PrintInfo::new(
            format!("CTB v{}", head.word(4)),
            [head.word(52), head.word(56)],
            head.word(68),
        )?
    };
    let table = Fields::read(
        &mut file,
        head.word(64).into(),
        (info.layers * ENTRY_BYTES) as usize,
    )?;
    let place = |at: usize| Stretch {
        offset: u64::from(table.word(at + 20)) << 32 | u64::from(table.word(at + 12)),
        length: table.word(at + 16) as usize,
    };
    let places = (0..table.0.len())
        .step_by(ENTRY_BYTES as usize)
        .map(place)
        .collect();
    Ok(Contents::new(
        info,
        Store::File(file, places),
        Runs {
            key: head.word(100),
        },
    ))
}

#[derive(Debug)]
struct Runs {
    /// Zero if the layers are not scrambled.
    key: u32,
}

impl Decoder for Runs {
    fn decode(&self, mut data: Vec<u8>, position: u32, resolution: [u32; 2]) -> Result<Mask> {
        if self.key != 0 {
            scramble(&mut data, self.key, position);
        }
        let mut canvas = Canvas::new(resolution);
        let mut runs = &data[..];
        while let Some(&lead) = runs.split_off_first() {
            let length = match runs.first().map_or(0, |first| first.leading_ones()) {
                _ if lead < 0x80 => 1,
                more @ 0..4 => take(&mut runs, more as usize + 1)? & ((1 << (7 * more + 7)) - 1),
                _ => return Err(Error::input("a run has an impossible length")),
            };
            canvas.run(if lead << 1 == 0 { 0 } else { lead << 1 | 1 }, length)?;
        }
        canvas.finish()
    }
}
