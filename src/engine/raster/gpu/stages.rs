//! The dispatches of the row pipeline, in the order in which they run. The stages are in
//! `shaders/rows/`.
//!
//! Each dispatch has threads for as much as there is room for. A count that passes its room halts
//! the batch, so the stages after it do nothing.

use bytemuck::cast_slice;

use super::arrays::Arrays;
use super::batch::Batch;
use super::commands::{BufferId, Commands};
use super::kernel::{Kernel, ScanShape, Variant};
use super::layout::{
    Params, STATUS_FLAG_WORDS, TOTAL_EDGES, TOTAL_EVENTS, TOTAL_RESULTS, TOTAL_SPANS, VALUE_BITS,
};
use super::tables::{Level, Tables};

struct Stages<'a, 'm> {
    commands: Commands<'m>,
    batch: &'a Batch,
    arrays: &'a Arrays,
    params: Params,
}

/// The commands that render a batch whose arrays fit a lane.
pub(super) fn commands<'m>(batch: &Batch, arrays: &Arrays, scan_shape: ScanShape) -> Commands<'m> {
    let params = arrays.params;
    let counted_lists = (batch.tables.leaves.threads << params.has_backdrops) + 1;
    let mut stages = Stages {
        commands: Commands {
            clears: vec![
                (
                    BufferId::Counts,
                    params.span_count..params.event_counts + counted_lists,
                ),
                (
                    BufferId::Lists,
                    params.totals..params.totals + STATUS_FLAG_WORDS,
                ),
            ],
            results: params.grey_sums..arrays.sizes.counts as u32,
            variant: Variant {
                has_touches: batch.tables.has_touches,
                has_crowded_rows: params.has_crowded_rows != 0,
                counts_work: false,
            },
            scan_shape,
            ..Commands::default()
        },
        batch,
        arrays,
        params,
    };
    stages.cut_faces();
    stages.list_events(counted_lists);
    stages.for_each_list(Kernel::SortRows, &batch.tables.leaves, params);
    stages.merge_nodes();
    stages.sum_samples();
    stages.write_results();
    stages.commands
}

impl Stages<'_, '_> {
    /// Dispatches a thread for each list of a level's records.
    fn for_each_list<Record>(&mut self, kernel: Kernel, level: &Level<Record>, params: Params) {
        let params = Params {
            record_count: level.records.len() as u32,
            threads_per_record: level.threads_per_record,
            ..params
        };
        self.commands.dispatch(kernel, level.threads, params);
    }

    /// Turns `length` counts into the sums of those before them, and checks their total.
    fn allocate(&mut self, total: u32, counts: u32, length: u32, capacity: u32) {
        self.commands.scan(counts, length + 1);
        self.settle(total, counts, length, capacity);
    }

    fn settle(&mut self, total: u32, scan_data: u32, scan_length: u32, capacity: u32) {
        let params = Params {
            total,
            scan_data,
            scan_length,
            capacity,
            ..self.params
        };
        self.commands.dispatch(Kernel::Settle, 1, params);
    }

    /// Where a side of the entries starts. Sides alternate from one depth or pass to the next.
    fn side(&self, number: usize) -> u32 {
        (number % 2) as u32 * self.params.second_side
    }

    fn cut_faces(&mut self) {
        let params = self.params;
        if params.candidate_count > 0 {
            let edges = self.batch.cuts.edge_count() as u32;
            self.commands
                .dispatch(Kernel::CountCuts, params.candidate_count, params);
            self.allocate(
                TOTAL_EDGES,
                params.cut_starts,
                params.candidate_count,
                edges,
            );
            self.commands.dispatch(Kernel::Cut, edges, params);
        }
    }

    fn list_events(&mut self, counted_lists: u32) {
        let params = Params {
            capacity: self.params.event_capacity,
            ..self.params
        };
        let leaves = &self.batch.tables.leaves;
        self.commands
            .dispatch(Kernel::CountEvents, params.edge_count, params);
        self.settle(TOTAL_SPANS, params.span_count, 0, params.span_capacity);
        self.commands.scan(params.event_counts, counted_lists);
        self.for_each_list(Kernel::SizeLists, leaves, params);
        self.allocate(
            TOTAL_EVENTS,
            params.cursors,
            leaves.threads,
            params.event_capacity,
        );
        self.for_each_list(Kernel::PlaceLists, leaves, params);
        self.commands.dispatch(
            Kernel::Scatter,
            params.edge_count + params.span_capacity,
            params,
        );
    }

    fn merge_nodes(&mut self) {
        let mut merges = self.params.sums;
        for (depth, level) in self.batch.tables.merges.iter().enumerate().rev() {
            merges -= cast_slice::<_, u32>(&level.records).len() as u32;
            let params = Params {
                merges,
                source_side: self.side(depth + 1),
                goal_side: self.side(depth),
                ..self.params
            };
            self.for_each_list(Kernel::MergeRows, level, params);
        }
    }

    fn sum_samples(&mut self) {
        let Tables { sum_passes, .. } = &self.batch.tables;
        let sample_bits: u32 = sum_passes.iter().map(|pass| pass.row_bits).sum();
        let plane_bits: u32 = sum_passes.iter().map(|pass| pass.plane_bits).sum();
        let area_bits = 2 * sample_bits + plane_bits;
        let has_tone = self
            .arrays
            .coding
            .is_some_and(|coding| coding.tone.is_some());
        // Between passes a value counts at most half of a pixel's samples.
        let count_bits = VALUE_BITS.max(area_bits);
        let mut sums = self.params.sums;
        for (number, pass) in sum_passes.iter().enumerate() {
            let is_first = number == 0;
            let is_last = number + 1 == sum_passes.len();
            let params = Params {
                sums,
                source_side: self.side(number),
                goal_side: self.side(number + 1),
                summed_row_bits: pass.row_bits,
                summed_plane_bits: pass.plane_bits,
                column_shift: if is_first { sample_bits } else { 0 },
                source_value_bits: if is_first { VALUE_BITS } else { count_bits },
                goal_value_bits: if is_last { VALUE_BITS } else { count_bits },
                area_bits: if is_last { area_bits } else { 0 },
                has_tone: (is_last && has_tone).into(),
                ..self.params
            };
            self.for_each_list(Kernel::SumRows, &pass.sums, params);
            sums += cast_slice::<_, u32>(&pass.sums.records).len() as u32;
        }
    }

    fn write_results(&mut self) {
        let Tables {
            pieces, sum_passes, ..
        } = &self.batch.tables;
        let params = Params {
            source_side: self.side(sum_passes.len()),
            ..self.params
        };
        let words = self.arrays.capacities[2] as u32;
        if self.arrays.coding.is_some() {
            self.for_each_list(Kernel::CountCodes, pieces, params);
            self.allocate(TOTAL_RESULTS, params.row_starts, pieces.threads, 4 * words);
            self.for_each_list(Kernel::WriteCodes, pieces, params);
            self.for_each_list(Kernel::JoinCodes, pieces, params);
        } else {
            self.for_each_list(Kernel::CountSteps, pieces, params);
            self.allocate(TOTAL_RESULTS, params.row_starts, pieces.threads, words);
            self.for_each_list(Kernel::WriteSteps, pieces, params);
        }
    }
}
