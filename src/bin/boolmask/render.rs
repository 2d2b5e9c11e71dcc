//! `boolmask render`.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::time::Instant;

use boolmask::{Boundary, Export, ImageFormat, Mirror, Scene, Shape, Size, cli_support};
use serde_json::json;

use crate::args::{self, BackendArgs, choice, list, pair, word};
use crate::operands::BooleanArgs;
use crate::terminal::{Failure, Terminal, in_words, warn};

const DEFAULT_SIDE: u32 = 1024;

/// Render a boolean of shapes to an image of any size
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Examples:
  boolmask render land.geojson lakes.geojson --op difference --width 16384 --aa 4 -o land.png
  boolmask render pads.svg vias.svg cut=slots.svg --expr '(a | b) - cut' --dpi 2400 -o film.tif
  boolmask render sram.gds:1/0 sram.gds:5/0 --op difference --pixel-size 0.01 --one-bit -o mask.tif
  boolmask render chip.gds:8 --pixel-size 0.5 --offset 1 --mirror x --tiles 2048x100000 -o stripes/
  boolmask render logo.svg --ink dark --width 100000 --one-bit -o logo.png
  boolmask render coast.wkt --bounds -10,50,2,60 --format pgm -o - | gzip > coast.pgm.gz"
)]
pub struct Args {
    #[command(flatten)]
    boolean: BooleanArgs,
    #[arg(short, long, value_name = "OUT")]
    #[arg(help = format!(
        "A {} file, - for stdout, or a folder for --tiles",
        cli_support::image_endings()
    ))]
    output: PathBuf,
    /// Exchange set and clear
    #[arg(long)]
    invert: bool,
    /// What a sample exactly on an edge counts as
    #[arg(long, value_name = "RULE", default_value = "half-open")]
    #[arg(value_parser = word::<Boundary>())]
    boundary: Boundary,
    /// Write 0 outside, 255 inside, and 128 where include and exclude differ
    #[arg(long, conflicts_with = "boundary")]
    classes: bool,
    /// Count a pixel as inside a shape that touches it at all, so that lines and points show
    #[arg(long, conflicts_with_all = ["boundary", "classes"])]
    all_touched: bool,

    /// Grow the result by this many source units, or shrink it if negative
    #[arg(long, value_name = "D", conflicts_with = "classes")]
    offset: Option<f64>,

    /// Look for gaps that close and necks that break [default: for a small job with a physical
    /// size]
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    #[arg(
        value_name = "BOOL",
        hide_possible_values = true,
        conflicts_with = "all_touched"
    )]
    topology: Option<bool>,

    /// The image's pixels; the bounds fill it [default: 1024 on the longer side]
    #[arg(long, value_name = "WxH", value_parser = pair::<u32>)]
    #[arg(group = "pixels", help_heading = "Image")]
    size: Option<[u32; 2]>,
    /// The image's width; the height follows from the bounds
    #[arg(long, value_name = "W", group = "pixels", help_heading = "Image")]
    width: Option<u32>,
    /// Pixels to the inch, for a source with a physical size
    #[arg(long, value_name = "N", group = "pixels", help_heading = "Image")]
    dpi: Option<f64>,
    /// The side of a pixel, in source units
    #[arg(long, value_name = "S", group = "pixels", help_heading = "Image")]
    pixel_size: Option<f64>,
    /// What to show, in source units [default: the SVG page, else the bounding box]
    #[arg(long, value_name = "XMIN,YMIN,XMAX,YMAX")]
    #[arg(value_parser = list::<f64, 4>, allow_hyphen_values = true)]
    #[arg(help_heading = "Image")]
    bounds: Option<[f64; 4]>,
    /// Just these pixels of the full image
    #[arg(long, value_name = "X,Y,W,H", value_parser = list::<u32, 4>, help_heading = "Image")]
    window: Option<[u32; 4]>,
    /// Reverse the image's columns, its rows or both
    #[arg(long, value_parser = word::<Mirror>(), help_heading = "Image")]
    mirror: Option<Mirror>,
    /// Write the image into a folder, as files of this many pixels
    #[arg(long, value_name = "WxH", value_parser = pair::<u32>, help_heading = "Image")]
    tiles: Option<[u32; 2]>,
    /// Anti-alias with N x N samples in each pixel
    #[arg(long, value_name = "N", default_value = "1")]
    #[arg(value_parser = args::aa(), help_heading = "Image")]
    aa: u32,
    /// Write a PNG or TIFF with 1 bit a pixel
    #[arg(long, help_heading = "Image")]
    one_bit: bool,
    /// The format [default: by the extension, or png for stdout and tiles]
    #[arg(long, value_parser = choice(&cli_support::image_formats()), help_heading = "Image")]
    format: Option<ImageFormat>,

    #[command(flatten)]
    backend: BackendArgs,
}

impl Args {
    fn scene(&self, shape: &Shape) -> boolmask::Result<Scene> {
        let size = self
            .size
            .map(|[width, height]| Size::Exact(width, height))
            .or(self.width.map(Size::Width));
        let size = size
            .or(self.dpi.map(Size::Dpi))
            .or(self.pixel_size.map(Size::Pixel))
            .unwrap_or(Size::LongerSide(DEFAULT_SIDE));
        let scene = shape
            .scene_with_offset(size, self.bounds, self.offset.unwrap_or(0.0))?
            .with_mirror(self.mirror.unwrap_or_default())
            .with_aa(self.aa)?
            .with_boundary(self.boundary);
        let scene = if self.all_touched {
            scene.with_all_touched()
        } else {
            scene
        };
        self.window.into_iter().try_fold(
            if self.classes {
                scene.with_classes()
            } else {
                scene
            },
            Scene::with_window,
        )
    }
}

pub fn run(args: &Args, terminal: &Terminal) -> Result<(), Failure> {
    let started = Instant::now();
    let to_stdout = args.output == Path::new("-");
    if to_stdout && (terminal.json || std::io::stdout().is_terminal()) {
        return Err(Failure::usage(
            "`-o -` needs stdout for the image alone: pipe it somewhere, and leave out `--json`",
        ));
    }
    let names_a_file = || !args.output.is_dir() && ImageFormat::from_path(&args.output).is_ok();
    if args.tiles.is_some() && (to_stdout || names_a_file()) {
        return Err(Failure::usage(
            "`--tiles` writes a folder: give `-o DIR/`, and choose their format with `--format`",
        ));
    }
    let format = args
        .format
        .or((to_stdout || args.tiles.is_some()).then_some(ImageFormat::Png))
        .map_or_else(|| ImageFormat::from_path(&args.output), Ok)?;
    let mut operands = args.boolean.operands()?;
    operands.keeps_lines = args.all_touched;
    let files = operands.files();
    cli_support::check_outputs(&files, Some(&args.output), None)?;
    let (shape, mut findings) = operands.read()?;
    let shape = if args.invert { !shape } else { shape };
    findings.extend_from_slice(shape.findings());
    warn(&findings);
    let scene = args
        .scene(&shape)
        .map_err(|error| Failure::about(files[0].display(), error))?;
    let checks_topology = args
        .topology
        .unwrap_or_else(|| scene.is_topology_check_cheap());
    let mut of_scene = scene.findings().to_vec();
    if checks_topology {
        of_scene.extend(scene.check_topology()?);
    } else if args.topology.is_none() && cli_support::is_sampled_at_true_size(&scene) {
        terminal.note("gaps and necks are not checked in so large a job; `--topology` checks them");
    }
    warn(&of_scene);
    findings.extend(of_scene);

    let rasterizer = args.backend.open()?;
    let export = Export::new(&scene, format)
        .with_one_bit(args.one_bit)
        .with_progress(terminal.progress(if args.tiles.is_some() {
            "tiles"
        } else {
            "rows"
        }));
    let mut late = export.findings();
    let area = match args.tiles {
        Some(size) => export.save_tiles(&args.output, size, &rasterizer)?,
        None if to_stdout => export
            .write_to(
                std::io::BufWriter::new(std::io::stdout().lock()),
                &rasterizer,
            )
            .map_err(|error| Failure::about("standard output", error))?,
        None => export.save(&args.output, &rasterizer)?,
    };
    // A window may well be on an empty part of the image.
    late.extend((area == 0.0 && args.window.is_none()).then(cli_support::blank_result));
    late.extend(rasterizer.findings());
    warn(&late);
    findings.extend(late);
    let [width, height] = scene.size();
    let bounds = scene.bounds();
    // Freeing many paths takes a few percent of a short job, and nothing waits for it.
    rayon::spawn(move || drop((shape, scene)));
    let tiles = args
        .tiles
        .map(|size| [width.div_ceil(size[0]), height.div_ceil(size[1])]);
    let coverage = area / (f64::from(width) * f64::from(height));
    let covered_area =
        |[left, low, right, high]: [f64; 4]| coverage * (right - left) * (high - low);
    let summary = json!({
        "output": args.output.to_string_lossy(),
        "width": width,
        "height": height,
        "aa": args.aa,
        "tiles": tiles,
        "bounds": bounds,
        "covered_pixels": area,
        "covered_area": bounds.map(covered_area),
        "topology_checked": checks_topology,
        "warnings": in_words(&findings),
        "findings": findings,
    });
    args.backend.finish(
        terminal,
        &format!(
            "{}: {width}x{height}, {:.2}% covered",
            args.output.display(),
            100.0 * coverage
        ),
        summary,
        &rasterizer,
        started,
    )
}
