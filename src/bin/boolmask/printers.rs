//! `boolmask printers`.

use std::path::{Path, PathBuf};

use boolmask::slice::Printer;
use serde_json::json;

use crate::terminal::{Failure, Terminal, print, print_json};

/// List the built-in printers, or print one as a profile to edit
#[derive(clap::Args)]
#[command(after_help = "Examples:
  boolmask printers
  boolmask printers elegoo-saturn-4 > mine.toml")]
pub struct Args {
    /// A printer's name, or a profile to check and print in full
    #[arg(value_name = "NAME|FILE.toml")]
    printer: Option<PathBuf>,
}

/// A built-in printer, or else the profile in a file.
pub fn find(name: &Path) -> boolmask::Result<Printer> {
    Printer::named(&name.to_string_lossy()).or_else(|error| {
        let means_a_file =
            name.is_file() || name.extension().is_some() || name.components().count() > 1;
        if means_a_file {
            Printer::open(name)
        } else {
            Err(error)
        }
    })
}

pub fn run(args: &Args, terminal: &Terminal) -> Result<(), Failure> {
    if let Some(name) = &args.printer {
        let printer = find(name)?;
        return if terminal.json {
            print_json(&printer)
        } else {
            print(printer.to_toml().trim_end())
        };
    }
    let printers = Printer::names()
        .into_iter()
        .map(|name| Ok((Printer::named(&name)?, name)))
        .collect::<boolmask::Result<Vec<_>>>()?;
    if terminal.json {
        let entry = |(printer, name): &(Printer, String)| (name.clone(), json!(printer));
        let by_name: serde_json::Map<_, _> = printers.iter().map(entry).collect();
        return print_json(&json!({ "printers": by_name }));
    }
    print(format!(
        "{:<28}{:<8}{:<13}build volume in mm",
        "name", "format", "pixels"
    ))?;
    printers.iter().try_for_each(|(printer, name)| {
        let ([columns, rows], [width, depth]) = (printer.resolution, printer.display);
        print(format!(
            "{name:<28}.{:<7}{:<13}{width} x {depth} x {}",
            printer.format,
            format!("{columns}x{rows}"),
            printer.max_height
        ))
    })
}
