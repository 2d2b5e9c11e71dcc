//! Reading Anycubic's tables. Writers disagree on the tables' stated lengths, so those are not
//! read.

use image::RgbImage;

use super::layout::{
    ENTRY_BYTES, FieldReader, TABLE_HEAD_BYTES, VERSIONS, exchange_red_and_blue, lacks, panel_size,
};
use super::motion;
use super::runs::AnycubicDecoder;
use crate::formats::print::contents::{
    ByteRange, FileReader, LayerStore, PrintContents, PrintInfo,
};
use crate::formats::print::details::{LARGEST_PREVIEW_SIDE, LayerRecord, PrintDetails};
use crate::formats::source::InputFile;
use crate::util::error::{Error, Result};

/// Where the file's head has the offset of each table.
const SETTINGS: u64 = 20;
const PREVIEW: u64 = 28;
const LAYERS: u64 = 36;
const EXTRA: u64 = 40;
const MACHINE: u64 = 44;
const SECOND_PREVIEW: u64 = 60;

/// Reads the first `length` bytes of the body of the table whose offset is stored at `slot`.
fn body(file: &mut FileReader, slot: u64, length: usize) -> Result<FieldReader> {
    let offset = FieldReader::read(file, slot, 4)?.word(0);
    FieldReader::read(
        file,
        u64::from(offset) + u64::from(TABLE_HEAD_BYTES),
        length,
    )
}

/// The layer table, and the offset of each entry in it.
fn entries(
    file: &mut FileReader,
    layers: u32,
) -> Result<(FieldReader, impl Iterator<Item = usize> + use<>)> {
    let length = (4 + layers * ENTRY_BYTES) as usize;
    Ok((
        body(file, LAYERS, length)?,
        (4..length).step_by(ENTRY_BYTES as usize),
    ))
}

pub(super) fn read(source: InputFile) -> Result<PrintContents> {
    let mut file = FileReader::new(source);
    let version = FieldReader::read(&mut file, 12, 4)?.word(0);
    if !VERSIONS.contains(&version) {
        return Err(Error::input(format!(
            "this is an Anycubic file of version {version}; only 1 and 515 to 518 can be read"
        )));
    }
    let settings = body(&mut file, SETTINGS, 80)?;
    let resolution = [settings.word(44), settings.word(48)];
    let layers = body(&mut file, LAYERS, 4)?.word(0);
    let mut info = PrintInfo {
        display_mm: Some(resolution.map(|pixels| f64::from(pixels) * settings.float(0) / 1000.0)),
        layer_height_mm: Some(settings.float(4)),
        exposure_s: Some(settings.float(8)),
        bottom_exposure_s: Some(settings.float(16)),
        bottom_layers: Some(settings.float(20) as u32),
        print_time_s: Some(settings.word(68).into()),
        ..PrintInfo::new(format!("Anycubic v{version}"), resolution, layers)?
    };
    if version >= 516 {
        let machine = body(&mut file, MACHINE, 128)?;
        info.printer = machine.text(0, 96);
        let area: [f64; 2] = machine.floats(120);
        let pitch = match version {
            518.. => body(&mut file, MACHINE, 148)?.floats(140),
            _ => square_pitch(settings.float(0), resolution, area),
        };
        info.display_mm = Some(panel_size(resolution, pitch, area));
    }
    let (table, entries) = entries(&mut file, layers)?;
    let places = entries.map(|at| ByteRange {
        offset: table.word(at).into(),
        length: table.word(at + 4) as usize,
    });
    Ok(PrintContents::new(
        info,
        LayerStore::File(file, places.collect()),
        AnycubicDecoder,
        read_details,
    ))
}

/// The pitch of a file that records only one, if that shows the area to be less than the panel; or
/// else zeros, since the area is then what tells whether the pixels are square.
fn square_pitch(pitch: f64, resolution: [u32; 2], area: [f64; 2]) -> [f64; 2] {
    /// The share of a panel's side that may be printed on, if that is not all of it.
    const PRINTABLE_SHARE: std::ops::Range<f64> = 0.98..0.999;
    let panel = panel_size(resolution, [pitch; 2], area);
    let [across, down] = [0, 1].map(|axis| area[axis] / panel[axis]);
    let is_less =
        PRINTABLE_SHARE.contains(&across) && (PRINTABLE_SHARE.start..=1.0).contains(&down);
    [if is_less { pitch } else { 0.0 }; 2]
}

fn read_preview(file: &mut FileReader, slot: u64) -> Option<RgbImage> {
    let head = body(file, slot, 12).ok()?;
    let [width, height] = [head.word(0), head.word(8)];
    if width.max(height) > LARGEST_PREVIEW_SIDE {
        return None;
    }
    let pixels = body(file, slot, 12 + 2 * (width * height) as usize).ok()?;
    Some(exchange_red_and_blue(pixels.picture(12, [width, height])))
}

fn read_details(store: &mut LayerStore, info: &PrintInfo) -> Result<PrintDetails> {
    let (file, _) = store.file();
    let version = FieldReader::read(file, 12, 4)?.word(0);
    let settings = body(file, SETTINGS, 96)?;
    let mut cycles = [motion::plain_cycle(settings.floats(24)); 2];
    if version >= 516 && settings.word(80) != 0 {
        let extra = body(file, EXTRA, 56)?;
        cycles = [4, 32].map(|at| motion::cycle_of([extra.floats(at), extra.floats(at + 12)]));
    }
    cycles
        .iter_mut()
        .for_each(|cycle| cycle.wait = settings.float(12));
    let slots = [Some(PREVIEW), (version >= 518).then_some(SECOND_PREVIEW)];
    let mut details = PrintDetails {
        version,
        aa: settings.word(40),
        max_height: if version >= 516 {
            body(file, MACHINE, 132)?.float(128)
        } else {
            0.0
        },
        transition_layers: settings.word(72),
        cycles: Some(cycles),
        follows_records: settings.word(64) != 0,
        lacks: lacks(version),
        previews: slots
            .iter()
            .filter_map(|&slot| read_preview(file, slot?))
            .collect(),
        ..PrintDetails::default()
    };
    if version >= 518 {
        details.resin_mode = settings.word(92);
    }
    let (table, entries) = entries(file, info.layers)?;
    let mut top = 0.0;
    for (layer, at) in entries.enumerate() {
        let [lift, speed, exposure, thickness] = table.floats(at + 8);
        let mut cycle = details.cycle_of(layer, info.bottom_layers);
        cycle.lift.distance = lift - cycle.second_lift.distance;
        cycle.lift.speed = motion::per_minute(speed);
        top += thickness;
        details.records.push(LayerRecord {
            top,
            exposure,
            cycle,
            pauses: false,
        });
    }
    Ok(details)
}
