//! Where the meshes go on the plate.

use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::options::Job;
use crate::util::error::{Error, Result};

use crate::model::mesh::{Bounds3, Mesh};

/// The heights at which a print is cut.
#[derive(Clone, Copy)]
pub(super) struct CuttingPlanes {
    spacing: f64,
    per_millimetre: f64,
}

impl CuttingPlanes {
    fn spaced(spacing: f64) -> Self {
        Self {
            spacing,
            per_millimetre: spacing.recip(),
        }
    }

    /// A plane's height in millimetres.
    #[inline]
    pub fn z(self, plane: u32) -> f64 {
        (f64::from(plane) + 0.5) * self.spacing
    }

    /// The number of planes strictly below `z`. A vertex on a plane thus counts as under it.
    #[inline]
    pub fn count_below(self, z: f64) -> u32 {
        // The estimate is the right count or one less, and the plane itself decides.
        let estimate = ((z * self.per_millimetre) as i32).max(0) as u32;
        estimate + u32::from(self.z(estimate) < z)
    }
}

/// The position of some models on the plate, and the planes that cut them.
pub(super) struct Placement {
    /// The map from the files' coordinates to millimetres from the plate's near left corner.
    pub map: DAffine3,
    /// The bounding box of the placed models.
    pub bounds: Bounds3,
    pub planes: CuttingPlanes,
    /// A layer has `1 << plane_bits` planes.
    pub plane_bits: u32,
    pub layer_count: u32,
}

/// Turns about x, then y, then z. Quarter turns are exact, so flat faces stay flat.
pub(super) fn rotation(degrees: [f64; 3]) -> DMat3 {
    (0..3).fold(DMat3::IDENTITY, |so_far, axis| {
        let turn = DMat3::from_axis_angle(DVec3::AXES[axis], (degrees[axis] % 360.0).to_radians());
        let exact = DMat3::from_cols_array(&turn.to_cols_array().map(f64::round));
        (if degrees[axis] % 90.0 == 0.0 {
            exact
        } else {
            turn
        }) * so_far
    })
}

impl Placement {
    /// The placement of some of a job's models, as if they were alone.
    pub fn of(job: &Job, models: &[Mesh]) -> Result<Self> {
        let printer = &job.printer;
        if models.is_empty() {
            return Err(Error::usage("the job has no model"));
        }
        for mesh in job.meshes() {
            if let Some(message) = mesh.choice_of_plates() {
                return Err(Error::input(message).in_optional_file(mesh.path.as_ref()));
            }
        }
        let turned =
            DAffine3::from_mat3(DMat3::from_diagonal(job.factors().into()) * rotation(job.rotate));
        let bounds = models
            .iter()
            .map(|model| model.bounds_after(&turned))
            .fold(Bounds3::EMPTY, Bounds3::union);
        let centre = bounds.centre();
        let plate = models.iter().find_map(|model| model.plates.first());
        let origin = plate.map_or(DVec3::ZERO, |plate| {
            turned.transform_point3(plate.origin.extend(0.0))
        });
        let centring = DVec3::new(
            0.5 * printer.display[0] - centre.x,
            0.5 * printer.display[1] - centre.y,
            -bounds.min.z,
        );
        let shift = DVec3::from(job.translate) + if job.keep_position { -origin } else { centring };
        let bounds = bounds.moved(shift);
        let planes = CuttingPlanes::spaced(printer.layer_height / f64::from(printer.aa_z));
        Ok(Self {
            map: DAffine3 {
                translation: shift,
                ..turned
            },
            bounds,
            planes,
            plane_bits: printer.aa_z.ilog2(),
            layer_count: planes.count_below(bounds.max.z).div_ceil(printer.aa_z),
        })
    }

    pub fn move_by(&mut self, shift: DVec2) {
        self.map.translation += shift.extend(0.0);
        self.bounds = self.bounds.moved(shift.extend(0.0));
    }

    /// The height of the middle of the first layer.
    pub fn first_layer_middle(&self) -> f64 {
        0.5 * self.layer_height()
    }

    fn layer_height(&self) -> f64 {
        self.planes.spacing * f64::from(1 << self.plane_bits)
    }

    /// The layers whose planes pass between some points of a file, or else the layer they are in.
    pub fn layers_near(&self, points: &[DVec3]) -> std::ops::Range<u32> {
        let placed = Bounds3::around(points.iter().map(|&point| self.map.transform_point3(point)));
        let spanned = self.planes.count_below(placed.min.z)..self.planes.count_below(placed.max.z);
        if !spanned.is_empty() {
            return spanned.start >> self.plane_bits..spanned.end.div_ceil(1 << self.plane_bits);
        }
        let layer = placed.min.z / self.layer_height();
        if !(-1.0..=f64::from(self.layer_count + 1)).contains(&layer) {
            return 0..0;
        }
        let layer = (layer as u32).min(self.layer_count - 1);
        layer..layer + 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vertex_on_a_plane_is_below_it() {
        for spacing in [0.05, 0.03, 0.01, 1.0 / 3.0, 2.0] {
            let planes = CuttingPlanes::spaced(spacing);
            for layer in 0..100_000 {
                let z = planes.z(layer);
                assert_eq!(
                    [
                        z.next_down(),
                        z,
                        z.next_up(),
                        f64::from(layer + 1) * spacing
                    ]
                    .map(|z| planes.count_below(z)),
                    [layer, layer, layer + 1, layer + 1]
                );
            }
        }
    }
}
