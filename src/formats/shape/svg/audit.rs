//! Checks an SVG's limits, and names what usvg would drop without a word.

use std::collections::{BTreeMap, HashMap};

use quick_xml::events::Event;
use usvg::roxmltree::{Document, Node, NodeId};

use super::style;
use crate::error::{Error, Result, counted};
use crate::finding::{Code, Finding};
use crate::formats::text::quoted;
use crate::limits;

const SVG_NAMESPACE: &str = "http://www.w3.org/2000/svg";
const LENGTHS: [&str; 14] = [
    "x",
    "y",
    "width",
    "height",
    "cx",
    "cy",
    "r",
    "rx",
    "ry",
    "x1",
    "y1",
    "x2",
    "y2",
    "stroke-width",
];
const SHAPES: [&str; 8] = [
    "path", "rect", "circle", "ellipse", "line", "polyline", "polygon", "use",
];

fn too_deep() -> Error {
    limits::passed(limits::SVG_NESTING, "levels of SVG elements")
}

/// Runs before the tree is built, which takes stack for each level.
pub(super) fn check_depth(text: &str) -> Result<()> {
    let (mut reader, mut depth) = (quick_xml::Reader::from_str(text), 0u64);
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

fn link<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    node.attributes()
        .find(|attribute| attribute.name() == "href")
        .map(|attribute| attribute.value().trim())
}

/// Counts what `use` expands to, without expanding it.
struct Expansion<'a, 'input> {
    by_id: HashMap<&'a str, Node<'a, 'input>>,
    /// Each element's size and height; `None` while it is being counted.
    counted: HashMap<NodeId, Option<(u64, u64)>>,
    has_cycle: bool,
}

impl<'a, 'input> Expansion<'a, 'input> {
    fn target(&self, node: Node<'a, 'input>) -> Option<Node<'a, 'input>> {
        self.by_id
            .get(link(node)?.strip_prefix('#')?)
            .copied()
            .filter(|_| node.tag_name().name() == "use")
    }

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
            .chain(self.target(node))
        {
            let (child_size, child_height) = if depth < limits::SVG_NESTING {
                self.count(child, depth + 1)?
            } else {
                return Err(too_deep());
            };
            (size, height) = (size + child_size, height.max(child_height + 1));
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

/// The first attribute of a shape that does not parse, and that usvg so ignores.
fn malformed<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    let is_bad = |name: &str, value: &str| match name {
        "points" => svgtypes::NumberListParser::from(value)
            .try_fold(0, |count, number| number.map(|_| count + 1))
            .map_or(true, |count| count % 2 == 1),
        _ => {
            LENGTHS.contains(&name)
                && SHAPES.contains(&node.tag_name().name())
                && !["auto", "inherit"].contains(&value)
                && value.trim().parse::<svgtypes::Length>().is_err()
        }
    };
    node.attributes()
        .find(|attribute| {
            attribute.namespace().is_none() && is_bad(attribute.name(), attribute.value())
        })
        .map(|attribute| attribute.name())
}

pub(super) fn audit(document: &Document<'_>) -> Result<Vec<Finding>> {
    let root = document.root_element();
    if root.tag_name().name() != "svg" {
        return Err(Error::input(format!(
            "this XML is not SVG: its root is {}",
            quoted(root.tag_name().name())
        )));
    }
    let elements = || {
        root.descendants().filter(|node| {
            node.is_element()
                && node
                    .tag_name()
                    .namespace()
                    .is_none_or(|space| space == SVG_NAMESPACE)
        })
    };
    let by_id = elements()
        .filter_map(|node| Some((node.attribute("id")?, node)))
        .collect();
    let mut expansion = Expansion {
        by_id,
        counted: HashMap::new(),
        has_cycle: false,
    };
    expansion.count(root, 1)?;

    // Each finding with its count and its first element.
    let mut findings: BTreeMap<(String, Code), (usize, Node<'_, '_>)> = BTreeMap::new();
    for node in elements() {
        let mut note =
            |code, message: String| findings.entry((message, code)).or_insert((0, node)).0 += 1;
        let has = |word: &str| {
            node.attributes()
                .any(|attribute| attribute.value().contains(word))
        };
        match node.tag_name().name() {
            name @ ("image" | "foreignObject" | "flowRoot" | "meshgradient") => note(
                Code::ElementLeftOut,
                format!("`{name}` cannot become a mask, and is left out"),
            ),
            "use" if expansion.target(node).is_none() => note(
                Code::ElementLeftOut,
                "a `use` of something that is not in this file is left out".to_owned(),
            ),
            name if !SHAPES.contains(&name) && SHAPES.contains(&name.to_lowercase().as_str()) => {
                note(
                    Code::ElementLeftOut,
                    format!("`{name}` is left out: SVG's names are in lower case"),
                )
            }
            _ if has("non-scaling-stroke") => note(
                Code::StyleNotApplied,
                "`non-scaling-stroke` is not applied: the stroke scales with its shape".to_owned(),
            ),
            _ => {}
        }
        let is_shape = SHAPES.contains(&node.tag_name().name());
        let css = if node.tag_name().name() == "style" {
            node.text()
        } else {
            node.attribute("style")
        };
        style::unsupported_css(css.unwrap_or_default(), is_shape)
            .for_each(|message| note(Code::StyleNotApplied, message));
        let properties = node
            .attributes()
            .filter(|attribute| attribute.namespace().is_none() && attribute.name() != "style");
        properties
            .filter_map(|attribute| style::unsupported(attribute.name(), attribute.value()))
            .for_each(|message| note(Code::StyleNotApplied, message));
        if let Some(name) = malformed(node) {
            note(
                Code::Malformed,
                format!("a malformed `{name}` is ignored, in whole or in part"),
            );
        }
    }
    let describe = |((message, code), (count, first)): (_, (_, Node<'_, '_>))| {
        let line = document.text_pos_at(first.range().start).row;
        Finding::new(code, format!("{message} ({})", counted(count, "element")))
            .at_line(line.into())
    };
    let cycle = expansion.has_cycle.then(|| {
        Finding::new(
            Code::ElementLeftOut,
            "a `use` that refers to itself, in a cycle, is left out",
        )
    });
    Ok(findings.into_iter().map(describe).chain(cycle).collect())
}
