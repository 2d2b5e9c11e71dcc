//! Which files of a zip or a folder are its PNG layers.

use std::collections::BTreeMap;

use crate::formats::output::layer_index;

/// A PNG's name as the text before its number, and that number.
fn prefix_and_number(name: &str) -> Option<(&str, u32)> {
    let (stem, _) = name
        .rsplit_once('.')
        .filter(|(_, ending)| ending.eq_ignore_ascii_case("png"))?;
    let prefix = stem.trim_end_matches(|letter: char| letter.is_ascii_digit());
    Some((prefix, stem[prefix.len()..].parse().ok()?))
}

/// Each layer's number, with its index among `names`.
///
/// If any name is ours, of five digits alone, the rest are other files. Otherwise the layers are
/// the PNGs with the commonest text before their numbers, if they are more than half of all the
/// files: a slicer's project has a few numbered pictures too.
pub(super) fn numbered_layers(names: &[String]) -> Vec<(u32, usize)> {
    let indexed = || names.iter().map(String::as_str).zip(0..);
    let ours =
        Vec::from_iter(indexed().filter_map(|(name, index)| Some((layer_index(name)?, index))));
    if !ours.is_empty() {
        return ours;
    }
    let is_file = |name: &str| {
        !(name.ends_with('/') || name.starts_with('.') || name.starts_with("__MACOSX"))
    };
    let files = || indexed().filter(|(name, _)| is_file(name));
    let mut by_prefix = BTreeMap::<&str, Vec<(u32, usize)>>::new();
    for (name, index) in files() {
        if let Some((prefix, number)) = prefix_and_number(name) {
            by_prefix.entry(prefix).or_default().push((number, index));
        }
    }
    let commonest = by_prefix.into_values().max_by_key(Vec::len);
    commonest
        .filter(|layers| 2 * layers.len() > files().count())
        .unwrap_or_default()
}
