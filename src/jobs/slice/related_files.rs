//! Notices the parts of a kit that were each exported on the origin, and would print as one lump.

use crate::model::mesh::Mesh;
use crate::util::advice::OptionName;
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

/// A file is centred if its middle is within this fraction of its size of the origin, along x and
/// y.
const CENTRED_TOLERANCE: f64 = 0.02;
/// A file that has this fraction of its volume in the others is fused with them. A model and its
/// supports share far less.
const LEAST_FUSED_SHARE: f64 = 0.05;

pub(super) fn check(models: &[Mesh]) -> Option<Finding> {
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
