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
    warnings: Mutex<BTreeSet<String>>,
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
    pub fn into_findings(self) -> impl Iterator<Item = Finding> {
        let warnings = std::mem::take(&mut *lock(&self.warnings));
        warnings
            .into_iter()
            .map(|message| Finding::new(Code::FontMissing, message))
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
                lock(&self.warnings).insert(format!(
                    "the font {} is not installed; {outcome}",
                    quoted(name)
                ));
            }
            _ if key.is_none() => {
                lock(&self.warnings).extend([format!("no font is installed; {outcome}")])
            }
            _ => {}
        }
        key
    }

    fn select_fallback(&self, character: char, font: &Font, used: &[FontKey]) -> Option<FontKey> {
        let key = self.system().1.select_fallback(character, font, used);
        if key.is_none() {
            lock(&self.warnings).insert(format!(
                "no installed font has {}; its text shows a box or is left out",
                quoted(&character.to_string())
            ));
        }
        key
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        self.system().1.load(key)
    }
}
