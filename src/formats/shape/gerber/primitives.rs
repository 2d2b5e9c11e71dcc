//! The shapes that apertures are made of.

use glam::{DAffine2, DVec2};

use crate::engine::geometry::{Bounds, Path, heading};
use crate::formats::shape::tracks::{ToolSegment, annulus, turn_about};
use crate::util::error::{Error, Result};

/// The most corners of a polygon, or rings of a moiré. The specification allows 12 corners and any
/// number of rings, but more than this is damage.
const MAX_CORNERS_OR_RINGS: f64 = 1000.0;

pub(super) fn ring(points: impl IntoIterator<Item = DVec2>) -> Path {
    Path::new().ring(points.into_iter().map(Into::into))
}

pub(super) fn corners(centre: DVec2, size: DVec2) -> [DVec2; 4] {
    Bounds::between(centre - 0.5 * size, centre + 0.5 * size).corners()
}

/// The corners of a regular polygon, the first of them at `degrees` from its centre.
pub(super) fn regular_polygon(
    centre: DVec2,
    diameter: f64,
    corners: f64,
    degrees: f64,
) -> Result<Vec<DVec2>> {
    if !(3.0..=MAX_CORNERS_OR_RINGS).contains(&corners) || corners.fract() != 0.0 {
        return Err(Error::input(format!(
            "a polygon cannot have {corners} corners"
        )));
    }
    let corner = |index: u32| {
        centre + 0.5 * diameter * heading(degrees + 360.0 * f64::from(index) / corners)
    };
    Ok((0..corners as u32).map(corner).collect())
}

/// A line with square ends that stop at `from` and `to`.
pub(super) fn vector_line(from: DVec2, to: DVec2, width: f64) -> Path {
    let across = ((to - from) / from.distance(to)).perp() * 0.5 * width;
    ring([from - across, to - across, to + across, from + across])
}

/// A moiré: rings from the outside in, and a cross.
pub(super) fn moire(
    centre: DVec2,
    [outer, thickness, gap, rings, cross_width, cross_length]: [f64; 6],
) -> Result<Vec<Path>> {
    let pitch = 2.0 * (thickness + gap);
    let rings = if thickness > 0.0 {
        rings.min((outer / pitch).ceil())
    } else {
        0.0
    };
    if rings > MAX_CORNERS_OR_RINGS {
        return Err(Error::input(format!("a moiré cannot have {rings} rings")));
    }
    let diameters = (0..rings as u32).map(|index| outer - pitch * f64::from(index));
    let cross = [[cross_length, cross_width], [cross_width, cross_length]]
        .into_iter()
        .filter(|_| cross_width > 0.0 && cross_length > 0.0)
        .map(|size| ring(corners(centre, size.into())));
    Ok(diameters
        .map(|diameter| annulus(centre, diameter, diameter - 2.0 * thickness))
        .chain(cross)
        .collect())
}

/// A thermal: the four parts that a cross of gaps leaves of a ring.
pub(super) fn thermal(centre: DVec2, [outer, inner, gap]: [f64; 3]) -> Vec<Path> {
    let half_gap = 0.5 * gap;
    // The points where a circle meets the edges of the lower gap and of the left one.
    let ends = |diameter: f64| {
        let reach = (0.25 * diameter * diameter - half_gap * half_gap).sqrt();
        (reach > half_gap).then(|| [DVec2::new(reach, half_gap), DVec2::new(half_gap, reach)])
    };
    let arc = |from, to, is_clockwise| ToolSegment {
        from,
        to,
        turn: turn_about(DVec2::ZERO, from, to, is_clockwise),
    };
    let Some([start, end]) = ends(outer).filter(|_| outer > inner) else {
        return Vec::new();
    };
    let rim = arc(start, end, false).extend(Path::new().move_to(start.into()));
    let quarter = match ends(inner) {
        Some([start, end]) => arc(end, start, true).extend(rim.line_to(end.into())),
        None => rim.line_to([half_gap; 2]),
    };
    let turned = |degrees: f64| {
        let mut part = quarter.clone();
        let x_axis = heading(degrees);
        part.transform(&DAffine2::from_cols(x_axis, x_axis.perp(), centre));
        part
    };
    [0.0, 90.0, 180.0, 270.0].map(turned).into()
}
