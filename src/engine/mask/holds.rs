//! Parts whose hold on the plate, or on what is under them, is far too small.
//!
//! Peeling a layer pulls on its whole area, and that force passes down through the narrowest
//! section below it. So each region belongs to a *neck*: the least area found so far that parts it
//! from the plate. Where regions join, their necks add up. A region that rests on less than its
//! neck starts a new one.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::regions::{RegionRun, Regions};
use crate::util::union_find::DisjointSets;

/// A region may have this many times the area of its neck. PrusaSlicer's supports leave up to 70
/// on ordinary models, and 250 on a ball of spikes.
const MOST_LOAD: f64 = 400.0;
/// The same for a neck that is the contact with the plate, which is weaker than resin. A ball of
/// 16 mm that lies on the plate has 160.
const MOST_LOAD_ON_PLATE: f64 = 150.0;
/// A region of fewer square millimetres is too small to pull anything off.
const LEAST_LOADING_AREA: f64 = 3.0;

/// A place where too little holds what is printed on it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct WeakHold {
    /// The index of the layer that rests on too little; 0 if that is the plate.
    pub layer: u32,
    /// The hold's distance from the plate's left edge.
    pub x_mm: f64,
    /// The hold's distance from the plate's near edge.
    pub y_mm: f64,
    /// The area of the hold, with any others that share its load.
    pub hold_mm2: f64,
    /// The area of the region that overloads it most.
    pub carried_mm2: f64,
    /// The index of that region's layer.
    pub carried_layer: u32,
}

impl WeakHold {
    pub(crate) fn load(&self) -> f64 {
        self.carried_mm2 / self.hold_mm2
    }
}

/// Some contacts that together part their regions from the plate. An island's has no area.
#[derive(Clone, Copy, Default)]
struct Neck {
    pixels: f64,
    /// Its pixels, with those on the plate counting for less.
    strength: f64,
    /// The layer, column and row of its strongest contact.
    place: [u32; 3],
    /// Its index among the weak holds, once it is one.
    weak_hold: Option<usize>,
}

impl Neck {
    fn of_contact(layer: u32, Contact { pixels, at: [x, y] }: Contact) -> Self {
        let share = if layer == 0 {
            MOST_LOAD_ON_PLATE / MOST_LOAD
        } else {
            1.0
        };
        Self {
            pixels: pixels as f64,
            strength: pixels as f64 * share,
            place: [layer, x, y],
            weak_hold: None,
        }
    }

    fn add(&mut self, other: Self) {
        if other.strength > self.strength {
            self.place = other.place;
        }
        self.pixels += other.pixels;
        self.strength += other.strength;
        self.weak_hold = self.weak_hold.or(other.weak_hold);
    }
}

/// The pixels by which a region rests on the regions of one neck, and one of those pixels.
#[derive(Clone, Copy, Default)]
struct Contact {
    pixels: u64,
    at: [u32; 2],
}

impl Contact {
    #[inline]
    fn add(&mut self, run: &RegionRun) {
        self.pixels += u64::from(run.end - run.start);
        self.at = [run.start, run.y];
    }
}

/// Follows the necks up a stack of layers.
pub(crate) struct HoldTracker {
    voxel: [f64; 3],
    /// The necks of the last layer's regions, and each region's index among them.
    necks: Vec<Neck>,
    neck_of_region: Vec<u32>,
    pub weak_holds: Vec<WeakHold>,
}

impl HoldTracker {
    pub fn new(voxel: [f64; 3]) -> Self {
        Self {
            voxel,
            necks: Vec::new(),
            neck_of_region: Vec::new(),
            weak_holds: Vec::new(),
        }
    }

    /// Adds the next layer up, and returns whether each of its regions rests on anything. The first
    /// layer has nothing `below`, and is held by its whole area.
    pub(super) fn push(&mut self, layer: u32, lit: &Regions, below: Option<&Regions>) -> Vec<bool> {
        let Some(below) = below else {
            let mut contacts = vec![Contact::default(); lit.count];
            lit.runs
                .iter()
                .for_each(|run| contacts[run.region as usize].add(run));
            self.necks =
                Vec::from_iter(contacts.into_iter().map(|own| Neck::of_contact(layer, own)));
            self.neck_of_region = Vec::from_iter(0..lit.count as u32);
            return vec![true; lit.count];
        };
        // The old necks come first, then one for each region's own contacts.
        let first_region = self.necks.len();
        let contacts = self.contacts(lit, below);
        let mut necks = std::mem::take(&mut self.necks);
        necks.resize(first_region + lit.count, Neck::default());
        let mut sets = DisjointSets::new(necks.len());
        let mut is_supported = vec![false; lit.count];
        for (region, neck, contact) in contacts {
            is_supported[region] = true;
            if contact.pixels as f64 >= necks[neck as usize].strength {
                sets.join((first_region + region) as u32, neck);
            } else {
                necks[first_region + region].add(Neck::of_contact(layer, contact));
            }
        }
        let (numbers, count) = sets.numbered();
        let mut joined = vec![Neck::default(); count];
        for (&number, neck) in numbers.iter().zip(necks) {
            joined[number as usize].add(neck);
        }
        let mut indices = vec![None; count];
        self.neck_of_region.clear();
        for &number in &numbers[first_region..] {
            self.neck_of_region
                .push(*indices[number as usize].get_or_insert_with(|| {
                    self.necks.push(joined[number as usize]);
                    self.necks.len() as u32 - 1
                }));
        }
        self.record_overloads(layer, lit);
        is_supported
    }

    /// Each region, with a neck that it rests on and their contact.
    fn contacts(&self, lit: &Regions, below: &Regions) -> Vec<(usize, u32, Contact)> {
        // Most regions rest on one neck, which needs no hashing.
        let mut first: Vec<Option<(u32, Contact)>> = vec![None; lit.count];
        let mut further = FxHashMap::<(usize, u32), Contact>::default();
        lit.for_each_shared_run(below, |run, under| {
            let (region, neck) = (run.region as usize, self.neck_of_region[under]);
            match first[region].get_or_insert((neck, Contact::default())) {
                (own, contact) if *own == neck => contact.add(&run),
                _ => further.entry((region, neck)).or_default().add(&run),
            }
        });
        let first = first.into_iter().enumerate();
        let first =
            first.filter_map(|(region, own)| own.map(|(neck, contact)| (region, neck, contact)));
        let further = further
            .into_iter()
            .map(|((region, neck), contact)| (region, neck, contact));
        first.chain(further).collect()
    }

    fn record_overloads(&mut self, carried_layer: u32, lit: &Regions) {
        let [across, down, _] = self.voxel;
        for (&pixels, &neck) in lit.areas.iter().zip(&self.neck_of_region) {
            let neck = &mut self.necks[neck as usize];
            let carried_mm2 = pixels as f64 * across * down;
            let is_overloaded = neck.strength > 0.0 && pixels as f64 > MOST_LOAD * neck.strength;
            if !is_overloaded || carried_mm2 < LEAST_LOADING_AREA {
                continue;
            }
            let [layer, x, y] = neck.place;
            let hold = WeakHold {
                layer,
                x_mm: (f64::from(x) + 0.5) * across,
                y_mm: (f64::from(lit.height() - y) - 0.5) * down,
                hold_mm2: neck.pixels * across * down,
                carried_mm2,
                carried_layer,
            };
            match neck.weak_hold.map(|index| &mut self.weak_holds[index]) {
                Some(known) if known.load() < hold.load() => *known = hold,
                Some(_) => {}
                None => {
                    neck.weak_hold = Some(self.weak_holds.len());
                    self.weak_holds.push(hold);
                }
            }
        }
    }
}
