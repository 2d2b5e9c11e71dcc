//! Notices files that are placed wrongly against each other: a kit's parts that were each exported
//! on the origin and would print as one lump, or a model that is arranged apart from its supports.

use super::options::Job;
use crate::model::mesh::{Mesh, Solid};
use crate::util::advice::OptionName;
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

/// A file is centred if its middle is within this fraction of its size of the origin, along x and
/// y.
const CENTRED_TOLERANCE: f64 = 0.02;
/// A file that has this fraction of its volume in the others is fused with them. A model and its
/// supports share far less.
const LEAST_FUSED_SHARE: f64 = 0.05;
/// A file rests on another if their boxes are within this many millimetres, and it starts higher
/// by more than that.
const RESTING_GAP: f64 = 0.2;
/// A file of more shells than this may be supports.
const MOST_SHELLS_OF_A_PART: usize = 2;

/// Warns if arranging takes a file off another that it rests on. Where a user asks for just that,
/// the lower file must look like supports.
pub(super) fn check_parted(job: &Job, solids: &[Solid<'_>]) -> Option<Finding> {
    let rests_on = |upper: &Mesh, lower: &Mesh| {
        let [above, below] = [upper, lower].map(Mesh::bounding_box);
        above.min.z > below.min.z + RESTING_GAP
            && above.max.z > below.max.z
            && above.grown(RESTING_GAP).meets(below)
            && upper.share_within(&[lower]) < LEAST_FUSED_SHARE
    };
    let is_part = |solid: &Solid<'_>| solid.shell_bounds.len() <= MOST_SHELLS_OF_A_PART;
    let lowers = job
        .models
        .iter()
        .zip(solids)
        .filter(|(_, solid)| !(job.arrange && is_part(solid)));
    let (upper, lower) = lowers
        .flat_map(|(lower, _)| job.models.iter().map(move |upper| (upper, lower)))
        .find(|(upper, lower)| rests_on(upper, lower))?;
    let message = message!(
        "{} rests on {}, but each is set on the plate alone; if they are a model and its \
         supports, add {}",
        upper.name(),
        lower.name(),
        OptionName::KeepTogether
    );
    Some(Finding::new(Code::FilesParted, message).about_file(upper.path.as_deref()))
}

pub(super) fn check_fused(models: &[Mesh]) -> Option<Finding> {
    let is_centred = |model: &&Mesh| {
        let bounds = model.bounding_box();
        bounds.centre().truncate().length() <= CENTRED_TOLERANCE * bounds.size().truncate().length()
    };
    let centred: Vec<&Mesh> = models.iter().filter(is_centred).collect();
    let is_fused = |&index: &usize| {
        let others = [&centred[..index], &centred[index + 1..]].concat();
        !others.is_empty() && centred[index].share_within(&others) >= LEAST_FUSED_SHARE
    };
    let fused = (0..centred.len()).find(is_fused)?;
    let names: Vec<String> = centred.iter().map(|model| model.name()).collect();
    let message = message!(
        "{} are each centred on the origin, so they overlap and fuse into one part; \
         if they are separate parts, use {}",
        names.join(", "),
        OptionName::Arrange
    );
    Some(Finding::new(Code::FusedFiles, message).about_file(centred[fused].path.as_deref()))
}
