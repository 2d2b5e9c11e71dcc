//! A print job, from its meshes to its file.

use std::ops::{ControlFlow, Range};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::placement::Placement;
use super::report::Report;
use super::slicer::Slicer;
use super::summary::{Summary, Tally};
use crate::error::{Error, InFile, Result};
use crate::finding::{Code, Finding};
use crate::formats::output::StagedFile;
use crate::formats::print::{Anycubic, Ctb, Folder, Format, Goo, Header, Sl1, Totals, Writer, Zip};
use crate::mask::Mask;
use crate::mesh::{Mesh, Picture, Repair};
use crate::pipeline::{self, Progress};
use crate::print::Measured;
use crate::printer::Printer;
use crate::raster::Rasterizer;

/// Meshes to slice, and how. Make one with [`new`](Self::new), then set its fields.
///
/// All meshes keep their relative positions. They are rotated, then scaled, then moved so that
/// the models' bounding box is centred and rests on the plate, then translated.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Job {
    /// The printer, with the settings of the print.
    pub printer: Printer,
    /// The meshes whose union is printed.
    pub models: Vec<Mesh>,
    /// Meshes to take away from it.
    pub subtract: Vec<Mesh>,
    /// Meshes outside of which nothing is printed.
    pub intersect: Vec<Mesh>,
    /// Degrees about x, then y, then z.
    pub rotate: [f64; 3],
    /// Millimetres along the plate's axes.
    pub translate: [f64; 3],
    /// Skips the centring: the meshes' origin is the plate's near left corner.
    pub keep_position: bool,
    /// Makes only these layers, exactly as they are in the whole job. The end may be past the top.
    pub layers: Option<Range<u32>>,
    /// Makes anything mended, an empty layer, an island or a cavity an error.
    pub strict: bool,
    /// Where to write an HTML page to look at before printing. It includes islands and cavities,
    /// and is written even if `strict` then refuses the job.
    pub report: Option<PathBuf>,
    /// The date in the file, in seconds since 1970. It is 0 unless set, so files are reproducible.
    pub date: i64,
}

/// A job whose meshes are placed and repaired.
struct Prepared<'a> {
    slicer: Slicer<'a>,
    repairs: &'a [Option<Repair>],
    rasterizer: &'a Rasterizer,
    layers: Range<u32>,
    picture: OnceLock<Picture>,
    findings: Vec<Finding>,
}

impl Job {
    /// A job that centres the models and makes every layer.
    pub fn new(printer: Printer, models: Vec<Mesh>) -> Self {
        Self {
            printer,
            models,
            subtract: Vec::new(),
            intersect: Vec::new(),
            rotate: [0.0; 3],
            translate: [0.0; 3],
            keep_position: false,
            layers: None,
            strict: false,
            report: None,
            date: 0,
        }
    }

    /// Writes the format that the path's extension names, or PNG layers if the path is a folder or
    /// ends with a separator. The output appears whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>, rasterizer: &Rasterizer) -> Result<Summary> {
        self.save_with_progress(path, rasterizer, |_, _| ControlFlow::Continue(()))
    }

    /// As [`save`](Self::save), calling `progress(layers done, layers)`. `Break` cancels the job.
    pub fn save_with_progress(
        &self,
        path: impl AsRef<Path>,
        rasterizer: &Rasterizer,
        mut progress: impl FnMut(u32, u32) -> ControlFlow<()>,
    ) -> Result<Summary> {
        let (path, mut findings) = (path.as_ref(), Vec::new());
        self.printer.check()?;
        let format = Format::choose(path, &self.printer, &mut findings).in_file(path)?;
        let date = jiff::Timestamp::from_second(self.date)
            .ok()
            .filter(|_| self.date >= 0);
        let date = date.ok_or_else(|| {
            Error::usage(format!(
                "the date {} is not between 1970 and 9999",
                self.date
            ))
        })?;
        self.prepare(rasterizer, findings, |job| {
            let header = Header {
                format,
                printer: &self.printer,
                layers: job.layers.clone(),
                job_layers: job.slicer.placement.layer_count,
                date,
            };
            if header.layers.start > 0 && !matches!(format, Format::Zip | Format::Folder) {
                let message = "this file is a piece of a job that does not start at the plate: \
do not print it alone";
                job.findings.push(Finding::new(Code::PartialJob, message));
            }
            let write = match format {
                Format::Goo => Prepared::write::<Goo>,
                Format::Sl1 { .. } => Prepared::write::<Sl1>,
                Format::Ctb => Prepared::write::<Ctb>,
                Format::Anycubic { .. } => Prepared::write::<Anycubic>,
                Format::Zip => Prepared::write::<Zip>,
                Format::Folder => Prepared::write::<Folder>,
            };
            write(job, path, &header, &mut progress)
        })
    }

    /// Calls `visit(index, mask)` for each layer from the bottom, turned and mirrored as a file
    /// would hold it.
    pub fn for_each_layer<E: From<Error>>(
        &self,
        rasterizer: &Rasterizer,
        visit: impl FnMut(u32, Mask) -> Result<(), E>,
    ) -> Result<Summary, E> {
        self.prepare(rasterizer, Vec::new(), |job| {
            job.run(|_, mask| Ok(mask), visit)
        })
    }

    pub(super) fn meshes(&self) -> impl Iterator<Item = &Mesh> {
        self.models
            .iter()
            .chain(&self.subtract)
            .chain(&self.intersect)
    }

    fn blame_model(&self, error: Error) -> Error {
        match self.models.first().and_then(|model| model.path.as_deref()) {
            Some(path)
                if !matches!(
                    error.kind(),
                    crate::ErrorKind::Usage | crate::ErrorKind::Strict
                ) =>
            {
                error.in_file(path)
            }
            _ => error,
        }
    }

    fn prepare<E: From<Error>>(
        &self,
        rasterizer: &Rasterizer,
        mut findings: Vec<Finding>,
        then: impl FnOnce(&mut Prepared<'_>) -> Result<Summary, E>,
    ) -> Result<Summary, E> {
        self.printer.check()?;
        findings.extend(self.meshes().flat_map(|mesh| mesh.findings().to_vec()));
        let placement =
            Placement::of(self, &mut findings).map_err(|error| self.blame_model(error))?;
        let wanted = self.layers.clone().unwrap_or(0..u32::MAX);
        let layers = wanted.start..wanted.end.min(placement.layer_count);
        if layers.is_empty() {
            return Err(Error::usage(format!(
                "the range of layers holds none of the job's, which are 0..{}",
                placement.layer_count
            ))
            .into());
        }
        let repairs: Vec<Option<Repair>> = self
            .meshes()
            .map(|mesh| mesh.repair(self.printer.scale.into_iter().fold(0.0, f64::max)))
            .collect();
        let slicer = Slicer::new(self, &placement, &repairs, &mut findings)?;
        then(&mut Prepared {
            slicer,
            repairs: &repairs,
            rasterizer,
            layers,
            picture: OnceLock::new(),
            findings,
        })
    }
}

impl Prepared<'_> {
    fn picture(&self) -> &Picture {
        let Slicer { job, placement, .. } = self.slicer;
        self.picture.get_or_init(|| {
            Picture::of(
                job.models.iter().map(|model| &model.faces),
                &placement.map,
                placement.block,
            )
        })
    }

    fn write<W: Writer>(
        &self,
        path: &Path,
        header: &Header<'_>,
        progress: Progress<'_>,
    ) -> Result<Summary> {
        let mut writer = W::create(path, header).in_file(path)?;
        let summary = std::thread::scope(|scope| {
            if W::HAS_PICTURE && self.rasterizer.threads() > 1 {
                // If no thread can be had, the picture is drawn when it is needed.
                let _ = std::thread::Builder::new().spawn_scoped(scope, || self.picture());
            }
            let encode = |index, mask: Mask| W::encode(header, index, &mask).in_file(path);
            self.run(encode, |index, layer| {
                writer.push(header, index, layer).in_file(path)?;
                pipeline::report(
                    progress,
                    index + 1 - self.layers.start,
                    self.layers.len() as u32,
                )
            })
        })?;
        writer
            .finish(
                header,
                &Totals {
                    millilitres: summary.volume_ml,
                    picture: &|| self.picture(),
                },
            )
            .in_file(path)?;
        Ok(summary)
    }

    fn run<Encoded: Send, E: From<Error>>(
        &self,
        encode: impl Fn(u32, Mask) -> Result<Encoded> + Sync,
        mut sink: impl FnMut(u32, Encoded) -> Result<(), E>,
    ) -> Result<Summary, E> {
        let (job, printer) = (self.slicer.job, &self.slicer.job.printer);
        let report = job
            .report
            .as_deref()
            .map(|path| {
                StagedFile::create(path)
                    .in_file(path)
                    .map(|file| (path, file))
            })
            .transpose()?;
        let surveys = printer.islands || report.is_some();
        // The first layer of a piece rests on the last of the piece before.
        let first = self.layers.start.saturating_sub(surveys.into());
        let mut tally = Tally::new(&self.slicer, self.layers.clone(), surveys.then_some(first));
        let work = |index, plate: Mask| {
            let measured = match surveys {
                true => Measured::for_survey(&plate),
                false => Measured::light_of(&plate),
            };
            let encoded = self
                .layers
                .contains(&index)
                .then(|| encode(index, printer.mirror.to_stored(printer.portrait, plate)));
            Ok((measured, encoded.transpose()?))
        };
        self.slicer.run(
            first..self.layers.end,
            self.rasterizer,
            work,
            |notes, (measured, encoded)| {
                tally.add(&notes, measured);
                encoded.map_or(Ok(()), |encoded| sink(notes.index, encoded))
            },
        )?;
        let (summary, verdict) = tally.summarise(
            &self.slicer,
            self.repairs,
            [self.findings.clone(), self.rasterizer.findings()].concat(),
        );
        if let Some((path, file)) = report {
            let page = Report {
                slicer: &self.slicer,
                rasterizer: self.rasterizer,
                summary: &summary,
                areas: &tally.areas(),
                picture: self.picture(),
            }
            .to_html()?;
            file.write_whole(page.as_bytes()).in_file(path)?;
        }
        verdict.map_err(|error| job.blame_model(error))?;
        Ok(summary)
    }
}
