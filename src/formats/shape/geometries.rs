//! The polygons of a map, as its reader finds them.

use crate::error::{Result, counted};
use crate::finding::{Code, Finding, Findings};
use crate::geometry::{FillRule, Path};
use crate::limits;
use crate::shape::Shape;

/// What a GeoJSON or WKT file holds.
#[derive(Default)]
pub(super) struct Geometries {
    polygons: Vec<(Path, FillRule)>,
    vertices: u64,
    pub points: usize,
    pub lines: usize,
    pub epsg: Option<u16>,
}

impl Geometries {
    pub fn add_polygon(&mut self, path: Path) -> Result<()> {
        path.check_finite()?;
        self.vertices += path.vertex_count() as u64;
        self.polygons.push((path, FillRule::EvenOdd));
        limits::check(self.vertices, limits::VERTICES, "vertices")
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
        if self.vertices == 0 {
            findings.push(Finding::new(
                Code::NothingToDraw,
                "there is no polygon in it",
            ));
        }
        Shape {
            epsg: self.epsg,
            is_checked: true,
            findings,
            ..Shape::union_of(self.polygons)
        }
    }
}
