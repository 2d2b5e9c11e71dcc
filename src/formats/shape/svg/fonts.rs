//! The system's fonts, loaded only for a file with text, and a record of those that are missing.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, OnceLock};

use svgtypes::FontFamily;
use usvg::fontdb::{Database, Family, Query};
use usvg::{Font, FontData, FontKey, FontResolver, FontdbResolver};

use crate::formats::text::quoted;
use crate::util::finding::{Code, Finding};
use crate::util::parallel::lock;

/// Resolves fonts for usvg, and keeps a warning for each missing font or glyph.
#[derive(Default)]
pub(super) struct SystemFonts {
    system: OnceLock<(Arc<Database>, FontdbResolver)>,
    warnings: Mutex<BTreeSet<(String, Cause)>>,
}

/// The text that a warning is about, so that text which is not painted gets none.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Cause {
    Family(String),
    Character(char),
    /// The text is not in the tree, so nothing is known of it.
    LeftOut,
}

/// Adds the first family and the characters of each span of text that paints anything.
fn find_painted_text(group: &usvg::Group, causes: &mut BTreeSet<Cause>) {
    for node in group.children() {
        match node {
            usvg::Node::Group(inner) if inner.opacity().get() == 0.0 => continue,
            usvg::Node::Group(inner) => find_painted_text(inner, causes),
            usvg::Node::Text(text) => {
                for chunk in text.chunks() {
                    for span in chunk.spans().iter().filter(|span| paints(span)) {
                        if let Some(FontFamily::Named(name)) = span.font().families().first() {
                            causes.insert(Cause::Family(name.clone()));
                        }
                        let letters = chunk
                            .text()
                            .get(span.start()..span.end())
                            .unwrap_or(chunk.text());
                        causes.extend(letters.chars().map(Cause::Character));
                    }
                }
            }
            _ => {}
        }
        if let usvg::Node::Group(_) = node {
            node.subroots(|root| find_painted_text(root, causes));
        }
    }
}

fn paints(span: &usvg::TextSpan) -> bool {
    let opacities = [
        span.fill().map(usvg::Fill::opacity),
        span.stroke().map(usvg::Stroke::opacity),
    ];
    span.is_visible()
        && opacities
            .into_iter()
            .flatten()
            .any(|opacity| opacity.get() > 0.0)
}

fn is_installed(database: &Database, family: Family<'_>) -> bool {
    database
        .query(&Query {
            families: &[family],
            ..Query::default()
        })
        .is_some()
}

impl SystemFonts {
    /// The findings for the text that a tree paints.
    pub fn into_findings(self, tree: &usvg::Tree) -> impl Iterator<Item = Finding> + use<> {
        let warnings = std::mem::take(&mut *lock(&self.warnings));
        let mut painted = BTreeSet::from([Cause::LeftOut]);
        if !warnings.is_empty() {
            find_painted_text(tree.root(), &mut painted);
        }
        let shown = warnings
            .into_iter()
            .filter(move |(_, cause)| painted.contains(cause));
        shown.map(|(message, _)| Finding::new(Code::FontMissing, message))
    }

    fn system(&self) -> &(Arc<Database>, FontdbResolver) {
        self.system.get_or_init(|| {
            let mut database = Database::new();
            database.load_system_fonts();
            // The generic families name fonts that many systems lack.
            let names: BTreeSet<String> = database
                .faces()
                .filter_map(|face| Some(face.families.first()?.0.clone()))
                .collect();
            let like = |word: &str| {
                names
                    .iter()
                    .find(|name| name.ends_with(word))
                    .or(names.first())
                    .cloned()
                    .unwrap_or_default()
            };
            if !is_installed(&database, Family::Serif) {
                database.set_serif_family(like("Serif"));
            }
            if !is_installed(&database, Family::SansSerif) {
                database.set_sans_serif_family(like("Sans"));
            }
            if !is_installed(&database, Family::Monospace) {
                database.set_monospace_family(like("Mono"));
            }
            let database = Arc::new(database);
            (Arc::clone(&database), FontdbResolver::new(move || database))
        })
    }
}

impl FontResolver for SystemFonts {
    fn select_font(&self, font: &Font) -> Option<FontKey> {
        let (database, resolver) = self.system();
        let key = resolver.select_font(font);
        let outcome = if key.is_some() {
            "its text is set in another"
        } else {
            "its text is left out"
        };
        match font.families().first() {
            Some(FontFamily::Named(name)) if !is_installed(database, Family::Name(name)) => {
                let message = format!("the font {} is not installed; {outcome}", quoted(name));
                let cause = key.map_or(Cause::LeftOut, |_| Cause::Family(name.clone()));
                lock(&self.warnings).insert((message, cause));
            }
            _ if key.is_none() => {
                lock(&self.warnings)
                    .insert((format!("no font is installed; {outcome}"), Cause::LeftOut));
            }
            _ => {}
        }
        key
    }

    fn select_fallback(&self, character: char, font: &Font, used: &[FontKey]) -> Option<FontKey> {
        let key = self.system().1.select_fallback(character, font, used);
        if key.is_none() {
            let message = format!(
                "no installed font has {}; its text shows a box or is left out",
                quoted(&character.to_string())
            );
            lock(&self.warnings).insert((message, Cause::Character(character)));
        }
        key
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        self.system().1.load(key)
    }
}
