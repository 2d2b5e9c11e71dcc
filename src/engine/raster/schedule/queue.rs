//! The queue of batches, from which the host's workers and a GPU both draw. [`Queue::choose`] is
//! where a batch is scheduled.
//!
//! The GPU has no thread of its own. A worker submits a batch to it and goes on with other work,
//! and whichever worker next finds that batch finished fetches it. Under `auto`, a batch that is
//! late is rendered on the host instead, so no job waits long for a GPU.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::executor::BatchExecutor;
use super::gpu_quota::GpuQuota;
use crate::engine::raster::backend::Backend;
use crate::engine::raster::gpu::{LANES, Offer};
use crate::util::error::{Error, ErrorKind, Result};
use crate::util::parallel::lock;

/// How often an idle worker looks whether the GPU has finished.
const GPU_POLL_INTERVAL: Duration = Duration::from_micros(500);
/// Beside a GPU, each worker may get this many batches ahead of the oldest that is not yet
/// written.
const LEAD_PER_WORKER: usize = 4;
/// A GPU's batches are large, so no more than this many workers encode them at a time.
const MOST_FINISHING: usize = 8;

enum BatchState<X: BatchExecutor> {
    /// The batch was given back, and needs to be claimed again.
    Waiting,
    /// A worker is busy with the batch.
    Taken,
    /// The GPU has the batch, which was submitted at this time.
    OnGpu(X::Submission, Duration),
    Done(Result<X::Done>),
}

struct QueuedBatch<X: BatchExecutor> {
    units: Range<u32>,
    state: BatchState<X>,
}

/// What a worker does next, to the batch of these units.
enum Task<X: BatchExecutor> {
    RenderBlocking(Range<u32>),
    Offer(Range<u32>),
    Fetch(Range<u32>, X::Submission, Duration),
}

/// All that the queue's lock guards.
struct QueueState<X: BatchExecutor> {
    /// The batches that have been begun and not yet written, in order.
    batches: VecDeque<QueuedBatch<X>>,
    next_unit: u32,
    quota: GpuQuota,
    is_stopped: bool,
}

struct Queue<'a, X: BatchExecutor> {
    executor: &'a X,
    workers: usize,
    shared: Mutex<QueueState<X>>,
    changed: Condvar,
}

/// Works through an executor's units on `workers` threads, and gives the results to `sink` in
/// order, on the calling thread. With one worker, that is the calling thread too.
pub(crate) fn run<X: BatchExecutor, E: From<Error>>(
    executor: &X,
    workers: usize,
    sink: impl FnMut(X::Done) -> Result<(), E>,
) -> Result<(), E> {
    let is_one_batch = executor.batch_end(0, executor.host_batch()) == executor.unit_count();
    let workers = if is_one_batch { 1 } else { workers };
    let quota = GpuQuota::new(executor.backend(), executor.host_batch(), workers);
    let shared = QueueState {
        batches: VecDeque::new(),
        next_unit: 0,
        quota,
        is_stopped: false,
    };
    let queue = Queue {
        executor,
        workers,
        shared: Mutex::new(shared),
        changed: Condvar::new(),
    };
    std::thread::scope(|scope| {
        let _stop = StopOnDrop(&queue);
        for _ in 0..if workers > 1 { workers } else { 0 } {
            let spawned = std::thread::Builder::new().spawn_scoped(scope, || queue.work());
            spawned.map_err(|error| Error::from(error).at("starting a thread"))?;
        }
        queue.write(sink)
    })
}

/// Stops the queue when a thread leaves it, by an error or a panic as much as at the end.
struct StopOnDrop<'a, X: BatchExecutor>(&'a Queue<'a, X>);

impl<X: BatchExecutor> Drop for StopOnDrop<'_, X> {
    fn drop(&mut self) {
        lock(&self.0.shared).is_stopped = true;
        self.0.changed.notify_all();
    }
}

type StateGuard<'a, X> = MutexGuard<'a, QueueState<X>>;

impl<X: BatchExecutor> Queue<'_, X> {
    /// A worker thread's loop.
    fn work(&self) {
        let _stop = StopOnDrop(self);
        let mut scratch = X::Scratch::default();
        let mut shared = lock(&self.shared);
        while !shared.is_stopped {
            shared = self.step(shared, &mut scratch);
        }
    }

    /// The calling thread's loop, which gives each finished batch to `sink` in order.
    fn write<E: From<Error>>(
        &self,
        mut sink: impl FnMut(X::Done) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut shared = lock(&self.shared);
        let mut scratch = X::Scratch::default();
        // Only a worker's panic stops the queue early, and the scope passes that on.
        while !shared.is_stopped
            && (shared.next_unit < self.executor.unit_count() || !shared.batches.is_empty())
        {
            shared = match shared.take_done() {
                Some(done) => {
                    drop(shared);
                    self.changed.notify_all();
                    sink(done?)?;
                    lock(&self.shared)
                }
                None if self.workers == 1 => self.step(shared, &mut scratch),
                None => self
                    .changed
                    .wait(shared)
                    .unwrap_or_else(PoisonError::into_inner),
            };
        }
        Ok(())
    }

    /// Does one task, or waits a while for there to be one.
    fn step<'s>(
        &'s self,
        mut shared: StateGuard<'s, X>,
        scratch: &mut X::Scratch,
    ) -> StateGuard<'s, X> {
        let Some(task) = self.choose(&mut shared) else {
            return match shared.oldest_on_gpu() {
                Some(_) => {
                    self.changed
                        .wait_timeout(shared, GPU_POLL_INTERVAL)
                        .unwrap_or_else(PoisonError::into_inner)
                        .0
                }
                None => self
                    .changed
                    .wait(shared)
                    .unwrap_or_else(PoisonError::into_inner),
            };
        };
        drop(shared);
        let (first, state) = match task {
            Task::RenderBlocking(units) => (units.start, self.render_blocking(units, scratch)),
            Task::Offer(units) => (units.start, self.offer(units, scratch)),
            Task::Fetch(units, submission, since) => {
                (units.start, self.fetch(units, submission, since, scratch))
            }
        };
        let mut shared = lock(&self.shared);
        if let Some(batch) = shared
            .batches
            .iter_mut()
            .find(|batch| batch.units.start == first)
        {
            batch.state = state;
        }
        self.changed.notify_all();
        shared
    }

    /// Chooses a worker's next task. Keeping the GPU busy comes before any other work.
    fn choose(&self, shared: &mut QueueState<X>) -> Option<Task<X>> {
        let executor = self.executor;
        let backend = executor.backend();
        let is_ready = |batch: &mut QueuedBatch<X>| match &mut batch.state {
            BatchState::OnGpu(submission, _) => {
                backend == Backend::Auto && executor.is_ready(submission)
            }
            _ => false,
        };
        if let Some(ready) = shared.batches.iter_mut().position(is_ready) {
            return shared.fetch(ready);
        }
        let remaining = shared
            .quota
            .host_time_for(executor.unit_count() - shared.next_unit);
        let has_gpu = backend == Backend::Gpu
            || (backend == Backend::Auto
                && shared.quota.has_timed_host()
                && executor.has_gpu(remaining));
        let window = match backend {
            Backend::Gpu => self.workers.min(MOST_FINISHING) + LANES,
            Backend::Auto if has_gpu => LEAD_PER_WORKER * self.workers + LANES,
            _ => self.workers + 2,
        };
        if let Some(most) = shared.quota.next_batch().filter(|_| has_gpu)
            && let Some(units) = shared.claim(executor, most, window)
        {
            shared.quota.note_submitted();
            return Some(Task::Offer(units));
        }
        if backend == Backend::Gpu {
            return shared.fetch(shared.oldest_on_gpu()?);
        }
        let claimed = shared.claim(executor, executor.host_batch(), window);
        claimed
            .or_else(|| {
                shared
                    .reclaim_late_batch(executor.elapsed())
                    .then(|| shared.claim(executor, executor.host_batch(), window))?
            })
            .map(Task::RenderBlocking)
    }

    fn render_blocking(&self, units: Range<u32>, scratch: &mut X::Scratch) -> BatchState<X> {
        let started = self.executor.elapsed();
        let done = self.executor.render_blocking(scratch, units.clone());
        lock(&self.shared)
            .quota
            .note_host_batch(units.len() as u32, self.executor.elapsed() - started);
        BatchState::Done(done)
    }

    fn offer(&self, units: Range<u32>, scratch: &mut X::Scratch) -> BatchState<X> {
        let offer = self.executor.offer(units.clone());
        let count = units.len() as u32;
        let mut shared = lock(&self.shared);
        if let Ok(Offer::Taken(_, fill) | Offer::TooBig(fill)) = offer {
            shared.quota.note_fill(count, fill);
        }
        if let Ok(Offer::Taken(submission, _)) = offer {
            return BatchState::OnGpu(submission, self.executor.elapsed());
        }
        shared.quota.note_returned();
        match offer {
            Err(error) => self.failed(error),
            Ok(Offer::TooBig(_)) if count > 1 => BatchState::Waiting,
            _ if self.executor.backend() == Backend::Auto => {
                shared.quota.pause();
                BatchState::Waiting
            }
            _ => {
                drop(shared);
                self.render_blocking(units, scratch)
            }
        }
    }

    fn fetch(
        &self,
        units: Range<u32>,
        submission: X::Submission,
        since: Duration,
        scratch: &mut X::Scratch,
    ) -> BatchState<X> {
        let fetched = self.executor.fetch(submission);
        let mut shared = lock(&self.shared);
        shared.quota.note_returned();
        if let Ok(Some(_)) = fetched {
            shared
                .quota
                .note_gpu_batch(units.len() as u32, self.executor.elapsed() - since);
        }
        drop(shared);
        self.changed.notify_all();
        match fetched.and_then(|masks| {
            masks
                .map(|masks| self.executor.finish(scratch, units, masks))
                .transpose()
        }) {
            Ok(Some(done)) => BatchState::Done(Ok(done)),
            Ok(None) => BatchState::Waiting,
            Err(error) => self.failed(error),
        }
    }

    /// What becomes of a batch after an error. `auto` goes on without a GPU that has failed.
    fn failed(&self, error: Error) -> BatchState<X> {
        if self.executor.backend() == Backend::Auto && error.kind() == ErrorKind::Gpu {
            self.executor.abandon_gpu(&error);
            return BatchState::Waiting;
        }
        BatchState::Done(Err(error))
    }
}

impl<X: BatchExecutor> QueueState<X> {
    /// Takes the oldest batch's result, if that batch is done.
    fn take_done(&mut self) -> Option<Result<X::Done>> {
        self.batches
            .front()
            .filter(|batch| matches!(batch.state, BatchState::Done(_)))?;
        match self.batches.pop_front()?.state {
            BatchState::Done(done) => Some(done),
            _ => None,
        }
    }

    /// Takes up to `most` units: the oldest that were given back, or else new ones, unless `window`
    /// batches are under way already.
    fn claim(&mut self, executor: &X, most: u32, window: usize) -> Option<Range<u32>> {
        let waiting = self
            .batches
            .iter()
            .position(|batch| matches!(batch.state, BatchState::Waiting));
        let Some(position) = waiting else {
            if self.batches.len() >= window || self.next_unit == executor.unit_count() {
                return None;
            }
            let units = self.next_unit..executor.batch_end(self.next_unit, most);
            self.next_unit = units.end;
            self.batches.push_back(QueuedBatch {
                units: units.clone(),
                state: BatchState::Taken,
            });
            return Some(units);
        };
        let Range { start, end } = self.batches[position].units;
        let middle = executor.batch_end(start, most).min(end);
        self.batches[position] = QueuedBatch {
            units: start..middle,
            state: BatchState::Taken,
        };
        if middle < end {
            self.batches.insert(
                position + 1,
                QueuedBatch {
                    units: middle..end,
                    state: BatchState::Waiting,
                },
            );
        }
        Some(start..middle)
    }

    fn oldest_on_gpu(&self) -> Option<usize> {
        self.batches
            .iter()
            .position(|batch| matches!(batch.state, BatchState::OnGpu(..)))
    }

    fn fetch(&mut self, position: usize) -> Option<Task<X>> {
        let batch = &mut self.batches[position];
        match std::mem::replace(&mut batch.state, BatchState::Taken) {
            BatchState::OnGpu(submission, since) => {
                Some(Task::Fetch(batch.units.clone(), submission, since))
            }
            _ => None,
        }
    }

    /// Takes back the GPU's oldest batch, if the host would have done it by now.
    fn reclaim_late_batch(&mut self, now: Duration) -> bool {
        let Some(oldest) = self.oldest_on_gpu() else {
            return false;
        };
        let batch = &mut self.batches[oldest];
        let allowed = self.quota.host_time_for(batch.units.len() as u32);
        let is_late = matches!(batch.state, BatchState::OnGpu(_, since) if now - since > allowed);
        if is_late {
            batch.state = BatchState::Waiting;
            self.quota.note_returned();
            self.quota.note_late();
        }
        is_late
    }
}

#[cfg(test)]
mod tests;
