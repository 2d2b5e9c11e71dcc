//! What lies on each layer under some cells, found in one pass for all the layers.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::rc::Rc;

use glam::DAffine2;

use super::hierarchy::{Hierarchy, TreeContent};
use super::library::LayerKey;
use crate::engine::drawing::Copies;
use crate::engine::geometry::Bounds;
use crate::util::error::Result;

/// For each layer that has any, the number of its shapes with every cell expanded, and their box.
pub(super) type LayerTotals = BTreeMap<LayerKey, (u64, Bounds)>;

fn add(totals: &mut LayerTotals, key: LayerKey, shapes: u64, bounds: Bounds) {
    if shapes > 0 {
        let total = totals.entry(key).or_insert((0, Bounds::EMPTY));
        *total = (total.0.saturating_add(shapes), total.1.union(bounds));
    }
}

impl Hierarchy<'_> {
    /// The totals under some structures, in micrometres. The library must have kept every layer.
    pub fn layer_totals(&self, roots: &[usize]) -> Result<LayerTotals> {
        let to_micrometres = DAffine2::from_scale([self.library.micrometres; 2].into());
        let mut totals = LayerTotals::new();
        let mut known = HashMap::new();
        for &root in roots {
            if !self.depends_on_pose(root) {
                for (&key, &(shapes, bounds)) in self.totals_under(root, &mut known).iter() {
                    add(&mut totals, key, shapes, bounds.mapped(&to_micrometres));
                }
                continue;
            }
            // Absolute sizes and angles are rare, and only a tree of cells resolves them.
            for &key in self.library.layers.keys() {
                let tree = self
                    .tree_builder(TreeContent::Layers(&|other| other == key))
                    .tree_of(root)?;
                add(&mut totals, key, tree.flat_size.shapes, tree.bounds);
            }
        }
        Ok(totals)
    }

    fn totals_under(
        &self,
        index: usize,
        known: &mut HashMap<usize, Rc<LayerTotals>>,
    ) -> Rc<LayerTotals> {
        if let Some(totals) = known.get(&index) {
            return totals.clone();
        }
        let structure = &self.library.structures[index];
        let mut totals = LayerTotals::new();
        for (&key, cell) in &structure.shapes {
            add(&mut totals, key, cell.flat_size.shapes, cell.bounds);
        }
        for (target, placement) in &structure.references {
            let copies = Copies::array(
                placement.pose.at(placement.origin),
                placement.counts,
                placement.steps,
            );
            for (&key, &(shapes, bounds)) in self.totals_under(*target, known).iter() {
                add(
                    &mut totals,
                    key,
                    shapes.saturating_mul(copies.count()),
                    copies.bounds(bounds),
                );
            }
        }
        known.entry(index).or_insert(totals.into()).clone()
    }

    /// The number of texts on each layer in and under some structures, with each counted once.
    pub fn texts_under(&self, roots: &[usize]) -> BTreeMap<LayerKey, usize> {
        let mut texts = BTreeMap::new();
        let mut seen = HashSet::new();
        let mut pending = roots.to_vec();
        while let Some(index) = pending.pop() {
            if seen.insert(index) {
                let structure = &self.library.structures[index];
                pending.extend(structure.references.iter().map(|(target, _)| target));
                for (&key, count) in &structure.texts {
                    *texts.entry(key).or_default() += count;
                }
            }
        }
        texts
    }
}
