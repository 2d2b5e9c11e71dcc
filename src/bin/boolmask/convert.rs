//! `boolmask convert`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use boolmask::slice::{Conversion, Mirror};
use serde_json::json;

use crate::args::word;
use crate::printers;
use crate::settings::{OutputArgs, PrintSettingsArgs, describe, source_date};
use crate::terminal::{Failure, Terminal, print_json, warn};

/// Turn one printer file into another, or change its settings without the model
#[derive(clap::Args)]
#[command(
    allow_negative_numbers = true,
    after_help = "Examples:
  boolmask convert model.goo --exposure 2.2 -o fixed.goo
  boolmask convert model.ctb --elephant-foot 0.2 -o trimmed.ctb
  boolmask convert saturn.ctb --printer anycubic-photon-mono-x"
)]
pub struct Args {
    /// A printer file, or a zip or folder of PNG layers
    file: PathBuf,
    /// How its layers are mirrored, if it does not say or is wrong
    #[arg(long, value_name = "MIRROR", value_parser = word::<Mirror>())]
    from_mirror: Option<Mirror>,
    #[command(flatten)]
    out: OutputArgs,
    #[command(flatten)]
    settings: PrintSettingsArgs,
}

pub fn run(args: &Args, terminal: &Terminal) -> Result<(), Failure> {
    let started = Instant::now();
    let machine = args
        .settings
        .screen
        .printer
        .as_deref()
        .map(printers::find)
        .transpose()?;
    let mut conversion = Conversion::open(&args.file)?;
    match &machine {
        Some(machine) => conversion = conversion.for_printer(machine),
        // With no other machine in mind, the pixels stay as they are.
        None => conversion.printer.mirror = args.from_mirror.unwrap_or(conversion.printer.mirror),
    }
    args.settings.apply(&mut conversion.printer);
    conversion.printer.islands = args.out.islands.unwrap_or(false);
    conversion.source_mirror = args.from_mirror;
    conversion.black_and_white = args.settings.screen.aa == Some(1);
    conversion.layers = args.out.layers.clone();
    conversion.report = args.out.report.clone();
    conversion.strict = args.out.strict;
    conversion.date = source_date()?;
    let inputs: Vec<&Path> = [&*args.file]
        .into_iter()
        .chain(args.settings.screen.printer.as_deref())
        .collect();
    let output = args.out.path(&conversion.printer, &inputs)?;
    let summary = conversion.save_with_progress(&output, terminal.progress("layers"))?;

    warn(&summary.findings);
    let (line, mut summary) = describe(&summary, &output, machine.as_ref());
    let seconds = started.elapsed().as_secs_f64();
    terminal.note(format!(
        "{line} ({seconds:.2} s, from {})",
        conversion.info().format
    ));
    summary["seconds"] = json!(seconds);
    if terminal.json {
        print_json(&summary)
    } else {
        Ok(())
    }
}
