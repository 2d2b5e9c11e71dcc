//! Decoding text in the encodings that people save it in, and reading numbers from it. Every text
//! format is decoded here.

use std::borrow::Cow;
use std::io::Read;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::util::error::{Error, Result};

/// The encoding that a byte order mark names, or UTF-16 if the zero bytes look like it.
fn marked_encoding(head: &[u8]) -> Option<&'static Encoding> {
    let units = head[..head.len().min(256)].as_chunks::<2>().0;
    let mostly = |low: usize| {
        4 * units
            .iter()
            .filter(|unit| unit[low] != 0 && unit[1 - low] == 0)
            .count()
            > 3 * units.len()
    };
    Encoding::for_bom(head)
        .map(|found| found.0)
        .or(mostly(0).then_some(UTF_16LE))
        .or(mostly(1).then_some(UTF_16BE))
}

/// Decodes a stream. UTF-16 becomes UTF-8, a byte order mark is dropped, and other bytes pass as
/// they are.
pub(super) fn decoding<'a>(mut reader: impl Read + 'a) -> Result<impl Read + 'a> {
    let mut head = Vec::new();
    reader.by_ref().take(256).read_to_end(&mut head)?;
    if is_utf32(&head) || head.starts_with(b"PK\x03\x04") {
        return Err(Error::input(
            "this is a workbook, an archive or UTF-32; save it as text in UTF-8",
        ));
    }
    let encoding = marked_encoding(&head).filter(|&encoding| encoding != encoding_rs::UTF_8);
    let mut builder = encoding_rs_io::DecodeReaderBytesBuilder::new();
    Ok(builder
        .encoding(encoding)
        .utf8_passthru(true)
        .strip_bom(true)
        .build(std::io::Cursor::new(head).chain(reader)))
}

pub(super) fn is_unicode(bytes: &[u8]) -> bool {
    is_utf32(bytes) || marked_encoding(bytes).is_some() || std::str::from_utf8(bytes).is_ok()
}

fn is_utf32(head: &[u8]) -> bool {
    head.starts_with(b"\xff\xfe\0\0") || head.starts_with(b"\0\0\xfe\xff")
}

/// Decodes text, and ends its lines with `\n` or `\r\n`. What is not Unicode is taken for
/// Windows-1252, which at worst garbles a name: keywords and numbers are ASCII.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let text = if is_utf32(bytes) {
        let unit = if bytes[0] == 0 {
            u32::from_be_bytes
        } else {
            u32::from_le_bytes
        };
        bytes.as_chunks().0[1..]
            .iter()
            .map(|&bytes| char::from_u32(unit(bytes)).unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect()
    } else if let Some(encoding) = marked_encoding(bytes) {
        encoding.decode(bytes).0
    } else {
        std::str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode(bytes).0, Cow::Borrowed)
    };
    let has_bare_return = text
        .match_indices('\r')
        .any(|(at, _)| text.as_bytes().get(at + 1) != Some(&b'\n'));
    let text = if has_bare_return {
        Cow::Owned(text.replace("\r\n", "\n").replace('\r', "\n"))
    } else {
        text
    };
    // Concatenated files have byte order marks in the middle, and old tools end a file with Ctrl-Z
    // or zeros.
    let is_padding = |c: char| c == '\0' || c == '\u{1a}';
    if text.contains('\u{feff}') || text.ends_with(is_padding) {
        Cow::Owned(text.trim_end_matches(is_padding).replace('\u{feff}', ""))
    } else {
        text
    }
}

/// Whether the start of a file reads as text.
pub(super) fn is_text(head: &[u8]) -> bool {
    let text = decode(head);
    !text.is_empty()
        && !text
            .chars()
            .any(|c| c < ' ' && !"\t\n\r\x0c\x1e".contains(c))
}

/// The line of a byte offset, from 1.
pub(super) fn line_number(text: &str, offset: usize) -> u64 {
    text.bytes()
        .take(offset)
        .filter(|&byte| byte == b'\n')
        .count() as u64
        + 1
}

/// `line 3` for a byte offset.
pub(super) fn line_at(text: &str, offset: usize) -> String {
    format!("line {}", line_number(text, offset))
}

/// A word from a file for a message: in backticks, cut short, and with no control characters.
pub(super) fn quoted(word: &str) -> String {
    let shown: String = word
        .chars()
        .take(64)
        .map(|c| {
            if c.is_control() {
                char::REPLACEMENT_CHARACTER
            } else {
                c
            }
        })
        .collect();
    format!("`{shown}`")
}

/// Parses a coordinate, which must be finite.
pub(super) fn coordinate(word: &str) -> Result<f64> {
    match fast_float2::parse::<f64, _>(word) {
        Ok(value) if value.is_finite() => Ok(value),
        Ok(value) => Err(Error::input(format!(
            "a coordinate is {value}; each must be a finite number"
        ))),
        Err(_) if word.is_empty() => Err(Error::input(
            "a coordinate is missing; the file may be truncated",
        )),
        Err(_) if word.contains(',') => Err(Error::input(format!(
            "{} is not a number; use a decimal point, not a comma",
            quoted(word)
        ))),
        Err(_) => Err(Error::input(format!("{} is not a number", quoted(word)))),
    }
}

/// Parses a mesh's coordinates. One that is not finite becomes NaN, and its face is dropped later.
#[derive(Default)]
pub(super) struct MeshCoordinateParser {
    /// The error to give if the mesh is open without the dropped faces.
    first_not_finite: Option<Error>,
}

impl MeshCoordinateParser {
    pub fn read(&mut self, word: &str, line: u64) -> Result<f64> {
        coordinate(word).or_else(|error| {
            // C libraries print these as `nan`, `-nan(ind)`, `1.#QNAN`, `1.#INF` and so on.
            let bare = word.trim_start_matches(['-', '+']).to_ascii_lowercase();
            if !["nan", "inf", "1.#"]
                .iter()
                .any(|start| bare.starts_with(start))
            {
                return Err(error);
            }
            self.first_not_finite.get_or_insert_with(|| {
                let cause = ", and the surface is open without its face";
                error.at(format!("line {line}")).followed_by(cause)
            });
            Ok(f64::NAN)
        })
    }

    /// Replaces an input error from building the mesh with that of the first coordinate that was
    /// not finite, if there was one.
    pub fn explain(self, error: Error) -> Error {
        self.first_not_finite
            .filter(|_| error.kind() == crate::util::error::ErrorKind::Input)
            .unwrap_or(error)
    }
}

/// The `f64` nearest to the shortest decimal of an `f32`: most likely the number that was typed.
pub(super) fn shortest_decimal_f64(single: f32) -> f64 {
    if single.fract() == 0.0 {
        single.into()
    } else {
        single.to_string().parse().unwrap_or(single.into())
    }
}
