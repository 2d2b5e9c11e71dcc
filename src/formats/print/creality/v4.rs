//! Creality's `.cxdlpv4`. Between its start and its checksum it is little-endian, and much like
//! CTB.

use std::path::Path;

use super::container::{self, ChecksummedFile, SequentialReader};
use crate::engine::mask::Mask;
use crate::formats::print::chitu::{self, FieldReader, FieldWriter, MOTION_BYTES};
use crate::formats::print::contents::{
    ByteRange, FileReader, LayerDecoder, LayerStore, PrintContents, PrintInfo,
};
use crate::formats::print::details::{PrintDetails, light_power};
use crate::formats::print::format::PrintWriter;
use crate::formats::print::header::{PrintHeader, PrintTotals};
use crate::formats::print::runs::MaskBuilder;
use crate::formats::source::InputFile;
use crate::model::printer::{Feature, LayerCycle, Mirror};
use crate::util::error::{Error, Result};

pub(super) const LACKS: &[Feature] = &[Feature::BottomRetract, Feature::BottomWaits];

const HEADER_BYTES: u32 = 80;
const PRINT_BLOCK_BYTES: u32 = 68;
const SLICER_BLOCK_BYTES: u32 = 76;
const ENTRY_BYTES: u32 = 40;
const PREVIEW_SIDES: [u32; 2] = [120, 300];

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

    fn encode(_: &PrintHeader<'_>, mask: &Mask) -> Result<Self::Image> {
        Ok((
            chitu::encode(mask, MOTION_BYTES as usize),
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
            .floats([header.top_of(index), header.printer.exposure_of(index), 0.0]);
        self.table
            .words([offset, layer.len() as u32, 0, 0, area])
            .zeros(8);
        self.file.append(&layer)
    }

    fn finish(self, header: &PrintHeader<'_>, totals: &PrintTotals) -> Result<()> {
        const NOT_SCRAMBLED: u32 = 0;
        const FOLLOWS_HEADER: u32 = 0;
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
        head.words([FOLLOWS_HEADER, header.minutes_since_1970(), totals.aa, 0]);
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
}

impl LayerDecoder for CxdlpV4Decoder {
    /// The Halot Mage has CTB's runs, and later machines are reported to have others.
    fn decode(&self, mut data: Vec<u8>, position: u32, resolution: [u32; 2]) -> Result<Mask> {
        chitu::scramble(&mut data, self.key, position);
        chitu::decode(&data, resolution)
            .or_else(|error| decode_six_bit(&data, resolution).map_err(|_| error))
    }
}

/// Decodes the runs of later machines. A run is 0x80 and six bits of grey, then its length less one
/// in bytes of seven bits.
fn decode_six_bit(data: &[u8], resolution: [u32; 2]) -> Result<Mask> {
    const MOST_LENGTH_BYTES: usize = 4;
    let mut builder = MaskBuilder::new(resolution);
    for run in data.chunk_by(|_, &next| next < 0x80) {
        let level = run[0] & 0x3f;
        let digits = &run[1..];
        if run[0] >> 6 != 2 || digits.len() > MOST_LENGTH_BYTES {
            return Err(Error::input("a run is malformed"));
        }
        let further = digits
            .iter()
            .fold(0, |number, &digit| number << 7 | u32::from(digit));
        builder.push_run(level << 2 | level >> 4, further + 1)?;
    }
    builder.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_six_bit_runs_are_read_too() {
        let dark_row = [0x80, 0x76, 0x0f];
        let data = [&dark_row[..], &[0xbf, 0xa0, 0x01, 0x80, 0x76, 0x0c]].concat();
        let mask = CxdlpV4Decoder { key: 0 }
            .decode(data, 0, [15_120, 2])
            .unwrap();
        assert_eq!([0, 1, 2, 3].map(|x| mask.get(x, 1)), [255, 130, 130, 0]);
    }
}
