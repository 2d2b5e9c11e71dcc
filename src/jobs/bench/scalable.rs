//! The workloads that grow until they keep a device busy. Any change to what they compute needs a
//! new name.

use super::workloads::{Workload, WorkloadInput, direction, two_stars};
use crate::engine::geometry::{FillRule, Path};
use crate::engine::mask::Mask;
use crate::engine::raster::{Backend, Rasterizer};
use crate::jobs::slice::{Job, Mesh, Printer};
use crate::model::shape::{Shape, Size};
use crate::util::error::Result;

/// The workload whose speed is a device's score.
pub(super) const SCORED_WORKLOAD: &str = "load-slice";
const LAYERS_PER_PERIOD: u32 = 8;
const PLANES_PER_LAYER: u32 = 16;
/// The planes that the scored workload cuts for each unit of its size.
pub(super) const PLANES_PER_PERIOD: u32 = LAYERS_PER_PERIOD * PLANES_PER_LAYER;
const ROWS_PER_PERIOD: u32 = 64;

/// A workload that can be made in many sizes.
pub(super) struct ScalableWorkload {
    pub name: &'static str,
    /// Sizes are the powers of two up to this.
    pub largest_size: u32,
    /// Whether the workload is for `gpu-direct`. The other workloads repeat their smallest size
    /// exactly, so the CPU can check a card that is far faster than itself.
    is_brute_force: bool,
    make: fn(u32) -> Result<WorkloadInput>,
}

pub(super) const SCALABLE_WORKLOADS: &[ScalableWorkload] = &[
    ScalableWorkload {
        name: SCORED_WORKLOAD,
        largest_size: 1024,
        is_brute_force: false,
        make: wavy_rods,
    },
    ScalableWorkload {
        name: "load-image",
        largest_size: 2048,
        is_brute_force: false,
        make: zigzags,
    },
    ScalableWorkload {
        name: "load-tests",
        largest_size: 1 << 15,
        is_brute_force: true,
        make: |size| WorkloadInput::image(two_stars(4 * size, [1024, 768])?),
    },
];

impl ScalableWorkload {
    pub fn suits(&self, backend: Backend) -> bool {
        backend != Backend::Reference && self.is_brute_force == (backend == Backend::GpuDirect)
    }

    pub fn workload(&self, size: u32) -> Result<Workload> {
        Ok(Workload {
            name: self.name.to_owned(),
            input: (self.make)(size)?,
        })
    }

    /// The CPU's masks for a size. Where the workload repeats, only its smallest size is rendered.
    pub fn expected(&self, size: u32, cpu: &Rasterizer) -> Result<Vec<Mask>> {
        if self.is_brute_force {
            return self.workload(size)?.masks(cpu);
        }
        let smallest = self.workload(1)?;
        let period = smallest.masks(cpu)?;
        let repeated = std::iter::repeat_n(&period, size as usize).flatten();
        if matches!(smallest.input, WorkloadInput::Print(_)) {
            return Ok(repeated.cloned().collect());
        }
        let mut image = Mask::clear(period[0].width(), 0);
        repeated.for_each(|part| image.append(part));
        Ok(vec![image])
    }
}

/// Two rods that sway once in each period, at 1,024 samples to a pixel, so that the host has
/// little to do beside the device. Every height is a whole number of snapped units.
fn wavy_rods(periods: u32) -> Result<WorkloadInput> {
    const SIDES: u32 = 32;
    const LAYER_HEIGHT: f64 = 1.0 / 16.0;
    let rings = 2 * periods;
    let mut faces = Vec::new();
    for centre in [0.0, 12.0] {
        let point = |ring: u32, side: u32| {
            let [x, y] = direction(f64::from(side % SIDES) / f64::from(SIDES));
            let height = f64::from(ring * LAYERS_PER_PERIOD / 2) * LAYER_HEIGHT;
            [
                centre + 4.0 * x + f64::from(ring % 2) / 8.0,
                4.0 * y,
                height,
            ]
        };
        for (ring, side) in (0..rings).flat_map(|ring| (0..SIDES).map(move |side| (ring, side))) {
            let [a, b, c, d] =
                [(0, 0), (0, 1), (1, 1), (1, 0)].map(|(up, on)| point(ring + up, side + on));
            faces.extend([[a, b, c], [a, c, d]]);
        }
        for side in 1..SIDES - 1 {
            faces.push([0, side + 1, side].map(|side| point(0, side)));
            faces.push([0, side, side + 1].map(|side| point(rings, side)));
        }
    }
    let printer = Printer {
        aa: 8,
        aa_z: PLANES_PER_LAYER,
        layer_height: LAYER_HEIGHT,
        ..Printer::new([4096, 4096], [64.0, 64.0])
    };
    Ok(WorkloadInput::Print(Box::new(Job::new(
        printer,
        vec![Mesh::new(faces)?],
    ))))
}

/// Sixteen saws in each period, combined by XOR. Only a strip of them shows, so the result is
/// small.
fn zigzags(periods: u32) -> Result<WorkloadInput> {
    const WIDTH: u32 = 1024;
    const TEETH: u32 = 8;
    let rows = f64::from(ROWS_PER_PERIOD);
    let saw = |shift: u32| {
        let ring = |period: u32| {
            let corner = |index: u32| {
                [
                    f64::from(4 * shift + index * 60),
                    rows * f64::from(period) + 1.0 + (rows - 2.0) * f64::from(index % 2),
                ]
            };
            (0..=2 * TEETH).map(corner).collect::<Vec<_>>()
        };
        Shape::new(
            (0..periods).map(ring).fold(Path::new(), Path::ring),
            FillRule::NonZero,
        )
    };
    let height = rows * f64::from(periods);
    let strip = Path::new().ring([[480.0, 0.0], [544.0, 0.0], [544.0, height], [480.0, height]]);
    let shape =
        (1..16).map(saw).fold(saw(0), |sum, saw| sum ^ saw) & Shape::new(strip, FillRule::NonZero);
    let scene = shape.scene(
        Size::Exact(WIDTH, ROWS_PER_PERIOD * periods),
        Some([0.0, 0.0, WIDTH.into(), height]),
    )?;
    WorkloadInput::image(scene.with_aa(8)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scalable_workloads_repeat_their_smallest_size() {
        let cpu = Rasterizer::new(Backend::Cpu).unwrap();
        for scalable in SCALABLE_WORKLOADS {
            let masks = scalable.workload(4).unwrap().masks(&cpu).unwrap();
            assert!(
                masks == scalable.expected(4, &cpu).unwrap() && !masks[0].is_clear(),
                "{}",
                scalable.name
            );
        }
    }
}
