//! The conversion of a printer file: its options, its checks and its run.

use std::ops::{ControlFlow, Range};
use std::path::{Path, PathBuf};

use super::layer_settings;
use super::layers::{FileLayers, GreyHandling};
use super::plate_mapping::PlateMapping;
use super::source_file::SourceFile;
use super::warnings::ConversionWarnings;
use crate::formats::names::extension;
use crate::formats::overwrite;
use crate::formats::print::PrintInfo;
use crate::jobs::print::{Destination, PrintOptions, PrintPipeline, Summary};
use crate::model::printer::{Mirror, Printer};
use crate::util::advice::OptionName;
use crate::util::error::{Error, InFile, Result};
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

/// A printer file to write again, in any format. Its layers stream through, pixel for pixel.
///
/// ```
/// use boolmask::slice::{Conversion, Job, Mesh, PrintFile, Printer};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let [old, new] = ["old.ctb", "new.pwmx"].map(|name| folder.path().join(name));
/// # let mesh = Mesh::open("examples/data/mirror-test.stl")?;
/// # Job::new(Printer::named("elegoo-saturn")?, vec![mesh]).save(&old, &Default::default())?;
/// let machine = Printer::named("Anycubic Photon Mono X")?;
/// let mut conversion = Conversion::open(&old)?.for_printer(&machine);
/// conversion.printer.exposure = 1.8;
/// conversion.save(&new)?;
/// assert_eq!(PrintFile::open(&new)?.info().exposure_s, Some(1.8));
/// # Ok::<(), boolmask::Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Conversion {
    /// The settings to write, which start as the file's own. Its offsets and greys are applied to
    /// the layers, and a change of its `mirror` keeps the part's handedness.
    pub printer: Printer,
    /// How the file's layers are really mirrored, if it does not say or is wrong.
    pub source_mirror: Option<Mirror>,
    /// Makes each grey black or white, at half way, for a printer that shows none.
    pub black_and_white: bool,
    /// Writes only these layers. The end may be past the top.
    pub layers: Option<Range<u32>>,
    /// As [`Job::strict`](crate::slice::Job::strict).
    pub strict: bool,
    /// As [`Job::report`](crate::slice::Job::report).
    pub report: Option<PathBuf>,
    /// The date in the new file, in seconds since 1970.
    pub date: i64,
    source_file: SourceFile,
    /// The profile given to [`for_printer`](Self::for_printer), if any.
    machine: Option<Printer>,
}

impl Conversion {
    /// Reads a file's settings and previews.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let source_file = SourceFile::open(path.as_ref())?;
        Ok(Self {
            printer: source_file.printer.clone(),
            source_mirror: None,
            black_and_white: false,
            layers: None,
            strict: false,
            report: None,
            date: 0,
            source_file,
            machine: None,
        })
    }

    /// The header of the file that is read.
    pub fn info(&self) -> &PrintInfo {
        self.source_file.file.info()
    }

    /// Sets [`printer`](Self::printer) to another machine, whose pixels must be the same size.
    /// Exposures and motion stay those of the file, as far as it has them.
    #[must_use]
    pub fn for_printer(self, machine: &Printer) -> Self {
        Self {
            printer: self.source_file.settings_on(machine),
            machine: Some(machine.clone()),
            ..self
        }
    }

    /// Writes the format that the path names, as [`Job::save`](crate::slice::Job::save) does. The
    /// summary's findings name whatever is lost. The path may be that of the file that is read.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Summary> {
        self.save_with_progress(path, |_, _| ControlFlow::Continue(()))
    }

    /// As [`save`](Self::save), calling `progress(layers done, layers)`. `Break` cancels it.
    pub fn save_with_progress(
        &self,
        path: impl AsRef<Path>,
        mut progress: impl FnMut(u32, u32) -> ControlFlow<()>,
    ) -> Result<Summary> {
        let source_file = &self.source_file;
        let source = self.source_file.file.path();
        // A file may be converted in place, so only the report must be none of the others.
        overwrite::check_job(&[source, path.as_ref()], None, self.report.as_deref())?;
        let destination = Destination::new(path.as_ref(), self.date)?;
        let output = &destination.output;
        self.check().in_file(source)?;
        let (mut kept, mut source_findings) = layer_settings::sort_out(
            &source_file.details,
            [&source_file.printer, &self.printer],
            output.has_layer_records(),
        )
        .in_file(source)?;
        // A resin's mode goes with its exposure.
        if self.printer.exposure == source_file.printer.exposure {
            kept.resin_mode = source_file.details.resin_mode;
        }
        let mapping = PlateMapping::new(
            source_file,
            self.source_mirror,
            &self.printer,
            &mut source_findings,
        )
        .in_file(source)?;
        source_findings.extend(source_file.details.extras.iter().cloned());
        let warnings = ConversionWarnings {
            source_file,
            printer: &self.printer,
            machine: self.machine.as_ref(),
            output,
        };
        source_findings.extend(
            warnings
                .assumed_mirror_warning()
                .filter(|_| self.source_mirror.is_none()),
        );
        source_findings.extend(warnings.assumptions());
        let mut findings: Vec<Finding> = source_findings
            .into_iter()
            .map(|finding| finding.in_file(source))
            .collect();
        findings.extend(warnings.unusual_mirror_warning());
        findings.extend(warnings.png_settings_warning());

        let mut printer = self.printer.clone();
        if printer.aa > 1 && printer.xy_offset == 0.0 && printer.elephant_foot == 0.0 {
            printer.aa = 1;
            let message = message!(
                "{} only refines an offset here, and layers cannot be anti-aliased afterwards; \
                 slice the model again",
                OptionName::Aa
            );
            findings.push(Finding::new(Code::SettingWithoutEffect, message));
        }
        let version = source_file.details.version;
        let can_keep_version = extension(source) == output.extension || output.has_version(version);
        if printer.format_version == 0 && can_keep_version {
            printer.format_version = version;
        }
        let printer = destination.adapt(&printer, &source_file.missing_features, &mut findings)?;
        let wanted = self.layers.clone().unwrap_or(0..u32::MAX);
        let options = PrintOptions {
            printer: &printer,
            layers: Some(wanted.start.max(self.info().first_layer)..wanted.end),
            strict: self.strict,
            report: self.report.as_deref(),
        };
        let greys = GreyHandling {
            stored: output.stored_greys(&printer),
            black_and_white: self.black_and_white,
        };
        let layers = FileLayers::new(source_file, mapping, &printer, kept, greys);
        PrintPipeline::new(&layers, options, findings)?.save(&destination, &mut progress)
    }

    /// Refuses settings that are out of range, or that would need the model to be sliced again.
    fn check(&self) -> Result<()> {
        let printer = &self.printer;
        let info = self.info();
        if info.display_mm.is_none() && printer.display == [0.0; 2] {
            return Err(Error::usage(message!(
                "it records no pixel size; give {} or {}",
                OptionName::Printer,
                OptionName::Display
            )));
        }
        printer.check()?;
        if let Some(own) = info
            .layer_height_mm
            .filter(|&own| own != printer.layer_height)
        {
            return Err(Error::usage(format!(
                "its layers are {own} mm thick, and a conversion cannot change that; \
                 slice the model again"
            )));
        }
        if printer.scale != [1.0; 3] {
            return Err(Error::usage(
                "a conversion cannot scale; slice the model again",
            ));
        }
        // Less than half a layer is the rounding of a file that records its own height.
        let height = (f64::from(self.source_file.layer_count()) - 0.5) * printer.layer_height;
        if self.machine.is_some() && printer.max_height > 0.0 && height > printer.max_height {
            return Err(Error::input(format!(
                "it is {height:.1} mm tall, and the {} prints {} mm",
                printer.name, printer.max_height
            )));
        }
        Ok(())
    }
}
