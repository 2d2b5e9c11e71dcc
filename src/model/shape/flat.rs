//! A shape with every cell expanded, for what cannot work on a tree.

use glam::DVec2;

use super::Shape;
use crate::engine::drawing::{Figure, Frame};
use crate::engine::geometry::{Bounds, FillRule, Path, Projection, Sight};
use crate::engine::scene::{Collector, Expr, Group, walk};
use crate::util::error::{Error, Result};
use crate::util::limits;

struct Paths(Vec<(Path, FillRule)>);

impl Paths {
    fn push(&mut self, mut path: Path, fill: FillRule, frame: &Frame, group: &mut Group) {
        path.transform_by(&frame.source_map(), |point| frame.to_source(point));
        group.operands.push(self.0.len());
        self.0.push((path, fill));
    }
}

impl Collector for Paths {
    type Stop = Error;

    fn step(&mut self) -> Result<()> {
        Ok(())
    }

    fn rect(&mut self, rect: Bounds, frame: &Frame, group: &mut Group) -> Result<()> {
        let path = Path::new().ring(rect.corners().map(Into::into));
        self.push(path, FillRule::NonZero, frame, group);
        Ok(())
    }

    fn figure(&mut self, figure: &Figure, frame: &Frame, group: &mut Group) -> Result<()> {
        if figure.is_line {
            return Ok(());
        }
        if figure.path.has_custom_curve() && !frame.keeps_axes() {
            return Err(Error::usage(
                "points cannot be located against a `Curve` that has been turned or sheared",
            ));
        }
        self.push(figure.path.clone(), frame.fill_of(figure), frame, group);
        Ok(())
    }
}

impl Shape {
    /// Its paths in source units, and the expression over them.
    pub(crate) fn flattened(&self) -> Result<(Vec<(Path, FillRule)>, Expr)> {
        let cell = &self.drawing.cell;
        cell.check()?;
        limits::check(
            cell.load.vertices,
            limits::VERTICES,
            "vertices, with every cell expanded",
        )?;
        let frame = Frame::root(
            cell,
            Projection {
                origin: DVec2::ZERO,
                scale: DVec2::ONE,
            },
        );
        let (sight, mut paths) = (Sight::of_all(frame.reach(cell.bounds)), Paths(Vec::new()));
        let expr = walk(&self.drawing, &frame, &sight, &mut paths)?;
        Ok((paths.0, expr))
    }
}
