//! Arrays with a byte for each pixel, which may be too large for the machine.

use std::io;

use super::Mask;
use crate::util::error::Result;
use crate::util::huge_pages::prefer_large_pages;

/// A clear image, or an error if the system has no room for it.
pub(crate) fn clear_pixels([width, height]: [u32; 2]) -> Result<Vec<u8>> {
    let count = (width as usize).checked_mul(height as usize);
    let Some(mut pixels) = count.and_then(|count| bytemuck::try_zeroed_vec(count).ok()) else {
        let message = format!("there is no room for {width}x{height} pixels");
        return Err(io::Error::new(io::ErrorKind::OutOfMemory, message).into());
    };
    prefer_large_pages(&mut pixels);
    Ok(pixels)
}

impl Mask {
    /// The pixels, row after row, in a new array. Where [`to_image`](Self::to_image) would abort
    /// for lack of memory, this is an error whose source is [`io::ErrorKind::OutOfMemory`].
    pub fn to_vec(&self) -> Result<Vec<u8>> {
        let mut pixels = clear_pixels([self.width, self.height])?;
        self.paint(&mut pixels);
        Ok(pixels)
    }
}
