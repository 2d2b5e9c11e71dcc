//! How much room a batch will need. Only the device finds that out, so the host estimates it from
//! the length of the outline, and corrects that by how the last batch turned out.

/// Bits in the count of crossings at one sample: each is used once the one before has overflowed.
/// The last holds more than the edges that fit a buffer.
const DIGITS: [u32; 3] = [2, 6, 24];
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
    pub fn plus(self, other: Self, times: f64) -> Self {
        Self {
            edges: self.edges + times * other.edges,
            across: self.across + times * other.across,
            down: self.down + times * other.down,
        }
    }
}

/// Spans, cells and steps, in the order in which the device counts them.
pub(super) type Counts<T> = [T; 3];

/// What a job's batches have taught so far.
#[derive(Clone, Copy)]
pub(crate) struct Forecast {
    /// The ratio of what the device counted to what the host estimated.
    ratios: Counts<f64>,
    digit_level: usize,
    /// Whether a row has had too many steps for the device to code.
    pub(super) has_long_rows: bool,
}

impl Default for Forecast {
    fn default() -> Self {
        Self {
            ratios: [1.2; 3],
            digit_level: 0,
            has_long_rows: false,
        }
    }
}

/// How a batch turned out.
pub(super) struct BatchOutcome {
    pub estimates: Counts<f64>,
    pub capacities: Counts<u64>,
    pub counts: Counts<u64>,
    /// The number of digits that the batch had, if that was too few.
    pub overflowed_digits: Option<u32>,
    pub has_long_row: bool,
}

impl BatchOutcome {
    pub fn has_fitted(&self) -> bool {
        self.overflowed_digits.is_none()
            && !self.has_long_row
            && self
                .counts
                .iter()
                .zip(self.capacities)
                .all(|(&count, buffers)| count <= buffers)
    }
}

impl Forecast {
    pub(super) fn capacities(&self, estimates: Counts<f64>) -> Counts<u64> {
        std::array::from_fn(|index| {
            (MARGIN * self.ratios[index] * (estimates[index] + SLACK) + SLACK) as u64
        })
    }

    pub(super) fn digits(&self) -> u32 {
        DIGITS[self.digit_level]
    }

    pub(super) fn learn(&mut self, outcome: &BatchOutcome) {
        self.has_long_rows |= outcome.has_long_row;
        if outcome.overflowed_digits == Some(self.digits()) {
            self.digit_level = (self.digit_level + 1).min(DIGITS.len() - 1);
        }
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
