//! Paint that is so thin that it can fall between the samples.

use glam::DVec2;

use super::operand::{Extent, Operand};
use super::snapped::Snapped;
use crate::error::counted;
use crate::finding::{Code, Finding};
use crate::geometry::{Edge, SUBPIXEL_BITS};

/// Paint must be this part of a sample, since snapping can take a little from one that is whole.
const THIN: f64 = 0.98;
const UNITS_PER_PIXEL: f64 = (1 << SUBPIXEL_BITS) as f64;

/// Something that is thinner than a pixel.
#[derive(Clone, Debug)]
pub(super) struct Sliver {
    extent: Extent,
    pixels: f64,
}

/// `stroke_pixels` is its width, if it outlines a stroke.
pub(super) fn slivers(operand: &Operand, stroke_pixels: Option<f64>) -> Vec<Sliver> {
    let mut slivers = match stroke_pixels {
        Some(pixels) => vec![Sliver {
            extent: operand.extent(),
            pixels,
        }],
        None => rings(&operand.edges).filter_map(sliver).collect(),
    };
    slivers.retain(|sliver| sliver.pixels < THIN);
    slivers
}

fn rings(mut edges: &[Edge]) -> impl Iterator<Item = &[Edge]> {
    std::iter::from_fn(move || {
        let start = edges.first()?.from;
        let last = edges.iter().position(|edge| edge.to == start);
        edges.split_off(..last.map_or(edges.len(), |last| last + 1))
    })
}

/// A ring as wide as the rectangle that has its area and its perimeter, unless it has no area.
fn sliver(ring: &[Edge]) -> Option<Sliver> {
    let point = |at: [i32; 2]| {
        (DVec2::from(at.map(f64::from)) - DVec2::from(ring[0].from.map(f64::from)))
            / UNITS_PER_PIXEL
    };
    let (mut area, mut quarter) = (0.0, 0.0);
    for edge in ring {
        area += 0.5 * point(edge.from).perp_dot(point(edge.to));
        quarter += 0.25 * point(edge.from).distance(point(edge.to));
    }
    let pixels = quarter - (quarter * quarter - f64::abs(area)).max(0.0).sqrt();
    (area != 0.0).then(|| Sliver {
        extent: Extent::of(ring),
        pixels,
    })
}

pub(super) fn finding(slivers: &[Sliver], scene: &Snapped) -> Option<Finding> {
    let (window, aa) = (scene.window, f64::from(1 << scene.sample_bits));
    let [low, high] = [
        [window.x, window.y],
        [window.x + window.width, window.y + window.height],
    ]
    .map(|corner| corner.map(|pixel| i64::from(pixel) << SUBPIXEL_BITS));
    let is_seen = |Extent { min, max }: Extent| {
        (0..2).all(|axis| i64::from(min[axis]) < high[axis] && i64::from(max[axis]) > low[axis])
    };
    let lost = slivers
        .iter()
        .filter(|sliver| sliver.pixels * aa < THIN && is_seen(sliver.extent));
    let thinnest = lost
        .clone()
        .map(|sliver| sliver.pixels * aa)
        .reduce(f64::min)?;
    let message = format!(
        "the paint of {} is thinner than a sample, down to {thinnest:.2} of one, and may vanish or \
         break up; raise `--aa` or the size",
        counted(lost.count(), "outline")
    );
    Some(Finding::new(Code::ThinPaint, message))
}
