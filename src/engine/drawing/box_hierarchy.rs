//! A bounding box hierarchy over consecutive ranges of a list.

use std::ops::Range;

use crate::engine::geometry::Bounds;

/// Each box holds this many boxes of the level below.
const FAN_OUT: usize = 8;

#[derive(Clone, Debug)]
pub(super) struct BoxHierarchy {
    /// The levels of boxes, from the finest up. The last has at most `FAN_OUT` boxes.
    levels: Vec<Vec<Bounds>>,
    /// How many members of the list each of the finest boxes holds.
    members_per_box: usize,
    length: usize,
}

impl BoxHierarchy {
    /// Builds the hierarchy for a list of `length` members. `bounds_of` gives the box of a range of
    /// them.
    pub fn over(
        length: usize,
        members_per_box: usize,
        bounds_of: impl Fn(Range<usize>) -> Bounds,
    ) -> Self {
        let starts = (0..length).step_by(members_per_box);
        let finest = starts.map(|start| bounds_of(start..length.min(start + members_per_box)));
        let mut levels: Vec<Vec<Bounds>> = vec![finest.collect()];
        while let Some(below) = levels.last().filter(|level| level.len() > FAN_OUT) {
            let around =
                |boxes: &[Bounds]| boxes.iter().copied().fold(Bounds::EMPTY, Bounds::union);
            levels.push(below.chunks(FAN_OUT).map(around).collect());
        }
        Self {
            levels,
            members_per_box,
            length,
        }
    }

    /// Calls `visit(members, is_wanted)` with ranges that make up the list, in order. A box that
    /// `wants` rejects is visited as one range, without descending into it.
    pub fn search(
        &self,
        wants: &impl Fn(Bounds) -> bool,
        visit: &mut impl FnMut(Range<usize>, bool),
    ) {
        self.search_level(self.levels.len() - 1, 0, wants, visit);
    }

    fn search_level(
        &self,
        level: usize,
        first: usize,
        wants: &impl Fn(Bounds) -> bool,
        visit: &mut impl FnMut(Range<usize>, bool),
    ) {
        let members_per_box = self.members_per_box * FAN_OUT.pow(level as u32);
        for (&bounds, index) in self.levels[level][first..]
            .iter()
            .take(FAN_OUT)
            .zip(first..)
        {
            match wants(bounds) {
                true if level > 0 => self.search_level(level - 1, index * FAN_OUT, wants, visit),
                is_wanted => visit(
                    index * members_per_box..self.length.min((index + 1) * members_per_box),
                    is_wanted,
                ),
            }
        }
    }
}
