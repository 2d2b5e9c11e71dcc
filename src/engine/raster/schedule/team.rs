//! A job's units in the hands of one backend: the [`Crew`] that the queue runs.

use std::ops::Range;
use std::sync::Mutex;
use std::time::Duration;

use super::auto::Auto;
use super::brush::{Brush, Kind};
use super::crew::{Crew, OVERFULL, Offer, Role};
use crate::engine::mask::{Mask, Rendered, RunCoding};
use crate::engine::raster::gpu::{Forecast, Gpu, Job, Results, Submission};
use crate::engine::raster::verify;
use crate::engine::scene::Region;
use crate::util::error::{Error, ErrorKind, Result};
use crate::util::message::message;

pub(crate) enum Engine {
    Auto(Auto),
    Tiled(std::sync::Arc<Gpu>),
    Direct(std::sync::Arc<Gpu>),
    Cpu,
    Reference,
}

/// Takes a unit's number and its masks.
pub(crate) type Emit<'a> = &'a mut dyn FnMut(u32, Vec<Mask>) -> Result<()>;

/// The bands of an image, or the layers of a print.
pub(crate) trait Units: Sync {
    type Scratch: Default;

    fn count(&self) -> u32;

    /// The units that a brush best takes at a time.
    fn host_batch(&self) -> u32;

    /// As [`Crew::batch_end`].
    fn batch_end(&self, first: u32, most: u32) -> u32;

    fn paint(
        &self,
        brush: Brush<'_>,
        scratch: &mut Self::Scratch,
        units: Range<u32>,
        emit: Emit<'_>,
    ) -> Result<()>;

    /// Calls `work` with what the tiled pipeline must render for a batch, unless that is too much
    /// to hold at once.
    fn with_jobs<T>(
        &self,
        gpu: &Gpu,
        units: Range<u32>,
        work: impl FnOnce(&[Job<'_>]) -> Result<T>,
    ) -> Result<Option<T>>;

    /// How the device may code a unit, in place of giving its mask.
    fn coding(&self, unit: u32) -> Option<RunCoding>;

    /// Takes one unit's masks from the front of those of its batch's jobs.
    fn gather(&self, unit: u32, masks: &mut dyn Iterator<Item = Mask>) -> Vec<Mask>;

    /// What a unit's masks show, and an error about them with its place.
    fn region(&self, unit: u32) -> Region<'_>;
    fn locate(&self, unit: u32, error: Error) -> Error;
}

pub(crate) struct Team<'a, U, Finish> {
    pub engine: &'a Engine,
    pub verifies: bool,
    pub units: &'a U,
    /// Called on a worker with each unit's number and masks.
    pub finish: Finish,
    pub forecast: Mutex<Forecast>,
}

impl<'a, U: Units, Finish> Team<'a, U, Finish> {
    fn brush(&self) -> Brush<'_> {
        let kind = match self.engine {
            Engine::Tiled(gpu) => Kind::Tiled(gpu, &self.forecast),
            Engine::Direct(gpu) => Kind::Direct(gpu),
            Engine::Reference => Kind::Reference,
            _ => Kind::Cpu,
        };
        Brush {
            kind,
            verifies: self.verifies,
        }
    }

    fn card(&self) -> Option<&'a Gpu> {
        match self.engine {
            Engine::Auto(auto) => auto.gpu(),
            Engine::Tiled(gpu) => Some(gpu),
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
            outcome.map_err(|error| self.units.locate(unit, error))
        };
        self.units.paint(
            Brush {
                kind: Kind::Cpu,
                verifies: false,
            },
            scratch,
            units.clone(),
            &mut compare,
        )
    }
}

impl<'a, U: Units, Done: Send, Finish> Crew for Team<'a, U, Finish>
where
    Finish: Fn(u32, Rendered) -> Result<Done> + Sync,
{
    type Scratch = U::Scratch;
    type Ticket = Submission<'a>;
    type Masks = Results;
    type Done = Vec<Done>;

    fn role(&self) -> Role {
        match self.engine {
            Engine::Auto(_) => Role::Shared,
            Engine::Tiled(_) => Role::Card,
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

    fn work_alone(&self, scratch: &mut U::Scratch, units: Range<u32>) -> Result<Vec<Done>> {
        if let Engine::Tiled(gpu) = self.engine {
            let render = |jobs: &[Job<'_>]| gpu.render_tiled(jobs, &self.forecast);
            let masks = self.units.with_jobs(gpu, units.clone(), render);
            if let Some(masks) = masks.map_err(|error| self.units.locate(units.start, error))? {
                return self.finish(scratch, units, Results::Masks(masks));
            }
        }
        let mut done = Vec::with_capacity(units.len());
        self.units
            .paint(self.brush(), scratch, units, &mut |unit, masks| {
                done.push((self.finish)(unit, Rendered::Masks(masks))?);
                Ok(())
            })?;
        Ok(done)
    }

    fn has_card(&self, remaining: Duration) -> bool {
        if let Engine::Auto(auto) = self.engine {
            auto.expect(remaining);
        }
        self.card().is_some()
    }

    fn offer(&self, units: Range<u32>) -> Result<Offer<Submission<'a>>> {
        let Some(gpu) = self.card() else {
            return Ok(Offer::Busy);
        };
        let coding = self.units.coding(units.start);
        let offer = self
            .units
            .with_jobs(gpu, units, |jobs| gpu.offer(jobs, coding, &self.forecast))?;
        Ok(offer.unwrap_or(Offer::TooBig(OVERFULL)))
    }

    fn is_ready(&self, ticket: &mut Submission<'a>) -> bool {
        ticket.is_ready()
    }

    fn fetch(&self, ticket: Submission<'a>) -> Result<Option<Results>> {
        ticket.fetch(&self.forecast)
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
        match self.engine {
            // Nobody asked for this card, so it must show once that it is right.
            Engine::Auto(auto) if !auto.is_proven() => {
                let outcome = self.check(scratch, units.clone(), &masks);
                outcome.map_err(|error| {
                    Error::gpu(message!(
                        "its first batch was wrong: {}",
                        error.to_message()
                    ))
                })?;
                auto.prove();
            }
            _ if self.verifies => self.check(scratch, units.clone(), &masks)?,
            _ => {}
        }
        units
            .zip(masks)
            .map(|(unit, masks)| (self.finish)(unit, masks))
            .collect()
    }

    fn give_up(&self, cause: &Error) {
        if let Engine::Auto(auto) = self.engine {
            auto.give_up(cause);
        }
    }
}
