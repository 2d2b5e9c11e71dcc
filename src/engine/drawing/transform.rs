//! Where one copy of a cell lands.

use glam::{DAffine2, DMat2, DVec2};

use super::cell::Cell;
use super::copies::{Copies, CopyRange};
use super::figure::Figure;
use crate::engine::geometry::{Bounds, FillRule, Projection, SNAPPING_REACH, Viewport};

/// A bound on the rounding of a few operations, as a fraction of the largest number in them.
const RELATIVE_ROUNDING: f64 = 1e-14;

/// The maps from one copy of a cell to source units and to pixels. They are composed from the root
/// down, so a vertex is the same whichever band asks for it.
#[derive(Clone, Copy)]
pub(crate) struct CellTransform {
    /// From the cell to the units of its file.
    cell_to_file: DAffine2,
    /// From the file's units to the source units of the whole drawing.
    file_to_source: DAffine2,
    /// From the cell to pixels in one step. It rounds differently, but is good enough for boxes.
    cell_to_pixels: DAffine2,
    /// A bound on how far a snapped vertex is from where `cell_to_pixels` puts it, in pixels.
    slack: f64,
    /// The fill rule that an enclosing placement imposes on figures that are not strokes.
    fill: Option<FillRule>,
}

fn keeps_axes(matrix: DMat2) -> bool {
    let [a, b, c, d] = matrix.to_cols_array();
    (b == 0.0 && c == 0.0) || (a == 0.0 && d == 0.0)
}

impl CellTransform {
    pub fn root(cell: &Cell, Projection { origin, scale }: Projection) -> Self {
        let farthest = cell.bounds.with(origin).magnitude() * scale.abs().max_element();
        Self {
            cell_to_file: DAffine2::IDENTITY,
            file_to_source: DAffine2::IDENTITY,
            cell_to_pixels: DAffine2::from_scale_angle_translation(scale, 0.0, -origin * scale),
            slack: SNAPPING_REACH + RELATIVE_ROUNDING * farthest,
            fill: None,
        }
    }

    #[inline]
    pub fn to_source(self, point: DVec2) -> DVec2 {
        self.file_to_source
            .transform_point2(self.cell_to_file.transform_point2(point))
    }

    /// [`to_source`](Self::to_source) as a single map, for curves.
    pub fn source_map(&self) -> DAffine2 {
        self.file_to_source * self.cell_to_file
    }

    /// The linear map from vectors in the cell to vectors in pixels.
    pub fn to_pixels(self) -> DMat2 {
        self.cell_to_pixels.matrix2
    }

    /// Whether axis-aligned sides stay axis-aligned.
    pub fn keeps_axes(&self) -> bool {
        keeps_axes(self.cell_to_file.matrix2) && keeps_axes(self.file_to_source.matrix2)
    }

    pub fn fill_of(&self, figure: &Figure) -> FillRule {
        self.fill
            .filter(|_| figure.path.stroke_width.is_none())
            .unwrap_or(figure.fill)
    }

    /// A box in pixels that holds everything within `bounds` of the cell, even after snapping.
    #[inline]
    pub fn reach(&self, bounds: Bounds) -> Bounds {
        let centre = self.cell_to_pixels.transform_point2(bounds.centre());
        let half = self.cell_to_pixels.matrix2.abs() * (0.5 * bounds.size()) + self.slack;
        Bounds {
            min: centre - half,
            max: centre + half,
        }
    }

    /// The transform of the first of the `copies` of a child cell.
    pub fn enter(&self, cell: &Cell, copies: &Copies) -> Self {
        let placed = self.cell_to_file * copies.map;
        let cell_to_pixels = self.cell_to_pixels * copies.map;
        let (cell_to_file, file_to_source) = match copies.converts_units {
            true => (DAffine2::IDENTITY, self.file_to_source * placed),
            false => (placed, self.file_to_source),
        };
        let farthest =
            (cell_to_pixels.matrix2.abs() * DVec2::splat(cell.bounds.magnitude())).max_element();
        Self {
            cell_to_file,
            file_to_source,
            cell_to_pixels,
            slack: self.slack + RELATIVE_ROUNDING * farthest,
            fill: self.fill.or(copies.fill),
        }
    }

    /// The copies whose boxes meet the viewport's. `first` is the first copy's box in pixels.
    fn copy_range(&self, first: Bounds, copies: &Copies, viewport: &Viewport) -> CopyRange {
        CopyRange {
            counts: copies.counts,
            steps: copies.steps.map(|step| self.cell_to_pixels.matrix2 * step),
            target: Bounds {
                min: viewport.bounds.min - first.max,
                max: viewport.bounds.max - first.min,
            },
        }
    }

    /// About how many copies have boxes that meet the viewport's.
    pub fn count_copies(&self, cell: &Cell, copies: &Copies, viewport: &Viewport) -> f64 {
        let first = self.enter(cell, copies).reach(cell.bounds);
        self.copy_range(first, copies, viewport).estimate()
    }

    /// Visits the transform of each copy whose box holds a sample, in order.
    #[inline]
    pub fn for_each_copy<E>(
        &self,
        cell: &Cell,
        copies: &Copies,
        viewport: &Viewport,
        mut visit: impl FnMut(&Self) -> Result<(), E>,
    ) -> Result<(), E> {
        if cell.bounds.is_empty() {
            return Ok(());
        }
        let first = self.enter(cell, copies);
        let reach = first.reach(cell.bounds);
        if copies.counts == [1; 2] {
            return if viewport.holds_sample(reach) {
                visit(&first)
            } else {
                Ok(())
            };
        }
        let copy_range = self.copy_range(reach, copies, viewport);
        let offset = |[along, across]: [DVec2; 2], column: u32, row: u32| {
            along * f64::from(column) + across * f64::from(row)
        };
        for row in copy_range.rows() {
            let columns = copy_range.columns(row);
            let reach_of = |column| reach.moved(offset(copy_range.steps, column, row));
            if columns.is_empty()
                || !viewport.holds_sample(reach_of(columns.start).union(reach_of(columns.end - 1)))
            {
                continue;
            }
            for column in columns.filter(|&column| viewport.holds_sample(reach_of(column))) {
                let mut transform = first;
                transform.cell_to_file.translation +=
                    self.cell_to_file.matrix2 * offset(copies.steps, column, row);
                transform.cell_to_pixels.translation += offset(copy_range.steps, column, row);
                visit(&transform)?;
            }
        }
        Ok(())
    }
}
