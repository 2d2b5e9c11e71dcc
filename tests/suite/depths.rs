//! Walls measured by an exact distance transform of the voxels.

use boolmask::Mask;
use boolmask::slice::Job;

use crate::solids::*;

/// The least of `(distance * pitch)² + value` over a line, for each place on it.
fn spread(line: &[f32], pitch: f32, reach: f32) -> Vec<f32> {
    let most = (reach / pitch) as usize + 1;
    let near = |at: usize| at.saturating_sub(most)..line.len().min(at + most + 1);
    let from = |at: usize, other: usize| line[other] + (at.abs_diff(other) as f32 * pitch).powi(2);
    (0..line.len())
        .map(|at| {
            near(at)
                .map(|other| from(at, other))
                .fold(f32::MAX, f32::min)
        })
        .collect()
}

/// For each voxel, the distance to the nearest that is not fully lit, if that is under `reach`.
fn depths(layers: &[Mask], pitch: [f32; 3], reach: f32) -> Vec<f32> {
    let size = [
        layers[0].width() as usize,
        layers[0].height() as usize,
        layers.len(),
    ];
    let (mut squares, strides) = (Vec::new(), [1, size[0], size[0] * size[1]]);
    for mask in layers {
        squares.extend(
            mask.to_image()
                .iter()
                .map(|&grey| if grey == 255 { f32::MAX } else { 0.0 }),
        );
    }
    for axis in 0..3 {
        for first in
            (0..squares.len()).filter(|index| (index / strides[axis]).is_multiple_of(size[axis]))
        {
            let places = || (0..size[axis]).map(|at| first + at * strides[axis]);
            let line = Vec::from_iter(places().map(|place| squares[place]));
            if line.iter().any(|&square| square > 0.0) {
                places()
                    .zip(spread(&line, pitch[axis], reach))
                    .for_each(|(place, square)| squares[place] = square);
            }
        }
    }
    let to_end = |layer: usize| (layer + 1).min(layers.len() - layer) as f32 * pitch[2];
    let depth = |(index, square): (usize, f32)| square.sqrt().min(to_end(index / strides[2]));
    squares.into_iter().enumerate().map(depth).collect()
}

/// Hollows a job, and checks every voxel. `solid_share` of those that are deep may be in small
/// pockets. Returns the depths of the shallowest voxel that is removed and of the deepest that
/// stays beside one.
#[track_caller]
pub fn assert_wall(job: &Job, wall: f64, solid_share: f64) -> [f32; 2] {
    let (mut hollow, printer) = (job.clone(), &job.printer);
    hollow.hollow = Some(wall);
    let ((before, solid), (after, summary)) = (layers(job), layers(&hollow));
    let pitch =
        [0, 1].map(|axis| (printer.display[axis] / f64::from(printer.resolution[axis])) as f32);
    let (wall, pitch) = (
        wall as f32,
        [pitch[0], pitch[1], printer.layer_height as f32],
    );
    let depths = depths(&before, pitch, wall + 0.5);
    let [before, after] = [before, after]
        .map(|layers| Vec::from_iter(layers.iter().flat_map(|mask| mask.to_image().into_raw())));
    let (mut shallowest, mut deepest, mut deep, mut left) = (f32::MAX, 0f32, 0, 0);
    for (index, &depth) in depths.iter().enumerate() {
        let is_removed = |index: usize| before[index] != after[index];
        if is_removed(index) {
            assert_eq!((before[index], after[index]), (255, 0));
            shallowest = shallowest.min(depth);
        } else if depth > wall + 0.25 {
            left += 1;
        } else if depth > 0.0 && is_removed(index + 1) {
            deepest = deepest.max(depth);
        }
        deep += usize::from(depth > wall + 0.25);
    }
    assert!(shallowest > wall && deep > 1000, "{shallowest}, {deep}");
    assert!(
        f64::from(left) <= solid_share * deep as f64,
        "{left} of {deep} are left"
    );
    assert!((solid.volume_ml - summary.volume_ml - summary.saved_ml.unwrap()).abs() < 1e-9);
    [shallowest, deepest]
}
