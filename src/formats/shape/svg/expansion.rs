//! Checks an SVG's limits before anything is built from it.

use std::collections::HashMap;

use quick_xml::events::Event;
use usvg::roxmltree::{Node, NodeId};

use super::cascade::Styles;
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

/// Limits the elements and vertices that `use`, markers, masks and clip paths expand to, without
/// expanding them. Returns a finding for a cycle of `use`.
pub(super) fn check_links<'a, 'input>(
    root: Node<'a, 'input>,
    targets: &'a LinkTargets<'a, 'input>,
    styles: &'a Styles,
) -> Result<Option<Finding>> {
    let mut expansion = LinkExpansion {
        targets,
        styles,
        counted: HashMap::new(),
        has_cycle: false,
    };
    expansion.count(root, [None; 3], 1)?;
    let message = "a `use` that refers to itself, in a cycle, is left out";
    Ok(expansion
        .has_cycle
        .then(|| Finding::new(Code::ElementLeftOut, message)))
}

const MARKER_PROPERTIES: [&str; 3] = ["marker-start", "marker-mid", "marker-end"];

/// The markers in force for the first vertex of a shape, the middle ones and the last.
type Markers = [Option<NodeId>; 3];

/// What an element expands to.
#[derive(Clone, Copy, Default)]
struct ExpandedSize {
    /// Its elements with every `use` expanded.
    elements: u64,
    /// The further elements that its markers, masks and clip paths are copied as.
    copied_elements: u64,
    vertices: u64,
    height: u64,
}

impl ExpandedSize {
    fn check(self) -> Result<()> {
        limits::check(
            self.elements,
            limits::SVG_ELEMENTS,
            "SVG elements, with every `use` expanded",
        )?;
        limits::check(
            self.copied_elements,
            limits::SVG_COPIED_ELEMENTS,
            "SVG elements in the copies of markers, masks and clip paths",
        )?;
        limits::check(
            self.vertices,
            limits::VERTICES,
            "vertices, with every `use` and marker expanded",
        )?;
        if self.height > limits::SVG_NESTING {
            Err(too_deep())
        } else {
            Ok(())
        }
    }
}

struct LinkExpansion<'a, 'input> {
    targets: &'a LinkTargets<'a, 'input>,
    styles: &'a Styles,
    /// The size of each subtree under some markers; `None` while it is being counted.
    counted: HashMap<(NodeId, Markers), Option<ExpandedSize>>,
    has_cycle: bool,
}

/// The vertices of a shape that can have markers.
fn vertex_count(node: Node<'_, '_>) -> u64 {
    let text = |name| node.attribute(name).unwrap_or_default();
    let count = match node.tag_name().name() {
        "path" => svgtypes::PathParser::from(text("d"))
            .take_while(|part| part.is_ok())
            .count(),
        "polyline" | "polygon" => svgtypes::PointsParser::from(text("points")).count(),
        "line" => 2,
        _ => 0,
    };
    count as u64
}

/// Whether usvg makes a clip path or a mask once, and not for each element that names it.
fn is_shared(target: Node<'_, '_>) -> bool {
    let is_relative = |name| target.attribute(name) == Some("objectBoundingBox");
    match target.tag_name().name() {
        "mask" => {
            target.attribute("maskUnits") == Some("userSpaceOnUse")
                && !is_relative("maskContentUnits")
        }
        _ => !is_relative("clipPathUnits"),
    }
}

impl<'a, 'input> LinkExpansion<'a, 'input> {
    fn count(
        &mut self,
        node: Node<'a, 'input>,
        inherited: Markers,
        depth: u64,
    ) -> Result<ExpandedSize> {
        if let Some(known) = self.counted.get(&(node.id(), inherited)) {
            return Ok(known.unwrap_or_default());
        }
        if depth > limits::SVG_NESTING {
            return Err(too_deep());
        }
        self.counted.insert((node.id(), inherited), None);
        let (style, targets) = (self.styles.get(&node.id()), self.targets);
        let value = |name: &str| style?.get(name).filter(|&value| value != "inherit");
        let markers: Markers = std::array::from_fn(|index| match value(MARKER_PROPERTIES[index]) {
            Some(own) => targets.of_url(own).map(|marker| marker.id()),
            None => inherited[index],
        });
        let vertices = vertex_count(node);
        let mut size = ExpandedSize {
            elements: 1,
            copied_elements: 0,
            vertices,
            height: 1,
        };
        for child in node
            .children()
            .filter(Node::is_element)
            .chain(targets.of_use(node))
        {
            self.has_cycle |= matches!(self.counted.get(&(child.id(), markers)), Some(None))
                && targets.of_use(node).is_some();
            let own = self.count(child, markers, depth + 1)?;
            size.elements += own.elements;
            size.height = size.height.max(own.height + 1);
            // A definition is copied only where something names it.
            if !["defs", "marker", "symbol"].contains(&child.tag_name().name())
                || Some(child) == targets.of_use(node)
            {
                size.copied_elements += own.copied_elements;
                size.vertices += own.vertices;
            }
            size.check()?;
        }
        let marker_copies = [vertices.min(1), vertices.saturating_sub(2), vertices.min(1)];
        let marked = markers
            .into_iter()
            .zip(marker_copies)
            .filter(|(_, copies)| *copies > 0);
        let marked = marked
            .filter_map(|(marker, copies)| Some((node.document().get_node(marker?)?, copies)));
        let stencils = ["mask", "clip-path"]
            .into_iter()
            .filter_map(|name| targets.of_url(value(name)?));
        for (target, copies) in
            marked.chain(stencils.filter(|&own| !is_shared(own)).map(|own| (own, 1)))
        {
            let own = self.count(target, [None; 3], depth + 1)?;
            size.copied_elements +=
                copies * (own.elements - own.elements.min(1) + own.copied_elements);
            size.vertices += copies * own.vertices;
            size.check()?;
        }
        self.counted.insert((node.id(), inherited), Some(size));
        Ok(size)
    }
}
