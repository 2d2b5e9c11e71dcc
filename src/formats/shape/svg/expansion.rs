//! Checks an SVG's limits before anything is built from it.

use std::collections::HashMap;

use quick_xml::events::Event;
use usvg::roxmltree::{Node, NodeId};

use super::elements::LinkTargets;
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding};
use crate::util::limits;

fn too_deep() -> Error {
    limits::exceeded(limits::SVG_NESTING, "levels of SVG elements")
}

/// Limits the XML's nesting before the tree is built, which takes stack for each level.
pub(super) fn check_depth(text: &str) -> Result<()> {
    let mut reader = quick_xml::Reader::from_str(text);
    let mut depth = 0u64;
    loop {
        match reader.read_event() {
            Ok(Event::Start(_)) if depth == limits::SVG_NESTING => return Err(too_deep()),
            Ok(Event::Start(_)) => depth += 1,
            Ok(Event::End(_)) => depth = depth.saturating_sub(1),
            // The tree's parser has the better message for a fault.
            Ok(Event::Eof) | Err(_) => return Ok(()),
            Ok(_) => {}
        }
    }
}

/// Limits the elements that `use` expands to, without expanding it. Returns a finding for a cycle.
pub(super) fn check_uses<'a, 'input>(
    root: Node<'a, 'input>,
    targets: &'a LinkTargets<'a, 'input>,
) -> Result<Option<Finding>> {
    let mut expansion = UseExpansion {
        targets,
        counted: HashMap::new(),
        has_cycle: false,
    };
    expansion.count(root, 1)?;
    let message = "a `use` that refers to itself, in a cycle, is left out";
    Ok(expansion
        .has_cycle
        .then(|| Finding::new(Code::ElementLeftOut, message)))
}

struct UseExpansion<'a, 'input> {
    targets: &'a LinkTargets<'a, 'input>,
    /// The element count and the height of each expanded subtree; `None` while it is being counted.
    counted: HashMap<NodeId, Option<(u64, u64)>>,
    has_cycle: bool,
}

impl<'a, 'input> UseExpansion<'a, 'input> {
    fn count(&mut self, node: Node<'a, 'input>, depth: u64) -> Result<(u64, u64)> {
        if let Some(known) = self.counted.get(&node.id()) {
            self.has_cycle |= known.is_none();
            return Ok(known.unwrap_or_default());
        }
        self.counted.insert(node.id(), None);
        let (mut size, mut height) = (1, 1);
        for child in node
            .children()
            .filter(Node::is_element)
            .chain(self.targets.of_use(node))
        {
            let (child_size, child_height) = if depth < limits::SVG_NESTING {
                self.count(child, depth + 1)?
            } else {
                return Err(too_deep());
            };
            size += child_size;
            height = height.max(child_height + 1);
            limits::check(
                size,
                limits::SVG_ELEMENTS,
                "SVG elements, with every `use` expanded",
            )?;
        }
        self.counted.insert(node.id(), Some((size, height)));
        if height > limits::SVG_NESTING {
            Err(too_deep())
        } else {
            Ok((size, height))
        }
    }
}
