//! Splits a Gerber file into its commands, each of which ends with `*`.

use std::borrow::Cow;

use crate::util::error::{Error, Result};

#[derive(Clone, Copy)]
pub(super) struct GerberCommand<'a> {
    /// The command without its `*`. A macro's definition is one command, and keeps the `*` of each
    /// primitive.
    pub text: &'a str,
    /// The byte offset of the command in the file.
    pub offset: usize,
    /// Whether the command stands between `%` signs.
    pub is_extended: bool,
}

/// A command's text without white space, since lines may be broken anywhere.
pub(super) fn without_whitespace(text: &str) -> Cow<'_, str> {
    match text.bytes().any(|byte| byte.is_ascii_whitespace()) {
        true => Cow::Owned(text.split_ascii_whitespace().collect()),
        false => Cow::Borrowed(text),
    }
}

pub(super) fn truncated() -> Error {
    Error::input("the file is truncated: it ends before its `M02`")
}

#[derive(Clone)]
pub(super) struct CommandReader<'a> {
    text: &'a str,
    pub offset: usize,
    is_extended: bool,
}

impl<'a> CommandReader<'a> {
    pub fn of(text: &'a str) -> Self {
        Self {
            text,
            offset: 0,
            is_extended: false,
        }
    }

    /// The next command. Fails only if the file is cut short.
    pub fn next(&mut self) -> Result<GerberCommand<'a>> {
        let bytes = self.text.as_bytes();
        loop {
            match bytes.get(self.offset).ok_or_else(truncated)? {
                b'%' => self.is_extended ^= true,
                byte if *byte == b'*' || byte.is_ascii_whitespace() => {}
                _ => break,
            }
            self.offset += 1;
        }
        let offset = self.offset;
        let rest = &self.text[self.offset..];
        let end = match self.is_extended {
            true if rest.starts_with("AM") => rest.find('%'),
            true if !rest.starts_with("G04") => rest.find(['*', '%']),
            _ => rest.bytes().position(|byte| byte == b'*'),
        };
        let is_last = || rest.trim_end() == "M02";
        let text = &rest[..end
            .or_else(|| is_last().then_some(rest.len()))
            .ok_or_else(truncated)?];
        self.offset += text.len();
        Ok(GerberCommand {
            text,
            offset,
            is_extended: self.is_extended,
        })
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }
}
