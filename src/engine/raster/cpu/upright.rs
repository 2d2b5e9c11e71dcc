//! The sweep for a layout: a few operands whose edges are all upright (vertical) or level.
//!
//! An upright edge crosses every row at one column. So each column keeps what it adds to the
//! winding numbers, which changes only where an edge starts or ends, and nothing is sorted along a
//! row. Edges that abut cancel, and a row in which none starts or ends is the same as the one
//! above.

use crate::engine::mask::{Coverage, Mask};
use crate::engine::scene::{Boundary, Lattice, Region, Selection};
use crate::util::counting_sort::counts_to_starts;
use crate::util::simd::vectorised;

/// The winding numbers of this many terms fit a vector register.
const MOST_TERMS: usize = 4;
/// Keeps the columns' winding numbers to 16 MiB.
const MOST_COLUMNS: u32 = 1 << 20;

type Windings = [i32; MOST_TERMS];

/// From some row on, a column adds one more or one less to a term's winding number.
#[derive(Clone, Copy, Default)]
struct WindingUpdate {
    column: u32,
    term: u8,
    change: i8,
}

#[derive(Default)]
pub(super) struct UprightSweep {
    unsorted: Vec<(u32, WindingUpdate)>,
    updates: Vec<WindingUpdate>,
    /// For each row and the one past the last, where its updates end.
    ends: Vec<u32>,
    /// What each column adds to each term's winding number. All are zero between regions.
    columns: Vec<Windings>,
    /// A bit for each column that is not all zero.
    occupied: Vec<u64>,
    toggles: Vec<u32>,
}

/// A bit for each set of terms, which says whether the result is set where just those terms are
/// inside.
fn truth_table(selection: &Selection<'_>) -> u32 {
    let value = |inside: u32| {
        let terms = selection
            .terms
            .iter()
            .zip(0..)
            .filter(|(_, term)| inside >> term & 1 == 1);
        let mut inputs: Vec<u32> = terms.map(|(term, _)| term.input).collect();
        inputs.dedup();
        u32::from(selection.circuit.evaluate(&inputs)) << inside
    };
    (0..1 << selection.terms.len()).map(value).sum()
}

impl UprightSweep {
    /// The region's mask; `None` if it needs the general sweep.
    pub fn render(
        &mut self,
        region: Region<'_>,
        selection: &Selection<'_>,
        coverage: &mut Coverage,
    ) -> Option<Mask> {
        let lattice = region.lattice();
        let is_small = selection.terms.len() <= MOST_TERMS && lattice.count[0] <= MOST_COLUMNS;
        if !is_small || region.rules() != [Boundary::HalfOpen] {
            return None;
        }
        self.load(selection, lattice)?;
        let table = truth_table(selection);
        let mut winding_bits = Windings::default();
        for (bits, term) in winding_bits.iter_mut().zip(&selection.terms) {
            *bits = term.fill.winding_bits();
        }
        let mut mask = Mask::clear(region.rect.width, region.rect.height);
        coverage.begin(region.rect.width, region.scene.sample_bits, 0);
        let mut start = 0;
        let mut since = 0;
        let mut count = 0;
        for row in 0..=lattice.count[1] {
            let end = self.ends[row as usize] as usize;
            if start < end {
                coverage.add_rows(since..row, &self.toggles[..count], &mut mask);
                self.apply(std::mem::replace(&mut start, end)..end);
                since = row;
                count = vectorised(
                    #[inline(always)]
                    || self.find_toggles(table, winding_bits),
                );
            }
        }
        coverage.finish_row(&mut mask);
        Some(mask)
    }

    /// Sorts the edges' ends by row. Returns `None` if a slanted edge crosses a row.
    fn load(&mut self, selection: &Selection<'_>, lattice: Lattice) -> Option<()> {
        let [columns, rows] = lattice.count;
        self.unsorted.clear();
        for (selected, term) in selection.terms.iter().zip(0..) {
            for edge in selection.chunks[selected.chunks.clone()]
                .iter()
                .copied()
                .flatten()
            {
                let (from, to) = (
                    lattice.first_from(1, edge.from[1]),
                    lattice.first_from(1, edge.to[1]),
                );
                if from == to {
                    continue;
                }
                if edge.from[0] != edge.to[0] {
                    return None;
                }
                let column = lattice.first_from(0, edge.from[0]);
                if column < columns {
                    let update = |change| WindingUpdate {
                        column,
                        term,
                        change,
                    };
                    self.unsorted.extend([(from, update(1)), (to, update(-1))]);
                }
            }
        }
        self.ends.clear();
        self.ends.resize(rows as usize + 1, 0);
        self.unsorted
            .iter()
            .for_each(|(row, _)| self.ends[*row as usize] += 1);
        counts_to_starts(&mut self.ends);
        self.updates
            .resize(self.unsorted.len(), WindingUpdate::default());
        for &(row, update) in &self.unsorted {
            let place = &mut self.ends[row as usize];
            self.updates[std::mem::replace(place, *place + 1) as usize] = update;
        }
        let columns = columns.next_multiple_of(u64::BITS) as usize;
        self.columns.resize(columns, Windings::default());
        self.occupied.resize(columns / 64, 0);
        self.toggles.resize(columns + 1, 0);
        Some(())
    }

    fn apply(&mut self, updates: std::ops::Range<usize>) {
        for update in &self.updates[updates] {
            let column = update.column as usize;
            let term = usize::from(update.term);
            let before = self.columns[column];
            let after: Windings = std::array::from_fn(|lane| {
                before[lane] + i32::from(lane == term) * i32::from(update.change)
            });
            self.columns[column] = after;
            let word = &mut self.occupied[column / 64];
            *word = *word & !(1 << (column % 64))
                | u64::from(after != Windings::default()) << (column % 64);
        }
    }

    /// Notes the columns at which the row switches between clear and set, and counts them.
    #[inline(always)]
    fn find_toggles(&mut self, table: u32, winding_bits: Windings) -> usize {
        let mut windings = Windings::default();
        let mut shown = 0;
        let mut count = 0;
        let words = self.occupied.iter().zip(self.columns.as_chunks::<64>().0);
        for ((&word, columns), first) in words.zip((0..).step_by(64)) {
            let mut left = word;
            while left != 0 {
                let bit = left.trailing_zeros() % 64;
                left &= left - 1;
                let mut inside = 0;
                for term in 0..MOST_TERMS {
                    windings[term] += columns[bit as usize][term];
                    inside |= u32::from(windings[term] & winding_bits[term] != 0) << term;
                }
                let value = (table >> inside & 1) as usize;
                self.toggles[count] = first + bit;
                count += value ^ std::mem::replace(&mut shown, value);
            }
        }
        count
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::geometry::FillRule;
    use crate::engine::raster::cpu::CpuSweep;
    use crate::engine::scene::{Expr, ExpressionPlan, Operand, SnappedScene};

    #[test]
    fn upright_edges_give_the_general_sweep_s_masks() {
        let mut rng = fastrand::Rng::with_seed(15);
        let mut upright = UprightSweep::default();
        let mut sweep = CpuSweep::default();
        for round in 0..2000 {
            let text = ["a", "a - b", "a | b | c", "!(a ^ b) & c | b", "a & b ^ !c"][round % 5];
            let size = [rng.u32(1..90), rng.u32(1..12)];
            let mut operand = |fill| {
                let mut place = |axis: usize| rng.i32(-9..size[axis] as i32 * 8 + 9) * 32;
                let edges = (0..round % 23).map(|_| (place(0), place(1), place(1)));
                Operand::new(edges.map(|(x, from, to)| [[x, from], [x, to]]), fill).unwrap()
            };
            let operands =
                [FillRule::NonZero, FillRule::EvenOdd, FillRule::NonZero].map(&mut operand);
            let plan = ExpressionPlan::new(Expr::parse(text, &["a", "b", "c"]).unwrap());
            let mut scene = SnappedScene::new(size, operands.into(), plan.into());
            scene.sample_bits = rng.u32(0..4);
            let region = scene.whole();
            let selection = scene.whole().select();
            let ours = upright.render(region, &selection, &mut Coverage::default());
            assert!(ours.is_some() || selection.terms.len() > MOST_TERMS);
            assert!(
                ours.is_none_or(|ours| ours == sweep.render_general(region, &selection)),
                "round {round}"
            );
        }
    }
}
