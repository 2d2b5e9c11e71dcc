//! The connected parts of a stack of masks, and keeping only some of them.

use super::Mask;
use super::regions::Regions;
use crate::util::union_find::DisjointSets;

/// Labels the connected parts of a stack by union-find. Pixels join at faces only. It holds one
/// mask at a time, and a few words for each region.
#[derive(Default)]
pub(crate) struct ConnectedComponents {
    sets: DisjointSets,
    /// For each region of each mask: its pixels, and whether it is marked.
    regions: Vec<(u64, bool)>,
    below: Option<Regions>,
}

/// Drops unwanted parts in a second pass over the same masks. It holds a flag for each region:
/// whether to keep it.
pub(crate) struct ComponentFilter(std::vec::IntoIter<bool>);

impl ConnectedComponents {
    /// Takes the next mask up. The regions that share a pixel with `marks` are marked.
    pub fn push(&mut self, mask: &Mask, marks: &Mask) {
        let regions = Regions::by_sides(mask);
        let first = self.regions.len();
        let is_marked = regions.touching(&Regions::lit(marks));
        for (&pixels, is_marked) in regions.areas.iter().zip(is_marked) {
            self.sets.add();
            self.regions.push((pixels, is_marked));
        }
        if let Some(below) = &self.below {
            regions.for_each_overlap(below, |own, under, _| {
                self.sets
                    .join((first + own) as u32, (first - below.count + under) as u32);
            });
        }
        self.below = Some(regions);
    }

    /// Each region's part, and each part's count of pixels and whether any of it is marked.
    fn into_parts(self) -> (Vec<u32>, Vec<(u64, bool)>) {
        let (numbers, count) = self.sets.numbered();
        let mut parts = vec![(0, false); count];
        for (&number, (pixels, is_marked)) in numbers.iter().zip(self.regions) {
            let part = &mut parts[number as usize];
            *part = (part.0 + pixels, part.1 | is_marked);
        }
        (numbers, parts)
    }

    /// The number of parts that `counts` accepts, given each one's count of pixels and whether any
    /// of it is marked.
    pub fn count(self, counts: impl Fn(u64, bool) -> bool) -> usize {
        let parts = self.into_parts().1.into_iter();
        parts
            .filter(|&(pixels, is_marked)| counts(pixels, is_marked))
            .count()
    }

    /// The filter for the parts that `keeps` accepts, given the same as in [`count`](Self::count).
    /// Also gives the number of those parts.
    pub fn into_filter(self, mut keeps: impl FnMut(u64, bool) -> bool) -> (ComponentFilter, usize) {
        let (numbers, parts) = self.into_parts();
        let is_kept = Vec::from_iter(parts.iter().map(|part| keeps(part.0, part.1)));
        let flags = Vec::from_iter(numbers.iter().map(|&number| is_kept[number as usize]));
        let count = is_kept.iter().filter(|&&is_kept| is_kept).count();
        (ComponentFilter(flags.into_iter()), count)
    }
}

impl ComponentFilter {
    /// The next mask, with only the parts that are kept.
    pub fn next(&mut self, mask: Mask) -> Mask {
        let regions = Regions::by_sides(&mask);
        let is_kept: Vec<bool> = self.0.by_ref().take(regions.count).collect();
        if is_kept.contains(&false) {
            regions.mask_of(|region| is_kept[region as usize])
        } else {
            mask
        }
    }
}

impl Mask {
    /// The mask's regions that share a pixel with another mask, as set pixels.
    pub(crate) fn parts_that_hold(&self, other: &Self) -> Self {
        if other.is_clear() {
            return other.clone();
        }
        let regions = Regions::lit(self);
        let holds = regions.touching(&Regions::lit(other));
        regions.mask_of(|region| holds[region as usize])
    }

    /// The mask's regions that share no pixel with another mask, as set pixels.
    pub(crate) fn parts_clear_of(&self, other: &Self) -> Self {
        let regions = Regions::lit(self);
        let holds = regions.touching(&Regions::lit(other));
        regions.mask_of(|region| !holds[region as usize])
    }
}
