//! Aperture macros: primitives that are added and cut in order, within the aperture alone.

use std::collections::HashMap;

use glam::DVec2;

use super::arithmetic::{Variables, evaluate};
use super::commands::{GerberCommand, without_whitespace};
use super::primitives::{corners, moire, regular_polygon, ring, thermal, vector_line};
use crate::engine::drawing::{Cell, Content, Join};
use crate::engine::geometry::{FillRule, Path, Pose};
use crate::formats::shape::numbers::count;
use crate::formats::shape::tracks::disc;
use crate::formats::text::{line_at, quoted};
use crate::util::error::{Error, Result};
use crate::util::limits;

pub(super) struct Macros<'a> {
    file: &'a str,
    /// Each macro's body by name, with its byte offset in the file.
    bodies: HashMap<String, (&'a str, usize)>,
    /// The bytes that all uses of macros have expanded to.
    expanded_bytes: u64,
}

impl<'a> Macros<'a> {
    pub fn of(file: &'a str) -> Self {
        Self {
            file,
            bodies: HashMap::new(),
            expanded_bytes: 0,
        }
    }

    /// Stores a macro. Its body is not read until it is used, when it can change the image.
    pub fn define(&mut self, GerberCommand { text, offset, .. }: GerberCommand<'a>) {
        let (head, body) = text.split_once('*').unwrap_or((text, ""));
        self.bodies.insert(
            without_whitespace(&head["AM".len()..]).into_owned(),
            (body, offset + head.len() + 1),
        );
    }

    /// The cell that a macro draws with these arguments. `unit` is the file's unit in millimetres.
    pub fn expand(&mut self, name: &str, arguments: &[f64], unit: f64) -> Result<Cell> {
        let &(body, mut offset) = self
            .bodies
            .get(name)
            .ok_or_else(|| Error::input(format!("no macro {} has been defined", quoted(name))))?;
        // The body's length is counted even if the macro turns out to be bad.
        self.expanded_bytes += body.len() as u64;
        let mut cell = Cell::default();
        let mut variables = (1..).zip(arguments.iter().copied()).collect();
        for statement in body.split('*') {
            let start = offset + statement.len() - statement.trim_start().len();
            run(statement, &mut variables, unit, &mut cell).map_err(|error| {
                error.at(format!(
                    "macro {}, {}",
                    quoted(name),
                    line_at(self.file, start)
                ))
            })?;
            offset += statement.len() + 1;
            self.check(&cell)?;
        }
        self.expanded_bytes = self.check(&cell)?;
        Ok(cell)
    }

    /// Checks the limit on expansion, and returns the bytes that are spent once `cell` is counted.
    fn check(&self, cell: &Cell) -> Result<u64> {
        /// About the memory of a primitive, and of one of its corners.
        const SHAPE_BYTES: u64 = 512;
        const VERTEX_BYTES: u64 = 16;
        let expanded_bytes = self.expanded_bytes
            + SHAPE_BYTES * cell.flat_size.shapes
            + VERTEX_BYTES * cell.flat_size.vertices;
        limits::check(
            expanded_bytes,
            limits::UNPACKED_BYTES,
            "bytes that macros expand to",
        )
        .map(|()| expanded_bytes)
    }
}

/// Runs one statement of a macro: a comment, an assignment or a primitive.
fn run(statement: &str, variables: &mut Variables, unit: f64, cell: &mut Cell) -> Result<()> {
    let statement = statement.trim();
    let is_comment = statement
        .strip_prefix('0')
        .is_some_and(|rest| !rest.starts_with(|c: char| c.is_ascii_digit()));
    if statement.is_empty() || is_comment {
        return Ok(());
    }
    let statement = without_whitespace(statement);
    if let Some((name, value)) = statement
        .strip_prefix('$')
        .and_then(|rest| rest.split_once('='))
    {
        variables.insert(count(name)?, evaluate(value, variables)?);
        return Ok(());
    }
    let fields = statement.trim_end_matches(',').split(',');
    let values = fields
        .map(|field| evaluate(field, variables))
        .collect::<Result<Vec<f64>>>()?;
    let (exposure, paths, after) = primitive(values[0], &values[1..])?;
    let join = match exposure {
        0.0 => Join::Cut,
        1.0 => Join::Add,
        2.0 => Join::Toggle,
        _ => {
            return Err(Error::input(format!(
                "an exposure is {exposure}; it must be 0 or 1"
            )));
        }
    };
    // A primitive turns about the macro's origin, and not about its own centre.
    let degrees = after.first().copied().unwrap_or(0.0);
    let map = Pose {
        degrees,
        magnification: unit,
        ..Pose::IDENTITY
    }
    .at(DVec2::ZERO);
    for mut path in paths {
        path.transform(&map);
        let fill = if path.stroke_width.is_some() {
            FillRule::NonZero
        } else {
            FillRule::EvenOdd
        };
        cell.push(join, Content::of_path(path, fill));
    }
    Ok(())
}

/// Whether all the sizes are above zero. Fails if one is negative.
fn are_positive<const COUNT: usize>(values: [f64; COUNT]) -> Result<bool> {
    match values.into_iter().find(|&size| size < 0.0) {
        Some(size) => Err(Error::input(format!(
            "a size is {size}; it must not be negative"
        ))),
        None => Ok(!values.contains(&0.0)),
    }
}

/// A primitive's exposure, its paths, and its remaining values, which start with its rotation.
fn primitive(code: f64, values: &[f64]) -> Result<(f64, Vec<Path>, &[f64])> {
    let point = DVec2::new;
    let one = |has_area: bool, path: Path| Vec::from_iter(has_area.then_some(path));
    Ok(match (code, values) {
        (1.0, &[exposure, diameter, x, y, ref after @ ..]) => (
            exposure,
            one(are_positive([diameter])?, disc(point(x, y), diameter)),
            after,
        ),
        (2.0 | 20.0, &[exposure, width, x0, y0, x1, y1, ref after @ ..]) => {
            let (from, to) = (point(x0, y0), point(x1, y1));
            (
                exposure,
                one(
                    are_positive([width])? && from != to,
                    vector_line(from, to, width),
                ),
                after,
            )
        }
        (21.0 | 22.0, &[exposure, width, height, x, y, ref after @ ..]) => {
            let size = point(width, height);
            let centre = point(x, y)
                + if code == 22.0 {
                    0.5 * size
                } else {
                    DVec2::ZERO
                };
            (
                exposure,
                one(are_positive([width, height])?, ring(corners(centre, size))),
                after,
            )
        }
        (4.0, &[exposure, sides, ref rest @ ..]) => {
            let (points, after) = rest.as_chunks::<2>();
            if points.len() as f64 != sides + 1.0 {
                return Err(Error::input(format!(
                    "an outline of {sides} sides has {} points, where it needs one \
                     more than its sides",
                    points.len()
                )));
            }
            (
                exposure,
                vec![Path::new().ring(points.iter().copied())],
                after,
            )
        }
        (5.0, &[exposure, sides, x, y, diameter, ref after @ ..]) => (
            exposure,
            one(
                are_positive([diameter])?,
                ring(regular_polygon(point(x, y), diameter, sides, 0.0)?),
            ),
            after,
        ),
        (
            6.0,
            &[
                x,
                y,
                outer,
                thickness,
                gap,
                rings,
                width,
                length,
                ref after @ ..,
            ],
        ) => {
            let values = [outer, thickness, gap, rings, width, length];
            (
                1.0,
                are_positive(values).and_then(|_| moire(point(x, y), values))?,
                after,
            )
        }
        (7.0, &[x, y, outer, inner, gap, ref after @ ..]) => (
            1.0,
            are_positive([outer, inner, gap]).map(|_| thermal(point(x, y), [outer, inner, gap]))?,
            after,
        ),
        _ => {
            return Err(Error::input(format!(
                "there is no primitive {code} with {} values",
                values.len()
            )));
        }
    })
}
