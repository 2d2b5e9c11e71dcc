//! The rings that reach one row of the locator's grid, indexed by where they cross it.
//!
//! Within a row, a ring lies between two parallel lines: its *strip*. A tree bounds the strips by
//! their x at the row's bottom and at its top, so long diagonal shapes are told apart as well as
//! upright ones are.

/// A row with no more strips than this is searched one by one.
const STRIPS_PER_LEAF: usize = 8;

/// A left side and a right side, each as its x at the row's bottom and at its top, in cells.
#[derive(Clone, Copy, Debug)]
pub(super) struct Strip {
    pub left: [f64; 2],
    pub right: [f64; 2],
}

impl Strip {
    /// `height` runs from 0 at the row's bottom to 1 at its top.
    #[inline]
    fn holds(&self, x: f64, height: f64) -> bool {
        let at = |[bottom, top]: [f64; 2]| bottom + height * (top - bottom);
        (at(self.left) <= x) & (x <= at(self.right))
    }

    fn union(self, other: Self) -> Self {
        Self {
            left: [0, 1].map(|end| self.left[end].min(other.left[end])),
            right: [0, 1].map(|end| self.right[end].max(other.right[end])),
        }
    }

    fn middle(&self, end: usize) -> f64 {
        self.left[end] + self.right[end]
    }
}

/// A k-d tree whose nodes are halves of the list of items.
#[derive(Debug)]
pub(super) struct StripTree<Item> {
    items: Vec<(Strip, Item)>,
    /// The strip around each node. The children of node n are 2n + 1 and 2n + 2.
    nodes: Vec<Strip>,
}

impl<Item> StripTree<Item> {
    pub fn over(mut items: Vec<(Strip, Item)>) -> Self {
        let mut nodes = Vec::new();
        split(&mut items, 0, &mut nodes);
        Self { items, nodes }
    }

    /// Visits the items whose strips hold a point.
    #[inline]
    pub fn search(&self, x: f64, height: f64, visit: &mut impl FnMut(&Item)) {
        self.search_node(0, &self.items, [x, height], visit);
    }

    fn search_node(
        &self,
        node: usize,
        items: &[(Strip, Item)],
        point @ [x, height]: [f64; 2],
        visit: &mut impl FnMut(&Item),
    ) {
        if items.len() <= STRIPS_PER_LEAF {
            let holding = items.iter().filter(|(strip, _)| strip.holds(x, height));
            holding.for_each(|(_, item)| visit(item));
        } else if self.nodes[node].holds(x, height) {
            let (first, second) = items.split_at(items.len() / 2);
            self.search_node(2 * node + 1, first, point, visit);
            self.search_node(2 * node + 2, second, point, visit);
        }
    }
}

/// Orders the items into halves, by the end of the row at which they are more spread out.
fn split<Item>(items: &mut [(Strip, Item)], node: usize, nodes: &mut Vec<Strip>) {
    if items.len() <= STRIPS_PER_LEAF {
        return;
    }
    let all = items
        .iter()
        .map(|item| item.0)
        .fold(items[0].0, Strip::union);
    nodes.resize(nodes.len().max(node + 1), all);
    nodes[node] = all;
    let end = usize::from(all.right[1] - all.left[1] > all.right[0] - all.left[0]);
    let half = items.len() / 2;
    items.select_nth_unstable_by(half, |a, b| a.0.middle(end).total_cmp(&b.0.middle(end)));
    let (first, second) = items.split_at_mut(half);
    split(first, 2 * node + 1, nodes);
    split(second, 2 * node + 2, nodes);
}
