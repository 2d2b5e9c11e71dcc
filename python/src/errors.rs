//! The library's errors as Python's own exceptions.

use std::error::Error as _;

use boolmask::{Error, ErrorKind, Finding};
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// Either side's failure, so that `?` takes both.
pub struct Failure(PyErr);

pub type Result<T> = std::result::Result<T, Failure>;

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let message = with_keywords(&error.to_string());
        let cause = error
            .source()
            .and_then(|source| source.downcast_ref::<std::io::Error>());
        Self(match (error.kind(), cause) {
            // The kind chooses the subclass, such as `FileNotFoundError`.
            (ErrorKind::Io, Some(cause)) => std::io::Error::new(cause.kind(), message).into(),
            (ErrorKind::Io, None) => PyOSError::new_err(message),
            (ErrorKind::Input | ErrorKind::Usage | ErrorKind::Limit | ErrorKind::Strict, _) => {
                PyValueError::new_err(message)
            }
            _ => PyRuntimeError::new_err(message),
        })
    }
}

pub fn bad_value(message: impl Into<String>) -> Failure {
    PyValueError::new_err(message.into()).into()
}

/// The value that a word stands for.
pub fn choose<T: Copy>(what: &str, word: &str, choices: &[(&str, T)]) -> Result<T> {
    let chosen = choices.iter().find(|choice| choice.0 == word);
    chosen.map(|choice| choice.1).ok_or_else(|| {
        let words: Vec<_> = choices.iter().map(|choice| choice.0).collect();
        bad_value(format!("{what} is {word:?}; it must be one of {words:?}"))
    })
}

/// Findings cross to Python as JSON.
pub fn to_json(findings: &[Finding]) -> String {
    with_keywords(&serde_json::json!(findings).to_string())
}

/// Messages name the command's flags, as in `--drain-diameter`, where Python has `drain_diameter`.
pub fn with_keywords(message: &str) -> String {
    let mut parts = message.split("`--");
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |text, part| {
        let (flag, rest) = part.split_at(part.find(['`', ' ']).unwrap_or(0));
        format!("{text}`{}{rest}", flag.replace('-', "_"))
    })
}
