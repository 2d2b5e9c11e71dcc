//! `boolmask slice`.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Instant;

use boolmask::cli_support::{mesh_formats, print_endings};
use boolmask::slice::{Job, Mesh, Mirror, Printer};
use serde_json::json;

use crate::args::{self, BackendArgs, choice, list, pair, protect};
use crate::printers;
use crate::terminal::{Failure, Terminal, warn};

const MIRRORS: &[(&str, Mirror)] = &[
    ("none", Mirror::None),
    ("x", Mirror::X),
    ("y", Mirror::Y),
    ("xy", Mirror::Xy),
];

/// Slice models into a resin printer's file
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Examples:
  boolmask slice model.stl --printer elegoo-saturn-4 --exposure 2.4 -o model.goo
  boolmask slice shell.3mf --subtract drain.stl --printer prusa-sl1s --aa 4 -o shell.sl1s
  boolmask slice model.stl --printer mine.toml --xy-offset=-0.03 --report check.html -o model.ctb
  boolmask slice model.obj --resolution 3840x2400 --display 192x120 --layers 0..100 -o layers/"
)]
pub struct Args {
    #[arg(required = true, value_name = "MODEL")]
    #[arg(help = format!("{} files; their union is printed", mesh_formats()))]
    models: Vec<PathBuf>,
    #[arg(short, long, value_name = "OUT")]
    #[arg(help = format!("A name that ends in {}", print_endings()))]
    output: PathBuf,
    /// Cut this mesh out of the models; repeatable
    #[arg(long, value_name = "FILE")]
    subtract: Vec<PathBuf>,
    /// Keep only what is inside this mesh; repeatable
    #[arg(long, value_name = "FILE")]
    intersect: Vec<PathBuf>,
    /// The plate to print, of a slicer's project that has several
    #[arg(long, value_name = "N")]
    plate: Option<u32>,
    /// Only these layers, counted from 0, with B left out
    #[arg(long, value_name = "A..B", value_parser = layer_range)]
    layers: Option<Range<u32>>,

    /// Look for regions with nothing under them, and closed cavities
    #[arg(long, help_heading = "Checks", num_args = 0..=1)]
    #[arg(require_equals = true, default_missing_value = "true")]
    #[arg(value_name = "BOOL", hide_possible_values = true)]
    islands: Option<bool>,
    /// Fail on anything that may change the solid: mending, an empty layer, an island, a cavity...
    #[arg(long, help_heading = "Checks")]
    strict: bool,
    /// Write a page to look at before printing; implies --islands
    #[arg(long, value_name = "FILE.html", help_heading = "Checks")]
    report: Option<PathBuf>,

    /// One factor, or one for each of the plate's axes to allow for shrinkage
    #[arg(long, value_name = "S|X,Y,Z", value_parser = factors, help_heading = "Placement")]
    scale: Option<[f64; 3]>,
    /// Degrees about x, then y, then z
    #[arg(long, value_name = "X,Y,Z", value_parser = list::<f64, 3>)]
    #[arg(allow_hyphen_values = true, help_heading = "Placement")]
    rotate: Option<[f64; 3]>,
    /// Millimetres to move by, after centring
    #[arg(long, value_name = "X,Y,Z", value_parser = list::<f64, 3>)]
    #[arg(allow_hyphen_values = true, help_heading = "Placement")]
    translate: Option<[f64; 3]>,
    /// Do not centre: the origin is the plate's near left corner
    #[arg(long, help_heading = "Placement")]
    keep_position: bool,

    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    backend: BackendArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Printer (each flag overrides the profile)")]
struct Settings {
    /// A name from `boolmask printers`, or a profile of your own
    #[arg(long, value_name = "NAME|FILE.toml")]
    printer: Option<PathBuf>,
    /// The display's pixels
    #[arg(long, value_name = "WxH", value_parser = pair::<u32>)]
    resolution: Option<[u32; 2]>,
    /// The display's size in millimetres
    #[arg(long, value_name = "WxH", value_parser = pair::<f64>)]
    display: Option<[f64; 2]>,
    /// How layers are reversed [default: the printer's, else none]
    #[arg(long, value_parser = choice(MIRRORS))]
    mirror: Option<Mirror>,
    /// The version of an Anycubic file: 1, 515 or 516
    #[arg(long, value_name = "N")]
    format_version: Option<u32>,
    /// The thickness of a layer [default: 0.05]
    #[arg(long, value_name = "MM")]
    layer_height: Option<f64>,
    /// Anti-alias with N x N samples in each pixel
    #[arg(long, value_name = "N", value_parser = args::aa())]
    aa: Option<u32>,
    /// Sample M planes in each layer, so that gentle slopes lose their steps
    #[arg(long, value_name = "M", value_parser = args::aa())]
    aa_z: Option<u32>,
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
    /// How far the plate lifts after a normal layer
    #[arg(long, value_name = "MM")]
    lift_distance: Option<f64>,
    /// How fast it lifts
    #[arg(long, value_name = "MM/MIN")]
    lift_speed: Option<f64>,
    /// How fast it comes back
    #[arg(long, value_name = "MM/MIN")]
    retract_speed: Option<f64>,
    /// Move each layer's outline outwards, or inwards if negative
    #[arg(long, value_name = "MM")]
    xy_offset: Option<f64>,
    /// Inset the bottom layers, fading out over them and sparing thin parts
    #[arg(long, value_name = "MM")]
    elephant_foot: Option<f64>,
    /// Brighten grey pixels if above 1, or darken them
    #[arg(long, value_name = "G")]
    gamma: Option<f64>,
    /// The lowest grey, from 0 to 255
    #[arg(long, value_name = "N", alias = "min-gray")]
    min_grey: Option<u8>,
}

fn factors(text: &str) -> Result<[f64; 3], &'static str> {
    list(text)
        .or_else(|_| text.parse().map(|factor| [factor; 3]))
        .map_err(|_| "expected one number, or three with commas between them")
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

impl Args {
    fn printer(&self) -> Result<Printer, Failure> {
        let settings = &self.settings;
        let extension = self
            .output
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        let mut printer = match (&settings.printer, settings.resolution.zip(settings.display)) {
            (Some(name), _) => printers::find(name)?,
            (None, Some((resolution, display))) => Printer::new(resolution, display),
            // These two extensions each belong to one machine.
            (None, None) if extension == "sl1" || extension == "sl1s" => {
                Printer::named(&format!("prusa-{extension}"))?
            }
            (None, None) => {
                return Err(Failure::usage(
                    "give `--printer` (`boolmask printers` lists them), \
                     or both `--resolution` and `--display`",
                ));
            }
        };
        macro_rules! override_with {
            ($source:expr, [$($field:ident),*]) => {
                $(printer.$field = $source.$field.unwrap_or(printer.$field);)*
            };
        }
        override_with!(settings, [resolution, display, mirror, format_version]);
        override_with!(
            settings,
            [layer_height, aa, aa_z, exposure, bottom_exposure]
        );
        override_with!(settings, [bottom_layers, transition_layers]);
        override_with!(settings, [lift_distance, lift_speed, retract_speed]);
        override_with!(settings, [xy_offset, elephant_foot, gamma, min_grey]);
        override_with!(self, [scale, islands]);
        // The job would refuse these too, but only after the models have been read.
        printer.check()?;
        Ok(printer)
    }

    fn open(&self, paths: &[PathBuf]) -> boolmask::Result<Vec<Mesh>> {
        let open = |path| match (Mesh::open(path)?, self.plate) {
            (mesh, Some(plate)) if !mesh.plates().is_empty() => mesh.on_plate(plate),
            (mesh, _) => Ok(mesh),
        };
        paths.iter().map(open).collect()
    }

    fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.models
            .iter()
            .chain(&self.subtract)
            .chain(&self.intersect)
            .chain(&self.settings.printer)
            .map(PathBuf::as_path)
    }
}

fn source_date() -> Result<i64, Failure> {
    let Some(value) = std::env::var_os("SOURCE_DATE_EPOCH").filter(|value| !value.is_empty())
    else {
        return Ok(0);
    };
    value
        .to_str()
        .and_then(|text| text.trim().parse().ok())
        .ok_or_else(|| {
            Failure::usage("SOURCE_DATE_EPOCH must be a whole number of seconds since 1970")
        })
}

pub fn run(args: &Args, terminal: &Terminal) -> Result<(), Failure> {
    let started = Instant::now();
    let (printer, date) = (args.printer()?, source_date()?);
    protect(args.inputs(), &args.output)?;
    args.report
        .iter()
        .try_for_each(|report| protect(args.inputs().chain([args.output.as_path()]), report))?;
    let mut job = Job::new(printer, args.open(&args.models)?);
    (job.subtract, job.intersect) = (args.open(&args.subtract)?, args.open(&args.intersect)?);
    let has_plates = |model: &Mesh| !model.plates().is_empty();
    if let Some(plate @ (0 | 2..)) = args.plate
        && !job.models.iter().any(has_plates)
    {
        return Err(Failure::usage(format!(
            "there is no plate {plate}: no model is a slicer's project with plates"
        )));
    }
    (job.rotate, job.translate, job.keep_position) = (
        args.rotate.unwrap_or_default(),
        args.translate.unwrap_or_default(),
        args.keep_position,
    );
    (job.layers, job.strict, job.report, job.date) =
        (args.layers.clone(), args.strict, args.report.clone(), date);
    let rasterizer = args.backend.open()?;
    let summary = job.save_with_progress(&args.output, &rasterizer, terminal.progress("layers"))?;

    warn(&summary.findings);
    let ([width, height], minutes) = (
        summary.resolution,
        (summary.print_time_s / 60.0).round() as u64,
    );
    let mut line = format!(
        "{}: {} layers of {width}x{height}, {:.2} ml, about {} h {} min",
        args.output.display(),
        summary.layers,
        summary.volume_ml,
        minutes / 60,
        minutes % 60
    );
    if let Some((islands, cavities)) = summary.islands.as_ref().zip(summary.cavities.as_ref()) {
        line += &format!(
            "; islands: {}, closed cavities: {}",
            islands.len(),
            cavities.len()
        );
    }
    let mut summary = json!(summary);
    summary["output"] = json!(args.output.to_string_lossy());
    args.backend
        .finish(terminal, &line, summary, &rasterizer, started)
}
