//! The library's errors as Python's own exceptions.

use std::error::Error as _;

use boolmask::{Choice, Error, ErrorKind};
use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::spelling::keyword;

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
        let error = error.with_spelling(keyword);
        let message = error.to_string();
        let cause = error
            .source()
            .and_then(|source| source.downcast_ref::<std::io::Error>());
        Self(match (error.kind(), cause) {
            (ErrorKind::Io, Some(cause))
                if cause.kind() == std::io::ErrorKind::OutOfMemory && error.path().is_none() =>
            {
                PyMemoryError::new_err(format!("{message}; `to_dask` makes them in chunks"))
            }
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

/// The value that a word stands for. `keyword` names the argument in the error.
pub fn choose<T: Choice>(keyword: &str, word: &str) -> Result<T> {
    T::from_word(word).ok_or_else(|| {
        let words: Vec<_> = T::WORDS.iter().map(|choice| choice.0).collect();
        bad_value(format!(
            "{keyword} is {word:?}; it must be one of {words:?}"
        ))
    })
}
