//! Creality's `.cxdlp`: one big-endian sequence. Version 3 is written, and 2 is read as well.

use std::path::Path;

use image::RgbImage;

use super::columns::{self, ColumnDecoder, LINE_BYTES};
use super::container::{
    self, ChecksummedFile, FieldWriter, MAGIC, MAGIC_STEM, SequentialReader, put_text,
};
use crate::engine::mask::Mask;
use crate::formats::print::contents::{
    ByteRange, FileReader, LayerStore, PrintContents, PrintInfo,
};
use crate::formats::print::details::{PrintDetails, light_power};
use crate::formats::print::format::PrintWriter;
use crate::formats::print::header::{PrintHeader, PrintTotals};
use crate::formats::source::InputFile;
use crate::model::printer::{Feature, LayerCycle, Printer};
use crate::util::error::{Error, Result};
use crate::util::finding::Finding;
use crate::util::limits;

pub(super) const LACKS: &[Feature] = &[
    Feature::Transition,
    Feature::SecondStage,
    Feature::BottomRetract,
    Feature::WaitsAfter,
    Feature::BottomWaits,
];

const DELIMITER: &[u8] = b"\r\n";
const PREVIEW_SIDES: [u32; 3] = [116, 290, 290];
/// The size of a layer's head, which holds its area and its number of lines.
const LAYER_HEAD_BYTES: usize = 8;

/// The nearest whole number, with a tie going down. The printer fails on 0.
fn round_to_positive_integer(value: f64) -> f64 {
    (value - 0.5).ceil().max(1.0)
}

pub(super) fn check(printer: &mut Printer, extension: &str) -> Result<Vec<Finding>> {
    let [width, height] = printer.as_stored(printer.resolution);
    let [widest, tallest] = columns::LARGEST_RESOLUTION;
    if width > widest || height > tallest {
        return Err(Error::usage(format!(
            "a .cxdlp holds at most {widest}x{tallest} pixels, and this is {width}x{height}"
        )));
    }
    printer.exposure = round_to_positive_integer(10.0 * printer.exposure) / 10.0;
    printer.bottom_exposure = round_to_positive_integer(printer.bottom_exposure);
    printer.change_cycles(|cycle| {
        cycle.wait = round_to_positive_integer(cycle.wait);
        cycle.lift.distance = round_to_positive_integer(cycle.lift.distance);
        cycle.lift.speed = 60.0 * round_to_positive_integer(cycle.lift.speed / 60.0);
        cycle.retract_speed = 60.0 * round_to_positive_integer(cycle.retract_speed / 60.0);
    });
    Ok(container::unknown_model(printer, extension)
        .into_iter()
        .collect())
}

pub(super) struct CxdlpWriter {
    file: ChecksummedFile,
    /// The pixels of each layer's largest part, as in the vendor's file.
    areas: Vec<u32>,
}

/// Encodes everything that comes before the layers. `preview` draws a square of a given side.
fn head(
    header: &PrintHeader<'_>,
    preview: impl Fn(u32) -> RgbImage,
    areas: &[u32],
    aa: u32,
) -> Vec<u8> {
    let printer = header.printer;
    let [bottom, normal] = header.printer.cycles();
    let [width, depth, tallest] = header.build_volume();
    let mut head = container::start(3, &printer.name);
    head.shorts([header.layer_count() as u16])
        .shorts(header.resolution().map(|side| side as u16));
    head.words([tallest.ceil() as u32]).zeros(60);
    for side in PREVIEW_SIDES {
        head.picture(&preview(side)).bytes(DELIMITER);
    }
    for value in [width, depth, printer.layer_height] {
        let text = (value as f32).to_string();
        head.words([2 * text.len() as u32])
            .shorts(text.encode_utf16());
    }
    let times = [
        10.0 * printer.exposure,
        normal.wait,
        printer.bottom_exposure,
        header.bottom_layers().into(),
    ];
    let lifts = [bottom, normal].map(|cycle| [cycle.lift.distance, cycle.lift.speed / 60.0]);
    let rest = [
        normal.retract_speed / 60.0,
        bottom.light_power.into(),
        normal.light_power.into(),
    ];
    head.shorts(
        [&times, lifts.as_flattened(), &rest]
            .concat()
            .iter()
            .map(|value| value.round() as u16),
    );
    head.words(areas.iter().copied()).bytes(DELIMITER);
    put_text(&mut head, concat!("boolmask ", env!("CARGO_PKG_VERSION")));
    put_text(&mut head, "normal");
    // No corrections; then whether there are greys, their range, and no blur.
    head.zeros(15)
        .bytes(&[(aa > 1).into(), 0, 255, 0, 2])
        .bytes(DELIMITER);
    head.0
}

impl PrintWriter for CxdlpWriter {
    type Image = Vec<u8>;
    type Layer = Vec<u8>;

    fn create(path: &Path, header: &PrintHeader<'_>) -> Result<Self> {
        limits::check(
            header.layer_count().into(),
            u16::MAX.into(),
            "layers in a .cxdlp",
        )?;
        let blank = head(
            header,
            |side| RgbImage::new(side, side),
            &vec![0; header.layers.len()],
            1,
        );
        Ok(Self {
            file: ChecksummedFile::create(path, blank.len())?,
            areas: Vec::new(),
        })
    }

    fn encode(_: &PrintHeader<'_>, mask: &Mask) -> Result<Vec<u8>> {
        let mut layer = vec![0; LAYER_HEAD_BYTES];
        columns::encode(mask, &mut layer);
        let lines = ((layer.len() - LAYER_HEAD_BYTES) / LINE_BYTES) as u32;
        let head = [mask.census().largest, lines].map(u32::to_be_bytes);
        layer[..LAYER_HEAD_BYTES].copy_from_slice(head.as_flattened());
        layer.extend(DELIMITER);
        Ok(layer)
    }

    fn make_layer(_: &PrintHeader<'_>, _: u32, image: Vec<u8>) -> Result<Vec<u8>> {
        Ok(image)
    }

    fn push(&mut self, _: &PrintHeader<'_>, _: u32, layer: Vec<u8>) -> Result<()> {
        self.file.append(&layer)?;
        self.areas
            .push(u32::from_be_bytes([layer[0], layer[1], layer[2], layer[3]]));
        Ok(())
    }

    fn finish(mut self, header: &PrintHeader<'_>, totals: &PrintTotals) -> Result<()> {
        let mut ending = FieldWriter::default();
        put_text(&mut ending, MAGIC);
        self.file.append(&ending.0)?;
        self.file.finish(&head(
            header,
            |side| header.preview([side; 2]),
            &self.areas,
            totals.aa,
        ))
    }
}

fn skip_delimiter(reader: &mut SequentialReader<'_>) -> Result<()> {
    if reader.take(DELIMITER.len())?.0 != DELIMITER {
        let offset = reader.offset;
        return Err(Error::input(format!(
            "the file is damaged: no section ends at {offset}"
        )));
    }
    Ok(())
}

fn read_decimal(reader: &mut SequentialReader<'_>) -> Result<f64> {
    let bytes = reader.length_prefixed()?.0;
    let units: Vec<u16> = bytes
        .as_chunks()
        .0
        .iter()
        .map(|&unit| u16::from_be_bytes(unit))
        .collect();
    let text = String::from_utf16_lossy(&units).replace(',', ".");
    let number = text.trim_matches(['\0', ' ']).parse();
    number.map_err(|_| Error::input("the file is damaged: a size is not a number"))
}

/// Reads everything that comes before the layers, and gives the offset at which they start.
fn read_head(file: &mut FileReader) -> Result<(PrintInfo, PrintDetails, u64)> {
    let (mut reader, version, model) = SequentialReader::start(file)?;
    let sizes = reader.take(70)?;
    let [layers, width, height] = [0, 2, 4].map(|at| u32::from(sizes.short(at)));
    let mut previews = Vec::new();
    for side in PREVIEW_SIDES {
        previews.push(
            reader
                .take(2 * (side * side) as usize)?
                .picture(0, [side; 2]),
        );
        skip_delimiter(&mut reader)?;
    }
    let display = [read_decimal(&mut reader)?, read_decimal(&mut reader)?];
    let layer_height = read_decimal(&mut reader)?;
    let values = reader.take(22)?;
    let value = |index: usize| f64::from(values.short(2 * index));
    reader.offset += 4 * u64::from(layers);
    skip_delimiter(&mut reader)?;
    let cycle = |lift: usize, power: usize| LayerCycle {
        wait: value(1),
        light_power: light_power(value(power)),
        ..LayerCycle::plain([value(lift), 60.0 * value(lift + 1)], 60.0 * value(8))
    };
    let mut details = PrintDetails {
        version: version.into(),
        max_height: sizes.word(6).into(),
        cycles: Some([cycle(4, 9), cycle(6, 10)]),
        lacks: LACKS,
        previews,
        ..PrintDetails::default()
    };
    if version >= 3 {
        let _program_and_resin = [reader.length_prefixed()?, reader.length_prefixed()?];
        reader.take(20)?;
        skip_delimiter(&mut reader)?;
    }
    details.previews.dedup();
    let info = PrintInfo {
        printer: model,
        display_mm: Some(display),
        layer_height_mm: Some(layer_height),
        exposure_s: Some(value(0) / 10.0),
        bottom_exposure_s: Some(value(2)),
        bottom_layers: Some(value(3) as u32),
        ..PrintInfo::new(format!("CXDLP v{version}"), [width, height], layers)?
    };
    Ok((info, details, reader.offset))
}

pub(super) fn read(source: InputFile) -> Result<PrintContents> {
    let mut file = FileReader::new(source);
    let (_, version, _) = SequentialReader::start(&mut file)?;
    if !(2..=3).contains(&version) {
        return Err(Error::input(format!(
            "this is a Creality file of version {version}; only 2 to 4 can be read"
        )));
    }
    container::verify(&mut file, version)?;
    let (info, _, offset) = read_head(&mut file)?;
    let mut reader = SequentialReader {
        file: &mut file,
        offset,
    };
    let mut places = Vec::new();
    for _ in 0..info.layers {
        let length = (reader.take(LAYER_HEAD_BYTES)?.word(4) as usize).saturating_mul(LINE_BYTES);
        places.push(ByteRange {
            offset: reader.offset,
            length,
        });
        reader.offset += length as u64;
        skip_delimiter(&mut reader)?;
    }
    if !reader.text()?.starts_with(MAGIC_STEM) {
        return Err(Error::input(
            "the file is damaged: its ending is not where its layers end",
        ));
    }
    let details = |store: &mut LayerStore, _: &PrintInfo| Ok(read_head(store.file().0)?.1);
    Ok(PrintContents::new(
        info,
        LayerStore::File(file, places),
        ColumnDecoder,
        details,
    ))
}
