//! What a job reports.

use std::ops::Range;

use serde::Serialize;

use super::slicer::{Notes, Slicer};
use crate::error::{Error, ErrorKind, Result};
use crate::finding::{Code, Fault, Finding, LayerSet, Mended, warnings_of};
use crate::mask::{Cavity, Island, Survey};
use crate::mesh::Repair;
use crate::print::{self, Measured};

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
    /// All that the user should be told, what is listed above included.
    pub findings: Vec<Finding>,
    /// The same, in words.
    pub warnings: Vec<String>,
}

pub(super) struct Tally {
    layers: Range<u32>,
    pixel_area: f64,
    stack: print::Tally,
    erased: LayerSet,
    /// For each mesh.
    bridged: Vec<LayerSet>,
}

impl Tally {
    pub fn new(slicer: &Slicer<'_>, layers: Range<u32>, survey_from: Option<u32>) -> Self {
        let [across, down] = slicer.job.printer.pixel_size();
        let voxel = [across, down, slicer.job.printer.layer_height];
        let survey = survey_from.map(|first| Survey::starting_at(first, voxel));
        Self {
            stack: print::Tally::new(layers.clone(), slicer.placement.layer_count, survey),
            layers,
            pixel_area: across * down,
            erased: LayerSet::default(),
            bridged: vec![LayerSet::default(); slicer.cutters.len()],
        }
    }

    pub fn add(&mut self, notes: &Notes, measured: Measured) {
        self.stack.add(notes.index, measured);
        if !self.layers.contains(&notes.index) {
            return;
        }
        let layer = notes.index..notes.index + 1;
        notes
            .bridged
            .iter()
            .for_each(|&mesh| self.bridged[mesh].add(layer.clone()));
        if notes.erased_by_inset {
            self.erased.add(layer);
        }
    }

    /// Each layer's, in square millimetres.
    pub fn areas(&self) -> Vec<f64> {
        let area = |&sum: &u64| sum as f64 / 255.0 * self.pixel_area;
        self.stack.grey_sums.iter().map(area).collect()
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
                let spans = faces
                    .iter()
                    .map(|&face| slicer.cutters[index].layers_of(face));
                let layers = LayerSet::within(spans, &self.layers);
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
        earlier: Vec<Finding>,
    ) -> (Summary, Result<()>) {
        let (job, mended) = (slicer.job, self.mended(slicer, repairs));
        let mut findings: Vec<Finding> = mended.iter().map(Mended::finding).collect();
        if self.erased.count() > 0 {
            let message = format!("the inset removes the whole of {}", self.erased);
            findings.push(
                Finding::new(Code::InsetErasesLayers, message).on_layers(self.erased.0.clone()),
            );
        }
        findings.extend(self.stack.findings());
        let verdict = if self.stack.is_blank() {
            let cause = if self.erased.count() > 0 {
                "the inset removes them all"
            } else {
                "the model encloses no pixel, or the cutters leave none"
            };
            Err(Error::input(format!("every layer is empty: {cause}")))
        } else if job.strict && !findings.is_empty() {
            Err(Error::new(
                ErrorKind::Strict,
                format!(
                    "refused by `--strict`: {}",
                    warnings_of(&findings).join("; ")
                ),
            ))
        } else {
            Ok(())
        };
        let findings = [earlier, findings].concat();
        let summary = Summary {
            layers: self.layers.len() as u32,
            first_layer: self.layers.start,
            total_layers: slicer.placement.layer_count,
            resolution: job.printer.resolution,
            layer_height_mm: job.printer.layer_height,
            size_mm: slicer.placement.block.size().into(),
            volume_ml: self.areas().iter().sum::<f64>() * job.printer.layer_height / 1000.0,
            print_time_s: job.printer.print_time(self.layers.clone()).round(),
            mended,
            empty_layers: self.stack.empty_layers(),
            islands: self.stack.islands(),
            cavities: self.stack.cavities(),
            warnings: warnings_of(&findings),
            findings,
        };
        (summary, verdict)
    }
}
