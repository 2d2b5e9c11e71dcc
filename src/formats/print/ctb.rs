//! ChiTuBox's CTB. Version 3 is written; the unencrypted versions from 2 to 5 are read.

use std::path::Path;

use super::chitu::{self, FieldReader, FieldWriter};
use super::contents::{ByteRange, FileReader, LayerDecoder, LayerStore, PrintContents, PrintInfo};
use super::deferred_head::DeferredHeadFile;
use super::details::{PrintDetails, light_power};
use super::format::{FormatPurpose, PrintFormat, PrintWriter, write_with};
use super::header::{PrintHeader, PrintTotals};
use crate::engine::mask::Mask;
use crate::formats::source::InputFile;
use crate::model::printer::{Feature, LayerCycle, Mirror, Printer};
use crate::util::error::{Error, Result};
use crate::util::finding::Finding;

pub(super) const FORMAT: PrintFormat = PrintFormat {
    name: "CTB",
    extensions: &["ctb"],
    purpose: FormatPurpose::Printing,
    recognises,
    read,
    versions: |_| &[3],
    lacks,
    check,
    stored_grey: |_, grey| chitu::stored_grey(grey),
    has_layer_records: true,
    assumed_mirror: None,
    run_code: None,
    write: write_with::<CtbWriter>,
};

const MAGIC_V3: u32 = 0x12fd_0086;
const MAGIC_V4: u32 = 0x12fd_0106;
const MAGIC_GKTWO: u32 = 0xff22_0810;
const MAGIC_ENCRYPTED: u32 = 0x12fd_0107;
const MAGIC_PHOTON: u32 = 0x12fd_0019;
/// The scrambling key. Some printers refuse unscrambled layers, and any key but zero will do.
const KEY: u32 = 0x626f_6f6c;

const HEADER_BYTES: u32 = 112;
const PRINT_BLOCK_BYTES: u32 = 60;
const SLICER_BLOCK_BYTES: u32 = 76;
const ENTRY_BYTES: u32 = 36;
const RECORD_BYTES: u32 = 84;
const PREVIEWS: [[u32; 2]; 2] = [[400, 300], [200, 125]];

fn recognises(InputFile { head, .. }: &InputFile) -> bool {
    let is_ctb_family = head.get(2..4) == Some(&MAGIC_V3.to_le_bytes()[2..]) && head[1] <= 1;
    is_ctb_family || head.starts_with(&MAGIC_GKTWO.to_le_bytes())
}

fn lacks(version: u32) -> &'static [Feature] {
    match version {
        ..4 => &[
            Feature::SecondStage,
            Feature::BottomRetract,
            Feature::WaitsAfter,
        ],
        _ => &[],
    }
}

fn check(printer: &mut Printer, _: &str) -> Result<Vec<Finding>> {
    if printer.encrypted_ctb {
        let then = if printer.convert_to.is_empty() {
            ""
        } else {
            ", and convert that with UVtools"
        };
        return Err(Error::usage(format!(
            "the {} takes only encrypted CTB, which boolmask cannot write; \
             write a .goo for it{then}",
            printer.name
        )));
    }
    Ok(Vec::new())
}

/// A cycle's light-off time, which the lift counts towards. Version 3 has that in place of a wait.
fn light_off(cycle: &LayerCycle) -> f64 {
    if cycle.wait > 0.0 {
        cycle.wait + cycle.travel_time()
    } else {
        0.0
    }
}

struct CtbWriter {
    file: DeferredHeadFile,
    /// The large preview and the small one. They are drawn first, since later offsets depend on
    /// their size.
    previews: [Vec<u8>; 2],
    name: Vec<u8>,
    table: FieldWriter,
}

impl PrintWriter for CtbWriter {
    type Image = Vec<u8>;
    type Layer = Vec<u8>;

    fn create(path: &Path, header: &PrintHeader<'_>) -> Result<Self> {
        const LONGEST_NAME: usize = 100;
        let mut end = HEADER_BYTES;
        let previews = PREVIEWS.map(|size| {
            let preview = chitu::preview(&header.preview(size), end);
            end += preview.len() as u32;
            preview
        });
        let letters = header.printer.name.chars().take(LONGEST_NAME);
        let name: Vec<u8> = letters
            .map(|c| if c.is_ascii() { c as u8 } else { b'?' })
            .collect();
        end += PRINT_BLOCK_BYTES + SLICER_BLOCK_BYTES + ENTRY_BYTES * header.layer_count();
        Ok(Self {
            file: DeferredHeadFile::create(path, end as usize + name.len())?,
            previews,
            name,
            table: FieldWriter::default(),
        })
    }

    fn encode(_: &PrintHeader<'_>, mask: &Mask) -> Result<Vec<u8>> {
        Ok(chitu::encode(mask, 0))
    }

    fn make_layer(header: &PrintHeader<'_>, index: u32, mut runs: Vec<u8>) -> Result<Vec<u8>> {
        chitu::scramble(&mut runs, KEY, index - header.layers.start);
        Ok(runs)
    }

    fn push(&mut self, header: &PrintHeader<'_>, index: u32, runs: Vec<u8>) -> Result<()> {
        let cycle = header.printer.cycle_of(index);
        let offset = self.file.offset_for(RECORD_BYTES as usize + runs.len())? + RECORD_BYTES;
        let mut record = FieldWriter::default();
        record.floats([
            header.top_of(index),
            header.exposure_of(index),
            light_off(&cycle),
        ]);
        record.words([offset, runs.len() as u32, 0, RECORD_BYTES, 0, 0]);
        self.table.bytes(&record.0);
        record.words([RECORD_BYTES + runs.len() as u32]);
        record.floats(chitu::motion(&LayerCycle { wait: 0.0, ..cycle }));
        self.file.append(&record.0)?;
        self.file.append(&runs)
    }

    fn finish(self, header: &PrintHeader<'_>, totals: &PrintTotals) -> Result<()> {
        const HAS_GREYS: u8 = 0x0f;
        const FOLLOWS_RECORDS: u8 = 0x30;
        const SLICER_VERSION: u32 = 0x0106_0501;
        let printer = header.printer;
        let [bottom, normal] = header.printer.cycles();
        let small_preview = HEADER_BYTES + self.previews[0].len() as u32;
        let print_block = small_preview + self.previews[1].len() as u32;
        let slicer_block = print_block + PRINT_BLOCK_BYTES;
        let name = slicer_block + SLICER_BLOCK_BYTES;
        let name_bytes = self.name.len() as u32;

        let mut head = FieldWriter::default();
        head.words([MAGIC_V3, 3])
            .floats(header.build_volume())
            .zeros(8);
        head.floats([header.top_of(header.layers.end - 1), printer.layer_height]);
        head.floats([
            printer.exposure,
            printer.bottom_exposure,
            light_off(&normal),
        ]);
        head.words([header.bottom_layers()])
            .words(header.resolution());
        head.words([
            HEADER_BYTES,
            name + name_bytes,
            header.layer_count(),
            small_preview,
        ]);
        head.words([
            header.print_time(),
            printer.mirror.changes_handedness().into(),
        ]);
        head.words([print_block, PRINT_BLOCK_BYTES, 1]);
        head.shorts([normal.light_power.into(), bottom.light_power.into()]);
        head.words([KEY, slicer_block, SLICER_BLOCK_BYTES]);
        head.bytes(&self.previews.concat());

        head.floats(chitu::lift(&bottom))
            .floats(chitu::lift(&normal));
        head.floats([
            normal.retract_speed,
            totals.millilitres,
            totals.grams(),
            0.0,
        ]);
        head.floats([light_off(&bottom), light_off(&normal)]);
        head.words([header.bottom_layers()]).zeros(16);

        head.zeros(28).words([name, name_bytes]).bytes(&[
            HAS_GREYS,
            0,
            0,
            FOLLOWS_RECORDS * u8::from(header.kept.follows_records),
        ]);
        head.words([header.minutes_since_1970(), totals.aa, SLICER_VERSION]);
        head.zeros(8).words([header.transition_layers()]).zeros(12);
        head.bytes(&self.name).bytes(&self.table.0);
        self.file.finish(&head.0)
    }
}

fn read_table(file: &mut FileReader, head: &FieldReader, layers: u32) -> Result<FieldReader> {
    FieldReader::read(file, head.word(64).into(), (layers * ENTRY_BYTES) as usize)
}

fn read(source: InputFile) -> Result<PrintContents> {
    let mut file = FileReader::new(source);
    let refusal = |what: &str| {
        Err(Error::input(format!(
            "this is {what}, which boolmask does not read; convert it to .goo with UVtools"
        )))
    };
    match FieldReader::read(&mut file, 0, 4)?.word(0) {
        MAGIC_V3 | MAGIC_V4 | MAGIC_GKTWO => {}
        MAGIC_ENCRYPTED => return refusal("an encrypted CTB"),
        MAGIC_PHOTON => return refusal("a .photon or .cbddlp file"),
        _ => return refusal("a relative of CTB"),
    }
    let head = FieldReader::read(&mut file, 0, HEADER_BYTES as usize)?;
    let slicer = FieldReader::read(&mut file, head.word(104).into(), 36)?;
    let name_length = slicer.word(32).min(256) as usize;
    let info = PrintInfo {
        printer: FieldReader::read(&mut file, slicer.word(28).into(), name_length)?
            .text(0, name_length),
        display_mm: Some(head.floats(8)),
        layer_height_mm: Some(head.float(32)),
        mirror: Some(Mirror::of_flag(head.word(80) != 0)),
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
    let table = read_table(&mut file, &head, info.layers)?;
    let place = |at: usize| ByteRange {
        offset: u64::from(table.word(at + 20)) << 32 | u64::from(table.word(at + 12)),
        length: table.word(at + 16) as usize,
    };
    let places = (0..table.0.len())
        .step_by(ENTRY_BYTES as usize)
        .map(place)
        .collect();
    let decoder = CtbDecoder {
        key: head.word(100),
    };
    Ok(PrintContents::new(
        info,
        LayerStore::File(file, places),
        decoder,
        read_details,
    ))
}

/// The header's cycles, with no wait before version 4.
fn read_cycles(
    file: &mut FileReader,
    head: &FieldReader,
    block: &FieldReader,
    slicer: &FieldReader,
) -> Result<[LayerCycle; 2]> {
    let mut cycles = [0, 8].map(|at| LayerCycle::plain(block.floats(at), block.float(16)));
    if head.word(4) >= 4 {
        let more = FieldReader::read(file, slicer.word(64).into(), 40)?;
        let bottom_second_retract = [more.float(36), more.float(4)];
        cycles = [
            chitu::cycle_of_stages(
                block.floats(0),
                slicer.floats(0),
                more.float(0),
                bottom_second_retract,
            ),
            chitu::cycle_of_stages(
                block.floats(8),
                slicer.floats(8),
                block.float(16),
                slicer.floats(16),
            ),
        ];
        for cycle in &mut cycles {
            [cycle.wait, cycle.wait_after_lift, cycle.wait_after_exposure] = more.floats(24);
        }
    }
    for (cycle, at) in cycles.iter_mut().zip([98, 96]) {
        cycle.light_power = light_power(head.short(at).into());
    }
    Ok(cycles)
}

fn read_details(store: &mut LayerStore, info: &PrintInfo) -> Result<PrintDetails> {
    let (file, places) = store.file();
    let head = FieldReader::read(file, 0, HEADER_BYTES as usize)?;
    let block = FieldReader::read(file, head.word(84).into(), 40)?;
    let slicer = FieldReader::read(file, head.word(104).into(), 68)?;
    let version = head.word(4);
    let cycles = read_cycles(file, &head, &block, &slicer)?;
    let mut details = PrintDetails {
        version,
        aa: slicer.word(44),
        max_height: head.float(16),
        transition_layers: if version >= 3 { slicer.word(60) } else { 0 },
        cycles: Some(cycles),
        follows_records: slicer.0[39] != 0,
        lacks: lacks(version),
        previews: [60, 72]
            .iter()
            .filter_map(|&at| chitu::read_preview(file, head.word(at)))
            .collect(),
        ..PrintDetails::default()
    };
    let table = read_table(file, &head, info.layers)?;
    let cycle_of = |layer: usize| match version {
        ..3 => Ok(cycles[usize::from(layer >= head.word(48) as usize)]),
        _ => chitu::read_motion(file, places[layer].offset),
    };
    chitu::read_records(
        &mut details,
        block.floats(32),
        (&table, ENTRY_BYTES),
        cycle_of,
    )?;
    Ok(details)
}

#[derive(Debug)]
struct CtbDecoder {
    key: u32,
}

impl LayerDecoder for CtbDecoder {
    fn decode(&self, mut data: Vec<u8>, position: u32, resolution: [u32; 2]) -> Result<Mask> {
        chitu::scramble(&mut data, self.key, position);
        chitu::decode(&data, resolution)
    }
}
