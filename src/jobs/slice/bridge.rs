//! Closes the gaps that a mesh's holes leave in a layer.
//!
//! Wherever more edges end than start, a straight edge is added to a place where more start than
//! end. The layer is then closed, so nothing can streak. The cheapest pairs go first, and ends on
//! the rim of one hole are much cheaper than others, so a neighbouring part is not bridged to.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use glam::DVec2;
use rustc_hash::FxHashMap;

use crate::engine::geometry::{Edge, SUBPIXEL_BITS};
use crate::model::mesh::CRACK_WIDTH;

/// How many times dearer a bridge is when its ends are not on the rim of one hole.
const OTHER_HOLE_COST_FACTOR: f64 = 100.0;

/// A point where a layer's outline stops or starts, with no edge to continue it.
#[derive(Clone, Copy)]
struct LooseEnd {
    snapped: [i32; 2],
    millimetres: DVec2,
    hole: Option<u32>,
}

impl LooseEnd {
    /// The point's place along a slanted line, on which the points of an upright wall do not
    /// coincide.
    fn sort_key(&self) -> i64 {
        (self.millimetres.dot(DVec2::new(0.8, 0.6)) * 1e6) as i64
    }

    /// The length of a bridge to `other`, weighted unless both ends are on one hole or one crack.
    fn cost(&self, other: &Self) -> f64 {
        let distance = self.millimetres.distance(other.millimetres);
        let is_same_gap =
            distance <= CRACK_WIDTH || (self.hole.is_some() && self.hole == other.hole);
        if is_same_gap {
            distance
        } else {
            distance * OTHER_HOLE_COST_FACTOR
        }
    }
}

/// Where an open side of a mesh passes through a plane.
#[derive(Clone, Copy)]
pub(super) struct OpenSideCrossing {
    pub point: [i32; 2],
    /// Whether the edge cut from the side's face ends at this point, or starts.
    pub ends_edge: bool,
    pub hole: Option<u32>,
}

/// Adds the edges that a plane with these crossings lacks to be closed.
pub(super) fn close(crossings: &[OpenSideCrossing], pixel_size: [f64; 2], edges: &mut Vec<Edge>) {
    let (ends, starts) = loose_ends(
        crossings,
        DVec2::from(pixel_size) / f64::from(1 << SUBPIXEL_BITS),
    );
    let mut free_starts: BTreeSet<(i64, usize)> =
        starts.iter().map(LooseEnd::sort_key).zip(0..).collect();
    let best_candidate = |free_starts: &BTreeSet<_>, end: usize| {
        cheapest(&ends[end], &starts, free_starts)
            .map(|(cost, start)| Reverse((cost.to_bits(), end, start)))
    };
    let mut candidates: BinaryHeap<_> = (0..ends.len())
        .filter_map(|end| best_candidate(&free_starts, end))
        .collect();
    while let Some(Reverse((_, end, start))) = candidates.pop() {
        if free_starts.remove(&(starts[start].sort_key(), start)) {
            edges.push(Edge {
                from: ends[end].snapped,
                to: starts[start].snapped,
            });
        } else {
            candidates.extend(best_candidate(&free_starts, end));
        }
    }
}

/// The places where edges end with none starting, and the reverse, in a fixed order.
fn loose_ends(crossings: &[OpenSideCrossing], unit: DVec2) -> (Vec<LooseEnd>, Vec<LooseEnd>) {
    let mut balances: FxHashMap<[i32; 2], (i64, Option<u32>)> = FxHashMap::default();
    for &OpenSideCrossing {
        point,
        ends_edge,
        hole,
    } in crossings
    {
        let balance = balances.entry(point).or_default();
        *balance = (
            balance.0 + if ends_edge { 1 } else { -1 },
            balance.1.max(hole),
        );
    }
    let mut unbalanced: Vec<_> = balances
        .into_iter()
        .filter(|entry| entry.1.0 != 0)
        .collect();
    unbalanced.sort_unstable();
    let (mut ends, mut starts) = (Vec::new(), Vec::new());
    for (snapped, (balance, hole)) in unbalanced {
        let loose = LooseEnd {
            snapped,
            millimetres: DVec2::from(snapped.map(f64::from)) * unit,
            hole,
        };
        let list = if balance > 0 { &mut ends } else { &mut starts };
        list.extend(std::iter::repeat_n(loose, balance.unsigned_abs() as usize));
    }
    (ends, starts)
}

/// The cost and index of the cheapest free start for an end. The search goes outwards along the
/// slanted line of [`LooseEnd::sort_key`], until nothing farther along it can be cheaper.
fn cheapest(
    end: &LooseEnd,
    starts: &[LooseEnd],
    free_starts: &BTreeSet<(i64, usize)>,
) -> Option<(f64, usize)> {
    let sort_key = end.sort_key();
    let mut sides: [Box<dyn Iterator<Item = &(i64, usize)>>; 2] = [
        Box::new(free_starts.range((sort_key, 0)..)),
        Box::new(free_starts.range(..(sort_key, 0)).rev()),
    ];
    let mut best = None;
    let mut searching = true;
    while std::mem::take(&mut searching) {
        for &(other, start) in sides.iter_mut().filter_map(Iterator::next) {
            let apart = sort_key.abs_diff(other) as f64 / 1e6;
            let least = if end.hole.is_none() && apart > CRACK_WIDTH {
                apart * OTHER_HOLE_COST_FACTOR
            } else {
                apart
            };
            let best_cost = best.map_or(f64::INFINITY, |(cost, _)| cost);
            searching |= least < best_cost;
            if end.cost(&starts[start]) < best_cost {
                best = Some((end.cost(&starts[start]), start));
            }
        }
    }
    best
}
