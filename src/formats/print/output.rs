//! A printer file to write, and fitting a print's settings to what its format can hold.

use std::path::Path;

use super::format::{FormatPurpose, PrintFormat, StoredLayer};
use super::header::{PrintHeader, PrintTotals};
use super::{layers, table};
use crate::engine::mask::RunCode;
use crate::formats::mask_stream::MaskStream;
use crate::formats::names::{extension, one_of};
use crate::model::printer::{Feature, Mirror, Printer};
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding};
use crate::util::message::{Message, message};

/// A path to write a print to, with the format that it asks for.
pub(crate) struct PrintOutput<'a> {
    path: &'a Path,
    format: &'static PrintFormat,
    pub extension: String,
}

impl<'a> PrintOutput<'a> {
    pub fn new(path: &'a Path) -> Result<Self> {
        let extension = extension(path);
        let is_folder = path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator);
        let mut formats = table::FORMATS.iter();
        let format = match formats.find(|format| format.extensions.contains(&&*extension)) {
            _ if is_folder => &layers::FOLDER,
            Some(format) => format,
            None => return Err(refusal(&extension)),
        };
        Ok(Self {
            path,
            format,
            extension,
        })
    }

    /// Whether a printer takes the file as it is, so that it needs a preview and every layer.
    pub fn is_for_printing(&self) -> bool {
        self.format.purpose == FormatPurpose::Printing
    }

    /// Changes the settings to those that the file will hold, and warns of each change. Fails on
    /// settings that cannot be adapted. `unknown` are features that the source did not state, whose
    /// loss gets no warning.
    pub fn adapt(&self, printer: &mut Printer, unknown: &[Feature]) -> Result<Vec<Finding>> {
        if !self.is_for_printing() {
            return Ok(Vec::new());
        }
        let mut findings: Vec<Finding> = self.mismatch(printer).into_iter().collect();
        findings.extend(self.choose_version(printer)?);
        findings.extend(printer.guard());
        findings.extend(self.unrecorded_mirror(printer));
        let version = match self.format.has_choice_of_version() {
            true => format!("of version {} ", printer.format_version),
            false => String::new(),
        };
        for &feature in (self.format.lacks)(printer.format_version) {
            let before = printer.clone();
            feature.remove(printer);
            let outcome = match feature.is_essential() {
                true => self
                    .may_differ_from_machine(feature, printer)
                    .then(|| "the printer uses its own".to_owned()),
                false => changes(&before, printer),
            };
            let was_chosen = !unknown.contains(&feature)
                && !before.is_version_1_filler(feature, &self.extension);
            let loss = outcome.filter(|_| was_chosen);
            findings.extend(loss.map(|loss| {
                self.not_stored(format!("{version}has no {}: {loss}", feature.name()))
            }));
        }
        let before = printer.clone();
        findings.extend((self.format.check)(printer, &self.extension)?);
        let rounded = changes(&before, printer);
        findings.extend(
            rounded.map(|list| self.not_stored(format!("cannot hold every value: {list}"))),
        );
        Ok(findings)
    }

    /// Whether a printer's setting may differ from what its machine does by itself.
    fn may_differ_from_machine(&self, feature: Feature, printer: &Printer) -> bool {
        let built_in =
            Printer::known_as(&printer.name).filter(|known| known.format == self.extension);
        let is_built_in = built_in.is_some_and(|built_in| {
            let mut as_built_in = printer.clone();
            feature.copy(&built_in, &mut as_built_in);
            as_built_in.cycles() == printer.cycles()
        });
        !printer.tilting_vat && !is_built_in
    }

    /// Warns if the format records no mirroring and the layers are not mirrored as a known printer
    /// needs, which is what a reader will assume.
    fn unrecorded_mirror(&self, printer: &Printer) -> Option<Finding> {
        let usual = self.format.assumed_mirror?;
        let known = Printer::known_as(&printer.name).filter(|known| known.mirror == usual)?;
        let fault = message!(
            "does not record that its layers are mirrored otherwise than the {} needs; \
         to convert it, give {}",
            known.name,
            OptionName::FromMirror
        );
        (usual.changes_handedness() != printer.mirror.changes_handedness())
            .then(|| self.not_stored(fault))
    }

    /// Whether the file can be written in a version.
    pub fn has_version(&self, version: u32) -> bool {
        (self.format.versions)(&self.extension).contains(&version)
    }

    fn not_stored(&self, fault: impl Into<Message>) -> Finding {
        Finding::new(
            Code::SettingNotStored,
            message!("a .{} {}", &self.extension, fault.into()),
        )
    }

    /// Warns if the printer will not take the file as it is.
    fn mismatch(&self, printer: &Printer) -> Option<Finding> {
        let Printer {
            name,
            format,
            convert_to,
            ..
        } = printer;
        let extension = &self.extension;
        if !convert_to.is_empty() {
            let message = format!(
                "the {name} takes {convert_to}, which boolmask cannot write: \
                 this .{extension} is mirrored for it, and must be converted with UVtools"
            );
            return Some(Finding::new(Code::NeedsConversion, message));
        }
        let message = format!("the {name} takes .{format} files, and may not take a .{extension}");
        self.is_foreign_to(printer)
            .then(|| Finding::new(Code::OtherFormat, message))
    }

    fn is_foreign_to(&self, printer: &Printer) -> bool {
        !printer.format.is_empty() && !printer.format.eq_ignore_ascii_case(&self.extension)
    }

    /// Sets the format version to write, and warns if it is not the one that was asked for.
    fn choose_version(&self, printer: &mut Printer) -> Result<Option<Finding>> {
        let versions = (self.format.versions)(&self.extension);
        let asked = printer.format_version;
        if versions.contains(&asked) {
            return Ok(None);
        }
        let written = versions.first().copied().unwrap_or(0);
        let is_choice = self.format.has_choice_of_version();
        if asked != 0 && is_choice && !self.is_foreign_to(printer) {
            return Err(Error::usage(format!(
                "boolmask cannot write a .{} of version {asked}; it can write version {}",
                self.extension,
                one_of(versions.iter().map(u32::to_string))
            )));
        }
        printer.format_version = written;
        Ok((asked != 0).then(|| match written {
            0 => self.not_stored(format!("has no version {asked}, nor any other")),
            _ => self.not_stored(format!("is written as version {written}, and not {asked}")),
        }))
    }

    /// Whether the format has a place for a feature that every print has.
    pub fn holds(&self, feature: Feature) -> bool {
        let lacks = (self.format.lacks)(0);
        !(lacks.contains(&feature)
            || feature == Feature::Speeds && lacks.contains(&Feature::Motion))
    }

    /// For each grey that is written, the one that is read back.
    pub fn stored_greys(&self, printer: &Printer) -> [u8; 256] {
        std::array::from_fn(|grey| (self.format.stored_grey)(&printer.name, grey as u8))
    }

    /// Whether each layer has an exposure and a height of its own.
    pub fn has_layer_records(&self) -> bool {
        self.format.has_layer_records
    }

    /// How a reader takes the layers to be mirrored, if the file does not say.
    pub fn assumed_mirror(&self) -> Option<Mirror> {
        self.format.assumed_mirror
    }

    pub fn run_code(&self) -> Option<RunCode> {
        self.format.run_code
    }

    pub fn write(
        &self,
        header: &PrintHeader<'_>,
        layers: MaskStream<'_, PrintTotals, StoredLayer>,
    ) -> Result<()> {
        (self.format.write)(self.path, header, layers)
    }
}

fn changes(before: &Printer, after: &Printer) -> Option<String> {
    Some(before.changes_in(after).join(", ")).filter(|list| !list.is_empty())
}

/// The error for an extension that no format writes.
fn refusal(extension: &str) -> Error {
    let writable = table::writable();
    Error::usage(
        match table::UNWRITABLE.iter().find(|known| known.0 == extension) {
            Some(&(_, what)) => message!(
                "boolmask cannot write .{}, {}; \
             write one of these with your printer's {}, which is x for most, \
             and convert it with UVtools: {}",
                extension,
                what,
                OptionName::Mirror,
                writable
            ),
            None => message!(
                "the name does not end in a format that boolmask writes: {}",
                writable
            ),
        },
    )
}
