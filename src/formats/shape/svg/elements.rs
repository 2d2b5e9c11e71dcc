//! What the elements of an SVG are, and how they refer to each other.

use std::collections::HashMap;

use usvg::roxmltree::{Document, Node};

const SVG_NAMESPACE: &str = "http://www.w3.org/2000/svg";
pub(super) const SHAPES: [&str; 8] = [
    "path", "rect", "circle", "ellipse", "line", "polyline", "polygon", "use",
];
/// Attributes that hold a length.
pub(super) const LENGTHS: [&str; 13] = [
    "x", "y", "width", "height", "cx", "cy", "r", "rx", "ry", "x1", "y1", "x2", "y2",
];
/// Elements that draw something which no outline can stand for.
pub(super) const NOT_OUTLINES: [&str; 4] = ["image", "foreignObject", "flowRoot", "meshgradient"];

pub(super) fn is_svg(node: &Node<'_, '_>) -> bool {
    node.is_element()
        && node
            .tag_name()
            .namespace()
            .is_none_or(|space| space == SVG_NAMESPACE)
}

pub(super) fn is_shape(node: Node<'_, '_>) -> bool {
    SHAPES.contains(&node.tag_name().name())
}

/// An element's `href`. The plain attribute takes precedence over XLink's.
pub(super) fn link<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    let links = node
        .attributes()
        .filter(|attribute| attribute.name() == "href");
    links
        .min_by_key(|attribute| attribute.namespace().is_some())
        .map(|attribute| attribute.value().trim())
}

/// The elements that a link can refer to, by id.
pub(super) struct LinkTargets<'a, 'input>(HashMap<&'a str, Node<'a, 'input>>);

impl<'a, 'input> LinkTargets<'a, 'input> {
    pub fn of(document: &'a Document<'input>) -> Self {
        // Of two elements with one id, the first counts.
        let elements = document.descendants().rev().filter(is_svg);
        Self(
            elements
                .filter_map(|node| Some((node.attribute("id")?, node)))
                .collect(),
        )
    }

    /// The element that a `use` draws.
    pub fn of_use(&self, node: Node<'_, '_>) -> Option<Node<'a, 'input>> {
        let id = link(node)
            .filter(|_| node.tag_name().name() == "use")?
            .strip_prefix('#')?;
        self.0.get(id).copied()
    }

    /// The element that a value such as `url(#id)` names.
    pub fn of_url(&self, value: &str) -> Option<Node<'a, 'input>> {
        let inside = value.strip_prefix("url(")?.split(')').next()?;
        self.0
            .get(inside.trim_matches([' ', '"', '\'']).strip_prefix('#')?)
            .copied()
    }
}
