//! The clear spaces that a stack of masks encloses: closed cavities, and suction cups.
//!
//! Each hole of a layer belongs to a space, which grows as layers are added. A space is sealed
//! until it first meets the open air. One that ends while sealed is a cavity, and one that opens
//! was a cup.

use serde::Serialize;

use super::Mask;
use super::regions::{Moments, Regions};
use crate::util::union_find::DisjointSets;

/// The least depth of a cup, in millimetres. A shallower pocket is a dent, or what lies under a
/// vent.
const SHALLOWEST_CUP: f64 = 2.0;
/// The least volume of a cup, in cubic millimetres, for the same reason as its least depth.
const SMALLEST_CUP: f64 = 10.0;
/// The least volume of a cavity that gets holes, in cubic millimetres. A smaller cavity is a
/// bubble, which any hole would only enlarge.
const SMALLEST_DRAINED_CAVITY: f64 = 1.0;
/// A tolerance that lets layers which add up to a limit reach it, whatever the rounding.
const ROUNDING: f64 = 1e-9;

/// A space closed on all sides, which would trap resin.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Cavity {
    /// Its lowest layer's index.
    pub first_layer: u32,
    /// Its highest layer's index.
    pub last_layer: u32,
    /// Its centroid's distance from the plate's left edge.
    pub x_mm: f64,
    /// Its centroid's distance from the plate's near edge.
    pub y_mm: f64,
    /// The volume of its clear pixels.
    pub volume_mm3: f64,
}

/// A pocket that is sealed towards the plate and open to the vat, so that each lift pulls a vacuum.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Cup {
    /// Its lowest layer's index.
    pub first_layer: u32,
    /// The index of the last layer on which it is sealed.
    pub last_layer: u32,
    /// Its centroid's distance from the plate's left edge.
    pub x_mm: f64,
    /// Its centroid's distance from the plate's near edge.
    pub y_mm: f64,
    /// The volume of its clear pixels on those layers.
    pub volume_mm3: f64,
    /// Where a vent would go: on its wall, at the end that is nearest the plate.
    pub vent_mm: [f64; 3],
}

/// The longest run of clear pixels of a hole in one layer.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct HoleRun {
    pub layer: u32,
    pub y: u32,
    pub start: u32,
    pub end: u32,
}

/// A place in a sealed space that needs a hole.
#[derive(Clone, Copy, Debug)]
pub(crate) struct VentSite {
    pub hole_run: HoleRun,
    /// Whether the site is at the end that is farthest from the plate, where resin gathers as the
    /// part hangs.
    pub is_far_end: bool,
}

/// The lit regions of one layer, and the holes that they enclose.
#[derive(Clone, Debug)]
pub(crate) struct LayerRegions {
    pub(super) lit: Regions,
    holes: Regions,
}

impl LayerRegions {
    pub fn of(mask: &Mask) -> Self {
        let lit = Regions::lit(mask);
        Self {
            holes: lit.holes(),
            lit,
        }
    }
}

/// Holes that are connected from layer to layer.
#[derive(Clone, Copy, Debug, Default)]
struct EnclosedSpace {
    moments: Moments,
    lowest: HoleRun,
    highest: HoleRun,
    /// Whether the space has met the open air.
    leaks: bool,
}

impl EnclosedSpace {
    fn merge(&mut self, other: Self) {
        self.moments.add(other.moments);
        self.leaks |= other.leaks;
        let length = |hole_run: HoleRun| hole_run.end - hole_run.start;
        if (other.lowest.layer, length(self.lowest)) < (self.lowest.layer, length(other.lowest)) {
            self.lowest = other.lowest;
        }
        if (other.highest.layer, length(other.highest)) > (self.highest.layer, length(self.highest))
        {
            self.highest = other.highest;
        }
    }
}

/// Follows the enclosed spaces up a stack of layers, and records the cavities and cups among them.
#[derive(Debug)]
pub(super) struct SpaceTracker {
    voxel: [f64; 3],
    rows: u32,
    /// The spaces that reach the last layer.
    open: Vec<EnclosedSpace>,
    /// For each hole of the last layer, its index in `open`.
    space_of_hole: Vec<u32>,
    pub cavities: Vec<Cavity>,
    /// The cups that have met the open air.
    pub cups: Vec<Cup>,
    /// Spaces whose only opening is on the plate.
    pub under_plate: Vec<Cup>,
    vent_sites: Vec<VentSite>,
}

impl SpaceTracker {
    pub fn new(voxel: [f64; 3]) -> Self {
        Self {
            voxel,
            rows: 0,
            open: Vec::new(),
            space_of_hole: Vec::new(),
            cavities: Vec::new(),
            cups: Vec::new(),
            under_plate: Vec::new(),
            vent_sites: Vec::new(),
        }
    }

    /// Adds the next layer up. `below` is `None` for the first layer, which rests on the plate only
    /// if it is layer 0.
    pub fn extend(
        &mut self,
        layer: u32,
        layer_regions: &LayerRegions,
        below: Option<&LayerRegions>,
    ) {
        // Entries for the old spaces come first, then one for each hole of this layer.
        let old = std::mem::take(&mut self.open);
        let holes = &layer_regions.holes;
        let mut spaces = old.clone();
        let blank = HoleRun {
            layer,
            ..HoleRun::default()
        };
        let leaks = below.is_none() && layer > 0;
        spaces.resize(
            old.len() + holes.count,
            EnclosedSpace {
                moments: Moments::default(),
                lowest: blank,
                highest: blank,
                leaks,
            },
        );
        self.rows = holes.height();
        for run in &holes.runs {
            let hole_run = HoleRun {
                layer,
                y: run.y,
                start: run.start,
                end: run.end,
            };
            let own = EnclosedSpace {
                moments: holes.moments_of(run),
                lowest: hole_run,
                highest: hole_run,
                leaks: false,
            };
            spaces[old.len() + run.region as usize].merge(own);
        }
        let mut sets = DisjointSets::new(spaces.len());
        if let Some(below) = below {
            holes.for_each_overlap(&below.holes, |hole, under, _| {
                sets.join((old.len() + hole) as u32, self.space_of_hole[under]);
            });
            leaking_holes(holes, below).for_each(|hole| spaces[old.len() + hole].leaks = true);
            leaking_holes(&below.holes, layer_regions)
                .for_each(|hole| spaces[self.space_of_hole[hole] as usize].leaks = true);
        }
        // A union-find set's root is its smallest member, so the others are merged into that.
        for member in 0..spaces.len() {
            let space = spaces[member];
            let root = sets.find(member as u32) as usize;
            if root != member {
                spaces[root].merge(space);
            }
        }
        let mut carried = vec![None; spaces.len()];
        self.space_of_hole.clear();
        for hole in old.len()..spaces.len() {
            let root = sets.find(hole as u32) as usize;
            self.space_of_hole
                .push(*carried[root].get_or_insert_with(|| {
                    self.open.push(spaces[root]);
                    self.open.len() as u32 - 1
                }));
        }
        for (before, member) in old.iter().zip(0..).filter(|(before, _)| !before.leaks) {
            let root = sets.find(member) as usize;
            self.record_outcome(before, &spaces[root], carried[root].is_some());
        }
    }

    /// Notes what has become of a space that was sealed up to the layer before.
    fn record_outcome(&mut self, before: &EnclosedSpace, after: &EnclosedSpace, goes_on: bool) {
        let vent_site = |hole_run, is_far_end| VentSite {
            hole_run,
            is_far_end,
        };
        let cup = self.cup_of(before);
        let is_cup = self.is_cup(before);
        let is_deepest = (before.lowest.layer, before.lowest.y, before.lowest.start)
            == (after.lowest.layer, after.lowest.y, after.lowest.start);
        if after.leaks {
            self.cups.extend(is_cup.then_some(cup));
        } else if goes_on {
            // A side basin needs a vent of its own. The deepest is judged when the space ends.
            if is_deepest {
                return;
            }
        } else if before.lowest.layer == 0 {
            self.under_plate.extend(is_cup.then_some(cup));
        } else {
            let Cup {
                first_layer,
                last_layer,
                x_mm,
                y_mm,
                volume_mm3,
                ..
            } = cup;
            self.cavities.push(Cavity {
                first_layer,
                last_layer,
                x_mm,
                y_mm,
                volume_mm3,
            });
            if volume_mm3 >= SMALLEST_DRAINED_CAVITY {
                self.vent_sites.extend([
                    vent_site(before.lowest, false),
                    vent_site(before.highest, true),
                ]);
            }
            return;
        }
        self.vent_sites
            .extend(is_cup.then_some(vent_site(before.lowest, false)));
    }

    fn is_cup(&self, space: &EnclosedSpace) -> bool {
        let depth = f64::from(space.highest.layer + 1 - space.lowest.layer) * self.voxel[2];
        !space.leaks
            && depth + ROUNDING >= SHALLOWEST_CUP
            && space.moments.volume(self.voxel) >= SMALLEST_CUP
    }

    fn cup_of(&self, space: &EnclosedSpace) -> Cup {
        let [x_mm, y_mm] = space.moments.centroid(self.voxel);
        let HoleRun {
            layer, y, start, ..
        } = space.lowest;
        let vent = [start, self.rows - 1 - y, layer];
        Cup {
            first_layer: layer,
            last_layer: space.highest.layer,
            x_mm,
            y_mm,
            volume_mm3: space.moments.volume(self.voxel),
            vent_mm: std::array::from_fn(|axis| (f64::from(vent[axis]) + 0.5) * self.voxel[axis]),
        }
    }

    fn still_sealed(&self) -> impl Iterator<Item = &EnclosedSpace> {
        self.open.iter().filter(|space| self.is_cup(space))
    }

    /// The cups that the last layer leaves open.
    pub fn open_cups(&self) -> impl Iterator<Item = Cup> {
        self.still_sealed().map(|space| self.cup_of(space))
    }

    /// The vent sites of a print that ends with the last layer.
    pub fn vent_sites(&self) -> Vec<VentSite> {
        let of_open = self.still_sealed().map(|space| VentSite {
            hole_run: space.lowest,
            is_far_end: false,
        });
        self.vent_sites.iter().copied().chain(of_open).collect()
    }

    /// The holes of the last layer that have not met the open air.
    pub fn sealed(&self, last: &LayerRegions) -> Mask {
        last.holes
            .mask_of(|hole| !self.open[self.space_of_hole[hole as usize] as usize].leaks)
    }
}

/// The holes that face the open air somewhere in a neighbouring layer.
fn leaking_holes(holes: &Regions, neighbour: &LayerRegions) -> impl Iterator<Item = usize> {
    let mut uncovered = vec![0u64; holes.count];
    for run in &holes.runs {
        uncovered[run.region as usize] += u64::from(run.end - run.start);
    }
    for cover in [&neighbour.lit, &neighbour.holes] {
        holes.for_each_overlap(cover, |hole, _, pixels| {
            uncovered[hole] -= u64::from(pixels)
        });
    }
    (0..uncovered.len()).filter(move |&hole| uncovered[hole] > 0)
}
