//! A boundary rule says whether a sample exactly on an edge is inside. A scene with classes is
//! rendered under two rules, whose masks are joined here.

use crate::engine::mask::Mask;

/// The class of a pixel that is set if edges count as inside, or if they do not, but not both.
const ON_BOUNDARY: u8 = 128;

/// A region's mask from those under each of its rules: the only one, or the classes of two.
pub(super) fn merge_rules(masks: impl Iterator<Item = Mask>) -> Mask {
    let classes = |with: Mask, without: Mask| {
        with.combine(&without, |a, b| if a == b { a } else { ON_BOUNDARY })
    };
    masks
        .reduce(classes)
        .expect("a region has at least one rule")
}
