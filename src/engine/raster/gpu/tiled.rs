//! A batch's way through the tiled pipeline: one submission, which is made again with more room if
//! it overflows. What is too big for a lane is split, down to single pixels.

use std::sync::Mutex;

use bytemuck::cast_slice;

use super::batch::{Batch, MaskRequest};
use super::commands::BufferId;
use super::device::Device;
use super::forecast::{BatchOutcome, Forecast};
use super::lane::{Lane, Readback};
use super::layout::{
    KEY_STRIP_SHIFT, STATUS_COUNT_OVERFLOW, STATUS_LONG_ROW, TILE, TOTAL_CELLS, TOTAL_EDGES,
    TOTAL_SPANS, TOTAL_STEPS,
};
use super::results::{MaskShape, Results};
use super::stages::{Stages, tables};
use super::{Gpu, LaneLease};
use crate::engine::mask::{Mask, RunCoding};
use crate::engine::scene::{Boundary, Region};
use crate::util::error::Result;
use crate::util::parallel::lock;

/// Keeps a submission far below the seconds after which systems reset a device.
const SPANS_PER_BATCH: f64 = (1 << 21) as f64;
/// Keeps a batch's masks, which the host holds until they are written, to 16 MiB.
const STEPS_PER_BATCH: f64 = (1 << 22) as f64;
/// A level edge visits its tiles in one loop, which must stay within the driver's budget.
const WIDEST_WITH_TOUCHES: u32 = 4096 * TILE;
const MOST_SAMPLES_A_SIDE: u32 = ((1 << KEY_STRIP_SHIFT) - 2) * TILE;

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

fn is_too_wide(request: &MaskRequest<'_>) -> bool {
    let widest = if request.rule == Boundary::HalfOpen {
        MOST_SAMPLES_A_SIDE
    } else {
        WIDEST_WITH_TOUCHES
    };
    request.region.lattice().count[0] > widest
}

fn is_one_strip(request: &MaskRequest<'_>) -> bool {
    request.region.lattice().count[1] <= TILE
}

/// What is needed to read a batch's reply.
struct SubmittedBatch {
    shapes: Vec<MaskShape>,
    /// `None` if no edge reaches the masks, so that nothing was submitted.
    stages: Option<Stages>,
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
        let Some(mut lease) = self.lease() else {
            return Ok(Offer::Busy);
        };
        let forecast = *lock(forecast);
        Ok(match start(lease.lane(), requests, coding, &forecast)? {
            (Some(submitted), fill) => Offer::Taken(Submission { lease, submitted }, fill),
            (None, fill) => Offer::TooBig(fill),
        })
    }

    /// Renders a batch of any size, and waits.
    pub(crate) fn render_tiled(
        &self,
        requests: &[MaskRequest<'_>],
        forecast: &Mutex<Forecast>,
    ) -> Result<Vec<Mask>> {
        if let Some(masks) = self.render_if_it_fits(requests, forecast)? {
            return Ok(masks);
        }
        let [request] = *requests else {
            let (first, second) = requests.split_at(requests.len() / 2);
            let mut masks = self.render_tiled(first, forecast)?;
            masks.extend(self.render_tiled(second, forecast)?);
            return Ok(masks);
        };
        let rect = request.region.rect;
        let part = |rect| -> Result<Mask> {
            Ok(self
                .render_tiled(
                    &[MaskRequest {
                        region: Region {
                            rect,
                            ..request.region
                        },
                        ..request
                    }],
                    forecast,
                )?
                .remove(0))
        };
        if rect.width > 1 && (is_too_wide(&request) || is_one_strip(&request)) {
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
    ) -> Result<Option<Vec<Mask>>> {
        /// A try for each count that can overflow, one for each level of digits, and the last.
        const MOST_TRIES: usize = 6;
        // No other batch can lower this copy between the tries.
        let mut forecast = *lock(shared);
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
                    return Ok(Some(masks));
                }
            }
            Ok(None)
        })
    }
}

/// Submits a batch if it fits the lane. Either way it gives the part of the lane that it needs.
fn start(
    lane: &mut Lane,
    requests: &[MaskRequest<'_>],
    coding: Option<RunCoding>,
    forecast: &Forecast,
) -> Result<(Option<SubmittedBatch>, f64)> {
    if requests.iter().any(|request| {
        is_too_wide(request) || request.region.lattice().count[1] > MOST_SAMPLES_A_SIDE
    }) {
        return Ok((None, OVERFULL));
    }
    let batch = Batch::of(requests);
    let coding = coding.filter(|_| !forecast.has_long_rows);
    let stages =
        (!batch.pieces.is_empty()).then(|| Stages::new(&batch, &requests[0], coding, forecast));
    let mut fill = 0.0;
    if let Some(stages) = &stages {
        let [spans, _, steps] = stages.capacities.map(|capacity| capacity as f64);
        fill = lane.fill(stages.sizes);
        if requests.len() > 1 || !is_one_strip(&requests[0]) {
            fill = fill
                .max(spans / SPANS_PER_BATCH)
                .max(steps / STEPS_PER_BATCH);
        }
        if fill > 1.0 {
            return Ok((None, fill));
        }
        if !lane.reserve(stages.sizes) {
            return Ok((None, OVERFULL));
        }
        lane.upload(BufferId::Input, &tables(&batch));
        lane.upload(BufferId::Bins, &[cast_slice(&batch.edges)]);
        let mut commands = stages.commands(&batch);
        commands.mesh = requests[0].cut.and_then(|cut| cut.mesh.buffer.as_ref());
        lane.start(commands)?;
    }
    let shape = |(request, strips): (&MaskRequest<'_>, _)| MaskShape {
        size: [request.region.rect.width, request.region.rect.height],
        strips,
    };
    Ok((
        Some(SubmittedBatch {
            shapes: requests.iter().zip(batch.strips).map(shape).collect(),
            stages,
        }),
        fill,
    ))
}

impl SubmittedBatch {
    /// `None` if the batch overflowed.
    fn finish(
        self,
        device: &Device,
        lane: &mut Lane,
        learn: impl FnOnce(&BatchOutcome),
    ) -> Result<Option<Results>> {
        let Some(stages) = self.stages else {
            return Ok(Some(Results::clear(&self.shapes)));
        };
        lane.finish(|Readback { status, results }| {
            if status[TOTAL_EDGES as usize]
                != stages.params.edge_count - stages.params.host_edge_count
            {
                return Err(device.failure("the device cut another number of edges than there are"));
            }
            let outcome = BatchOutcome {
                estimates: stages.estimates,
                capacities: stages.capacities,
                counts: [TOTAL_SPANS, TOTAL_CELLS, TOTAL_STEPS]
                    .map(|total| status[total as usize].into()),
                overflowed_digits: (status[STATUS_COUNT_OVERFLOW as usize] != 0)
                    .then_some(stages.params.digit_count),
                has_long_row: status[STATUS_LONG_ROW as usize] != 0,
            };
            learn(&outcome);
            if !outcome.has_fitted() {
                return Ok(None);
            }
            let row_ends = &results[..stages.result_rows as usize];
            if !row_ends.is_sorted() || row_ends.last() != Some(&status[TOTAL_STEPS as usize]) {
                return Err(device.failure("the device's rows are out of order"));
            }
            Ok(Some(Results::read(&self.shapes, &stages, results)))
        })
    }
}
