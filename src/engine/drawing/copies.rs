//! A cell that is placed in another, once or as an array.

use std::ops::Range;

use glam::{DAffine2, DVec2};

use crate::engine::geometry::{Bounds, FillRule};

/// Where the copies of a cell go. They are drawn along the first step, and then row by row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Copies {
    /// From the cell to its first copy.
    pub map: DAffine2,
    /// The number of copies along each step. Neither is zero.
    pub counts: [u32; 2],
    pub steps: [DVec2; 2],
    /// Whether the map only changes the units of a whole drawing. It then acts on each finished
    /// point, so that points which are equal in a file's integers stay equal.
    pub converts_units: bool,
    /// The fill rule that replaces those of the cell's figures.
    pub fill: Option<FillRule>,
}

impl Copies {
    pub fn one(map: DAffine2) -> Self {
        Self {
            map,
            counts: [1; 2],
            steps: [DVec2::ZERO; 2],
            converts_units: false,
            fill: None,
        }
    }

    pub fn array(map: DAffine2, counts: [u32; 2], steps: [DVec2; 2]) -> Self {
        Self {
            counts,
            steps,
            ..Self::one(map)
        }
    }

    pub fn in_other_units(map: DAffine2) -> Self {
        Self {
            converts_units: true,
            ..Self::one(map)
        }
    }

    pub fn count(&self) -> u64 {
        u64::from(self.counts[0]) * u64::from(self.counts[1])
    }

    /// The box around all copies of a box.
    pub fn bounds(&self, own: Bounds) -> Bounds {
        (0..2).fold(own.mapped(&self.map), |bounds, axis| {
            bounds.union(bounds.moved(self.steps[axis] * f64::from(self.counts[axis] - 1)))
        })
    }
}

/// The points `i * steps[0] + j * steps[1]` that lie in a box, found by arithmetic.
pub(super) struct CopyRange {
    pub counts: [u32; 2],
    pub steps: [DVec2; 2],
    pub target: Bounds,
}

/// The indices in `whole` for which `index * step` lies in `target`.
fn narrowed(whole: Range<u32>, step: DVec2, target: Bounds) -> Range<u32> {
    (0..2).fold(whole, |range, axis| {
        let [low, high] = [target.min[axis], target.max[axis]];
        if step[axis] == 0.0 {
            return if low <= 0.0 && 0.0 <= high {
                range
            } else {
                0..0
            };
        }
        let ends = [low / step[axis], high / step[axis]];
        let (first, end) = (
            ends[0].min(ends[1]).ceil(),
            ends[0].max(ends[1]).floor() + 1.0,
        );
        range.start.max(first as u32)..range.end.min(end as u32)
    })
}

impl CopyRange {
    /// The rows `j` that may have a point in the target.
    pub fn rows(&self) -> Range<u32> {
        let reachable = |axis: usize, others: Range<u32>| {
            let [near, far] = [others.start, others.end - 1]
                .map(|other| self.target.moved(-self.steps[1 - axis] * f64::from(other)));
            narrowed(0..self.counts[axis], self.steps[axis], near.union(far))
        };
        match reachable(0, 0..self.counts[1]) {
            columns if columns.is_empty() => 0..0,
            columns => reachable(1, columns),
        }
    }

    /// The columns `i` of one row whose points are in the target.
    pub fn columns(&self, row: u32) -> Range<u32> {
        let target = self.target.moved(-self.steps[1] * f64::from(row));
        narrowed(0..self.counts[0], self.steps[0], target)
    }

    /// About how many points are in the target, from a sample of the rows.
    pub fn estimate(&self) -> f64 {
        const MOST_ROWS: usize = 256;
        let rows = self.rows();
        let stride = rows.len().div_ceil(MOST_ROWS).max(1);
        let sampled = rows
            .step_by(stride)
            .map(|row| self.columns(row).len() as f64);
        sampled.sum::<f64>() * stride as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_finds_the_points_that_a_search_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let counts = [rng.u32(1..7), rng.u32(1..7)];
            let mut point = |most: i32| DVec2::from([(); 2].map(|()| rng.i32(-most..=most).into()));
            let steps = [point(2), point(2)];
            let target = Bounds::between(point(8), point(8));
            let range = CopyRange {
                counts,
                steps,
                target,
            };
            let found = range
                .rows()
                .flat_map(|j| range.columns(j).map(move |i| [i, j]));
            let all = (0..counts[1]).flat_map(|j| (0..counts[0]).map(move |i| [i, j]));
            let is_within = |&[i, j]: &[u32; 2]| {
                target.contains(steps[0] * f64::from(i) + steps[1] * f64::from(j))
            };
            assert!(found.eq(all.filter(is_within)));
        }
    }
}
