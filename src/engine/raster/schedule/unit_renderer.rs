//! A job's units in the hands of one backend: the [`BatchExecutor`] that the queue runs.

use std::ops::Range;
use std::sync::Mutex;
use std::time::Duration;

use super::auto_gpu::AutoGpu;
use super::executor::{BatchExecutor, OVERFULL, Offer, Role};
use super::region_renderer::{Kind, RegionRenderer};
use crate::engine::mask::{Mask, Rendered, RunCoding};
use crate::engine::raster::gpu::{Forecast, Gpu, MaskRequest, Results, Submission};
use crate::engine::raster::verify;
use crate::engine::scene::Region;
use crate::util::error::{Error, ErrorKind, Result};
use crate::util::message::message;

pub(crate) enum OpenBackend {
    Auto(AutoGpu),
    Tiled(std::sync::Arc<Gpu>),
    Direct(std::sync::Arc<Gpu>),
    Cpu,
    Reference,
}

/// Takes a unit's number and its masks.
pub(crate) type EmitMasks<'a> = &'a mut dyn FnMut(u32, Vec<Mask>) -> Result<()>;

/// The bands of an image, or the layers of a print.
pub(crate) trait WorkUnits: Sync {
    type Scratch: Default;

    fn count(&self) -> u32;

    /// The units that a brush best takes at a time.
    fn host_batch(&self) -> u32;

    /// As [`BatchExecutor::batch_end`].
    fn batch_end(&self, first: u32, most: u32) -> u32;

    fn render(
        &self,
        renderer: RegionRenderer<'_>,
        scratch: &mut Self::Scratch,
        units: Range<u32>,
        emit: EmitMasks<'_>,
    ) -> Result<()>;

    /// Calls `work` with what the tiled pipeline must render for a batch, unless that is too much
    /// to hold at once.
    fn with_requests<T>(
        &self,
        gpu: &Gpu,
        units: Range<u32>,
        work: impl FnOnce(&[MaskRequest<'_>]) -> Result<T>,
    ) -> Result<Option<T>>;

    /// How the device may code a unit, in place of giving its mask.
    fn coding(&self, unit: u32) -> Option<RunCoding>;

    /// Takes one unit's masks from the front of those of its batch's jobs.
    fn gather(&self, unit: u32, masks: &mut dyn Iterator<Item = Mask>) -> Vec<Mask>;

    /// What a unit's masks show, and an error about them with its place.
    fn region(&self, unit: u32) -> Region<'_>;
    fn locate_error(&self, unit: u32, error: Error) -> Error;
}

pub(crate) struct UnitRenderer<'a, U, Finish> {
    pub backend: &'a OpenBackend,
    pub verifies: bool,
    pub units: &'a U,
    /// Called on a worker with each unit's number and masks.
    pub finish: Finish,
    pub forecast: Mutex<Forecast>,
}

impl<'a, U: WorkUnits, Finish> UnitRenderer<'a, U, Finish> {
    fn renderer(&self) -> RegionRenderer<'_> {
        let kind = match self.backend {
            OpenBackend::Tiled(gpu) => Kind::Tiled(gpu, &self.forecast),
            OpenBackend::Direct(gpu) => Kind::Direct(gpu),
            OpenBackend::Reference => Kind::Reference,
            _ => Kind::Cpu,
        };
        RegionRenderer {
            kind,
            verifies: self.verifies,
        }
    }

    fn gpu(&self) -> Option<&'a Gpu> {
        match self.backend {
            OpenBackend::Auto(auto) => auto.gpu(),
            OpenBackend::Tiled(gpu) => Some(gpu),
            _ => None,
        }
    }

    /// Compares the card's masks for a batch with the CPU's.
    fn check(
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
        self.units.render(
            RegionRenderer {
                kind: Kind::Cpu,
                verifies: false,
            },
            scratch,
            units.clone(),
            &mut compare,
        )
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

    fn role(&self) -> Role {
        match self.backend {
            OpenBackend::Auto(_) => Role::Shared,
            OpenBackend::Tiled(_) => Role::Gpu,
            _ => Role::Host,
        }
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

    fn render_on_host(&self, scratch: &mut U::Scratch, units: Range<u32>) -> Result<Vec<Done>> {
        if let OpenBackend::Tiled(gpu) = self.backend {
            let render = |requests: &[MaskRequest<'_>]| gpu.render_tiled(requests, &self.forecast);
            let masks = self.units.with_requests(gpu, units.clone(), render);
            if let Some(masks) =
                masks.map_err(|error| self.units.locate_error(units.start, error))?
            {
                return self.finish(scratch, units, Results::Masks(masks));
            }
        }
        let mut done = Vec::with_capacity(units.len());
        self.units
            .render(self.renderer(), scratch, units, &mut |unit, masks| {
                done.push((self.finish)(unit, Rendered::Masks(masks))?);
                Ok(())
            })?;
        Ok(done)
    }

    fn has_gpu(&self, remaining: Duration) -> bool {
        if let OpenBackend::Auto(auto) = self.backend {
            auto.open_if_worthwhile(remaining);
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
            // Nobody asked for this card, so it must show once that it is right.
            OpenBackend::Auto(auto) if !auto.is_verified() => {
                let outcome = self.check(scratch, units.clone(), &masks);
                outcome.map_err(|error| {
                    Error::gpu(message!(
                        "its first batch was wrong: {}",
                        error.to_message()
                    ))
                })?;
                auto.mark_verified();
            }
            _ if self.verifies => self.check(scratch, units.clone(), &masks)?,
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
