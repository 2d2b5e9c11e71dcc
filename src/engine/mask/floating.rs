//! The parts of a stack of masks that are joined to its first layer by no path.

use super::Mask;
use super::regions::{Moments, Regions};
use crate::util::union_find::DisjointSets;

/// A connected part that no path joins to the first layer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FloatingPart {
    pub first_layer: u32,
    pub last_layer: u32,
    pub moments: Moments,
}

/// The lit regions of one layer. They can be found on any thread.
#[derive(Debug)]
pub(crate) struct LitRegions(pub(super) Regions);

impl LitRegions {
    pub fn of(mask: &Mask) -> Self {
        Self(Regions::lit(mask))
    }
}

/// Follows the regions that are not yet joined to the first layer, holding two layers at a time.
#[derive(Debug, Default)]
pub(crate) struct FloatingPartFinder {
    below: Option<Regions>,
    /// The floating parts that reach the layer below.
    open: Vec<FloatingPart>,
    /// For each region of the layer below, its index in `open`; `None` if the region is held.
    part_of_region: Vec<Option<u32>>,
    ended: Vec<FloatingPart>,
}

impl FloatingPartFinder {
    pub fn push(&mut self, layer: u32, LitRegions(lit): LitRegions) {
        let is_all_held = match &self.below {
            None => true,
            Some(below) => self.open.is_empty() && !lit.touching(below).contains(&false),
        };
        if is_all_held {
            self.part_of_region = vec![None; lit.count];
        } else {
            self.follow(layer, &lit);
        }
        self.below = Some(lit);
    }

    /// Takes a layer that is the same as the one below.
    pub fn repeat(&mut self, layer: u32) {
        if let Some(below) = self.below.as_ref().filter(|_| !self.open.is_empty()) {
            self.follow(layer, &below.clone());
        }
    }

    /// Joins a layer's regions to the open parts by union-find, and ends the parts that stop below
    /// it.
    fn follow(&mut self, layer: u32, lit: &Regions) {
        // Member 0 is all that is held. The open parts come next, and then this layer's regions.
        let first_region = 1 + self.open.len();
        let mut sets = DisjointSets::new(first_region + lit.count);
        if let Some(below) = &self.below {
            lit.for_each_overlap(below, |region, under, _| {
                let part = self.part_of_region[under].map_or(0, |part| 1 + part);
                sets.join((first_region + region) as u32, part);
            });
        }
        let roots: Vec<usize> = (0..first_region + lit.count)
            .map(|member| sets.find(member as u32) as usize)
            .collect();
        let new = FloatingPart {
            first_layer: layer,
            last_layer: layer,
            moments: Moments::default(),
        };
        let mut parts = [&[new], &self.open[..], &vec![new; lit.count]].concat();
        for run in &lit.runs {
            let root = roots[first_region + run.region as usize];
            if root != 0 {
                parts[root].moments.add(lit.moments_of(run));
                parts[root].last_layer = layer;
            }
        }
        // A set is named by its smallest member, which is its oldest part.
        for member in (1..first_region).filter(|&member| roots[member] != member) {
            let moments = parts[member].moments;
            parts[roots[member]].moments.add(moments);
        }
        self.open.clear();
        let mut numbers = vec![None; parts.len()];
        for root in (1..parts.len()).filter(|&member| roots[member] == member) {
            if parts[root].last_layer == layer {
                numbers[root] = Some(self.open.len() as u32);
                self.open.push(parts[root]);
            } else {
                self.ended.push(parts[root]);
            }
        }
        self.part_of_region = roots[first_region..]
            .iter()
            .map(|&root| numbers[root])
            .collect();
    }

    /// The parts that ended with nothing to hold them.
    pub fn ended(&self) -> &[FloatingPart] {
        &self.ended
    }

    /// The floating parts that reach the last layer so far, which a later layer might still join.
    pub fn open(&self) -> &[FloatingPart] {
        &self.open
    }
}
