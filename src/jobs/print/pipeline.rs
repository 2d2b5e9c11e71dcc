//! The pipeline of a print: source, finish, tally, and then a file or a caller.

use std::ops::Range;
use std::sync::OnceLock;

use super::options::{Destination, PrintOptions};
use super::post_process::PostProcess;
use super::report::{Report, ViewerMarker};
use super::source::{LayerRequirements, LayerSource, RawLayer};
use super::statistics::{LayerChecks, LayerMeasures, PrintStatistics};
use super::summary::Summary;
use crate::engine::mask::{LONGEST_RUN, Mask, Rendered, RunCode, RunCoding};
use crate::formats::mask_stream::MaskStream;
use crate::formats::output::StagedFile;
use crate::formats::print::{PrintHeader, PrintTotals, StoredLayer};
use crate::prepare::hollow::{Hole, HollowingPlan, HollowingRequest};
use crate::util::advice::OptionName;
use crate::util::error::{Error, ErrorKind, InFile, Result};
use crate::util::finding::{Code, Finding, LayerSet, warnings_of};
use crate::util::message::{Message, message};
use crate::util::parallel::{self, Progress};
use crate::util::picture::Picture;

pub(crate) struct PrintPipeline<'a, Source> {
    source: &'a Source,
    options: PrintOptions<'a>,
    layers: Range<u32>,
    finish: PostProcess<'a>,
    hollowing_plan: Option<HollowingPlan>,
    /// Whether holes were asked for, so that what they leave must be looked for.
    has_drains: bool,
    picture: OnceLock<Picture>,
    /// Those that were made before any layer.
    findings: Vec<Finding>,
}

/// Layers that are all the same, on their way from a worker.
struct ProcessedLayers<Encoded> {
    layers: Range<u32>,
    measures: LayerMeasures,
    erased_by_inset: bool,
    /// The sum of the greys that carving took from each.
    removed: u64,
    /// `None` for a layer that is made only for the survey.
    encoded: Option<Encoded>,
}

impl<'a, Source: LayerSource> PrintPipeline<'a, Source> {
    pub fn new(
        source: &'a Source,
        options: PrintOptions<'a>,
        mut findings: Vec<Finding>,
    ) -> Result<Self> {
        Ok(Self {
            source,
            layers: options.layers_of(source.source_info().layer_count)?,
            finish: PostProcess::new(options.printer, source.source_info(), &mut findings)?,
            options,
            hollowing_plan: None,
            has_drains: false,
            picture: OnceLock::new(),
            findings,
        })
    }

    /// Works out a hollowing from all the layers, whichever of them are wanted. `progress` is told
    /// that none is done yet, and can cancel.
    pub fn hollowed(
        mut self,
        hollowing: &HollowingRequest,
        progress: Progress<'_>,
    ) -> Result<Self> {
        if hollowing.is_idle() {
            return Ok(self);
        }
        let (printer, all) = (
            self.options.printer,
            0..self.source.source_info().layer_count,
        );
        hollowing.check(printer.voxel())?;
        let (mut plan, sample) = hollowing.plan(printer.voxel(), printer.resolution)?;
        let work = |raw: RawLayer| Ok((raw.layers.clone(), sample(&self.finish.apply(raw)?)));
        self.source.stream(
            all,
            self.finish.requirements(None),
            work,
            |(layers, sample)| {
                plan.push(layers, &sample)?;
                parallel::report(progress, 0, self.layers.len() as u32)
            },
        )?;
        (self.hollowing_plan, self.has_drains) = (
            Some(plan.finish(&mut self.findings)?),
            hollowing.has_holes(),
        );
        Ok(self)
    }

    fn requirements(&self, coding: Option<RunCoding>) -> LayerRequirements {
        match self.hollowing_plan {
            Some(_) => LayerRequirements {
                singly_below: u32::MAX,
                ..self.finish.requirements(None)
            },
            None => self.finish.requirements(coding),
        }
    }

    /// A layer as the plate is seen from above, and the sum of the greys that carving took from it.
    fn plate(&self, raw: RawLayer) -> Result<(Mask, u64)> {
        let (layer, plate) = (raw.layers.start, self.finish.apply(raw)?);
        let Some(hollowing_plan) = &self.hollowing_plan else {
            return Ok((plate, 0));
        };
        let (before, removed) = (plate.grey_sum(), hollowing_plan.apply(layer, plate)?);
        let taken = before - removed.grey_sum();
        Ok((removed, taken))
    }

    /// Writes the file, which appears whole or not at all.
    pub fn save(
        mut self,
        destination: &Destination<'_>,
        progress: Progress<'_>,
    ) -> Result<Summary> {
        let Destination { output, date, .. } = destination;
        if self.layers.start > 0 && output.is_for_printing() {
            let message = "this file is a piece of a job that does not start at the plate: \
                do not print it alone";
            self.findings.push(Finding::new(Code::PartialJob, message));
        }
        let picture = || self.picture();
        let header = PrintHeader {
            extension: &output.extension,
            printer: self.options.printer,
            layers: self.layers.clone(),
            job_layers: self.source.source_info().layer_count,
            date: *date,
            picture: &picture,
        };
        let mut summary = Summary::default();
        std::thread::scope(|scope| {
            if output.is_for_printing() && self.source.threads() > 1 {
                // If no thread can be had, the picture is drawn when it is needed.
                let _ = std::thread::Builder::new().spawn_scoped(scope, picture);
            }
            let layers = MaskStream(&mut |encode, deliver| {
                summary = self.run(output.run_code(), encode, |encoded, layers| {
                    deliver(encoded)?;
                    let mut counts = layers.map(|index| index + 1 - self.layers.start);
                    counts.try_for_each(|done| {
                        parallel::report(progress, done, self.layers.len() as u32)
                    })
                })?;
                Ok(PrintTotals {
                    millilitres: summary.volume_ml,
                    aa: header.printer.stated_aa().max(self.source.own_aa()),
                })
            });
            output.write(&header, layers)
        })?;
        Ok(summary)
    }

    /// Calls `encode` on the workers with each mask as a file holds it and the layers that it is,
    /// and `sink` with the results in order. With a run code, a layer may come in that.
    pub fn run<Encoded: Send, E: From<Error>>(
        &self,
        run_code: Option<RunCode>,
        encode: impl Fn(StoredLayer, Range<u32>) -> Result<Encoded> + Sync,
        mut sink: impl FnMut(Encoded, Range<u32>) -> Result<(), E>,
    ) -> Result<Summary, E> {
        let printer = self.options.printer;
        let report = match self.options.report {
            Some(path) => Some((path, StagedFile::create(path).in_file(path)?)),
            None => None,
        };
        let checks = LayerChecks {
            survey: printer.islands || report.is_some() || self.options.strict || self.has_drains,
            floating_parts: self.source.source_info().may_float || self.hollowing_plan.is_some(),
            packed_layers: report.is_some().then_some(self.layers.len()),
        };
        // The first layer of a piece rests on the last of the piece before.
        let first = self
            .layers
            .start
            .saturating_sub(checks.compares_layers().into());
        let (top, survey_from) = (
            self.source.source_info().layer_count,
            checks.survey.then_some(first),
        );
        let mut statistics =
            PrintStatistics::new(self.layers.clone(), top, printer.voxel(), survey_from);
        let (mut erased, mut removed) = (LayerSet::default(), 0u128);

        let wanted = |layers: &Range<u32>| layers.start.max(self.layers.start)..layers.end;
        let [width, height] = printer.resolution.map(u64::from);
        let is_codable =
            !checks.compares_layers() && !printer.portrait && width * height <= LONGEST_RUN.into();
        let coding = run_code.filter(|_| is_codable).map(|code| RunCoding {
            code,
            mirror: printer.mirror.axes(),
        });
        let work = |raw: RawLayer| {
            let ProcessedLayers {
                layers,
                measures,
                erased_by_inset,
                removed,
                encoded: stored,
            } = self.finished(raw, checks)?;
            let stored = stored.filter(|_| !wanted(&layers).is_empty());
            let encoded = stored
                .map(|stored| encode(stored, wanted(&layers)))
                .transpose()?;
            Ok(ProcessedLayers {
                layers,
                measures,
                erased_by_inset,
                removed,
                encoded,
            })
        };
        self.source.stream(
            first..self.layers.end,
            self.requirements(coding),
            work,
            |finished| {
                let layers = wanted(&finished.layers);
                statistics.add(finished.layers, finished.measures);
                let Some(encoded) = finished.encoded else {
                    return Ok(());
                };
                removed += u128::from(finished.removed);
                if finished.erased_by_inset {
                    erased.add(layers.clone());
                }
                sink(encoded, layers)
            },
        )?;

        let (mut summary, verdict) = self.summarise(&statistics, erased);
        if let Some(hollowing_plan) = &self.hollowing_plan {
            let millilitres = printer.voxel().iter().product::<f64>() / 1000.0;
            (summary.saved_ml, summary.drains) = (
                Some(removed as f64 / 255.0 * millilitres),
                hollowing_plan.holes(),
            );
        }
        if let Some((path, file)) = report {
            let source_info = self.source.source_info();
            let report = Report {
                files: &source_info.files,
                facts: summary.facts(&printer.name),
                findings: &summary.findings,
                statistics: &statistics,
                unit: "mm",
                marks: summary
                    .drains
                    .iter()
                    .map(|hole| mark_of(hole, printer.layer_height))
                    .collect(),
                settings: [printer.settings(), source_info.settings.clone()].concat(),
                picture: self.picture(),
                make_again: &|layers| self.plates(layers),
            };
            file.write_whole(report.to_html()?.as_bytes())
                .in_file(path)?;
        }
        verdict?;
        Ok(summary)
    }

    /// A layer as a file holds it, with its measures.
    fn finished(&self, raw: RawLayer, checks: LayerChecks) -> Result<ProcessedLayers<StoredLayer>> {
        let layers = raw.layers.clone();
        let was_lit = match raw.rendered {
            Rendered::Coded(coded) => {
                return Ok(ProcessedLayers {
                    layers,
                    measures: LayerMeasures::of_light(coded.grey_sum),
                    erased_by_inset: false,
                    removed: 0,
                    encoded: Some(StoredLayer::Runs(coded.bytes)),
                });
            }
            Rendered::Masks(ref masks) => !masks.iter().all(Mask::is_clear),
        };
        let (printer, (plate, removed)) = (self.options.printer, self.plate(raw)?);
        let has_inset = printer.xy_offset < 0.0 || printer.elephant_foot > 0.0;
        Ok(ProcessedLayers {
            layers,
            measures: checks.measure(&plate),
            erased_by_inset: has_inset && was_lit && plate.is_clear() && removed == 0,
            removed,
            encoded: Some(StoredLayer::Mask(printer.orientation().to_stored(plate))),
        })
    }

    fn picture(&self) -> &Picture {
        self.picture.get_or_init(|| self.source.picture())
    }

    /// Some finished layers, as the plate is seen from above.
    fn plates(&self, layers: Range<u32>) -> Result<Vec<Mask>> {
        let mut plates = Vec::new();
        let finish = |raw: RawLayer| Ok((raw.layers.len(), self.plate(raw)?.0));
        self.source
            .stream(layers, self.requirements(None), finish, |(count, plate)| {
                plates.extend(std::iter::repeat_n(plate, count));
                Ok::<(), Error>(())
            })?;
        Ok(plates)
    }

    /// The summary, and the error that keeps the output from being written, if there is one.
    fn summarise(&self, statistics: &PrintStatistics, erased: LayerSet) -> (Summary, Result<()>) {
        let (printer, source_info) = (self.options.printer, self.source.source_info());
        let (mended, mut of_layers): (Vec<_>, Vec<_>) =
            self.source.mended(&self.layers).into_iter().unzip();
        let is_erased = erased.count() > 0;
        if is_erased {
            let message = format!("the inset removes the whole of {erased}");
            of_layers.push(Finding::new(Code::InsetErasesLayers, message).on_layers(erased.0));
        }
        of_layers.extend(statistics.findings());
        let findings = [
            self.findings.clone(),
            self.source.late_findings(),
            of_layers,
        ]
        .concat();
        let mut doubts = findings.clone();
        doubts.retain(Finding::may_change_result);
        let verdict = if statistics.is_blank() {
            let cause = if is_erased {
                "the inset removes them all".into()
            } else {
                source_info.cause_of_blank.clone()
            };
            let error = Error::input(message!("every layer is empty: {}", cause));
            Err(error.in_any_file(source_info.files.first()))
        } else if self.options.strict && !doubts.is_empty() {
            let reasons = Message::joined(doubts.into_iter().map(Finding::into_message), "; ");
            Err(Error::new(
                ErrorKind::Strict,
                message!("refused by {}: {}", OptionName::Strict, reasons),
            ))
        } else {
            Ok(())
        };
        let summary = Summary {
            layers: self.layers.len() as u32,
            first_layer: self.layers.start,
            total_layers: source_info.layer_count,
            resolution: printer.resolution,
            layer_height_mm: printer.layer_height,
            size_mm: self.source.size_mm(),
            volume_ml: statistics.areas().iter().sum::<f64>() * printer.layer_height / 1000.0,
            saved_ml: None,
            drains: Vec::new(),
            print_time_s: printer.print_time(self.layers.clone()).round(),
            mended,
            empty_layers: statistics.empty_layers(),
            islands: statistics.islands(),
            cavities: statistics.cavities(),
            cups: statistics.cups(),
            warnings: warnings_of(&findings),
            findings,
        };
        (summary, verdict)
    }
}

fn mark_of(hole: &Hole, layer_height: f64) -> ViewerMarker {
    let ([x, y, z], radius) = (hole.outer_mm, 0.5 * hole.diameter_mm);
    ViewerMarker {
        kind: "drain",
        layers: [z - radius, z + radius].map(|z| (z / layer_height) as u32),
        at: [x, y],
    }
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;

    use super::*;
    use crate::engine::scene::Sampling;
    use crate::formats::print::PrintFile;
    use crate::jobs::print::source::{LayerRequirements, SourceInfo};
    use crate::model::printer::{Mirror, Printer};
    use crate::util::finding::Mended;

    /// Layers that are given as they are, one row each.
    struct Rows(Vec<[u8; 5]>, SourceInfo);

    impl LayerSource for Rows {
        fn source_info(&self) -> &SourceInfo {
            &self.1
        }

        fn picture(&self) -> Picture {
            Picture::shaded(|_, _| None)
        }

        fn size_mm(&self) -> [f64; 3] {
            [5.0, 1.0, 2.0]
        }

        fn threads(&self) -> usize {
            1
        }

        fn stream<Done: Send, E: From<Error>>(
            &self,
            mut layers: Range<u32>,
            _: LayerRequirements,
            work: impl Fn(RawLayer) -> Result<Done> + Sync,
            mut sink: impl FnMut(Done) -> Result<(), E>,
        ) -> Result<(), E> {
            layers.try_for_each(|index| {
                let mut mask = Mask::clear(5, 1);
                mask.push_pixels(0, &self.0[index as usize]);
                sink(work(RawLayer {
                    layers: index..index + 1,
                    rendered: Rendered::Masks(vec![mask]),
                    sampling: Sampling::Samples,
                })?)
            })
        }

        fn mended(&self, _: &Range<u32>) -> Vec<(Mended, Finding)> {
            Vec::new()
        }

        fn late_findings(&self) -> Vec<Finding> {
            Vec::new()
        }
    }

    #[test]
    fn plain_masks_are_offset_surveyed_reported_and_written() {
        let source_info = SourceInfo {
            files: vec!["rows".into()],
            may_be_grey: false,
            layer_count: 2,
            settings: Vec::new(),
            may_float: false,
            cause_of_blank: "".into(),
        };
        let source = Rows(vec![[255, 0, 0, 0, 0], [0, 0, 0, 0, 255]], source_info);
        let printer = Printer {
            mirror: Mirror::X,
            xy_offset: 1.0,
            ..Printer::new([5, 1], [5.0, 1.0])
        };
        let folder = tempfile::tempdir().unwrap();
        let [path, report] = ["x.goo", "x.html"].map(|name| folder.path().join(name));
        let options = PrintOptions {
            printer: &printer,
            layers: None,
            strict: false,
            report: Some(&report),
        };
        let destination = Destination::new(&path, 0).unwrap();
        let pipeline = PrintPipeline::new(&source, options, Vec::new()).unwrap();
        let summary = pipeline
            .save(&destination, &mut |_, _| ControlFlow::Continue(()))
            .unwrap();

        assert_eq!(summary.findings[0].code(), "island");
        assert_eq!(summary.findings[0].place().position_mm, Some([4.0, 0.5]));
        let stored = PrintFile::open(&path).unwrap().layer(0).unwrap();
        assert_eq!(*stored.to_image(), [0, 0, 0, 255, 255]);
        assert!(
            std::fs::read_to_string(&report)
                .unwrap()
                .contains("<b>Layer 1</b>")
        );
    }
}
