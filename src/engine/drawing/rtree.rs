//! Finding the few members of a long list whose boxes are wanted: a packed R-tree.

use glam::DVec2;

use super::box_hierarchy::BoxHierarchy;
use crate::engine::geometry::Bounds;

const MEMBERS_PER_LEAF: usize = 8;
/// The bits to which each coordinate of a box's centre is quantised for its Morton code.
const POSITION_BITS: u32 = 15;
/// A member that spans more than this fraction of the whole is kept with other long ones, where its
/// box does not swell the boxes of small ones.
const LONG_MEMBER_FRACTION: f64 = 1.0 / 32.0;

#[derive(Clone, Debug)]
pub(super) struct PackedRTree {
    /// The members in Morton order, so that neighbours in the plane are near each other.
    order: Vec<u32>,
    boxes: BoxHierarchy,
}

/// Puts a zero between each two bits, to interleave them in a Morton code.
fn spread_bits(position: u32) -> u32 {
    let steps = [
        (8, 0x00ff_00ff),
        (4, 0x0f0f_0f0f),
        (2, 0x3333_3333),
        (1, 0x5555_5555),
    ];
    steps.into_iter().fold(position, |bits, (shift, mask)| {
        (bits | bits << shift) & mask
    })
}

impl PackedRTree {
    pub fn over(count: usize, whole: Bounds, bounds_of: impl Fn(usize) -> Bounds) -> Self {
        let last_position = f64::from((1 << POSITION_BITS) - 1);
        let scale = last_position / whole.size().max(DVec2::splat(f64::MIN_POSITIVE));
        let key = |member: usize| {
            let bounds = bounds_of(member);
            let position = (bounds.centre() - whole.min) * scale;
            let [x, y] = position
                .to_array()
                .map(|along| spread_bits(along.min(last_position) as u32));
            let class = bounds
                .size()
                .cmpgt(whole.size() * LONG_MEMBER_FRACTION)
                .bitmask();
            u64::from(class << (2 * POSITION_BITS) | y << 1 | x) << u32::BITS | member as u64
        };
        let mut keys: Vec<u64> = (0..count).map(key).collect();
        keys.sort_unstable();
        let order: Vec<u32> = keys.into_iter().map(|key| key as u32).collect();
        let boxes = BoxHierarchy::over(count, MEMBERS_PER_LEAF, |leaf| {
            let members = order[leaf].iter().map(|&member| bounds_of(member as usize));
            members.fold(Bounds::EMPTY, Bounds::union)
        });
        Self { order, boxes }
    }

    /// Every member whose box is wanted, and some of their neighbours, in no useful order.
    pub fn candidates(&self, wants: &impl Fn(Bounds) -> bool) -> Vec<u32> {
        let mut found = Vec::new();
        self.boxes.search(wants, &mut |leaf, is_wanted| {
            if is_wanted {
                found.extend_from_slice(&self.order[leaf]);
            }
        });
        found
    }
}
