//! The tiled pipeline. Its stages are in `shaders/`, numbered in the order they run.
//!
//! A batch of regions takes three submissions, each sized by a count from the one before: bin the
//! edges to tiles; classify and merge the touched tiles; write the runs. What does not fit a
//! buffer is split, down to single pixels.

use bytemuck::cast_slice;

use super::Gpu;
use super::batch::Batch;
use super::commands::{Commands, Slot, scan_words};
use super::device::Device;
use super::kernel::Kernel;
use super::lane::Lane;
use super::layout::{KEY_STRIP_SHIFT, Params, STATUS_WORDS, TILE};
use crate::error::Result;
use crate::mask::Mask;
use crate::raster::rules::merge_rules;
use crate::scene::{Boundary, Region};

/// Keeps a submission far below the seconds after which systems reset a device.
const SPANS_PER_BATCH: u64 = 1 << 21;
/// Bits in the count of crossings at one sample: each is tried when the one before overflows.
/// The last holds more than the edges that fit the input buffer.
const COUNT_BITS: [u32; 3] = [2, 6, 24];
/// A level edge visits its tiles in one loop, which must stay within the driver's budget.
const WIDEST_WITH_TOUCHES: u32 = 4096 * TILE;
const MOST_SAMPLES_A_SIDE: u32 = ((1 << KEY_STRIP_SHIFT) - 2) * TILE;

type Job<'a> = (Region<'a>, Boundary);

/// Hands out consecutive arrays of a buffer.
#[derive(Default)]
struct Arena(u64);

impl Arena {
    fn take(&mut self, words: u64) -> u32 {
        self.0 += words;
        (self.0 - words) as u32
    }

    /// The words used, unless they are too many for a buffer. Only then are the offsets good.
    fn fitted(&self, device: &Device) -> Option<u32> {
        (self.0 <= device.buffer_words.into()).then_some(self.0 as u32)
    }
}

fn is_too_wide((region, rule): &Job<'_>) -> bool {
    region.lattice().count[0]
        > if *rule == Boundary::HalfOpen {
            MOST_SAMPLES_A_SIDE
        } else {
            WIDEST_WITH_TOUCHES
        }
}

fn is_one_strip((region, _): &Job<'_>) -> bool {
    region.lattice().count[1] <= TILE
}

impl Gpu {
    /// Renders regions that all have the same samples per pixel.
    pub fn render_tiled(&self, regions: &[Region<'_>]) -> Result<Vec<Mask>> {
        let jobs: Vec<Job<'_>> = regions
            .iter()
            .flat_map(|&region| region.rules().iter().map(move |&rule| (region, rule)))
            .collect();
        let mut masks = self
            .with_lane(|lane| self.render_or_split(lane, &jobs))?
            .into_iter();
        Ok(regions
            .iter()
            .map(|region| merge_rules(masks.by_ref().take(region.rules().len())))
            .collect())
    }

    fn render_or_split(&self, lane: &mut Lane, jobs: &[Job<'_>]) -> Result<Vec<Mask>> {
        if let Some(masks) = self.render_if_it_fits(lane, jobs)? {
            return Ok(masks);
        }
        let [job @ (region, rule)] = *jobs else {
            let (first, second) = jobs.split_at(jobs.len() / 2);
            let mut masks = self.render_or_split(lane, first)?;
            masks.extend(self.render_or_split(lane, second)?);
            return Ok(masks);
        };
        let rect = region.rect;
        let mut part = |rect| {
            Ok::<_, crate::Error>(
                self.render_or_split(lane, &[(Region { rect, ..region }, rule)])?
                    .remove(0),
            )
        };
        if rect.width > 1 && (is_too_wide(&job) || is_one_strip(&job)) {
            let left = part(rect.columns(0..rect.width / 2))?;
            Ok(vec![
                left.beside(&part(rect.columns(rect.width / 2..rect.width))?),
            ])
        } else if rect.height > 1 {
            let mut mask = part(rect.rows(0..rect.height / 2))?;
            mask.append(&part(rect.rows(rect.height / 2..rect.height))?);
            Ok(vec![mask])
        } else {
            Err(self.device.failure(format!(
                "the edges that decide pixel ({}, {}) do not fit the device's buffers",
                rect.x, rect.y
            )))
        }
    }

    fn render_if_it_fits(&self, lane: &mut Lane, jobs: &[Job<'_>]) -> Result<Option<Vec<Mask>>> {
        if jobs
            .iter()
            .any(|job| is_too_wide(job) || job.0.lattice().count[1] > MOST_SAMPLES_A_SIDE)
        {
            return Ok(None);
        }
        let mut batch = Batch::default();
        jobs.iter()
            .for_each(|&(region, rule)| batch.add(region, rule));
        let mut masks: Vec<Mask> = jobs
            .iter()
            .map(|(region, _)| Mask::clear(region.rect.width, region.rect.height))
            .collect();
        if batch.pieces.is_empty() {
            return Ok(Some(masks));
        }
        if batch.most_spans > SPANS_PER_BATCH && (jobs.len() > 1 || !is_one_strip(&jobs[0])) {
            return Ok(None);
        }
        let params = Params {
            pitch_bits: jobs[0].0.lattice().pitch_bits,
            sample_bits: jobs[0].0.scene.sample_bits,
            ..Params::default()
        };
        let mut run = Run {
            device: &self.device,
            lane,
            batch: &batch,
            params,
            spans: 0,
            cells: 0,
            steps: 0,
        };
        Ok((run.bin()? && run.classify()? && run.write(&mut masks)?).then_some(masks))
    }
}

/// One batch on its way through the device. Each submission returns whether it fitted.
struct Run<'a> {
    device: &'a Device,
    lane: &'a mut Lane,
    batch: &'a Batch,
    params: Params,
    spans: u32,
    cells: u32,
    steps: u32,
}

impl Run<'_> {
    fn bin(&mut self) -> Result<bool> {
        let (batch, edges) = (self.batch, self.batch.edges.len() as u64);
        let tables: [&[u32]; 4] = [
            cast_slice(&batch.edges),
            cast_slice(&batch.leaves),
            cast_slice(&batch.nodes),
            cast_slice(&batch.pieces),
        ];
        let (mut input, mut bins) = (Arena::default(), Arena::default());
        let [edge_table, leaves, nodes, pieces] =
            tables.map(|table| input.take(table.len() as u64));
        let params = Params {
            edges: edge_table,
            edge_count: edges as u32,
            leaves,
            leaf_count: batch.leaves.len() as u32,
            nodes,
            pieces,
            piece_count: batch.pieces.len() as u32,
            edge_leaves: bins.take(edges),
            span_starts: bins.take(scan_words(edges + 1)),
            bitmap: bins.take(batch.bitmap_words),
            ranks: bins.take(scan_words(batch.bitmap_words + 1)),
            ..self.params
        };
        let (Some(_), Some(bin_words)) = (input.fitted(self.device), bins.fitted(self.device))
        else {
            return Ok(false);
        };
        self.lane.upload(Slot::Input, &tables);
        self.lane.reserve(Slot::Bins, bin_words);

        let (mut commands, words) = (Commands::default(), batch.bitmap_words as u32);
        commands
            .clears
            .push((Slot::Bins, params.bitmap..params.ranks));
        commands.dispatch(Kernel::CountSpans, params.edge_count, params);
        commands.scan(Slot::Bins, params.span_starts, params.edge_count + 1, 0);
        commands.dispatch(Kernel::Bin, batch.most_spans as u32, params);
        commands.dispatch(Kernel::CountCells, words, params);
        commands.scan(Slot::Bins, params.ranks, words + 1, 0);
        commands.reads.extend(
            [params.span_starts + params.edge_count, params.ranks + words]
                .map(|total| (Slot::Bins, total..total + 1)),
        );
        let totals = self.lane.submit(commands)?.words;
        (self.params, self.spans, self.cells) = (params, totals[0], totals[1]);
        if u64::from(self.spans) > batch.most_spans {
            return Err(self
                .device
                .failure("the device counted more spans than there are"));
        }
        Ok(true)
    }

    fn classify(&mut self) -> Result<bool> {
        for plane_count in if self.batch.has_nonzero {
            &COUNT_BITS[..]
        } else {
            &[1]
        } {
            let Some(commands) = self.plan_classification(*plane_count) else {
                return Ok(false);
            };
            let reply = self.lane.submit(commands)?;
            if !reply.count_overflowed {
                self.steps = reply.words[0];
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn plan_classification(&mut self, plane_count: u32) -> Option<Commands> {
        let (batch, sample_bits) = (self.batch, self.params.sample_bits);
        let (cells, rows) = (
            u64::from(self.cells),
            u64::from(self.cells) * u64::from(TILE),
        );
        let merged_rows = if batch.depth > 0 { rows } else { 0 };
        let kept_rows = if batch.nodes.iter().any(|node| node.composes != 0) {
            rows
        } else {
            0
        };
        let mut tiles = Arena::default();
        let mut params = Params {
            plane_count,
            cell_rows: rows as u32,
            even_pixels: u32::MAX / ((1 << (1 << sample_bits)) + 1),
            planes: tiles.take(2 * u64::from(plane_count) * rows),
            touches: tiles.take(if batch.has_touches { rows } else { 0 }),
            windings: tiles.take(scan_words(cells + 1) * u64::from(TILE)),
            owners: tiles.take(cells),
            cell_leaves: tiles.take(cells),
            strip_heads: tiles.take(cells),
            even_keys: tiles.take(cells),
            odd_keys: tiles.take(cells),
            even_flips: tiles.take(rows),
            odd_flips: tiles.take(merged_rows),
            even_keeps: tiles.take(kept_rows),
            odd_keeps: tiles.take(kept_rows),
            strip_starts: tiles.take(u64::from(batch.strip_count) + 1),
            ..self.params
        };
        // The counts and winding numbers have served by then, and are larger than these.
        (params.changes, params.step_starts) = (params.planes, params.windings);
        self.lane.reserve(Slot::Tiles, tiles.fitted(self.device)?);
        self.params = params;

        let (mut commands, pixel_rows) = (Commands::default(), params.cell_rows >> sample_bits);
        commands.clears.push((
            Slot::Tiles,
            params.planes..params.windings + params.cell_rows,
        ));
        commands.dispatch(Kernel::ListCells, batch.bitmap_words as u32, params);
        commands.dispatch(Kernel::Cross, self.spans, params);
        commands.scan(Slot::Tiles, params.windings, self.cells + 1, TILE.ilog2());
        commands.dispatch(Kernel::Classify, params.cell_rows, params);
        for depth in (1..=batch.depth).rev() {
            commands.dispatch(Kernel::Merge, self.cells, Params { depth, ..params });
        }
        commands.dispatch(Kernel::FindStrips, batch.strip_count + 1, params);
        commands.dispatch(Kernel::CountSteps, pixel_rows, params);
        commands.scan(Slot::Tiles, params.step_starts, pixel_rows + 1, 0);
        commands.reads.push((
            Slot::Tiles,
            params.step_starts + pixel_rows..params.step_starts + pixel_rows + 1,
        ));
        Some(commands)
    }

    fn write(&mut self, masks: &mut [Mask]) -> Result<bool> {
        let rows_per_strip = TILE >> self.params.sample_bits;
        let rows = u64::from(self.batch.strip_count) * u64::from(rows_per_strip);
        let mut output = Arena(u64::from(STATUS_WORDS) + rows);
        let params = Params {
            steps: output.take(self.steps.into()),
            ..self.params
        };
        let Some(words) = output.fitted(self.device) else {
            return Ok(false);
        };
        self.lane.reserve(Slot::Output, words);

        let mut commands = Commands::default();
        commands.dispatch(
            Kernel::WriteSteps,
            params.cell_rows >> params.sample_bits,
            params,
        );
        commands.dispatch(Kernel::WriteRows, rows as u32, params);
        commands.reads.push((Slot::Output, STATUS_WORDS..words));
        let (mut row_ends, steps) = self.lane.submit(commands)?.words.split_at(rows as usize);
        if !row_ends.is_sorted() || row_ends.last() != Some(&self.steps) {
            return Err(self.device.failure("the device's rows are out of order"));
        }
        let mut start = 0;
        for (mask, strips) in masks.iter_mut().zip(&self.batch.strips) {
            let ends;
            (ends, row_ends) = row_ends.split_at(strips.len() * rows_per_strip as usize);
            let end = ends.last().copied().unwrap_or(start);
            mask.adopt(
                strips.start * rows_per_strip,
                ends.iter().map(|end| end - start),
                cast_slice(&steps[start as usize..end as usize]),
            );
            start = end;
        }
        Ok(true)
    }
}
