//! Boxes around ever longer stretches of a list.

use std::ops::Range;

use crate::engine::geometry::Bounds;

/// A box holds this many of the level below.
const FAN: usize = 8;

#[derive(Clone, Debug)]
pub(super) struct BoxHierarchy {
    /// From the finest up. The last has at most `FAN` boxes.
    levels: Vec<Vec<Bounds>>,
    /// The members of the list in one of the finest boxes.
    stretch: usize,
    length: usize,
}

impl BoxHierarchy {
    /// `bounds_of` gives the box of each `stretch` of a list of `length` members.
    pub fn over(length: usize, stretch: usize, bounds_of: impl Fn(Range<usize>) -> Bounds) -> Self {
        let starts = (0..length).step_by(stretch);
        let finest = starts.map(|start| bounds_of(start..length.min(start + stretch)));
        let mut levels: Vec<Vec<Bounds>> = vec![finest.collect()];
        while let Some(below) = levels.last().filter(|level| level.len() > FAN) {
            let around =
                |boxes: &[Bounds]| boxes.iter().copied().fold(Bounds::EMPTY, Bounds::union);
            levels.push(below.chunks(FAN).map(around).collect());
        }
        Self {
            levels,
            stretch,
            length,
        }
    }

    /// Calls `visit(members, is_wanted)` with stretches that make up the list, in order. Those
    /// whose boxes are not wanted are as long as can be.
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
        let stretch = self.stretch * FAN.pow(level as u32);
        for (&bounds, index) in self.levels[level][first..].iter().take(FAN).zip(first..) {
            match wants(bounds) {
                true if level > 0 => self.search_level(level - 1, index * FAN, wants, visit),
                is_wanted => visit(
                    index * stretch..self.length.min((index + 1) * stretch),
                    is_wanted,
                ),
            }
        }
    }
}
