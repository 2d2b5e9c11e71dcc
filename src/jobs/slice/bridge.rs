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

/// How many times dearer a bridge between different rims is.
const STRANGER_COST: f64 = 100.0;

#[derive(Clone, Copy)]
struct LooseEnd {
    snapped: [i32; 2],
    millimetres: DVec2,
    hole: Option<u32>,
}

impl LooseEnd {
    /// Its place along a slanted line, on which the points of an upright wall do not coincide.
    fn rank(&self) -> i64 {
        (self.millimetres.dot(DVec2::new(0.8, 0.6)) * 1e6) as i64
    }

    fn cost(&self, other: &Self) -> f64 {
        let distance = self.millimetres.distance(other.millimetres);
        let is_kin = distance <= CRACK_WIDTH || (self.hole.is_some() && self.hole == other.hole);
        if is_kin {
            distance
        } else {
            distance * STRANGER_COST
        }
    }
}

/// Where an open side of a mesh passes through a plane.
#[derive(Clone, Copy)]
pub(super) struct Opening {
    pub point: [i32; 2],
    /// Whether its face's edge ends there, or starts.
    pub ends_edge: bool,
    pub hole: Option<u32>,
}

/// Adds the edges that a plane with these openings lacks to be closed.
pub(super) fn close(openings: &[Opening], pixel_size: [f64; 2], edges: &mut Vec<Edge>) {
    let (ends, starts) = loose_ends(
        openings,
        DVec2::from(pixel_size) / f64::from(1 << SUBPIXEL_BITS),
    );
    let mut free: BTreeSet<(i64, usize)> = starts.iter().map(LooseEnd::rank).zip(0..).collect();
    let offer = |free: &BTreeSet<_>, end: usize| {
        cheapest(&ends[end], &starts, free)
            .map(|(cost, start)| Reverse((cost.to_bits(), end, start)))
    };
    let mut offers: BinaryHeap<_> = (0..ends.len())
        .filter_map(|end| offer(&free, end))
        .collect();
    while let Some(Reverse((_, end, start))) = offers.pop() {
        if free.remove(&(starts[start].rank(), start)) {
            edges.push(Edge {
                from: ends[end].snapped,
                to: starts[start].snapped,
            });
        } else {
            offers.extend(offer(&free, end));
        }
    }
}

/// The places where edges end with none starting, and the reverse, in a fixed order.
fn loose_ends(openings: &[Opening], unit: DVec2) -> (Vec<LooseEnd>, Vec<LooseEnd>) {
    let mut balances: FxHashMap<[i32; 2], (i64, Option<u32>)> = FxHashMap::default();
    for &Opening {
        point,
        ends_edge,
        hole,
    } in openings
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

/// Searches outwards along the slanted line, until nothing farther along it can be cheaper.
fn cheapest(
    end: &LooseEnd,
    starts: &[LooseEnd],
    free: &BTreeSet<(i64, usize)>,
) -> Option<(f64, usize)> {
    let rank = end.rank();
    let mut sides: [Box<dyn Iterator<Item = &(i64, usize)>>; 2] = [
        Box::new(free.range((rank, 0)..)),
        Box::new(free.range(..(rank, 0)).rev()),
    ];
    let (mut best, mut searching) = (None, true);
    while std::mem::take(&mut searching) {
        for &(other, start) in sides.iter_mut().filter_map(Iterator::next) {
            let apart = rank.abs_diff(other) as f64 / 1e6;
            let least = if end.hole.is_none() && apart > CRACK_WIDTH {
                apart * STRANGER_COST
            } else {
                apart
            };
            let bar = best.map_or(f64::INFINITY, |(cost, _)| cost);
            searching |= least < bar;
            if end.cost(&starts[start]) < bar {
                best = Some((end.cost(&starts[start]), start));
            }
        }
    }
    best
}
