//! NanoDLP: a zip of PNG layers, which may hold three columns in each pixel, and of JSON settings.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::archive::{ArchiveWriter, members_named, number, read_json, read_previews};
use super::census_zip::{CensusZipFormat, CensusZipWriter};
use super::contents::{LayerStore, PrintContents, PrintInfo};
use super::details::PrintDetails;
use super::format::{FormatPurpose, PrintFormat, write_with};
use super::header::{PrintHeader, PrintTotals};
use super::layers::PngDecoder;
use crate::engine::mask::{LayerCensus, Mask, PixelBox};
use crate::formats::image::png;
use crate::formats::source::{Archive, InputFile};
use crate::model::printer::{Feature, LayerCycle, Mirror, Printer};
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding};

pub(super) const FORMAT: PrintFormat = PrintFormat {
    name: "NanoDLP",
    extensions: &["nanodlp"],
    purpose: FormatPurpose::Printing,
    recognises: |source| source.members().iter().any(|name| name == "plate.json"),
    read,
    versions: |_| &[],
    lacks: |_| LACKS,
    check,
    stored_grey: |_, grey| grey,
    has_layer_records: false,
    assumed_mirror: None,
    run_code: None,
    write: write_with::<CensusZipWriter<NanoDlp>>,
};

/// NanoDLP's speeds are in the printer's own scripts, so the file has none.
const LACKS: &[Feature] = &[Feature::SecondStage, Feature::Speeds, Feature::LightPower];
/// What the keys of the bottom layers and of the others start with.
const PREFIXES: [&str; 2] = ["Support", ""];
const PREVIEW_SIZE: [u32; 2] = [400, 400];

/// Whether the layers hold three columns in each RGB pixel.
fn is_packed(printer: &Printer) -> bool {
    printer.rgb_packed.unwrap_or(can_pack(printer))
}

fn can_pack(printer: &Printer) -> bool {
    printer.as_stored(printer.resolution)[0].is_multiple_of(3)
}

fn check(printer: &mut Printer, _: &str) -> Result<Vec<Finding>> {
    if is_packed(printer) && !can_pack(printer) {
        return Err(Error::usage(
            "`rgb_packed` needs a number of columns that divides by 3",
        ));
    }
    let message = "the layers hold three columns in each RGB pixel, as most monochrome panels \
        need; if yours does not, set `rgb_packed = false` in a profile";
    let is_guess = printer.rgb_packed.is_none() && can_pack(printer);
    Ok(is_guess
        .then(|| Finding::new(Code::SettingAssumed, message))
        .into_iter()
        .collect())
}

struct NanoDlp;

/// What the printer's scripts may ask of a layer, in square millimetres and pixels.
#[derive(Serialize)]
#[serde(rename_all = "PascalCase")]
struct LayerInfo {
    total_solid_area: f32,
    largest_area: f32,
    smallest_area: f32,
    min_x: u32,
    min_y: u32,
    max_x: u32,
    max_y: u32,
    area_count: u32,
}

impl LayerInfo {
    fn of(header: &PrintHeader<'_>, census: &LayerCensus) -> Self {
        let area = |pixels| header.square_millimetres(pixels) as f32;
        let PixelBox { start, end } = census.extent;
        Self {
            total_solid_area: area(census.pixels),
            largest_area: area(census.largest),
            smallest_area: area(census.smallest),
            min_x: start[0].min(end[0]),
            min_y: start[1].min(end[1]),
            max_x: end[0],
            max_y: end[1],
            area_count: census.parts,
        }
    }
}

impl CensusZipFormat for NanoDlp {
    fn layer_name(position: u32) -> String {
        format!("{}.png", position + 1)
    }

    fn encode(header: &PrintHeader<'_>, mask: &Mask) -> Result<Vec<u8>> {
        let pixels_per_inch = header.pixel_size().map(|side| 25.4 / side);
        match is_packed(header.printer) {
            true => png::encode_packed(mask, pixels_per_inch),
            false => png::encode(mask, Some(pixels_per_inch), None),
        }
    }

    fn add_metadata(
        archive: &mut ArchiveWriter,
        header: &PrintHeader<'_>,
        totals: &PrintTotals,
        layers: &[LayerCensus],
    ) -> Result<()> {
        let extent = layers
            .iter()
            .map(|layer| layer.extent)
            .fold(PixelBox::EMPTY, PixelBox::union);
        let meta = json!({
            "FormatVersion": 2,
            "Distro": "generic",
            "Program": "boolmask",
            "Version": env!("CARGO_PKG_VERSION"),
            "OS": "",
            "Arch": "",
            // Our profile has no speeds and no G-code, so the printer must use its own.
            "Profile": false,
        });
        let info: Vec<_> = layers
            .iter()
            .map(|layer| LayerInfo::of(header, layer))
            .collect();
        archive.add_json(header, "meta.json", &meta)?;
        archive.add_json(header, "plate.json", &plate(header, totals, extent))?;
        // The printer reads `options.json`, and UVtools `slicer.json`.
        archive.add_json(header, "options.json", &options(header))?;
        archive.add_json(header, "slicer.json", &options(header))?;
        archive.add_json(header, "profile.json", &profile(header))?;
        archive.add_json(header, "info.json", &info)?;
        archive.add_preview(header, "3d.png", PREVIEW_SIZE)?;
        Ok(())
    }
}

fn plate(header: &PrintHeader<'_>, totals: &PrintTotals, extent: PixelBox) -> Value {
    let [left, near, bottom, right, far, top] = header.bounds3_of(extent).map(number);
    json!({
        "PlateID": 0,
        "ProfileID": 0,
        "Processed": true,
        "LayersCount": header.layer_count(),
        "PrintTime": header.print_time(),
        "TotalSolidArea": number(totals.millilitres),
        "XMin": left,
        "XMax": right,
        "YMin": near,
        "YMax": far,
        "ZMin": bottom,
        "ZMax": top,
    })
}

fn options(header: &PrintHeader<'_>) -> Value {
    let [width, height] = header.resolution();
    let [across, down] = header.pixel_size();
    let micrometres = number(1000.0 * header.printer.layer_height);
    json!({
        "PWidth": width,
        "PHeight": height,
        "XPixelSize": number(across),
        "YPixelSize": number(down),
        "XRes": number(1000.0 * across),
        "YRes": number(1000.0 * down),
        "XOffset": width / 2,
        "YOffset": height / 2,
        "Thickness": micrometres,
        "SupportDepth": micrometres,
        "SupportLayerNumber": header.bottom_layers(),
        "ImageMirror": u8::from(header.printer.mirror.changes_handedness()),
        "DisplayController": 1,
        "FillColor": "#ffffff",
        "BlankColor": "#000000",
        "IgnoreMask": 1,
    })
}

fn profile(header: &PrintHeader<'_>) -> Value {
    let printer = header.printer;
    let mut profile = json!({
        "Title": printer.name,
        "SupportLayerNumber": header.bottom_layers(),
        "TransitionalLayer": header.transition_layers(),
    });
    let exposures = [printer.bottom_exposure, printer.exposure];
    for ((prefix, cycle), exposure) in PREFIXES.iter().zip(printer.cycles()).zip(exposures) {
        for (key, value) in [
            ("Depth", 1000.0 * printer.layer_height),
            ("CureTime", exposure),
            ("WaitBeforePrint", cycle.wait),
            ("WaitAfterPrint", cycle.wait_after_exposure),
            ("TopWait", cycle.wait_after_lift),
            ("WaitHeight", cycle.total_lift()),
        ] {
            profile[format!("{prefix}{key}")] = number(value);
        }
    }
    profile
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Options {
    p_width: u32,
    p_height: u32,
    x_pixel_size: f64,
    y_pixel_size: f64,
    thickness: f64,
    image_mirror: Option<f64>,
}

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Plate {
    layers_count: u32,
    print_time: Option<f64>,
    cure_times: Option<Vec<f64>>,
    dynamic_thickness: Option<Vec<f64>>,
}

/// The resin's settings. A file need not have them.
struct Profile(Map<String, Value>);

impl Profile {
    fn read(archive: &mut Archive) -> Result<Self> {
        let mut keys = Map::new();
        for name in ["profile.json", "override.json"] {
            if archive.names.iter().any(|own| own == name) {
                keys.extend(read_json::<Map<String, Value>>(archive, name)?);
            }
        }
        Ok(Self(keys))
    }

    fn number(&self, key: &str) -> Option<f64> {
        let value = self.0.get(key)?;
        value
            .as_f64()
            .or_else(|| value.as_str()?.trim().parse().ok())
    }

    fn cycle(&self, prefix: &str) -> Option<LayerCycle> {
        let number = |key: &str| self.number(&format!("{prefix}{key}"));
        Some(LayerCycle {
            wait: number("WaitBeforePrint").unwrap_or(0.0),
            wait_after_exposure: number("WaitAfterPrint").unwrap_or(0.0),
            wait_after_lift: number("TopWait").unwrap_or(0.0),
            ..LayerCycle::plain([number("WaitHeight")?, 0.0], 0.0)
        })
    }
}

fn read(source: InputFile) -> Result<PrintContents> {
    let mut archive = source.into_archive()?;
    let has_options = archive.names.iter().any(|name| name == "options.json");
    let options: Options = read_json(
        &mut archive,
        if has_options {
            "options.json"
        } else {
            "slicer.json"
        },
    )?;
    let plate: Plate = read_json(&mut archive, "plate.json")?;
    let profile = Profile::read(&mut archive)?;
    let resolution = [options.p_width, options.p_height];
    let side = |pixels: u32, size: f64| (f64::from(pixels) * size * 1e4).round() / 1e4;
    let info = PrintInfo {
        display_mm: Some([
            side(resolution[0], options.x_pixel_size),
            side(resolution[1], options.y_pixel_size),
        ]),
        layer_height_mm: Some(options.thickness / 1000.0),
        mirror: options
            .image_mirror
            .map(|flag| Mirror::of_flag(flag != 0.0)),
        exposure_s: profile.number("CureTime"),
        bottom_exposure_s: profile.number("SupportCureTime"),
        bottom_layers: profile
            .number("SupportLayerNumber")
            .map(|count| count as u32),
        print_time_s: plate.print_time,
        ..PrintInfo::new("NanoDLP", resolution, plate.layers_count)?
    };
    let members = members_named(&archive, info.layers, NanoDlp::layer_name)?;
    Ok(PrintContents::new(
        info,
        LayerStore::Archive(archive, members),
        PngDecoder,
        read_details,
    ))
}

fn read_details(store: &mut LayerStore, info: &PrintInfo) -> Result<PrintDetails> {
    let ([first_width, _], _) = png::size_and_note(&store.fetch(0)?)?;
    let archive = store.archive();
    let plate: Plate = read_json(archive, "plate.json")?;
    let profile = Profile::read(archive)?;
    let [bottom, normal] = PREFIXES.map(|prefix| profile.cycle(prefix));
    let mut details = PrintDetails {
        transition_layers: profile.number("TransitionalLayer").unwrap_or(0.0) as u32,
        cycles: normal.map(|normal| [bottom.unwrap_or(normal), normal]),
        lacks: LACKS,
        rgb_packed: Some(first_width != info.resolution[0]),
        previews: read_previews(archive, "3d."),
        ..PrintDetails::default()
    };
    let is_script = |(key, value): (&String, &Value)| {
        let has_text = value.as_str().is_some_and(|text| !text.trim().is_empty());
        has_text && (key.starts_with("Shield") || key.starts_with("Dynamic"))
    };
    if profile.0.iter().any(is_script) {
        details.note_extra("the profile's own G-code");
    }
    for (values, what) in [
        (plate.cure_times, "exposures"),
        (plate.dynamic_thickness, "thicknesses"),
    ] {
        if values.is_some_and(|values| !values.is_empty()) {
            let message = format!("the layers' own {what} are lost");
            details
                .extras
                .push(Finding::new(Code::LayerSettingsLost, message));
        }
    }
    Ok(details)
}
