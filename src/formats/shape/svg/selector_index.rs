//! Finds the few selectors that might match an element, so that the cost of a style sheet is not
//! its rules times the elements.
//!
//! Every word in a selector, be it a tag, a class, an id or an attribute's whole value, must be a
//! word of the element, of an ancestor or of an earlier sibling. Each selector is filed under the
//! rarest of its words.

use std::collections::{BTreeSet, HashMap};

use usvg::roxmltree::Node;

use super::css::at_top_level;

pub(super) struct SelectorIndex<'a> {
    by_word: HashMap<&'a str, Vec<usize>>,
    /// The selectors with no word, such as `*`.
    wordless: Vec<usize>,
    /// The attributes that any selector tests.
    attributes: BTreeSet<&'a str>,
    /// The most `+` in any selector: how many siblings back it may look.
    sibling_reach: usize,
}

/// The words of a selector. The names of the attributes that it tests go into `attributes`.
fn words_of<'a>(selector: &'a str, attributes: &mut BTreeSet<&'a str>) -> Vec<&'a str> {
    let mut words = Vec::new();
    let mut rest = selector;
    while let Some(first) = rest.chars().next() {
        let is_name = |c: char| c.is_alphanumeric() || matches!(c, '-' | '_') || !c.is_ascii();
        let after = &rest[first.len_utf8()..];
        rest = match first {
            // An escape is left to the parser.
            '\\' => return Vec::new(),
            '[' => {
                let (test, after) = after
                    .split_once(at_top_level(&[']']))
                    .unwrap_or((after, ""));
                if let Some((name, value)) = test
                    .split_once('=')
                    .filter(|(name, _)| !name.ends_with('|'))
                {
                    attributes.insert(name.trim_end_matches('~').trim());
                    words.extend(
                        value
                            .trim_matches(['"', '\'', ' '])
                            .split_whitespace()
                            .next(),
                    );
                }
                after
            }
            ':' => after.trim_start_matches(is_name),
            _ if is_name(first) => {
                let after = rest.trim_start_matches(is_name);
                words.push(&rest[..rest.len() - after.len()]);
                after
            }
            _ => after,
        };
    }
    words
}

impl<'a> SelectorIndex<'a> {
    pub fn of(selectors: &[&'a str]) -> Self {
        let mut attributes = BTreeSet::from(["class", "id"]);
        let words = Vec::from_iter(selectors.iter().map(|text| words_of(text, &mut attributes)));
        let mut uses = HashMap::<&str, usize>::new();
        words
            .iter()
            .flatten()
            .for_each(|word| *uses.entry(word).or_default() += 1);
        let mut index = Self {
            by_word: HashMap::new(),
            wordless: Vec::new(),
            attributes,
            sibling_reach: selectors
                .iter()
                .map(|text| text.matches('+').count())
                .max()
                .unwrap_or(0),
        };
        for (selector, own) in words.iter().enumerate() {
            match own.iter().min_by_key(|word| uses[**word]) {
                Some(rarest) => index.by_word.entry(rarest).or_default().push(selector),
                None => index.wordless.push(selector),
            }
        }
        index
    }

    /// The indices of the selectors that might match an element, in order.
    pub fn candidates(&self, node: Node<'_, '_>) -> Vec<usize> {
        let mut found = self.wordless.clone();
        if self.by_word.is_empty() {
            return found;
        }
        for ancestor in node.ancestors().filter(Node::is_element) {
            let siblings = std::iter::successors(Some(ancestor), Node::prev_sibling_element);
            for element in siblings.take(1 + self.sibling_reach) {
                let tested = element
                    .attributes()
                    .filter(|own| self.attributes.contains(own.name()));
                let words =
                    tested.flat_map(|own| own.value().trim_matches(['"', '\'']).split_whitespace());
                let words = words.chain([element.tag_name().name()]);
                found.extend(words.filter_map(|word| self.by_word.get(word)).flatten());
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}
