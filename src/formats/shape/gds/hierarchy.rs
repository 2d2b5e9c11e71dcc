//! The hierarchy of a library's structures, and the tree of cells that some of its layers make.

use std::collections::HashMap;
use std::sync::Arc;

use glam::DAffine2;

use super::element::Placement;
use super::library::{LayerKey, Library, Structure};
use super::wire;
use crate::engine::drawing::{Cell, Content, Copies, Join};
use crate::engine::geometry::{FillRule, Pose};
use crate::formats::names::listed;
use crate::formats::text::quoted;
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result, suggestion};
use crate::util::limits;
use crate::util::message::message;

/// KLayout keeps its own notes in a cell of this name, which is no part of the design.
const KLAYOUT_CONTEXT_CELL: &str = "$$$CONTEXT_INFO$$$";
/// Up to this many shapes on a layer of a structure are copied beside its references.
const MAX_INLINED_SHAPES: usize = 64;
/// The most cells that absolute sizes and angles may call for, besides one for each structure.
const MAX_EXTRA_POSES: u64 = 100_000;

/// A library whose references are checked for cycles and for depth.
pub(super) struct Hierarchy<'a> {
    pub library: &'a Library,
    /// The indices of the structures that nothing places, in order of name.
    pub tops: Vec<usize>,
    /// What lies under each structure, once it is checked.
    subtrees: Vec<Option<SubtreeInfo>>,
}

#[derive(Clone, Copy)]
struct SubtreeInfo {
    depth: u64,
    /// Whether anything under the structure has an absolute size or angle, so that its cell depends
    /// on its pose.
    depends_on_pose: bool,
}

impl<'a> Hierarchy<'a> {
    /// Checks a library's references. Fails on a cycle.
    pub fn of(library: &'a Library) -> Result<Self> {
        let structures = &library.structures;
        let is_design = |structure: &&Structure| structure.name != KLAYOUT_CONTEXT_CELL;
        let mut is_top: Vec<bool> = structures
            .iter()
            .map(|own| own.is_defined && is_design(&own))
            .collect();
        for (target, _) in structures
            .iter()
            .filter(is_design)
            .flat_map(|own| &own.references)
        {
            is_top[*target] = false;
        }
        let mut hierarchy = Self {
            library,
            tops: (0..structures.len())
                .filter(|&index| is_top[index])
                .collect(),
            subtrees: vec![None; structures.len()],
        };
        hierarchy.tops.sort_by_key(|&index| &structures[index].name);
        for index in 0..structures.len() {
            hierarchy.check(index, &mut Vec::new())?;
        }
        Ok(hierarchy)
    }

    fn quoted_name(&self, index: usize) -> String {
        quoted(&self.library.structures[index].name)
    }

    /// The structures that the file defines.
    pub fn cells(&self) -> impl Iterator<Item = (usize, &'a Structure)> + use<'a> {
        let all = self.library.structures.iter().enumerate();
        all.filter(|(_, structure)| structure.is_defined && structure.name != KLAYOUT_CONTEXT_CELL)
    }

    /// Searches depth first for cycles and deep nesting. `above` is the chain that leads here.
    fn check(&mut self, index: usize, above: &mut Vec<usize>) -> Result<SubtreeInfo> {
        if let Some(subtree) = self.subtrees[index] {
            return Ok(subtree);
        }
        if let Some(start) = above.iter().position(|&other| other == index) {
            let others = above[start + 1..]
                .iter()
                .map(|&other| self.quoted_name(other));
            let through = if start + 1 < above.len() {
                format!(", through {}", listed(others))
            } else {
                String::new()
            };
            return Err(Error::input(format!(
                "the cells form a cycle: {} is placed in itself{through}",
                self.quoted_name(index)
            )));
        }
        limits::check(above.len() as u64, limits::CELL_NESTING, "levels of cells")?;
        let structure = &self.library.structures[index];
        let mut subtree = SubtreeInfo {
            depth: 0,
            depends_on_pose: !structure.absolute_wires.is_empty(),
        };
        above.push(index);
        for (target, placement) in &structure.references {
            let below = self.check(*target, above)?;
            subtree.depth = subtree.depth.max(below.depth + 1);
            subtree.depends_on_pose |= below.depends_on_pose
                || placement.has_absolute_size
                || placement.has_absolute_angle;
        }
        above.pop();
        limits::check(subtree.depth, limits::CELL_NESTING, "levels of cells")?;
        self.subtrees[index] = Some(subtree);
        Ok(subtree)
    }

    /// The index of the structure with a name, or else of the only top structure.
    pub fn choose(&self, name: Option<&str>) -> Result<usize> {
        let tops = || listed(self.tops.iter().map(|&top| self.quoted_name(top)));
        match (name, &self.tops[..]) {
            (_, []) => Err(Error::input("it has no cell")),
            (None, [only]) => Ok(*only),
            (None, several) => Err(Error::usage(message!(
                "it has {} top cells, so choose one with {}: {}",
                several.len(),
                OptionName::Cell,
                tops()
            ))),
            (Some(name), _) => {
                let found = self.cells().find(|(_, structure)| structure.name == name);
                found.map(|(index, _)| index).ok_or_else(|| {
                    let hint =
                        suggestion(name, self.cells().map(|(_, structure)| &*structure.name));
                    Error::usage(format!(
                        "it has no cell {}, and its top cells are {}{hint}",
                        quoted(name),
                        tops()
                    ))
                })
            }
        }
    }

    /// Whether anything under a structure has an absolute size or angle.
    pub fn depends_on_pose(&self, index: usize) -> bool {
        self.subtrees[index].is_some_and(|subtree| subtree.depends_on_pose)
    }

    pub fn tree_builder<'b>(&'b self, content_shown: TreeContent<'b>) -> TreeBuilder<'b> {
        TreeBuilder {
            hierarchy: self,
            content_shown,
            built: HashMap::new(),
        }
    }
}

/// What a tree of cells holds of each structure.
#[derive(Clone, Copy)]
pub(super) enum TreeContent<'a> {
    /// The shapes on the layers that pass a test.
    Layers(&'a dyn Fn(LayerKey) -> bool),
    /// Each structure's shapes as one box, which is the same whichever layers were kept.
    Boxes,
}

/// Makes cells of structures, once each.
pub(super) struct TreeBuilder<'a> {
    hierarchy: &'a Hierarchy<'a>,
    content_shown: TreeContent<'a>,
    /// The cells so far, by the index of their structure and the bits of its pose.
    built: HashMap<(usize, [u64; 3]), Arc<Cell>>,
}

/// The pose of a reference relative to its structure, whose own pose is `outer`.
fn relative_pose(placement: &Placement, outer: Pose) -> Pose {
    let mut pose = placement.pose;
    if placement.has_absolute_size {
        pose.magnification /= outer.magnification;
    }
    if placement.has_absolute_angle {
        pose.degrees = outer.hand() * (pose.degrees - outer.degrees);
    }
    pose
}

impl TreeBuilder<'_> {
    /// The tree of cells under a structure, in micrometres.
    pub fn tree_of(&mut self, index: usize) -> Result<Cell> {
        let to_micrometres = DAffine2::from_scale([self.hierarchy.library.micrometres; 2].into());
        let root = Content::placed(
            self.build(index, Pose::IDENTITY)?,
            Copies::in_other_units(to_micrometres),
        );
        let tree = Cell::from_iter([root]);
        tree.check()?;
        Ok(tree)
    }

    fn build(&mut self, index: usize, pose: Pose) -> Result<Arc<Cell>> {
        let hierarchy = self.hierarchy;
        let structures = &self.hierarchy.library.structures;
        let depends = hierarchy.depends_on_pose(index);
        let pose = if depends { pose } else { Pose::IDENTITY };
        let key = (
            index,
            [pose.hand(), pose.degrees, pose.magnification].map(f64::to_bits),
        );
        if let Some(cell) = self.built.get(&key) {
            return Ok(cell.clone());
        }
        let mut cell = self.own_shapes(&structures[index], pose);
        for (target, placement) in &structures[index].references {
            if !structures[*target].is_defined {
                return Err(Error::input(format!(
                    "the cell {} is missing: {} places it, but the file does not define it",
                    hierarchy.quoted_name(*target),
                    hierarchy.quoted_name(index)
                )));
            }
            let within = relative_pose(placement, pose);
            let below = self.build(*target, pose.around(within))?;
            if !below.items().is_empty() {
                let copies = Copies::array(
                    within.at(placement.origin),
                    placement.counts,
                    placement.steps,
                );
                cell.push(Join::Add, Content::placed(below, copies));
            }
        }
        let extra_poses = self.built.len().saturating_sub(structures.len()) as u64;
        limits::check(
            extra_poses,
            MAX_EXTRA_POSES,
            "poses of cells that have absolute sizes or angles",
        )?;
        Ok(self.built.entry(key).or_insert(cell.into()).clone())
    }

    fn own_shapes(&self, structure: &Structure, pose: Pose) -> Cell {
        let mut cell = Cell::default();
        let mut add = |content| cell.push(Join::Add, content);
        let shows = |key: LayerKey| match self.content_shown {
            TreeContent::Layers(shows) => shows(key),
            TreeContent::Boxes => true,
        };
        for absolute in structure
            .absolute_wires
            .iter()
            .filter(|absolute| shows(absolute.key))
        {
            let path = wire::outline(
                &absolute.points,
                absolute.width / pose.magnification,
                absolute.ends,
            );
            add(Content::of_path(path, FillRule::NonZero));
        }
        if let TreeContent::Boxes = self.content_shown {
            if !structure.bounds.is_empty() {
                add(Content::Rect(structure.bounds, 4));
            }
            return cell;
        }
        for (_, shapes) in structure.shapes.iter().filter(|(key, _)| shows(**key)) {
            match shapes.items() {
                few if few.len() <= MAX_INLINED_SHAPES => {
                    few.iter().for_each(|(_, content)| add(content.clone()))
                }
                _ => add(Content::placed(
                    shapes.clone(),
                    Copies::one(DAffine2::IDENTITY),
                )),
            }
        }
        cell
    }
}
