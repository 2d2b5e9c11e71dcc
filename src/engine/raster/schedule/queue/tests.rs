//! The queue, with a fake GPU and a fake clock. On one worker every run is the same. On several,
//! the threads' order decides the GPU's share, so only what holds in any order is asserted.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};

use super::*;

const UNITS: u32 = 600;
const HOST_BATCH: u32 = 2;
/// The fake clock advances by these for each batch on the host, and for each look at the GPU.
const HOST_BATCH_TIME: Duration = Duration::from_millis(2);
const POLL_TIME: Duration = Duration::from_micros(100);

#[derive(Default)]
struct FakeGpu {
    is_required: bool,
    /// The host's batches that pass before one of the GPU's is ready.
    lag: u32,
    /// The GPU fails once it has been offered this many batches, if that is not 0.
    lifetime: u32,
    /// A batch overflows if its offer's number is a multiple of this, unless this is 0.
    overflows_every: u32,
    host_batches: AtomicU32,
    polls: AtomicU32,
    offers: AtomicU32,
    has_failed: AtomicBool,
}

impl BatchExecutor for FakeGpu {
    type Scratch = ();
    /// Which offer it was, and the count of the host's batches at which it is ready.
    type Submission = (u32, u32);
    type Masks = ();
    /// The units, and whether the GPU did them.
    type Done = (Range<u32>, bool);

    fn backend(&self) -> Backend {
        if self.is_required {
            Backend::Gpu
        } else {
            Backend::Auto
        }
    }

    fn elapsed(&self) -> Duration {
        HOST_BATCH_TIME * self.host_batches.load(SeqCst) + POLL_TIME * self.polls.load(SeqCst)
    }

    fn unit_count(&self) -> u32 {
        UNITS
    }

    fn host_batch(&self) -> u32 {
        HOST_BATCH
    }

    fn batch_end(&self, first: u32, most: u32) -> u32 {
        UNITS.min(first + most)
    }

    fn render_blocking(&self, _: &mut (), units: Range<u32>) -> Result<Self::Done> {
        assert!(units.len() <= HOST_BATCH as usize);
        self.host_batches.fetch_add(1, SeqCst);
        Ok((units, false))
    }

    fn has_gpu(&self, _: Duration) -> bool {
        !self.has_failed.load(SeqCst)
    }

    fn offer(&self, units: Range<u32>) -> Result<Offer<Self::Submission>> {
        let fill = units.len() as f64 / 10.0;
        let submission = (
            self.offers.fetch_add(1, SeqCst) + 1,
            self.host_batches.load(SeqCst) + self.lag,
        );
        Ok(if fill > 1.0 {
            Offer::TooBig(fill)
        } else {
            Offer::Taken(submission, fill)
        })
    }

    fn is_ready(&self, submission: &mut Self::Submission) -> bool {
        self.polls.fetch_add(1, SeqCst);
        self.host_batches.load(SeqCst) >= submission.1
    }

    fn fetch(&self, mut submission: Self::Submission) -> Result<Option<()>> {
        assert!(
            self.is_ready(&mut submission),
            "a worker waited for the card"
        );
        if self.lifetime > 0 && submission.0 > self.lifetime {
            return Err(Error::gpu("the device was lost"));
        }
        Ok((!submission.0.is_multiple_of(self.overflows_every)).then_some(()))
    }

    fn finish(&self, _: &mut (), units: Range<u32>, _: ()) -> Result<Self::Done> {
        Ok((units, true))
    }

    fn abandon_gpu(&self, _: &Error) {
        self.has_failed.store(true, SeqCst);
    }
}

/// The units that the GPU did, after checking that each unit came once and in order.
fn gpu_units(executor: &FakeGpu, workers: usize) -> Result<u32> {
    let (mut next, mut on_gpu) = (0, 0);
    run(executor, workers, |(units, by_gpu)| {
        assert_eq!(std::mem::replace(&mut next, units.end), units.start);
        on_gpu += if by_gpu { units.len() as u32 } else { 0 };
        Ok::<_, Error>(())
    })?;
    assert_eq!(next, UNITS);
    Ok(on_gpu)
}

#[test]
fn a_fast_card_takes_most_of_the_job() {
    let executor = FakeGpu {
        overflows_every: 7,
        ..FakeGpu::default()
    };
    assert!(gpu_units(&executor, 1).unwrap() > 3 * UNITS / 4);
    assert!(gpu_units(&FakeGpu::default(), 4).unwrap() > 0);
}

#[test]
fn a_card_as_fast_as_a_worker_shares_the_job() {
    let on_gpu = gpu_units(
        &FakeGpu {
            lag: 2,
            ..FakeGpu::default()
        },
        1,
    )
    .unwrap();
    assert!(UNITS / 4 < on_gpu && on_gpu < UNITS, "{on_gpu}");
}

#[test]
fn a_card_that_never_answers_is_not_waited_for_and_is_seldom_asked() {
    for workers in [1, 4] {
        let executor = FakeGpu {
            lag: UNITS,
            ..FakeGpu::default()
        };
        assert_eq!(gpu_units(&executor, workers).unwrap(), 0);
        assert_eq!(
            executor.host_batches.into_inner(),
            UNITS / HOST_BATCH,
            "no batch is done twice"
        );
        assert!((1..12).contains(&executor.offers.into_inner()));
    }
}

#[test]
fn the_host_finishes_what_a_failed_card_leaves() {
    for workers in [1, 4] {
        let executor = FakeGpu {
            lifetime: 9,
            ..FakeGpu::default()
        };
        assert!((1..=90).contains(&gpu_units(&executor, workers).unwrap()));
        assert!(executor.has_failed.into_inner());
    }
}

#[test]
fn a_card_that_was_asked_for_does_everything_or_fails_the_job() {
    for workers in [1, 4] {
        let executor = |lifetime| FakeGpu {
            is_required: true,
            lifetime,
            overflows_every: 5,
            ..FakeGpu::default()
        };
        assert_eq!(gpu_units(&executor(0), workers).unwrap(), UNITS);
        assert_eq!(
            gpu_units(&executor(9), workers).unwrap_err().kind(),
            ErrorKind::Gpu
        );
    }
}
