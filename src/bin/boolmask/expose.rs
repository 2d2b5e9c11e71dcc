//! `boolmask expose`.

use std::path::PathBuf;
use std::time::Instant;

use boolmask::cli_support::{self, print_endings};
use boolmask::slice::{Exposure, Side};
use serde_json::json;

use crate::args::{BackendArgs, list, word};
use crate::operands::BooleanArgs;
use crate::settings::{DEFAULT_OUTPUT, ScreenArgs, output_path, source_date};
use crate::terminal::{Failure, Terminal, warn};

/// Put a circuit board, a layout or an SVG on a resin printer's screen, at its true size
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Examples:
  boolmask expose top.gtl drill.drl --op difference --printer elegoo-mars-5 --exposure 60 --invert
  boolmask expose bottom.gbl --side bottom --bounds 0,0,50,30 --printer mars-5-ultra --exposure 45
  boolmask expose stencil.svg --ink dark --printer prusa-sl1s --exposure 90 -o stencil.sl1s"
)]
pub struct Args {
    #[command(flatten)]
    boolean: BooleanArgs,
    #[arg(short, long, value_name = "OUT", required_unless_present = "printer")]
    #[arg(help = format!("A name that ends in {} {DEFAULT_OUTPUT}", print_endings()))]
    output: Option<PathBuf>,
    /// Seconds of light
    #[arg(long, value_name = "S")]
    exposure: f64,
    /// Light what is not in the shape, within the bounds and the margin, as positive resist needs
    #[arg(long)]
    invert: bool,
    /// Millimetres around the bounds that --invert lights
    #[arg(long, value_name = "MM", default_value = "0")]
    margin: f64,
    /// Fail on any warning that may change the image
    #[arg(long)]
    strict: bool,
    /// Write a page that shows the image and the settings
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,

    /// The side of the board that lies on the screen; bottom mirrors the image
    #[arg(long, default_value = "top", help_heading = "Placement")]
    #[arg(value_parser = word::<Side>())]
    side: Side,
    /// The board, in source units; give both sides the same [default: the bounding box]
    #[arg(long, value_name = "XMIN,YMIN,XMAX,YMAX", value_parser = list::<f64, 4>)]
    #[arg(allow_hyphen_values = true, help_heading = "Placement")]
    bounds: Option<[f64; 4]>,
    /// One factor, or one for each of the plate's axes
    #[arg(long, value_name = "S|X,Y", value_parser = factors, help_heading = "Placement")]
    scale: Option<[f64; 2]>,
    /// Degrees anticlockwise
    #[arg(long, value_name = "DEGREES", value_parser = degrees)]
    #[arg(allow_hyphen_values = true, help_heading = "Placement")]
    rotate: Option<f64>,
    /// Millimetres to move by, after centring
    #[arg(long, value_name = "X,Y", value_parser = shift)]
    #[arg(allow_hyphen_values = true, help_heading = "Placement")]
    translate: Option<[f64; 2]>,
    /// Do not centre: the origin is the plate's near left corner
    #[arg(long, help_heading = "Placement")]
    keep_position: bool,

    #[command(flatten)]
    screen: ScreenArgs,
    #[command(flatten)]
    backend: BackendArgs,
}

// These three also take the forms that `slice` does, as far as those stay in the plane.

fn factors(text: &str) -> Result<[f64; 2], &'static str> {
    let factors = list(text).map(|[x, y, _]| [x, y]).or_else(|_| list(text));
    factors
        .or_else(|_| list(text).map(|[both]| [both; 2]))
        .map_err(|_| "expected one number, or two with a comma between them")
}

fn degrees(text: &str) -> Result<f64, &'static str> {
    match (list(text), list(text)) {
        (Ok([degrees]), _) | (_, Ok([0.0, 0.0, degrees])) => Ok(degrees),
        _ => Err("expected one number, since a flat shape turns only about z"),
    }
}

fn shift(text: &str) -> Result<[f64; 2], &'static str> {
    match (list(text), list(text)) {
        (Ok([x, y]), _) | (_, Ok([x, y, 0.0])) => Ok([x, y]),
        _ => Err("expected two numbers with a comma between them"),
    }
}

pub fn run(args: &Args, terminal: &Terminal) -> Result<(), Failure> {
    let started = Instant::now();
    let mut printer = args.screen.find(args.output.as_deref())?;
    args.screen.apply(&mut printer);
    let replaced_scale = args.scale.and(cli_support::replaced_scale(printer.scale));
    printer.scale = args.scale.map_or(printer.scale, |[x, y]| [x, y, 1.0]);
    let operands = args.boolean.operands()?;
    let mut inputs = operands.files();
    inputs.extend(args.screen.printer.as_deref());
    let output = output_path(
        args.output.as_deref(),
        args.report.as_deref(),
        &printer,
        &inputs,
    )?;
    // An operand that is not used, such as the board's outline, is there to set the bounds.
    let (mut shape, _) = operands.read()?;
    replaced_scale
        .into_iter()
        .for_each(|finding| cli_support::note(&mut shape, finding));

    let mut exposure = Exposure::new(printer, shape, args.exposure);
    exposure.invert = args.invert;
    exposure.margin = args.margin;
    exposure.side = args.side;
    exposure.bounds = args.bounds;
    exposure.keep_position = args.keep_position;
    exposure.rotate = args.rotate.unwrap_or_default();
    exposure.translate = args.translate.unwrap_or_default();
    exposure.strict = args.strict;
    exposure.report = args.report.clone();
    exposure.date = source_date()?;
    let rasterizer = args.backend.open()?;
    let summary = exposure.save(&output, &rasterizer).map_err(|error| {
        // A guess at a drill file's format may be why it does not fit.
        warn(exposure.shape.findings());
        let names = operands
            .files()
            .into_iter()
            .map(|file| file.to_string_lossy());
        Failure::about(Vec::from_iter(names).join(", "), error)
    })?;

    warn(&summary.findings);
    let printer = &exposure.printer;
    let [width, height, _] = summary.size_mm;
    let mut line = format!("{}: {width:.2} x {height:.2} mm", output.display());
    if printer.scale[..2] != [1.0; 2] {
        line += &format!(", scaled by {} x {}", printer.scale[0], printer.scale[1]);
    }
    if printer.xy_offset != 0.0 {
        line += &format!(", offset by {} mm", printer.xy_offset);
    }
    line += &format!(", lit for {} s", args.exposure);
    if args.screen.printer.is_some() {
        line += &format!(" on the {}", printer.name);
    }
    let mut value = json!(summary);
    value["output"] = json!(output.to_string_lossy());
    value["exposure_s"] = json!(args.exposure);
    value["lit_area_mm2"] = json!(1000.0 * summary.volume_ml / summary.layer_height_mm);
    args.backend
        .finish(terminal, &line, value, &rasterizer, started)
}
