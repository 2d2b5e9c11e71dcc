//! A batch's way through the row pipeline: one submission, which is made again with more room if it
//! overflows. What is too big for a lane is split, down to single pixels.

use std::sync::Mutex;

use bytemuck::cast_slice;

use super::arrays::{Arrays, input_tables};
use super::batch::Batch;
use super::commands::BufferId;
use super::device::Device;
use super::forecast::{BatchOutcome, Forecast};
use super::lane::{Lane, Readback};
use super::layout::{
    SPAN_ROWS, STATUS_CROWDED_ROW, STATUS_LONG_LIST, TOTAL_EDGES, TOTAL_EVENTS, TOTAL_RESULTS,
    TOTAL_SPANS,
};
use super::request::MaskRequest;
use super::results::{MaskShape, Results};
use super::{Gpu, LaneLease, stages};
use crate::engine::mask::{Mask, RunCoding};
use crate::engine::scene::{Rect, Region, SelectedTerm};
use crate::util::error::Result;
use crate::util::parallel::lock;

/// Keeps a submission far below the seconds after which systems reset a device.
const SPANS_PER_BATCH: f64 = (1 << 21) as f64;
/// Keeps a batch's masks, which the host holds until they are written, to 16 MiB.
const STEPS_PER_BATCH: f64 = (1 << 22) as f64;
/// The most samples along a row of a region, so that a step's column and value share a word.
const MOST_COLUMNS: u32 = 1 << 21;
/// The most rows of samples in a region, so that an edge lists its spans in 16,384 iterations.
const MOST_ROWS: u32 = SPAN_ROWS << 14;
/// The most rows of a layer that is coded, since a thread may look through all of them.
const MOST_CODED_ROWS: u32 = 1 << 14;

/// The fill that is reported for a batch which is too big by some other measure than a lane's
/// memory. It makes the scheduler halve the batch.
pub(crate) const OVERFULL: f64 = 1.6;

/// A GPU's answer to a batch. Each number is the batch's *fill*: the share of a lane that it needs.
pub(crate) enum Offer<Submitted> {
    Taken(Submitted, f64),
    TooBig(f64),
    /// Every lane is in use.
    Busy,
}

/// Why a batch gave no masks.
enum Refusal {
    TooBig,
    /// A row is too long for one thread, so only fewer columns can help.
    TooWide,
}

fn is_too_wide(request: &MaskRequest<'_>) -> bool {
    request.region.lattice().count[0] > MOST_COLUMNS
}

/// Whether a region is so low that halving its rows would not halve its spans.
fn is_one_span_high(request: &MaskRequest<'_>) -> bool {
    request.region.lattice().count[1] <= SPAN_ROWS
}

/// Whether a region's leaves have more lists than edges, as when very many operands overlap. Only
/// fewer rows then make it smaller.
fn is_mostly_lists(request: &MaskRequest<'_>) -> bool {
    if request.cut.is_some() {
        return false;
    }
    let selection = request.region.select();
    let rows = |term: &SelectedTerm| request.region.lattice().within(1, &term.extent).len();
    let lists: usize = selection.terms.iter().map(rows).sum();
    lists > selection.chunks.iter().map(|chunk| chunk.len()).sum()
}

/// What is needed to read a batch's reply.
struct SubmittedBatch {
    shapes: Vec<MaskShape>,
    /// `None` if no edge reaches the masks, so that nothing was submitted.
    arrays: Option<Arrays>,
}

/// A batch that the device is at work on.
pub(crate) struct Submission<'a> {
    lease: LaneLease<'a>,
    submitted: SubmittedBatch,
}

impl Submission<'_> {
    pub fn is_ready(&mut self) -> bool {
        self.lease.lane().is_ready()
    }

    /// Waits for the batch's masks. `None` if it overflowed, which the forecast has then learnt
    /// from.
    pub fn fetch(self, forecast: &Mutex<Forecast>) -> Result<Option<Results>> {
        let Self {
            mut lease,
            submitted,
        } = self;
        let device = &lease.gpu.device;
        submitted.finish(device, lease.lane(), |outcome| {
            lock(forecast).learn(outcome)
        })
    }
}

impl Gpu {
    /// Submits a batch if a lane is free and it fits, and does not wait. With a coding, the results
    /// may be coded.
    pub(crate) fn offer(
        &self,
        requests: &[MaskRequest<'_>],
        coding: Option<RunCoding>,
        forecast: &Mutex<Forecast>,
    ) -> Result<Offer<Submission<'_>>> {
        self.device.check()?;
        let forecast = *lock(forecast);
        if forecast.has_long_lists {
            // Only `render_rows` can split a region's columns.
            return Ok(Offer::TooBig(OVERFULL));
        }
        let Some(mut lease) = self.lease() else {
            return Ok(Offer::Busy);
        };
        Ok(match start(lease.lane(), requests, coding, &forecast)? {
            (Some(submitted), fill) => Offer::Taken(Submission { lease, submitted }, fill),
            (None, fill) => Offer::TooBig(fill),
        })
    }

    /// Renders a batch of any size, and waits.
    pub(crate) fn render_rows(
        &self,
        requests: &[MaskRequest<'_>],
        forecast: &Mutex<Forecast>,
    ) -> Result<Vec<Mask>> {
        let refusal = match self.render_if_it_fits(requests, forecast)? {
            Ok(masks) => return Ok(masks),
            Err(refusal) => refusal,
        };
        let [request] = *requests else {
            let (first, second) = requests.split_at(requests.len() / 2);
            let mut masks = self.render_rows(first, forecast)?;
            masks.extend(self.render_rows(second, forecast)?);
            return Ok(masks);
        };
        let rect = request.region.rect;
        let part = |rect: Rect| -> Result<Mask> {
            let region = Region {
                rect,
                ..request.region
            };
            Ok(self
                .render_rows(&[MaskRequest { region, ..request }], forecast)?
                .remove(0))
        };
        let needs_fewer_columns = matches!(refusal, Refusal::TooWide) || is_too_wide(&request);
        let rows_help =
            || rect.height > 1 && (!is_one_span_high(&request) || is_mostly_lists(&request));
        if rect.width > 1 && (needs_fewer_columns || !rows_help()) {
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

    fn render_if_it_fits(
        &self,
        requests: &[MaskRequest<'_>],
        shared: &Mutex<Forecast>,
    ) -> Result<Result<Vec<Mask>, Refusal>> {
        /// A try for each count that can overflow, one to find a crowded row, and the last.
        const MOST_TRIES: usize = 5;
        // No other batch can lower this copy between the tries.
        let mut forecast = *lock(shared);
        forecast.has_long_lists = false;
        self.with_lane(|lane| {
            for _ in 0..MOST_TRIES {
                let (Some(submitted), _) = start(lane, requests, None, &forecast)? else {
                    break;
                };
                let learn = |outcome: &BatchOutcome| {
                    forecast.learn(outcome);
                    lock(shared).learn(outcome);
                };
                if let Some(Results::Masks(masks)) = submitted.finish(&self.device, lane, learn)? {
                    return Ok(Ok(masks));
                }
                if forecast.has_long_lists {
                    return Ok(Err(Refusal::TooWide));
                }
            }
            Ok(Err(Refusal::TooBig))
        })
    }
}

/// Submits a batch if it fits the lane. Either way it gives the share of the lane that it needs.
fn start(
    lane: &mut Lane,
    requests: &[MaskRequest<'_>],
    coding: Option<RunCoding>,
    forecast: &Forecast,
) -> Result<(Option<SubmittedBatch>, f64)> {
    let is_too_tall = |request: &MaskRequest<'_>| request.region.lattice().count[1] > MOST_ROWS;
    if requests
        .iter()
        .any(|request| is_too_wide(request) || is_too_tall(request))
    {
        return Ok((None, OVERFULL));
    }
    let batch = Batch::of(requests);
    let mut pieces = batch.tables.pieces.records.iter().copied();
    let shape = |(request, &has_piece): (&MaskRequest<'_>, &bool)| {
        let Rect { width, height, .. } = request.region.rect;
        ([width, height], has_piece.then(|| pieces.next()).flatten())
    };
    let shapes = requests
        .iter()
        .zip(&batch.tables.has_piece)
        .map(shape)
        .collect();
    if batch.tables.pieces.records.is_empty() {
        return Ok((
            Some(SubmittedBatch {
                shapes,
                arrays: None,
            }),
            0.0,
        ));
    }

    let coding = coding.filter(|_| requests[0].region.rect.height <= MOST_CODED_ROWS);
    let arrays = Arrays::new(&batch, &requests[0], coding, forecast);
    let mut fill = lane.fill(arrays.sizes);
    if requests.len() > 1 || !is_one_span_high(&requests[0]) {
        let [further_spans, _, steps] = arrays.capacities;
        let spans = batch.edge_count() + further_spans;
        fill = fill
            .max(spans as f64 / SPANS_PER_BATCH)
            .max(steps as f64 / STEPS_PER_BATCH);
    }
    if fill > 1.0 {
        return Ok((None, fill));
    }
    if !lane.reserve(arrays.sizes) {
        return Ok((None, OVERFULL));
    }
    upload(lane, &batch, coding);
    let mut commands = stages::commands(&batch, &arrays, lane.scan_shape());
    commands.mesh = requests[0].cut.and_then(|cut| cut.mesh.buffer.as_ref());
    lane.start(commands)?;
    let arrays = Some(arrays);
    Ok((Some(SubmittedBatch { shapes, arrays }), fill))
}

/// Writes what the host has prepared to the start of each buffer, as [`Arrays`] lays it out.
fn upload(lane: &mut Lane, Batch { tables, cuts }: &Batch, coding: Option<RunCoding>) {
    let tone = coding
        .and_then(|coding| coding.tone)
        .map(|tone| tone.map(u32::from));
    let mut input = input_tables(tables);
    input.extend(tone.as_ref().map(|tone| tone.as_slice()));
    lane.upload(BufferId::Input, &input);
    lane.upload(
        BufferId::Counts,
        &[cast_slice(&cuts.face_ranges), cast_slice(&cuts.copy_shifts)],
    );
    lane.upload(BufferId::Lists, &[cast_slice(&tables.edges)]);
}

impl SubmittedBatch {
    /// `None` if the batch overflowed.
    fn finish(
        self,
        device: &Device,
        lane: &mut Lane,
        learn: impl FnOnce(&BatchOutcome),
    ) -> Result<Option<Results>> {
        let Some(arrays) = self.arrays else {
            return Ok(Some(Results::clear(&self.shapes)));
        };
        lane.finish(|Readback { status, results }| {
            let word = |index: u32| status[index as usize];
            if word(TOTAL_EDGES) != arrays.params.edge_count - arrays.params.host_edge_count {
                return Err(device.failure("the device cut another number of edges than there are"));
            }
            let total = word(TOTAL_RESULTS);
            let result_words = arrays.coding.map_or(total, |_| total.div_ceil(4));
            let outcome = BatchOutcome {
                estimates: arrays.estimates,
                capacities: arrays.capacities,
                counts: [word(TOTAL_SPANS), word(TOTAL_EVENTS), result_words].map(u64::from),
                has_crowded_row: word(STATUS_CROWDED_ROW) != 0,
                has_long_list: word(STATUS_LONG_LIST) != 0,
            };
            learn(&outcome);
            if !outcome.has_fitted() {
                return Ok(None);
            }
            let results = Results::read(&self.shapes, &arrays, results, total);
            results
                .map(Some)
                .ok_or_else(|| device.failure("the device's rows are out of order"))
        })
    }
}
