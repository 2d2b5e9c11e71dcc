//! A node of a drawing's tree: a list of items, and totals over everything under it.

use std::sync::{Arc, OnceLock};

use super::copies::Copies;
use super::figure::Figure;
use super::flat_size::FlatSize;
use super::rtree::PackedRTree;
use crate::engine::geometry::{Bounds, FillRule, LARGEST_COORDINATE, Path, out_of_range};
use crate::util::error::{Error, Result};
use crate::util::limits;

/// A cell with at most this many items gets no R-tree.
const MOST_UNINDEXED_ITEMS: usize = 16;

/// What an item does to the result of those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Join {
    Add,
    Cut,
    /// XOR.
    Toggle,
    /// Intersection: keeps what is in both.
    Clip,
    /// Reversed difference: keeps what is in the item alone.
    CutFrom,
    /// The item is a placed cell that only adds and cuts, and does so to what is already there, as
    /// a Gerber block does. If `reversed`, its additions cut and its cuts add.
    Replay {
        reversed: bool,
    },
}

impl Join {
    pub fn reversed_if(self, condition: bool) -> Self {
        match self {
            Self::Add if condition => Self::Cut,
            Self::Cut if condition => Self::Add,
            Self::Replay { reversed } => Self::Replay {
                reversed: reversed != condition,
            },
            other => other,
        }
    }

    /// Whether the join clears everything outside the item.
    pub fn confines(self) -> bool {
        matches!(self, Self::Clip | Self::CutFrom)
    }
}

/// The geometry of one item of a cell.
#[derive(Clone, Debug)]
pub(crate) enum Content {
    /// An axis-aligned rectangle, with the number of points that it was given as.
    Rect(Bounds, u8),
    Figure(Arc<Figure>),
    Placed(Box<(Arc<Cell>, Copies)>),
}

impl Content {
    pub fn of_path(path: Path, fill: FillRule) -> Self {
        match path.as_rect() {
            Some(rect) => Self::Rect(rect, path.vertex_count() as u8),
            None => Self::Figure(Figure::new(path, fill).into()),
        }
    }

    /// A path of one ring, left open. It is a point if it has just one.
    pub fn of_line(path: Path) -> Self {
        Self::Figure(Figure::line(path).into())
    }

    pub fn placed(cell: Arc<Cell>, copies: Copies) -> Self {
        Self::Placed((cell, copies).into())
    }

    pub fn bounds(&self) -> Bounds {
        match self {
            Self::Rect(rect, _) => *rect,
            Self::Figure(figure) => figure.bounds,
            Self::Placed(placed) => placed.1.bounds(placed.0.bounds),
        }
    }

    pub fn flat_size(&self) -> FlatSize {
        match self {
            Self::Rect(rect, points) => {
                FlatSize::of_shape(*rect, (*points).into(), 2.0 * rect.size())
            }
            Self::Figure(figure) => figure.flat_size(),
            Self::Placed(placed) => placed.0.flat_size.copied(&placed.1, placed.0.bounds),
        }
    }

    /// A number in the item that is not finite, or too large.
    fn first_bad_number(&self) -> Option<f64> {
        let own = match self {
            Self::Rect(..) => None,
            Self::Figure(figure) => return figure.path.first_bad_number(),
            Self::Placed(placed) => {
                let steps = placed.1.steps.iter().flat_map(|step| step.to_array());
                let numbers = placed.1.map.to_cols_array().into_iter().chain(steps);
                placed.0.first_bad_number.or_else(|| out_of_range(numbers))
            }
        };
        let bounds = Some(self.bounds()).filter(|bounds| !bounds.is_empty());
        own.or_else(|| out_of_range(bounds?.to_array()))
    }
}

/// A list of items, each joined to the result of those before it.
#[derive(Clone, Debug)]
pub(crate) struct Cell {
    items: Vec<(Join, Content)>,
    /// The box around every item, whatever its join.
    pub bounds: Bounds,
    pub flat_size: FlatSize,
    /// Whether every item is added, so that their order does not matter.
    pub is_union: bool,
    /// The indices of the items whose joins [confine](Join::confines), and so act outside their
    /// boxes.
    confining_items: Vec<u32>,
    /// The number of levels of cells below this one.
    depth: u64,
    /// The most that anything below this cell is magnified.
    magnification: f64,
    first_bad_number: Option<f64>,
    index: OnceLock<PackedRTree>,
}

impl Default for Cell {
    fn default() -> Self {
        Self {
            items: Vec::new(),
            bounds: Bounds::EMPTY,
            flat_size: FlatSize::default(),
            is_union: true,
            confining_items: Vec::new(),
            depth: 0,
            magnification: 1.0,
            first_bad_number: None,
            index: OnceLock::new(),
        }
    }
}

impl FromIterator<Content> for Cell {
    /// The union of the contents.
    fn from_iter<I: IntoIterator<Item = Content>>(contents: I) -> Self {
        let contents = contents.into_iter();
        let mut cell = Self::default();
        cell.items.reserve_exact(contents.size_hint().0);
        contents.for_each(|content| cell.push(Join::Add, content));
        cell
    }
}

impl Cell {
    pub fn items(&self) -> &[(Join, Content)] {
        &self.items
    }

    pub fn push(&mut self, join: Join, content: Content) {
        if let Content::Placed(placed) = &content {
            let (cell, copies) = &**placed;
            let stretch = copies
                .map
                .matrix2
                .x_axis
                .length()
                .max(copies.map.matrix2.y_axis.length());
            self.depth = self.depth.max(cell.depth + 1);
            self.magnification = self.magnification.max(stretch * cell.magnification);
        }
        if join.confines() {
            self.confining_items.push(self.items.len() as u32);
        }
        self.bounds = self.bounds.union(content.bounds());
        self.flat_size = self.flat_size + content.flat_size();
        self.is_union &= join == Join::Add;
        self.first_bad_number = self.first_bad_number.or_else(|| content.first_bad_number());
        self.index.take();
        self.items.push((join, content));
    }

    /// Fails unless the cell can be walked: its numbers are finite, and it is not too deep.
    pub fn check(&self) -> Result<()> {
        /// Booleans and changes of unit add levels that are not the user's.
        const OWN_LEVELS: u64 = 64;
        limits::check(
            self.depth.saturating_sub(OWN_LEVELS),
            limits::CELL_NESTING,
            "levels of cells",
        )?;
        if self.magnification > LARGEST_COORDINATE {
            return Err(Error::input(format!(
                "a cell is magnified more than {LARGEST_COORDINATE:e} times"
            )));
        }
        self.first_bad_number
            .map_or(Ok(()), |bad| Err(Path::out_of_range_error(bad)))
    }

    /// Whether the cell is just the union of its own rectangles and figures.
    pub fn is_flat_union(&self) -> bool {
        self.is_union && self.depth == 0
    }

    /// Sets the fill rule of every figure that is not a stroke.
    pub fn set_fill(&mut self, fill: FillRule) {
        for (_, content) in &mut self.items {
            match content {
                Content::Figure(figure) if figure.path.stroke_width.is_none() => {
                    Arc::make_mut(figure).fill = fill
                }
                Content::Placed(placed) => placed.1.fill = Some(fill),
                _ => {}
            }
        }
    }

    /// Visits the items whose boxes are wanted, those that confine, and perhaps others. They come
    /// in order, if that matters.
    pub fn search<E>(
        &self,
        wants: impl Fn(Bounds) -> bool,
        mut visit: impl FnMut(Join, &Content) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.items.len() <= MOST_UNINDEXED_ITEMS {
            return self
                .items
                .iter()
                .try_for_each(|(join, content)| visit(*join, content));
        }
        let index = self.index.get_or_init(|| {
            PackedRTree::over(self.items.len(), self.bounds, |item| {
                self.items[item].1.bounds()
            })
        });
        let mut found = index.candidates(&wants);
        if !self.is_union {
            found.extend(&self.confining_items);
            found.sort_unstable();
            found.dedup();
        }
        let mut items = found.into_iter().map(|item| &self.items[item as usize]);
        items.try_for_each(|(join, content)| visit(*join, content))
    }
}
