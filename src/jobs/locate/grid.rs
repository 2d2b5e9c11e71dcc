//! The index: a grid whose untouched cells remember their answer, over rows that list their pieces.
//!
//! No outline passes through a run of untouched cells, so the first exact answer in it serves for
//! all of it. Only points in touched cells cast a ray, and that meets only their row's pieces.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use glam::DVec2;

use super::location::Location;
use super::piece::{MonotonePiece, MonotonePieces};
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

/// The pieces of one path in one row.
#[derive(Debug)]
struct PathInRow {
    left: f64,
    right: f64,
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
    groups: Vec<PathInRow>,
    /// Each row's first group, and the end of the last.
    row_groups: Vec<usize>,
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
            groups: Vec::new(),
            row_groups: vec![0],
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
        grid.group_by_path(pieces, &ends);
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

    /// Splits each row's entries into one group for each path.
    fn group_by_path(&mut self, pieces: &MonotonePieces, row_ends: &[usize]) {
        let piece = |index: &u32| &pieces.all[*index as usize];
        let mut start = 0;
        for &row_end in row_ends {
            for members in
                self.entries[start..row_end].chunk_by(|a, b| piece(a).path == piece(b).path)
            {
                let reach = members
                    .iter()
                    .map(|index| pieces.bounds_of(piece(index)))
                    .fold(Bounds::EMPTY, Bounds::union);
                self.groups.push(PathInRow {
                    left: reach.min.x,
                    right: reach.max.x,
                    path: piece(&members[0]).path,
                    pieces: start..start + members.len(),
                });
                start += members.len();
            }
            self.row_groups.push(self.groups.len());
        }
    }

    /// The paths that have pieces on both sides of `x` in a row, with those pieces. Paths are
    /// closed, so the point is outside any other.
    #[inline]
    pub fn paths_around(&self, row: usize, x: f64) -> impl Iterator<Item = (usize, &[u32])> {
        let groups = self.groups[self.row_groups[row]..self.row_groups[row + 1]].iter();
        groups
            .filter(move |group| (group.left <= x) & (x <= group.right))
            .map(|group| (group.path as usize, &self.entries[group.pieces.clone()]))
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
