//! The polygons of a map, as its reader finds them.

use crate::drawing::{Cell, Content};
use crate::error::{Error, Result, counted};
use crate::finding::{Code, Finding, Findings};
use crate::geometry::{CoordinateSystem, FillRule, Path};
use crate::limits;
use crate::shape::Shape;

/// What a map's file holds.
#[derive(Default)]
pub(super) struct Geometries {
    polygons: Vec<Content>,
    vertices: u64,
    pub points: usize,
    pub lines: usize,
    pub system: Option<CoordinateSystem>,
}

/// How much had been found at some time.
pub(super) struct Mark([usize; 3]);

impl Geometries {
    pub fn add_polygon(&mut self, path: Path) -> Result<()> {
        path.check_finite()?;
        self.vertices += path.vertex_count() as u64;
        self.polygons
            .push(Content::of_path(path, FillRule::EvenOdd));
        limits::check(self.vertices, limits::VERTICES, "vertices")
    }

    pub fn set_system(&mut self, system: CoordinateSystem) -> Result<()> {
        match self.system.get_or_insert_with(|| system.clone()) {
            earlier if earlier.agrees_with(&system) => Ok(()),
            earlier => Err(Error::input(format!(
                "it has two coordinate systems, {earlier} and {system}; reproject it to one"
            ))),
        }
    }

    pub fn mark(&self) -> Mark {
        Mark([self.polygons.len(), self.points, self.lines])
    }

    /// Forgets what was found between two marks.
    pub fn forget(&mut self, Mark(from): Mark, Mark(to): Mark) {
        self.polygons.drain(from[0]..to[0]);
        self.points -= to[1] - from[1];
        self.lines -= to[2] - from[2];
    }

    pub fn into_shape(self) -> Shape {
        let mut findings = Findings::default();
        if self.points + self.lines > 0 {
            let message = format!(
                "left out {} and {}, which have no area",
                counted(self.points, "point"),
                counted(self.lines, "line")
            );
            findings.push(Finding::new(Code::NoArea, message));
        }
        let cell = Cell::from_iter(self.polygons);
        if cell.load.vertices == 0 {
            findings.push(Finding::new(
                Code::NothingToDraw,
                "there is no polygon in it",
            ));
        }
        Shape {
            system: self.system,
            findings,
            ..Shape::of_drawing(cell.into())
        }
    }
}
