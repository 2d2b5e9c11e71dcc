//! One pass over the faces tells a mesh's size and volume, and whether it needs repair at all.

use std::ops::Range;

use glam::DVec3;
use rayon::prelude::*;

use super::bounds::Bounds3;
use super::faces::{FACES_PER_TASK, Faces, normal};
use crate::util::counting_sort::counts_to_starts;
use crate::util::huge_pages::prefer_large_pages;
use crate::util::simd::vectorised;

/// Faces are compared in this many groups by hash, so that each group's table stays in the cache.
pub(super) const HASH_GROUPS: usize = 256;
const GROUP_SHIFT: u32 = u64::BITS - HASH_GROUPS.ilog2();

/// The size and volume of some faces, and the signs that they need repair.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MeshMeasures {
    pub bounds: Bounds3,
    /// The signed volume: negative if the mesh is inside out, and not finite if any coordinate is
    /// not.
    pub volume: f64,
    /// A sum of hashes of the directed edges, in which opposite ones cancel.
    imbalance: u64,
    /// Whether two faces may have the same corners. A doubled shell is closed, so only this shows
    /// it.
    pub may_repeat_faces: bool,
    /// Whether any face has no area, or a coordinate that is not finite.
    pub has_bad_faces: bool,
    /// What the bad faces add to the imbalance.
    bad_imbalance: u64,
}

impl MeshMeasures {
    const EMPTY: Self = Self {
        bounds: Bounds3::EMPTY,
        volume: 0.0,
        imbalance: 0,
        may_repeat_faces: false,
        has_bad_faces: false,
        bad_imbalance: 0,
    };

    pub fn of(faces: &Faces) -> Self {
        let mut hashes = vec![0; faces.len()];
        prefer_large_pages(&mut hashes);
        let tasks = hashes.par_chunks_mut(FACES_PER_TASK).enumerate();
        let tasks = tasks.map_init(Vec::new, |unsorted, (task, hashes)| {
            vectorised(
                #[inline(always)]
                || {
                    let range = task * FACES_PER_TASK..task * FACES_PER_TASK + hashes.len();
                    unsorted.clear();
                    let measures = Self::sum_over(faces, range, |hash| unsorted.push(hash));
                    let groups = unsorted.iter().map(|&hash| (hash >> GROUP_SHIFT) as u8);
                    (measures, sort_into_groups(unsorted, groups, hashes))
                },
            )
        });
        let tasks: Vec<_> = tasks.collect();
        let repeats_in = |seen: &mut Vec<u64>, group: usize| {
            let parts = tasks.iter().zip(hashes.chunks(FACES_PER_TASK));
            let parts = parts.map(|((_, starts), hashes)| {
                &hashes[starts[group] as usize..starts[group + 1] as usize]
            });
            has_repeat(parts, seen)
        };
        let may_repeat_faces = (0..HASH_GROUPS)
            .into_par_iter()
            .map_init(Vec::new, repeats_in)
            .any(|repeats| repeats);
        Self {
            may_repeat_faces,
            ..tasks
                .iter()
                .map(|task| task.0)
                .fold(Self::EMPTY, Self::plus)
        }
    }

    /// The measures of some faces, which are not compared with each other.
    pub fn of_range(faces: &Faces, range: Range<usize>) -> Self {
        Self {
            may_repeat_faces: true,
            ..Self::sum_over(faces, range, |_| {})
        }
    }

    #[inline(always)]
    fn sum_over(faces: &Faces, range: Range<usize>, mut note_face: impl FnMut(u64)) -> Self {
        // Volumes are taken from a point of the mesh, so one far from the origin loses no digits.
        let apex = if range.is_empty() {
            DVec3::ZERO
        } else {
            faces.get(0)[0]
        };
        let mut sum = Self::EMPTY;
        for index in range {
            let [a, b, c] = faces.get(index);
            let [p, q, r] = [point_hash(a), point_hash(b), point_hash(c)];
            let normal = normal([a, b, c]);
            let imbalance = edge_hash(p, q)
                .wrapping_add(edge_hash(q, r))
                .wrapping_add(edge_hash(r, p));
            sum.volume += (a - apex).dot(normal);
            sum.imbalance = sum.imbalance.wrapping_add(imbalance);
            if !has_area(normal) {
                sum.has_bad_faces = true;
                sum.bad_imbalance = sum.bad_imbalance.wrapping_add(imbalance);
            }
            // A face that is one point is padding, and must not move the model.
            if p != q || q != r {
                sum.bounds = sum.bounds.union(Bounds3::of([a, b, c]));
            }
            if p != q && q != r && r != p {
                note_face(p.wrapping_add(q).wrapping_add(r));
            }
        }
        Self {
            volume: sum.volume / 6.0,
            ..sum
        }
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            bounds: self.bounds.union(other.bounds),
            volume: self.volume + other.volume,
            imbalance: self.imbalance.wrapping_add(other.imbalance),
            may_repeat_faces: self.may_repeat_faces || other.may_repeat_faces,
            has_bad_faces: self.has_bad_faces || other.has_bad_faces,
            bad_imbalance: self.bad_imbalance.wrapping_add(other.bad_imbalance),
        }
    }

    /// Whether every edge has an opposite.
    pub fn is_closed(&self) -> bool {
        self.imbalance == 0
    }

    /// Whether every edge has an opposite once the bad faces are left out.
    pub fn is_closed_without_bad_faces(&self) -> bool {
        self.imbalance == self.bad_imbalance
    }
}

/// Whether any hash occurs twice. `seen` is room for a table.
fn has_repeat<'a>(parts: impl Iterator<Item = &'a [u64]> + Clone, seen: &mut Vec<u64>) -> bool {
    /// With so many slots for each hash, collisions are few.
    const SLOTS_PER_HASH: usize = 3;
    let count: usize = parts.clone().map(<[u64]>::len).sum();
    let last = (SLOTS_PER_HASH * count).next_power_of_two() - 1;
    seen.clear();
    seen.resize(last + 1, 0);
    for &hash in parts.flatten() {
        // No key is 0, which marks a vacant slot.
        let key = hash | 1 << GROUP_SHIFT;
        let mut slot = hash as usize & last;
        while seen[slot] != 0 {
            if seen[slot] == key {
                return true;
            }
            slot = (slot + 1) & last;
        }
        seen[slot] = key;
    }
    false
}

/// Whether the face that has this normal has an area, and finite corners.
#[inline]
pub(super) fn has_area(normal: DVec3) -> bool {
    let size = normal.abs().element_sum();
    size > 0.0 && size < f64::INFINITY
}

/// A stable counting sort of entries into `sorted`, by group. Returns where each group starts.
#[inline(always)]
pub(super) fn sort_into_groups(
    unsorted: &[u64],
    groups: impl Iterator<Item = u8> + Clone,
    sorted: &mut [u64],
) -> [u32; HASH_GROUPS + 1] {
    let mut starts = [0; HASH_GROUPS + 1];
    // Each group's cursor stands one further on, so that it ends as the next group's start.
    groups
        .clone()
        .for_each(|group| starts[usize::from(group) + 1] += 1);
    counts_to_starts(&mut starts);
    for (&entry, group) in unsorted.iter().zip(groups) {
        let place = &mut starts[usize::from(group) + 1];
        sorted[std::mem::replace(place, *place + 1) as usize] = entry;
    }
    starts
}

/// Hashes two words into one, by a folded multiplication.
#[inline]
pub(crate) fn mix(a: u64, b: u64) -> u64 {
    let product = u128::from(a ^ 0x9e37_79b9_7f4a_7c15) * u128::from(b ^ 0xd6e8_feb8_6659_fd93);
    product as u64 ^ (product >> 64) as u64
}

/// The bits of a point, with -0 as 0.
#[inline]
pub(super) fn point_bits(point: DVec3) -> [u64; 3] {
    [
        (point.x + 0.0).to_bits(),
        (point.y + 0.0).to_bits(),
        (point.z + 0.0).to_bits(),
    ]
}

#[inline]
pub(super) fn point_hash(point: DVec3) -> u64 {
    let [x, y, z] = point_bits(point);
    mix(mix(x, y), z)
}

/// A hash of a directed edge, which changes sign when the edge is reversed.
#[inline]
fn edge_hash(from: u64, to: u64) -> u64 {
    from.wrapping_mul(to.rotate_left(32))
        .wrapping_sub(to.wrapping_mul(from.rotate_left(32)))
}
