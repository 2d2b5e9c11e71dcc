//! Lines and points that touch no pixel, because they lie exactly between two.

use std::convert::Infallible;

use super::spans::lies_on_border;
use super::trace::trace;
use super::walk::{OperandGroup, ShapeCollector, walk};
use crate::engine::drawing::{CellTransform, Drawing, Figure};
use crate::engine::geometry::{Bounds, Projection, SNAPPING_REACH, Viewport};
use crate::util::advice::OptionName;
use crate::util::finding::{Code, Finding};
use crate::util::limits;
use crate::util::message::message;

/// The warning, if any such line or point is in `view`, which is in pixels. Lines come from maps,
/// so a drawing that is larger than any map is not searched.
pub(super) fn finding(drawing: &Drawing, projection: Projection, view: Bounds) -> Option<Finding> {
    let flat_size = drawing.cell.flat_size;
    if flat_size.lines == 0 || flat_size.vertices > limits::VERTICES {
        return None;
    }
    let viewport = Viewport::continuous(view);
    let mut search = BorderLineSearch {
        projection,
        viewport,
        count: 0,
    };
    let Ok(_) = walk(
        drawing,
        &CellTransform::root(&drawing.cell, projection),
        &viewport,
        &mut search,
    );
    let message = message!(
        "points or sides of lines that lie on a border between pixels touch none, which leaves \
         out {}; move {} by half a pixel",
        search.count,
        OptionName::Bounds
    );
    (search.count > 0).then(|| Finding::new(Code::BetweenPixels, message))
}

struct BorderLineSearch {
    projection: Projection,
    viewport: Viewport,
    count: usize,
}

impl ShapeCollector for BorderLineSearch {
    type Stop = Infallible;

    fn step(&mut self) -> Result<(), Infallible> {
        Ok(())
    }

    /// A walk skips what is cut from nothing, so each shape adds a dummy operand.
    fn rect(
        &mut self,
        _: Bounds,
        _: &CellTransform,
        group: &mut OperandGroup,
    ) -> Result<(), Infallible> {
        group.operands.resize(1, 0);
        Ok(())
    }

    fn figure(
        &mut self,
        figure: &Figure,
        transform: &CellTransform,
        group: &mut OperandGroup,
    ) -> Result<(), Infallible> {
        if figure.is_line {
            let viewport = self.viewport;
            let is_point = figure.bounds.min == figure.bounds.max;
            trace(figure, transform, self.projection, &viewport, |from, to| {
                let is_seen = (is_point || from != to)
                    && viewport.holds_sample(Bounds::between(from, to).grown(SNAPPING_REACH));
                self.count += usize::from(is_seen && lies_on_border(from, to));
            });
        }
        self.rect(figure.bounds, transform, group)
    }
}
