//! A picture of a print from some of its layers, for when no mesh shows what it is.

use glam::{DAffine3, DMat2, DVec2, DVec3};
use rayon::prelude::*;

use crate::engine::mask::Mask;
use crate::util::picture::{Picture, SIDE, brightness, view_of};

/// The most layers that are sampled: about as many as a picture has rows for.
const MOST_SLABS: u32 = 300;
/// A slab has this many cells along each side of its own box.
const CELLS: usize = 512;
/// In pixels of the picture, each level is drawn this far above the last, so that no gap shows.
const LEVEL_STEP: f64 = 0.5;
/// Nearness is averaged over this many pixels each way, which hides the slabs' steps.
const SMOOTHING: usize = 2;
/// Neighbours that differ more in nearness, in pixels, are on different surfaces.
const SAME_SURFACE: f32 = 8.0;

/// A coarse bitmap of one layer.
struct Slab {
    /// The layer's box, in millimetres with y towards the back.
    min: DVec2,
    max: DVec2,
    /// The rows from the back, with a bit to a cell.
    rows: Vec<[u64; CELLS / 64]>,
}

impl Slab {
    fn of(mask: &Mask, pixel_size: DVec2) -> Option<Self> {
        let extent = Some(mask.extent()).filter(|extent| !extent.is_empty())?;
        let ([left, top], [width, height]) = (extent.start, extent.size());
        let row = |cell: u32| {
            let mut bits = [0; CELLS / 64];
            let row = mask.row(top + (2 * cell + 1) * height / (2 * CELLS as u32));
            row.for_each_lit(|start, end, _| {
                let [start, end] = [start, end].map(|x| (x - left) * CELLS as u32);
                (start / width..end.div_ceil(width))
                    .for_each(|cell| bits[cell as usize / 64] |= 1 << (cell % 64));
            });
            bits
        };
        let point = |x: u32, y: u32| DVec2::new(x.into(), -f64::from(y)) * pixel_size;
        Some(Self {
            min: point(left, top + height),
            max: point(left + width, top),
            rows: (0..CELLS as u32).map(row).collect(),
        })
    }

    fn corners(&self, z: f64) -> [DVec3; 4] {
        let (min, max) = (self.min, self.max);
        [min, max, min.with_x(max.x), max.with_x(min.x)].map(|corner| corner.extend(z))
    }

    /// Draws the slab at a height, on the pixels that nothing higher has taken.
    fn draw(&self, z: f64, view: &DAffine3, nearness: &mut [f32]) {
        let seen = self.corners(z).map(|corner| view.transform_point3(corner));
        let [columns, rows] = [0, 1].map(|axis| {
            let along = seen.map(|corner| corner[axis] as usize);
            along.into_iter().fold(SIDE, usize::min)
                ..(along.into_iter().fold(0, usize::max) + 1).min(SIDE)
        });
        let origin = view.transform_point3(DVec3::new(self.min.x, self.max.y, z));
        let cell = (self.max - self.min) / CELLS as f64;
        let [across, down] = [view.x_axis * cell.x, -view.y_axis * cell.y];
        let to_cells = DMat2::from_cols(across.truncate(), down.truncate()).inverse();
        for y in rows {
            let pixels = columns
                .clone()
                .zip(&mut nearness[y * SIDE..][columns.start.min(SIDE)..]);
            for (x, pixel) in pixels.filter(|(_, pixel)| pixel.is_nan()) {
                let at = to_cells * (DVec2::new(x as f64, y as f64) + 0.5 - origin.truncate());
                let (column, row) = (at.x as usize, at.y as usize);
                let is_within = at.min_element() >= 0.0 && column < CELLS && row < CELLS;
                if is_within && self.rows[row][column / 64] >> (column % 64) & 1 != 0 {
                    *pixel = (origin.z + at.x * across.z + at.y * down.z) as f32;
                }
            }
        }
    }
}

/// `layer` gives a layer as the plate is seen from above. `voxel` is a pixel's sides and its
/// height.
pub(crate) fn picture_from_layers(
    layer_count: u32,
    voxel: [f64; 3],
    layer: impl Fn(u32) -> Option<Mask> + Sync,
) -> Picture {
    let count = layer_count.min(MOST_SLABS);
    let voxel = DVec3::from(voxel);
    let slab = |index: u32| {
        Slab::of(
            &layer((2 * index + 1) * layer_count / (2 * count))?,
            voxel.truncate(),
        )
    };
    let slabs: Vec<Option<Slab>> = (0..count).into_par_iter().map(slab).collect();
    let thickness = voxel.z * f64::from(layer_count) / f64::from(count);
    let lit = || {
        (0u32..count)
            .zip(&slabs)
            .filter_map(|(index, slab)| Some((f64::from(index) * thickness, slab.as_ref()?)))
    };
    let view = view_of(
        lit().flat_map(|(z, slab)| [slab.corners(z), slab.corners(z + thickness)].concat()),
    );
    let levels = (thickness * view.z_axis.y.abs() / LEVEL_STEP)
        .ceil()
        .max(1.0) as u32;
    let mut nearness = vec![f32::NAN; SIDE * SIDE];
    for (z, slab) in lit().rev() {
        for level in (1..=levels).rev() {
            slab.draw(
                z + thickness * f64::from(level) / f64::from(levels),
                &view,
                &mut nearness,
            );
        }
    }
    Picture::shaded(|x, y| Some(brightness(normal_at(&nearness, x, y)?)))
}

/// The normal at a pixel, from the mean slope between the neighbours that are on the same surface.
fn normal_at(nearness: &[f32], x: usize, y: usize) -> Option<DVec3> {
    let own = Some(nearness[y * SIDE + x]).filter(|own| !own.is_nan())?;
    let at = |x: usize, y: usize| {
        let near = *nearness.get(y * SIDE + x).filter(|_| x < SIDE)?;
        ((near - own).abs() < SAME_SURFACE).then_some(near)
    };
    let (mut rises, mut runs) = ([0.0; 2], [0.0; 2]);
    for row in y.saturating_sub(SMOOTHING)..y + SMOOTHING {
        for column in x.saturating_sub(SMOOTHING)..x + SMOOTHING {
            for (axis, next) in [at(column + 1, row), at(column, row + 1)]
                .into_iter()
                .enumerate()
            {
                if let Some((here, next)) = at(column, row).zip(next) {
                    rises[axis] = rises[axis] + next - here;
                    runs[axis] += 1.0f32;
                }
            }
        }
    }
    let slope = |axis: usize| f64::from(rises[axis] / runs[axis].max(1.0));
    Some(DVec3::new(-slope(0), -slope(1), 1.0))
}
