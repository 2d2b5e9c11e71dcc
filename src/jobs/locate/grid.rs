//! The index: a grid whose untouched cells remember their answer, over rows that list their pieces.
//!
//! No outline passes through a run of untouched cells, so the first exact answer in it serves for
//! all of it. Only points in touched cells cast a ray, and that meets only their row's pieces.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use glam::DVec2;

use super::location::Location;
use super::piece::{MonotonePiece, MonotonePieces};
use super::strip_tree::{Strip, StripTree};
use crate::engine::geometry::Bounds;
use crate::util::counting_sort::counts_to_starts;

/// The states of a cell. An outline may pass through a `TOUCHED` cell, and any other cell is
/// `UNKNOWN` until a query settles it.
const UNKNOWN: u8 = 0;
const TOUCHED: u8 = 1;
const OUTSIDE: u8 = 2;
const INSIDE: u8 = 3;
/// A safety margin in cells, far more than rounding can move a coordinate.
const MARGIN: f64 = 1e-6;
/// A piece that rises by less of a row is too level for a strip to follow.
const LEAST_SLANTED_HEIGHT: f64 = 0.25;

/// The pieces of one ring in one row, as a range of the grid's entries.
#[derive(Debug)]
struct RingInRow {
    path: u32,
    pieces: std::ops::Range<usize>,
}

/// A uniform grid over a shape's outline.
#[derive(Debug)]
pub(super) struct LocatorGrid {
    bounds: Bounds,
    cells_per_unit: DVec2,
    columns: usize,
    rows: usize,
    cells: Vec<AtomicU8>,
    /// For one row after another, the indices of the pieces that reach the row.
    entries: Vec<u32>,
    /// The rings of each row.
    rings: Vec<StripTree<RingInRow>>,
}

/// The cell that a coordinate in cells falls in.
#[inline]
fn cell_index(coordinate: f64, count: usize) -> usize {
    (coordinate as i32).clamp(0, count as i32 - 1) as usize
}

impl LocatorGrid {
    pub fn over(pieces: &MonotonePieces) -> Self {
        let mut bounds = Bounds::EMPTY;
        let mut heights = 0.0;
        for reach in pieces.all.iter().map(|piece| pieces.bounds_of(piece)) {
            bounds = bounds.union(reach);
            heights += reach.size().y;
        }
        let count = pieces.all.len() as f64;
        let columns = (4.0 * count.sqrt()).clamp(64.0, 4096.0) as usize;
        // Tall pieces are listed in many rows, so there are few enough rows to keep the lists
        // linear.
        let rows = ((8.0 * count * bounds.size().y / heights) as usize).clamp(1, columns);
        let cells_per_unit =
            DVec2::new(columns as f64, rows as f64) / bounds.size().max(DVec2::splat(1e-300));
        let mut grid = Self {
            bounds,
            cells_per_unit,
            columns,
            rows,
            cells: Vec::new(),
            entries: Vec::new(),
            rings: Vec::new(),
        };
        grid.cells.resize_with(columns * rows, AtomicU8::default);
        let mut ends = vec![0; rows];
        for piece in &pieces.all {
            grid.touch(piece, pieces.bounds_of(piece), |row| ends[row] += 1);
        }
        grid.entries = vec![0; counts_to_starts(&mut ends)];
        for (piece, index) in pieces.all.iter().zip(0..) {
            for row in grid.rows_of(pieces.bounds_of(piece)) {
                grid.entries[ends[row]] = index;
                ends[row] += 1;
            }
        }
        grid.index_rings(pieces, &ends);
        grid
    }

    #[inline]
    fn in_cells(&self, point: DVec2) -> DVec2 {
        (point - self.bounds.min) * self.cells_per_unit
    }

    fn rows_of(&self, reach: Bounds) -> std::ops::Range<usize> {
        cell_index(self.in_cells(reach.min).y, self.rows)
            ..cell_index(self.in_cells(reach.max).y, self.rows) + 1
    }

    /// Marks the cells that a piece may pass through, and calls `each_row` for its rows.
    fn touch(&self, piece: &MonotonePiece, reach: Bounds, mut each_row: impl FnMut(usize)) {
        let rows = self.rows_of(reach);
        let [low, high] = [reach.min, reach.max].map(|corner| self.in_cells(corner));
        let from = self.in_cells(piece.from);
        let delta = self.in_cells(piece.to) - self.in_cells(piece.from);
        let follows_line = piece.is_straight() && rows.len() > 2;
        for row in rows {
            let x_at = |y: usize| from.x + (y as f64 - from.y) * delta.x / delta.y;
            let [left, right] = match follows_line.then(|| [x_at(row), x_at(row + 1)]) {
                Some([a, b]) => [
                    (a.min(b) - MARGIN).max(low.x),
                    (a.max(b) + MARGIN).min(high.x),
                ],
                None => [low.x, high.x],
            };
            (cell_index(left, self.columns)..=cell_index(right, self.columns))
                .for_each(|column| self.cells[row * self.columns + column].store(TOUCHED, Relaxed));
            each_row(row);
        }
    }

    /// Splits each row's entries by their rings, and indexes those.
    fn index_rings(&mut self, pieces: &MonotonePieces, row_ends: &[usize]) {
        let ring_of = |index: &u32| pieces.all[*index as usize].ring;
        let mut start = 0;
        for (row, &row_end) in row_ends.iter().enumerate() {
            let mut rings = Vec::new();
            for members in self.entries[start..row_end].chunk_by(|a, b| ring_of(a) == ring_of(b)) {
                let path = pieces.path_of_ring[ring_of(&members[0]) as usize];
                rings.push((
                    self.strip_around(pieces, members, row),
                    RingInRow {
                        path,
                        pieces: start..start + members.len(),
                    },
                ));
                start += members.len();
            }
            self.rings.push(StripTree::over(rings));
        }
    }

    /// The narrower of two strips around some pieces in a row: the upright one, and one that runs
    /// along the tallest piece.
    fn strip_around(&self, pieces: &MonotonePieces, members: &[u32], row: usize) -> Strip {
        let (bottom, top) = (row as f64, row as f64 + 1.0);
        let members = members.iter().map(|&index| &pieces.all[index as usize]);
        // A piece that crosses the row is steep enough for its slope to be accurate.
        let crossing = |piece: &MonotonePiece| {
            let [from, to] = [piece.from, piece.to].map(|end| self.in_cells(end));
            let crosses = piece.is_straight()
                && from.y.min(to.y) <= bottom + MARGIN
                && top - MARGIN <= from.y.max(to.y);
            crosses.then(|| (from, (to.x - from.x) / (to.y - from.y)))
        };
        let with_slope = |slope: f64| {
            let (mut left, mut right) = (f64::INFINITY, f64::NEG_INFINITY);
            let mut take = |point: DVec2| {
                let x = point.x - slope * (point.y - bottom);
                (left, right) = (left.min(x), right.max(x));
            };
            for piece in members.clone() {
                match crossing(piece) {
                    Some((from, own)) => [bottom, top]
                        .into_iter()
                        .for_each(|y| take(DVec2::new(from.x + own * (y - from.y), y))),
                    None if piece.is_straight() => [piece.from, piece.to]
                        .into_iter()
                        .for_each(|end| take(self.in_cells(end))),
                    None => pieces
                        .bounds_of(piece)
                        .corners()
                        .into_iter()
                        .for_each(|corner| take(self.in_cells(corner))),
                }
            }
            let [left, right] = [left - MARGIN, right + MARGIN].map(|x| [x, x + slope]);
            Strip { left, right }
        };
        let height = |piece: &&MonotonePiece| (piece.to.y - piece.from.y).abs();
        let tallest = members
            .clone()
            .max_by(|a, b| height(a).total_cmp(&height(b)));
        let run = tallest.map_or(DVec2::ZERO, |piece| {
            (piece.to - piece.from) * self.cells_per_unit
        });
        let slanted = (run.y.abs() >= LEAST_SLANTED_HEIGHT).then(|| with_slope(run.x / run.y));
        let width = |strip: &Strip| strip.right[0] - strip.left[0];
        let upright = with_slope(0.0);
        slanted
            .filter(|strip| width(strip) < width(&upright))
            .unwrap_or(upright)
    }

    /// Calls `visit(path, pieces)` for each ring that has pieces on both sides of a point, with its
    /// pieces in the point's row. Rings are closed, so the point is outside any other.
    #[inline]
    pub fn for_each_ring_around(
        &self,
        point: DVec2,
        row: usize,
        mut visit: impl FnMut(usize, &[u32]),
    ) {
        let place = self.in_cells(point);
        self.rings[row].search(place.x, place.y - row as f64, &mut |ring| {
            visit(ring.path as usize, &self.entries[ring.pieces.clone()])
        });
    }

    /// The point's location, from its cell or else from `exactly(row)`; `None` if off the grid.
    #[inline]
    pub fn locate(
        &self,
        point: DVec2,
        exactly: impl FnOnce(usize) -> Location,
    ) -> Option<Location> {
        if !self.bounds.contains(point) {
            return None;
        }
        let place = self.in_cells(point);
        let (row, column) = (
            cell_index(place.y, self.rows),
            cell_index(place.x, self.columns),
        );
        let cells = &self.cells[row * self.columns..][..self.columns];
        let state = cells[column].load(Relaxed);
        if state >= OUTSIDE {
            return Some(Location::off_boundary(state == INSIDE));
        }
        let location = exactly(row);
        if state == UNKNOWN {
            // Threads that race here store the same answer.
            let is_unknown = |cell: &&AtomicU8| cell.load(Relaxed) == UNKNOWN;
            let answer = if location == Location::Inside {
                INSIDE
            } else {
                OUTSIDE
            };
            cells[column..]
                .iter()
                .take_while(is_unknown)
                .chain(cells[..column].iter().rev().take_while(is_unknown))
                .for_each(|cell| cell.store(answer, Relaxed));
        }
        Some(location)
    }
}
