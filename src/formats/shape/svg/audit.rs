//! Warns of what usvg would silently drop, among the elements that would be drawn.

use std::collections::{BTreeMap, HashSet};

use usvg::roxmltree::{Document, Node, NodeId};

use super::cascade::Styles;
use super::elements::{LENGTHS, LinkTargets, NOT_OUTLINES, SHAPES, is_shape, is_svg};
use crate::util::error::counted;
use crate::util::finding::{Code, Finding};

/// Elements that are drawn only where something refers to them, or never.
const NOT_DRAWN_IN_PLACE: [&str; 10] = [
    "defs", "symbol", "clipPath", "mask", "marker", "pattern", "filter", "metadata", "title",
    "desc",
];

/// A walk over the elements that would be drawn, which follows `use` and `url(#id)` links.
struct ElementAudit<'a, 'input> {
    styles: &'a Styles,
    targets: &'a LinkTargets<'a, 'input>,
    /// Each element that has been visited, with whether it was visible.
    visited: HashSet<(NodeId, bool)>,
    pending: Vec<(Node<'a, 'input>, bool)>,
    /// Each warning, with the byte offsets of the elements that it is about.
    warnings: BTreeMap<(String, Code), HashSet<usize>>,
}

/// One finding for each kind of loss, with its count of elements and the line of the first.
pub(super) fn audit<'a, 'input>(
    document: &'a Document<'input>,
    styles: &'a Styles,
    targets: &'a LinkTargets<'a, 'input>,
) -> Vec<Finding> {
    let pending = vec![(document.root_element(), true)];
    let mut audit = ElementAudit {
        styles,
        targets,
        visited: HashSet::new(),
        pending,
        warnings: BTreeMap::new(),
    };
    while let Some((node, is_visible)) = audit.pending.pop() {
        if audit.visited.insert((node.id(), is_visible)) {
            audit.visit(node, is_visible);
        }
    }
    let describe = |((message, code), starts): (_, HashSet<usize>)| {
        let line = document
            .text_pos_at(starts.iter().copied().min().unwrap_or(0))
            .row;
        Finding::new(
            code,
            format!("{message} ({})", counted(starts.len(), "element")),
        )
        .at_line(line.into())
    };
    audit.warnings.into_iter().map(describe).collect()
}

/// Whether an element's conditional attributes hold for a reader of English with no extensions.
fn passes_conditions(node: &Node<'_, '_>) -> bool {
    let is_english = |languages: &str| {
        languages
            .split(',')
            .any(|language| language.trim().split('-').next() == Some("en"))
    };
    !node.has_attribute("requiredExtensions")
        && node.attribute("systemLanguage").is_none_or(is_english)
}

/// The name of a shape's first attribute that does not parse, and that usvg therefore ignores.
fn malformed_attribute<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    let is_bad = |name: &str, value: &str| match name {
        "points" => svgtypes::NumberListParser::from(value)
            .try_fold(0, |count, number| number.map(|_| count + 1))
            .map_or(true, |count| count % 2 == 1),
        _ => {
            LENGTHS.contains(&name)
                && !["auto", "inherit"].contains(&value)
                && value
                    .trim()
                    .to_ascii_lowercase()
                    .parse::<svgtypes::Length>()
                    .is_err()
        }
    };
    let mut attributes = node
        .attributes()
        .filter(|attribute| attribute.namespace().is_none());
    attributes
        .find(|attribute| is_bad(attribute.name(), attribute.value()))
        .map(|attribute| attribute.name())
}

fn has_malformed_data(node: Node<'_, '_>) -> bool {
    let data = node
        .attribute("d")
        .filter(|_| node.tag_name().name() == "path");
    data.is_some_and(|data| svgtypes::PathParser::from(data).any(|segment| segment.is_err()))
}

impl<'a, 'input> ElementAudit<'a, 'input> {
    fn warn(&mut self, node: Node<'_, '_>, code: Code, message: impl Into<String>) {
        self.warnings
            .entry((message.into(), code))
            .or_default()
            .insert(node.range().start);
    }

    fn visit(&mut self, node: Node<'a, 'input>, inherits_visible: bool) {
        let name = node.tag_name().name();
        let style = self.styles.get(&node.id());
        let value = |property: &str| style.and_then(|style| style.get(property));
        let is_clear = value("opacity").is_some_and(|opacity| opacity.parse() == Ok(0.0));
        if value("display") == Some("none") || is_clear || !passes_conditions(&node) {
            return;
        }
        let is_visible = match value("visibility") {
            Some("visible") => true,
            Some("hidden" | "collapse") => false,
            _ => inherits_visible,
        };
        if is_visible {
            self.check(node);
        }
        if NOT_OUTLINES.contains(&name) {
            return;
        }
        let values = style.iter().flat_map(|style| &style.values);
        // A pattern counts as solid, whatever it holds.
        let linked = values.filter_map(|(_, value)| self.targets.of_url(value));
        let linked =
            linked.filter(|target| !["pattern", "filter"].contains(&target.tag_name().name()));
        self.pending.extend(linked.map(|target| (target, true)));
        self.pending
            .extend(self.targets.of_use(node).map(|target| (target, is_visible)));

        let in_place = |child: &Node<'_, '_>| {
            is_svg(child) && !NOT_DRAWN_IN_PLACE.contains(&child.tag_name().name())
        };
        let mut children: Vec<_> = node.children().filter(in_place).collect();
        if name == "switch" {
            // A `switch` draws one child. Prefer the author's fallback to one that has no outline.
            children.retain(passes_conditions);
            children.sort_by_key(|child| NOT_OUTLINES.contains(&child.tag_name().name()));
        }
        if name == "switch" || name == "pageSet" {
            children.truncate(1);
        }
        self.pending
            .extend(children.into_iter().map(|child| (child, is_visible)));
    }

    fn check(&mut self, node: Node<'a, 'input>) {
        let left_out = match node.tag_name().name() {
            // Inkscape leaves these behind empty, where a click made no text.
            "flowRoot"
                if !node.descendants().any(|part| {
                    part.is_text() && part.text().is_some_and(|text| !text.trim().is_empty())
                }) =>
            {
                None
            }
            name if NOT_OUTLINES.contains(&name) => {
                Some(format!("`{name}` cannot become a mask, and is left out"))
            }
            "use" if self.targets.of_use(node).is_none() => {
                Some("a `use` of something that is not in this file is left out".to_owned())
            }
            name if !is_shape(node) && SHAPES.contains(&name.to_lowercase().as_str()) => Some(
                format!("`{name}` is left out: SVG's names are in lower case"),
            ),
            _ => None,
        };
        if let Some(message) = left_out {
            return self.warn(node, Code::ElementLeftOut, message);
        }
        for message in self
            .styles
            .get(&node.id())
            .iter()
            .flat_map(|style| &style.ignored)
        {
            self.warn(node, Code::StyleNotApplied, message);
        }
        if let Some(name) = malformed_attribute(node).filter(|_| is_shape(node)) {
            self.warn(
                node,
                Code::Malformed,
                format!("a malformed `{name}` is ignored, in whole or in part"),
            );
        }
        if has_malformed_data(node) {
            self.warn(
                node,
                Code::Malformed,
                "a path's data is malformed, and it is drawn only up to the fault",
            );
        }
    }
}
