//! What the queue needs of a job and of whatever does it.

use std::ops::Range;
use std::time::Duration;

use crate::util::error::{Error, Result};

/// Who makes the masks.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Host,
    Gpu,
    /// The host, and a card for as long as it helps.
    Shared,
}

/// The fill of a batch that is too big by some other measure than a lane's, so that it is halved.
pub(crate) const OVERFULL: f64 = 1.6;

/// A card's answer to a batch. A number is the part of a lane that the batch needs.
pub(crate) enum Offer<Submission> {
    Taken(Submission, f64),
    TooBig(f64),
    /// Its lanes are all in use.
    Busy,
}

/// A job is units, which are bands or layers, and a batch is a range of them.
pub(crate) trait BatchExecutor: Sync {
    /// One worker's buffers.
    type Scratch: Default;
    /// A batch on the card. Dropping it abandons that batch.
    type Submission: Send;
    type Masks;
    type Done: Send;

    fn role(&self) -> Role;

    fn unit_count(&self) -> u32;

    /// The units that one worker best does at a time.
    fn host_batch(&self) -> u32;

    /// The end of a batch that has at least one unit, and at most `most`.
    fn batch_end(&self, first: u32, most: u32) -> u32;

    /// Does a batch whole on this thread, or waits here for it.
    fn render_on_host(&self, scratch: &mut Self::Scratch, units: Range<u32>) -> Result<Self::Done>;

    /// Whether a card can share the work, given how long the host would still take.
    fn has_gpu(&self, remaining: Duration) -> bool;

    fn offer(&self, units: Range<u32>) -> Result<Offer<Self::Submission>>;

    /// Whether [`fetch`](Self::fetch) would not wait.
    fn is_ready(&self, submission: &mut Self::Submission) -> bool;

    /// `None` if the batch must be done again, because it overflowed its room.
    fn fetch(&self, submission: Self::Submission) -> Result<Option<Self::Masks>>;

    fn finish(
        &self,
        scratch: &mut Self::Scratch,
        units: Range<u32>,
        masks: Self::Masks,
    ) -> Result<Self::Done>;

    /// After this, it has no card.
    fn abandon_gpu(&self, cause: &Error);
}
