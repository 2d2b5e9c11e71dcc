//! How much room a batch will need. Only the device finds that out, so the host estimates it from
//! the length of the outline, and corrects that by how the last batch turned out.

use crate::engine::geometry::Edge;
use crate::engine::scene::Lattice;

/// Room beyond the forecast. Neighbouring batches differ by less, as a rule.
const MARGIN: f64 = 1.25;
/// Added to each estimate, so that a nearly empty batch says little about the next.
const SLACK: f64 = 128.0;

/// A measure of some edges, with lengths in snapped units.
#[derive(Clone, Copy, Default)]
pub(super) struct OutlineSize {
    pub edges: f64,
    pub across: f64,
    pub down: f64,
}

impl OutlineSize {
    /// The size of some edges, each cut down to the width and the height of the samples.
    pub fn of(edges: &[Edge], lattice: Lattice) -> Self {
        let [width, height] = lattice
            .count
            .map(|count| (count << lattice.pitch_bits) as f32);
        let (mut across, mut down) = (0.0, 0.0);
        for edge in edges {
            let [run, drop] = [0, 1].map(|axis| edge.from[axis].abs_diff(edge.to[axis]) as f32);
            across += (run * (height / drop).min(1.0)).min(width);
            down += drop.min(height);
        }
        Self {
            edges: edges.len() as f64,
            across: across.into(),
            down: down.into(),
        }
    }

    pub fn plus(self, other: Self, times: f64) -> Self {
        Self {
            edges: self.edges + times * other.edges,
            across: self.across + times * other.across,
            down: self.down + times * other.down,
        }
    }
}

/// Further spans, events and words of results, in the order in which the device counts them.
pub(super) type Counts<T> = [T; 3];

/// What a job's batches have taught so far.
#[derive(Clone, Copy)]
pub(crate) struct Forecast {
    /// The ratio of what the device counted to what the host estimated.
    ratios: Counts<f64>,
    /// Whether a row has had too many events to sort, so that batches need sums for its columns.
    pub(super) has_crowded_rows: bool,
    /// Whether a list has been too long for one thread, so that regions may have to be split.
    pub(super) has_long_lists: bool,
}

impl Default for Forecast {
    fn default() -> Self {
        Self {
            ratios: [1.2; 3],
            has_crowded_rows: false,
            has_long_lists: false,
        }
    }
}

/// How a batch turned out. The counts after one that halted the batch are 0.
pub(super) struct BatchOutcome {
    pub estimates: Counts<f64>,
    pub capacities: Counts<u64>,
    pub counts: Counts<u64>,
    /// Whether it met a crowded row, and had no sums for its columns.
    pub has_crowded_row: bool,
    pub has_long_list: bool,
}

impl BatchOutcome {
    pub fn has_fitted(&self) -> bool {
        let mut pairs = self.counts.iter().zip(self.capacities);
        !self.has_crowded_row && !self.has_long_list && pairs.all(|(&count, room)| count <= room)
    }
}

impl Forecast {
    pub(super) fn capacities(&self, estimates: Counts<f64>) -> Counts<u64> {
        std::array::from_fn(|index| {
            (MARGIN * self.ratios[index] * (estimates[index] + SLACK) + SLACK) as u64
        })
    }

    pub(super) fn learn(&mut self, outcome: &BatchOutcome) {
        self.has_crowded_rows |= outcome.has_crowded_row;
        self.has_long_lists |= outcome.has_long_list;
        for (index, ratio) in self.ratios.iter_mut().enumerate() {
            let seen = outcome.counts[index] as f64 / (outcome.estimates[index] + SLACK);
            // Too little room costs a second submission, so the ratio falls slowly, and only after
            // a success.
            *ratio = seen.max(if outcome.has_fitted() {
                seen.midpoint(*ratio)
            } else {
                *ratio
            });
        }
    }
}
