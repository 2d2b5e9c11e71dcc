//! Where the meshes go on the plate, and whether they fit.

use glam::{DAffine3, DMat3, DVec3};

use super::job::Job;
use crate::error::{Error, Result};
use crate::finding::{Code, Finding};
use crate::limits;
use crate::mesh::Block;

/// In millimetres: more than single precision loses, and less than a pixel.
const FIT_TOLERANCE: f64 = 1e-4;

/// In millimetres. Few real parts are smaller, and most that are drawn in inches or metres are.
const SMALLEST_LIKELY_MODEL: f64 = 3.0;

/// In degrees or millimetres. Beyond it a double cannot place anything to a pixel.
const LARGEST_MOVE: f64 = 1e12;

/// The heights at which layers are cut.
#[derive(Clone, Copy)]
pub(super) struct Planes {
    height: f64,
    per_millimetre: f64,
}

impl Planes {
    #[inline]
    pub fn z(self, layer: u32) -> f64 {
        (f64::from(layer) + 0.5) * self.height
    }

    /// The number of planes strictly below `z`. A vertex on a plane thus counts as under it.
    #[inline]
    pub fn count_below(self, z: f64) -> u32 {
        // The estimate is the right count or one less, and the plane itself decides.
        let estimate = ((z * self.per_millimetre) as i32).max(0) as u32;
        estimate + u32::from(self.z(estimate) < z)
    }
}

pub(super) struct Placement {
    /// From the files' coordinates to millimetres from the plate's near left corner.
    pub map: DAffine3,
    /// The models, placed.
    pub block: Block,
    pub planes: Planes,
    pub layer_count: u32,
}

/// Turns about x, then y, then z. Quarter turns are exact, so flat faces stay flat.
fn rotation(degrees: [f64; 3]) -> DMat3 {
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

fn dimensions(size: &[f64]) -> String {
    let shown = |side: &f64| {
        if *side < 1.0 {
            (side * 1e6).round() / 1e6
        } else {
            (side * 100.0).round() / 100.0
        }
        .to_string()
    };
    format!(
        "{} mm",
        size.iter().map(shown).collect::<Vec<_>>().join(" x ")
    )
}

impl Placement {
    pub fn of(job: &Job, findings: &mut Vec<Finding>) -> Result<Self> {
        let printer = &job.printer;
        if job.models.is_empty() {
            return Err(Error::usage("the job has no model"));
        }
        if !job
            .rotate
            .iter()
            .chain(&job.translate)
            .all(|value| value.abs() < LARGEST_MOVE)
        {
            return Err(Error::usage(
                "a rotation or translation must be three finite numbers",
            ));
        }
        let turned =
            DAffine3::from_mat3(DMat3::from_diagonal(printer.scale.into()) * rotation(job.rotate));
        let block = job
            .models
            .iter()
            .map(|model| model.block_after(&turned))
            .fold(Block::EMPTY, Block::union);
        let centre = 0.5 * (block.min + block.max);
        let centring = DVec3::new(
            0.5 * printer.display[0] - centre.x,
            0.5 * printer.display[1] - centre.y,
            -block.min.z,
        );
        let shift = DVec3::from(job.translate)
            + if job.keep_position {
                DVec3::ZERO
            } else {
                centring
            };
        let block = Block {
            min: block.min + shift,
            max: block.max + shift,
        };
        let planes = Planes {
            height: printer.layer_height,
            per_millimetre: printer.layer_height.recip(),
        };
        let placement = Self {
            map: DAffine3 {
                translation: shift,
                ..turned
            },
            block,
            planes,
            layer_count: planes.count_below(block.max.z),
        };
        placement.check_fit(job)?;
        placement.check_height(job, findings)?;
        for cutter in job
            .subtract
            .iter()
            .filter(|cutter| !cutter.block_after(&placement.map).meets(block))
        {
            let name = cutter
                .path
                .as_ref()
                .map_or_else(|| "a mesh".to_owned(), |path| path.display().to_string());
            let message = format!(
                "{name} is subtracted, but does not reach the models; \
                 export them in the same coordinates"
            );
            findings
                .push(Finding::new(Code::CutterMisses, message).about_file(cutter.path.as_deref()));
        }
        Ok(placement)
    }

    fn check_fit(&self, job: &Job) -> Result<()> {
        let (printer, size) = (&job.printer, self.block.size());
        let has_height = printer.max_height > 0.0;
        let room = DVec3::new(
            printer.display[0],
            printer.display[1],
            if has_height {
                printer.max_height
            } else {
                f64::INFINITY
            },
        );
        let margin = DVec3::new(1.0, 1.0, 0.0) * printer.xy_offset.max(0.0);
        let (low, high) = (self.block.min - margin, self.block.max + margin);
        if low.x.min(low.y) >= -FIT_TOLERANCE && high.cmple(room + FIT_TOLERANCE).all() {
            return Ok(());
        }
        let sizes = format!(
            "the model is {} and the printer takes {}",
            dimensions(&size.to_array()),
            dimensions(&room.to_array()[..if has_height { 3 } else { 2 }])
        );
        let fitting = ((room - 2.0 * margin) / size).min_element();
        let advice = if fitting >= 1.0 {
            format!(
                "it would fit, but lies from {} to {} along x, y and z; \
                 change `--translate` or `--keep-position`",
                dimensions(&low.to_array()),
                dimensions(&high.to_array())
            )
        } else {
            let scale = fitting * printer.scale[0];
            let digits = 10f64.powi(2 - scale.log10().floor() as i32);
            let units = match fitting {
                0.25.. => "",
                0.03937.. => ", or `--scale 0.03937` if it was wrongly taken for inches",
                _ => ", or `--scale 0.001` if it is in micrometres or was wrongly taken for metres",
            };
            format!(
                "try `--rotate`, or `--scale {}` to fit it{units}",
                (scale * digits).floor() / digits
            )
        };
        Err(Error::input(format!(
            "it does not fit the plate: {sizes}; {advice}"
        )))
    }

    fn check_height(&self, job: &Job, findings: &mut Vec<Finding>) -> Result<()> {
        const UNITS_HINT: &str =
            "if it is in inches use `--scale 25.4`, and if in metres `--scale 1000`";
        let size = dimensions(&self.block.size().to_array());
        let sunk = -self.block.min.z;
        if sunk >= self.planes.z(0) {
            let cause = format!("the model reaches {} below the plate", dimensions(&[sunk]));
            if job.translate[2] >= 0.0 || self.layer_count == 0 {
                return Err(Error::input(format!(
                    "{cause}; raise it with `--translate`, or leave out `--keep-position`"
                )));
            }
            let message = format!("{cause}, and that part is cut off");
            findings.push(Finding::new(Code::BelowPlate, message));
        }
        if self.layer_count == 0 {
            return Err(Error::input(format!(
                "the model is {size}, too low for one layer; {UNITS_HINT}"
            )));
        }
        if self.block.size().max_element() < SMALLEST_LIKELY_MODEL {
            let message = format!("the model is only {size}; {UNITS_HINT}");
            findings.push(Finding::new(Code::TinyModel, message));
        }
        limits::check(
            self.layer_count.into(),
            limits::LAYERS,
            "layers; raise `--layer-height` or lower `--scale`",
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vertex_on_a_plane_is_below_it() {
        for height in [0.05, 0.03, 0.01, 1.0 / 3.0, 2.0] {
            let planes = Planes {
                height,
                per_millimetre: height.recip(),
            };
            for layer in 0..100_000 {
                let z = planes.z(layer);
                assert_eq!(
                    [z.next_down(), z, z.next_up(), f64::from(layer + 1) * height]
                        .map(|z| planes.count_below(z)),
                    [layer, layer, layer + 1, layer + 1]
                );
            }
        }
    }
}
