//! The printer formats. To add one, add its row here.

use std::path::Path;

use super::format::{PrintFormat, Purpose, Stored};
use super::header::{Header, Totals};
use super::{anycubic, ctb, goo, layers, sl1};
use crate::error::{Error, Result};
use crate::finding::{Code, Finding};
use crate::formats::feed::Feed;
use crate::formats::names::{extension, one_of};
use crate::mask::RunCode;
use crate::printer::Printer;

/// A file is taken for the first that recognises it.
pub(super) const FORMATS: &[PrintFormat] = &[
    goo::FORMAT,
    sl1::FORMAT,
    ctb::FORMAT,
    anycubic::FORMAT,
    layers::ZIP,
];

/// Extensions that printers take and we cannot write, by their makers.
const UNWRITABLE: &[(&str, &[&str])] = &[("Anycubic", anycubic::UNWRITABLE)];

/// A longer list is given by its first extension alone.
const EXTENSIONS_LISTED: usize = 2;

/// What can be read, in words.
pub(super) fn readable() -> String {
    one_of(FORMATS.iter().map(|format| format.name))
}

/// What an output's name may end in, in words.
pub(crate) fn writable() -> String {
    let endings = |format: &PrintFormat| match format.extensions {
        few if few.len() <= EXTENSIONS_LISTED => format!(".{}", few.join(", .")),
        many => format!(".{} (or another of {}'s)", many[0], format.name),
    };
    one_of(
        FORMATS
            .iter()
            .map(endings)
            .chain(["/ for a folder of PNG layers".to_owned()]),
    )
}

/// A path to write a print to, with the format that it asks for.
pub(crate) struct Output<'a> {
    path: &'a Path,
    format: &'static PrintFormat,
    pub extension: String,
}

impl<'a> Output<'a> {
    pub fn new(path: &'a Path) -> Result<Self> {
        let extension = extension(path);
        let is_folder = path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator);
        let by_extension = FORMATS
            .iter()
            .find(|format| format.extensions.contains(&&*extension));
        match by_extension {
            _ if is_folder => Ok(Self {
                path,
                format: &layers::FOLDER,
                extension,
            }),
            Some(format) => Ok(Self {
                path,
                format,
                extension,
            }),
            None => Err(refusal(&extension)),
        }
    }

    /// Whether a printer takes it as it is, so that it needs a picture and every layer.
    pub fn is_for_printing(&self) -> bool {
        self.format.purpose == Purpose::Printing
    }

    /// Fails on settings that the format cannot hold, and names what it cannot do for the printer.
    pub fn check(&self, printer: &Printer) -> Result<Vec<Finding>> {
        let (extension, wanted) = (&self.extension, &printer.format);
        let mut findings = Vec::new();
        if self.is_for_printing() && !wanted.is_empty() && !wanted.eq_ignore_ascii_case(extension) {
            let name = &printer.name;
            let message =
                format!("the {name} takes .{wanted} files, and may not take a .{extension}");
            findings.push(Finding::new(Code::OtherFormat, message));
        }
        findings.extend((self.format.check)(printer, extension)?);
        Ok(findings)
    }

    pub fn run_code(&self) -> Option<RunCode> {
        self.format.run_code
    }

    pub fn write(&self, header: &Header<'_>, layers: Feed<'_, Totals<'_>, Stored>) -> Result<()> {
        (self.format.write)(self.path, header, layers)
    }
}

fn refusal(extension: &str) -> Error {
    let writable = writable();
    Error::usage(
        match UNWRITABLE
            .iter()
            .find(|(_, known)| known.contains(&extension))
        {
            Some((maker, _)) => format!(
                "boolmask cannot write {maker}'s .{extension}; \
             write one of these and convert it with UVtools: {writable}"
            ),
            None => format!("the name does not end in a format that boolmask writes: {writable}"),
        },
    )
}
