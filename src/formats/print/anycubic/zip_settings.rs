//! The member of Anycubic's zip that describes the machine and its resin.
//!
//! Most of it is for the firmware's estimates of time, and has the values of the vendor's files.

use serde_json::{Value, json};

use super::motion::{self, per_second};
use crate::formats::print::archive::number;
use crate::formats::print::header::{PrintHeader, PrintTotals};
use crate::model::printer::Feature;

pub(super) const SETTINGS_MEMBER: &str = "anycubic_photon_resins.pwsp";
pub(super) const LAYER_LIST: &str = "layers_controller.conf";
pub(super) const TOTALS: &str = "print_info.json";
pub(super) const LACKS: &[Feature] = &[Feature::LightPower];
const RESIN_NAME: &str = "user_resin";

pub(super) fn layer_name(position: u32, extension: &str) -> String {
    format!("layer_images/layer_{position}.{extension}")
}

pub(super) fn preview_sizes(extension: &str) -> [[u32; 2]; 2] {
    match extension {
        "pm4u" => [[168, 126]; 2],
        _ => [[224, 168], [336, 252]],
    }
}

pub(super) fn settings(header: &PrintHeader<'_>, totals: &PrintTotals) -> Value {
    let resin = resin(header, totals);
    json!({
        "version": "3",
        "machine_type": machine(header),
        "machine_extern": {
            "version": "2",
            "alias": header.printer.name,
            "picture": format!("{}.png", header.printer.name.replace(' ', "_")),
            "cloud_property": 0,
            "device_cn_code": "",
            "active_resins": [RESIN_NAME],
            "user_resins": [resin],
            "factory_resins": [resin],
            "firmware_calc_print_time": 1,
            "firmware_calc_print_time_paras": motion_planner(),
            "firmware_calc_exp_time_paras": {
                "precision_range_branch": [0, 5, 25],
                "precision_per_volume": 5,
                "precision_coeff_value": [0.024, 0.01, -0.2],
                "energy_coeff": 0,
                "machine_exposure_ton": 0.4,
            },
        },
    })
}

fn machine(header: &PrintHeader<'_>) -> Value {
    const BACKGROUND: [f64; 3] = [0.0078125, 0.28125, 0.390625];
    let [columns, rows] = header.resolution();
    let [across, down] = header.pixel_size().map(|side| number(1000.0 * side));
    let [width, depth, height] = header.build_volume().map(number);
    let [preview, second_preview] = preview_sizes(header.extension);
    let mut machine = json!({
        "version": "3",
        "name": header.printer.name,
        "key_suffix": header.extension,
        "key_image_format": "pwszImg",
        "max_file_version": 518,
        "max_samples": 16,
        "property": 119,
        "res_x": columns,
        "res_y": rows,
        "xy_pixel": across,
        "xy_pixel_y": down,
        "print_xsize": width,
        "print_ysize": depth,
        "print_zsize": height,
        "child_screen": [{ "x": 0, "y": 0, "width": columns, "height": rows }],
        "raster_antialiasing": 4,
        "raster_segments_capacity": 100_000,
        "prev_image_size": preview,
        "prev2_image_size": second_preview,
        "cloudprev_imag_size": [800, 600],
        "prev_back_color": BACKGROUND,
        "cloudprev_back_color": BACKGROUND,
        "prev2_back_color": [0.07843, 0.10588, 0.16078],
        "prev_model_color": [0.8046875, 0.8046875, 0.8046875],
        "prev_supports_color": [0.07421875, 0.92578125, 0.9296875],
    });
    for (key, value) in machine_differences(header) {
        machine[key] = value;
    }
    machine
}

/// What Photon Workshop writes for some machines alone.
fn machine_differences(header: &PrintHeader<'_>) -> Vec<(&'static str, Value)> {
    const P1_RESOLUTION: [u32; 2] = [13_312, 5120];
    let turned = ("rotate_z", json!(180));
    let platforms = ("print_platform_zheights", json!([0.0, 35.0]));
    let calibration = |function: u32| ("print_exposure_calibration_func", json!(function));
    let screen = |x: u32| json!({ "x": x, "y": 0, "width": 3928, "height": P1_RESOLUTION[1] });
    let screens = (header.resolution() == P1_RESOLUTION)
        .then(|| ("child_screen", json!([screen(420), screen(8966)])));
    match header.extension {
        "pm4u" => vec![turned],
        "pm7m" => vec![turned, calibration(3)],
        "pp1" => [turned, platforms, calibration(1)]
            .into_iter()
            .chain(screens)
            .collect(),
        "pp1m" => vec![turned, platforms],
        _ => Vec::new(),
    }
}

/// The firmware's motion parameters, from which it estimates the print's time.
fn motion_planner() -> Value {
    json!({
        "version": "2",
        "FUNCTION": 1,
        "HEIGHT_COMPENSATE": [0, 0, 0, 0],
        "LAYER_COMPENSATE": [0, 0, 0, 0],
        "TIMES_COMPENSATE": [0, 0, 0, 0],
        "MACHINE_AXIS_STEPS_PER_UNIT": [100, 100, 3200, 94],
        "MACHINE_BLOCK_BUFFER_SIZE": 32,
        "MACHINE_DEFAULT_ACCELERATION": 1000,
        "MACHINE_DEFAULT_MINSEGMENTTIME": 20_000,
        "MACHINE_DEFAULT_XYJERK": 20,
        "MACHINE_DEFAULT_ZJERK": 0.2,
        "MACHINE_GENERATE_FRAME_TIME": 450,
        "MACHINE_MAX_ACCELERATION": [1000, 1000, 160, 1000],
        "MACHINE_MAX_FEEDRATE": [200, 200, 20, 45],
        "MACHINE_MAX_STEP_FREQUENCY": 256_000,
        "MACHINE_MINIMUM_PLANNER_SPEED": 0.05,
        "MACHINE_MODE_ACCELERATION": [0, 0, 0, 0],
        "MACHINE_NOR_LAYER_UP_HEIGHT_DIV": 0.25,
        "MACHINE_NOR_LAYER_DOWN_HEIGHT_DIV": 0.25,
        "MACHINE_NOR_LAYER_UP_SPEED_DIV": 0.5,
        "MACHINE_NOR_LAYER_DOWN_SPEED_DIV": 0.5,
        "MACHINE_STEP_MUL": 1,
        "MACHINE_TIME_COMPENSATE": 0,
        "MACHINE_TIM_PRES": 30,
        "MACHINE_TIM_RCC_CLK": 60,
    })
}

fn resin(header: &PrintHeader<'_>, totals: &PrintTotals) -> Value {
    let printer = header.printer;
    let cycles @ [bottom, normal] = header.printer.cycles();
    let [[bott_0, bott_1], [normal_0, normal_1]] = cycles.map(|cycle| {
        motion::lift_segments(&cycle).map(|segment| {
            let [height, up, down] = segment.map(number);
            json!({ "height": height, "up_speed": up, "down_speed": down })
        })
    });
    json!({
        "version": "2",
        "property": {
            "version": "3",
            "name": RESIN_NAME,
            "code": "10",
            "type": "nor_resin_type",
            "subfunc_code": 0,
            "currency": "$",
            "price": 220,
            "volume": 1000,
            "density": 1.2,
            "target_temperature": 25,
        },
        "slicepara": {
            "zthick": number(printer.layer_height),
            "exposure_time": number(printer.exposure),
            "bott_time": number(printer.bottom_exposure),
            "bott_layers": header.bottom_layers(),
            "off_time": number(normal.wait),
            "bott_off_time": number(bottom.wait),
            "wait_before_lift": number(normal.wait_after_exposure),
            "bott_wait_before_lift": number(bottom.wait_after_exposure),
            "wait_after_lift": number(normal.wait_after_lift),
            "bott_wait_after_lift": number(bottom.wait_after_lift),
            "zup_height": number(normal.lift.distance),
            "zup_speed": number(per_second(normal.lift.speed)),
            "zdown_speed": number(per_second(normal.retract_speed)),
            "anti_count": if totals.aa == 1 { 1 } else { 16 },
            "gray_level": 0,
            "blur_level": 0,
            "use_indivi_layerpara": u8::from(header.kept.follows_records),
            "use_random_erode": 0,
        },
        "slice_extpara": {
            "version": "3",
            "transition_layercount": header.transition_layers(),
            "transition_type": 0,
            "multi_state_used": u8::from(motion::needs_lift_segments(&cycles)),
            "multi_state_paras": {
                "bott_0": bott_0,
                "bott_1": bott_1,
                "normal_0": normal_0,
                "normal_1": normal_1,
            },
            "exposure_compensate": 0,
            "max_acceleration": 2,
            "separate_support_exposure_delayed": 0,
            "intelli_mode": header.kept.resin_mode,
        },
        "depth_penetration_curve": cure_curve(),
    })
}

fn cure_curve() -> Value {
    let points = [
        (25, 197.78, 1803.2),
        (10, 184.27, 1675.8),
        (55, 166.76, 1474.1),
        (35, 161.19, 1417.3),
        (45, 167.31, 1480.9),
    ];
    let points = points.map(|(degrees, x, y)| {
        json!({ "temperature": degrees, "x_coefficient": x, "y_compensation": y })
    });
    json!({
        "zthick_min": 0.01,
        "zthick_max": 0.2,
        "light_intensity": 9000,
        "safety_coefficient": 1.6,
        "current_tempcurve_selector": 0,
        "temperature_coefficients": points,
    })
}
