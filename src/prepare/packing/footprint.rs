//! The part of the plate that a model covers, on a grid of cells.

use std::ops::Range;

use glam::{DAffine3, DVec2};

use crate::model::mesh::{Bounds3, Mesh};

/// The cells that a model may touch, seen from above.
pub(crate) struct Footprint {
    /// The runs of columns in each row, starting at the front of the plate.
    pub rows: Vec<Vec<Range<i32>>>,
    pub width: i32,
}

/// A side that reaches no farther than this share of a cell into the next does not take that cell.
const CELL_TOLERANCE: f64 = 1e-3;

/// The indices of the cells that an interval covers, of `count` in all. There is at least one.
fn cells(low: f64, high: f64, count: usize) -> Range<usize> {
    let first = ((low + CELL_TOLERANCE) as usize).min(count - 1);
    first..((high - CELL_TOLERANCE) as usize).clamp(first, count - 1) + 1
}

/// The least and the greatest x of a triangle between two values of y.
fn x_range_between(corners: [DVec2; 3], low: f64, high: f64) -> [f64; 2] {
    let mut ends = [f64::INFINITY, f64::NEG_INFINITY];
    for side in 0..3 {
        let (from, to) = (corners[side], corners[(side + 1) % 3]);
        if from.y.max(to.y) >= low && from.y.min(to.y) <= high {
            for end in [from, to] {
                let y = end.y.clamp(low, high);
                let x = if y == end.y {
                    end.x
                } else {
                    from.x + (y - from.y) * (to.x - from.x) / (to.y - from.y)
                };
                ends = [ends[0].min(x), ends[1].max(x)];
            }
        }
    }
    ends
}

impl Footprint {
    /// Cell (0, 0) is at the least corner of `bounds`, which is the models' box under `map`. The
    /// holes of a model that `is_open` may be closed anywhere between its sides.
    pub fn of(
        models: &[Mesh],
        map: &DAffine3,
        bounds: Bounds3,
        cell: DVec2,
        is_open: bool,
    ) -> Self {
        let [width, height] = (bounds.size().truncate() / cell)
            .to_array()
            .map(|side| cells(0.0, side, usize::MAX).end);
        let mut covered = vec![false; width * height];
        for face in models
            .iter()
            .flat_map(Mesh::solid_parts)
            .flat_map(|part| part.faces.iter())
        {
            let corners =
                face.map(|corner| (map.transform_point3(corner) - bounds.min).truncate() / cell);
            let (min, max) = (
                corners[0].min(corners[1]).min(corners[2]),
                corners[0].max(corners[1]).max(corners[2]),
            );
            for row in cells(min.y, max.y, height) {
                let [left, right] = if max.x - min.x < 1.0 {
                    [min.x, max.x]
                } else {
                    x_range_between(
                        corners,
                        row as f64 - CELL_TOLERANCE,
                        row as f64 + 1.0 + CELL_TOLERANCE,
                    )
                };
                covered[row * width..][cells(left, right, width)].fill(true);
            }
        }
        let runs = |row: &[bool]| {
            let mut runs = Vec::<Range<i32>>::new();
            let mut start = 0;
            for run in row.chunk_by(|a, b| a == b) {
                let end = start + run.len() as i32;
                match runs.last_mut() {
                    Some(last) if run[0] && is_open => last.end = end,
                    _ => runs.extend(run[0].then_some(start..end)),
                }
                start = end;
            }
            runs
        };
        Self {
            rows: covered.chunks(width).map(runs).collect(),
            width: width as i32,
        }
    }

    pub fn area(&self) -> usize {
        self.rows.iter().flatten().map(Range::len).sum()
    }
}
