//! What is gathered from a print's layers as they pass: their lit areas, the empty layers, floating
//! parts, the survey of islands, cavities and suction cups, and the packed layers for a report.

use std::ops::Range;

use super::packed_layers::{PackedLayer, PackedLayers};
use crate::engine::mask::{
    Cavity, Cup, FloatingPart, FloatingPartFinder, Island, LayerRegions, LitRegions, Mask,
    PixelBox, Survey,
};
use crate::util::advice::OptionName;
use crate::util::error::counted;
use crate::util::finding::{Code, Finding, LayerSet};
use crate::util::message::message;

/// The number of islands, cavities or cups that get a finding each. A model with no supports can
/// have thousands.
const LARGEST_NAMED: usize = 10;

/// The smallest floating part that is reported, in cubic millimetres. Less is a speck where a sharp
/// tip falls between pixels.
const SMALLEST_PART: f64 = 0.1;

/// What is looked for in the layers, beyond their lit areas.
#[derive(Clone, Copy)]
pub(crate) struct LayerChecks {
    /// Whether to look for islands, closed cavities and suction cups.
    pub survey: bool,
    pub floating_parts: bool,
    /// The number of layers to pack for a report, if there is to be one.
    pub packed_layers: Option<usize>,
}

/// What the statistics need of a layer, measured on a worker.
pub(crate) struct LayerMeasures {
    grey_sum: u64,
    layer_regions: Option<LayerRegions>,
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
            lit: None,
            packed: None,
        }
    }
}

impl LayerChecks {
    /// Whether layers are compared, so that they must be as the plate is seen from above, and the
    /// one below the first is needed too.
    pub fn compares_layers(self) -> bool {
        self.survey || self.floating_parts
    }

    pub fn measure(self, layer: &Mask) -> LayerMeasures {
        let layer_regions = self.survey.then(|| LayerRegions::of(layer));
        let lit = || {
            layer_regions
                .as_ref()
                .map_or_else(|| LitRegions::of(layer), LayerRegions::lit)
        };
        LayerMeasures {
            grey_sum: layer.grey_sum(),
            lit: self.floating_parts.then(lit),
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
    survey: Option<Survey>,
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
            survey: survey_from.map(|first| Survey::starting_at(first, voxel)),
        }
    }

    /// Takes the next layers up, which are all the same. A layer below the wanted range counts
    /// only for the survey.
    pub fn add(&mut self, layers: Range<u32>, measures: LayerMeasures) {
        if let Some((survey, layer_regions)) = self.survey.as_mut().zip(measures.layer_regions) {
            std::iter::repeat_n(layer_regions, layers.len())
                .for_each(|layer_regions| survey.push_regions(layer_regions));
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

    pub fn islands(&self) -> Option<Vec<Island>> {
        self.survey.as_ref().map(|survey| survey.islands().to_vec())
    }

    pub fn cavities(&self) -> Option<Vec<Cavity>> {
        self.survey
            .as_ref()
            .map(|survey| survey.cavities().to_vec())
    }

    /// The suction cups. A partial job leaves out those that are still sealed at its top, since
    /// they may yet close.
    pub fn cups(&self) -> Option<Vec<Cup>> {
        let is_whole = self.layers.end == self.top;
        self.survey.as_ref().map(|survey| {
            if is_whole {
                survey.cups()
            } else {
                survey.opened_cups().to_vec()
            }
        })
    }

    pub(super) fn under_plate(&self) -> &[Cup] {
        self.survey.as_ref().map_or(&[], Survey::under_plate)
    }

    pub fn findings(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
        let empty = LayerSet(self.empty_layers());
        if empty.count() > 0 {
            let count = counted(empty.count(), "empty layer");
            let message = format!("{count}, which nothing above can rest on: {empty}");
            findings.push(Finding::new(Code::EmptyLayers, message).on_layers(empty.0));
        }
        if let Some(survey) = &self.survey {
            let islands = survey.islands();
            let cavities = survey.cavities();
            findings.extend(largest(islands, |island| island.area_mm2).map(island_finding));
            findings.extend(the_rest(islands.len(), Code::MoreIslands, "islands"));
            findings.extend(largest(cavities, |cavity| cavity.volume_mm3).map(cavity_finding));
            findings.extend(the_rest(cavities.len(), Code::MoreCavities, "cavities"));
            let cups = self.cups().unwrap_or_default();
            findings.extend(
                largest(&cups, |cup| cup.volume_mm3).map(|cup| cup_finding(cup, Code::SuctionCup)),
            );
            findings.extend(the_rest(cups.len(), Code::MoreCups, "suction cups"));
            let under_plate = largest(survey.under_plate(), |cup| cup.volume_mm3);
            findings.extend(under_plate.map(|cup| cup_finding(cup, Code::SealedByPlate)));
        }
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
        Some(
            Finding::new(Code::FloatingPart, message)
                .on_layers(Some(layers))
                .at_position([x, y]),
        )
    }
}

/// Some items, sorted from the largest down.
pub(super) fn by_size<T>(all: &[T], size: fn(&T) -> f64) -> impl ExactSizeIterator<Item = &T> {
    let mut sorted: Vec<&T> = all.iter().collect();
    sorted.sort_by(|a, b| size(b).total_cmp(&size(a)));
    sorted.into_iter()
}

fn largest<T>(all: &[T], size: fn(&T) -> f64) -> impl Iterator<Item = &T> {
    by_size(all, size).take(LARGEST_NAMED)
}

fn the_rest(count: usize, code: Code, plural: &str) -> Option<Finding> {
    let message = message!(
        "{} {} in all; {} lists each",
        count,
        plural,
        OptionName::Json
    );
    (count > LARGEST_NAMED).then(|| Finding::new(code, message))
}

fn island_finding(island: &Island) -> Finding {
    let &Island {
        layer,
        x_mm,
        y_mm,
        area_mm2,
        ..
    } = island;
    let message = format!(
        "an island of {area_mm2:.4} mm² on layer {layer} at ({x_mm:.2}, {y_mm:.2}) mm \
         has nothing under it"
    );
    Finding::new(Code::Island, message)
        .on_layers(Some(layer..layer + 1))
        .at_position([x_mm, y_mm])
}

fn cavity_finding(cavity: &Cavity) -> Finding {
    let &Cavity {
        first_layer,
        last_layer,
        x_mm,
        y_mm,
        volume_mm3,
    } = cavity;
    let message = format!(
        "a closed cavity of {volume_mm3:.4} mm³ on layers {first_layer}-{last_layer} \
         at ({x_mm:.2}, {y_mm:.2}) mm would trap resin"
    );
    Finding::new(Code::Cavity, message)
        .on_layers(Some(first_layer..last_layer + 1))
        .at_position([x_mm, y_mm])
}

fn cup_finding(cup: &Cup, code: Code) -> Finding {
    let &Cup {
        first_layer,
        last_layer,
        x_mm,
        y_mm,
        volume_mm3,
        vent_mm: [x, y, z],
    } = cup;
    let (kind, fault) = match code {
        Code::SuctionCup => (
            "a suction cup",
            "is sealed towards the plate, and may tear the print off",
        ),
        _ => (
            "a pocket",
            "is open only to the plate, which seals it while it prints",
        ),
    };
    let message = format!(
        "{kind} of {volume_mm3:.1} mm³ on layers {first_layer}-{last_layer} \
         at ({x_mm:.2}, {y_mm:.2}) mm \
         {fault}; a vent would go at {x:.2},{y:.2},{z:.2}"
    );
    Finding::new(code, message)
        .on_layers(Some(first_layer..last_layer + 1))
        .at_position([x_mm, y_mm])
}
