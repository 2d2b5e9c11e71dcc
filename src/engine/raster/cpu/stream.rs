//! The sweep for the usual layer: one operand that lies within a small image.
//!
//! A crossing then fits one word, row and all, so the whole image is one sorted stream. No loop
//! ends with a row or with a short edge, which is where the general sweep mispredicts.

use super::sorting::sort_nearly_sorted;
use crate::engine::geometry::{Edge, ROUNDING_BIAS};
use crate::engine::mask::{Coverage, Mask, Step};
use crate::engine::scene::{Boundary, Extent, Lattice, Operand, Region};
use crate::util::counting_sort::counts_to_starts;
use crate::util::simd::vectorised;

/// A *place* is a fixed-point position in a `u64`: a row, then a column, then this many bits of a
/// column's fraction.
const FRACTION_BITS: u32 = 32;
/// With more bits of column, a double could not hold a place to a quarter of its last bit.
const MOST_COLUMN_BITS: u32 = 18;
/// The general sweep takes a larger image a strip at a time, and so in less memory.
const MOST_CROSSINGS: usize = 1 << 22;
/// Few enough buckets that the counting sort of edges stays in the L1 cache.
const MOST_BUCKETS: usize = 4096;
/// An edge's crossings are made this many at a time, wanted or not.
const LANES: usize = 8;
/// Crossings are scattered to their rows whenever this many are pending.
const PENDING_CROSSINGS: usize = 1024;
/// This many rows are sorted together, so a row that is far from sorted slows only its group.
const ROWS_PER_SORT: usize = 64;

/// Each edge from its upper end, as an array for each field.
#[derive(Default)]
struct DownwardEdges {
    /// The place at which each edge crosses its first row.
    places: Vec<u64>,
    /// What each further row adds to the place.
    strides: Vec<u64>,
    /// Twice the number of rows that the edge crosses, plus 1 if it runs upwards.
    lengths: Vec<u32>,
    /// The edge's bucket in the counting sort, by the column of its middle.
    buckets: Vec<u16>,
}

#[derive(Default)]
pub(super) struct StreamSweep {
    downward: DownwardEdges,
    /// The indices of the edges that cross a row, roughly from the left.
    order: Vec<u32>,
    bucket_cursors: Vec<u32>,
    /// For each row, where its next crossing goes; and spare entries for the lanes past the last.
    cursors: Vec<u32>,
    /// Each crossing as a row, a column, and a bit that is set if the winding number falls there.
    crossings: Vec<u32>,
    column_bits: u32,
    top_row: u32,
}

/// The operand that a region shows, if it shows just one and all of the window.
fn sole_operand(region: Region<'_>) -> Option<&Operand> {
    let scene = region.scene;
    let is_plain = region.rect == scene.window && region.rules() == [Boundary::HalfOpen];
    match scene.plan.terms[..] {
        [term] if is_plain && scene.plan.circuit.evaluate(&[0]) => {
            Some(&scene.operands[term.operand?])
        }
        _ => None,
    }
}

/// Whether every crossing is at a sample of the lattice, and can be found exactly in a place.
#[inline(always)]
fn fits(edges: &[Edge], extent: &Extent, lattice: Lattice, column_bits: u32) -> bool {
    let is_within = |axis: usize| {
        let before_first = lattice.origin[axis] - (1 << lattice.pitch_bits);
        let last = lattice.coordinate(axis, lattice.count[axis] - 1);
        before_first < extent.min[axis] && extent.max[axis] <= last
    };
    let heights = edges.iter().map(|edge| edge.from[1].abs_diff(edge.to[1]));
    let tallest = u64::from(heights.fold(0, u32::max));
    // A place errs upwards by under 2 for each row, and one part in `tallest` of a column would be
    // needed to reach the next.
    let most_error = 2 * ((tallest >> lattice.pitch_bits) + 2);
    let row_bits = lattice.count[1].next_power_of_two().ilog2();
    is_within(0)
        && is_within(1)
        && column_bits <= MOST_COLUMN_BITS
        && row_bits + column_bits < u32::BITS
        && most_error * tallest <= 1 << FRACTION_BITS
}

/// A whole number a little above a value that is under 2^51 in size.
#[inline(always)]
fn just_above(value: f64) -> u64 {
    let nearest = (value + ROUNDING_BIAS)
        .to_bits()
        .wrapping_sub(ROUNDING_BIAS.to_bits());
    nearest.wrapping_add(1)
}

impl StreamSweep {
    /// The region's mask; `None` if it needs another sweep.
    pub fn render(&mut self, region: Region<'_>, coverage: &mut Coverage) -> Option<Mask> {
        let operand = sole_operand(region).filter(|operand| !operand.edges.is_empty())?;
        vectorised(
            #[inline(always)]
            || {
                let total = self.load(&operand.edges, region.lattice())?;
                self.find_crossings(total);
                let count = self.keep_toggles(total, operand.fill.winding_bits());
                self.build_mask(count, region, coverage)
            },
        )
    }

    /// Prepares the edges, their order and each row's cursor. Returns the number of crossings, or
    /// `None` if they do not fit.
    #[inline(always)]
    fn load(&mut self, edges: &[Edge], lattice: Lattice) -> Option<usize> {
        let extent = Extent::of(edges);
        self.column_bits = lattice.count[0].next_power_of_two().ilog2();
        if !fits(edges, &extent, lattice, self.column_bits) {
            return None;
        }
        let bucket_count = edges.len().min(MOST_BUCKETS);
        self.downward
            .fill(edges, &extent, lattice, self.column_bits, bucket_count);
        let rows = lattice.within(1, &extent);
        self.top_row = rows.start;
        self.cursors.clear();
        self.cursors.resize(rows.len() + LANES, 0);
        self.bucket_cursors.clear();
        self.bucket_cursors.resize(bucket_count + 1, 0);
        let downward = &self.downward;
        let cursors = &mut self.cursors[..];
        let bucket_cursors = &mut self.bucket_cursors[..];
        let mut total = 0;
        let starts = downward.places.iter().zip(&downward.lengths);
        for ((place, length), &bucket) in starts.zip(&downward.buckets) {
            let first = (place >> (FRACTION_BITS + self.column_bits)) as u32 - rows.start;
            let [first, end] = [first as usize, (first + length / 2) as usize];
            cursors[first] = cursors[first].wrapping_add(1);
            cursors[end] = cursors[end].wrapping_sub(1);
            bucket_cursors[usize::from(bucket)] += 1;
            total += end - first;
        }
        if total > MOST_CROSSINGS {
            return None;
        }
        let mut active = 0u32;
        let mut start = 0;
        for cursor in cursors {
            active = active.wrapping_add(std::mem::replace(cursor, start));
            start += active;
        }
        counts_to_starts(bucket_cursors);
        let crossing_edges = bucket_cursors[bucket_count] as usize;
        self.order.resize(edges.len(), 0);
        let order = &mut self.order[..];
        for (&bucket, edge) in downward.buckets.iter().zip(0..) {
            let cursor = &mut bucket_cursors[usize::from(bucket)];
            order[std::mem::replace(cursor, *cursor + 1) as usize] = edge;
        }
        self.order.truncate(crossing_edges);
        Some(total)
    }

    /// Fills `crossings`, sorted.
    #[inline(always)]
    fn find_crossings(&mut self, total: usize) {
        if self.crossings.len() <= total {
            self.crossings.resize(total + 1, 0);
        }
        let crossings = &mut self.crossings[..total];
        let cursors = &mut self.cursors[..];
        let row_shift = FRACTION_BITS + self.column_bits;
        // Stores to scattered places have a loop of their own, where no load waits for them.
        let mut scatter = |goals: &[u32], pending: &[u32]| {
            for (&goal, &crossing) in goals.iter().zip(pending) {
                crossings[goal as usize] = crossing;
            }
        };
        let mut goals = [0; PENDING_CROSSINGS + LANES];
        let mut pending = [0; PENDING_CROSSINGS + LANES];
        let mut count = 0;
        for edge in self.order.iter().map(|&edge| edge as usize) {
            let stride = self.downward.strides[edge];
            let length = self.downward.lengths[edge];
            let mut place = self.downward.places[edge];
            let mut row = ((place >> row_shift) as u32 - self.top_row) as usize;
            let mut left = length / 2;
            loop {
                if count >= PENDING_CROSSINGS {
                    scatter(&goals[..std::mem::take(&mut count)], &pending);
                }
                let row_cursors = &mut cursors[row..][..LANES];
                let before: [u32; LANES] = std::array::from_fn(|lane| row_cursors[lane]);
                let after: [u32; LANES] =
                    std::array::from_fn(|lane| before[lane] + u32::from((lane as u32) < left));
                row_cursors.copy_from_slice(&after);
                goals[count..][..LANES].copy_from_slice(&before);
                for (crossing, lane) in pending[count..][..LANES].iter_mut().zip(0..) {
                    let place = place.wrapping_add(stride.wrapping_mul(lane));
                    *crossing = (place >> (FRACTION_BITS - 1)) as u32 & !1 | length & 1;
                }
                count += LANES.min(left as usize);
                if left <= LANES as u32 {
                    break;
                }
                place += stride * LANES as u64;
                row += LANES;
                left -= LANES as u32;
            }
        }
        scatter(&goals[..count], &pending);
        let mut start = 0;
        for rows in self.cursors.chunks(ROWS_PER_SORT) {
            let end = rows[rows.len() - 1] as usize;
            sort_nearly_sorted(&mut self.crossings[std::mem::replace(&mut start, end)..end]);
        }
    }

    /// Keeps the crossings after which a row switches between clear and set, and counts them.
    #[inline(always)]
    fn keep_toggles(&mut self, total: usize, winding_bits: i32) -> usize {
        let crossings = &mut self.crossings[..=total];
        crossings[total] = crossings[total.saturating_sub(1)] ^ 2;
        let mut winding = 0;
        let mut shown = 0;
        let mut count = 0;
        let mut crossing = crossings[0];
        for index in 1..crossings.len() {
            let next = crossings[index];
            winding += 1 - 2 * (crossing & 1) as i32;
            let is_inside = usize::from(winding & winding_bits != 0);
            let value = std::hint::select_unpredictable(crossing ^ next > 1, is_inside, shown);
            crossings[count] = crossing;
            count += value ^ shown;
            shown = value;
            crossing = next;
        }
        count
    }

    /// The mask of the first `count` toggles; `None` if a row ends set, as it can where the edges
    /// are not closed.
    #[inline(always)]
    fn build_mask(
        &mut self,
        count: usize,
        region: Region<'_>,
        coverage: &mut Coverage,
    ) -> Option<Mask> {
        let row_shift = self.column_bits + 1;
        let rect = region.rect;
        let (runs, []) = self.crossings[..count].as_chunks::<2>() else {
            return None;
        };
        let differences = runs.iter().map(|[on, off]| on ^ off);
        if differences.fold(0, |all, bits| all | bits) >> 1 >> self.column_bits != 0 {
            return None;
        }
        let ends = &mut self.cursors[..];
        ends.fill(0);
        for ([on, _], pairs) in runs.iter().zip(1..) {
            ends[((on >> row_shift) - self.top_row) as usize] = 2 * pairs;
        }
        let mut rows = Vec::with_capacity(ends.len());
        let lit = (self.top_row..).zip(&*ends).filter(|row| *row.1 > 0);
        rows.extend(lit.map(|(row, &end)| (row, end as usize)));
        let last_column = (1 << self.column_bits) - 1;
        let toggles = &mut self.crossings[..count];
        let sample_bits = region.scene.sample_bits;
        if sample_bits == 0 {
            let steps = toggles.iter().zip(0u32..).map(|(toggle, index)| {
                Step::new(toggle >> 1 & last_column, (index as u8 & 1).wrapping_sub(1))
            });
            return Some(Mask::of_rows(
                rect.width,
                rect.height,
                rows,
                steps.collect(),
            ));
        }
        for toggle in toggles.iter_mut() {
            *toggle = *toggle >> 1 & last_column;
        }
        let mut mask = Mask::clear(rect.width, rect.height);
        let mut start = 0;
        mask.reserve(
            (rows.len() >> sample_bits) + 2,
            count >> sample_bits.saturating_sub(2),
        );
        coverage.begin(rect.width, sample_bits, 0);
        for (row, end) in rows {
            coverage.add(
                row,
                &toggles[std::mem::replace(&mut start, end)..end],
                &mut mask,
            );
        }
        coverage.finish_row(&mut mask);
        Some(mask)
    }
}

impl DownwardEdges {
    /// Fills the arrays from `edges`. An edge that crosses no row goes in a last bucket, after the
    /// `bucket_count` others.
    #[inline(always)]
    fn fill(
        &mut self,
        edges: &[Edge],
        extent: &Extent,
        Lattice {
            origin, pitch_bits, ..
        }: Lattice,
        column_bits: u32,
        bucket_count: usize,
    ) {
        let count = edges.len();
        self.places.resize(count, 0);
        self.strides.resize(count, 0);
        self.lengths.resize(count, 0);
        self.buckets.resize(count, 0);
        let places = &mut self.places[..count];
        let strides = &mut self.strides[..count];
        let lengths = &mut self.lengths[..count];
        let buckets = &mut self.buckets[..count];
        let width = extent.max[0].abs_diff(extent.min[0]);
        let coarseness = (width / bucket_count as u32 + 1)
            .next_power_of_two()
            .ilog2();
        let left = extent.min[0];
        let row_shift = FRACTION_BITS + column_bits;
        let per_pitch = f64::from(1 << pitch_bits).recip();
        for index in 0..count {
            let Edge { from, to } = edges[index];
            let is_upward = to[1] < from[1];
            let top_x = if is_upward { to[0] } else { from[0] };
            let [x, y] = [top_x - origin[0], from[1].min(to[1]) - origin[1]];
            let [across, down] = [from[0] + to[0] - 2 * top_x, (from[1] - to[1]).abs()];
            let [first_row, end_row] = [-(-y >> pitch_bits), -(-(y + down) >> pitch_bits)];
            let to_row = f64::from((first_row << pitch_bits) - y);
            let [x, across, down] = [f64::from(x), f64::from(across), f64::from(down)];
            // The column is the ceiling of a quotient: the floor of this numerator over `down`.
            let numerator = ((x * down + across * to_row) * per_pitch).ceil() + down - 1.0;
            let per_unit = (1u64 << FRACTION_BITS) as f64 / down;
            let crosses = first_row < end_row;
            let column = if crosses {
                just_above(numerator * per_unit)
            } else {
                0
            };
            places[index] = (first_row as u64) << row_shift | column;
            strides[index] = just_above(across * per_unit).wrapping_add(1 << row_shift);
            lengths[index] = 2 * (end_row - first_row) as u32 + u32::from(is_upward);
            let bucket = (((from[0] + to[0]) >> 1) - left) >> coarseness;
            buckets[index] = if crosses {
                bucket as u16
            } else {
                bucket_count as u16
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::geometry::FillRule;
    use crate::engine::raster::cpu::CpuSweep;
    use crate::engine::scene::{Expr, ExpressionPlan, SnappedScene};

    #[test]
    fn the_stream_gives_the_general_sweep_s_masks() {
        let mut rng = fastrand::Rng::with_seed(9);
        let mut streamed = 0;
        let mut stream = StreamSweep::default();
        let mut sweep = CpuSweep::default();
        for round in 0..3000 {
            let size = [[1, 1], [9, 7], [64, 32], [16_000, 2500]][round % 4];
            // On a coarse grid, many crossings fall exactly on samples and on each other.
            let grid = [1, 32, 128][rng.usize(..3)];
            let mut point = || size.map(|side| rng.i32(0..side as i32 * 256 - 100) / grid * grid);
            let ring: Vec<[i32; 2]> = (0..3 + round % 11).map(|_| point()).collect();
            let ends = ring.iter().zip(ring.iter().cycle().skip(1));
            let is_open = round % 7 == 0;
            let edges = ends.skip(is_open.into()).map(|(&from, &to)| [from, to]);
            let fill = [FillRule::EvenOdd, FillRule::NonZero][rng.usize(..2)];
            let operands = vec![Operand::new(edges, fill).unwrap()];
            let mut scene =
                SnappedScene::new(size, operands, ExpressionPlan::new(Expr::operand(0)).into());
            scene.sample_bits = rng.u32(0..3);
            if let Some(mask) = stream.render(scene.whole(), &mut Coverage::default()) {
                assert!(
                    mask == sweep.render_general(scene.whole(), &scene.whole().select()),
                    "round {round}"
                );
                streamed += usize::from(round % 4 == 3);
            }
        }
        assert!(streamed > 200, "only {streamed} large images were streamed");
    }
}
