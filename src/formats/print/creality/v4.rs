//! Creality's `.cxdlpv4`. Between its start and its checksum it is little-endian, and much like
//! CTB.

use std::path::Path;

use super::container::{self, ChecksummedFile, SequentialReader};
use super::runs::RunKind;
use crate::engine::mask::Mask;
use crate::formats::print::chitu::{self, FieldReader, FieldWriter, MOTION_BYTES};
use crate::formats::print::contents::{
    ByteRange, FileReader, LayerDecoder, LayerStore, PrintContents, PrintInfo,
};
use crate::formats::print::details::{PrintDetails, light_power};
use crate::formats::print::format::PrintWriter;
use crate::formats::print::header::{PrintHeader, PrintTotals};
use crate::formats::source::InputFile;
use crate::model::printer::{Feature, LayerCycle, Mirror, Printer};
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding};

pub(super) const LACKS: &[Feature] = &[Feature::BottomRetract, Feature::BottomWaits];

const HEADER_BYTES: u32 = 80;
const PRINT_BLOCK_BYTES: u32 = 68;
const SLICER_BLOCK_BYTES: u32 = 76;
const ENTRY_BYTES: u32 = 40;
const PREVIEW_SIDES: [u32; 2] = [120, 300];

pub(super) fn check(printer: &mut Printer, extension: &str) -> Result<Vec<Finding>> {
    let kind = RunKind::of_model(&printer.name);
    if kind == RunKind::Pairs && !printer.as_stored(printer.resolution)[0].is_multiple_of(2) {
        return Err(Error::usage(
            "the Halot X1 stores pairs of pixels, so it needs an even number of columns",
        ));
    }
    let message = "the Halot X1 Max shows no greys, so each becomes black or white";
    let loses_greys = kind == RunKind::SixBit && printer.stated_aa() > 1;
    let greys = loses_greys.then(|| Finding::new(Code::GreysRounded, message));
    Ok(container::unknown_model(printer, extension)
        .into_iter()
        .chain(greys)
        .collect())
}

pub(super) struct CxdlpV4Writer {
    file: ChecksummedFile,
    start: Vec<u8>,
    /// The small preview and the large one. They are drawn first, since later offsets depend on
    /// their size.
    previews: [Vec<u8>; 2],
    table: FieldWriter,
}

impl PrintWriter for CxdlpV4Writer {
    /// The runs after room for the motion, and the pixels of the largest part.
    type Image = (Vec<u8>, u32);
    type Layer = Self::Image;

    fn create(path: &Path, header: &PrintHeader<'_>) -> Result<Self> {
        let start = container::start(4, &header.printer.name).0;
        let mut end = start.len() as u32 + HEADER_BYTES;
        let previews = PREVIEW_SIDES.map(|side| {
            let preview = chitu::preview(&header.preview([side; 2]), end);
            end += preview.len() as u32;
            preview
        });
        end += PRINT_BLOCK_BYTES + SLICER_BLOCK_BYTES + ENTRY_BYTES * header.layer_count();
        Ok(Self {
            file: ChecksummedFile::create(path, end as usize)?,
            start,
            previews,
            table: FieldWriter::default(),
        })
    }

    fn encode(header: &PrintHeader<'_>, mask: &Mask) -> Result<Self::Image> {
        Ok((
            RunKind::of_model(&header.printer.name).encode(mask, MOTION_BYTES as usize),
            mask.census().largest,
        ))
    }

    fn make_layer(
        header: &PrintHeader<'_>,
        index: u32,
        (mut layer, largest): Self::Image,
    ) -> Result<Self::Layer> {
        let mut motion = FieldWriter::default();
        motion.floats(chitu::motion(&header.printer.cycle_of(index)));
        layer[..motion.0.len()].copy_from_slice(&motion.0);
        Ok((layer, largest))
    }

    fn push(
        &mut self,
        header: &PrintHeader<'_>,
        index: u32,
        (layer, largest): Self::Layer,
    ) -> Result<()> {
        let offset = self.file.file.offset_for(layer.len())?;
        let area = (1000.0 * header.square_millimetres(largest)).round() as u32;
        self.table
            .floats([header.top_of(index), header.exposure_of(index), 0.0]);
        self.table
            .words([offset, layer.len() as u32, 0, 0, area])
            .zeros(8);
        self.file.append(&layer)
    }

    fn finish(self, header: &PrintHeader<'_>, totals: &PrintTotals) -> Result<()> {
        const NOT_SCRAMBLED: u32 = 0;
        let printer = header.printer;
        let [bottom, normal] = header.printer.cycles();
        let exposures = [printer.exposure, printer.bottom_exposure];
        let small_preview = self.start.len() as u32 + HEADER_BYTES;
        let large_preview = small_preview + self.previews[0].len() as u32;
        let print_block = large_preview + self.previews[1].len() as u32;
        let slicer_block = print_block + PRINT_BLOCK_BYTES;

        let mut head = FieldWriter::default();
        head.bytes(&self.start)
            .shorts(header.resolution().map(|side| side as u16));
        head.floats(header.build_volume());
        head.floats([header.top_of(header.layers.end - 1), printer.layer_height]);
        head.words([
            header.bottom_layers(),
            small_preview,
            slicer_block + SLICER_BLOCK_BYTES,
        ]);
        head.words([header.layer_count(), large_preview, header.print_time()]);
        head.words([
            printer.mirror.changes_handedness().into(),
            print_block,
            PRINT_BLOCK_BYTES,
            1,
        ]);
        head.shorts([normal.light_power.into(), bottom.light_power.into()]);
        head.words([NOT_SCRAMBLED, slicer_block, SLICER_BLOCK_BYTES]);
        head.bytes(&self.previews.concat());

        head.floats(chitu::lift(&bottom))
            .floats(chitu::lift(&normal));
        head.floats([
            normal.retract_speed,
            totals.millilitres,
            totals.grams(),
            0.0,
        ]);
        head.zeros(8)
            .words([header.bottom_layers()])
            .floats(exposures)
            .zeros(16);

        for stage in [
            bottom.second_lift,
            normal.second_lift,
            normal.second_retract,
        ] {
            head.floats(stage.to_array());
        }
        head.floats([normal.wait_after_lift]);
        head.words([
            header.kept.follows_records.into(),
            header.minutes_since_1970(),
            totals.aa,
            0,
        ]);
        head.floats([normal.wait, normal.wait_after_exposure])
            .floats(exposures);
        head.floats([normal.wait_after_lift])
            .words([header.transition_layers()])
            .zeros(8);
        head.bytes(&self.table.0);
        self.file.finish(&head.0)
    }
}

/// The model code, the header and the print block.
struct FileHead {
    model: String,
    header: FieldReader,
    block: FieldReader,
}

impl FileHead {
    fn read(file: &mut FileReader) -> Result<Self> {
        let (SequentialReader { offset, .. }, _, model) = SequentialReader::start(file)?;
        let header = FieldReader::read(file, offset, HEADER_BYTES as usize)?;
        let block = FieldReader::read(file, header.word(52).into(), 52)?;
        Ok(Self {
            model,
            header,
            block,
        })
    }

    fn table(&self, file: &mut FileReader, layers: u32) -> Result<FieldReader> {
        FieldReader::read(
            file,
            self.header.word(32).into(),
            (layers * ENTRY_BYTES) as usize,
        )
    }
}

pub(super) fn read(source: InputFile) -> Result<PrintContents> {
    let mut file = FileReader::new(source);
    container::verify(&mut file, 4)?;
    let head = FileHead::read(&mut file)?;
    let FileHead {
        model,
        header,
        block,
    } = &head;
    let info = PrintInfo {
        printer: model.clone(),
        display_mm: Some(header.floats(4)),
        layer_height_mm: Some(header.float(20)),
        mirror: (header.word(48) != 0).then_some(Mirror::X),
        exposure_s: Some(block.float(44)),
        bottom_exposure_s: Some(block.float(48)),
        bottom_layers: Some(header.word(24)),
        print_time_s: Some(header.word(44).into()),
        ..PrintInfo::new(
            "CXDLP v4",
            [0, 2].map(|at| header.short(at).into()),
            header.word(36),
        )?
    };
    let table = head.table(&mut file, info.layers)?;
    let place = |at: usize| ByteRange {
        offset: u64::from(table.word(at + 12)) + u64::from(MOTION_BYTES),
        length: table.word(at + 16).saturating_sub(MOTION_BYTES) as usize,
    };
    let places = (0..table.0.len())
        .step_by(ENTRY_BYTES as usize)
        .map(place)
        .collect();
    let decoder = CxdlpV4Decoder {
        key: header.word(68),
        likely_kind: RunKind::of_model(model),
    };
    Ok(PrintContents::new(
        info,
        LayerStore::File(file, places),
        decoder,
        read_details,
    ))
}

fn read_details(store: &mut LayerStore, info: &PrintInfo) -> Result<PrintDetails> {
    let (file, places) = store.file();
    let head = FileHead::read(file)?;
    let FileHead { header, block, .. } = &head;
    let slicer = FieldReader::read(file, header.word(72).into(), 68)?;
    let cycle = |lift: usize, power: usize| LayerCycle {
        wait: slicer.float(44),
        wait_after_exposure: slicer.float(48),
        wait_after_lift: slicer.float(60),
        light_power: light_power(header.short(power).into()),
        ..chitu::cycle_of_stages(
            block.floats(lift),
            slicer.floats(lift),
            block.float(16),
            slicer.floats(16),
        )
    };
    let mut details = PrintDetails {
        version: 4,
        aa: slicer.word(36),
        max_height: header.float(12),
        transition_layers: slicer.word(64),
        cycles: Some([cycle(0, 66), cycle(8, 64)]),
        follows_records: slicer.word(28) != 0,
        lacks: LACKS,
        previews: [28, 40]
            .iter()
            .filter_map(|&at| chitu::read_preview(file, header.word(at)))
            .collect(),
        ..PrintDetails::default()
    };
    let table = head.table(file, info.layers)?;
    let cycle_of = |layer: usize| chitu::read_motion(file, places[layer].offset);
    chitu::read_records(
        &mut details,
        block.floats(32),
        (&table, ENTRY_BYTES),
        cycle_of,
    )?;
    Ok(details)
}

#[derive(Debug)]
struct CxdlpV4Decoder {
    key: u32,
    /// The kind of run that the file's machine has.
    likely_kind: RunKind,
}

impl LayerDecoder for CxdlpV4Decoder {
    /// Only one kind of run adds up to the layer's pixels.
    fn decode(&self, mut data: Vec<u8>, position: u32, resolution: [u32; 2]) -> Result<Mask> {
        chitu::scramble(&mut data, self.key, position);
        self.likely_kind.decode(&data, resolution).or_else(|error| {
            let mut others = RunKind::ALL
                .into_iter()
                .filter(|&kind| kind != self.likely_kind);
            others
                .find_map(|kind| kind.decode(&data, resolution).ok())
                .ok_or(error)
        })
    }
}
