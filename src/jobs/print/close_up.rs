//! The picture of an island in the report.

use image::{Rgb, RgbImage};

use crate::engine::mask::{Island, Mask, region_at};
use crate::util::picture::BACKGROUND;

const SIDE: u32 = 240;
/// A close-up shows at least this many pixels across, so that a speck has its surroundings.
const LEAST_PIXELS_SHOWN: f64 = 80.0;
/// The gap between the island and the ring around it, and half that ring's thickness, as shares of
/// the picture's width.
const RING_GAP: f64 = 0.08;
const RING_HALF_WIDTH: f64 = 0.005;

/// Draws an island, and gives the picture's width in millimetres. `layers` are the layer below the
/// island and its own.
pub(super) fn of(island: &Island, layers: &[Mask], [across, down]: [f64; 2]) -> (RgbImage, f64) {
    let marked = region_at(&layers[1], island.seed);
    let [left, top, right, bottom] = island.extent.map(f64::from);
    let reach = ((right - left) * across).max((bottom - top) * down);
    let width = (2.0 * reach).max(LEAST_PIXELS_SHOWN * across.max(down));
    let image = RgbImage::from_fn(SIDE, SIDE, |column, row| {
        let [dx, dy] = [column, row].map(|pixel| (f64::from(pixel) + 0.5) / f64::from(SIDE) - 0.5);
        let (x, y) = (
            0.5 * (left + right) + dx * width / across,
            0.5 * (top + bottom) + dy * width / down,
        );
        let is_lit = |mask: &Mask| x >= 0.0 && y >= 0.0 && mask.get(x as u32, y as u32) > 0;
        let on_ring = (dx.hypot(dy) - (0.75 * reach / width + RING_GAP)).abs() < RING_HALF_WIDTH;
        Rgb(match () {
            () if is_lit(&marked) => [240, 60, 50],
            () if on_ring => [255, 200, 60],
            () if is_lit(&layers[1]) => [225, 228, 232],
            () if is_lit(&layers[0]) => [60, 110, 190],
            () => BACKGROUND,
        })
    });
    (image, width)
}
