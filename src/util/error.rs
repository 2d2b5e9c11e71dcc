//! The crate's one error type.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use super::advice::Advice;
use super::message::{Message, message};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The kind of an [`Error`], for programs that react to one. People read its message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system could not read or write a file. [`std::error::Error::source`] has its error.
    Io,
    /// An input is malformed, or cannot give what was asked for.
    Input,
    /// An argument is out of range or contradicts another.
    Usage,
    /// One of the [`limits`](crate::limits) was passed.
    Limit,
    /// There is no usable adapter, or the device failed.
    Gpu,
    /// Verification found two backends that disagree.
    Mismatch,
    /// A strict job met something that is otherwise a warning.
    Strict,
    /// The progress callback stopped the job.
    Cancelled,
}

/// What went wrong, and in which file.
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    /// Boxed to keep every `Result` small.
    message: Box<Message>,
    path: Option<PathBuf>,
    source: Option<io::Error>,
}

impl Error {
    /// The kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The file at fault, if there is one.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The options that the error's message names, in their order.
    pub fn advice(&self) -> impl Iterator<Item = &Advice> {
        self.message.advice()
    }

    /// Rewrites the error's message, with what `spell` gives in place of each flag and its
    /// backticks.
    #[must_use]
    pub fn with_spelling(mut self, spell: impl Fn(&Advice) -> String) -> Self {
        *self.message = self.message.respelled(spell);
        self
    }

    /// The error's whole message, which starts with the file's name, for use within another
    /// message.
    pub(crate) fn to_message(&self) -> Message {
        match &self.path {
            Some(path) => message!("{}: {}", path.display(), &*self.message),
            None => Message::clone(&self.message),
        }
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<Message>) -> Self {
        Self {
            kind,
            message: Box::new(message.into()),
            path: None,
            source: None,
        }
    }

    pub(crate) fn input(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn usage(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    pub(crate) fn gpu(message: impl Into<Message>) -> Self {
        Self::new(ErrorKind::Gpu, message)
    }

    /// Names the file, unless a more specific one is named already.
    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        self.path.get_or_insert_with(|| path.to_owned());
        self
    }

    /// As [`in_file`](Self::in_file), if there is a path.
    pub(crate) fn in_optional_file(self, path: Option<&PathBuf>) -> Self {
        path.into_iter()
            .fold(self, |error, path| error.in_file(path))
    }

    pub(crate) fn followed_by(mut self, hint: &str) -> Self {
        self.message.push(hint);
        self
    }

    /// Says where in the file it happened, such as `line 3`.
    pub(crate) fn at(mut self, place: impl fmt::Display) -> Self {
        *self.message = message!("{}: {}", place.to_string(), *self.message);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_message().as_str())
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.source.as_ref().map(|source| source as _)
    }
}

impl From<io::Error> for Error {
    fn from(source: io::Error) -> Self {
        let hint = match source.kind() {
            io::ErrorKind::NotFound => "; check the path",
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
                "; free some space or write elsewhere"
            }
            io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => {
                "; check its permissions or choose another place"
            }
            _ => "",
        };
        let message = format!("{source}{hint}");
        Self {
            source: Some(source),
            ..Self::new(ErrorKind::Io, message)
        }
    }
}

/// Adds a file's name to the error of a result.
pub(crate) trait InFile<T> {
    fn in_file(self, path: &Path) -> Result<T>;
}

impl<T, E: Into<Error>> InFile<T> for Result<T, E> {
    fn in_file(self, path: &Path) -> Result<T> {
        self.map_err(|error| error.into().in_file(path))
    }
}

/// `; did you mean ...?` for the known word nearest to a mistyped one, or nothing if none is near.
pub(crate) fn suggestion<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let typed = typed.to_lowercase();
    let likeness = |word: &str| {
        let part = if typed.len() > 2 && word.contains(&typed) {
            0.5
        } else {
            0.0
        };
        strsim::normalized_damerau_levenshtein(&typed, &word.to_lowercase()) + part
    };
    known
        .into_iter()
        .map(|word| (likeness(word), word))
        .filter(|&(score, _)| score >= 0.5)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map_or_else(String::new, |(_, word)| format!("; did you mean `{word}`?"))
}

/// A count with its noun: `1 layer`, `2 layers`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
