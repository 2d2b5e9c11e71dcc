//! XML as a stream of elements, within the limits on size and nesting.

use std::io::{BufReader, Read};

use quick_xml::events::{BytesStart, Event};

use crate::formats::text;
use crate::util::error::{Error, Result};
use crate::util::limits;

/// Calls `visit` with each element's start, and with `None` at the end of each `object`.
/// `budget` is the number of bytes that may still be unpacked.
pub(super) fn walk_xml(
    reader: impl Read,
    budget: &mut u64,
    mut visit: impl FnMut(Option<&BytesStart<'_>>) -> Result<()>,
) -> Result<()> {
    let decoded = text::decoding(reader)?;
    let mut xml =
        quick_xml::Reader::from_reader(BufReader::with_capacity(1 << 16, decoded.take(0)));
    let mut buffer = Vec::new();
    let mut depth = 0u64;
    loop {
        buffer.clear();
        xml.get_mut().get_mut().set_limit(limits::UNPACKED_BYTES);
        let event = xml.read_event_into(&mut buffer);
        if xml.get_ref().get_ref().limit() == 0 {
            return Err(limits::exceeded(
                limits::UNPACKED_BYTES,
                "unpacked bytes in one XML tag or text",
            ));
        }
        if xml.buffer_position() > *budget {
            return Err(limits::exceeded(
                limits::UNPACKED_MODEL_BYTES,
                "unpacked bytes of 3MF models",
            ));
        }
        match event.map_err(|error| Error::input(format!("the XML is malformed: {error}")))? {
            Event::Start(element) => {
                depth += 1;
                limits::check(depth, limits::NESTING, "levels of XML elements")?;
                visit(Some(&element))?;
            }
            Event::Empty(element) => visit(Some(&element))?,
            Event::End(element) => {
                depth = depth.saturating_sub(1);
                if element.local_name().into_inner() == "object" {
                    visit(None)?;
                }
            }
            Event::Eof if depth > 0 => return Err(Error::input("the XML is truncated")),
            Event::Eof => break,
            _ => {}
        }
    }
    *budget -= xml.buffer_position();
    Ok(())
}

/// The values of the named attributes, each empty if absent. Only `path` may have a prefix.
pub(super) fn attributes<'a, const N: usize>(
    element: &'a BytesStart<'_>,
    names: [&str; N],
) -> Result<[std::borrow::Cow<'a, str>; N]> {
    let mut values = [const { std::borrow::Cow::Borrowed("") }; N];
    for attribute in element.attributes().with_checks(false) {
        let attribute =
            attribute.map_err(|error| Error::input(format!("the XML is malformed: {error}")))?;
        let key = if attribute.key.0.ends_with(":path") {
            "path"
        } else {
            attribute.key.0
        };
        if let Some(index) = names.iter().position(|&name| name == key) {
            values[index] = if attribute.value.contains('&') {
                attribute
                    .normalized_value(quick_xml::XmlVersion::Explicit1_0)
                    .unwrap_or(attribute.value)
            } else {
                attribute.value
            };
        }
    }
    Ok(values)
}
