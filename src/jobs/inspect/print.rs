//! Reading every layer of a printer file.

use std::ops::Range;
use std::path::Path;

use serde::Serialize;

use super::motion::Motion;
use crate::engine::mask::{Cavity, CellGrid, Cup, Island, Mask, Overhang, WeakHold};
use crate::formats::image::png;
use crate::formats::output::{StagedFile, StagedFolder};
use crate::formats::print::{PrintFile, PrintInfo};
use crate::jobs::print::{DrainAdvice, LayerChecks, PrintStatistics, Report, picture_from_layers};
use crate::model::printer::{Feature, Orientation, SettingRow};
use crate::util::error::{InFile, Result};
use crate::util::finding::{Code, Finding, warnings_of};
use crate::util::parallel::{self, Progress};
use crate::util::picture::Picture;

/// What was found in a printer file.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PrintReport {
    /// The file's header.
    #[serde(flatten)]
    pub info: PrintInfo,
    /// The plate's motion, if the file records it.
    pub motion: Option<Motion>,
    /// The resin in its layers, if it records their size.
    pub volume_ml: Option<f64>,
    /// The layers with no lit pixel, apart from any at the very top.
    pub empty_layers: Vec<Range<u32>>,
    /// The islands, if they were looked for, with any recorded mirroring undone.
    pub islands: Option<Vec<Island>>,
    /// The closed cavities, if they were looked for, in the same coordinates as the islands.
    pub cavities: Option<Vec<Cavity>>,
    /// The suction cups, if they were looked for, in the same coordinates as the islands.
    pub cups: Option<Vec<Cup>>,
    /// The holds that are far too small for their load, if they were looked for.
    pub weak_holds: Option<Vec<WeakHold>>,
    /// The ledges and roofs that reach too far, if they were looked for.
    pub overhangs: Option<Vec<Overhang>>,
    /// What is wrong.
    pub findings: Vec<Finding>,
    /// The findings, in words.
    pub warnings: Vec<String>,
}

impl PrintReport {
    /// The file's settings in users' words.
    fn settings(&self) -> Vec<SettingRow> {
        let info = &self.info;
        let [columns, rows] = info.resolution;
        let size = info
            .display_mm
            .map(|[width, depth]| format!(", {width} × {depth} mm"));
        let bottom = info.bottom_layers.zip(info.bottom_exposure_s);
        let header = [
            (
                "Screen",
                Some(format!(
                    "{columns} × {rows} pixels{}",
                    size.unwrap_or_default()
                )),
            ),
            (
                "Mirroring",
                info.mirror.map(|mirror| mirror.in_words().to_owned()),
            ),
            (
                "Layer height",
                info.layer_height_mm.map(|height| format!("{height} mm")),
            ),
            (
                "Exposure",
                info.exposure_s.map(|seconds| format!("{seconds} s")),
            ),
            (
                "Bottom layers",
                bottom.map(|(count, seconds)| format!("{count} of {seconds} s")),
            ),
        ];
        let header = header.map(|(name, value)| (name, value.unwrap_or_default()));
        header
            .into_iter()
            .chain(self.motion.iter().flat_map(Motion::in_words))
            .collect()
    }
}

/// One pass over a printer file's layers, and what to make from it.
pub(super) struct PrintInspection<'a> {
    pub file: &'a PrintFile,
    /// Whether to look for islands, closed cavities and suction cups.
    pub finds_islands: bool,
    /// A folder for the layers as PNGs.
    pub extract: Option<&'a Path>,
    /// Where to write the HTML report.
    pub page: Option<&'a Path>,
}

impl PrintInspection<'_> {
    /// A pixel's sides in millimetres, along the stored image's columns and rows.
    fn pixel_size(&self) -> Option<[f64; 2]> {
        let info = self.file.info();
        info.display_mm
            .map(|display| [0, 1].map(|axis| display[axis] / f64::from(info.resolution[axis])))
    }

    /// A voxel's sides in millimetres, along the plate's axes.
    fn voxel(&self) -> Option<[f64; 3]> {
        let info = self.file.info();
        let [x, y] = self.pixel_size()?;
        info.layer_height_mm
            .map(|z| if info.portrait { [y, x, z] } else { [x, y, z] })
    }

    fn to_plate(&self, stored: Mask) -> Mask {
        let info = self.file.info();
        Orientation {
            portrait: info.portrait,
            mirror: info.mirror.unwrap_or_default(),
        }
        .to_plate(stored)
    }

    pub fn run(&self, progress: Progress<'_>) -> Result<PrintReport> {
        let page = self
            .page
            .map(|path| StagedFile::create(path).in_file(path))
            .transpose()?;
        let statistics = self.statistics(progress)?;
        let voxel = self.voxel();
        let mut findings = statistics.findings(DrainAdvice::SliceAgain, false);
        let faults = statistics.faults();
        if voxel.is_none() && self.finds_islands && !findings.is_empty() {
            let message = "the file records no physical size, \
                so these figures count pixels and layers as millimetres";
            findings.push(Finding::new(Code::NoPhysicalSize, message));
        }
        let details = self.file.details().ok();
        let millilitres = |[x, y, z]: [f64; 3]| {
            let grey_sums = statistics.grey_sums.iter().copied();
            let voxels = match details.as_ref().and_then(|own| own.uneven_thicknesses(z)) {
                Some(steps) => grey_sums
                    .zip(steps)
                    .map(|(sum, step)| sum as f64 * step / z)
                    .sum(),
                None => grey_sums.map(u128::from).sum::<u128>() as f64,
            };
            voxels / 255.0 * (x * y * z) / 1000.0
        };
        let volume_ml = voxel.map(millilitres);
        let with_motion = details
            .as_ref()
            .filter(|own| !own.lacks.contains(&Feature::Motion));
        let report = PrintReport {
            info: self.file.info().clone(),
            motion: with_motion
                .and_then(|own| Some(Motion::new(own.cycles?, own.transition_layers))),
            volume_ml,
            empty_layers: statistics.empty_layers(),
            islands: faults.as_ref().map(|faults| faults.islands.clone()),
            cavities: faults.as_ref().map(|faults| faults.cavities.clone()),
            cups: faults.as_ref().map(|faults| faults.cups.clone()),
            weak_holds: faults.as_ref().and_then(|faults| faults.weak_holds.clone()),
            overhangs: faults.and_then(|faults| faults.overhangs),
            warnings: warnings_of(&findings),
            findings,
        };
        if let Some((page, path)) = page.zip(self.page) {
            let previews = details.map(|own| own.previews).unwrap_or_default();
            page.write_whole(self.to_html(&report, &statistics, previews)?.as_bytes())
                .in_file(path)?;
        }
        Ok(report)
    }

    /// Decodes and measures every layer, and extracts each as a PNG if that was asked for.
    fn statistics(&self, progress: Progress<'_>) -> Result<PrintStatistics> {
        let info = self.file.info();
        let mut folder = self
            .extract
            .map(|path| {
                StagedFolder::create(path)
                    .in_file(path)
                    .map(|folder| (path, folder))
            })
            .transpose()?;
        let layers = info.first_layer..info.first_layer + info.layers;
        let voxel = self.voxel().unwrap_or([1.0; 3]);
        let checks = LayerChecks {
            survey: self.finds_islands.then(|| CellGrid::new(voxel)),
            floating_parts: false,
            packed_layers: self.page.map(|_| layers.len()),
        };
        let survey_from = self.finds_islands.then_some(layers.start);
        let mut statistics = PrintStatistics::new(layers.clone(), layers.end, voxel, survey_from);
        if self.voxel().is_none() {
            statistics.forget_physical_size();
        }
        let pixels_per_inch = self.pixel_size().map(|size| size.map(|side| 25.4 / side));
        let work = |(): &mut (), index: u32| {
            let mask = self.file.layer(index)?;
            let image = self
                .extract
                .map(|_| png::encode(&mask, pixels_per_inch, None))
                .transpose()?;
            let mask = if checks.compares_layers() {
                self.to_plate(mask)
            } else {
                mask
            };
            Ok((index, checks.measure(&(index..index + 1), &mask), image))
        };
        let threads = rayon::current_num_threads();
        parallel::in_order(threads, layers.clone(), work, |(index, measured, image)| {
            statistics.add(index..index + 1, measured);
            if let Some(((path, folder), image)) = folder.as_mut().zip(image) {
                folder.push(index, &image).in_file(path)?;
            }
            parallel::report(progress, index + 1 - layers.start, info.layers)
        })?;
        if let Some((path, folder)) = folder {
            folder.commit(|index| index >= layers.end).in_file(path)?;
        }
        Ok(statistics)
    }

    fn to_html(
        &self,
        report: &PrintReport,
        statistics: &PrintStatistics,
        previews: Vec<image::RgbImage>,
    ) -> Result<String> {
        let info = &report.info;
        let voxel = self.voxel();
        let plate = |index: u32| self.file.layer(index).map(|stored| self.to_plate(stored));
        let picture = Picture::of_images(previews).unwrap_or_else(|| {
            picture_from_layers(info.layers, voxel.unwrap_or([1.0; 3]), |position| {
                plate(info.first_layer + position).ok()
            })
        });
        let facts = [
            (
                "Printer",
                Some(info.printer.clone()).filter(|name| !name.is_empty()),
            ),
            ("Format", Some(info.format.clone())),
            ("Layers", Some(info.layers.to_string())),
            (
                "Resin",
                report.volume_ml.map(|volume| format!("{volume:.2} ml")),
            ),
        ];
        Report {
            files: &[self.file.path().to_owned()],
            facts: facts
                .into_iter()
                .filter_map(|(name, value)| Some((name, value?)))
                .collect(),
            findings: &report.findings,
            statistics,
            unit: if voxel.is_some() { "mm" } else { "pixels" },
            drains: &[],
            settings: report.settings(),
            picture: &picture,
            make_again: &|layers| layers.map(plate).collect(),
        }
        .to_html()
    }
}
