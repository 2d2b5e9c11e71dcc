//! One filled path, with bounding boxes that let a search skip most of a long one.

use std::ops::Range;

use glam::DVec2;

use super::box_hierarchy::BoxHierarchy;
use super::flat_size::FlatSize;
use crate::engine::geometry::{Bounds, FillRule, Path};

const SIDES_PER_BOX: usize = 16;
/// A path with at most this many sides gets no box hierarchy, and is visited whole.
const MOST_UNINDEXED_SIDES: usize = 48;

/// A path with its fill rule, as an item of a cell.
#[derive(Clone, Debug)]
pub(crate) struct Figure {
    pub path: Path,
    pub fill: FillRule,
    pub bounds: Bounds,
    /// The winding number inside the figure, if its sides are all axis-aligned and it covers
    /// nothing twice.
    pub plain_winding: Option<i8>,
    /// Whether the figure is one ring that is not closed and has no inside: a line, or else a
    /// point.
    pub is_line: bool,
    /// How far the outline goes along x and along y, in all.
    travel: DVec2,
    curves: u32,
    has_slants: bool,
    boxes: Option<Box<BoxHierarchy>>,
}

impl Figure {
    pub fn new(path: Path, fill: FillRule) -> Self {
        let sides = path.vertex_count();
        let boxes = (sides > MOST_UNINDEXED_SIDES).then(|| {
            BoxHierarchy::over(sides, SIDES_PER_BOX, |sides| path.bounds_of(sides)).into()
        });
        let (travel, curves, has_slants) = measure_sides(&path);
        Self {
            bounds: path.bounds(),
            travel,
            curves,
            has_slants,
            plain_winding: path
                .sole_ring()
                .filter(|_| boxes.is_none())
                .and_then(plain_winding),
            path,
            fill,
            is_line: false,
            boxes,
        }
    }

    pub fn line(path: Path) -> Self {
        Self {
            is_line: true,
            ..Self::new(path, FillRule::EvenOdd)
        }
    }

    /// The side that would close a line. A point is its own closing side, and keeps it.
    pub fn open_side(&self) -> Option<usize> {
        self.is_line.then(|| self.path.vertex_count().max(2) - 1)
    }

    pub fn flat_size(&self) -> FlatSize {
        let vertices = self.path.vertex_count() as u64;
        let mut size = match self.is_line {
            true => FlatSize::of_line(self.bounds, vertices, self.travel),
            false => FlatSize::of_shape(self.bounds, vertices, self.travel),
        };
        (size.curves, size.has_slants) = (self.curves.into(), self.has_slants);
        size
    }

    /// Calls `visit(sides, is_wanted)` with ranges of sides that make up the path. A range that is
    /// not wanted lies in a box that `wants` rejects.
    pub fn search(
        &self,
        wants: impl Fn(Bounds) -> bool,
        mut visit: impl FnMut(Range<usize>, bool),
    ) {
        match &self.boxes {
            Some(boxes) => boxes.search(&wants, &mut visit),
            None => visit(0..self.path.vertex_count(), true),
        }
    }
}

/// How far a path goes along x and along y, in all, with a curve as four chords; its number of
/// curves; and whether any side is neither upright nor level.
fn measure_sides(path: &Path) -> (DVec2, u32, bool) {
    let (mut travel, mut curves, mut has_slants) = (DVec2::ZERO, 0, false);
    path.for_each_side(|side| {
        curves += u32::from(side.curve.is_some());
        has_slants |= side.curve.is_some() || side.from.cmpne(side.to).all();
        let mut last = side.from;
        let mut go_to =
            |point: DVec2| travel += (point - std::mem::replace(&mut last, point)).abs();
        if let Some(curve) = side.curve {
            [0.25, 0.5, 0.75]
                .into_iter()
                .for_each(|t| go_to(curve.point(t)));
        }
        go_to(side.to);
    });
    (travel, curves, has_slants)
}

/// The only winding number besides 0 that a ring of axis-aligned sides has, if it is 1 or -1.
fn plain_winding(ring: &[DVec2]) -> Option<i8> {
    let sides = || ring.iter().zip(ring.iter().cycle().skip(1));
    if !sides().all(|(from, to)| from.cmpeq(*to).any()) {
        return None;
    }
    let mut uprights: Vec<_> = sides().filter(|(from, to)| from.y != to.y).collect();
    uprights.sort_unstable_by(|a, b| a.0.x.total_cmp(&b.0.x));
    let mut inside = None;
    for row in uprights.iter().map(|(from, to)| from.y.min(to.y)) {
        let mut winding = 0;
        for (from, to) in &uprights {
            winding += i8::from(to.y > row) - i8::from(from.y > row);
            if winding != 0 && winding != *inside.get_or_insert(winding) {
                return None;
            }
        }
    }
    inside
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_ring_that_covers_nothing_twice_is_plain() {
        let winding = |ring: &[[i8; 2]]| {
            plain_winding(&Vec::from_iter(
                ring.iter().map(|point| point.map(f64::from).into()),
            ))
        };
        let mut ell = [[0, 0], [0, 2], [1, 2], [1, 1], [2, 1], [2, 0]];
        assert_eq!(winding(&ell), Some(1));
        assert_eq!(winding(&[ell, ell].concat()), None);
        ell.reverse();
        assert_eq!(winding(&ell), Some(-1));
        assert_eq!(
            winding(&[[0, 0], [1, 0], [1, 2], [2, 2], [2, 1], [0, 1]]),
            None
        );
        assert_eq!(winding(&[[0, 0], [1, 0], [0, 1]]), None);
    }
}
