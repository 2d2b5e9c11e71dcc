//! Reading Anycubic's zip.

use serde::Deserialize;

use super::layout::panel_size;
use super::motion;
use super::outlines::OutlineDecoder;
use super::runs::AnycubicDecoder;
use super::zip_settings::{LACKS, LAYER_LIST, SETTINGS_MEMBER, TOTALS, layer_name};
use crate::formats::print::archive::{members_named, read_json, read_previews};
use crate::formats::print::contents::{LayerStore, PrintContents, PrintInfo};
use crate::formats::print::details::{LayerRecord, PrintDetails};
use crate::formats::source::{Archive, InputFile};
use crate::model::printer::LayerCycle;
use crate::util::error::{Error, Result};

#[derive(Deserialize)]
struct Settings {
    machine_type: Machine,
    machine_extern: Resins,
}

#[derive(Deserialize)]
struct Machine {
    #[serde(default)]
    name: String,
    res_x: u32,
    res_y: u32,
    print_xsize: f64,
    print_ysize: f64,
    #[serde(default)]
    print_zsize: f64,
    /// The pitch in micrometres.
    xy_pixel: Option<f64>,
    xy_pixel_y: Option<f64>,
    rotate_z: Option<f64>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Resins {
    active_resins: Vec<String>,
    user_resins: Vec<Resin>,
    factory_resins: Vec<Resin>,
}

#[derive(Deserialize)]
struct Resin {
    property: Named,
    slicepara: Values,
    #[serde(default)]
    slice_extpara: MoreValues,
}

/// A resin's `property` object, of which only the name is read.
#[derive(Deserialize)]
struct Named {
    name: String,
}

/// A resin's exposures, waits and single-stage motion.
#[derive(Deserialize)]
struct Values {
    zthick: f64,
    exposure_time: f64,
    bott_time: f64,
    bott_layers: f64,
    zup_height: f64,
    zup_speed: f64,
    zdown_speed: f64,
    off_time: Option<f64>,
    bott_off_time: Option<f64>,
    wait_before_lift: Option<f64>,
    bott_wait_before_lift: Option<f64>,
    wait_after_lift: Option<f64>,
    bott_wait_after_lift: Option<f64>,
    anti_count: Option<f64>,
    use_indivi_layerpara: Option<f64>,
}

/// A resin's transition layers, two-stage motion and mode.
#[derive(Default, Deserialize)]
#[serde(default)]
struct MoreValues {
    transition_layercount: f64,
    multi_state_used: f64,
    multi_state_paras: Option<Stretches>,
    intelli_mode: f64,
}

/// The two lift segments of the bottom layers, and the two of the normal layers.
#[derive(Deserialize)]
struct Stretches {
    bott_0: Stretch,
    bott_1: Stretch,
    normal_0: Stretch,
    normal_1: Stretch,
}

/// One lift segment.
#[derive(Deserialize)]
struct Stretch {
    height: f64,
    up_speed: f64,
    down_speed: f64,
}

#[derive(Deserialize)]
struct LayerCount {
    count: u32,
}

#[derive(Deserialize)]
struct LayerList {
    paras: Vec<LayerEntry>,
}

#[derive(Deserialize)]
struct LayerEntry {
    exposure_time: f64,
    layer_thickness: f64,
    zup_height: f64,
    zup_speed: f64,
}

#[derive(Deserialize)]
struct Totals {
    print_time: Option<f64>,
}

/// The machine, and the resin that is chosen.
fn read_settings(archive: &mut Archive) -> Result<(Machine, Resin)> {
    let Settings {
        machine_type,
        machine_extern: resins,
    } = read_json(archive, SETTINGS_MEMBER)?;
    let mut all = resins.user_resins.into_iter().chain(resins.factory_resins);
    match all.find(|resin| resins.active_resins.first() == Some(&resin.property.name)) {
        Some(resin) => Ok((machine_type, resin)),
        None => Err(Error::input(format!(
            "{SETTINGS_MEMBER} does not list its active resin"
        ))),
    }
}

pub(super) fn read(source: InputFile) -> Result<PrintContents> {
    let mut archive = source.into_archive()?;
    let (machine, resin) = read_settings(&mut archive)?;
    let values = resin.slicepara;
    let LayerCount { count } = read_json(&mut archive, LAYER_LIST)?;
    let resolution = [machine.res_x, machine.res_y];
    let pitch = [machine.xy_pixel, machine.xy_pixel_y].map(Option::unwrap_or_default);
    let display = panel_size(
        resolution,
        pitch,
        [machine.print_xsize, machine.print_ysize],
    );
    let info = PrintInfo {
        printer: machine.name.replace(char::is_control, " "),
        display_mm: Some(display),
        layer_height_mm: Some(values.zthick),
        exposure_s: Some(values.exposure_time),
        bottom_exposure_s: Some(values.bott_time),
        bottom_layers: Some(values.bott_layers as u32),
        print_time_s: read_json(&mut archive, TOTALS)
            .ok()
            .and_then(|totals: Totals| totals.print_time),
        ..PrintInfo::new("Anycubic zip", resolution, count)?
    };
    // Writers of bitmaps leave `key_image_format` at outlines, so the members' names decide.
    let has_bitmaps = archive.names.contains(&layer_name(0, "pw0Img"));
    let extension = if has_bitmaps { "pw0Img" } else { "pwszImg" };
    let members = members_named(&archive, count, |position| layer_name(position, extension))?;
    let store = LayerStore::Archive(archive, members);
    if has_bitmaps {
        return Ok(PrintContents::new(
            info,
            store,
            AnycubicDecoder,
            read_details,
        ));
    }
    let decoder = OutlineDecoder {
        display,
        is_turned: machine.rotate_z == Some(180.0),
    };
    Ok(PrintContents::new(info, store, decoder, read_details))
}

impl Resin {
    fn lift_segments(&self) -> Option<&Stretches> {
        let more = &self.slice_extpara;
        more.multi_state_paras
            .as_ref()
            .filter(|_| more.multi_state_used != 0.0)
    }

    fn cycles(&self) -> [LayerCycle; 2] {
        let values = &self.slicepara;
        let numbers = |segment: &Stretch| [segment.height, segment.up_speed, segment.down_speed];
        let [mut bottom, mut normal] = match self.lift_segments() {
            Some(all) => [[&all.bott_0, &all.bott_1], [&all.normal_0, &all.normal_1]]
                .map(|pair| motion::cycle_of(pair.map(numbers))),
            None => {
                [motion::plain_cycle([values.zup_height, values.zup_speed, values.zdown_speed]); 2]
            }
        };
        normal.wait = values.off_time.unwrap_or(0.0);
        normal.wait_after_exposure = values.wait_before_lift.unwrap_or(0.0);
        normal.wait_after_lift = values.wait_after_lift.unwrap_or(0.0);
        bottom.wait = values.bott_off_time.unwrap_or(normal.wait);
        bottom.wait_after_exposure = values
            .bott_wait_before_lift
            .unwrap_or(normal.wait_after_exposure);
        bottom.wait_after_lift = values
            .bott_wait_after_lift
            .unwrap_or(normal.wait_after_lift);
        [bottom, normal]
    }
}

fn read_details(store: &mut LayerStore, info: &PrintInfo) -> Result<PrintDetails> {
    let archive = store.archive();
    let (machine, resin) = read_settings(archive)?;
    let mut details = PrintDetails {
        aa: resin.slicepara.anti_count.unwrap_or(1.0) as u32,
        max_height: machine.print_zsize,
        transition_layers: resin.slice_extpara.transition_layercount as u32,
        cycles: Some(resin.cycles()),
        follows_records: resin
            .slicepara
            .use_indivi_layerpara
            .is_some_and(|flag| flag != 0.0),
        resin_mode: resin.slice_extpara.intelli_mode as u32,
        lacks: LACKS,
        previews: read_previews(archive, "preview_images/"),
        ..PrintDetails::default()
    };
    let LayerList { paras } = read_json(archive, LAYER_LIST)?;
    let mut top = 0.0;
    for (layer, entry) in paras.iter().take(info.layers as usize).enumerate() {
        let mut cycle = details.cycle_of(layer, info.bottom_layers);
        // With two stages, writers disagree on whether `zup_height` is the first stage or both.
        if entry.zup_height != cycle.total_lift() {
            cycle.lift.distance = entry.zup_height;
        }
        cycle.lift.speed = motion::per_minute(entry.zup_speed);
        top += entry.layer_thickness;
        details.records.push(LayerRecord {
            top,
            exposure: entry.exposure_time,
            cycle,
            pauses: false,
        });
    }
    Ok(details)
}
