//! Splits CSS text into rules and declarations. A malformed one does not affect the others.

/// A CSS declaration, `name: value`.
#[derive(Clone)]
pub(super) struct Declaration {
    /// The property's name, in lower case.
    pub name: String,
    pub value: String,
    pub is_important: bool,
}

/// A list of selectors or an at-rule, with what is between its braces.
pub(super) struct Rule<'a> {
    pub prelude: &'a str,
    pub block: &'a str,
}

pub(super) fn without_comments(css: &str) -> String {
    let mut plain = String::new();
    let mut rest = css;
    while let Some((before, comment)) = rest.split_once("/*") {
        plain.extend([before, " "]);
        rest = comment.split_once("*/").map_or("", |parts| parts.1);
    }
    (plain + rest).replace("<!--", " ").replace("-->", " ")
}

/// A predicate for `split` or `find` that matches the separators outside quotes and brackets.
pub(super) fn at_top_level(separators: &[char]) -> impl FnMut(char) -> bool {
    let mut quote = None;
    let mut depth = 0u32;
    let mut is_escaped = false;
    move |c| {
        let is_separator = !is_escaped && quote.is_none() && depth == 0 && separators.contains(&c);
        match c {
            _ if std::mem::take(&mut is_escaped) || is_separator => {}
            '\\' => is_escaped = true,
            _ if quote.is_some() => quote = quote.filter(|&open| open != c),
            '"' | '\'' => quote = Some(c),
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        is_separator
    }
}

/// The top-level rules of a style sheet, which must have no comments.
pub(super) fn rules(mut sheet: &str) -> Vec<Rule<'_>> {
    let mut rules = Vec::new();
    while let Some(end) = sheet.find(at_top_level(&['{', ';'])) {
        let prelude = sheet[..end].trim();
        let rest = &sheet[end + 1..];
        let (block, rest) = match sheet[end..].starts_with('{') {
            true => rest.split_once(at_top_level(&['}'])).unwrap_or((rest, "")),
            false => ("", rest),
        };
        rules.push(Rule { prelude, block });
        sheet = rest;
    }
    rules
}

/// The declarations of a block, which must have no comments.
pub(super) fn declarations(block: &str) -> impl Iterator<Item = Declaration> {
    block.split(at_top_level(&[';'])).filter_map(|text| {
        let (name, value) = text.split_once(':')?;
        let important = value
            .rsplit_once('!')
            .filter(|(_, word)| word.trim().eq_ignore_ascii_case("important"));
        Some(Declaration {
            name: name.trim().to_ascii_lowercase(),
            value: important.map_or(value, |parts| parts.0).trim().to_owned(),
            is_important: important.is_some(),
        })
    })
}
