//! `boolmask slice`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use boolmask::cli_support::mesh_formats;
use boolmask::slice::{Drain, Job, JobOptions, Mesh, Printer};

use crate::args::{self, BackendArgs, list};
use crate::settings::{OutputArgs, PrintSettingsArgs, describe, override_with, source_date};
use crate::terminal::{Failure, Terminal, warn};

/// Slice models into a resin printer's file
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Examples:
  boolmask slice model.stl --printer elegoo-saturn-4 --exposure 2.4
  boolmask slice bust.stl --printer elegoo-saturn-4 --hollow 2 --drain auto --report check.html
  boolmask slice head.stl arm.stl --copies 4 --spacing 2 --printer elegoo-mars-5 -o kit.goo
  boolmask slice shell.3mf --subtract drain.stl --printer prusa-sl1s --aa 4 -o shell.sl1s
  boolmask slice model.stl --printer mine.toml --xy-offset=-0.03 --report check.html -o model.ctb
  boolmask slice model.obj --resolution 3840x2400 --display 192x120 --layers 0..100 -o layers/"
)]
pub struct Args {
    #[arg(required = true, value_name = "MODEL")]
    #[arg(help = format!("{} files; their union is printed", mesh_formats()))]
    models: Vec<PathBuf>,

    /// Cut this mesh out of the models; repeatable
    #[arg(long, value_name = "FILE")]
    subtract: Vec<PathBuf>,
    /// Keep only what is inside this mesh; repeatable
    #[arg(long, value_name = "FILE")]
    intersect: Vec<PathBuf>,
    /// The plate to print, of a slicer's project that has several
    #[arg(long, value_name = "N")]
    plate: Option<u32>,
    #[command(flatten)]
    out: OutputArgs,

    /// One factor, or one for each of the plate's axes, in place of the profile's for shrinkage
    #[arg(long, value_name = "S|X,Y,Z", value_parser = factors, help_heading = "Placement")]
    scale: Option<[f64; 3]>,
    /// One factor, on top of the profile's for shrinkage
    #[arg(long, value_name = "S", help_heading = "Placement")]
    resize: Option<f64>,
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
    /// Set each file on the plate, and all side by side
    #[arg(long, conflicts_with = "keep_position", help_heading = "Placement")]
    arrange: bool,
    /// Arrange this many of each file
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    #[arg(conflicts_with = "keep_position", help_heading = "Placement")]
    copies: Option<u32>,
    /// Arrange and copy all the files as one, as a model and its supports need
    #[arg(long, help_heading = "Placement")]
    keep_together: bool,
    #[arg(help = format!(
        "The least gap between them [default: {}]",
        JobOptions::default().spacing
    ))]
    #[arg(long, value_name = "MM", help_heading = "Placement")]
    spacing: Option<f64>,

    /// Leave a wall this thick; 0 turns off a project's own hollowing
    #[arg(long, value_name = "MM", help_heading = "Hollowing")]
    hollow: Option<f64>,
    /// Bore holes for every cavity and suction cup, or one near a point on the plate; repeatable
    #[arg(long, value_name = "auto|X,Y,Z", value_parser = drain)]
    #[arg(allow_hyphen_values = true, help_heading = "Hollowing")]
    drain: Vec<Drain>,
    #[arg(help = format!("Their width [default: {}]", JobOptions::default().drain_diameter))]
    #[arg(long, value_name = "MM", help_heading = "Hollowing")]
    drain_diameter: Option<f64>,

    #[command(flatten)]
    settings: PrintSettingsArgs,
    /// Sample M planes in each layer, so that gentle slopes lose their steps
    #[arg(long, value_name = "M", value_parser = args::aa())]
    aa_z: Option<u32>,
    #[command(flatten)]
    backend: BackendArgs,
}

fn factors(text: &str) -> Result<[f64; 3], &'static str> {
    list(text)
        .or_else(|_| text.parse().map(|factor| [factor; 3]))
        .map_err(|_| "expected one number, or three with commas between them")
}

fn drain(text: &str) -> Result<Drain, &'static str> {
    match text {
        "auto" => Ok(Drain::Auto),
        _ => list(text)
            .map(Drain::At)
            .map_err(|_| "expected `auto`, or three numbers with commas between them"),
    }
}

impl Args {
    fn printer(&self) -> Result<Printer, Failure> {
        let mut printer = self.settings.screen.find(self.out.output.as_deref())?;
        self.settings.apply(&mut printer);
        printer.aa_z = self.aa_z.unwrap_or(printer.aa_z);
        printer.islands = self.out.islands.unwrap_or(printer.islands);
        // The job would refuse these too, but only after the models have been read.
        printer.check()?;
        Ok(printer)
    }

    /// The library's defaults, with the flags that were given laid over them.
    fn options(&self) -> JobOptions {
        let mut options = JobOptions::default();
        override_with!(self, options: resize, rotate, translate, copies, spacing, drain_diameter);
        options.keep_position = self.keep_position;
        options.scale = self.scale;
        options.keep_together = self.keep_together;
        options.arrange = self.arrange || self.copies == Some(1);
        options.hollow = self.hollow;
        options.drains = self.drain.clone();
        options.layers = self.out.layers.clone();
        options.strict = self.out.strict;
        options.report = self.out.report.clone();
        options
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
            .chain(&self.settings.screen.printer)
            .map(PathBuf::as_path)
    }
}

pub fn run(args: &Args, terminal: &Terminal) -> Result<(), Failure> {
    let started = Instant::now();
    if args.spacing.is_some() && !args.arrange && args.copies.is_none() {
        return Err(Failure::usage(
            "`--spacing` needs `--arrange` or `--copies`",
        ));
    }
    let printer = args.printer()?;
    args.options().check()?;
    let date = source_date()?;
    let output = args
        .out
        .path(&printer, &args.inputs().collect::<Vec<_>>())?;
    let mut job = Job::with_options(printer, args.open(&args.models)?, args.options());
    job.subtract = args.open(&args.subtract)?;
    job.intersect = args.open(&args.intersect)?;
    let has_plates = |model: &Mesh| !model.plates().is_empty();
    if let Some(plate @ (0 | 2..)) = args.plate
        && !job.models.iter().any(has_plates)
    {
        return Err(Failure::usage(format!(
            "there is no plate {plate}: no model is a slicer's project with plates"
        )));
    }
    job.date = date;
    let rasterizer = args.backend.open()?;
    let summary = job.save_with_progress(&output, &rasterizer, terminal.progress("layers"))?;

    warn(&summary.findings);
    for hole in &summary.drains {
        let [x, y, z] = hole.outer_mm;
        terminal.note(format!(
            "a drain of {} mm at {x:.2},{y:.2},{z:.2}",
            hole.diameter_mm
        ));
    }
    let (line, summary) = describe(
        &summary,
        &output,
        args.settings.screen.printer.as_ref().map(|_| &job.printer),
    );
    args.backend
        .finish(terminal, &line, summary, &rasterizer, started)
}
