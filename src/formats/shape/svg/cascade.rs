//! The CSS cascade: which value of each property wins for each element.
//!
//! usvg has a cascade of its own, but it takes keywords in one case only, lets a value that it
//! cannot read beat one that it can, and drops what it does not know without a word.

use std::collections::HashMap;

use simplecss::{AttributeOperator, Element, PseudoClass, Selector};
use usvg::roxmltree::{Document, Node, NodeId};

use super::css::{self, Declaration};
use super::elements::is_shape;
use super::properties::{self, Validity};
use super::selector_index::SelectorIndex;
use crate::formats::text::quoted;
use crate::util::finding::{Code, Finding};

/// simplecss has no `:root`, so that becomes a test for this attribute, which has the same
/// specificity.
const ROOT_MARK: &str = "boolmask-root";

/// The properties that are declared for one element, after the cascade.
#[derive(Default)]
pub(super) struct Style {
    /// The winning name and value of each property, in the order in which they won.
    pub values: Vec<(String, String)>,
    /// A warning for each declaration that was ignored.
    pub ignored: Vec<String>,
}

impl Style {
    pub fn get(&self, name: &str) -> Option<&str> {
        self.values
            .iter()
            .find(|value| value.0 == name)
            .map(|value| &*value.1)
    }

    /// Applies a declaration, which overrides any earlier one if its value is valid.
    fn declare(&mut self, name: &str, value: &str) {
        let is_unsupported = match properties::validate(name, value) {
            Validity::Valid(value) if name == "marker" => {
                return ["marker-start", "marker-mid", "marker-end"]
                    .into_iter()
                    .for_each(|name| self.declare(name, &value));
            }
            Validity::Valid(value) => {
                self.values.retain(|earlier| earlier.0 != name);
                return self.values.push((name.to_owned(), value));
            }
            Validity::Unknown => self.get(name).is_none(),
            Validity::Unsupported => true,
            Validity::Irrelevant => false,
        };
        if is_unsupported {
            self.ignored.push(format!(
                "a `{name}` that is malformed or not supported is ignored"
            ));
        }
    }
}

pub(super) type Styles = HashMap<NodeId, Style>;

/// An XML element as simplecss sees it when matching selectors.
#[derive(Clone, Copy)]
struct SelectorElement<'a, 'input>(Node<'a, 'input>);

impl Element for SelectorElement<'_, '_> {
    fn parent_element(&self) -> Option<Self> {
        self.0.parent_element().map(Self)
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.0.prev_sibling_element().map(Self)
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.0.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator<'_>) -> bool {
        match name {
            ROOT_MARK => self.0.parent_element().is_none(),
            _ => self
                .0
                .attribute(name)
                .is_some_and(|value| operator.matches(value)),
        }
    }

    fn pseudo_class_matches(&self, class: PseudoClass<'_>) -> bool {
        class == PseudoClass::FirstChild && self.0.prev_sibling_element().is_none()
    }
}

/// The rules of a document's style sheets, in their order.
#[derive(Default)]
struct StyleSheets {
    /// Each selector, with its declarations and the line of its `style` element.
    rules: Vec<(String, Vec<Declaration>, u64)>,
    findings: Vec<Finding>,
}

impl StyleSheets {
    fn of(document: &Document<'_>) -> Self {
        let mut sheets = Self::default();
        // Lines are counted on from the last, since a file may have a sheet for each element.
        let (mut counted_to, mut row) = (0, 1);
        for node in document.descendants() {
            let mut line = || {
                let start = node.range().start.max(counted_to);
                let passed =
                    &document.input_text()[std::mem::replace(&mut counted_to, start)..start];
                row += passed.matches('\n').count() as u64;
                row
            };
            let is_link =
                node.tag_name().name() == "link" && node.attribute("rel") == Some("stylesheet");
            if is_link
                || node
                    .pi()
                    .is_some_and(|instruction| instruction.target == "xml-stylesheet")
            {
                sheets.warn_not_applied("a style sheet in another file".to_owned(), line());
            } else if node.tag_name().name() == "style" {
                sheets.add_element(node, line());
            }
        }
        sheets
    }

    fn warn_not_applied(&mut self, what: String, line: u64) {
        let finding = Finding::new(Code::StyleNotApplied, format!("{what} is not applied"));
        self.findings.push(finding.at_line(line));
    }

    fn add_element(&mut self, style: Node<'_, '_>, line: u64) {
        let texts = style
            .children()
            .filter(Node::is_text)
            .filter_map(|child| child.text());
        let text = css::without_comments(&texts.collect::<String>());
        let [kind, media] = ["type", "media"].map(|name| {
            style
                .attribute(name)
                .unwrap_or_default()
                .trim()
                .to_lowercase()
        });
        if !["", "text/css"].contains(&&*kind) {
            self.warn_not_applied(format!("a style sheet of the type {}", quoted(&kind)), line);
        } else if !["", "all", "screen"].contains(&&*media) {
            self.warn_not_applied(
                format!("a style sheet for the media {}", quoted(&media)),
                line,
            );
        } else {
            css::rules(&text)
                .iter()
                .for_each(|rule| self.add_rule(rule, line));
        }
    }

    /// Adds a rule once for each of its selectors. No at-rule is applied.
    fn add_rule(&mut self, rule: &css::Rule<'_>, line: u64) {
        let relevant = |block: &str| {
            css::declarations(block)
                .filter(|declaration| properties::affects_mask(&declaration.name))
                .collect::<Vec<_>>()
        };
        if rule.prelude.starts_with('@') {
            let name = rule
                .prelude
                .split([' ', '(', '"', '\''])
                .next()
                .unwrap_or_default()
                .to_lowercase();
            let has_effect = || {
                css::rules(rule.block)
                    .iter()
                    .any(|inner| inner.block.contains('{') || !relevant(inner.block).is_empty())
            };
            // Missing fonts have their own warning, and an animation's frames are not the drawing.
            if name == "@import" || (!name.ends_with("keyframes") && has_effect()) {
                self.warn_not_applied(format!("the CSS rule {}", quoted(&name)), line);
            }
            return;
        }
        if rule.block.contains('{') {
            self.warn_not_applied(
                format!("CSS that is nested in {}", quoted(rule.prelude)),
                line,
            );
        }
        let declarations = relevant(rule.block);
        if !declarations.is_empty() {
            for selector in rule.prelude.split(css::at_top_level(&[','])) {
                self.rules
                    .push((selector.trim().to_owned(), declarations.clone(), line));
            }
        }
    }
}

/// The style of each element that has one, and findings for the CSS that could not be applied.
pub(super) fn cascade(document: &Document<'_>) -> (Styles, Vec<Finding>) {
    let mut sheets = StyleSheets::of(document);
    let rules = std::mem::take(&mut sheets.rules);
    let marked = |selector: &str| selector.replace(":root", &format!("[{ROOT_MARK}]"));
    let texts: Vec<String> = rules.iter().map(|rule| marked(&rule.0)).collect();
    let mut selectors = Vec::new();
    for ((original, declarations, line), text) in rules.iter().zip(&texts) {
        match Selector::parse(text).filter(|_| !text.contains(":lang")) {
            Some(selector) => selectors.push((selector, declarations, &**text)),
            // A mask has no pointer or focus, so these selectors would never match.
            None if [":hover", ":focus", ":active"]
                .iter()
                .any(|state| text.contains(state))
                && !text.contains(":not") => {}
            None => {
                sheets.warn_not_applied(format!("the CSS selector {}", quoted(original)), *line)
            }
        }
    }
    selectors.sort_by_key(|(selector, ..)| selector.specificity());
    let index = SelectorIndex::of(&Vec::from_iter(selectors.iter().map(|rule| rule.2)));

    let mut styles = Styles::new();
    for node in document.descendants().filter(Node::is_element) {
        let mut style = Style::default();
        let attributes = node
            .attributes()
            .filter(|attribute| attribute.namespace().is_none());
        for attribute in attributes.filter(|attribute| properties::is_attribute(attribute.name())) {
            style.declare(attribute.name(), attribute.value());
        }
        let inline = css::without_comments(node.attribute("style").unwrap_or_default());
        let inline: Vec<Declaration> = css::declarations(&inline).collect();
        let matching = index
            .candidates(node)
            .into_iter()
            .map(|candidate| &selectors[candidate])
            .filter(|(selector, ..)| selector.matches(&SelectorElement(node)));
        let mut declared: Vec<&Declaration> =
            matching.flat_map(|rule| rule.1).chain(&inline).collect();
        declared.sort_by_key(|declaration| declaration.is_important);
        for Declaration { name, value, .. } in declared {
            if properties::is_geometry(name) && is_shape(node) {
                style.ignored.push(format!(
                    "`{name}` in CSS is ignored; give it as an attribute"
                ));
            }
            style.declare(name, value);
        }
        if !style.values.is_empty() || !style.ignored.is_empty() {
            styles.insert(node.id(), style);
        }
    }
    sheets.findings.dedup();
    (styles, sheets.findings)
}
