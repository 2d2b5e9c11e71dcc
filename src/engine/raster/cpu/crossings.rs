//! Where each edge crosses each row of samples, sorted along the rows.

use std::ops::Range;

use super::sorting::sort_nearly_sorted;
use crate::engine::scene::{Boundary, Lattice, Selection};
use crate::util::counting_sort::counts_to_starts;

/// Crossings are made this many at a time, so that they stay in the cache until they are used.
const EVENTS_PER_STRIP: usize = 1 << 15;

/// Few enough buckets that the counting sort of edges stays in the L1 cache.
const MOST_BUCKETS: usize = 4096;

/// A change to one term from a column on. The column is the high 32 bits, so events sort by it, and
/// the low 32 are a tag: `term << 2` with the flags below.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Event(u64);

/// A tag's flag: the event lowers its count, rather than raising it.
const FALLS: u32 = 1;
/// A tag's flag: the event counts edges that pass exactly through the sample, rather than the
/// winding number.
const TOUCH: u32 = 2;

impl Event {
    #[inline]
    fn new(column: i64, columns: u32, tag: u32) -> Self {
        Self((column.max(0).min(columns.into()) as u64) << 32 | u64::from(tag))
    }

    #[inline]
    pub fn column(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline]
    pub fn term(self) -> usize {
        (self.0 as u32 >> 2) as usize
    }

    #[inline]
    pub fn change(self) -> i32 {
        1 - 2 * (self.0 as u32 & FALLS) as i32
    }

    #[inline]
    pub fn is_touch(self) -> bool {
        self.0 as u32 & TOUCH != 0
    }
}

/// An edge from its upper end, relative to the first sample.
#[derive(Clone, Copy, Default)]
struct DownwardEdge {
    x: i32,
    y: i32,
    across: i32,
    down: i32,
    /// The edge crosses the rows `first_row..end_row`.
    first_row: u32,
    end_row: u32,
    tag: u32,
}

impl DownwardEdge {
    /// How far right of the first sample the edge meets a row, times `down`. It is below 2^62.
    #[inline]
    fn scaled_x(&self, row: u32, pitch_bits: u32) -> i64 {
        i64::from(self.x) * i64::from(self.down)
            + i64::from(self.across) * ((i64::from(row) << pitch_bits) - i64::from(self.y))
    }
}

/// The general sweep's edges, and the events that they make in one strip of rows at a time.
#[derive(Default)]
pub(super) struct Crossings {
    columns: u32,
    pitch_bits: u32,
    finds_touches: bool,
    rows: Range<u32>,
    unsorted: Vec<DownwardEdge>,
    /// The edges roughly from the left, so that each row's events come out nearly sorted.
    edges: Vec<DownwardEdge>,
    /// For each of `rows`, its number of crossings; then where the next one goes.
    cursors: Vec<u32>,
    buckets: Vec<u32>,
    events: Vec<Event>,
    touches: Vec<(u32, Event)>,
    merged: Vec<Event>,
}

impl Crossings {
    /// Takes a region's edges. Returns how many rows they reach, and how many crossings they make.
    pub fn load(
        &mut self,
        selection: &Selection<'_>,
        lattice: Lattice,
        rules: &[Boundary],
    ) -> (usize, usize) {
        let finds_touches = rules != [Boundary::HalfOpen];
        let extent = selection.extent();
        self.columns = lattice.count[0];
        self.pitch_bits = lattice.pitch_bits;
        self.finds_touches = finds_touches;
        self.rows = lattice.within(1, &extent);
        self.unsorted.clear();
        self.cursors.clear();
        self.cursors.resize(self.rows.len() + 1, 0);
        let mut total = 0;
        for (term, tag) in selection.terms.iter().zip((0..).step_by(4)) {
            for &chunk in &selection.chunks[term.chunks.clone()] {
                for edge in chunk {
                    let upward = edge.to[1] < edge.from[1];
                    let [top, bottom] = std::hint::select_unpredictable(
                        upward,
                        [edge.to, edge.from],
                        [edge.from, edge.to],
                    );
                    let (first_row, end_row) = (
                        lattice.first_from(1, top[1]),
                        lattice.first_from(1, bottom[1]),
                    );
                    if first_row < end_row
                        || (finds_touches && first_row < lattice.first_from(1, bottom[1] + 1))
                    {
                        let [x, y] = [top[0] - lattice.origin[0], top[1] - lattice.origin[1]];
                        let tag = tag | u32::from(upward);
                        self.unsorted.push(DownwardEdge {
                            x,
                            y,
                            across: bottom[0] - top[0],
                            down: bottom[1] - top[1],
                            first_row,
                            end_row,
                            tag,
                        });
                        let [first, end] =
                            [first_row, end_row].map(|row| (row - self.rows.start) as usize);
                        self.cursors[first] = self.cursors[first].wrapping_add(1);
                        self.cursors[end] = self.cursors[end].wrapping_sub(1);
                        total += end - first;
                    }
                }
            }
        }
        let mut active = 0u32;
        for count in &mut self.cursors {
            active = active.wrapping_add(*count);
            *count = active;
        }
        let reach = lattice.within(0, &extent);
        self.sort_edges(reach.start..reach.end.max(reach.start));
        (self.rows.len(), total)
    }

    /// A counting sort of the edges by the column of their middle.
    fn sort_edges(&mut self, columns: Range<u32>) {
        let coarseness = (columns.len() / self.unsorted.len().clamp(1, MOST_BUCKETS) + 1)
            .next_power_of_two()
            .ilog2();
        let bucket = |edge: &DownwardEdge| {
            let column = (edge.x + (edge.across >> 1)) >> self.pitch_bits;
            ((column.max(columns.start as i32).min(columns.end as i32) as u32 - columns.start)
                >> coarseness) as usize
        };
        self.buckets.clear();
        self.buckets.resize((columns.len() >> coarseness) + 1, 0);
        self.unsorted
            .iter()
            .for_each(|edge| self.buckets[bucket(edge)] += 1);
        counts_to_starts(&mut self.buckets);
        self.edges
            .resize(self.unsorted.len(), DownwardEdge::default());
        for edge in &self.unsorted {
            let place = &mut self.buckets[bucket(edge)];
            self.edges[*place as usize] = *edge;
            *place += 1;
        }
    }

    /// Calls `visit(row, events)` for each row that has events, from the top.
    #[inline]
    pub fn for_each_row(&mut self, mut visit: impl FnMut(u32, &[Event])) {
        // Each strip looks at every edge, so its own work must outweigh that.
        let budget = EVENTS_PER_STRIP.max(8 * self.edges.len());
        let mut top = self.rows.start;
        while top < self.rows.end {
            let offset = (top - self.rows.start) as usize;
            let mut height = 0;
            let mut total = 0;
            while top + (height as u32) < self.rows.end && total < budget {
                total += self.cursors[offset + height] as usize;
                height += 1;
            }
            let strip = top..top + height as u32;
            if self.events.len() < total {
                self.events.resize(total, Event::default());
            }
            counts_to_starts(&mut self.cursors[offset..][..height]);
            self.find_crossings(strip.clone());
            self.find_touches(strip.clone());
            let mut start = 0;
            let mut touches = &self.touches[..];
            for (row, &end) in strip.clone().zip(&self.cursors[offset..]) {
                let mut events =
                    &mut self.events[std::mem::replace(&mut start, end as usize)..end as usize];
                if touches.first().is_some_and(|touch| touch.0 == row) {
                    let here;
                    (here, touches) =
                        touches.split_at(touches.partition_point(|touch| touch.0 == row));
                    self.merged.clear();
                    self.merged.extend(
                        events
                            .iter()
                            .copied()
                            .chain(here.iter().map(|touch| touch.1)),
                    );
                    events = &mut self.merged;
                }
                if !events.is_empty() {
                    sort_nearly_sorted(events);
                    visit(row, events);
                }
            }
            top = strip.end;
        }
    }

    /// Writes an event for each crossing of an edge with a row of the strip.
    fn find_crossings(&mut self, strip: Range<u32>) {
        let columns = self.columns;
        let top = self.rows.start;
        let events = &mut self.events[..];
        let last_x = (columns << self.pitch_bits) as i32;
        for edge in &self.edges {
            let rows = edge.first_row.max(strip.start)..edge.end_row.min(strip.end);
            if rows.is_empty() {
                continue;
            }
            // The column is the ceiling of scaled_x / (pitch * down). With the pitch divided out
            // first, each row adds `across`: a quotient and a remainder, and no more division.
            let down = i64::from(edge.down);
            let numerator =
                -(-edge.scaled_x(rows.start, self.pitch_bits) >> self.pitch_bits) + down - 1;
            let cursors = &mut self.cursors[(rows.start - top) as usize..(rows.end - top) as usize];
            let is_within = |x: i32| 0 <= x && x <= last_x;
            if is_within(edge.x)
                && is_within(edge.x + edge.across)
                && down < 1 << 16
                && numerator < 1 << 31
                && columns < 1 << 26
            {
                // A short edge in the image carries its remainder as a 32-bit fraction instead. The
                // doubles are off by under 2^-24 in all, and each of its under 2^12 steps by under
                // 2^-31. Both are made to err upwards, and an error of 1 / down would be needed to
                // reach the next column.
                let per_unit = (1u64 << 32) as f64 / f64::from(edge.down);
                let mut place = (f64::from(numerator as i32) * per_unit) as i64 + (1 << 12);
                let step = (f64::from(edge.across) * per_unit) as i64 + 1;
                for cursor in cursors {
                    let index = std::mem::replace(cursor, *cursor + 1);
                    events[index as usize] =
                        Event(place as u64 & !0xffff_ffff | u64::from(edge.tag));
                    place += step;
                }
                continue;
            }
            let (mut column, mut remainder) = floor_divide(numerator, down);
            let (step, step_remainder) = floor_divide(edge.across.into(), down);
            for cursor in cursors {
                events[*cursor as usize] = Event::new(column, columns, edge.tag);
                *cursor += 1;
                remainder += step_remainder;
                let carries = remainder >= down;
                remainder = std::hint::select_unpredictable(carries, remainder - down, remainder);
                column += step + i64::from(carries);
            }
        }
    }

    /// Lists the samples that lie exactly on an edge, as an event at each end of their run.
    fn find_touches(&mut self, strip: Range<u32>) {
        self.touches.clear();
        let bits = self.pitch_bits;
        for edge in self.edges.iter().filter(|_| self.finds_touches) {
            let mut push_touch = |row: u32, first: i64, last: i64| {
                let tag = (edge.tag & !FALLS) | TOUCH;
                self.touches.extend([
                    (row, Event::new(first, self.columns, tag)),
                    (row, Event::new(last + 1, self.columns, tag | FALLS)),
                ]);
            };
            let last_row = (edge.y + edge.down) >> bits;
            for row in edge.first_row.max(strip.start)..(last_row as u32 + 1).min(strip.end) {
                if edge.down == 0 {
                    let ends = [edge.x, edge.x + edge.across].map(i64::from);
                    push_touch(
                        row,
                        -(-ends[0].min(ends[1]) >> bits),
                        ends[0].max(ends[1]) >> bits,
                    );
                } else if let (column, 0) =
                    floor_divide(edge.scaled_x(row, bits), i64::from(edge.down) << bits)
                {
                    push_touch(row, column, column);
                }
            }
        }
        self.touches.sort_unstable();
    }
}

#[inline]
fn floor_divide(numerator: i64, divisor: i64) -> (i64, i64) {
    let (quotient, remainder) = (numerator / divisor, numerator % divisor);
    let negative = remainder >> 63;
    (quotient + negative, remainder + (divisor & negative))
}
