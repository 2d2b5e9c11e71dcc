//! The pipeline of a print. Each layer goes from its source through offsets, greys and hollowing,
//! is measured and checked, and is then encoded for a file or handed to a caller.

use std::ops::Range;
use std::sync::OnceLock;

use super::faults::DrainAdvice;
use super::options::{Destination, PrintOptions};
use super::post_process::PostProcess;
use super::report::Report;
use super::source::{LayerRequirements, LayerSource, RawLayer};
use super::statistics::{LayerChecks, LayerMeasures, PrintStatistics};
use super::summary::Summary;
use crate::engine::mask::{CellGrid, LONGEST_RUN, Mask, Rendered, RunCode, RunCoding, Tone};
use crate::formats::mask_stream::MaskStream;
use crate::formats::output::StagedFile;
use crate::formats::print::{PrintHeader, PrintTotals, StoredLayer};
use crate::prepare::hollow::NARROWEST_DRAIN;
use crate::prepare::hollow::{Drain, HollowingPlan, HollowingRequest};
use crate::util::advice::OptionName;
use crate::util::error::{Error, ErrorKind, InFile, Result};
use crate::util::finding::{Code, Finding, LayerSet, warnings_of};
use crate::util::message::{Message, message};
use crate::util::parallel::{self, Progress};
use crate::util::picture::Picture;

/// The preview is drawn beside the layers, so a few threads finish it in time.
const PICTURE_THREADS: usize = 4;

pub(crate) struct PrintPipeline<'a, Source> {
    source: &'a Source,
    options: PrintOptions<'a>,
    layers: Range<u32>,
    post_process: PostProcess<'a>,
    hollowing_plan: Option<HollowingPlan>,
    /// Whether drains were asked for, so that any cavity or cup that they miss must be looked for.
    has_drains: bool,
    drain_advice: DrainAdvice,
    /// Whether the model is given a cavity.
    is_hollowed: bool,
    picture: OnceLock<Picture>,
    /// The findings that were made before the first layer.
    findings: Vec<Finding>,
}

/// What a worker found of some consecutive layers that are all the same.
struct ProcessedLayers {
    layers: Range<u32>,
    measures: LayerMeasures,
    erased_by_inset: bool,
    /// The sum of the greys that hollowing and drains took from each layer.
    hollowed_grey_sum: u64,
}

/// What insets and hollowing have taken from the layers so far.
#[derive(Default)]
struct Removals {
    erased_by_inset: LayerSet,
    hollowed_grey_sum: u128,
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
            post_process: PostProcess::new(options.printer, source.source_info(), &mut findings)?,
            options,
            hollowing_plan: None,
            has_drains: false,
            drain_advice: DrainAdvice::SliceAgain,
            is_hollowed: false,
            picture: OnceLock::new(),
            findings,
        })
    }

    /// Plans the hollowing and the drains from all the layers, whichever of them are wanted.
    /// `progress` is told that none is done yet, and can cancel.
    pub fn hollowed(
        mut self,
        hollowing: &HollowingRequest,
        progress: Progress<'_>,
    ) -> Result<Self> {
        self.drain_advice = match hollowing.drains.contains(&Drain::Auto) {
            true if hollowing.drain_diameter < NARROWEST_DRAIN => DrainAdvice::WidenDrains,
            true => DrainAdvice::AutoWasTried,
            false => DrainAdvice::AddAuto,
        };
        self.is_hollowed = !hollowing.walls.is_empty();
        if hollowing.is_empty() {
            return Ok(self);
        }
        let printer = self.options.printer;
        let all = 0..self.source.source_info().layer_count;
        hollowing.check(printer.voxel())?;
        let (mut plan, sample) = hollowing.plan(printer.voxel(), printer.resolution)?;
        let work = |raw: RawLayer| Ok((raw.layers.clone(), sample(&self.post_process.apply(raw)?)));
        self.source.stream(
            all,
            self.post_process.requirements(None),
            work,
            |(layers, sample)| {
                plan.push(layers, &sample)?;
                parallel::report(progress, 0, self.layers.len() as u32)
            },
        )?;
        self.hollowing_plan = Some(plan.finish(&mut self.findings)?);
        self.has_drains = hollowing.has_holes();
        Ok(self)
    }

    fn requirements(&self, coding: Option<RunCoding>) -> LayerRequirements {
        match self.hollowing_plan {
            Some(_) => LayerRequirements {
                singly_below: u32::MAX,
                ..self.post_process.requirements(None)
            },
            None => self.post_process.requirements(coding),
        }
    }

    /// A layer after offsets, greys and hollowing, as the plate is seen from above. Also gives the
    /// sum of the greys that hollowing took from it.
    fn final_mask(&self, raw: RawLayer) -> Result<(Mask, u64)> {
        let layer = raw.layers.start;
        let solid = self.post_process.apply(raw)?;
        let Some(plan) = &self.hollowing_plan else {
            return Ok((solid, 0));
        };
        let solid = plan.fill_bubbles(layer, solid)?;
        let solid_sum = solid.grey_sum();
        let hollowed = plan.apply(layer, solid)?;
        let taken = solid_sum - hollowed.grey_sum();
        Ok((hollowed, taken))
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
            kept: self.source.kept_settings(),
            layers: self.layers.clone(),
            job_layers: self.source.source_info().layer_count,
            date: *date,
            picture: &picture,
        };
        let mut summary = Summary::default();
        std::thread::scope(|scope| {
            let threads = self.source.threads();
            if output.is_for_printing() && threads > 1 {
                // A new thread would use rayon's global pool, which is dead in a forked process.
                let draw = move || {
                    let pool = rayon::ThreadPoolBuilder::new();
                    let pool = pool.num_threads(threads.min(PICTURE_THREADS)).build();
                    pool.map(|pool| pool.install(picture))
                };
                // If no thread can be had, the picture is drawn when it is needed.
                let _ = std::thread::Builder::new().spawn_scoped(scope, draw);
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
    /// and `sink` with the results in order. With a `run_code`, a layer may arrive already coded.
    pub fn run<Encoded: Send, E: From<Error>>(
        &self,
        run_code: Option<RunCode>,
        encode: impl Fn(StoredLayer, Range<u32>) -> Result<Encoded> + Sync,
        mut sink: impl FnMut(Encoded, Range<u32>) -> Result<(), E>,
    ) -> Result<Summary, E> {
        // A report that cannot be written should fail the job before its work, and not after.
        let report_file = match self.options.report {
            Some(path) => Some((path, StagedFile::create(path).in_file(path)?)),
            None => None,
        };
        let checks = self.checks();
        // The first layer of a partial job rests on the layer below, so checks need that one too.
        let first = self
            .layers
            .start
            .saturating_sub(checks.compares_layers().into());
        let mut statistics = PrintStatistics::new(
            self.layers.clone(),
            self.source.source_info().layer_count,
            self.options.printer.voxel(),
            checks.survey.map(|_| first),
        );
        let mut removals = Removals::default();
        let requirements = self.requirements(self.run_coding(run_code, checks));
        let process = |raw: RawLayer| {
            let (stored, processed) = self.process(raw, checks)?;
            let wanted = self.wanted(&processed.layers);
            let encoded = (!wanted.is_empty()).then(|| encode(stored, wanted));
            Ok((encoded.transpose()?, processed))
        };
        let consume = |(encoded, processed): (Option<Encoded>, ProcessedLayers)| {
            let wanted = self.wanted(&processed.layers);
            statistics.add(processed.layers, processed.measures);
            let Some(encoded) = encoded else {
                return Ok(());
            };
            removals.hollowed_grey_sum += u128::from(processed.hollowed_grey_sum);
            if processed.erased_by_inset {
                removals.erased_by_inset.add(wanted.clone());
            }
            sink(encoded, wanted)
        };
        self.source
            .stream(first..self.layers.end, requirements, process, consume)?;

        let summary = self.summarise(&statistics, &removals);
        if let Some((path, file)) = report_file {
            let html = self.report_html(&summary, &statistics)?;
            file.write_whole(html.as_bytes()).in_file(path)?;
        }
        self.accept(&summary, &statistics, &removals)?;
        Ok(summary)
    }

    fn checks(&self) -> LayerChecks {
        let options = &self.options;
        let has_report = options.report.is_some();
        let has_survey = options.printer.islands || has_report || options.strict || self.has_drains;
        LayerChecks {
            survey: has_survey.then(|| CellGrid::new(options.printer.voxel())),
            floating_parts: self.source.source_info().may_float || self.hollowing_plan.is_some(),
            packed_layers: has_report.then_some(self.layers.len()),
        }
    }

    /// How a GPU may code the layers for the file, unless the host needs their masks.
    fn run_coding(&self, run_code: Option<RunCode>, checks: LayerChecks) -> Option<RunCoding> {
        let printer = self.options.printer;
        let [width, height] = printer.resolution.map(u64::from);
        let is_codable =
            !checks.compares_layers() && !printer.portrait && width * height <= LONGEST_RUN.into();
        run_code.filter(|_| is_codable).map(|code| RunCoding {
            code,
            mirror: printer.mirror.axes(),
            tone: self.post_process.tone.as_ref().map(Tone::table),
        })
    }

    /// Leaves out of some layers the one below the first, which is made only for the checks.
    fn wanted(&self, layers: &Range<u32>) -> Range<u32> {
        layers.start.max(self.layers.start)..layers.end
    }

    /// A layer as a file holds it, with what was measured of it. It runs on the workers.
    fn process(
        &self,
        raw: RawLayer,
        checks: LayerChecks,
    ) -> Result<(StoredLayer, ProcessedLayers)> {
        let layers = raw.layers.clone();
        let was_lit = match raw.rendered {
            Rendered::Coded(coded) => {
                let processed = ProcessedLayers {
                    layers,
                    measures: LayerMeasures::of_light(coded.grey_sum),
                    erased_by_inset: false,
                    hollowed_grey_sum: 0,
                };
                return Ok((StoredLayer::Runs(coded.bytes), processed));
            }
            Rendered::Masks(ref masks) => !masks.iter().all(Mask::is_clear),
        };
        let printer = self.options.printer;
        let (mask, hollowed_grey_sum) = self.final_mask(raw)?;
        let has_inset = printer.xy_offset < 0.0 || printer.elephant_foot > 0.0;
        let processed = ProcessedLayers {
            measures: checks.measure(&layers, &mask),
            layers,
            erased_by_inset: has_inset && was_lit && mask.is_clear() && hollowed_grey_sum == 0,
            hollowed_grey_sum,
        };
        Ok((
            StoredLayer::Mask(printer.orientation().to_stored(mask)),
            processed,
        ))
    }

    fn picture(&self) -> &Picture {
        self.picture.get_or_init(|| self.source.picture())
    }

    /// The final masks of some layers, made again for the report's close-ups.
    fn final_masks(&self, layers: Range<u32>) -> Result<Vec<Mask>> {
        let mut masks = Vec::new();
        let process = |raw: RawLayer| Ok((raw.layers.len(), self.final_mask(raw)?.0));
        self.source
            .stream(layers, self.requirements(None), process, |(count, mask)| {
                masks.extend(std::iter::repeat_n(mask, count));
                Ok::<(), Error>(())
            })?;
        Ok(masks)
    }

    fn summarise(&self, statistics: &PrintStatistics, removals: &Removals) -> Summary {
        let printer = self.options.printer;
        let (mended, mut of_layers): (Vec<_>, Vec<_>) =
            self.source.mended(&self.layers).into_iter().unzip();
        let erased = &removals.erased_by_inset;
        if erased.count() > 0 {
            let message = format!("the inset removes the whole of {erased}");
            of_layers
                .push(Finding::new(Code::InsetErasesLayers, message).on_layers(erased.0.clone()));
        }
        of_layers.extend(statistics.findings(self.drain_advice, self.is_hollowed));
        let findings = [
            self.findings.clone(),
            self.source.late_findings(),
            of_layers,
        ]
        .concat();
        let voxel_ml = printer.voxel().iter().product::<f64>() / 1000.0;
        let hollowing_plan = self.hollowing_plan.as_ref();
        let kept = self.source.kept_settings();
        // Each area counts by its layer's share of the usual thickness.
        let share = |layer| kept.thickness_of(layer, printer) / printer.layer_height;
        let areas = statistics.areas().into_iter().zip(self.layers.clone());
        let area_sum: f64 = areas.map(|(area, layer)| area * share(layer)).sum();
        let faults = statistics.faults();
        Summary {
            layers: self.layers.len() as u32,
            first_layer: self.layers.start,
            total_layers: self.source.source_info().layer_count,
            resolution: printer.resolution,
            layer_height_mm: printer.layer_height,
            size_mm: self.source.size_mm(),
            volume_ml: area_sum * printer.layer_height / 1000.0,
            saved_ml: hollowing_plan.map(|_| removals.hollowed_grey_sum as f64 / 255.0 * voxel_ml),
            drains: hollowing_plan.map_or_else(Vec::new, HollowingPlan::holes),
            print_time_s: printer
                .print_time(self.layers.clone(), |layer| {
                    kept.exposure_of(layer, printer)
                })
                .round(),
            mended,
            empty_layers: statistics.empty_layers(),
            islands: faults.as_ref().map(|faults| faults.islands.clone()),
            cavities: faults.as_ref().map(|faults| faults.cavities.clone()),
            cups: faults.as_ref().map(|faults| faults.cups.clone()),
            weak_holds: faults.as_ref().and_then(|faults| faults.weak_holds.clone()),
            overhangs: faults.and_then(|faults| faults.overhangs),
            warnings: warnings_of(&findings),
            findings,
        }
    }

    fn report_html(&self, summary: &Summary, statistics: &PrintStatistics) -> Result<String> {
        let printer = self.options.printer;
        let source_info = self.source.source_info();
        let report = Report {
            files: &source_info.files,
            facts: summary.facts(&printer.name),
            findings: &summary.findings,
            statistics,
            unit: "mm",
            drains: &summary.drains,
            settings: [printer.in_words(), source_info.settings.clone()].concat(),
            picture: self.picture(),
            make_again: &|layers| self.final_masks(layers),
        };
        report.to_html()
    }

    /// Refuses a print that is blank, or that has a finding which a strict job does not allow.
    fn accept(
        &self,
        summary: &Summary,
        statistics: &PrintStatistics,
        removals: &Removals,
    ) -> Result<()> {
        if statistics.is_blank() {
            let source_info = self.source.source_info();
            let cause = match removals.erased_by_inset.count() {
                0 => source_info.cause_of_blank.clone(),
                _ => "the inset removes them all".into(),
            };
            let error = Error::input(message!("every layer is empty: {}", cause));
            return Err(error.in_optional_file(source_info.files.first()));
        }
        let mut doubts = Finding::digest(&summary.findings);
        doubts.retain(Finding::may_change_result);
        if self.options.strict && !doubts.is_empty() {
            let reasons = Message::joined(doubts.into_iter().map(Finding::into_message), "; ");
            let message = message!("refused by {}: {}", OptionName::Strict, reasons);
            return Err(Error::new(ErrorKind::Strict, message));
        }
        Ok(())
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

    /// A source whose layers are given as they are, one row each.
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
