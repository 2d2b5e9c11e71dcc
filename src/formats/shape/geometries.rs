//! The geometries of a map, as its reader finds them.

use super::format::ShapeOptions;

use crate::engine::drawing::{Cell, Content};
use crate::engine::geometry::{CoordinateSystem, FillRule, Path};
use crate::model::shape::Shape;
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result, counted};
use crate::util::finding::{Code, Finding, FindingList};
use crate::util::limits;
use crate::util::message::message;

/// Gathers the polygons of a map's file, and keeps or counts its lines and points.
#[derive(Default)]
pub(super) struct Geometries {
    keeps_lines: bool,
    contents: Vec<Content>,
    vertices: u64,
    /// The numbers of points and of lines that were left out.
    points: usize,
    lines: usize,
    pub system: Option<CoordinateSystem>,
}

/// The numbers of contents, left-out points and left-out lines at some moment of reading.
pub(super) struct Checkpoint([usize; 3]);

impl Geometries {
    pub fn new(options: &ShapeOptions) -> Self {
        Self {
            keeps_lines: options.lines_and_points,
            ..Self::default()
        }
    }

    pub fn keeps_lines(&self) -> bool {
        self.keeps_lines
    }

    pub fn add_polygon(&mut self, path: Path) -> Result<()> {
        self.add(path, |path| Content::of_path(path, FillRule::EvenOdd))
    }

    pub fn add_line(&mut self, path: Path) -> Result<()> {
        if self.keeps_lines {
            return self.add(path, Content::of_line);
        }
        self.lines += path.vertex_count().min(1);
        Ok(())
    }

    pub fn add_points(&mut self, points: impl IntoIterator<Item = [f64; 2]>) -> Result<()> {
        let mut points = points.into_iter();
        if self.keeps_lines {
            return points.try_for_each(|point| self.add_line(Path::new().move_to(point)));
        }
        self.points += points.count();
        Ok(())
    }

    fn add(&mut self, path: Path, content: impl Fn(Path) -> Content) -> Result<()> {
        path.check_finite()?;
        self.vertices += path.vertex_count() as u64;
        self.contents.push(content(path));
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

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint([self.contents.len(), self.points, self.lines])
    }

    /// Forgets what was found between two checkpoints.
    pub fn forget(&mut self, Checkpoint(from): Checkpoint, Checkpoint(to): Checkpoint) {
        self.contents.drain(from[0]..to[0]);
        self.points -= to[1] - from[1];
        self.lines -= to[2] - from[2];
    }

    pub fn into_shape(self) -> Shape {
        let mut findings = FindingList::default();
        if self.points + self.lines > 0 {
            let message = message!(
                "left out {} and {}, which have no area; {} shows them",
                counted(self.points, "point"),
                counted(self.lines, "line"),
                OptionName::AllTouched.of_subcommand("render")
            );
            findings.push(Finding::new(Code::NoArea, message));
        }
        let cell = Cell::from_iter(self.contents);
        if cell.flat_size.vertices == 0 {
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
