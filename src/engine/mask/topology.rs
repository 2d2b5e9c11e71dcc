//! Whether a mask has the same connected parts as a finer one of the same shape.
//!
//! Lit pixels join at sides and corners, and clear ones at sides only. Both are compared: a gap
//! that closes between two turns of one track joins no two lit parts, but cuts the clear space in
//! two. Clear space joins beyond the border too, so a shape that just touches the bounds changes
//! nothing.

use std::collections::{BTreeMap, BTreeSet};

use glam::DVec2;
use rstar::RTree;
use rstar::primitives::Rectangle;

use super::Mask;
use super::regions::{RegionRun, Regions};

/// A fine part with less area, in coarse pixels, is a crumb at the tip of a wedge.
const LEAST_PART_PIXELS: u64 = 2;

/// The changes of one kind.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Changes {
    pub count: usize,
    /// Where the one between the largest parts is, in coarse pixels.
    pub place: DVec2,
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct TopologyChanges {
    pub closed_gaps: Changes,
    pub broken_necks: Changes,
}

impl TopologyChanges {
    /// Pixel (x, y) of `coarse` has the same centre as pixel (x, y) times `factor` of `fine`.
    pub fn between(coarse: &Mask, fine: &Mask, factor: u32) -> Self {
        let [merged, split] = compare(coarse, fine, factor, Regions::lit);
        let [clear_merged, clear_split] = compare(
            &coarse.inverted(),
            &fine.inverted(),
            factor,
            Regions::by_sides_and_border,
        );
        // One change may show both ways, so the clear parts count only where the lit ones show
        // none.
        let or = |lit: Changes, clear: Changes| if lit.count > 0 { lit } else { clear };
        Self {
            closed_gaps: or(merged, clear_split),
            broken_necks: or(split, clear_merged),
        }
    }
}

/// Where the coarse mask merges parts of the fine one, and where it splits them.
fn compare(coarse: &Mask, fine: &Mask, factor: u32, label: fn(&Mask) -> Regions) -> [Changes; 2] {
    let (coarse_parts, fine_parts) = (label(coarse), label(fine));
    // A sharp tip breaks into specks at any size, and a speck has no 2 x 2 block.
    let is_solid = coarse_parts.with_blocks();
    let is_large = |part: u32| {
        fine_parts.areas[part as usize] >= LEAST_PART_PIXELS * u64::from(factor * factor)
    };
    let is_fine_solid = fine_parts.with_blocks();
    // Each piece is a run of coarse pixels in one coarse part, with the fine part that it lies in.
    let mut pieces = Vec::new();
    let sampled = fine_parts.sampled(factor);
    coarse_parts.for_each_shared_run(&sampled, |run, part| {
        if is_large(part as u32) && is_fine_solid[part] {
            pieces.push((run, part as u32));
        }
    });
    let merged = worst_group(
        pieces.iter().map(|&(run, part)| (run.region, part, run)),
        &fine_parts.areas,
    );
    let solid = pieces
        .iter()
        .filter(|(run, _)| is_solid[run.region as usize]);
    let split = worst_group(
        solid.map(|&(run, part)| (part, run.region, run)),
        &coarse_parts.areas,
    );
    [merged, split]
}

/// Counts the members that share their group with another. Each piece is a group, a member and a
/// run of that member, and `areas` are the members'.
fn worst_group(
    pieces: impl Iterator<Item = (u32, u32, RegionRun)> + Clone,
    areas: &[u64],
) -> Changes {
    let mut members = BTreeMap::<u32, BTreeSet<(u64, u32)>>::new();
    let mut last_group = vec![u32::MAX; areas.len()];
    for (group, member, _) in pieces.clone() {
        if std::mem::replace(&mut last_group[member as usize], group) != group {
            members
                .entry(group)
                .or_default()
                .insert((areas[member as usize], member));
        }
    }
    let count = members.values().map(|members| members.len() - 1).sum();
    let second_largest = |(&group, members): (&u32, &BTreeSet<(u64, u32)>)| {
        Some((*members.iter().nth_back(1)?, group))
    };
    let Some(((_, member), group)) = members.iter().filter_map(second_largest).max() else {
        return Changes::default();
    };
    let in_group = pieces.filter(|piece| piece.0 == group);
    let (own, others): (Vec<_>, Vec<_>) = in_group.partition(|piece| piece.1 == member);
    let runs = |pieces: Vec<(u32, u32, RegionRun)>| pieces.into_iter().map(|piece| piece.2);
    Changes {
        count,
        place: nearest_approach(runs(own), runs(others)),
    }
}

/// The point half way between two sets of runs where they come nearest, or the middle one of those.
fn nearest_approach(
    first: impl Iterator<Item = RegionRun>,
    second: impl Iterator<Item = RegionRun>,
) -> DVec2 {
    /// The most points of a run that are tried. Its ends are among them.
    const MOST_POINTS: u32 = 64;
    let ends = |run: &RegionRun| [run.start, run.end - 1].map(|x| [f64::from(x), f64::from(run.y)]);
    let line = |run: RegionRun| Rectangle::from_corners(ends(&run)[0], ends(&run)[1]);
    let tree = RTree::bulk_load(second.map(line).collect());
    let mut nearest = Vec::new();
    let mut least = f64::INFINITY;
    for run in first {
        let step = (run.end - run.start).div_ceil(MOST_POINTS) as usize;
        for x in (run.start..run.end - 1).step_by(step).chain([run.end - 1]) {
            let own = DVec2::new(x.into(), run.y.into());
            let Some(other) = tree.nearest_neighbor(own.to_array()) else {
                continue;
            };
            let other = DVec2::from(other.nearest_point(&own.to_array()));
            if own.distance(other) < least {
                least = own.distance(other);
                nearest.clear();
            }
            nearest.extend((own.distance(other) == least).then(|| own.midpoint(other) + 0.5));
        }
    }
    nearest.get(nearest.len() / 2).copied().unwrap_or_default()
}
