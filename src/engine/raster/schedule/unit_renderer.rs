//! Renders a job's units on one backend: the [`BatchExecutor`] that the queue runs.

use std::ops::Range;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::executor::BatchExecutor;
use super::open_backend::OpenBackend;
use super::region_renderer::RegionRenderer;
use super::units::WorkUnits;
use crate::engine::mask::{Mask, Rendered};
use crate::engine::raster::backend::Backend;
use crate::engine::raster::gpu::{
    Forecast, Gpu, MaskRequest, OVERFULL, Offer, Results, Submission,
};
use crate::engine::raster::verify;
use crate::util::error::{Error, ErrorKind, Result};
use crate::util::message::message;

pub(crate) struct UnitRenderer<'a, U, Finish> {
    backend: &'a OpenBackend,
    verifies: bool,
    units: &'a U,
    /// Called on a worker with each unit's number and masks, to encode them.
    finish: Finish,
    forecast: Mutex<Forecast>,
    started: Instant,
}

impl<'a, U: WorkUnits, Finish> UnitRenderer<'a, U, Finish> {
    pub fn new(backend: &'a OpenBackend, verifies: bool, units: &'a U, finish: Finish) -> Self {
        Self {
            backend,
            verifies,
            units,
            finish,
            forecast: Mutex::default(),
            started: Instant::now(),
        }
    }

    fn region_renderer(&self) -> RegionRenderer<'_> {
        RegionRenderer {
            backend: self.backend,
            forecast: &self.forecast,
            verifies: self.verifies,
        }
    }

    /// The GPU that takes whole batches, if there is one now.
    fn gpu(&self) -> Option<&'a Gpu> {
        match self.backend {
            OpenBackend::Auto(auto) => auto.gpu(),
            OpenBackend::Gpu(gpu) => Some(gpu),
            _ => None,
        }
    }

    /// Compares the GPU's masks for a batch with the CPU's.
    fn verify_batch(
        &self,
        scratch: &mut U::Scratch,
        units: Range<u32>,
        rendered: &[Rendered],
    ) -> Result<()> {
        let mut compare = |unit: u32, expected: Vec<Mask>| {
            let outcome = match &rendered[(unit - units.start) as usize] {
                Rendered::Masks(masks) => {
                    masks.iter().zip(&expected).try_for_each(|(ours, theirs)| {
                        verify::compare(self.units.region(unit), ours, "gpu", theirs, "cpu")
                    })
                }
                Rendered::Coded(coded) if coded.is_of(&expected[0]) => Ok(()),
                Rendered::Coded(_) => Err(Error::new(
                    ErrorKind::Mismatch,
                    "verification failed: `gpu` and `cpu` give different runs; \
                     please report this with the input",
                )),
            };
            outcome.map_err(|error| self.units.locate_error(unit, error))
        };
        let on_cpu = RegionRenderer {
            backend: &OpenBackend::Cpu,
            forecast: &self.forecast,
            verifies: false,
        };
        self.units
            .render(on_cpu, scratch, units.clone(), &mut compare)
    }
}

impl<'a, U: WorkUnits, Done: Send, Finish> BatchExecutor for UnitRenderer<'a, U, Finish>
where
    Finish: Fn(u32, Rendered) -> Result<Done> + Sync,
{
    type Scratch = U::Scratch;
    type Submission = Submission<'a>;
    type Masks = Results;
    type Done = Vec<Done>;

    fn backend(&self) -> Backend {
        self.backend.choice()
    }

    fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    fn unit_count(&self) -> u32 {
        self.units.count()
    }

    fn host_batch(&self) -> u32 {
        self.units.host_batch()
    }

    fn batch_end(&self, first: u32, most: u32) -> u32 {
        self.units.batch_end(first, most)
    }

    fn render_blocking(&self, scratch: &mut U::Scratch, units: Range<u32>) -> Result<Vec<Done>> {
        if let OpenBackend::Gpu(gpu) = self.backend {
            let render = |requests: &[MaskRequest<'_>]| gpu.render_rows(requests, &self.forecast);
            let masks = self.units.with_requests(gpu, units.clone(), render);
            if let Some(masks) =
                masks.map_err(|error| self.units.locate_error(units.start, error))?
            {
                return self.finish(scratch, units, Results::Masks(masks));
            }
        }
        let mut done = Vec::with_capacity(units.len());
        self.units.render(
            self.region_renderer(),
            scratch,
            units,
            &mut |unit, masks| {
                done.push((self.finish)(unit, Rendered::Masks(masks))?);
                Ok(())
            },
        )?;
        Ok(done)
    }

    fn has_gpu(&self, remaining: Duration) -> bool {
        if let OpenBackend::Auto(auto) = self.backend {
            auto.open_if_worthwhile(remaining, self.units.gpu_stages());
        }
        self.gpu().is_some()
    }

    fn offer(&self, units: Range<u32>) -> Result<Offer<Submission<'a>>> {
        let Some(gpu) = self.gpu() else {
            return Ok(Offer::Busy);
        };
        let coding = self.units.coding(units.start);
        let offer = self.units.with_requests(gpu, units, |requests| {
            gpu.offer(requests, coding, &self.forecast)
        })?;
        Ok(offer.unwrap_or(Offer::TooBig(OVERFULL)))
    }

    fn is_ready(&self, submission: &mut Submission<'a>) -> bool {
        submission.is_ready()
    }

    fn fetch(&self, submission: Submission<'a>) -> Result<Option<Results>> {
        submission.fetch(&self.forecast)
    }

    fn finish(
        &self,
        scratch: &mut U::Scratch,
        units: Range<u32>,
        results: Results,
    ) -> Result<Vec<Done>> {
        let masks: Vec<Rendered> = match results {
            Results::Coded(coded) => coded.into_iter().map(Rendered::Coded).collect(),
            Results::Masks(masks) => {
                let mut masks = masks.into_iter();
                units
                    .clone()
                    .map(|unit| Rendered::Masks(self.units.gather(unit, &mut masks)))
                    .collect()
            }
        };
        match self.backend {
            // The user did not ask for this GPU, so its first batch is checked in any case.
            OpenBackend::Auto(auto) if !auto.is_verified() => {
                let outcome = self.verify_batch(scratch, units.clone(), &masks);
                outcome.map_err(|error| {
                    Error::gpu(message!(
                        "its first batch was wrong: {}",
                        error.to_message()
                    ))
                })?;
                auto.mark_verified();
            }
            _ if self.verifies => self.verify_batch(scratch, units.clone(), &masks)?,
            _ => {}
        }
        units
            .zip(masks)
            .map(|(unit, masks)| (self.finish)(unit, masks))
            .collect()
    }

    fn abandon_gpu(&self, cause: &Error) {
        if let OpenBackend::Auto(auto) = self.backend {
            auto.abandon_gpu(cause);
        }
    }
}
