//! The masks that a writer is to write, encoded on workers and delivered in order.
//!
//! A table holds plain functions, so it cannot name the type that each format encodes a mask to.
//! That type is boxed here and unboxed again, and neither writers nor jobs see it happen.

use std::any::Any;

use crate::error::Result;
use crate::mask::Mask;

pub(crate) type Parcel = Box<dyn Any + Send>;
/// Runs on the workers.
pub(crate) type Encode<'a> = &'a (dyn Fn(Mask, u32) -> Result<Parcel> + Sync);
/// Runs on the calling thread, in order.
pub(crate) type Deliver<'a> = &'a mut dyn FnMut(Parcel, u32) -> Result<()>;

/// Makes masks when it is run. Each comes with its place: a layer's index, or a band's top row.
/// `Totals` is what is known only after the last.
pub(crate) struct Feed<'a, Totals>(
    pub &'a mut dyn FnMut(Encode<'_>, Deliver<'_>) -> Result<Totals>,
);

impl<Totals> Feed<'_, Totals> {
    pub fn run<Encoded: Send + 'static>(
        self,
        encode: impl Fn(Mask, u32) -> Result<Encoded> + Sync,
        mut write: impl FnMut(Encoded, u32) -> Result<()>,
    ) -> Result<Totals> {
        let pack = |mask, place| Ok(Box::new(encode(mask, place)?) as Parcel);
        let mut unpack = |parcel: Parcel, place| {
            write(*parcel.downcast().expect("it was packed just above"), place)
        };
        (self.0)(&pack, &mut unpack)
    }
}
