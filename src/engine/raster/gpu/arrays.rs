//! Where a batch's arrays lie in a lane's buffers.

use bytemuck::cast_slice;

use super::batch::Batch;
use super::commands::scan_words;
use super::forecast::{Counts, Forecast};
use super::lane_buffers::BufferSizes;
use super::layout::{Params, STATUS_FLAG_WORDS};
use super::request::MaskRequest;
use super::tables::Tables;
use crate::engine::mask::RunCoding;

/// The words of the table that gives each grey's tone.
const TONE_WORDS: u64 = 256;

/// Hands out consecutive arrays of a buffer. Their offsets are good only if they all fit it.
#[derive(Default)]
struct OffsetAllocator(u64);

impl OffsetAllocator {
    fn take(&mut self, words: u64) -> u32 {
        self.0 += words;
        (self.0 - words) as u32
    }
}

pub(super) struct Arrays {
    /// The parameters that all of the batch's dispatches share.
    pub params: Params,
    pub sizes: BufferSizes,
    pub estimates: Counts<f64>,
    pub capacities: Counts<u64>,
    pub coding: Option<RunCoding>,
}

/// The tables of the input, in their order: the leaves, the pieces, the merges from the root down,
/// and the sums pass by pass.
pub(super) fn input_tables(tables: &Tables) -> Vec<&[u32]> {
    let mut all = vec![
        cast_slice(&tables.leaves.records),
        cast_slice(&tables.pieces.records),
    ];
    all.extend(
        tables
            .merges
            .iter()
            .map(|level| cast_slice::<_, u32>(&level.records)),
    );
    all.extend(
        tables
            .sum_passes
            .iter()
            .map(|pass| cast_slice::<_, u32>(&pass.sums.records)),
    );
    all
}

/// The parameters that describe a batch, before any of its arrays has a place.
fn describe(Batch { tables, cuts }: &Batch, request: &MaskRequest<'_>) -> Params {
    let leaf_count = tables.leaves.records.len();
    Params {
        pitch_bits: request.region.lattice().pitch_bits,
        has_backdrops: tables.has_backdrops.into(),
        leaf_count: leaf_count as u32,
        candidate_count: cuts.candidate_count,
        face_range_count: cuts.face_ranges.len() as u32,
        height_bits: request.cut.map_or(0, |cut| cut.stack.height_bits),
        first_plane: cuts.planes.start,
        end_plane: cuts.planes.end,
        leaves_per_plane: (leaf_count / cuts.planes.len().max(1)) as u32,
        host_edge_count: tables.edges.len() as u32,
        ..Params::default()
    }
}

impl Arrays {
    pub fn new(
        batch: &Batch,
        request: &MaskRequest<'_>,
        coding: Option<RunCoding>,
        forecast: &Forecast,
    ) -> Self {
        let estimates = batch.estimates(request);
        let [spans, events, results] = forecast.capacities(estimates);
        let events = events.min(batch.tables.most_events);
        // An event makes at most two steps, and a run at most a word. A row may add a clear run.
        let results = results.min(2 * events + u64::from(batch.tables.pieces.threads));
        let mut arrays = Self {
            params: Params {
                has_crowded_rows: forecast.has_crowded_rows.into(),
                edge_count: batch.edge_count() as u32,
                span_capacity: spans as u32,
                event_capacity: events as u32,
                mirrors_columns: coding.is_some_and(|coding| coding.mirror[0]).into(),
                mirrors_rows: coding.is_some_and(|coding| coding.mirror[1]).into(),
                ..describe(batch, request)
            },
            sizes: BufferSizes::default(),
            estimates,
            capacities: [spans, events, results],
            coding,
        };
        arrays.lay_out_input(&batch.tables);
        arrays.lay_out_counts(batch);
        arrays.lay_out_lists(batch, request.region.scene.sample_bits);
        arrays
    }

    /// The tone's table follows the [`input_tables`].
    fn lay_out_input(&mut self, tables: &Tables) {
        let mut input = OffsetAllocator::default();
        let starts: Vec<u32> = input_tables(tables)
            .iter()
            .map(|table| input.take(table.len() as u64))
            .collect();
        let tone = input.take(TONE_WORDS);
        let start_of = |table: usize| starts.get(table).copied().unwrap_or(tone);
        self.params = Params {
            leaves: start_of(0),
            pieces: start_of(1),
            merges: start_of(2),
            sums: start_of(2 + tables.merges.len()),
            tone,
            ..self.params
        };
        self.sizes.input = input.0;
    }

    fn lay_out_counts(&mut self, Batch { tables, cuts }: &Batch) {
        let [_, events, results] = self.capacities;
        let lists = tables.leaf_list_count;
        let rows = u64::from(tables.pieces.threads);
        let sums_per_column =
            u64::from(self.params.has_crowded_rows) << u32::from(tables.has_touches);
        let mut counts = OffsetAllocator::default();
        self.params = Params {
            face_ranges: counts.take(cast_slice::<_, u32>(&cuts.face_ranges).len() as u64),
            copy_shifts: counts.take(2 * cuts.copy_shifts.len() as u64),
            cut_starts: counts.take(scan_words(u64::from(cuts.candidate_count) + 1)),
            // The next three arrays are cleared before each submission.
            span_count: counts.take(1),
            column_sums: counts.take(sums_per_column * events),
            event_counts: counts.take(scan_words((lists << self.params.has_backdrops) + 1)),
            cursors: counts.take(scan_words(lists + 1)),
            // The last three arrays are read back.
            grey_sums: counts.take(if self.coding.is_some() { rows } else { 0 }),
            row_starts: counts.take(scan_words(rows + 1)),
            results: counts.take(results),
            ..self.params
        };
        // The backdrops follow the event counts, so that one prefix sum does both.
        self.params.backdrops = self.params.event_counts.wrapping_add(lists as u32);
        self.sizes.counts = counts.0;
        self.sizes.results = counts.0 - u64::from(self.params.grey_sums);
    }

    fn lay_out_lists(&mut self, batch: &Batch, sample_bits: u32) {
        let tables = &batch.tables;
        let [spans, events, _] = self.capacities;
        let coded_rows = self.coding.map_or(0, |_| u64::from(tables.pieces.threads));
        // The sums of anti-aliased rows need twice the room, and their first pass writes to the
        // second side.
        let second_side = events << u32::from(sample_bits > 0);
        let first_side = if tables.sum_passes.len() > 1 {
            second_side
        } else {
            events
        };
        let mut lists = OffsetAllocator::default();
        self.params = Params {
            edges: lists.take(4 * batch.edge_count()),
            edge_leaves: lists.take(batch.edge_count()),
            totals: lists.take(STATUS_FLAG_WORDS.into()),
            spans: lists.take(2 * spans),
            list_starts: lists.take(tables.list_count),
            list_lengths: lists.take(tables.list_count),
            clear_runs: lists.take(coded_rows),
            leftovers: lists.take(2 * coded_rows),
            entries: lists.take(first_side + second_side),
            second_side: first_side as u32,
            ..self.params
        };
        self.sizes.lists = lists.0;
    }
}
