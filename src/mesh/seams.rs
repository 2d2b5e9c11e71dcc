//! Which faces of a sound mesh belong to one shell. Every such mesh pays for this, so it works on
//! hashes and never numbers the vertices.
//!
//! Each edge of a face is paired with one opposite edge. Where shells share an edge, faces that are
//! near each other in the file are paired, which keeps the shells apart.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::faces::{FACES_PER_TASK, Faces};
use super::measures::{GROUPS, Grouped, mix, point_hash};

/// An entry is a hash of an edge, a bit for its direction, and its face's place in its task. With
/// its group that makes 57 bits of hash, and one mesh of three million faces in some thousands has
/// a false pair. All that does is to join two shells.
const FACE_BITS: u32 = FACES_PER_TASK.ilog2();
const RISES: u64 = 1 << FACE_BITS;
const HASH_SHIFT: u32 = FACE_BITS + 1;

/// For each face, the first face of its shell.
pub(super) fn first_faces(faces: &Faces) -> Vec<u32> {
    let tasks = faces.in_tasks(|range| {
        let mut entries = Vec::with_capacity(3 * range.len());
        let mut groups = Vec::with_capacity(3 * range.len());
        for (index, place) in range.zip(0..) {
            let [a, b, c] = faces.get(index);
            let [p, q, r] = [point_hash(a), point_hash(b), point_hash(c)];
            let sides = [side(p, q, place), side(q, r, place), side(r, p, place)];
            entries.extend(sides.map(|side| side.0));
            groups.extend(sides.map(|side| side.1));
        }
        Grouped::new(&entries, groups.iter().copied())
    });
    let sets = SharedSets((0..faces.len() as u32).map(AtomicU32::new).collect());
    (0..GROUPS)
        .into_par_iter()
        .for_each_init(Pairing::default, |pairing, group| {
            pairing.pair(&tasks, group);
            pairing.pairs.iter().for_each(|&[a, b]| sets.join(a, b));
        });
    sets.into_roots()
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

/// One thread's table of the edges that wait for their opposite.
#[derive(Default)]
struct Pairing {
    /// An edge's hash and direction, and its face.
    slots: Vec<(u64, u32)>,
    pairs: Vec<[u32; 2]>,
}

impl Pairing {
    /// Marks that no hash with its direction can be, since those have 50 bits.
    const VACANT: u64 = u64::MAX;
    const PAIRED: u64 = u64::MAX - 1;

    fn pair(&mut self, tasks: &[Grouped], group: usize) {
        let count: usize = tasks.iter().map(|task| task.group(group).len()).sum();
        let last = (count + count / 4 + 1).next_power_of_two() - 1;
        self.slots.clear();
        self.slots.resize(last + 1, (Self::VACANT, 0));
        self.pairs.clear();
        for (task, first_face) in tasks.iter().zip((0..).step_by(FACES_PER_TASK)) {
            for &entry in task.group(group) {
                let (key, face) = (
                    entry >> FACE_BITS,
                    first_face + (entry & (RISES - 1)) as u32,
                );
                let mut slot = (entry >> HASH_SHIFT) as usize & last;
                while self.slots[slot].0 != key ^ 1 && self.slots[slot].0 != Self::VACANT {
                    slot = (slot + 1) & last;
                }
                if self.slots[slot].0 == Self::VACANT {
                    self.slots[slot] = (key, face);
                } else {
                    self.pairs.push([self.slots[slot].1, face]);
                    self.slots[slot].0 = Self::PAIRED;
                }
            }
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
