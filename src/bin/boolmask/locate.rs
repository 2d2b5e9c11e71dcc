//! `boolmask locate`.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use boolmask::cli_support;
use boolmask::locate::Locator;

use crate::operands::{Input, ShapeArgs};
use crate::terminal::{Failure, Terminal, in_words, print_json, warn};

/// Say whether each point of a CSV table is inside a shape, outside it or on its boundary
#[derive(clap::Args)]
#[command(after_help = "The table goes to stdout with a `location` column added;
with --json, only the counts do.

Examples:
  boolmask locate country.geojson places.csv > located.csv
  boolmask locate part.svg probes.csv --x east --y north
  cat points.csv | boolmask locate zone.wkt - --x 2 --y 3")]
pub struct Args {
    #[arg(help = format!("An {} file", cli_support::shape_formats()))]
    shape: PathBuf,
    /// The table, or - for stdin
    #[arg(value_name = "POINTS.csv")]
    points: PathBuf,
    /// The column of x, by name or by number from 1 [default: x, lon, longitude or the like]
    #[arg(long, value_name = "COL")]
    x: Option<String>,
    /// The column of y [default: y, lat, latitude or the like]
    #[arg(long, value_name = "COL")]
    y: Option<String>,
    #[command(flatten)]
    reading: ShapeArgs,
}

/// Remembers a failure to write, so that it is not blamed on the table.
struct ErrorRecordingWriter {
    sink: Box<dyn Write>,
    failed: bool,
}

impl Write for ErrorRecordingWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.sink.write(bytes).inspect_err(|_| self.failed = true)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush().inspect_err(|_| self.failed = true)
    }
}

pub fn run(args: &Args, terminal: &Terminal) -> Result<(), Failure> {
    let shape = args
        .reading
        .open(
            &[Input::parse(args.shape.as_os_str())?],
            boolmask::ShapeOptions::default(),
        )?
        .remove(0);
    warn(shape.findings());
    let (name, input): (String, io::Result<Box<dyn Read>>) = match args.points == Path::new("-") {
        true => (
            "standard input".to_owned(),
            Ok(Box::new(io::stdin().lock())),
        ),
        false => (
            args.points.display().to_string(),
            std::fs::File::open(&args.points).map(|file| Box::new(file) as _),
        ),
    };
    let input = input.map_err(|error| Failure::about(&name, error.into()))?;
    let mut output = ErrorRecordingWriter {
        sink: if terminal.json {
            Box::new(io::sink())
        } else {
            Box::new(io::stdout().lock())
        },
        failed: false,
    };
    let counts = Locator::new(&shape)?.locate_csv(
        input,
        &mut output,
        [args.x.as_deref(), args.y.as_deref()],
    );
    let mut counts = counts.map_err(|error| {
        Failure::about(
            if output.failed {
                "standard output"
            } else {
                &name
            },
            error,
        )
    })?;
    let named = |finding| cli_support::in_file(finding, Path::new(&name));
    let of_table: Vec<_> = counts.findings.drain(..).map(named).collect();
    warn(&of_table);
    counts.findings = [shape.findings(), &of_table].concat();
    counts.warnings = in_words(&counts.findings);
    terminal.note(format!(
        "{} inside, {} outside, {} on the boundary",
        counts.inside, counts.outside, counts.boundary
    ));
    if terminal.json {
        print_json(&counts)
    } else {
        Ok(())
    }
}
