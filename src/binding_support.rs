//! What the Python package needs beyond the public interface. It may change in any release.

use std::ops::ControlFlow;

use rayon::prelude::*;

use crate::engine::drawing::{Cell, Content};
use crate::engine::geometry::{CoordinateSystem, FillRule, Path};
use crate::engine::raster::{Backend, Bands, Rasterizer};
use crate::engine::scene::{PixelRule, Scene};
use crate::model::shape::Shape;
use crate::util::error::{Error, ErrorKind, Result};
use crate::util::huge_pages::prefer_large_pages;

/// One geometry of a map.
#[derive(Debug)]
pub struct Piece(Content);

impl Piece {
    /// Filled by the even-odd rule.
    pub fn polygon(path: Path) -> Self {
        Self(Content::of_path(path, FillRule::EvenOdd))
    }

    /// A path of one ring, left open; a point if it has just one.
    pub fn line(path: Path) -> Self {
        Self(Content::of_line(path))
    }
}

/// The union of many geometries. `system` is their coordinate system, as WKT.
pub fn union(pieces: impl IntoIterator<Item = Piece>, system: Option<&str>) -> Result<Shape> {
    let cell = Cell::from_iter(pieces.into_iter().map(|piece| piece.0));
    cell.check()?;
    Ok(Shape {
        system: system.map(CoordinateSystem::from_wkt),
        ..Shape::of_drawing(cell.into())
    })
}

/// The bounds that hold a shape which has grown, unless its page sets them.
pub fn bounds_with_margin(shape: &Shape, margin: f64) -> Option<[f64; 4]> {
    shape.bounds_with_margin(margin)
}

/// The scene with each pixel decided at its centre, by GDAL's arithmetic.
pub fn with_centres_in_doubles(mut scene: Scene) -> Scene {
    scene.pixel_rule = Some(PixelRule::CentreInDoubles);
    scene
}

/// Clear pixels, or `None` if there is no room for them.
pub fn clear_pixels([width, height]: [u32; 2]) -> Option<Vec<u8>> {
    let count = (width as usize).checked_mul(height as usize)?;
    let mut pixels = bytemuck::try_zeroed_vec(count).ok()?;
    prefer_large_pages(&mut pixels);
    Some(pixels)
}

/// Paints a scene on clear pixels, with each grey no more than `brightest`. `Break` cancels it.
pub fn paint(
    scene: &Scene,
    rasterizer: &Rasterizer,
    brightest: u8,
    mut pixels: &mut [u8],
    progress: impl Fn() -> ControlFlow<()> + Sync,
) -> Result<()> {
    let bands = Bands::new(scene, scene.snapped.window)?;
    let proceed = || match progress() {
        ControlFlow::Continue(()) => Ok(()),
        ControlFlow::Break(()) => Err(Error::new(ErrorKind::Cancelled, "cancelled")),
    };
    if let Some(stamp) = scene
        .as_stamp()
        .filter(|_| rasterizer.backend() == Backend::Cpu)
    {
        let band_bytes = bands.window.width as usize * bands.height as usize;
        let is_stamped = pixels
            .par_chunks_mut(band_bytes)
            .enumerate()
            .all(|(band, pixels)| {
                let region = bands.window.rows(bands.rows(band as u32));
                progress().is_continue() && stamp.paint(region, brightest, pixels).is_ok()
            });
        if is_stamped {
            return Ok(());
        }
        proceed()?;
        pixels.fill(0);
    }
    rasterizer.for_each_band(
        &bands,
        |band, _| Ok(band),
        |band| {
            for y in 0..band.height() {
                let row = pixels
                    .split_off_mut(..band.width() as usize)
                    .expect("a byte for each pixel");
                band.row(y).for_each_lit(|start, end, grey| {
                    row[start as usize..end as usize].fill(grey.min(brightest))
                });
            }
            proceed()
        },
    )
}
