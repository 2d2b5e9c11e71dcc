//! One pass over the faces tells a mesh's size and volume, and whether it needs repair at all.

use std::ops::Range;

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{Block, Faces};
use crate::counting::counts_to_starts;

/// Faces are compared in this many groups by hash, so that each group's table stays in the cache.
const GROUPS: usize = 256;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Measures {
    pub block: Block,
    /// Negative if the mesh is inside out. It is not finite if any coordinate is not.
    pub volume: f64,
    /// A sum of hashes of the directed edges, in which opposite ones cancel.
    imbalance: u64,
    /// Whether two faces may have the same corners. A doubled shell is closed, so only this shows
    /// it.
    pub may_repeat: bool,
}

impl Measures {
    const EMPTY: Self = Self {
        block: Block::EMPTY,
        volume: 0.0,
        imbalance: 0,
        may_repeat: false,
    };

    pub fn of(faces: &Faces) -> Self {
        let tasks = faces.in_tasks(|range| {
            let mut hashes = Vec::with_capacity(range.len());
            (
                Self::summing(faces, range, |hash| hashes.push(hash)),
                grouped(&hashes),
            )
        });
        let repeats_in = |seen: &mut FxHashSet<u64>, group: usize| {
            seen.clear();
            !tasks
                .iter()
                .flat_map(|(_, (hashes, starts))| &hashes[starts[group]..starts[group + 1]])
                .all(|&hash| seen.insert(hash))
        };
        let may_repeat = (0..GROUPS)
            .into_par_iter()
            .map_init(FxHashSet::default, repeats_in)
            .any(|repeats| repeats);
        Self {
            may_repeat,
            ..tasks
                .iter()
                .map(|task| task.0)
                .fold(Self::EMPTY, Self::plus)
        }
    }

    /// The measures of some faces, which are not compared with each other.
    pub fn of_range(faces: &Faces, range: Range<usize>) -> Self {
        Self {
            may_repeat: true,
            ..Self::summing(faces, range, |_| {})
        }
    }

    fn summing(faces: &Faces, range: Range<usize>, mut note_face: impl FnMut(u64)) -> Self {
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
            sum.volume += (a - apex).dot((b - a).cross(c - a));
            sum.imbalance = sum
                .imbalance
                .wrapping_add(edge_hash(p, q))
                .wrapping_add(edge_hash(q, r))
                .wrapping_add(edge_hash(r, p));
            // A face that is one point is padding, and must not move the model.
            if p != q || q != r {
                sum.block = sum.block.union(Block::of([a, b, c]));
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
            block: self.block.union(other.block),
            volume: self.volume + other.volume,
            imbalance: self.imbalance.wrapping_add(other.imbalance),
            may_repeat: self.may_repeat || other.may_repeat,
        }
    }

    /// Whether every edge has an opposite.
    pub fn is_closed(&self) -> bool {
        self.imbalance == 0
    }
}

/// The hashes group by group, and where each group starts.
fn grouped(hashes: &[u64]) -> (Vec<u64>, [usize; GROUPS + 1]) {
    let (mut sorted, mut starts) = (vec![0; hashes.len()], [0; GROUPS + 1]);
    hashes
        .iter()
        .for_each(|&hash| starts[hash as usize % GROUPS + 1] += 1);
    // Each group's cursor stands one further on, so that it ends as the next group's start.
    counts_to_starts(&mut starts);
    for &hash in hashes {
        let place = &mut starts[hash as usize % GROUPS + 1];
        sorted[*place] = hash;
        *place += 1;
    }
    (sorted, starts)
}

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
fn point_hash(point: DVec3) -> u64 {
    let [x, y, z] = point_bits(point);
    mix(mix(x, y), z)
}

#[inline]
fn edge_hash(from: u64, to: u64) -> u64 {
    from.wrapping_mul(to.rotate_left(32))
        .wrapping_sub(to.wrapping_mul(from.rotate_left(32)))
}
