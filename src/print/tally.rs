//! What is gathered from a stack of layers as they pass: their light, the empty ones, and the
//! survey of islands and cavities.

use std::ops::Range;

use crate::error::counted;
use crate::finding::{Code, Finding, LayerSet};
use crate::mask::{Cavity, Footprint, Island, Mask, Survey};

/// Islands or cavities that get a finding each. A model with no supports can have thousands.
const LARGEST_NAMED: usize = 10;

/// What a tally needs of a layer, taken on a worker.
pub(crate) struct Measured {
    grey_sum: u64,
    footprint: Option<Footprint>,
}

impl Measured {
    /// Enough for a tally with no survey.
    pub fn light_of(layer: &Mask) -> Self {
        Self {
            grey_sum: layer.grey_sum(),
            footprint: None,
        }
    }

    /// Enough for a survey too, from the layer as the plate is seen from above.
    pub fn for_survey(plate: &Mask) -> Self {
        Self {
            footprint: Some(Footprint::of(plate)),
            ..Self::light_of(plate)
        }
    }
}

pub(crate) struct Tally {
    layers: Range<u32>,
    /// The layer after the last of the whole print.
    top: u32,
    /// The sum of the greys of each layer so far.
    pub grey_sums: Vec<u64>,
    empty: LayerSet,
    survey: Option<Survey>,
}

impl Tally {
    pub fn new(layers: Range<u32>, top: u32, survey: Option<Survey>) -> Self {
        Self {
            layers,
            top,
            grey_sums: Vec::new(),
            empty: LayerSet::default(),
            survey,
        }
    }

    /// Takes the next layer up. One below the tally's own counts only for the survey.
    pub fn add(&mut self, index: u32, measured: Measured) {
        if let Some((survey, footprint)) = self.survey.as_mut().zip(measured.footprint) {
            survey.push_footprint(footprint);
        }
        if self.layers.contains(&index) {
            self.grey_sums.push(measured.grey_sum);
            if measured.grey_sum == 0 {
                self.empty.add(index..index + 1);
            }
        }
    }

    /// The lit area of each layer, given the sides of a pixel.
    pub fn areas(&self, [across, down]: [f64; 2]) -> Vec<f64> {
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

    pub fn findings(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
        let empty = LayerSet(self.empty_layers());
        if empty.count() > 0 {
            let count = counted(empty.count(), "empty layer");
            let message = format!("{count}, which nothing above can rest on: {empty}");
            findings.push(Finding::new(Code::EmptyLayers, message).on_layers(empty.0));
        }
        if let Some(survey) = &self.survey {
            let (islands, cavities) = (survey.islands(), survey.cavities());
            findings.extend(largest(islands, |island| island.area_mm2).map(island_finding));
            findings.extend(the_rest(islands.len(), Code::MoreIslands, "islands"));
            findings.extend(largest(cavities, |cavity| cavity.volume_mm3).map(cavity_finding));
            findings.extend(the_rest(cavities.len(), Code::MoreCavities, "cavities"));
        }
        findings
    }
}

/// All of them, from the largest down.
pub(super) fn by_size<T>(all: &[T], size: fn(&T) -> f64) -> impl ExactSizeIterator<Item = &T> {
    let mut sorted: Vec<&T> = all.iter().collect();
    sorted.sort_by(|a, b| size(b).total_cmp(&size(a)));
    sorted.into_iter()
}

fn largest<T>(all: &[T], size: fn(&T) -> f64) -> impl Iterator<Item = &T> {
    by_size(all, size).take(LARGEST_NAMED)
}

fn the_rest(count: usize, code: Code, plural: &str) -> Option<Finding> {
    let message = format!("{count} {plural} in all; `--json` lists each");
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
