//! Apertures: what a flash places, and what a draw sweeps.

use std::sync::Arc;

use glam::{DMat2, DVec2};

use super::macros::Macros;
use super::primitives::{corners, regular_polygon, ring};
use crate::engine::drawing::{Cell, Content, Join};
use crate::engine::geometry::{Bounds, FillRule, Path};
use crate::formats::shape::numbers::decimal;
use crate::formats::shape::tracks::{ToolSegment, disc};
use crate::util::error::{Error, Result};

/// A standard aperture, a macro or a block, in millimetres.
pub(super) struct Aperture {
    pub code: u32,
    /// The name of its shape or macro, for reports.
    pub shape: String,
    pub cell: Arc<Cell>,
    /// The bounds of all that the aperture draws, with or without an area.
    pub extent: Bounds,
    /// Whether the aperture's clear parts cut the image, and not only the aperture itself.
    pub is_block: bool,
    /// The shape that a draw sweeps; `None` if the aperture can only be flashed.
    pub standard_shape: Option<StandardShape>,
    pub uses: u64,
}

/// The shape of a standard aperture: all points within half of `width` of a convex polygon, which
/// may be a line or a point. It has no hole, since a hole plays no part in a draw.
pub(super) struct StandardShape {
    corners: Vec<DVec2>,
    width: f64,
}

impl Aperture {
    /// Reads the `definition` that follows the code in an `AD` command. `unit` is the file's unit
    /// in millimetres.
    pub fn define(code: u32, definition: &str, unit: f64, macros: &mut Macros<'_>) -> Result<Self> {
        let (name, values) = definition.split_once(',').unwrap_or((definition, ""));
        let values = values
            .trim_end_matches('X')
            .split(['X', 'x'])
            .filter(|_| !values.is_empty());
        let values = values.map(decimal).collect::<Result<Vec<f64>>>()?;
        let (shape, cell, standard_shape) = match StandardShape::standard(name, &values, unit)? {
            Some((shape, standard_shape, hole)) => (
                shape,
                standard_shape.flash(hole, unit)?,
                Some(standard_shape),
            ),
            None => (name, macros.expand(name, &values, unit)?, None),
        };
        Ok(Self {
            code,
            shape: shape.to_owned(),
            extent: standard_shape
                .as_ref()
                .map_or(cell.bounds, StandardShape::bounds),
            cell: cell.into(),
            is_block: false,
            standard_shape,
            uses: 0,
        })
    }
}

impl StandardShape {
    /// Reads a standard aperture, with its shape's name and its hole's sizes; `None` for a macro.
    fn standard<'a>(
        name: &str,
        values: &'a [f64],
        unit: f64,
    ) -> Result<Option<(&'static str, Self, &'a [f64])>> {
        let (shape, corners, width, hole): (_, Vec<DVec2>, f64, &[f64]) = match (name, values) {
            ("C", &[diameter, ref hole @ ..]) if diameter >= 0.0 => {
                ("circle", vec![DVec2::ZERO], diameter, hole)
            }
            ("R", &[width, height, ref hole @ ..]) if width.min(height) >= 0.0 => (
                "rectangle",
                corners(DVec2::ZERO, DVec2::new(width, height)).into(),
                0.0,
                hole,
            ),
            ("O", &[width, height, ref hole @ ..]) if width.min(height) >= 0.0 => {
                let end = 0.5 * (DVec2::new(width, height) - width.min(height));
                ("obround", vec![-end, end], width.min(height), hole)
            }
            ("P", &[diameter, sides, ref rest @ ..]) if diameter >= 0.0 => {
                let (degrees, hole) = rest.split_first().unwrap_or((&0.0, &[]));
                (
                    "polygon",
                    regular_polygon(DVec2::ZERO, diameter, sides, *degrees)?,
                    0.0,
                    hole,
                )
            }
            ("C" | "R" | "O" | "P", _) => {
                return Err(Error::input(format!(
                    "an aperture `{name}` lacks a size, or has a negative one"
                )));
            }
            _ => return Ok(None),
        };
        let corners = corners.into_iter().map(|corner| corner * unit).collect();
        Ok(Some((
            shape,
            Self {
                corners,
                width: width * unit,
            },
            hole,
        )))
    }

    fn bounds(&self) -> Bounds {
        self.corners
            .iter()
            .copied()
            .fold(Bounds::EMPTY, Bounds::with)
            .grown(0.5 * self.width)
    }

    /// The cell that a flash places: this shape less a round or rectangular hole.
    fn flash(&self, hole: &[f64], unit: f64) -> Result<Cell> {
        let standing = self.sweep(ToolSegment::line(DVec2::ZERO, DVec2::ZERO), DMat2::IDENTITY)?;
        let mut cell = Cell::from_iter(
            standing
                .into_iter()
                .map(|path| Content::of_path(path, FillRule::NonZero)),
        );
        let hole = match *hole {
            [] | [0.0] | [0.0, _] => return Ok(cell),
            [diameter] | [diameter, 0.0] if diameter > 0.0 => disc(DVec2::ZERO, diameter * unit),
            [width, height] if width.min(height) > 0.0 => {
                ring(corners(DVec2::ZERO, DVec2::new(width, height) * unit))
            }
            _ => {
                return Err(Error::input(
                    "an aperture's hole has too many sizes, or a negative one",
                ));
            }
        };
        cell.push(Join::Cut, Content::of_path(hole, FillRule::NonZero));
        Ok(cell)
    }

    /// Paths whose union the shape covers along a line or an arc. `pose` must preserve angles.
    pub fn sweep(&self, segment: ToolSegment, pose: DMat2) -> Result<Vec<Path>> {
        let width = self.width * pose.x_axis.length();
        if self.corners.iter().all(|&corner| corner == DVec2::ZERO) {
            return Ok(if width > 0.0 {
                segment.track(width)
            } else {
                Vec::new()
            });
        }
        if segment.turn != 0.0 {
            return Err(Error::input("only a circle can draw an arc"));
        }
        let at = |place: DVec2| {
            self.corners
                .iter()
                .map(move |&corner| place + pose * corner)
        };
        let hull = convex_hull(at(segment.from).chain(at(segment.to)).collect());
        let sides = hull
            .iter()
            .zip(hull.iter().cycle().skip(1))
            .take(if hull.len() > 2 { hull.len() } else { 1 });
        let rims = sides
            .filter(|_| width > 0.0)
            .flat_map(|(&from, &to)| ToolSegment::line(from, to).track(width));
        Ok(rims
            .chain((hull.len() > 2).then(|| ring(hull.clone())))
            .collect())
    }
}

/// The convex hull, anticlockwise, by Andrew's monotone chain.
fn convex_hull(mut points: Vec<DVec2>) -> Vec<DVec2> {
    points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    points.dedup();
    let half = |points: &mut dyn Iterator<Item = &DVec2>| {
        let mut chain: Vec<DVec2> = Vec::new();
        for &point in points {
            while matches!(chain[..], [.., a, b] if (b - a).perp_dot(point - a) <= 0.0) {
                chain.pop();
            }
            chain.push(point);
        }
        chain.pop();
        chain
    };
    match points.len() {
        1 => points,
        _ => [half(&mut points.iter()), half(&mut points.iter().rev())].concat(),
    }
}
