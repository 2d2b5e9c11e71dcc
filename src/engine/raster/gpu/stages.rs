//! Where a batch's arrays lie in a lane's buffers, and the dispatches that fill them. The stages
//! are in `shaders/`, numbered in the order they run.

use bytemuck::cast_slice;

use super::batch::{Batch, MaskRequest};
use super::commands::{BufferId, Commands, row_scan_words, scan_words};
use super::forecast::{Counts, Forecast};
use super::kernel::Kernel;
use super::lane_buffers::BufferSizes;
use super::layout::{
    COMPOSES, Params, ROW_FACT_WORDS, STATUS_WORDS, TILE, TOTAL_CELLS, TOTAL_EDGES, TOTAL_SPANS,
    TOTAL_STEPS,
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

impl Stages {
    pub fn new(
        batch: &Batch,
        request: &MaskRequest<'_>,
        coding: Option<RunCoding>,
        forecast: &Forecast,
    ) -> Self {
        let (lattice, sample_bits) = (request.region.lattice(), request.region.scene.sample_bits);
        let (edges, side) = (
            batch.edges.len() as u64 + batch.cut_edges,
            u64::from(TILE >> sample_bits),
        );
        let estimates = batch.estimates(request);
        let [spans, cells, steps] = forecast.capacities(estimates);
        let job_tiles = lattice.count[0].div_ceil(TILE);
        let most_strips = batch
            .strips
            .iter()
            .map(|strips| strips.len() as u64)
            .max()
            .unwrap_or(0);
        let cells = cells.min(batch.bitmap_words * u64::from(job_tiles.min(32)));
        let capacities = [
            spans.min(edges * most_strips),
            cells,
            steps.min(cells * side * side),
        ];
        let result_rows = u64::from(batch.strip_count) * side;
        let [fact_words, code_words] = coding.map_or([0; 2], |_| {
            [u64::from(ROW_FACT_WORDS) * result_rows, capacities[2]]
        });

        let (mut input, mut bins, mut tiles) = (
            OffsetAllocator::default(),
            OffsetAllocator::default(),
            OffsetAllocator::default(),
        );
        let [leaves, nodes, pieces, face_ranges] =
            tables(batch).map(|table| input.take(table.len() as u64));
        let (rows, plane_bits) = (
            cells * u64::from(TILE),
            request.cut.map_or(0, |cut| cut.plane_bits),
        );
        let digit_count = if batch.has_nonzero {
            forecast.digits()
        } else {
            1
        };
        let merged_cells = if batch.depth > 0 { cells } else { 0 };
        let kept_rows = if batch.nodes.iter().any(|node| node.joining == COMPOSES) {
            rows
        } else {
            0
        };
        let mut params = Params {
            pitch_bits: lattice.pitch_bits,
            sample_bits,
            plane_bits,
            even_pixels: u32::MAX / ((1 << (1 << sample_bits)) + 1),
            leaves,
            leaf_count: batch.leaves.len() as u32,
            nodes,
            pieces,
            piece_count: batch.pieces.len() as u32,
            face_ranges,
            face_range_count: batch.face_ranges.len() as u32,
            candidate_count: batch.candidate_count,
            height_bits: request.cut.map_or(0, |cut| cut.stack.height_bits),
            first_plane: batch.planes.start,
            end_plane: batch.planes.end,
            leaves_per_plane: (batch.leaves.len() / batch.planes.len().max(1)) as u32,
            edges: bins.take(4 * edges),
            edge_count: edges as u32,
            host_edge_count: batch.edges.len() as u32,
            totals: bins.take(STATUS_WORDS.into()),
            cut_starts: bins.take(scan_words(u64::from(batch.candidate_count) + 1)),
            edge_leaves: bins.take(edges),
            span_starts: bins.take(scan_words(edges + 1)),
            bitmap: bins.take(batch.bitmap_words),
            ranks: bins.take(scan_words(batch.bitmap_words + 1)),
            step_starts: bins.take(scan_words(cells * side + 1)),
            results: bins.take(result_rows),
            row_facts: bins.take(fact_words),
            codes: bins.take(code_words),
            steps: bins.take(capacities[2]),
            width: request.region.rect.width,
            mirrors: coding.is_some_and(|coding| coding.mirror[0]).into(),
            cell_rows: rows as u32,
            digit_count,
            // These four start clear.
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
            ..Params::default()
        };
        // The counts of crossings have served by then, and are larger.
        params.changes = params.digits;
        let sizes = BufferSizes {
            input: input.0,
            bins: bins.0,
            tiles: tiles.0,
            results: result_rows + fact_words + capacities[2],
        };
        Self {
            params,
            sizes,
            estimates,
            capacities,
            result_rows,
            coding,
        }
    }

    /// Each dispatch has threads for as much as there is room for. A count that passes its room is
    /// settled as zero, so the stages after it do nothing.
    pub fn commands<'a>(&self, batch: &Batch) -> Commands<'a> {
        let Self {
            params,
            result_rows,
            ..
        } = *self;
        let ([spans, cells, steps], words) = (
            self.capacities.map(|buffers| buffers as u32),
            batch.bitmap_words as u32,
        );
        let per = |bound: u32, bound_bits: u32| Params {
            bound,
            bound_bits,
            ..params
        };
        let (row_bits, pixel_rows) = (TILE.ilog2(), params.cell_rows >> params.sample_bits);
        let (per_cell, per_row) = (per(TOTAL_CELLS, 0), per(TOTAL_CELLS, row_bits));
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
