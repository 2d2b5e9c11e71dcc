//! Writes a document again for usvg, with the cascade done and nothing that it would misread.

use quick_xml::escape::escape;
use usvg::roxmltree::{NS_XML_URI, Node};

use super::cascade::{Style, Styles};
use super::elements::{LENGTHS, NOT_OUTLINES, is_shape, is_svg, link};
use super::properties;
use crate::util::error::Result;
use crate::util::limits;

/// usvg drops `vector-effect`, but passes on this attribute, which means nothing to a mask. So the
/// attribute marks a hairline: a stroke that has no width in the drawing.
const HAIRLINE_MARK: (&str, &str) = ("shape-rendering", "crispEdges");
/// The value that usvg reports for a path with the hairline mark.
pub(super) const HAIRLINE: usvg::ShapeRendering = usvg::ShapeRendering::CrispEdges;

pub(super) fn restyled(root: Node<'_, '_>, styles: &Styles) -> Result<String> {
    // The text can grow, since a rule is written out for each element that it matches.
    let limit = 2 * root.document().input_text().len() as u64 + limits::UNPACKED_BYTES;
    let mut writer = SvgWriter {
        text: String::new(),
        styles,
        limit,
    };
    writer.element(root)?;
    Ok(writer.text)
}

struct SvgWriter<'a> {
    text: String,
    styles: &'a Styles,
    limit: u64,
}

impl SvgWriter<'_> {
    fn attribute(&mut self, name: &str, value: &str) {
        self.text.extend([" ", name, "=\"", &escape(value), "\""]);
    }

    fn element(&mut self, node: Node<'_, '_>) -> Result<()> {
        limits::check(
            self.text.len() as u64,
            self.limit,
            "bytes of SVG with its styles applied",
        )?;
        let name = match node.tag_name().name() {
            name if name == "style" || NOT_OUTLINES.contains(&name) => return Ok(()),
            "page" if node.prev_sibling_element().is_some() => return Ok(()),
            "pageSet" | "page" => "g",
            name => name,
        };
        self.text.extend(["<", name]);
        if node.parent_element().is_none() {
            self.attribute("xmlns", "http://www.w3.org/2000/svg");
        }
        for attribute in node.attributes() {
            match (attribute.namespace(), attribute.name()) {
                (Some(NS_XML_URI), "space") => self.attribute("xml:space", attribute.value()),
                (Some(_), _)
                | (_, "style" | "href" | "shape-rendering" | "text-rendering" | "mix-blend-mode") =>
                    {}
                (_, name) if properties::is_attribute(name) => {}
                (_, name) if LENGTHS.contains(&name) => {
                    self.attribute(name, &attribute.value().to_ascii_lowercase())
                }
                (_, name) => self.attribute(name, attribute.value()),
            }
        }
        if let Some(link) = link(node) {
            self.attribute("href", link);
        }
        if let Some(style) = self.styles.get(&node.id()) {
            self.style(node, style);
        }
        self.text.push('>');
        for child in node.children() {
            if is_svg(&child) {
                self.element(child)?;
            } else if child.is_text() {
                self.text
                    .push_str(&escape(child.text().unwrap_or_default()));
            }
        }
        self.text.extend(["</", name, ">"]);
        Ok(())
    }

    fn style(&mut self, node: Node<'_, '_>, style: &Style) {
        let mut css = String::new();
        for (name, value) in &style.values {
            // The order of the `font` shorthand and its parts matters, and only CSS has an order.
            let is_of_font = name.starts_with("font") && style.get("font").is_some();
            if name == "-inkscape-stroke" {
                continue;
            } else if is_of_font || name == "font-kerning" || !properties::is_attribute(name) {
                css.extend([name, ":", &without_line_height(value), ";"]);
            } else {
                self.attribute(name, value);
            }
        }
        if !css.is_empty() {
            self.attribute("style", &css);
        }
        let does_not_scale =
            style.get("vector-effect") == Some("non-scaling-stroke") && is_shape(node);
        if does_not_scale || style.get("-inkscape-stroke") == Some("hairline") {
            self.attribute(HAIRLINE_MARK.0, HAIRLINE_MARK.1);
        }
    }
}

/// Turns `12px/1.2 serif` into `12px serif`, since usvg stops reading at the slash.
fn without_line_height(font: &str) -> String {
    match font.split_once('/') {
        Some((size, rest)) => format!(
            "{size} {}",
            rest.trim_start().split_once(' ').unwrap_or_default().1
        ),
        None => font.to_owned(),
    }
}
