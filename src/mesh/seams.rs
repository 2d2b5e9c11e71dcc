//! Which faces of a sound mesh belong to one shell. Every such mesh pays for this, so it works on
//! hashes and never numbers the vertices.
//!
//! Each edge of a face is paired with one opposite edge. Where shells share an edge, faces that are
//! near each other in the file are paired, which keeps the shells apart.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::faces::{FACES_PER_TASK, Faces};
use super::measures::{GROUPS, mix, point_hash, sort_into_groups};
use crate::pages::prefer_large_pages;
use crate::vectors::vectorised;

/// An entry is a hash of an edge, a bit for its direction, and its face's place in its task. About
/// 54 bits of hash take part in a match, so one mesh of three million faces in a thousand has a
/// false pair. All that does is to join two shells.
const FACE_BITS: u32 = FACES_PER_TASK.ilog2();
const RISES: u64 = 1 << FACE_BITS;
const HASH_SHIFT: u32 = FACE_BITS + 1;

const NO_PAIR: u64 = u64::MAX;

const SIDES_PER_TASK: usize = 3 * FACES_PER_TASK;

/// For each face, the first face of its shell.
pub(super) fn first_faces(faces: &Faces) -> Vec<u32> {
    let mut entries = vec![0; 3 * faces.len()];
    prefer_large_pages(&mut entries);
    let tasks = entries.par_chunks_mut(SIDES_PER_TASK).enumerate();
    let tasks = tasks.map_init(Default::default, |scratch, (task, entries)| {
        let first = task * FACES_PER_TASK;
        vectorised(
            #[inline(always)]
            || list_sides(faces, first, scratch, entries),
        )
    });
    let mut groups: Vec<Vec<&mut [u64]>> = (0..GROUPS).map(|_| Vec::new()).collect();
    for task in tasks.collect::<Vec<_>>() {
        groups
            .iter_mut()
            .zip(task)
            .for_each(|(group, entries)| group.push(entries));
    }
    groups.into_par_iter().for_each_init(Vec::new, pair);
    // Joined task by task, the faces are near each other in memory.
    let sets = SharedSets((0..faces.len() as u32).map(AtomicU32::new).collect());
    entries.par_chunks(SIDES_PER_TASK).for_each(|task| {
        let pairs = task.iter().filter(|&&pair| pair != NO_PAIR);
        pairs.for_each(|&pair| sets.join((pair >> 32) as u32, pair as u32));
    });
    sets.into_roots()
}

/// Fills `entries` with the sides of the faces from `first` on, and divides it into its groups.
#[inline(always)]
fn list_sides<'a>(
    faces: &Faces,
    first: usize,
    (unsorted, groups): &mut (Vec<[u64; 3]>, Vec<[u8; 3]>),
    mut entries: &'a mut [u64],
) -> Vec<&'a mut [u64]> {
    unsorted.resize(entries.len() / 3, [0; 3]);
    groups.resize(entries.len() / 3, [0; 3]);
    for (place, (entries, groups)) in unsorted.iter_mut().zip(&mut *groups).enumerate() {
        let [a, b, c] = faces.get(first + place);
        let ([p, q, r], place) = ([point_hash(a), point_hash(b), point_hash(c)], place as u64);
        (entries[0], groups[0]) = side(p, q, place);
        (entries[1], groups[1]) = side(q, r, place);
        (entries[2], groups[2]) = side(r, p, place);
    }
    let groups = groups.as_flattened().iter().copied();
    let starts = sort_into_groups(unsorted.as_flattened(), groups, entries);
    let lengths = starts.windows(2).map(|ends| (ends[1] - ends[0]) as usize);
    lengths
        .filter_map(|length| entries.split_off_mut(..length))
        .collect()
}

/// The entry for one side of a face, and its group.
#[inline]
fn side(from: u64, to: u64, place: u64) -> (u64, u8) {
    let hash = mix(from.min(to), from.max(to));
    (
        hash << HASH_SHIFT | u64::from(from < to) << FACE_BITS | place,
        (hash >> 56) as u8,
    )
}

/// Replaces each entry of a group by the two faces that it is the later side of, or by [`NO_PAIR`].
/// `waiting` is the table of the sides that have no opposite yet, each a key above its face.
fn pair(waiting: &mut Vec<u64>, mut tasks: Vec<&mut [u64]>) {
    /// No side has these, since a key has only 31 bits.
    const VACANT: u64 = u64::MAX;
    const PAIRED: u64 = u64::MAX - 1;
    const KEY_BITS: u32 = 31;
    let count: usize = tasks.iter().map(|task| task.len()).sum();
    let last = (count + 1).next_power_of_two() - 1;
    waiting.clear();
    waiting.resize(last + 1, VACANT);
    for (task, first_face) in tasks.iter_mut().zip((0..).step_by(FACES_PER_TASK)) {
        for entry in task.iter_mut() {
            let (key, face) = (
                *entry >> FACE_BITS & ((1 << KEY_BITS) - 1),
                first_face + (*entry & (RISES - 1)),
            );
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

/// Disjoint sets that threads join at once. A parent is always less than its child, so the result
/// does not depend on their order.
struct SharedSets(Vec<AtomicU32>);

impl SharedSets {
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
