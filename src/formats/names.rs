//! File extensions, and lists of names for messages.

use std::path::Path;

/// A path's extension in lower case, or an empty string.
pub(crate) fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

/// Joins names as `A, B or C`.
pub(crate) fn one_of(names: impl IntoIterator<Item = impl Into<String>>) -> String {
    let names: Vec<String> = names.into_iter().map(Into::into).collect();
    match &names[..] {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => names.concat(),
    }
}

/// Joins names as `A, B, C`. A very long list is cut short, with a count of the rest.
pub(crate) fn listed(names: impl Iterator<Item = impl ToString>) -> String {
    /// About as many names as fit a few lines.
    const MOST_LISTED: usize = 60;
    let mut names = names.map(|name| name.to_string());
    let shown = Vec::from_iter(names.by_ref().take(MOST_LISTED)).join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
