//! Anycubic's Photon Workshop files, versions 1, 515 and 516.

use std::path::Path;

use super::bytes::{self, LITTLE_ENDIAN, pack_565};
use super::contents::{Contents, Decoder, FileReader, PrintInfo, Store, Stretch};
use super::format::{PrintFormat, Purpose, Writer, write_with};
use super::head_last::HeadLast;
use super::header::{Header, Totals};
use super::runs::{Canvas, for_each_run, take};
use crate::error::{Error, Result};
use crate::finding::{Code, Finding};
use crate::formats::source::Source;
use crate::mask::Mask;
use crate::printer::Printer;

pub(super) const FORMAT: PrintFormat = PrintFormat {
    name: "Anycubic",
    extensions: &[
        "pwmx", "pwmo", "pwms", "pmsq", "dlp", "pw0", "pwx", "pwma", "pm3", "pm3m", "pwmb", "dl2p",
        "pmx2", "pm3r",
    ],
    purpose: Purpose::Printing,
    recognises: |source| source.head.starts_with(MAGIC) && source.head.get(8) == Some(&0),
    read,
    check,
    run_code: None,
    write: write_with::<Anycubic>,
};

/// The extensions of the versions and encodings that we do not write.
pub(super) const UNWRITABLE: &[&str] = &[
    "pws", "pm3n", "pm4n", "pm5", "px6s", "pm5s", "m5sp", "pm7", "pm7m", "pwsz", "pm4u",
];

type Packer = bytes::Packer<LITTLE_ENDIAN>;
type Fields = bytes::Fields<LITTLE_ENDIAN>;

/// Sides that differ by a smaller part do so only by the rounding of a data sheet.
const SQUARE_TOLERANCE: f64 = 1e-3;
const MAGIC: &[u8] = b"ANYCUBIC";
const TABLE_HEAD_BYTES: u32 = 16;
const PREVIEW_SIZE: [u32; 2] = [224, 168];
const PREVIEW_BYTES: u32 = TABLE_HEAD_BYTES + 12 + 2 * PREVIEW_SIZE[0] * PREVIEW_SIZE[1];
const ENTRY_BYTES: u32 = 32;
const MACHINE_BYTES: u32 = 156;

/// The version to write for an extension. `asked` may be 0.
fn version_for(extension: &str, asked: u32) -> Result<u32> {
    // The first of each list is the default: the version that most firmware takes.
    let versions: &[u32] = match extension {
        "pw0" | "pwx" => &[1],
        "pwmx" | "pwmo" | "pwms" | "pmsq" | "dlp" => &[1, 515, 516],
        _ => &[516, 515],
    };
    match asked {
        0 => Ok(versions[0]),
        _ if versions.contains(&asked) => Ok(asked),
        _ => Err(Error::usage(format!(
            "boolmask cannot write a .{extension} of version {asked}; it can write {versions:?}"
        ))),
    }
}

fn check(printer: &Printer, extension: &str) -> Result<Vec<Finding>> {
    version_for(extension, printer.format_version)?;
    let mut findings = Vec::new();
    if printer.lift_of(0) != printer.lift_of(u32::MAX) {
        let message = "an Anycubic printer lifts the bottom layers as it does the others";
        findings.push(Finding::new(Code::SettingNotStored, message));
    }
    let [across, down] = printer.pixel_size();
    if (across / down - 1.0).abs() > SQUARE_TOLERANCE {
        let message = "an Anycubic file records one pixel size, and these pixels are not square";
        findings.push(Finding::new(Code::PixelsNotSquare, message));
    }
    Ok(findings)
}

/// The offsets of the tables, with 0 for those that a version lacks.
struct Layout {
    version: u32,
    settings: u32,
    preview: u32,
    greys: u32,
    layers: u32,
    extra: u32,
    machine: u32,
    runs: u32,
}

impl Layout {
    fn of(header: &Header<'_>, version: u32) -> Self {
        let mut end = if version == 516 { 52 } else { 48 };
        let mut place = |since: u32, bytes: u32| {
            let start = end;
            end += if version >= since { bytes } else { 0 };
            if version >= since { start } else { 0 }
        };
        Self {
            version,
            settings: place(1, TABLE_HEAD_BYTES + if version == 516 { 84 } else { 80 }),
            preview: place(1, PREVIEW_BYTES),
            greys: place(515, 28),
            layers: place(1, TABLE_HEAD_BYTES + 4 + ENTRY_BYTES * header.layer_count()),
            extra: place(516, TABLE_HEAD_BYTES + 56),
            machine: place(516, MACHINE_BYTES),
            runs: place(1, 0),
        }
    }
}

struct Anycubic {
    layout: Layout,
    file: HeadLast,
    table: Packer,
}

impl Writer for Anycubic {
    /// The runs, and the number of lit pixels.
    type Image = (Vec<u8>, u32);
    type Layer = Self::Image;

    fn create(path: &Path, header: &Header<'_>) -> Result<Self> {
        let version = version_for(header.extension, header.printer.format_version)?;
        let layout = Layout::of(header, version);
        Ok(Self {
            file: HeadLast::create(path, layout.runs as usize)?,
            layout,
            table: Packer::default(),
        })
    }

    fn encode(_: &Header<'_>, mask: &Mask) -> Result<Self::Layer> {
        let (mut runs, mut lit) = (Vec::with_capacity(3 * mask.step_count()), 0);
        for_each_run(
            mask,
            4095,
            #[inline(always)]
            |value, length| {
                let lead = value & 0xf0;
                lit += if lead == 0 { 0 } else { length };
                match lead {
                    0 | 0xf0 => runs.extend([lead | (length >> 8) as u8, length as u8]),
                    _ => runs.extend(
                        (0..length)
                            .step_by(15)
                            .map(|done| lead | (length - done).min(15) as u8),
                    ),
                }
            },
        );
        Ok((runs, lit))
    }

    fn label(_: &Header<'_>, _: u32, image: Self::Image) -> Result<Self::Layer> {
        Ok(image)
    }

    fn push(&mut self, header: &Header<'_>, index: u32, (runs, lit): Self::Layer) -> Result<()> {
        let (printer, [lift, speed]) = (header.printer, header.printer.lift_of(index));
        self.table
            .words([self.file.offset_for(runs.len())?, runs.len() as u32]);
        self.table
            .floats([
                lift,
                speed / 60.0,
                printer.exposure_of(index),
                printer.layer_height,
            ])
            .words([lit, 0]);
        self.file.append(&runs)
    }

    fn finish(self, header: &Header<'_>, totals: &Totals<'_>) -> Result<()> {
        let (printer, layout) = (header.printer, &self.layout);
        let (is_516, retract) = (layout.version == 516, printer.retract_speed / 60.0);
        let lifts = [
            [
                printer.bottom_lift_distance,
                printer.bottom_lift_speed / 60.0,
            ],
            [printer.lift_distance, printer.lift_speed / 60.0],
        ];
        let tables = 4 + u32::from(layout.version >= 515) + 3 * u32::from(is_516);
        let mut head = Packer::default();
        head.bytes(MAGIC).zeros(4).words([
            layout.version,
            tables,
            layout.settings,
            0,
            layout.preview,
            layout.greys,
            layout.layers,
            layout.extra,
        ]);
        head.words(is_516.then_some(layout.machine))
            .words([layout.runs]);

        head.text("HEADER", 12)
            .words([layout.preview - layout.settings - TABLE_HEAD_BYTES]);
        head.floats([
            1000.0 * printer.as_stored(printer.pixel_size())[0],
            printer.layer_height,
            printer.exposure,
            printer.wait,
            printer.bottom_exposure,
        ]);
        head.floats([header.bottom_layers().into()])
            .floats(lifts[1])
            .floats([retract, totals.millilitres]);
        head.words([if printer.stated_aa() == 1 { 1 } else { 16 }])
            .words(header.resolution())
            .floats([totals.grams(), 0.0])
            .text("$", 4);
        // Some firmware gives layers no light when told to follow their own values, so it is not.
        head.words([0, header.print_time(), header.transition_layers(), 0])
            .words(is_516.then_some(0));

        let [width, height] = PREVIEW_SIZE;
        head.text("PREVIEW", 12)
            .words([PREVIEW_BYTES, width])
            .text("x", 4)
            .words([height]);
        head.shorts(
            (totals.picture)()
                .fitted(width, height)
                .pixels()
                .map(|&image::Rgb([red, green, blue])| pack_565([blue, green, red])),
        );
        if layout.greys != 0 {
            // Runs hold sixteen levels whatever `aa` is.
            let greys: [u8; 16] = std::array::from_fn(|level| {
                if printer.stated_aa() == 1 {
                    255
                } else {
                    ((level + 1) * 255 / 16) as u8
                }
            });
            head.words([0, 16]).bytes(&greys).words([0]);
        }
        head.text("LAYERDEF", 12)
            .words([4 + self.table.0.len() as u32, header.layer_count()])
            .bytes(&self.table.0);
        if is_516 {
            head.text("EXTRA", 12).words([24]);
            for [distance, speed] in lifts {
                head.words([2])
                    .floats([distance, speed, retract, 0.0, speed, retract]);
            }
            head.text("MACHINE", 12)
                .words([MACHINE_BYTES])
                .text(&printer.name, 96)
                .text("pw0Img", 16)
                .words([16, 7]);
            head.floats(header.build_volume()).words([516, 6_506_241]);
        }
        self.file.finish(&head.0)
    }
}

fn read(source: Source) -> Result<Contents> {
    let mut file = FileReader::new(source);
    let head = Fields::read(&mut file, 0, 48)?;
    let version = head.word(12);
    if ![1, 515, 516].contains(&version) {
        return Err(Error::input(format!(
            "this is an Anycubic file of version {version}; only 1, 515 and 516 can be read"
        )));
    }
    let body = |at: usize| u64::from(head.word(at)) + u64::from(TABLE_HEAD_BYTES);
    let settings = Fields::read(&mut file, body(20), 80)?;
    let resolution = [settings.word(44), settings.word(48)];
    let mut info = PrintInfo {
        display_mm: Some(resolution.map(|pixels| f64::from(pixels) * settings.float(0) / 1000.0)),
        layer_height_mm: Some(settings.float(4)),
        exposure_s: Some(settings.float(8)),
        bottom_exposure_s: Some(settings.float(16)),
        bottom_layers: Some(settings.float(20) as u32),
        print_time_s: Some(settings.word(68).into()),
        ..PrintInfo::new(
            format!("Anycubic v{version}"),
            resolution,
            Fields::read(&mut file, body(36), 4)?.word(0),
        )?
    };
    if version == 516 {
        let machine = Fields::read(&mut file, body(44), 128)?;
        (info.printer, info.display_mm) = (
            machine.text(0, 96),
            Some([machine.float(120), machine.float(124)]),
        );
    }
    let table = Fields::read(
        &mut file,
        body(36) + 4,
        (info.layers * ENTRY_BYTES) as usize,
    )?;
    let places = (0..table.0.len())
        .step_by(ENTRY_BYTES as usize)
        .map(|at| Stretch {
            offset: table.word(at).into(),
            length: table.word(at + 4) as usize,
        });
    Ok(Contents::new(
        info,
        Store::File(file, places.collect()),
        Runs,
    ))
}

#[derive(Debug)]
struct Runs;

impl Decoder for Runs {
    fn decode(&self, data: Vec<u8>, _: u32, resolution: [u32; 2]) -> Result<Mask> {
        let (mut runs, mut canvas) = (&data[..], Canvas::new(resolution));
        // Some writers put a checksum after the last run.
        while !canvas.is_full()
            && let Some(&lead) = runs.split_off_first()
        {
            let (level, length) = (lead >> 4, u32::from(lead & 15));
            canvas.run(
                level * 17,
                if level == 0 || level == 15 {
                    length << 8 | take(&mut runs, 1)?
                } else {
                    length
                },
            )?;
        }
        canvas.finish()
    }
}
