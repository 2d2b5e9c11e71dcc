//! Boolean operations on whole drawings, which keep the tree shallow.

use std::sync::Arc;

use glam::DAffine2;

use super::cell::{Cell, Content, Join};
use super::copies::Copies;

/// When a union of at most this many items joins another cell, its items are copied into that cell.
const MOST_INLINED_ITEMS: usize = 8;

/// A cell, or all that is outside it. Complements stay at the root, so every cell has a box.
#[derive(Clone, Debug, Default)]
pub(crate) struct Drawing {
    pub cell: Arc<Cell>,
    pub is_complement: bool,
}

impl From<Cell> for Drawing {
    fn from(cell: Cell) -> Self {
        Self {
            cell: cell.into(),
            is_complement: false,
        }
    }
}

impl std::ops::Not for Drawing {
    type Output = Self;

    fn not(self) -> Self {
        Self {
            is_complement: !self.is_complement,
            ..self
        }
    }
}

impl Drawing {
    /// The drawing placed as `copies`. A complement stays at the root, which is right only for a
    /// single copy.
    pub fn placed(self, copies: Copies) -> Self {
        Self {
            cell: Cell::from_iter([Content::placed(self.cell, copies)]).into(),
            ..self
        }
    }

    /// Combines two drawings by a boolean `operation`, which must depend on both its sides. The
    /// side with fewer shapes becomes an item of the other, so the depth grows with the logarithm
    /// of the size, however lopsided the expression is.
    pub fn join(self, other: Self, operation: impl Fn(bool, bool) -> bool) -> Self {
        let weight = |drawing: &Self| drawing.cell.flat_size.shapes;
        let is_swapped = weight(&other) > weight(&self);
        let (heavy, light) = if is_swapped {
            (other, self)
        } else {
            (self, other)
        };
        let result = |in_heavy: bool, in_light: bool| {
            let [heavy, light] = [
                in_heavy ^ heavy.is_complement,
                in_light ^ light.is_complement,
            ];
            if is_swapped {
                operation(light, heavy)
            } else {
                operation(heavy, light)
            }
        };
        let is_complement = result(false, false);
        let kept = [(true, false), (false, true), (true, true)]
            .map(|(in_heavy, in_light)| result(in_heavy, in_light) ^ is_complement);
        let join = match kept {
            [true, true, true] => Join::Add,
            [true, true, false] => Join::Toggle,
            [true, false, _] => Join::Cut,
            [false, true, _] => Join::CutFrom,
            [false, false, _] => Join::Clip,
        };
        let mut cell = heavy.cell;
        let items = light.cell.items();
        let is_divisible =
            matches!(join, Join::Add | Join::Cut) && items.len() <= MOST_INLINED_ITEMS;
        let own = Arc::make_mut(&mut cell);
        if light.cell.is_union && (is_divisible || items.len() == 1) {
            items
                .iter()
                .for_each(|(_, content)| own.push(join, content.clone()));
        } else {
            own.push(
                join,
                Content::placed(light.cell, Copies::one(DAffine2::IDENTITY)),
            );
        }
        Self {
            cell,
            is_complement,
        }
    }
}
