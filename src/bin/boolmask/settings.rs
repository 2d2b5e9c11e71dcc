//! The flags and the summary of the subcommands that write a print.

use std::ops::Range;
use std::path::{Path, PathBuf};

use boolmask::cli_support::{check_outputs, print_endings};
use boolmask::slice::{Mirror, Printer, Summary};
use serde_json::{Value, json};

use crate::args::{self, pair, word};
use crate::printers;
use crate::terminal::Failure;

#[derive(clap::Args)]
pub struct OutputArgs {
    #[arg(short, long, value_name = "OUT", required_unless_present = "printer")]
    #[arg(help = format!("A name that ends in {} {DEFAULT_OUTPUT}", print_endings()))]
    pub output: Option<PathBuf>,
    /// Only these layers, counted from 0, with B left out
    #[arg(long, value_name = "A..B", value_parser = layer_range)]
    pub layers: Option<Range<u32>>,

    /// Look for islands, weak holds, long overhangs, closed cavities and suction cups
    #[arg(long, help_heading = "Checks", num_args = 0..=1)]
    #[arg(require_equals = true, default_missing_value = "true")]
    #[arg(value_name = "BOOL", hide_possible_values = true)]
    pub islands: Option<bool>,
    /// Fail on anything that may change the solid: mending, an empty layer, an island, a cavity...
    #[arg(long, help_heading = "Checks")]
    pub strict: bool,
    /// Write a page to look at before printing; implies --islands
    #[arg(long, value_name = "FILE.html", help_heading = "Checks")]
    pub report: Option<PathBuf>,
}

pub const DEFAULT_OUTPUT: &str = "[default: the input's name with the printer's extension]";

impl OutputArgs {
    pub fn path(&self, printer: &Printer, inputs: &[&Path]) -> Result<PathBuf, Failure> {
        output_path(
            self.output.as_deref(),
            self.report.as_deref(),
            printer,
            inputs,
        )
    }
}

/// The file to write, which overwrites none of the inputs. The first of those names it if no flag
/// does.
pub fn output_path(
    output: Option<&Path>,
    report: Option<&Path>,
    printer: &Printer,
    inputs: &[&Path],
) -> Result<PathBuf, Failure> {
    let is_extension =
        !printer.format.is_empty() && printer.format.chars().all(char::is_alphanumeric);
    let path = match (output, inputs[0].file_stem()) {
        (Some(path), _) => path.to_owned(),
        (None, Some(stem)) if is_extension => {
            let mut name = stem.to_owned();
            name.push(format!(".{}", printer.format));
            name.into()
        }
        (None, _) => return Err(Failure::usage("give `-o`, or a `format` in the profile")),
    };
    check_outputs(inputs, Some(&path), report)?;
    Ok(path)
}

/// What decides a layer's pixels.
#[derive(clap::Args)]
#[command(next_help_heading = "Printer (each flag overrides the profile or the file)")]
pub struct ScreenArgs {
    /// A name from `boolmask printers` or a part of one, or a profile of your own
    #[arg(long, value_name = "NAME|FILE.toml")]
    pub printer: Option<PathBuf>,
    /// The display's pixels
    #[arg(long, value_name = "WxH", value_parser = pair::<u32>)]
    pub resolution: Option<[u32; 2]>,
    /// The display's size in millimetres
    #[arg(long, value_name = "WxH", value_parser = pair::<f64>)]
    pub display: Option<[f64; 2]>,
    /// How layers are reversed; most printers need x
    #[arg(long, value_parser = word::<Mirror>())]
    pub mirror: Option<Mirror>,
    /// The version of an Anycubic file: 1, or 515 to 518
    #[arg(long, value_name = "N")]
    format_version: Option<u32>,
    /// Anti-alias with N x N samples in each pixel
    #[arg(long, value_name = "N", value_parser = args::aa())]
    pub aa: Option<u32>,
    /// Move the outline of what is lit outwards, or inwards if negative
    #[arg(long, value_name = "MM")]
    xy_offset: Option<f64>,
    /// Brighten grey pixels if above 1, or darken them
    #[arg(long, value_name = "G")]
    gamma: Option<f64>,
    /// The lowest grey, from 0 to 255
    #[arg(long, value_name = "N", alias = "min-gray")]
    min_grey: Option<u8>,
}

/// Sets each named field of `target` to the flag of that name, if the flag was given.
macro_rules! override_with {
    ($flags:ident, $target:ident: $($field:ident),*) => {
        $($target.$field = $flags.$field.unwrap_or($target.$field);)*
    };
}
pub(crate) use override_with;

impl ScreenArgs {
    /// The printer that the flags or the output's name ask for, before the flags change it.
    pub fn find(&self, output: Option<&Path>) -> Result<Printer, Failure> {
        let extension = output.and_then(Path::extension).unwrap_or_default();
        let extension = extension.to_string_lossy().to_lowercase();
        match (&self.printer, self.resolution.zip(self.display)) {
            (Some(name), _) => Ok(printers::find(name)?),
            (None, Some((resolution, display))) => Ok(Printer::new(resolution, display)),
            // These two extensions each belong to one machine.
            (None, None) if extension == "sl1" || extension == "sl1s" => {
                Ok(Printer::named(&format!("prusa-{extension}"))?)
            }
            (None, None) => Err(Failure::usage(
                "give `--printer` (`boolmask printers` lists them), \
                 or both `--resolution` and `--display`",
            )),
        }
    }

    pub fn apply(&self, printer: &mut Printer) {
        override_with!(self, printer: resolution, display, mirror, format_version);
        override_with!(self, printer: aa, xy_offset, gamma, min_grey);
        printer.mirror_is_set |= self.mirror.is_some();
    }
}

#[derive(clap::Args)]
pub struct PrintSettingsArgs {
    #[command(flatten)]
    pub screen: ScreenArgs,
    /// The thickness of a layer [default: 0.05]
    #[arg(long, value_name = "MM")]
    layer_height: Option<f64>,
    /// Seconds of light for a normal layer
    #[arg(long, value_name = "S")]
    exposure: Option<f64>,
    /// Seconds of light for a bottom layer
    #[arg(long, value_name = "S")]
    bottom_exposure: Option<f64>,
    /// How many layers get the bottom exposure
    #[arg(long, value_name = "N")]
    bottom_layers: Option<u32>,
    /// How many more fade to the normal exposure
    #[arg(long, value_name = "N")]
    transition_layers: Option<u32>,
    /// Seconds of rest before a normal layer's exposure
    #[arg(long, value_name = "S")]
    wait: Option<f64>,
    /// The same for a bottom layer, if it differs
    #[arg(long, value_name = "S")]
    bottom_wait: Option<f64>,
    /// How far the plate lifts after a normal layer
    #[arg(long, value_name = "MM")]
    lift_distance: Option<f64>,
    /// How fast it lifts
    #[arg(long, value_name = "MM/MIN")]
    lift_speed: Option<f64>,
    /// How far it lifts after a bottom layer
    #[arg(long, value_name = "MM")]
    bottom_lift_distance: Option<f64>,
    /// How fast it does so
    #[arg(long, value_name = "MM/MIN")]
    bottom_lift_speed: Option<f64>,
    /// How fast it comes back
    #[arg(long, value_name = "MM/MIN")]
    retract_speed: Option<f64>,
    /// Inset the bottom layers, fading out with their exposure and sparing thin parts
    #[arg(long, value_name = "MM")]
    elephant_foot: Option<f64>,
}

impl PrintSettingsArgs {
    pub fn apply(&self, printer: &mut Printer) {
        self.screen.apply(printer);
        override_with!(self, printer: layer_height, exposure, bottom_exposure, elephant_foot);
        override_with!(self, printer: bottom_layers, transition_layers, wait);
        override_with!(self, printer: lift_speed, bottom_lift_speed, retract_speed);
        printer.bottom_wait = self.bottom_wait.or(printer.bottom_wait);
        printer
            .bottom_retract_speed
            .take_if(|_| self.retract_speed.is_some());
        if let Some(total) = self.lift_distance {
            let second_stages = [&mut printer.second_lift[0], &mut printer.second_retract[0]];
            set_lift(total, &mut printer.lift_distance, second_stages);
        }
        if let Some(total) = self.bottom_lift_distance {
            let second_stages = [
                &mut printer.bottom_second_lift[0],
                &mut printer.bottom_second_retract[0],
            ];
            set_lift(total, &mut printer.bottom_lift_distance, second_stages);
        }
        printer
            .placeholder_exposure
            .take_if(|_| self.exposure.is_some());
    }
}

/// Makes a lift `total` in all. The stages next to the vat keep their distances, as far as they
/// can.
fn set_lift(total: f64, first: &mut f64, [second, second_retract]: [&mut f64; 2]) {
    if *second > 0.0 && *first < total {
        *second = total - *first;
    } else {
        (*first, *second) = (total, 0.0);
    }
    *second_retract = second_retract.min(total.max(0.0));
}

fn layer_range(text: &str) -> Result<Range<u32>, &'static str> {
    let end = |text: &str, default: u32| {
        if text.is_empty() {
            Some(default)
        } else {
            text.parse().ok()
        }
    };
    let range = text
        .split_once("..")
        .and_then(|(first, last)| Some(end(first, 0)?..end(last, u32::MAX)?));
    range
        .filter(|range| !range.is_empty())
        .ok_or("expected A..B with A below B, as in 0..100")
}

pub fn source_date() -> Result<i64, Failure> {
    let Some(value) = std::env::var_os("SOURCE_DATE_EPOCH").filter(|value| !value.is_empty())
    else {
        return Ok(0);
    };
    let seconds = value.to_str().and_then(|text| text.trim().parse().ok());
    seconds.ok_or_else(|| {
        Failure::usage("SOURCE_DATE_EPOCH must be a whole number of seconds since 1970")
    })
}

/// A summary as its line and as JSON. `printer` is named if it was asked for.
pub fn describe(summary: &Summary, output: &Path, printer: Option<&Printer>) -> (String, Value) {
    let [width, height] = summary.resolution;
    let minutes = (summary.print_time_s / 60.0).round() as u64;
    let machine = printer.map_or_else(String::new, |printer| format!(" for the {}", printer.name));
    let mut line = format!(
        "{}: {} layers of {width}x{height}{machine}, {:.2} ml, about {} h {} min",
        output.display(),
        summary.layers,
        summary.volume_ml,
        minutes / 60,
        minutes % 60
    );
    line.extend(
        summary
            .saved_ml
            .map(|saved| format!("; {saved:.2} ml saved")),
    );
    if let Some((islands, cavities)) = summary.islands.as_ref().zip(summary.cavities.as_ref()) {
        line += &format!(
            "; islands: {}, closed cavities: {}, suction cups: {}",
            islands.len(),
            cavities.len(),
            summary.cups.as_ref().map_or(0, Vec::len)
        );
    }
    let mut value = json!(summary);
    value["output"] = json!(output.to_string_lossy());
    (line, value)
}
