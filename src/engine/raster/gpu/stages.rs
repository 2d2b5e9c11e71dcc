//! Where a batch's arrays lie in a lane's buffers, and the dispatches that fill them. The stages
//! are in `shaders/`, numbered in the order they run.

use bytemuck::cast_slice;

use super::batch::{Batch, MaskRequest};
use super::commands::{BufferId, Commands, row_scan_words, scan_words};
use super::forecast::{Counts, Forecast};
use super::kernel::Kernel;
use super::lane_buffers::BufferSizes;
use super::layout::{
    COMPOSES, Params, ROW_FACT_WORDS, STATUS_FLAG_WORDS, TILE, TOTAL_CELLS, TOTAL_EDGES,
    TOTAL_SPANS, TOTAL_STEPS,
};
use crate::engine::mask::RunCoding;

/// Hands out consecutive arrays of a buffer. Their offsets are good only if they all fit it.
#[derive(Default)]
struct OffsetAllocator(u64);

impl OffsetAllocator {
    fn take(&mut self, words: u64) -> u32 {
        self.0 += words;
        (self.0 - words) as u32
    }
}

pub(super) struct Stages {
    pub params: Params,
    pub sizes: BufferSizes,
    pub estimates: Counts<f64>,
    pub capacities: Counts<u64>,
    /// The rows of pixels of all strips. The results are where each ends, and then the steps,
    /// or else each row's facts and the codes.
    pub result_rows: u64,
    pub coding: Option<RunCoding>,
}

/// The tables of the input, in their order.
pub(super) fn tables(batch: &Batch) -> [&[u32]; 4] {
    [
        cast_slice(&batch.leaves),
        cast_slice(&batch.nodes),
        cast_slice(&batch.pieces),
        cast_slice(&batch.face_ranges),
    ]
}

/// The spans, cells and steps to make room for: the forecast, but no more than there can be.
fn capacities(batch: &Batch, request: &MaskRequest<'_>, forecast: Counts<u64>) -> Counts<u64> {
    let [spans, cells, steps] = forecast;
    let tile_side = u64::from(TILE >> request.region.scene.sample_bits);
    let tiles_across = request.region.lattice().count[0].div_ceil(TILE);
    let strip_counts = batch.strips.iter().map(|strips| strips.len() as u64);
    let most_strips = strip_counts.max().unwrap_or(0);
    let cells = cells.min(batch.bitmap_words * u64::from(tiles_across.min(32)));
    [
        spans.min(batch.edge_count() * most_strips),
        cells,
        steps.min(cells * tile_side * tile_side),
    ]
}

/// The parameters that describe a batch, before any of its arrays has a place.
fn describe(batch: &Batch, request: &MaskRequest<'_>, coding: Option<RunCoding>) -> Params {
    let sample_bits = request.region.scene.sample_bits;
    Params {
        pitch_bits: request.region.lattice().pitch_bits,
        sample_bits,
        plane_bits: request.cut.map_or(0, |cut| cut.plane_bits),
        even_pixels: u32::MAX / ((1 << (1 << sample_bits)) + 1),
        leaf_count: batch.leaves.len() as u32,
        piece_count: batch.pieces.len() as u32,
        face_range_count: batch.face_ranges.len() as u32,
        candidate_count: batch.candidate_count,
        height_bits: request.cut.map_or(0, |cut| cut.stack.height_bits),
        first_plane: batch.planes.start,
        end_plane: batch.planes.end,
        leaves_per_plane: (batch.leaves.len() / batch.planes.len().max(1)) as u32,
        edge_count: batch.edge_count() as u32,
        host_edge_count: batch.edges.len() as u32,
        width: request.region.rect.width,
        mirrors: coding.is_some_and(|coding| coding.mirror[0]).into(),
        ..Params::default()
    }
}

impl Stages {
    pub fn new(
        batch: &Batch,
        request: &MaskRequest<'_>,
        coding: Option<RunCoding>,
        forecast: &Forecast,
    ) -> Self {
        let estimates = batch.estimates(request);
        let rows_per_strip = TILE >> request.region.scene.sample_bits;
        let mut stages = Self {
            params: describe(batch, request, coding),
            sizes: BufferSizes::default(),
            estimates,
            capacities: capacities(batch, request, forecast.capacities(estimates)),
            result_rows: u64::from(batch.strip_count) * u64::from(rows_per_strip),
            coding,
        };
        stages.lay_out_input(batch);
        stages.lay_out_bins(batch);
        stages.lay_out_tiles(batch, forecast);
        stages
    }

    fn lay_out_input(&mut self, batch: &Batch) {
        let params = &mut self.params;
        let mut input = OffsetAllocator::default();
        [
            params.leaves,
            params.nodes,
            params.pieces,
            params.face_ranges,
        ] = tables(batch).map(|table| input.take(table.len() as u64));
        self.sizes.input = input.0;
    }

    fn lay_out_bins(&mut self, batch: &Batch) {
        let [_, cells, steps] = self.capacities;
        let edges = batch.edge_count();
        let pixel_rows = cells * u64::from(TILE >> self.params.sample_bits);
        let [fact_words, code_words] = match self.coding {
            Some(_) => [u64::from(ROW_FACT_WORDS) * self.result_rows, steps],
            None => [0, 0],
        };
        let mut bins = OffsetAllocator::default();
        self.params = Params {
            edges: bins.take(4 * edges),
            totals: bins.take(STATUS_FLAG_WORDS.into()),
            cut_starts: bins.take(scan_words(u64::from(batch.candidate_count) + 1)),
            edge_leaves: bins.take(edges),
            span_starts: bins.take(scan_words(edges + 1)),
            bitmap: bins.take(batch.bitmap_words),
            ranks: bins.take(scan_words(batch.bitmap_words + 1)),
            step_starts: bins.take(scan_words(pixel_rows + 1)),
            results: bins.take(self.result_rows),
            row_facts: bins.take(fact_words),
            codes: bins.take(code_words),
            steps: bins.take(steps),
            ..self.params
        };
        self.sizes.bins = bins.0;
        self.sizes.results = self.result_rows + fact_words + steps;
    }

    fn lay_out_tiles(&mut self, batch: &Batch, forecast: &Forecast) {
        let [_, cells, _] = self.capacities;
        let rows = cells * u64::from(TILE);
        let plane_bits = self.params.plane_bits;
        let digit_count = if batch.has_nonzero {
            forecast.digits()
        } else {
            1
        };
        let merged_cells = if batch.depth > 0 { cells } else { 0 };
        let composes = batch.nodes.iter().any(|node| node.joining == COMPOSES);
        let kept_rows = if composes { rows } else { 0 };
        let mut tiles = OffsetAllocator::default();
        self.params = Params {
            cell_rows: rows as u32,
            digit_count,
            // The first four arrays are cleared before each submission.
            marks: tiles.take(batch.bitmap_words),
            digits: tiles.take(2 * u64::from(digit_count) * rows),
            touches: tiles.take(if batch.has_touches { rows } else { 0 }),
            windings: tiles.take(row_scan_words(cells + 1)),
            owners: tiles.take(cells),
            cell_leaves: tiles.take(cells),
            strip_heads: tiles.take(cells),
            even_keys: tiles.take(cells),
            odd_keys: tiles.take(merged_cells),
            // A sum of planes has a digit more at each depth nearer the root.
            even_flips: tiles.take(u64::from(plane_bits + 1) * rows),
            odd_flips: tiles.take(u64::from(plane_bits.max(1) * TILE) * merged_cells),
            even_keeps: tiles.take(kept_rows),
            odd_keeps: tiles.take(kept_rows),
            movers: tiles.take(merged_cells),
            places: tiles.take(merged_cells),
            partners: tiles.take(merged_cells),
            strip_starts: tiles.take(u64::from(batch.strip_count) + 1),
            ..self.params
        };
        // The changes reuse the digits' array, which is larger and no longer needed by then.
        self.params.changes = self.params.digits;
        self.sizes.tiles = tiles.0;
    }

    /// Each dispatch has threads for as much as there is room for. A count that passes its room is
    /// settled as zero, so the stages after it do nothing.
    pub fn commands<'a>(&self, batch: &Batch) -> Commands<'a> {
        let Self {
            params,
            result_rows,
            ..
        } = *self;
        let [spans, cells, steps] = self.capacities.map(|capacity| capacity as u32);
        let words = batch.bitmap_words as u32;
        let per = |bound: u32, bound_bits: u32| Params {
            bound,
            bound_bits,
            ..params
        };
        let row_bits = TILE.ilog2();
        let pixel_rows = params.cell_rows >> params.sample_bits;
        let per_cell = per(TOTAL_CELLS, 0);
        let per_row = per(TOTAL_CELLS, row_bits);
        let per_pixel_row = per(TOTAL_CELLS, row_bits - params.sample_bits);
        let sum = |commands: &mut Commands<'_>,
                   total: u32,
                   scan_data: u32,
                   scan_length: u32,
                   capacity: u32| {
            commands.scan(scan_data, scan_length + 1);
            commands.dispatch(
                Kernel::Settle,
                1,
                Params {
                    total,
                    scan_data,
                    scan_length,
                    capacity,
                    ..params
                },
            );
        };

        let mut commands = Commands {
            results: params.results..params.results + self.sizes.results as u32,
            ..Commands::default()
        };
        commands.clears.push((
            BufferId::Tiles,
            params.marks..params.windings + params.cell_rows,
        ));
        if batch.candidate_count > 0 {
            commands.dispatch(Kernel::CountCuts, batch.candidate_count, params);
            sum(
                &mut commands,
                TOTAL_EDGES,
                params.cut_starts,
                batch.candidate_count,
                batch.cut_edges as u32,
            );
            commands.dispatch(Kernel::Cut, batch.cut_edges as u32, per(TOTAL_EDGES, 0));
        }
        commands.dispatch(Kernel::CountSpans, params.edge_count, params);
        sum(
            &mut commands,
            TOTAL_SPANS,
            params.span_starts,
            params.edge_count,
            spans,
        );
        commands.dispatch(Kernel::Bin, spans, per(TOTAL_SPANS, 0));
        commands.dispatch(Kernel::CountCells, words, params);
        sum(&mut commands, TOTAL_CELLS, params.ranks, words, cells);

        commands.dispatch(Kernel::ListCells, words, params);
        commands.dispatch(Kernel::Cross, spans, per(TOTAL_SPANS, 0));
        commands.scan_rows(params.windings, cells + 1);
        commands.dispatch(Kernel::Classify, params.cell_rows, per_row);
        for depth in (1..=batch.depth).rev() {
            commands.dispatch(Kernel::PlaceCells, cells, Params { depth, ..per_cell });
            commands.dispatch(
                Kernel::MergeRows,
                params.cell_rows,
                Params { depth, ..per_row },
            );
        }

        commands.dispatch(Kernel::FindStrips, batch.strip_count + 1, params);
        commands.dispatch(Kernel::CountSteps, pixel_rows, per_pixel_row);
        sum(
            &mut commands,
            TOTAL_STEPS,
            params.step_starts,
            pixel_rows,
            steps,
        );
        commands.dispatch(Kernel::WriteSteps, pixel_rows, per_pixel_row);
        commands.dispatch(Kernel::WriteRows, result_rows as u32, params);
        if self.coding.is_some() {
            commands.dispatch(Kernel::CodeRows, result_rows as u32, params);
        }
        commands
    }
}
