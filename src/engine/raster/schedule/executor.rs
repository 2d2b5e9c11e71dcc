//! What the queue needs of a job, and of the backend that renders it.

use std::ops::Range;
use std::time::Duration;

use crate::engine::raster::backend::Backend;
use crate::engine::raster::gpu::Offer;
use crate::util::error::{Error, Result};

/// Renders batches of one job for the queue. A batch is a range of the job's units.
pub(crate) trait BatchExecutor: Sync {
    /// One worker's buffers.
    type Scratch: Default;
    /// A batch that the GPU is working on. Dropping it abandons that batch.
    type Submission: Send;
    /// What the GPU returns for a batch.
    type Masks;
    /// A finished batch, as the job's caller receives it.
    type Done: Send;

    /// `Gpu` has every batch submitted to the GPU, and `Auto` shares them between the host and a
    /// GPU for as long as that helps. With any other, each worker renders its own batches.
    fn backend(&self) -> Backend;

    /// The time since the job began. The queue reads no other clock.
    fn elapsed(&self) -> Duration;

    fn unit_count(&self) -> u32;

    /// The number of units that one worker best renders at a time.
    fn host_batch(&self) -> u32;

    /// The end of the batch that starts at `first`. It has at least one unit, and at most `most`.
    fn batch_end(&self, first: u32, most: u32) -> u32;

    /// Renders a whole batch on this thread, or waits on this thread while the GPU does.
    fn render_blocking(&self, scratch: &mut Self::Scratch, units: Range<u32>)
    -> Result<Self::Done>;

    /// Whether a GPU can share the work, given how long the host alone would still take.
    fn has_gpu(&self, remaining: Duration) -> bool;

    /// Submits a batch to the GPU if it can take it, and does not wait.
    fn offer(&self, units: Range<u32>) -> Result<Offer<Self::Submission>>;

    /// Whether [`fetch`](Self::fetch) would not wait.
    fn is_ready(&self, submission: &mut Self::Submission) -> bool;

    /// Reads a batch back. `None` if it overflowed its buffers, and must be rendered again.
    fn fetch(&self, submission: Self::Submission) -> Result<Option<Self::Masks>>;

    /// Does the host's remaining work on a batch that the GPU has rendered.
    fn finish(
        &self,
        scratch: &mut Self::Scratch,
        units: Range<u32>,
        masks: Self::Masks,
    ) -> Result<Self::Done>;

    /// Stops using a GPU that has failed, so that [`has_gpu`](Self::has_gpu) is false from now on.
    fn abandon_gpu(&self, cause: &Error);
}
