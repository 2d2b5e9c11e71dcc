//! What a job reports, and the tally that gathers it from the layers.

use std::fmt;
use std::ops::Range;

use serde::Serialize;

use super::slicer::{Notes, Slicer};
use crate::error::{Error, ErrorKind, Result, counted};
use crate::mask::{Cavity, Footprint, Island, Mask, Survey};
use crate::mesh::{Fault, Repair};

/// A fault of one mesh that was mended.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Mended {
    /// The mesh's file, or its place in the job.
    pub file: String,
    /// The kind of fault.
    pub fault: Fault,
    /// How many the whole mesh has.
    pub count: usize,
    /// The layers that it reaches.
    pub layers: Vec<Range<u32>>,
}

/// The outcome of a job. Its fields are the keys of `boolmask slice --json`.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The number of layers made.
    pub layers: u32,
    /// The index of the first of them.
    pub first_layer: u32,
    /// The number of layers in the whole job.
    pub total_layers: u32,
    /// The plate's pixels along x and y.
    pub resolution: [u32; 2],
    /// The thickness of a layer.
    pub layer_height_mm: f64,
    /// The size of the placed models.
    pub size_mm: [f64; 3],
    /// The resin in the layers made, with grey pixels counting in part.
    pub volume_ml: f64,
    /// An estimate of their time on the printer.
    pub print_time_s: f64,
    /// The faults that were mended in those layers.
    pub mended: Vec<Mended>,
    /// The layers with no lit pixel, apart from any at the job's very top.
    pub empty_layers: Vec<Range<u32>>,
    /// The islands, if they were looked for.
    pub islands: Option<Vec<Island>>,
    /// The closed cavities, if they were looked for.
    pub cavities: Option<Vec<Cavity>>,
    /// All that the user should be told, the findings above included.
    pub warnings: Vec<String>,
}

/// Layers as ranges, added from the lowest up.
#[derive(Clone, Default)]
pub(crate) struct LayerSet(pub Vec<Range<u32>>);

impl LayerSet {
    pub fn add(&mut self, layers: Range<u32>) {
        match self.0.last_mut() {
            _ if layers.is_empty() => {}
            Some(last) if layers.start <= last.end => last.end = last.end.max(layers.end),
            _ => self.0.push(layers),
        }
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(ExactSizeIterator::len).sum()
    }

    /// Without the layers that reach up to `top`. Empty ones there, as at a sharp tip, do no harm.
    pub fn below_top(&self, top: u32) -> Self {
        Self(
            self.0
                .iter()
                .filter(|layers| layers.end < top || layers.start == 0)
                .cloned()
                .collect(),
        )
    }

    /// The warning for these as the empty layers.
    pub fn as_empty_layers(&self) -> Option<String> {
        (self.count() > 0).then(|| {
            format!(
                "{}, which nothing above can rest on: {self}",
                counted(self.count(), "empty layer")
            )
        })
    }
}

impl fmt::Display for LayerSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 8;
        let show = |layers: &Range<u32>| {
            if layers.len() == 1 {
                layers.start.to_string()
            } else {
                format!("{}-{}", layers.start, layers.end - 1)
            }
        };
        let list = self
            .0
            .iter()
            .take(SHOWN)
            .map(show)
            .collect::<Vec<_>>()
            .join(", ");
        write!(
            f,
            "{} {list}{}",
            if self.count() == 1 { "layer" } else { "layers" },
            if self.0.len() > SHOWN {
                " and more"
            } else {
                ""
            }
        )
    }
}

/// A line for each of the largest islands and cavities.
pub(crate) fn survey_warnings(survey: &Survey) -> Vec<String> {
    fn largest<T>(
        all: &[T],
        plural: &str,
        size: fn(&T) -> f64,
        describe: fn(&T) -> String,
    ) -> Vec<String> {
        const SHOWN: usize = 10;
        let mut sorted: Vec<&T> = all.iter().collect();
        sorted.sort_by(|a, b| size(b).total_cmp(&size(a)));
        let more = (all.len() > SHOWN)
            .then(|| format!("{} {plural} in all; `--json` lists each", all.len()));
        sorted
            .into_iter()
            .take(SHOWN)
            .map(describe)
            .chain(more)
            .collect()
    }
    let island = |i: &Island| {
        format!(
            "an island of {:.4} mm² on layer {} at ({:.2}, {:.2}) mm has nothing under it",
            i.area_mm2, i.layer, i.x_mm, i.y_mm
        )
    };
    let cavity = |c: &Cavity| {
        format!(
            "a closed cavity of {:.4} mm³ on layers {}-{} at ({:.2}, {:.2}) mm would trap resin",
            c.volume_mm3, c.first_layer, c.last_layer, c.x_mm, c.y_mm
        )
    };
    [
        largest(
            survey.islands(),
            "islands",
            |island| island.area_mm2,
            island,
        ),
        largest(
            survey.cavities(),
            "cavities",
            |cavity| cavity.volume_mm3,
            cavity,
        ),
    ]
    .concat()
}

/// What the tally needs of a layer, taken on a worker.
pub(super) struct Measured {
    grey_sum: u64,
    footprint: Option<Footprint>,
}

impl Measured {
    pub fn of(mask: &Mask, surveys: bool) -> Self {
        Self {
            grey_sum: mask.grey_sum(),
            footprint: surveys.then(|| Footprint::of(mask)),
        }
    }
}

pub(super) struct Tally {
    layers: Range<u32>,
    pixel_area: f64,
    /// Each layer's, in square millimetres.
    pub areas: Vec<f64>,
    empty: LayerSet,
    erased: LayerSet,
    /// For each mesh.
    bridged: Vec<LayerSet>,
    survey: Option<Survey>,
}

impl Tally {
    pub fn new(slicer: &Slicer<'_>, layers: Range<u32>, survey_from: Option<u32>) -> Self {
        let [across, down] = slicer.job.printer.pixel_size();
        Self {
            layers,
            pixel_area: across * down,
            areas: Vec::new(),
            empty: LayerSet::default(),
            erased: LayerSet::default(),
            bridged: vec![LayerSet::default(); slicer.cutters.len()],
            survey: survey_from.map(|first| {
                Survey::starting_at(first, [across, down, slicer.job.printer.layer_height])
            }),
        }
    }

    pub fn add(&mut self, notes: &Notes, measured: Measured) {
        if let Some((survey, footprint)) = self.survey.as_mut().zip(measured.footprint) {
            survey.push_footprint(footprint);
        }
        if !self.layers.contains(&notes.index) {
            return;
        }
        let layer = notes.index..notes.index + 1;
        self.areas
            .push(measured.grey_sum as f64 / 255.0 * self.pixel_area);
        notes
            .bridged
            .iter()
            .for_each(|&mesh| self.bridged[mesh].add(layer.clone()));
        if notes.erased_by_inset {
            self.erased.add(layer.clone());
        }
        if measured.grey_sum == 0 {
            self.empty.add(layer);
        }
    }

    fn mended(&self, slicer: &Slicer<'_>, repairs: &[Option<Repair>]) -> Vec<Mended> {
        let mut mended = Vec::new();
        for (index, (mesh, repair)) in slicer.job.meshes().zip(repairs).enumerate() {
            let Some(repair) = repair else { continue };
            let file = mesh.path.as_ref().map_or_else(
                || format!("mesh {}", index + 1),
                |path| path.display().to_string(),
            );
            for (fault, faces) in &repair.mended {
                let mut spans: Vec<Range<u32>> = faces
                    .iter()
                    .map(|&face| slicer.cutters[index].layers_of(face))
                    .collect();
                spans.sort_unstable_by_key(|span| span.start);
                let mut layers = LayerSet::default();
                spans.into_iter().for_each(|span| {
                    layers.add(span.start.max(self.layers.start)..span.end.min(self.layers.end))
                });
                mended.push(Mended {
                    file: file.clone(),
                    fault: *fault,
                    count: faces.len(),
                    layers: layers.0,
                });
            }
            mended.push(Mended {
                file,
                fault: Fault::Hole,
                count: repair.hole_count,
                layers: self.bridged[index].0.clone(),
            });
        }
        mended.retain(|entry| !entry.layers.is_empty());
        mended
    }

    /// The summary, and the error that keeps the output from being written, if there is one.
    pub fn summarise(
        &self,
        slicer: &Slicer<'_>,
        repairs: &[Option<Repair>],
        warnings: Vec<String>,
    ) -> (Summary, Result<()>) {
        let (job, mended) = (slicer.job, self.mended(slicer, repairs));
        let describe = |entry: &Mended| {
            format!(
                "{}: mended {} on {}",
                entry.file,
                entry.fault.describe(entry.count),
                LayerSet(entry.layers.clone())
            )
        };
        let mut findings: Vec<String> = mended.iter().map(describe).collect();
        findings.extend(
            (self.erased.count() > 0)
                .then(|| format!("the inset removes the whole of {}", self.erased)),
        );
        let empty = self.empty.below_top(slicer.placement.layer_count);
        findings.extend(empty.as_empty_layers());
        findings.extend(self.survey.iter().flat_map(survey_warnings));
        let verdict = if self.empty.count() == slicer.placement.layer_count as usize {
            let cause = if self.erased.count() > 0 {
                "the inset removes them all"
            } else {
                "the model encloses no pixel, or the cutters leave none"
            };
            Err(Error::input(format!("every layer is empty: {cause}")))
        } else if job.strict && !findings.is_empty() {
            Err(Error::new(
                ErrorKind::Strict,
                format!("refused by `--strict`: {}", findings.join("; ")),
            ))
        } else {
            Ok(())
        };
        let summary = Summary {
            layers: self.layers.len() as u32,
            first_layer: self.layers.start,
            total_layers: slicer.placement.layer_count,
            resolution: job.printer.resolution,
            layer_height_mm: job.printer.layer_height,
            size_mm: slicer.placement.block.size().into(),
            volume_ml: self.areas.iter().sum::<f64>() * job.printer.layer_height / 1000.0,
            print_time_s: job.printer.print_time(self.layers.clone()).round(),
            mended,
            empty_layers: empty.0,
            islands: self.survey.as_ref().map(|survey| survey.islands().to_vec()),
            cavities: self
                .survey
                .as_ref()
                .map(|survey| survey.cavities().to_vec()),
            warnings: [warnings, findings].concat(),
        };
        (summary, verdict)
    }
}
