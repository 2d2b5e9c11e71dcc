//! The masks that a writer is to write, encoded on workers and delivered in order.
//!
//! A table holds plain functions, so it cannot name the type that each format encodes a mask to.
//! That type is boxed here and unboxed again, and neither writers nor jobs see it happen.

use std::any::Any;
use std::ops::Range;

use crate::engine::mask::Mask;
use crate::util::error::Result;

pub(crate) type AnyEncoded = Box<dyn Any + Send>;
/// Runs on the workers.
pub(crate) type Encode<'a, Input> = &'a (dyn Fn(Input, Range<u32>) -> Result<AnyEncoded> + Sync);
/// Runs on the calling thread, in order.
pub(crate) type Deliver<'a> = &'a mut dyn FnMut(AnyEncoded) -> Result<()>;

/// Makes masks when it is run. Each comes with its place: the layers that it is, or a band's rows.
/// `Totals` is what is known only after the last.
pub(crate) struct MaskStream<'a, Totals, Input = Mask>(
    pub &'a mut dyn FnMut(Encode<'_, Input>, Deliver<'_>) -> Result<Totals>,
);

impl<Totals, Input> MaskStream<'_, Totals, Input> {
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
