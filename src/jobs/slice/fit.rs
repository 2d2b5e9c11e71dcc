//! Whether the placed models fit the printer, and if not, which file is at fault and what would
//! help.

use glam::{DAffine3, DMat3, DVec3};

use super::options::Job;
use super::placement::{Placement, rotation};
use crate::model::mesh::{Bounds3, Bounds3Index, Mesh, Solid};
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding};
use crate::util::limits;
use crate::util::message::{Message, message};
use crate::util::union_find::DisjointSets;

/// The millimetres by which a model may stick out: more than single precision loses, and less than
/// a pixel.
pub(super) const FIT_TOLERANCE: f64 = 1e-4;
/// A model of fewer millimetres gets a warning. Few real parts are smaller, and most that are drawn
/// in inches or metres are.
const SMALLEST_LIKELY_MODEL: f64 = 3.0;
/// A model that would fit at this scale is too large, but not by a mistake in its unit.
const LEAST_LIKELY_SHRINKING: f64 = 0.25;
const INCHES_PER_MILLIMETRE: f64 = 0.03937;
/// Shells that are closer than this fraction of their size belong to one cluster.
const CLUSTER_GAP_RATIO: f64 = 0.05;
/// The rotations that lay a box on each of its sides.
const QUARTER_TURNS: [[f64; 3]; 6] = [
    [0.0, 0.0, 0.0],
    [0.0, 0.0, 90.0],
    [90.0, 0.0, 0.0],
    [0.0, 90.0, 0.0],
    [90.0, 0.0, 90.0],
    [90.0, 90.0, 0.0],
];

/// Why a model whose longest side has these millimetres, at this scale, may be so small.
fn units_hint(longest: f64, scale: f64) -> Message {
    if longest < SMALLEST_LIKELY_MODEL && longest / scale >= SMALLEST_LIKELY_MODEL {
        return message!("raise {}, which made it so small", OptionName::Scale);
    }
    message!(
        "if it is in inches use {}, and if in metres {}",
        OptionName::Scale.with_number(25.4),
        OptionName::Scale.with_number(1000.0)
    )
}

/// Lengths as text, such as `12.5 x 3 mm`.
fn dimensions(size: &[f64]) -> String {
    let shown = |side: &f64| {
        let steps = if side.abs() < 1.0 { 1e6 } else { 100.0 };
        ((side * steps).round() / steps).to_string()
    };
    format!(
        "{} mm",
        size.iter().map(shown).collect::<Vec<_>>().join(" x ")
    )
}

/// Some placed models, and the space that they must fit.
struct FitCheck<'a> {
    job: &'a Job,
    models: &'a [Mesh],
    placement: &'a Placement,
    /// The printer's build volume, less what a positive offset adds around the models.
    build_volume: Bounds3,
}

/// Refuses models that do not fit, and warns of any that are tiny or sunk below the plate. `solids`
/// has one entry for each model.
pub(super) fn check(
    job: &Job,
    models: &[Mesh],
    placement: &Placement,
    solids: &[Solid<'_>],
) -> Result<Vec<Finding>> {
    let printer = &job.printer;
    let height = if printer.max_height > 0.0 {
        printer.max_height
    } else {
        f64::INFINITY
    };
    let margin = DVec3::new(1.0, 1.0, 0.0) * printer.xy_offset.max(0.0);
    let build_volume = Bounds3 {
        min: margin,
        max: glam::DVec2::from(printer.display).extend(height) - margin,
    };
    let fit = FitCheck {
        job,
        models,
        placement,
        build_volume,
    };
    if !fit.holds(placement.bounds) {
        return Err(fit.fit_error(solids));
    }
    fit.check_height()
}

impl FitCheck<'_> {
    fn placed(&self, mesh: &Mesh) -> Bounds3 {
        mesh.bounds_after(&self.placement.map)
    }

    /// Whether a box is within the build volume. Reaching below the plate is left to
    /// [`check_height`](Self::check_height).
    fn holds(&self, bounds: Bounds3) -> bool {
        let build_volume = self.build_volume.grown(FIT_TOLERANCE);
        bounds
            .min
            .truncate()
            .cmpge(build_volume.min.truncate())
            .all()
            && bounds.max.cmple(build_volume.max).all()
    }

    /// The scale at which something of this size would just fit.
    fn fitting_scale(&self, size: DVec3) -> f64 {
        ((self.build_volume.size() + FIT_TOLERANCE) / size).min_element()
    }

    /// The model whose placed box has the greatest `measure`, with its index.
    fn model_with_greatest(&self, measure: impl Fn(Bounds3) -> f64) -> (usize, &Mesh) {
        let measures: Vec<f64> = self
            .models
            .iter()
            .map(|model| measure(self.placed(model)))
            .collect();
        let model_with_greatest = (0..measures.len())
            .rev()
            .max_by(|&a, &b| measures[a].total_cmp(&measures[b]));
        (
            model_with_greatest.unwrap_or(0),
            &self.models[model_with_greatest.unwrap_or(0)],
        )
    }

    /// The error for models that do not fit, which names the file at fault and what would help.
    fn fit_error(&self, solids: &[Solid<'_>]) -> Error {
        let whole = self.placement.bounds;
        let printer = &self.job.printer;
        let (index, largest) =
            self.model_with_greatest(|bounds| -self.fitting_scale(bounds.size()));
        let size = whole.size();
        let own = self.placed(largest).size();
        let (model, size, advice) = if self.fitting_scale(own) < 1.0 {
            (largest, own, self.advice_on_size(largest, &solids[index]))
        } else if self.fitting_scale(size) < 1.0 {
            let (_, main) = self.model_with_greatest(|bounds| bounds.size().length());
            let centre = self.placed(main).centre();
            let (_, stray) = self.model_with_greatest(|bounds| bounds.centre().distance(centre));
            let advice = message!(
                "each file would fit alone, but this one lies {} from {}; files keep their \
                 relative positions, so export them in the same coordinates, or use {}",
                dimensions(&[self.placed(stray).centre().distance(centre)]),
                main.name(),
                OptionName::Arrange
            );
            (stray, size, advice)
        } else {
            let (_, outside) = self.model_with_greatest(|bounds| f64::from(!self.holds(bounds)));
            let advice = message!(
                "it would fit, but lies from {} to {} along x, y and z; \
                 change {} or {}",
                dimensions(&self.placed(outside).min.to_array()),
                dimensions(&self.placed(outside).max.to_array()),
                OptionName::Translate,
                OptionName::KeepPosition
            );
            (outside, size, advice)
        };
        let printer_size = [printer.display[0], printer.display[1], printer.max_height];
        let error = Error::input(message!(
            "it does not fit the plate: the model is {} and the printer takes {}; {}",
            dimensions(&size.to_array()),
            dimensions(&printer_size[..if printer.max_height > 0.0 { 3 } else { 2 }]),
            advice
        ));
        error.in_optional_file(model.path.as_ref())
    }

    /// A rotation with which a model fits. Turns about z come first, since they keep its underside
    /// and its supports as they are.
    fn fitting_rotation(&self, model: &Mesh) -> Option<[f64; 3]> {
        let room = |degrees: &[f64; 3]| {
            let map = DMat3::from_diagonal(self.job.factors().into()) * rotation(*degrees);
            self.fitting_scale(model.bounds_after(&DAffine3::from_mat3(map)).size())
        };
        let fits = |degrees: &[f64; 3]| room(degrees) >= 1.0;
        let [x, y, z] = self.job.rotate;
        let about_z = |degrees: u32| [x, y, (z + f64::from(degrees)) % 360.0];
        // No turn about z helps a model that is too tall, or longer than the plate's diagonal.
        let (size, space) = (self.placed(model).size(), self.build_volume.size());
        let may_fit_aslant = size.z <= space.z + FIT_TOLERANCE
            && size.truncate().max_element() <= space.truncate().length();
        let aslant = || {
            let turns = (1..180).filter(|_| may_fit_aslant).map(about_z);
            let best = turns
                .map(|turn| (room(&turn), turn))
                .max_by(|a, b| a.0.total_cmp(&b.0));
            best.map(|(_, turn)| turn).filter(fits)
        };
        Some(about_z(90))
            .filter(fits)
            .or_else(aslant)
            .or_else(|| QUARTER_TURNS.into_iter().find(fits))
    }

    /// The option that multiplies the models' size by a factor, with its value. It keeps any
    /// allowance for shrinkage.
    fn scaling_by(&self, factor: f64) -> (OptionName, f64) {
        match self.job.scale.unwrap_or(self.job.printer.scale) {
            scale @ [x, ..] if scale == [x; 3] && self.job.resize == 1.0 => {
                (OptionName::Scale, factor * x)
            }
            _ => (OptionName::Resize, factor * self.job.resize),
        }
    }

    /// Advice for one file that is too large as it stands.
    fn advice_on_size(&self, model: &Mesh, solid: &Solid<'_>) -> Message {
        let clusters = clusters(&solid.shell_bounds);
        let fits = |cluster: &Bounds3| {
            self.fitting_scale(cluster.transformed(&self.placement.map).size()) >= 1.0
        };
        if clusters.len() > 1 && clusters.iter().all(fits) {
            return message!(
                "each of its {} parts would fit, but they lie too far apart; \
                 move them together, or delete the strays",
                clusters.len()
            );
        }
        if let Some(turn) = self.fitting_rotation(model) {
            let moving = if self.job.keep_position {
                message!(", and without {}", OptionName::KeepPosition)
            } else {
                Message::default()
            };
            return message!(
                "it would fit with {}{}",
                OptionName::Rotate.with_numbers(turn),
                moving
            );
        }
        let fitting_scale = self.fitting_scale(self.placed(model).size());
        let (option, scale) = self.scaling_by(fitting_scale);
        let three_digits = 10f64.powi(2 - scale.log10().floor() as i32);
        let units = match fitting_scale {
            LEAST_LIKELY_SHRINKING.. => Message::default(),
            INCHES_PER_MILLIMETRE.. => message!(
                ", or {} if it was wrongly taken for inches",
                option.with_number(0.03937)
            ),
            _ => message!(
                ", or {} if it is in micrometres or was wrongly taken for metres",
                option.with_number(0.001)
            ),
        };
        let scale = (scale * three_digits).floor() / three_digits;
        message!("try {} to fit it{}", option.with_number(scale), units)
    }

    /// Checks for models that reach below the plate, are tiny, or have no layers or too many.
    fn check_height(&self) -> Result<Vec<Finding>> {
        let Placement {
            bounds,
            layer_count,
            ..
        } = self.placement;
        let size = dimensions(&bounds.size().to_array());
        let mut findings = Vec::new();
        let file_of =
            |measure: fn(Bounds3) -> f64| self.model_with_greatest(measure).1.path.as_ref();
        if -bounds.min.z >= self.placement.first_layer_middle() {
            let lowest = file_of(|bounds| -bounds.min.z);
            let cause = format!(
                "the model reaches {} below the plate",
                dimensions(&[-bounds.min.z])
            );
            if self.job.translate[2] >= 0.0 || *layer_count == 0 {
                let advice = message!(
                    "raise it with {}, or leave out {}",
                    OptionName::Translate,
                    OptionName::KeepPosition
                );
                return Err(
                    Error::input(message!("{}; {}", cause, advice)).in_optional_file(lowest)
                );
            }
            let finding = Finding::new(
                Code::BelowPlate,
                format!("{cause}, and that part is cut off"),
            );
            findings.push(finding.about_file(lowest.map(AsRef::as_ref)));
        }
        let longest = bounds.size().max_element();
        let hint = || units_hint(longest, self.job.factors()[0]);
        if longest < SMALLEST_LIKELY_MODEL {
            let message = message!("the model is only {}; {}", &size, hint());
            findings.push(Finding::new(Code::TinyModel, message));
        }
        let outcome = match layer_count {
            // A model of a likely size is flat, and no unit would help it.
            0 if findings.is_empty() => Err(Error::input(message!(
                "the model is {}, too low for one layer; give it a thickness, or try {}",
                size,
                OptionName::Rotate
            ))),
            0 => Err(Error::input(message!(
                "the model is {}, too low for one layer; {}",
                size,
                hint()
            ))),
            _ => limits::check(
                (*layer_count).into(),
                limits::LAYERS,
                message!(
                    "layers; raise {} or lower {}",
                    OptionName::LayerHeight,
                    OptionName::Scale
                ),
            ),
        };
        outcome.map_err(|error| error.in_optional_file(file_of(|bounds| bounds.max.z)))?;
        Ok(findings)
    }
}

/// The boxes of the groups of shells that touch, or nearly do.
fn clusters(shell_bounds: &[Bounds3]) -> Vec<Bounds3> {
    let index = Bounds3Index::new(shell_bounds.iter().copied().zip(0..));
    let mut joined = DisjointSets::new(shell_bounds.len());
    for (body, number) in shell_bounds.iter().zip(0..) {
        for other in index.touching(body.grown(CLUSTER_GAP_RATIO * body.size().length())) {
            joined.join(number, other as u32);
        }
    }
    let (numbers, count) = joined.numbered();
    let mut clusters = vec![Bounds3::EMPTY; count];
    for (&body, number) in shell_bounds.iter().zip(numbers) {
        clusters[number as usize] = clusters[number as usize].union(body);
    }
    clusters
}
