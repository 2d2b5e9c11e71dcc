//! `boolmask printers`.

use std::path::{Path, PathBuf};

use boolmask::slice::Printer;
use serde_json::json;

use crate::terminal::{Failure, Terminal, print, print_json};

/// List or search the built-in printers, or print one as a profile to edit
#[derive(clap::Args)]
#[command(after_help = "Examples:
  boolmask printers
  boolmask printers anycubic m7
  boolmask printers elegoo-saturn-4 > mine.toml")]
pub struct Args {
    /// Words to search for; or one printer's name, or a profile, to print in full
    #[arg(value_name = "WORDS|NAME|FILE.toml")]
    words: Vec<PathBuf>,
}

/// Whether an argument is written as the path of a profile. A printer's name may have a dot or a
/// slash too.
fn looks_like_path(name: &Path) -> bool {
    let has_extension = name
        .extension()
        .is_some_and(|text| text.to_string_lossy().starts_with(char::is_alphabetic));
    has_extension || name.components().count() > 1
}

/// A built-in printer, or else the profile in a file.
pub fn find(name: &Path) -> boolmask::Result<Printer> {
    let text = name.to_string_lossy();
    let is_key = Printer::names().contains(&text.to_lowercase());
    if !is_key && (name.is_file() || looks_like_path(name)) {
        return Printer::open(name);
    }
    Printer::named(&text)
}

pub fn run(args: &Args, terminal: &Terminal) -> Result<(), Failure> {
    let words: Vec<_> = args
        .words
        .iter()
        .map(|word| word.to_string_lossy())
        .collect();
    let words = words.join(" ");
    let is_one = args.words.len() == 1;
    let names = Printer::search(&words.replace(['-', '_'], " "));
    let means_file = is_one && (args.words[0].is_file() || looks_like_path(&args.words[0]));
    match find(Path::new(&words)) {
        Ok(printer) if is_one && terminal.json => print_json(&printer),
        Ok(printer) if is_one => print(printer.to_toml().trim_end()),
        Err(error) if means_file || names.is_empty() => Err(error.into()),
        _ => list(names, terminal),
    }
}

fn list(names: Vec<String>, terminal: &Terminal) -> Result<(), Failure> {
    let printers = names
        .into_iter()
        .map(|name| Ok((Printer::named(&name)?, name)));
    let printers = printers.collect::<boolmask::Result<Vec<_>>>()?;
    if terminal.json {
        let entry = |(printer, name): &(Printer, String)| (name.clone(), json!(printer));
        let by_name: serde_json::Map<_, _> = printers.iter().map(entry).collect();
        return print_json(&json!({ "printers": by_name }));
    }
    print(format!(
        "{:<33}{:<10}{:<13}build volume in mm",
        "name", "format", "pixels"
    ))?;
    for (printer, name) in &printers {
        let [columns, rows] = printer.resolution;
        let [width, depth] = printer.display;
        let format = printer.format.clone()
            + if printer.convert_to.is_empty() {
                ""
            } else {
                " *"
            };
        let pixels = format!("{columns}x{rows}");
        let height = printer.max_height;
        print(format!(
            "{name:<33}.{format:<9}{pixels:<13}{width} x {depth} x {height}"
        ))?;
    }
    if printers
        .iter()
        .any(|(printer, _)| !printer.convert_to.is_empty())
    {
        print("\n* It takes a format that boolmask cannot write: convert the .goo with UVtools.")?;
    }
    Ok(())
}
