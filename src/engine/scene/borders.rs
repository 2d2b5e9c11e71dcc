//! Lines and points that touch no pixel, because they lie exactly between two.

use std::convert::Infallible;

use super::spans::lies_on_border;
use super::trace::trace;
use super::walk::{Collector, Group, walk};
use crate::engine::drawing::{Drawing, Figure, Frame};
use crate::engine::geometry::{Bounds, Projection, SNAPPING_REACH, Sight};
use crate::util::finding::{Code, Finding};
use crate::util::limits;

/// `view` is in pixels. Lines come from maps, so a drawing that is larger than any is not searched.
pub(super) fn finding(drawing: &Drawing, projection: Projection, view: Bounds) -> Option<Finding> {
    let load = drawing.cell.load;
    if load.lines == 0 || load.vertices > limits::VERTICES {
        return None;
    }
    let sight = Sight::of_all(view);
    let mut search = Search {
        projection,
        sight,
        count: 0,
    };
    let Ok(_) = walk(
        drawing,
        &Frame::root(&drawing.cell, projection),
        &sight,
        &mut search,
    );
    let message = format!(
        "points or sides of lines that lie on a border between pixels touch none, which leaves \
         out {}; move `--bounds` by half a pixel",
        search.count
    );
    (search.count > 0).then(|| Finding::new(Code::BetweenPixels, message))
}

struct Search {
    projection: Projection,
    sight: Sight,
    count: usize,
}

impl Collector for Search {
    type Stop = Infallible;

    fn step(&mut self) -> Result<(), Infallible> {
        Ok(())
    }

    /// A walk passes over what is cut from nothing, so each shape must seem to be something.
    fn rect(&mut self, _: Bounds, _: &Frame, group: &mut Group) -> Result<(), Infallible> {
        group.operands.resize(1, 0);
        Ok(())
    }

    fn figure(
        &mut self,
        figure: &Figure,
        frame: &Frame,
        group: &mut Group,
    ) -> Result<(), Infallible> {
        if figure.is_line {
            let (sight, is_point) = (self.sight, figure.bounds.min == figure.bounds.max);
            trace(figure, frame, self.projection, &sight, |from, to| {
                let is_seen = (is_point || from != to)
                    && sight.sees(Bounds::between(from, to).grown(SNAPPING_REACH));
                self.count += usize::from(is_seen && lies_on_border(from, to));
            });
        }
        self.rect(figure.bounds, frame, group)
    }
}
