//! The masks that a writer is to write, encoded on workers and delivered in order.
//!
//! A table of formats holds plain functions, so it cannot name the type that each format encodes a
//! mask to. That type is boxed here and unboxed again, and neither writers nor jobs see it happen.

use std::any::Any;
use std::ops::Range;

use crate::engine::mask::Mask;
use crate::util::error::Result;

pub(crate) type AnyEncoded = Box<dyn Any + Send>;
/// Encodes one mask. It runs on the workers.
pub(crate) type Encode<'a, Input> = &'a (dyn Fn(Input, Range<u32>) -> Result<AnyEncoded> + Sync);
/// Takes each encoded mask, in order, on the calling thread.
pub(crate) type Deliver<'a> = &'a mut dyn FnMut(AnyEncoded) -> Result<()>;

/// A producer of masks. Each mask comes with a range: the layers that share it, or a band's rows.
/// `Totals` is what is known only after the last mask.
pub(crate) struct MaskStream<'a, Totals, Input = Mask>(
    pub &'a mut dyn FnMut(Encode<'_, Input>, Deliver<'_>) -> Result<Totals>,
);

impl<Totals, Input> MaskStream<'_, Totals, Input> {
    /// Produces the masks, calling `encode` on the workers and `write` on this thread, in order.
    pub fn run<Encoded: Send + 'static>(
        self,
        encode: impl Fn(Input, Range<u32>) -> Result<Encoded> + Sync,
        mut write: impl FnMut(Encoded) -> Result<()>,
    ) -> Result<Totals> {
        let pack = |mask, place| Ok(Box::new(encode(mask, place)?) as AnyEncoded);
        let mut unpack =
            |encoded: AnyEncoded| write(*encoded.downcast().expect("it was packed just above"));
        (self.0)(&pack, &mut unpack)
    }
}
