//! `boolmask inspect`.

use std::path::PathBuf;

use boolmask::inspect::{
    BoardReport, Inspection, Inspector, LayoutReport, MeshReport, PrintReport, ShapeReport,
};
use boolmask::{DrillFormat, cli_support};

use crate::operands::DRILL_FORMAT_HELP;
use crate::terminal::{Failure, Terminal, print, print_json, warn};

/// Say what a printer file, a mesh, a layout, a board or a shape holds, and what is wrong with it
#[derive(clap::Args)]
#[command(after_help = "Examples:
  boolmask inspect model.stl
  boolmask inspect sram.gds
  boolmask inspect model.goo --islands --strict
  boolmask inspect model.goo --report layers.html
  boolmask inspect model.ctb --extract layers/")]
pub struct Args {
    /// The file, or a folder of PNG layers
    file: PathBuf,
    /// Write a printer file's layers into this folder, as PNGs
    #[arg(long, value_name = "DIR")]
    extract: Option<PathBuf>,
    /// Look for islands, weak holds, long overhangs, closed cavities and suction cups
    #[arg(long)]
    islands: bool,
    /// Write a page that shows every layer of a printer file; implies --islands
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// List the layers of this cell of a GDSII file [default: of its top cells]
    #[arg(long, value_name = "NAME")]
    cell: Option<String>,
    #[arg(long, value_name = "FORMAT", help = DRILL_FORMAT_HELP)]
    drill_format: Option<DrillFormat>,
    /// Fail if there is any warning
    #[arg(long)]
    strict: bool,
}

type FactTable = Vec<(&'static str, Option<String>)>;

fn joined(values: &[f64], separator: &str) -> String {
    values
        .iter()
        .map(|value| ((value * 1e6).round() / 1e6).to_string())
        .collect::<Vec<_>>()
        .join(separator)
}

fn print_facts(report: &PrintReport) -> FactTable {
    let info = &report.info;
    let mut facts = vec![
        ("format", Some(info.format.clone())),
        (
            "printer",
            Some(info.printer.clone()).filter(|name| !name.is_empty()),
        ),
        (
            "resolution",
            Some(format!(
                "{}x{}{}",
                info.resolution[0],
                info.resolution[1],
                if info.portrait { ", portrait" } else { "" }
            )),
        ),
        (
            "display",
            info.display_mm
                .map(|size| format!("{} mm", joined(&size, " x "))),
        ),
        (
            "mirror",
            info.mirror
                .map(|mirror| format!("{mirror:?}").to_lowercase()),
        ),
        (
            "layers",
            Some(format!(
                "{}, all decoded with every checksum and pixel count right",
                info.layers
            )),
        ),
        (
            "layer height",
            info.layer_height_mm.map(|height| format!("{height} mm")),
        ),
        (
            "exposure",
            info.exposure_s.map(|seconds| format!("{seconds} s")),
        ),
        (
            "bottom",
            info.bottom_layers
                .zip(info.bottom_exposure_s)
                .map(|(layers, seconds)| match layers {
                    1 => format!("1 layer of {seconds} s"),
                    _ => format!("{layers} layers of {seconds} s"),
                }),
        ),
    ];
    let motion = report.motion.iter().flat_map(cli_support::motion_in_words);
    facts.extend(motion.map(|(name, value)| (name, Some(value))));
    facts.extend([
        (
            "print time",
            info.print_time_s
                .map(|seconds| format!("{:.0} min", seconds / 60.0)),
        ),
        (
            "volume",
            report.volume_ml.map(|volume| format!("{volume:.3} ml")),
        ),
        (
            "islands",
            report
                .islands
                .as_ref()
                .map(|islands| islands.len().to_string()),
        ),
        (
            "cavities",
            report
                .cavities
                .as_ref()
                .map(|cavities| cavities.len().to_string()),
        ),
        (
            "suction cups",
            report.cups.as_ref().map(|cups| cups.len().to_string()),
        ),
        (
            "weak holds",
            report
                .weak_holds
                .as_ref()
                .map(|holds| holds.len().to_string()),
        ),
        (
            "overhangs",
            report.overhangs.as_ref().map(|all| all.len().to_string()),
        ),
    ]);
    facts
}

fn mesh_facts(report: &MeshReport) -> FactTable {
    let faults: Vec<String> = report
        .faults
        .iter()
        .map(|entry| format!("{:?}: {}", entry.fault, entry.count).to_lowercase())
        .collect();
    vec![
        ("triangles", Some(report.triangles.to_string())),
        (
            "size",
            Some(format!("{} mm", joined(&report.size_mm, " x "))),
        ),
        (
            "volume",
            Some(report.volume_mm3.map_or_else(
                || "unknown, since it has holes".to_owned(),
                |volume| format!("{} mm³", joined(&[volume], "")),
            )),
        ),
        (
            "surface",
            Some(format!(
                "{}{}",
                if report.closed { "closed" } else { "open" },
                if report.inside_out {
                    ", inside out"
                } else {
                    ""
                }
            )),
        ),
        (
            "faults",
            Some(if faults.is_empty() {
                "none".to_owned()
            } else {
                faults.join(", ")
            }),
        ),
    ]
}

fn shape_facts(report: &ShapeReport) -> FactTable {
    vec![
        ("paths", Some(report.paths.to_string())),
        ("vertices", Some(report.vertices.to_string())),
        ("bounds", report.bounds.map(|bounds| joined(&bounds, ","))),
        ("page", report.page.map(|page| joined(&page, ","))),
        (
            "coordinates",
            report.epsg.map(|code| format!("EPSG:{code}")),
        ),
    ]
}

fn board_facts(report: &BoardReport) -> FactTable {
    let millimetres = |sizes: &[f64]| format!("{} mm", joined(sizes, " x "));
    let apertures = report.apertures.iter().map(|aperture| {
        let (code, shape, size) = (
            &aperture.code,
            &aperture.shape,
            millimetres(&aperture.size_mm),
        );
        (
            "aperture",
            Some(format!(
                "{code:<5} {shape}, {size}, uses: {}",
                aperture.uses
            )),
        )
    });
    let summary = [
        ("format", Some(report.format.clone())),
        ("function", report.function.clone()),
        (
            "units",
            Some(format!("{}, {}", report.units, report.number_format)),
        ),
        ("size", report.size_mm.map(|size| millimetres(&size))),
        ("apertures", Some(report.apertures.len().to_string())),
        (
            "narrowest",
            report
                .narrowest_aperture_mm
                .map(|width| millimetres(&[width])),
        ),
    ];
    apertures.chain(summary).collect()
}

fn layout_facts(report: &LayoutReport) -> FactTable {
    let line = |name: &str, width: usize, shapes: u64, bounds: Option<[f64; 4]>| {
        let place = bounds.map_or(String::new(), |bounds| {
            format!(" in {} µm", joined(&bounds, ","))
        });
        let more = if shapes == u64::MAX { " or more" } else { "" };
        Some(format!("{name:<width$} {shapes:>12} shapes{more}{place}"))
    };
    let longest = report
        .cells
        .iter()
        .map(|cell| cell.name.chars().count())
        .max();
    let width = longest.unwrap_or(0).clamp(7, 48);
    let cells = report.cells.iter().map(|cell| {
        (
            if cell.top { "top cell" } else { "cell" },
            line(&cell.name, width, cell.shapes, cell.bounds),
        )
    });
    let layers = report.layers.iter().map(|layer| {
        let name = format!("{}/{}", layer.layer, layer.datatype);
        (
            "layer",
            line(&name, width, layer.shapes, Some(layer.bounds)),
        )
    });
    let texts = report.texts.iter().map(|own| {
        let name = format!("{}/{}", own.layer, own.datatype);
        (
            "texts",
            Some(format!(
                "{name:<width$} {:>12} texts, which are not drawn",
                own.count
            )),
        )
    });
    let head = [
        ("format", Some("GDSII".to_owned())),
        ("unit", Some(format!("{} µm", report.database_unit_um))),
    ];
    let tops = report.cells.iter().filter(|cell| cell.top).count();
    // The top cells, which the user chooses from, come last, where a terminal still shows them.
    let (tops, others) = (cells.clone().take(tops), cells.skip(tops));
    head.into_iter()
        .chain(others)
        .chain(tops)
        .chain(layers)
        .chain(texts)
        .collect()
}

pub fn run(args: Args, terminal: &Terminal) -> Result<(), Failure> {
    let mut inspector = Inspector::default();
    inspector.islands = args.islands;
    inspector.extract = args.extract;
    inspector.cell = args.cell;
    inspector.drill_format = args.drill_format.unwrap_or_default();
    inspector.report = args.report;
    let inspection = inspector.inspect_with_progress(&args.file, terminal.progress("layers"))?;
    let facts = match &inspection {
        _ if terminal.json => print_json(&inspection).map(|()| FactTable::new())?,
        Inspection::Print(report) => print_facts(report),
        Inspection::Mesh(report) => mesh_facts(report),
        Inspection::Shape(report) => {
            let of_board = report.board.iter().flat_map(board_facts);
            of_board.chain(shape_facts(report)).collect()
        }
        Inspection::Layout(report) => layout_facts(report),
        _ => FactTable::new(),
    };
    facts
        .into_iter()
        .filter_map(|(name, value)| Some(format!("{:<13} {}", name.to_lowercase(), value?)))
        .try_for_each(print)?;
    warn(inspection.findings());
    if args.strict && !inspection.warnings().is_empty() {
        return Err(Failure::other(format!(
            "{}: refused by `--strict`, for the warnings above",
            args.file.display()
        )));
    }
    Ok(())
}
