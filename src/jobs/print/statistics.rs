//! What is gathered from a print's layers as they pass: their lit areas, the empty layers, floating
//! parts, the faults that a survey finds, and the packed layers for a report.

use std::ops::Range;

use super::faults::{DrainAdvice, PrintFaults};
use super::packed_layers::{PackedLayer, PackedLayers};
use crate::engine::mask::{
    CellGrid, FloatingPart, FloatingPartFinder, HoldTracker, LayerRegions, LitRegions, Mask,
    OutletSurvey, OverhangTracker, PixelBox, SpaceLimits,
};
use crate::util::error::counted;
use crate::util::finding::{Code, Finding, LayerSet};

/// The smallest floating part that is reported, in cubic millimetres. Less is a speck where a sharp
/// tip falls between pixels.
const SMALLEST_PART: f64 = 0.1;

/// What is looked for in the layers, beyond their lit areas.
#[derive(Clone, Copy)]
pub(crate) struct LayerChecks {
    /// The grid of the survey for islands, cavities, cups and weak holds, if there is to be one.
    pub survey: Option<CellGrid>,
    pub floating_parts: bool,
    /// The number of layers to pack for a report, if there is to be one.
    pub packed_layers: Option<usize>,
}

/// What the statistics need of a layer, measured on a worker.
pub(crate) struct LayerMeasures {
    grey_sum: u64,
    layer_regions: Option<LayerRegions>,
    cells: Option<Mask>,
    lit: Option<LitRegions>,
    /// The packed layer, the box of its lit pixels, and its number of rows.
    packed: Option<(PackedLayer, PixelBox, u32)>,
}

impl LayerMeasures {
    /// The measures of a layer for statistics that compare no layers.
    pub fn of_light(grey_sum: u64) -> Self {
        Self {
            grey_sum,
            layer_regions: None,
            cells: None,
            lit: None,
            packed: None,
        }
    }
}

impl LayerChecks {
    /// Whether layers are compared, so that they must be as the plate is seen from above, and the
    /// one below the first is needed too.
    pub fn compares_layers(self) -> bool {
        self.survey.is_some() || self.floating_parts
    }

    /// Measures the mask that all of `layers` have.
    pub fn measure(self, layers: &Range<u32>, layer: &Mask) -> LayerMeasures {
        let layer_regions = self.survey.map(|_| LayerRegions::of(layer));
        let lit = || {
            layer_regions
                .as_ref()
                .map_or_else(|| LitRegions::of(layer), LayerRegions::lit)
        };
        LayerMeasures {
            grey_sum: layer.grey_sum(),
            lit: self.floating_parts.then(lit),
            cells: self.survey.and_then(|grid| grid.pool(layers, layer)),
            packed: self.packed_layers.map(|layers| {
                (
                    PackedLayer::of(layer, layers),
                    layer.extent(),
                    layer.height(),
                )
            }),
            layer_regions,
        }
    }
}

pub(crate) struct PrintStatistics {
    pub(super) voxel: [f64; 3],
    floating_part_finder: FloatingPartFinder,
    pub(super) layers: Range<u32>,
    pub(super) packed_layers: PackedLayers,
    /// The box around the lit pixels of all packed layers, and the number of rows in a layer.
    pub(super) extent: PixelBox,
    pub(super) rows: u32,
    /// The layer after the last of the whole print.
    top: u32,
    /// The sum of the greys of each layer so far.
    pub grey_sums: Vec<u64>,
    empty: LayerSet,
    survey: Option<PrintSurvey>,
}

struct PrintSurvey {
    spaces: OutletSurvey,
    /// These two are left out for a file with no physical size.
    holds: Option<HoldTracker>,
    overhangs: Option<OverhangTracker>,
}

impl PrintSurvey {
    fn starting_at(layer: u32, voxel: [f64; 3]) -> Self {
        let grid = CellGrid::new(voxel);
        let limits = [SpaceLimits::REPORTED, SpaceLimits::REPORTED_IF_NARROW];
        Self {
            spaces: OutletSurvey::starting_at(layer, grid, limits),
            holds: Some(HoldTracker::new(voxel)),
            overhangs: Some(OverhangTracker::new(grid)),
        }
    }

    fn push(&mut self, layer: u32, regions: LayerRegions, cells: Option<&Mask>, is_top: bool) {
        let slab = self
            .spaces
            .push(regions, cells, is_top, self.holds.as_mut());
        if let Some((overhangs, slab)) = self.overhangs.as_mut().zip(slab) {
            overhangs.push(layer, slab, self.spaces.overhang_of_cells());
        }
    }
}

impl PrintStatistics {
    /// `voxel` is a pixel's sides and a layer's height. There is a survey if it has a first layer.
    pub fn new(layers: Range<u32>, top: u32, voxel: [f64; 3], survey_from: Option<u32>) -> Self {
        Self {
            voxel,
            floating_part_finder: FloatingPartFinder::default(),
            packed_layers: PackedLayers::default(),
            extent: PixelBox::EMPTY,
            rows: 0,
            layers,
            top,
            grey_sums: Vec::new(),
            empty: LayerSet::default(),
            survey: survey_from.map(|first| PrintSurvey::starting_at(first, voxel)),
        }
    }

    /// Leaves out the checks that mean nothing unless the voxel is in millimetres.
    pub fn forget_physical_size(&mut self) {
        if let Some(survey) = &mut self.survey {
            (survey.holds, survey.overhangs) = (None, None);
        }
    }

    /// Takes the next layers up, which are all the same. A layer below the wanted range counts
    /// only for the survey.
    pub fn add(&mut self, layers: Range<u32>, measures: LayerMeasures) {
        if let Some((survey, layer_regions)) = self.survey.as_mut().zip(measures.layer_regions) {
            let copies = std::iter::repeat_n(layer_regions, layers.len());
            for (layer, regions) in layers.clone().zip(copies) {
                survey.push(
                    layer,
                    regions,
                    measures.cells.as_ref(),
                    layer + 1 == self.top,
                );
            }
        }
        if let Some(lit) = measures.lit {
            self.floating_part_finder.push(layers.start, lit);
            (layers.start + 1..layers.end)
                .for_each(|layer| self.floating_part_finder.repeat(layer));
        }
        if let Some((packed, extent, rows)) =
            measures.packed.filter(|_| layers.end > self.layers.start)
        {
            self.packed_layers.push(
                (layers.start.max(self.layers.start)..layers.end).len(),
                packed,
            );
            self.extent = self.extent.union(extent);
            self.rows = rows;
        }
        for layer in layers.filter(|layer| self.layers.contains(layer)) {
            self.grey_sums.push(measures.grey_sum);
            if measures.grey_sum == 0 {
                self.empty.add(layer..layer + 1);
            }
        }
    }

    /// The lit area of each layer.
    pub fn areas(&self) -> Vec<f64> {
        let [across, down, _] = self.voxel;
        let area = |&sum: &u64| sum as f64 / 255.0 * (across * down);
        self.grey_sums.iter().map(area).collect()
    }

    /// Whether this was the whole print, and none of it is lit.
    pub fn is_blank(&self) -> bool {
        self.empty.count() == self.top as usize
    }

    /// The empty layers, but for those at the very top: there, as at a sharp tip, they do no harm.
    pub fn empty_layers(&self) -> Vec<Range<u32>> {
        let matters = |layers: &&Range<u32>| layers.end < self.top || layers.start == 0;
        self.empty.0.iter().filter(matters).cloned().collect()
    }

    /// What the survey found, if there was one.
    pub fn faults(&self) -> Option<PrintFaults> {
        let PrintSurvey {
            spaces,
            holds,
            overhangs,
        } = self.survey.as_ref()?;
        Some(PrintFaults {
            islands: spaces.exact.islands().to_vec(),
            cavities: spaces.cavities(),
            cups: spaces.cups(self.layers.end == self.top),
            under_plate: spaces.under_plate(),
            weak_holds: holds.as_ref().map(|own| own.weak_holds.clone()),
            overhangs: overhangs.as_ref().map(|own| own.overhangs.clone()),
        })
    }

    pub fn findings(&self, drain_advice: DrainAdvice, is_hollowed: bool) -> Vec<Finding> {
        let mut findings = Vec::new();
        let empty = LayerSet(self.empty_layers());
        if empty.count() > 0 {
            let count = counted(empty.count(), "empty layer");
            let message = format!("{count}, which nothing above can rest on: {empty}");
            findings.push(Finding::new(Code::EmptyLayers, message).on_layers(empty.0));
        }
        findings.extend(
            self.faults()
                .iter()
                .flat_map(|faults| faults.findings(drain_advice, is_hollowed)),
        );
        findings.extend(self.floating_parts());
        findings
    }

    fn floating_parts(&self) -> Option<Finding> {
        // In a partial job, a part that reaches the top may yet be joined.
        let open = if self.layers.end == self.top {
            self.floating_part_finder.open()
        } else {
            &[]
        };
        let volume = |part: &&FloatingPart| part.moments.volume(self.voxel);
        let parts = self
            .floating_part_finder
            .ended()
            .iter()
            .chain(open)
            .filter(|part| volume(part) >= SMALLEST_PART);
        let largest = parts
            .clone()
            .max_by(|a, b| volume(a).total_cmp(&volume(b)))?;
        let layers = largest.first_layer..largest.last_layer + 1;
        let [x, y] = largest.moments.centroid(self.voxel);
        let mut message = format!(
            "a part of {:.2} mm³ on {} at ({x:.2}, {y:.2}) mm floats: \
             it touches neither the plate nor anything that does",
            volume(&largest),
            LayerSet(vec![layers.clone()])
        );
        if let others @ 1.. = parts.count() - 1 {
            message += &format!(", like {}", counted(others, "smaller one"));
        }
        message += "; it needs supports";
        Some(
            Finding::new(Code::FloatingPart, message)
                .on_layers(Some(layers))
                .at_position([x, y]),
        )
    }
}
