//! Rendering a scene into an array with a byte for each pixel.

use std::ops::ControlFlow;

use rayon::prelude::*;

use crate::engine::mask::clear_pixels;
use crate::engine::raster::{Backend, Bands, Rasterizer};
use crate::engine::scene::{Scene, Stamp};
use crate::util::error::{Error, Result};
use crate::util::parallel;

/// Renders a scene into a byte for each pixel, row after row from the top, without holding its
/// whole [`Mask`](crate::Mask).
///
/// ```
/// use boolmask::{Paint, Rasterizer, Shape, Size};
///
/// let square: Shape = "POLYGON ((1 0, 3 0, 3 1, 1 1))".parse()?;
/// let scene = square.scene(Size::Width(4), Some([0.0, 0.0, 4.0, 1.0]))?;
/// let rasterizer = Rasterizer::default();
/// assert_eq!(Paint::new(&scene).to_vec(&rasterizer)?, [0, 255, 255, 0]);
///
/// let mut labels = [9; 4];
/// Paint::new(&scene).with_max_value(2).onto(&mut labels, &rasterizer)?;
/// assert_eq!(labels, [9, 2, 2, 9]);
/// # Ok::<(), boolmask::Error>(())
/// ```
#[must_use]
pub struct Paint<'a> {
    scene: &'a Scene,
    max_value: u8,
    check_cancelled: Box<dyn Fn() -> ControlFlow<()> + Sync + 'a>,
}

impl std::fmt::Debug for Paint<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Paint")
            .field("max_value", &self.max_value)
            .finish_non_exhaustive()
    }
}

impl<'a> Paint<'a> {
    /// Paints the mask's own greys, up to 255.
    pub fn new(scene: &'a Scene) -> Self {
        Self {
            scene,
            max_value: u8::MAX,
            check_cancelled: Box::new(|| ControlFlow::Continue(())),
        }
    }

    /// Paints `max_value` in place of any higher grey. With 1, the bytes are booleans.
    pub fn with_max_value(self, max_value: u8) -> Self {
        Self { max_value, ..self }
    }

    /// Calls `check` for each band of rows, on any thread. `Break` cancels the painting.
    pub fn with_cancellation(self, check: impl Fn() -> ControlFlow<()> + Sync + 'a) -> Self {
        Self {
            check_cancelled: Box::new(check),
            ..self
        }
    }

    /// Writes the pixels that are not clear into `width * height` bytes, and leaves the others as
    /// they are. After an error, some may have been written.
    pub fn onto(&self, pixels: &mut [u8], rasterizer: &Rasterizer) -> Result<()> {
        let [width, height] = self.scene.size();
        if pixels.len() as u64 != u64::from(width) * u64::from(height) {
            return Err(Error::usage(format!(
                "the buffer has {} bytes, and the scene {width}x{height} pixels",
                pixels.len()
            )));
        }
        let bands = Bands::new(self.scene, self.scene.snapped.window)?;
        // Stamping a complement erases, which would lose what the buffer holds.
        let stamp = self.stamp(rasterizer).filter(|stamp| !stamp.erases());
        if stamp.is_some_and(|stamp| self.stamp_bands(&stamp, &bands, pixels)) {
            return Ok(());
        }
        self.render_bands(&bands, pixels, rasterizer)
    }

    /// The pixels in a new array. If the system has no room for it, the error's source is
    /// [`std::io::ErrorKind::OutOfMemory`].
    pub fn to_vec(&self, rasterizer: &Rasterizer) -> Result<Vec<u8>> {
        let mut pixels = clear_pixels(self.scene.size())?;
        let bands = Bands::new(self.scene, self.scene.snapped.window)?;
        if let Some(stamp) = self.stamp(rasterizer) {
            if self.stamp_bands(&stamp, &bands, &mut pixels) {
                return Ok(pixels);
            }
            self.stop_if_cancelled()?;
            pixels.fill(0);
        }
        self.render_bands(&bands, &mut pixels, rasterizer)?;
        Ok(pixels)
    }

    /// Only the CPU backend stamps, so that a backend which was chosen does the work.
    fn stamp(&self, rasterizer: &Rasterizer) -> Option<Stamp<'a>> {
        let is_on_cpu = rasterizer.backend() == Backend::Cpu;
        self.scene.as_stamp().filter(|_| is_on_cpu)
    }

    /// Whether every band was stamped. It gives up when cancelled, or on too much overdraw.
    fn stamp_bands(&self, stamp: &Stamp<'_>, bands: &Bands<'_>, pixels: &mut [u8]) -> bool {
        let band_bytes = bands.window.width as usize * bands.height as usize;
        let stamp_band = |(band, pixels): (usize, &mut [u8])| {
            let region = bands.window.rows(bands.rows(band as u32));
            self.stop_if_cancelled().is_ok() && stamp.paint(region, self.max_value, pixels).is_ok()
        };
        pixels
            .par_chunks_mut(band_bytes)
            .enumerate()
            .all(stamp_band)
    }

    fn render_bands(
        &self,
        bands: &Bands<'_>,
        mut pixels: &mut [u8],
        rasterizer: &Rasterizer,
    ) -> Result<()> {
        rasterizer.for_each_band(
            bands,
            |band, _| Ok(band),
            |band| {
                for y in 0..band.height() {
                    let row = pixels
                        .split_off_mut(..band.width() as usize)
                        .expect("a byte for each pixel");
                    band.row(y).for_each_lit(|start, end, grey| {
                        row[start as usize..end as usize].fill(grey.min(self.max_value))
                    });
                }
                self.stop_if_cancelled()
            },
        )
    }

    fn stop_if_cancelled(&self) -> Result<()> {
        parallel::stop_on_break((self.check_cancelled)())
    }
}
