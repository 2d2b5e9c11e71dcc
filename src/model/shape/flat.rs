//! A shape with every cell expanded, for what cannot work on a tree.

use glam::DVec2;

use super::Shape;
use crate::engine::drawing::{CellTransform, Figure};
use crate::engine::geometry::{Bounds, FillRule, Path, Projection, Viewport};
use crate::engine::scene::{Expr, OperandGroup, ShapeCollector, walk};
use crate::util::error::{Error, Result};
use crate::util::limits;

/// Collects each path of a drawing in source units, as an operand of its own.
struct PathCollector(Vec<(Path, FillRule)>);

impl PathCollector {
    fn push(
        &mut self,
        mut path: Path,
        fill: FillRule,
        transform: &CellTransform,
        group: &mut OperandGroup,
    ) {
        path.transform_by(&transform.source_map(), |point| transform.to_source(point));
        group.operands.push(self.0.len());
        self.0.push((path, fill));
    }
}

impl ShapeCollector for PathCollector {
    type Stop = Error;

    fn step(&mut self) -> Result<()> {
        Ok(())
    }

    fn rect(
        &mut self,
        rect: Bounds,
        transform: &CellTransform,
        group: &mut OperandGroup,
    ) -> Result<()> {
        let path = Path::new().ring(rect.corners().map(Into::into));
        self.push(path, FillRule::NonZero, transform, group);
        Ok(())
    }

    fn figure(
        &mut self,
        figure: &Figure,
        transform: &CellTransform,
        group: &mut OperandGroup,
    ) -> Result<()> {
        if figure.is_line {
            return Ok(());
        }
        if figure.path.has_custom_curve() && !transform.keeps_axes() {
            return Err(Error::usage(
                "points cannot be located against a `Curve` that has been turned or sheared",
            ));
        }
        self.push(
            figure.path.clone(),
            transform.fill_of(figure),
            transform,
            group,
        );
        Ok(())
    }
}

impl Shape {
    /// The shape's paths in source units, and the expression over them.
    pub(crate) fn flattened(&self) -> Result<(Vec<(Path, FillRule)>, Expr)> {
        let cell = &self.drawing.cell;
        cell.check()?;
        limits::check(
            cell.flat_size.vertices,
            limits::VERTICES,
            "vertices, with every cell expanded",
        )
        .map_err(|error| self.sources.blame(error))?;
        let transform = CellTransform::root(
            cell,
            Projection {
                origin: DVec2::ZERO,
                scale: DVec2::ONE,
            },
        );
        let viewport = Viewport::continuous(transform.reach(cell.bounds));
        let mut paths = PathCollector(Vec::new());
        let expr = walk(&self.drawing, &transform, &viewport, &mut paths)?;
        Ok((paths.0, expr))
    }
}
