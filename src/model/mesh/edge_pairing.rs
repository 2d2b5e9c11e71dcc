//! Which faces of a sound mesh belong to one shell. Every such mesh pays for this, so it works on
//! hashes and never numbers the vertices.
//!
//! Each edge of a face is paired with one opposite edge. Where shells share an edge, faces that are
//! near each other in the file are paired, which keeps the shells apart.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::faces::{FACES_PER_TASK, Faces};
use super::measures::{HASH_GROUPS, mix, point_hash, sort_into_groups};
use crate::util::huge_pages::prefer_large_pages;
use crate::util::simd::vectorised;

/// An entry is a hash of an edge, a bit for its direction, and its face's index in its task. About
/// 54 bits of hash take part in a match, so of meshes with three million faces, one in a thousand
/// has a false pair. A false pair only joins two shells.
const FACE_BITS: u32 = FACES_PER_TASK.ilog2();
const DIRECTION_BIT: u64 = 1 << FACE_BITS;
const HASH_SHIFT: u32 = FACE_BITS + 1;

const NO_PAIR: u64 = u64::MAX;

const SIDES_PER_TASK: usize = 3 * FACES_PER_TASK;

/// The sides of a larger mesh are paired a half at a time. Hashing them twice costs a twentieth of
/// a job, and holding them all would add a quarter to its memory.
const MOST_FACES_AT_ONCE: usize = 1 << 22;

/// The sides that are paired in one pass: those for which `group & mask == value`.
#[derive(Clone, Copy)]
struct Shard {
    mask: u8,
    value: u8,
}

/// For each face, the first face of its shell.
pub(super) fn first_faces(faces: &Faces) -> Vec<u32> {
    first_faces_in_shards(faces, u8::from(faces.len() > MOST_FACES_AT_ONCE))
}

fn first_faces_in_shards(faces: &Faces, mask: u8) -> Vec<u32> {
    // A shard fills only the start of each task's room, and small pages leave the rest unbacked.
    let mut entries = vec![0; 3 * faces.len()];
    if mask == 0 {
        prefer_large_pages(&mut entries);
    }
    let sets = AtomicDisjointSets((0..faces.len() as u32).map(AtomicU32::new).collect());
    for value in 0..=mask {
        let counts = pair_sides(faces, Shard { mask, value }, &mut entries);
        // Joined task by task, the faces are near each other in memory.
        entries
            .par_chunks(SIDES_PER_TASK)
            .zip(counts)
            .for_each(|(task, count)| {
                let pairs = task[..count].iter().filter(|&&pair| pair != NO_PAIR);
                pairs.for_each(|&pair| sets.join((pair >> 32) as u32, pair as u32));
            });
    }
    sets.into_roots()
}

/// Pairs the sides of one shard. Leaves the results of [`pair_group`] at the start of each task's
/// entries, and returns how many each task has.
fn pair_sides(faces: &Faces, shard: Shard, entries: &mut [u64]) -> Vec<usize> {
    let tasks = entries.par_chunks_mut(SIDES_PER_TASK).enumerate();
    let tasks = tasks.map_init(Default::default, |scratch, (task, entries)| {
        let first = task * FACES_PER_TASK;
        vectorised(
            #[inline(always)]
            || list_sides(faces, first, shard, scratch, entries),
        )
    });
    let mut groups: Vec<Vec<&mut [u64]>> = (0..HASH_GROUPS).map(|_| Vec::new()).collect();
    let mut counts = Vec::new();
    for task in tasks.collect::<Vec<_>>() {
        counts.push(task.iter().map(|entries| entries.len()).sum());
        groups
            .iter_mut()
            .zip(task)
            .for_each(|(group, entries)| group.push(entries));
    }
    groups.into_par_iter().for_each_init(Vec::new, pair_group);
    counts
}

/// Fills `entries` with the shard's sides of the faces from `first` on, and returns a slice for
/// each hash group.
#[inline(always)]
fn list_sides<'a>(
    faces: &Faces,
    first: usize,
    shard: Shard,
    (unsorted, groups): &mut (Vec<u64>, Vec<u8>),
    mut entries: &'a mut [u64],
) -> Vec<&'a mut [u64]> {
    unsorted.resize(entries.len(), 0);
    groups.resize(entries.len(), 0);
    let unsorted = &mut unsorted[..];
    let groups = &mut groups[..];
    let mut count = 0;
    for place in 0..entries.len() / 3 {
        let [a, b, c] = faces.get(first + place);
        let [p, q, r] = [point_hash(a), point_hash(b), point_hash(c)];
        let place = place as u64;
        for (entry, group) in [
            side_entry(p, q, place),
            side_entry(q, r, place),
            side_entry(r, p, place),
        ] {
            unsorted[count] = entry;
            groups[count] = group;
            count += usize::from(group & shard.mask == shard.value);
        }
    }
    let starts = sort_into_groups(
        &unsorted[..count],
        groups.iter().copied().take(count),
        entries,
    );
    let lengths = starts.windows(2).map(|ends| (ends[1] - ends[0]) as usize);
    lengths
        .filter_map(|length| entries.split_off_mut(..length))
        .collect()
}

/// The entry for one side of a face, and its group.
#[inline]
fn side_entry(from: u64, to: u64, place: u64) -> (u64, u8) {
    let hash = mix(from.min(to), from.max(to));
    (
        hash << HASH_SHIFT | u64::from(from < to) << FACE_BITS | place,
        (hash >> 56) as u8,
    )
}

/// Pairs the opposite sides in one hash group. The later side of a pair is replaced by the two
/// faces, and every other entry by [`NO_PAIR`]. `waiting` is the hash table of the sides that have
/// no opposite yet, each a key in the high bits and a face in the low.
fn pair_group(waiting: &mut Vec<u64>, mut tasks: Vec<&mut [u64]>) {
    /// Markers for slots of the table. No side equals one, since a key has only 31 bits.
    const VACANT: u64 = u64::MAX;
    const PAIRED: u64 = u64::MAX - 1;
    const KEY_BITS: u32 = 31;
    let count: usize = tasks.iter().map(|task| task.len()).sum();
    let last = (count + 1).next_power_of_two() - 1;
    waiting.clear();
    waiting.resize(last + 1, VACANT);
    for (task, first_face) in tasks.iter_mut().zip((0..).step_by(FACES_PER_TASK)) {
        for entry in task.iter_mut() {
            let key = *entry >> FACE_BITS & ((1 << KEY_BITS) - 1);
            let face = first_face + (*entry & (DIRECTION_BIT - 1));
            let mut slot = (*entry >> (FACE_BITS + KEY_BITS)) as usize & last;
            while waiting[slot] != VACANT && waiting[slot] >> 32 != key ^ 1 {
                slot = (slot + 1) & last;
            }
            (*entry, waiting[slot]) = match waiting[slot] {
                VACANT => (NO_PAIR, key << 32 | face),
                other => (other << 32 | face, PAIRED),
            };
        }
    }
}

/// A lock-free union-find. A parent is always less than its child, so the result does not depend on
/// the order of the threads.
struct AtomicDisjointSets(Vec<AtomicU32>);

impl AtomicDisjointSets {
    #[inline]
    fn find(&self, mut member: u32) -> u32 {
        loop {
            let parent = self.0[member as usize].load(Relaxed);
            let grandparent = self.0[parent as usize].load(Relaxed);
            if parent == grandparent {
                return parent;
            }
            self.0[member as usize].store(grandparent, Relaxed);
            member = grandparent;
        }
    }

    #[inline]
    fn join(&self, mut a: u32, mut b: u32) {
        loop {
            (a, b) = (self.find(a), self.find(b));
            let (low, high) = (a.min(b), a.max(b));
            if a == b
                || self.0[high as usize]
                    .compare_exchange(high, low, Relaxed, Relaxed)
                    .is_ok()
            {
                return;
            }
        }
    }

    fn into_roots(self) -> Vec<u32> {
        let mut roots: Vec<u32> = self.0.into_iter().map(AtomicU32::into_inner).collect();
        for member in 0..roots.len() {
            roots[member] = roots[roots[member] as usize];
        }
        roots
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use glam::DVec3;

    #[test]
    fn shells_are_the_same_in_halves() {
        let tetrahedron = |index: u32| {
            let [o, x, y, z] = [DVec3::ZERO, DVec3::X, DVec3::Y, DVec3::Z]
                .map(|corner| corner + DVec3::X * f64::from(index));
            [[o, y, x], [o, x, z], [o, z, y], [x, y, z]]
        };
        let faces = Faces::Double((0..5000).flat_map(tetrahedron).collect());
        let expected: Vec<u32> = (0..20_000).map(|face| face / 4 * 4).collect();
        assert!(
            [0, 1]
                .iter()
                .all(|&mask| first_faces_in_shards(&faces, mask) == expected)
        );
    }
}
