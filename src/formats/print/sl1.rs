//! Prusa's SL1 and SL1S: a zip of PNG layers and two lists of settings.

use std::collections::HashMap;
use std::path::Path;

use zip::write::PreparedZipFile;

use super::archive::{ArchiveWriter, Compression, member, read_previews};
use super::contents::{LayerStore, PrintContents, PrintInfo};
use super::details::PrintDetails;
use super::format::{FormatPurpose, PrintFormat, PrintWriter, write_with};
use super::header::{PrintHeader, PrintTotals};
use super::layers::{self, PngDecoder};
use super::sl1_notes;
use crate::engine::mask::Mask;
use crate::formats::image::png;
use crate::formats::output::layer_name;
use crate::formats::source::{Archive, InputFile, read_limited};
use crate::formats::text;
use crate::model::printer::{Feature, Mirror, Printer};
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding};

pub(super) const FORMAT: PrintFormat = PrintFormat {
    name: "SL1",
    extensions: &["sl1", "sl1s"],
    purpose: FormatPurpose::Printing,
    recognises: |source| source.members().iter().any(|name| name == "config.ini"),
    read,
    versions: |_| &[],
    lacks: |_| LACKS,
    check,
    stored_grey: |_, grey| grey,
    has_layer_records: false,
    assumed_mirror: None,
    run_code: None,
    write: write_with::<Sl1Writer>,
};

const LACKS: &[Feature] = &[
    Feature::Motion,
    Feature::Wait,
    Feature::WaitsAfter,
    Feature::LightPower,
];
/// The printer gives this many layers the first exposure, whatever the file says.
const BOTTOM_LAYERS: u32 = 3;
/// The most transition layers that the printer takes.
const MOST_FADED: u32 = 200;
/// The thinnest layer that the printer takes, in millimetres.
const THINNEST_LAYER: f64 = 0.01;
/// The prefix of the layers' names. It is fixed, so that a file does not depend on its own name.
const JOB_NAME: &str = "boolmask";

fn check(printer: &mut Printer, _: &str) -> Result<Vec<Finding>> {
    if printer.layer_height < THINNEST_LAYER {
        let message = format!("an SL1 printer takes no layer thinner than {THINNEST_LAYER} mm");
        return Err(Error::usage(message));
    }
    if printer.overexposed_layers() > BOTTOM_LAYERS + MOST_FADED {
        let message = format!("an SL1 printer fades over at most {MOST_FADED} layers");
        return Err(Error::usage(message));
    }
    let mut findings = Vec::new();
    if printer.bottom_layers != BOTTOM_LAYERS {
        let message = format!(
            "an SL1 printer always has {BOTTOM_LAYERS} bottom layers; \
             any more become transition layers"
        );
        findings.push(Finding::new(Code::SettingNotStored, message));
    }
    Ok(findings)
}

struct Sl1Writer(ArchiveWriter);

fn ini(entries: &[(&str, &dyn std::fmt::Display)]) -> Vec<u8> {
    entries
        .iter()
        .flat_map(|(key, value)| {
            format!(
                "{key} = {}\n",
                value.to_string().replace(char::is_control, " ")
            )
            .into_bytes()
        })
        .collect()
}

impl PrintWriter for Sl1Writer {
    type Image = Vec<u8>;
    type Layer = PreparedZipFile;

    fn create(path: &Path, _: &PrintHeader<'_>) -> Result<Self> {
        ArchiveWriter::create(path).map(Self)
    }

    fn encode(_: &PrintHeader<'_>, mask: &Mask) -> Result<Vec<u8>> {
        png::encode(mask, None, None)
    }

    fn make_layer(header: &PrintHeader<'_>, index: u32, image: Vec<u8>) -> Result<PreparedZipFile> {
        member(
            header,
            &format!("{JOB_NAME}{}", layer_name(index)),
            &image,
            Compression::Deflated,
        )
    }

    fn push(&mut self, _: &PrintHeader<'_>, _: u32, layer: PreparedZipFile) -> Result<()> {
        self.0.push(layer)
    }

    fn finish(mut self, header: &PrintHeader<'_>, totals: &PrintTotals) -> Result<()> {
        let model = header.extension.to_uppercase();
        let printer = header.printer;
        let faded =
            header.transition_layers() + header.bottom_layers().saturating_sub(BOTTOM_LAYERS);
        let config = ini(&[
            ("action", &"print"),
            ("expTime", &printer.exposure),
            ("expTimeFirst", &printer.bottom_exposure),
            ("expUserProfile", &0),
            (
                "fileCreationTimestamp",
                &header.date.strftime("%Y-%m-%d at %H:%M:%S UTC"),
            ),
            ("hollow", &0),
            ("jobDir", &JOB_NAME),
            ("layerHeight", &printer.layer_height),
            ("layerHeightFirst", &printer.layer_height),
            ("materialName", &"Generic resin"),
            ("numFade", &faded),
            ("numFast", &header.layer_count()),
            ("numSlow", &0),
            ("printProfile", &"boolmask"),
            ("printTime", &header.print_time()),
            ("printerModel", &model),
            ("printerProfile", &printer.name),
            ("printerVariant", &"default"),
            (
                "prusaSlicerVersion",
                &concat!("boolmask-", env!("CARGO_PKG_VERSION")),
            ),
            ("usedMaterial", &format!("{:.6}", totals.millilitres)),
        ]);
        let [mirror_x, mirror_y] = printer.mirror.axes().map(u8::from);
        let slicer = ini(&[
            ("display_height", &printer.display[1]),
            ("display_mirror_x", &mirror_x),
            ("display_mirror_y", &mirror_y),
            (
                "display_orientation",
                &if printer.portrait {
                    "portrait"
                } else {
                    "landscape"
                },
            ),
            ("display_pixels_x", &printer.resolution[0]),
            ("display_pixels_y", &printer.resolution[1]),
            ("display_width", &printer.display[0]),
            ("exposure_time", &printer.exposure),
            ("faded_layers", &faded),
            ("gamma_correction", &u8::from(totals.aa > 1)),
            ("initial_exposure_time", &printer.bottom_exposure),
            ("initial_layer_height", &printer.layer_height),
            ("layer_height", &printer.layer_height),
            ("max_print_height", &header.build_volume()[2]),
            ("printer_model", &model),
            ("printer_settings_id", &printer.name),
            ("printer_technology", &"SLA"),
        ]);
        self.0.add(header, "config.ini", &config)?;
        self.0.add(header, "prusaslicer.ini", &slicer)?;
        for size @ [width, height] in [[400, 400], [800, 480]] {
            self.0.add_preview(
                header,
                &format!("thumbnail/thumbnail{width}x{height}.png"),
                size,
            )?;
        }
        self.0.commit()
    }
}

/// The keys and values of both INI files.
fn read_settings(archive: &mut Archive) -> Result<HashMap<String, String>> {
    let mut settings = HashMap::new();
    for index in 0..archive.names.len() {
        if !["config.ini", "prusaslicer.ini"].contains(&archive.names[index].as_str()) {
            continue;
        }
        let bytes = read_limited(archive.member(index)?)?;
        let text = text::decode(&bytes);
        settings.extend(text.lines().filter_map(|line| line.split_once('=')).map(
            |(key, value)| {
                (
                    key.trim().to_owned(),
                    value.trim().replace(char::is_control, " "),
                )
            },
        ));
    }
    Ok(settings)
}

fn read(source: InputFile) -> Result<PrintContents> {
    let mut archive = source.into_archive()?;
    let settings = read_settings(&mut archive)?;
    let word = |key: &str| settings.get(key).map_or("", String::as_str);
    let number = |key: &str| word(key).parse::<f64>().ok();
    let numbered = archive
        .names
        .iter()
        .enumerate()
        .filter_map(|(index, name)| {
            Some((
                name.strip_prefix(word("jobDir"))?
                    .strip_suffix(".png")?
                    .parse()
                    .ok()?,
                index,
            ))
        });
    let (first_layer, places) = layers::in_order(numbered.collect())?;
    let stated = number("numFast").unwrap_or(0.0) + number("numSlow").unwrap_or(0.0);
    if stated != places.len() as f64 {
        return Err(Error::input(format!(
            "config.ini counts {stated} layers, and the archive holds {}",
            places.len()
        )));
    }
    let layers = places.len() as u32;
    let mut store = LayerStore::Archive(archive, places);
    let (resolution, _) = png::size_and_note(&store.fetch(0)?)?;
    let portrait = word("display_orientation") == "portrait";
    let info = PrintInfo {
        first_layer,
        printer: word("printerModel").to_owned(),
        display_mm: number("display_width")
            .zip(number("display_height"))
            .map(|(x, y)| if portrait { [y, x] } else { [x, y] }),
        layer_height_mm: number("layerHeight"),
        mirror: number("display_mirror_x")
            .map(|x| Mirror::from_axes([x != 0.0, word("display_mirror_y") == "1"])),
        portrait,
        exposure_s: number("expTime"),
        bottom_exposure_s: number("expTimeFirst"),
        bottom_layers: Some(BOTTOM_LAYERS),
        print_time_s: number("printTime"),
        ..PrintInfo::new(
            if word("printerModel") == "SL1S" {
                "SL1S"
            } else {
                "SL1"
            },
            resolution,
            layers,
        )?
    };
    Ok(PrintContents::new(info, store, PngDecoder, read_details))
}

fn read_details(store: &mut LayerStore, info: &PrintInfo) -> Result<PrintDetails> {
    let settings = read_settings(store.archive())?;
    let number = |key: &str| settings.get(key)?.parse::<f64>().ok();
    let mut details = PrintDetails {
        max_height: number("max_print_height").unwrap_or(0.0),
        transition_layers: number("numFade").unwrap_or(0.0) as u32,
        lacks: LACKS,
        previews: read_previews(store.archive(), "thumbnail/"),
        ..PrintDetails::default()
    };
    let notes = ["printer_notes", "material_notes"].map(|key| settings.get(key));
    sl1_notes::apply(
        notes.into_iter().flatten().map(String::as_str),
        &mut details,
    );
    if let Some(first) =
        number("initial_layer_height").filter(|&first| Some(first) != info.layer_height_mm)
    {
        details.note_extra(format!("the first layer's own thickness of {first} mm"));
    }
    if ["numSlow", "expUserProfile"]
        .iter()
        .any(|key| number(key).is_some_and(|value| value > 0.0))
    {
        details.note_extra("the choice of a slower tilt");
    }
    Ok(details)
}
