//! Splits CSV into records and their fields, as raw bytes.

use std::io::{BufRead, BufReader, Read};

use crate::formats::text;
use crate::util::error::{Error, Result};
use crate::util::limits;

/// The separators in the order in which they are tried. A comma comes late, since it may be a
/// decimal mark.
pub(super) const SEPARATORS: [u8; 5] = *b"\t;|, ";

pub(super) struct Record {
    /// The record's bytes, without its line ending.
    pub text: Vec<u8>,
    pub line: u64,
    /// The number of rows just above this record that have separators and nothing else.
    pub empty_above: u64,
}

pub(super) struct CsvReader<'a> {
    reader: Box<dyn BufRead + 'a>,
    line: u64,
    /// Whether the last byte was a carriage return, so that a line feed starts no further line.
    after_return: bool,
}

/// The state of quoting within a record. A quote opens only at the start of a field.
#[derive(Clone, Copy, PartialEq)]
enum Quoting {
    FieldStart,
    Plain,
    Inside,
    JustClosed,
}

impl Quoting {
    #[inline]
    fn after(self, byte: u8, is_separator: bool) -> Self {
        match (self, byte) {
            (Self::Inside, b'"') => Self::JustClosed,
            (Self::Inside, _) | (Self::FieldStart | Self::JustClosed, b'"') => Self::Inside,
            _ if is_separator => Self::FieldStart,
            (Self::FieldStart, b' ') => Self::FieldStart,
            _ => Self::Plain,
        }
    }
}

impl<'a> CsvReader<'a> {
    pub fn new(reader: impl Read + 'a) -> Result<Self> {
        let decoded = text::decoding(reader)?;
        Ok(Self {
            reader: Box::new(BufReader::with_capacity(1 << 16, decoded)),
            line: 1,
            after_return: false,
        })
    }

    /// The next record that is not blank. With no `separator`, all but the space are separators.
    pub fn next(&mut self, separator: Option<u8>) -> Result<Option<Record>> {
        let is_separator = |byte: u8| {
            separator.map_or_else(
                || SEPARATORS[..4].contains(&byte),
                |separator| byte == separator,
            )
        };
        let mut record = Record {
            text: Vec::new(),
            line: self.line,
            empty_above: 0,
        };
        let mut quoting = Quoting::FieldStart;
        loop {
            let buffer = self.reader.fill_buf()?;
            let at_end = buffer.is_empty();
            let ending = buffer.iter().position(|&byte| {
                self.line += u64::from(byte == b'\r' || (byte == b'\n' && !self.after_return));
                self.after_return = byte == b'\r';
                quoting = quoting.after(byte, is_separator(byte));
                quoting != Quoting::Inside && (byte == b'\n' || byte == b'\r')
            });
            record
                .text
                .extend_from_slice(&buffer[..ending.unwrap_or(buffer.len())]);
            let taken = ending.map_or(buffer.len(), |ending| ending + 1);
            self.reader.consume(taken);
            if at_end && quoting == Quoting::Inside {
                return Err(Error::input(format!(
                    "line {}: a quote is never closed",
                    record.line
                )));
            }
            limits::check(
                record.text.len() as u64,
                limits::UNPACKED_BYTES,
                "bytes in one record; a quote may be left open",
            )?;
            if ending.is_some() || at_end {
                if !record
                    .text
                    .iter()
                    .all(|byte| SEPARATORS.contains(byte) || b"\"\x1a\0".contains(byte))
                {
                    return Ok(Some(record));
                }
                if at_end {
                    return Ok(None);
                }
                let has_cells = record
                    .text
                    .iter()
                    .any(|byte| SEPARATORS[..4].contains(byte));
                record.empty_above += u64::from(has_cells);
                record.text.clear();
                record.line = self.line;
                quoting = Quoting::FieldStart;
            }
        }
    }
}

/// A record's fields, with their quotes. Several spaces are one separator.
pub(super) fn fields(text: &[u8], separator: u8) -> impl Iterator<Item = &[u8]> {
    let mut quoting = Quoting::FieldStart;
    let fields = text.split(move |&byte| {
        quoting = quoting.after(byte, byte == separator);
        quoting != Quoting::Inside && byte == separator
    });
    fields.filter(move |field| separator != b' ' || !field.is_empty())
}

/// A field's text, less the quotes and spaces around it.
pub(super) fn cell(field: &[u8]) -> std::borrow::Cow<'_, str> {
    let field = field.trim_ascii();
    let bare = field
        .strip_prefix(b"\"")
        .and_then(|rest| rest.strip_suffix(b"\""))
        .unwrap_or(field);
    std::str::from_utf8(bare).map_or_else(
        |_| {
            encoding_rs::WINDOWS_1252
                .decode(bare)
                .0
                .trim()
                .to_owned()
                .into()
        },
        |text| text.trim().into(),
    )
}
