//! A job's meshes, placed and mended.

use glam::{DAffine3, IVec2};

use super::arrange::{self, ModelGroup};
use super::options::Job;
use super::placement::Placement;
use super::{fit, hollowing, related_files};
use crate::model::mesh::{Bounds3, Mesh, Solid};
use crate::prepare::hollow::HollowingRequest;
use crate::util::error::Result;
use crate::util::finding::{Code, Finding, LayerSet, Mended};

/// Everything on the build plate, ready to slice.
pub(super) struct Plate<'a> {
    pub job: &'a Job,
    /// One group with all the models, or one for each model if they are arranged. The cutters,
    /// which are the meshes to subtract or intersect, go with every group.
    pub groups: Vec<ModelGroup>,
    /// The mended solid of each of the job's meshes: the models, then the cutters.
    pub solids: Vec<Solid<'a>>,
    /// The bounding box of all the models and their copies.
    pub bounds: Bounds3,
    pub layer_count: u32,
    pub hollowing: HollowingRequest,
}

impl<'a> Plate<'a> {
    pub fn new(job: &'a Job, findings: &mut Vec<Finding>) -> Result<Self> {
        findings.extend(job.meshes().flat_map(Mesh::findings).cloned());
        let options = job.options();
        options.check()?;
        findings.extend(job.dropped_shrinkage());
        let count = job.models.len();
        let is_arranged = options.is_arranged() && !job.models.is_empty();
        let group = |models: std::ops::Range<usize>| {
            Ok(ModelGroup {
                placement: Placement::of(job, &job.models[models.clone()])?,
                models,
                shifts: vec![IVec2::ZERO],
            })
        };
        let mut groups: Vec<ModelGroup> = match is_arranged && !job.keep_together {
            true => (0..count)
                .map(|model| group(model..model + 1))
                .collect::<Result<_>>()?,
            false => vec![group(0..count)?],
        };
        let scale = job.factors().into_iter().fold(0.0, f64::max);
        let solids: Vec<Solid<'a>> = job.meshes().map(|mesh| mesh.solid(scale)).collect();
        for ModelGroup {
            models, placement, ..
        } in &groups
        {
            findings.extend(fit::check(
                job,
                &job.models[models.clone()],
                placement,
                &solids[models.clone()],
            )?);
        }
        findings.extend(
            job.subtract
                .iter()
                .filter_map(|cutter| cutter_miss_warning(cutter, &groups)),
        );
        if is_arranged {
            arrange::side_by_side(job, &mut groups, &solids)?;
        }
        if groups.len() > 1 {
            findings.extend(related_files::check_parted(job, &solids));
        } else {
            findings.extend(related_files::check_fused(&job.models));
        }
        Ok(Self {
            job,
            hollowing: hollowing::request(job, &placed_models(job, &groups), findings),
            bounds: groups
                .iter()
                .map(|group| group.bounds(job))
                .fold(Bounds3::EMPTY, Bounds3::union),
            layer_count: groups
                .iter()
                .map(|group| group.placement.layer_count)
                .max()
                .unwrap_or(0),
            groups,
            solids,
        })
    }

    pub fn placed_models(&self) -> Vec<(&'a Mesh, DAffine3)> {
        placed_models(self.job, &self.groups)
    }

    pub fn has_cutters(&self) -> bool {
        self.solids.len() > self.job.models.len()
    }

    /// Whether a part might float. It is false only if every shell is whole and known to stand on
    /// the plate.
    pub fn may_float(&self) -> bool {
        let stands = |ModelGroup {
                          models, placement, ..
                      }: &ModelGroup| {
            let stands = |bounds: Bounds3| bounds.min.z < placement.first_layer_middle();
            let shell_bounds: Vec<&Bounds3> = self.solids[models.clone()]
                .iter()
                .flat_map(|solid| &solid.shell_bounds)
                .collect();
            match shell_bounds[..] {
                [_] => stands(placement.bounds),
                _ => {
                    Bounds3::keeps_axes(&placement.map)
                        && shell_bounds
                            .iter()
                            .all(|body| stands(body.transformed(&placement.map)))
                }
            }
        };
        self.has_cutters()
            || self.solids.iter().any(|solid| solid.has_cutouts)
            || !self.groups.iter().all(stands)
    }

    /// What was mended in some layers, each with its finding.
    pub fn mended(&self, wanted: &std::ops::Range<u32>) -> Vec<(Mended, Finding)> {
        let mut mended = Vec::new();
        for (index, (mesh, solid)) in self.job.meshes().zip(&self.solids).enumerate() {
            let file = match &mesh.path {
                Some(path) => path.display().to_string(),
                None => format!("mesh {}", index + 1),
            };
            let is_in = |group: &&ModelGroup| {
                group.models.contains(&index) || index >= self.job.models.len()
            };
            for mending in &solid.mended {
                let spans = self.groups.iter().filter(is_in).flat_map(|group| {
                    mending
                        .places
                        .iter()
                        .map(|place| group.placement.layers_near(place.corners()))
                });
                let entry = Mended {
                    file: file.clone(),
                    fault: mending.fault,
                    count: mending.places.len(),
                    layers: LayerSet::within(spans, wanted).0,
                };
                let finding = entry.finding().about_file(mesh.path.as_deref());
                mended.push((entry, finding));
            }
        }
        mended.retain(|(entry, _)| !entry.layers.is_empty());
        mended
    }
}

/// Each copy of each model, with its map.
fn placed_models<'a>(job: &'a Job, groups: &[ModelGroup]) -> Vec<(&'a Mesh, DAffine3)> {
    let copies = groups.iter().flat_map(|group| {
        group
            .maps(job)
            .map(|map| (&job.models[group.models.clone()], map))
    });
    copies
        .flat_map(|(models, map)| models.iter().map(move |model| (model, map)))
        .collect()
}

/// Warns of a subtracted mesh whose box meets no model's.
fn cutter_miss_warning(cutter: &Mesh, groups: &[ModelGroup]) -> Option<Finding> {
    let meets = |ModelGroup { placement, .. }: &ModelGroup| {
        cutter.bounds_after(&placement.map).meets(placement.bounds)
    };
    let message = format!(
        "{} is subtracted, but does not reach the models; export them in the same coordinates",
        cutter.name()
    );
    (!groups.iter().any(meets))
        .then(|| Finding::new(Code::CutterMisses, message).about_file(cutter.path.as_deref()))
}
