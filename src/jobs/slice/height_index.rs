//! Finds the faces that any range of planes cuts, without looking at the rest.

use std::ops::Range;

use rayon::prelude::*;

use crate::model::mesh::FACES_PER_TASK;
use crate::util::counting_sort::counts_to_starts;
use crate::util::simd::vectorised;

/// A face is grouped with the faces whose height in planes has as many digits, in a base of two to
/// this power. Otherwise a few tall faces would make every face below a plane a candidate.
const HEIGHT_DIGIT_BITS: u32 = 3;
/// With no more buckets than this, the counts of a group's counting sort stay in the L1 cache.
const MOST_BUCKETS: u32 = 4096;

/// Faces that start within 8 planes stay in memory order, so that a batch reads them in one sweep.
const LEAST_BUCKET_BITS: u32 = 3;

/// The most entries that [`HeightIndex::for_each_cut_by`] hands over in one call.
const ENTRIES_PER_VISIT: usize = 256;

/// An entry of the index: a face, and the planes `first..end` that cut it.
#[derive(Clone, Copy, Default)]
pub(super) struct FacePlanes {
    pub index: u32,
    pub first: u32,
    pub end: u32,
}

/// An entry in one word: its face's offset in its task, its end and its first plane, from the
/// lowest bits.
#[derive(Clone, Copy, Default)]
struct PackedFacePlanes(u64);

const OFFSET_BITS: u32 = FACES_PER_TASK.ilog2();
const PLANE_BITS: u32 = (u64::BITS - OFFSET_BITS) / 2;
const MOST_PLANES_PER_LAYER: u64 = 16;
const _: () = assert!(crate::util::limits::LAYERS * MOST_PLANES_PER_LAYER < 1 << PLANE_BITS);

impl PackedFacePlanes {
    #[inline(always)]
    fn new(index: usize, planes: Range<u32>) -> Self {
        let planes = u64::from(planes.start) << PLANE_BITS | u64::from(planes.end);
        Self(planes << OFFSET_BITS | (index % FACES_PER_TASK) as u64)
    }

    #[inline(always)]
    fn first(self) -> u32 {
        (self.0 >> (OFFSET_BITS + PLANE_BITS)) as u32
    }

    #[inline(always)]
    fn unpacked(self, first_index: u32) -> FacePlanes {
        FacePlanes {
            index: first_index + self.0 as u32 % FACES_PER_TASK as u32,
            first: self.first(),
            end: (self.0 >> OFFSET_BITS) as u32 % (1 << PLANE_BITS),
        }
    }
}

/// Faces of like height from one task, which is `FACES_PER_TASK` consecutive faces of a mesh.
struct HeightGroup {
    /// The entries, sorted by their bucket `first >> bucket_bits`, and then in memory order.
    entries: Vec<PackedFacePlanes>,
    /// The index of the task's first face.
    first_index: u32,
    bucket_bits: u32,
    /// The lowest bucket that has an entry.
    first_bucket: u32,
    /// Where each bucket ends in `entries`, from `first_bucket` on.
    bucket_ends: Vec<u32>,
    /// The most planes that cut any one face.
    tallest: u32,
}

/// The faces that any plane cuts, in groups of like height that are each sorted by first plane.
pub(super) struct HeightIndex(Vec<HeightGroup>);

impl HeightIndex {
    /// Takes the number of faces, or of open sides, and the planes that cut each.
    pub fn new(count: usize, planes_of: impl Fn(usize) -> Range<u32> + Sync) -> Self {
        let groups = |task: usize| {
            let mut by_height: [Vec<PackedFacePlanes>;
                1 + (u32::BITS / HEIGHT_DIGIT_BITS) as usize] = Default::default();
            vectorised(
                #[inline(always)]
                || {
                    for index in task * FACES_PER_TASK..count.min((task + 1) * FACES_PER_TASK) {
                        let Range { start: first, end } = planes_of(index);
                        if first < end {
                            let digits = (end - first).ilog2() / HEIGHT_DIGIT_BITS;
                            by_height[digits as usize]
                                .push(PackedFacePlanes::new(index, first..end));
                        }
                    }
                },
            );
            by_height
                .into_iter()
                .filter(|entries| !entries.is_empty())
                .map(move |entries| HeightGroup::new(&entries, (task * FACES_PER_TASK) as u32))
        };
        Self(
            (0..count.div_ceil(FACES_PER_TASK))
                .into_par_iter()
                .flat_map_iter(groups)
                .collect(),
        )
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|group| group.entries.len()).sum()
    }

    /// Every entry, group by group.
    pub fn all(&self) -> impl Iterator<Item = FacePlanes> {
        self.0
            .iter()
            .flat_map(|group| group.unpacked(0..group.entries.len()))
    }

    /// Every `stride`th entry of [`all`](Self::all).
    pub fn sampled(&self, stride: usize) -> impl Iterator<Item = FacePlanes> {
        let mut next = 0;
        self.0.iter().flat_map(move |group| {
            let first = next;
            let count = group.entries.len();
            next = (first + stride - count % stride) % stride;
            (first..count)
                .step_by(stride)
                .map(|at| group.entries[at].unpacked(group.first_index))
        })
    }

    /// Ranges of positions in [`all`](Self::all), outside of which no entry meets the planes.
    pub fn near(&self, planes: Range<u32>) -> impl Iterator<Item = Range<usize>> {
        let mut before = 0;
        let ranges = self.0.iter().map(move |group| {
            let near = group.near(&planes);
            let start = before;
            before += group.entries.len();
            start + near.start..start + near.end
        });
        ranges.filter(|range| !range.is_empty())
    }

    /// Calls `visit` with the entries that meet some planes, a few at a time, each with its own
    /// planes cut down to `planes`.
    #[inline(always)]
    pub fn for_each_cut_by(&self, planes: Range<u32>, mut visit: impl FnMut(&[FacePlanes])) {
        let mut met = [FacePlanes::default(); ENTRIES_PER_VISIT];
        let mut count = 0;
        for group in &self.0 {
            for entry in group.unpacked(group.near(&planes)) {
                // A branch on whether each entry meets the planes would mispredict.
                let (first, end) = (entry.first.max(planes.start), entry.end.min(planes.end));
                met[count] = FacePlanes {
                    first,
                    end,
                    ..entry
                };
                count += usize::from(first < end);
                if count == ENTRIES_PER_VISIT {
                    visit(&met[..std::mem::take(&mut count)]);
                }
            }
        }
        visit(&met[..count]);
    }
}

impl HeightGroup {
    #[inline(always)]
    fn unpacked(&self, range: Range<usize>) -> impl ExactSizeIterator<Item = FacePlanes> {
        self.entries[range]
            .iter()
            .map(|entry| entry.unpacked(self.first_index))
    }

    /// Sorts the entries into buckets, by counting sort.
    fn new(unsorted: &[PackedFacePlanes], first_index: u32) -> Self {
        let (low, high, tallest) = unsorted
            .iter()
            .map(|entry| entry.unpacked(first_index))
            .fold((u32::MAX, 0, 0), |(low, high, tallest), entry| {
                (
                    entry.first.min(low),
                    entry.first.max(high),
                    (entry.end - entry.first).max(tallest),
                )
            });
        let bucket_bits = ((high - low) / MOST_BUCKETS + 1)
            .next_power_of_two()
            .ilog2()
            .max(LEAST_BUCKET_BITS);
        let bucket = |plane: u32| ((plane >> bucket_bits) - (low >> bucket_bits)) as usize;
        let mut places = vec![0u32; bucket(high) + 1];
        unsorted
            .iter()
            .for_each(|entry| places[bucket(entry.first())] += 1);
        counts_to_starts(&mut places);
        let mut entries = vec![PackedFacePlanes::default(); unsorted.len()];
        for entry in unsorted {
            let place = &mut places[bucket(entry.first())];
            entries[*place as usize] = *entry;
            *place += 1;
        }
        Self {
            entries,
            first_index,
            bucket_bits,
            first_bucket: low >> bucket_bits,
            bucket_ends: places,
            tallest,
        }
    }

    /// The range of `entries` outside of which none meets the planes.
    fn near(&self, planes: &Range<u32>) -> Range<usize> {
        let [lowest, highest] = [
            (planes.start + 1).saturating_sub(self.tallest),
            planes.end - 1,
        ]
        .map(|plane| plane >> self.bucket_bits);
        let count_below = |bucket: u32| match bucket.checked_sub(self.first_bucket + 1) {
            Some(below) => self
                .bucket_ends
                .get(below as usize)
                .map_or(self.entries.len(), |&end| end as usize),
            None => 0,
        };
        count_below(lowest)..count_below(highest + 1)
    }
}
