//! The built-in printers, and finding one by its name.
//!
//! Each table is a profile with a `title`, which is also its `name` unless that is given. A
//! printer that was added after the second release has the number of its `release`.

use std::sync::LazyLock;

use toml::{Table, Value};

use super::Printer;
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result, suggestion};
use crate::util::message::message;

const FILES: &[&str] = &[
    include_str!("anycubic.toml"),
    include_str!("creality.toml"),
    include_str!("elegoo.toml"),
    include_str!("epax.toml"),
    include_str!("phrozen.toml"),
    include_str!("others.toml"),
];

/// The most printers listed for an ambiguous name: as many as fit a message.
const MOST_MATCHES_LISTED: usize = 8;

/// One built-in printer, with its profile still as TOML.
struct CatalogueEntry {
    key: String,
    title: String,
    release: i64,
    profile: Table,
}

/// Every built-in printer, sorted by key.
static CATALOGUE: LazyLock<Vec<CatalogueEntry>> = LazyLock::new(|| {
    let tables = FILES
        .iter()
        .flat_map(|text| text.parse::<Table>().expect("each is valid TOML"));
    let mut entries: Vec<CatalogueEntry> = tables
        .map(|(key, value)| CatalogueEntry::new(key, value))
        .collect();
    entries.sort_by(|a, b| a.key.cmp(&b.key));
    entries
});

/// The runs of letters and of digits in a text, in lower case.
fn tokens(text: &str) -> Vec<String> {
    let letters: Vec<char> = text.to_lowercase().chars().collect();
    let kind = |letter: &char| (letter.is_alphanumeric(), letter.is_numeric());
    let runs = letters.chunk_by(|a, b| kind(a) == kind(b));
    runs.filter(|run| run[0].is_alphanumeric())
        .map(|run| run.iter().collect())
        .collect()
}

/// A text in lower case, with only its letters and digits.
fn normalised(text: &str) -> String {
    tokens(text).concat()
}

/// Whether a normalised `part` is consecutive whole tokens of a name, so that `x13` is no part of
/// `X133`.
fn is_token_sequence(part: &str, name: &str) -> bool {
    let tokens = tokens(name);
    (0..tokens.len())
        .any(|first| (first + 1..=tokens.len()).any(|end| tokens[first..end].concat() == part))
}

impl CatalogueEntry {
    fn new(key: String, value: Value) -> Self {
        let mut profile: Table = value.try_into().expect("each printer is a table");
        let title = profile.remove("title").expect("each printer has a title");
        profile.entry("name").or_insert(title.clone());
        let title = title.as_str().unwrap_or_default().to_owned();
        let release = profile.remove("release").and_then(|own| own.as_integer());
        Self {
            release: release.unwrap_or_default(),
            key,
            title,
            profile,
        }
    }

    /// A string value of the profile; empty if the key is missing.
    fn text(&self, key: &str) -> &str {
        self.profile
            .get(key)
            .and_then(Value::as_str)
            .unwrap_or_default()
    }

    /// The printer's key, its title with and without any model code, and the name in its files.
    fn names(&self) -> [&str; 4] {
        let name = self.text("name");
        let short_title = self
            .title
            .strip_suffix(name)
            .filter(|rest| rest.contains("Halot"));
        [
            &self.key,
            &self.title,
            short_title.unwrap_or(&self.title),
            name,
        ]
    }

    fn printer(&self) -> Result<Printer> {
        let mut printer = Printer::from_table(self.profile.clone())?;
        printer.placeholder_exposure = Some(printer.exposure);
        Ok(printer)
    }
}

/// The printer with just this name, apart from case and punctuation.
fn find_entry(name: &str) -> Option<&'static CatalogueEntry> {
    let name = normalised(name);
    CATALOGUE
        .iter()
        .find(|entry| entry.names().iter().any(|own| normalised(own) == name))
}

impl Printer {
    /// The names of the built-in profiles, in alphabetical order.
    pub fn names() -> Vec<String> {
        Self::search("")
    }

    /// The [`names`](Self::names) whose printer has all these words in its name or format.
    pub fn search(words: &str) -> Vec<String> {
        let words: Vec<String> = words.split_whitespace().map(normalised).collect();
        let has_all = |entry: &&CatalogueEntry| {
            let texts = entry.names().into_iter().chain([entry.text("format")]);
            let has = |word: &String| {
                // A number or a letter alone is in too many longer words.
                let must_be_whole = word.len() == 1;
                texts.clone().any(|text| match must_be_whole {
                    true => is_token_sequence(word, text),
                    false => normalised(text).contains(word),
                })
            };
            words.iter().all(has)
        };
        CATALOGUE
            .iter()
            .filter(has_all)
            .map(|entry| entry.key.clone())
            .collect()
    }

    /// A built-in profile, such as `elegoo-saturn-4`. Case and punctuation do not matter, and a
    /// part of a name will do if no other printer's has it.
    pub fn named(name: &str) -> Result<Self> {
        if let Some(entry) = find_entry(name) {
            return entry.printer();
        }
        let part = normalised(name);
        let has_part = |entry: &&CatalogueEntry| {
            entry
                .names()
                .iter()
                .any(|own| is_token_sequence(&part, own))
        };
        let matches: Vec<&CatalogueEntry> = CATALOGUE.iter().filter(has_part).collect();
        // A part that named one printer in some release goes on naming it.
        let oldest = matches.iter().map(|entry| entry.release).min();
        if let [only] =
            Vec::from_iter(matches.iter().filter(|entry| Some(entry.release) == oldest))[..]
        {
            return only.printer();
        }
        let message = match matches[..] {
            [] => {
                let hint = suggestion(
                    &tokens(name).join("-"),
                    CATALOGUE.iter().map(|entry| &*entry.key),
                );
                let list = OptionName::Command.with_text("printers");
                message!(
                    "no printer is named `{}`{} ({} lists them)",
                    name,
                    hint,
                    list
                )
            }
            _ => {
                let keys = matches
                    .iter()
                    .take(MOST_MATCHES_LISTED)
                    .map(|entry| &*entry.key);
                let more = if matches.len() > MOST_MATCHES_LISTED {
                    " and more"
                } else {
                    ""
                };
                format!(
                    "`{name}` could be {} printers: {}{more}; give the whole name",
                    matches.len(),
                    keys.collect::<Vec<_>>().join(", ")
                )
                .into()
            }
        };
        Err(Error::usage(message))
    }

    /// The built-in printer that has just this name, as a file may give it.
    pub(crate) fn known_as(name: &str) -> Option<Self> {
        find_entry(name)?.printer().ok()
    }
}
