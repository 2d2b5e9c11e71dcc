//! The clear spaces that a stack of masks encloses: closed cavities, and suction cups.
//!
//! Each hole of a layer belongs to a space, which grows as layers are added. A space is sealed
//! until it first meets the open air. One that ends while sealed is a cavity, and one that opens
//! was a cup.

use glam::DVec3;
use serde::Serialize;

use super::Mask;
use super::census::PixelBox;
use super::regions::{Moments, Regions};
use crate::util::union_find::DisjointSets;

/// The least sizes of the spaces that count, in millimetres and cubic millimetres.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SpaceLimits {
    pub cup_depth: f64,
    pub cup_volume: f64,
    pub cavity_volume: f64,
}

impl SpaceLimits {
    /// A smaller pocket is a dent, or what lies under a vent. A smaller cavity is a speck, such as
    /// a crevice leaves where it tapers to less than a pixel.
    pub const REPORTED: Self = Self {
        cup_depth: 2.0,
        cup_volume: 10.0,
        cavity_volume: 0.1,
    };
}

/// A vent is advised at least this many millimetres above the plate, which would seal it.
const LOWEST_VENT: f64 = 1.4;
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
    /// Whether it has a way out, but one that is too narrow for resin. Its sizes are then rough.
    pub has_narrow_outlet: bool,
    #[serde(skip)]
    pub(crate) extent: SpaceExtent,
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
    /// Where a vent would go: on its wall, as near the plate as lets air in.
    pub vent_mm: [f64; 3],
    /// Whether it has a vent, but one that is too narrow. Its sizes are then rough.
    pub has_narrow_outlet: bool,
    #[serde(skip)]
    pub(crate) extent: SpaceExtent,
}

/// Where a space is, in millimetres along the columns, down the rows and up the layers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SpaceExtent {
    min: DVec3,
    max: DVec3,
    /// The middle of its lowest layer's longest run.
    pub lowest: DVec3,
    /// The middle of its highest layer's longest run.
    pub highest: DVec3,
}

impl SpaceExtent {
    /// Whether a point is in the box around the space, or within `margin` of it.
    pub fn holds(&self, point: DVec3, margin: f64) -> bool {
        point.cmpge(self.min - margin).all() && point.cmple(self.max + margin).all()
    }
}

/// The longest run of clear pixels of a hole in one layer.
#[derive(Clone, Copy, Debug, Default)]
struct HoleRun {
    layer: u32,
    y: u32,
    start: u32,
    end: u32,
}

impl HoleRun {
    /// The run that lies lower, or else the longer.
    fn lower(self, other: Self) -> Self {
        match (other.layer, self.length()) < (self.layer, other.length()) {
            true => other,
            false => self,
        }
    }

    fn length(self) -> u32 {
        self.end - self.start
    }
}

/// A place in a sealed space that needs a hole.
#[derive(Clone, Copy, Debug)]
pub(crate) struct VentSite {
    pub extent: SpaceExtent,
    /// Whether the site is at the end that is farthest from the plate, where resin gathers as the
    /// part hangs.
    pub is_far_end: bool,
}

impl VentSite {
    pub fn point(&self) -> DVec3 {
        match self.is_far_end {
            true => self.extent.highest,
            false => self.extent.lowest,
        }
    }
}

/// The lit regions of one layer, and the holes that they enclose.
#[derive(Clone, Debug)]
pub(crate) struct LayerRegions {
    pub(super) lit: Regions,
    pub(super) holes: Regions,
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
#[derive(Clone, Copy, Debug)]
struct EnclosedSpace {
    moments: Moments,
    pixel_box: PixelBox,
    lowest: HoleRun,
    /// The lowest run that is clear of the plate.
    vent: Option<HoleRun>,
    highest: HoleRun,
    /// Whether the space has met the open air.
    leaks: bool,
}

impl EnclosedSpace {
    fn merge(&mut self, other: Self) {
        self.moments.add(other.moments);
        self.leaks |= other.leaks;
        self.pixel_box = self.pixel_box.union(other.pixel_box);
        self.lowest = self.lowest.lower(other.lowest);
        self.vent = self
            .vent
            .into_iter()
            .chain(other.vent)
            .reduce(HoleRun::lower);
        if (other.highest.layer, other.highest.length())
            > (self.highest.layer, self.highest.length())
        {
            self.highest = other.highest;
        }
    }
}

/// Follows the enclosed spaces up a stack of layers, and records the cavities and cups among them.
#[derive(Debug)]
pub(super) struct SpaceTracker {
    voxel: [f64; 3],
    limits: SpaceLimits,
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
    pub fn new(voxel: [f64; 3], limits: SpaceLimits) -> Self {
        Self {
            voxel,
            limits,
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
                pixel_box: PixelBox::EMPTY,
                vent: None,
                lowest: blank,
                highest: blank,
                leaks,
            },
        );
        self.rows = holes.height();
        let is_clear_of_plate = f64::from(layer) * self.voxel[2] + ROUNDING >= LOWEST_VENT;
        for run in &holes.runs {
            let hole_run = HoleRun {
                layer,
                y: run.y,
                start: run.start,
                end: run.end,
            };
            let own = EnclosedSpace {
                moments: holes.moments_of(run),
                pixel_box: PixelBox {
                    start: [run.start, run.y],
                    end: [run.end, run.y + 1],
                },
                vent: is_clear_of_plate.then_some(hole_run),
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
        let cup = self.cup_of(before);
        let vent_site = |is_far_end| VentSite {
            extent: cup.extent,
            is_far_end,
        };
        let sites = [false, true].map(vent_site);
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
            if cup.volume_mm3 >= self.limits.cavity_volume {
                self.cavities.push(Cavity {
                    first_layer: cup.first_layer,
                    last_layer: cup.last_layer,
                    x_mm: cup.x_mm,
                    y_mm: cup.y_mm,
                    volume_mm3: cup.volume_mm3,
                    has_narrow_outlet: false,
                    extent: cup.extent,
                });
                self.vent_sites.extend(sites);
            }
            return;
        }
        self.vent_sites.extend(is_cup.then_some(sites[0]));
    }

    fn is_cup(&self, space: &EnclosedSpace) -> bool {
        let depth = f64::from(space.highest.layer + 1 - space.lowest.layer) * self.voxel[2];
        !space.leaks
            && depth + ROUNDING >= self.limits.cup_depth
            && space.moments.volume(self.voxel) >= self.limits.cup_volume
    }

    fn extent_of(&self, space: &EnclosedSpace) -> SpaceExtent {
        let voxel = DVec3::from(self.voxel);
        let corner =
            |[x, y]: [u32; 2], layer: u32| DVec3::from([x, y, layer].map(f64::from)) * voxel;
        let middle =
            |run: HoleRun| corner([(run.start + run.end - 1) / 2, run.y], run.layer) + 0.5 * voxel;
        SpaceExtent {
            min: corner(space.pixel_box.start, space.lowest.layer),
            max: corner(space.pixel_box.end, space.highest.layer + 1),
            lowest: middle(space.lowest),
            highest: middle(space.highest),
        }
    }

    fn cup_of(&self, space: &EnclosedSpace) -> Cup {
        let [x_mm, y_mm] = space.moments.centroid(self.voxel);
        let HoleRun {
            layer, y, start, ..
        } = space.vent.unwrap_or(space.lowest);
        let vent = [start, self.rows - 1 - y, layer];
        Cup {
            first_layer: space.lowest.layer,
            last_layer: space.highest.layer,
            x_mm,
            y_mm,
            volume_mm3: space.moments.volume(self.voxel),
            vent_mm: std::array::from_fn(|axis| (f64::from(vent[axis]) + 0.5) * self.voxel[axis]),
            has_narrow_outlet: false,
            extent: self.extent_of(space),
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
            extent: self.extent_of(space),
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
    let mut uncovered = holes.areas.clone();
    for cover in [&neighbour.lit, &neighbour.holes] {
        holes.for_each_overlap(cover, |hole, _, pixels| {
            uncovered[hole] -= u64::from(pixels)
        });
    }
    (0..uncovered.len()).filter(move |&hole| uncovered[hole] > 0)
}
