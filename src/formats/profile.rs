//! Reading a printer's profile from a file.

use std::path::Path;

use super::source::InputFile;
use super::text;
use crate::model::printer::Printer;
use crate::util::error::{Error, InFile, Result};

impl Printer {
    /// Reads a profile from a TOML file; see [`from_toml`](Self::from_toml).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let parse = |bytes: Vec<u8>| {
            // The printer's name is kept, so a code page must not be guessed.
            let printer = Self::from_toml(&text::decode(&bytes));
            let has_plain_name = printer
                .as_ref()
                .is_ok_and(|printer| printer.name.is_ascii());
            if text::is_unicode(&bytes) || has_plain_name {
                printer
            } else {
                Err(Error::input(
                    "the profile is in an old code page; save it as UTF-8",
                ))
            }
        };
        InputFile::open(path)
            .and_then(InputFile::read_all)
            .and_then(parse)
            .in_file(path)
    }
}
