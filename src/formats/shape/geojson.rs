//! GeoJSON, read in one pass through serde. The geojson crate refuses other letter cases, and
//! allocates for every position.

use std::fmt;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use serde_json::Value;
use serde_json::value::RawValue;

use super::format::{ShapeEncoding, ShapeFormat, ShapeOptions};
use super::geometries::{Checkpoint, Geometries};
use crate::engine::geometry::{CoordinateSystem, Path};
use crate::formats::text::quoted;
use crate::model::shape::Shape;
use crate::util::error::{Error, Result};
use crate::util::limits;

pub(super) const FORMAT: ShapeFormat = ShapeFormat {
    name: "GeoJSON",
    encoding: ShapeEncoding::Text {
        recognises: |text| text.starts_with(['{', '[', '\u{1e}']),
        read,
    },
};

/// The largest longitude and latitude, with room for what a reprojection leaves.
const MAX_DEGREES: [f64; 2] = [360.5, 90.5];
/// What Python's `json` writes for numbers that JSON does not have.
const NON_FINITE_WORDS: [&str; 3] = ["NaN", "Infinity", "-Infinity"];
/// The members of an object that are read. All others are skipped.
const MEMBERS: [&str; 6] = [
    "type",
    "coordinates",
    "features",
    "geometries",
    "geometry",
    "crs",
];

/// The state of reading one file.
#[derive(Default)]
struct GeoJsonReader {
    found: Geometries,
    /// The last geometry's arrays, whose memory the next one reuses.
    spare: FlatCoordinates,
    /// Whether a `crs` of null says that no system can be assumed.
    has_null_crs: bool,
    /// The error behind serde's own, which can hold only a message.
    failure: Option<Error>,
}

impl GeoJsonReader {
    fn fail<E: de::Error>(&mut self, error: Error) -> E {
        self.failure = Some(error);
        E::custom("")
    }
}

fn read(text: &str, options: &ShapeOptions) -> Result<Shape> {
    // A sequence of texts may put a record separator before each.
    let spaced = text.contains('\u{1e}').then(|| text.replace('\u{1e}', " "));
    let text = spaced.as_deref().unwrap_or(text);
    read_json(text, text, options).or_else(|error| match without_non_finite_numbers(text) {
        Some(json) => read_json(&json, text, options),
        None => Err(error),
    })
}

/// The text with each of the [`NON_FINITE_WORDS`] made an empty object of its length, if it has
/// any. A property may be such an object, and a coordinate may not.
fn without_non_finite_numbers(text: &str) -> Option<String> {
    let mut json = String::new();
    let (mut copied, mut is_in_string, mut is_escaped) = (0, false, false);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'\\' => is_escaped = is_in_string,
            b'"' => is_in_string = !is_in_string,
            b'N' | b'I' | b'-' if !is_in_string && at >= copied => {
                if let Some(word) = non_finite_word(&text[at..]) {
                    json += &text[copied..at];
                    json += &format!("{{{}}}", " ".repeat(word.len() - 2));
                    copied = at + word.len();
                }
            }
            _ => {}
        }
    }
    (copied > 0).then(|| json + &text[copied..])
}

fn non_finite_word(text: &str) -> Option<&'static str> {
    NON_FINITE_WORDS
        .into_iter()
        .find(|word| text.starts_with(word))
}

/// Reads `json`. An error is explained from `text`, which has the same lines and columns.
fn read_json(json: &str, text: &str, options: &ShapeOptions) -> Result<Shape> {
    let mut reader = GeoJsonReader {
        found: Geometries::new(options),
        ..GeoJsonReader::default()
    };
    let mut json = serde_json::Deserializer::from_str(json);
    while json.end().is_err() {
        if let Err(error) = (ObjectSeed {
            reader: &mut reader,
            depth: 0,
        })
        .deserialize(&mut json)
        {
            let place = format!("line {}, column {}", error.line(), error.column());
            return Err(reader
                .failure
                .unwrap_or_else(|| explain(text, &error))
                .at(place));
        }
    }
    let mut shape = reader.found.into_shape();
    // The standard says degrees, but files of plain coordinates are common.
    let could_be_degrees = |[west, south, east, north]: [f64; 4]| {
        east.max(-west) <= MAX_DEGREES[0] && north.max(-south) <= MAX_DEGREES[1]
    };
    if shape.system.is_none()
        && !reader.has_null_crs
        && shape.bounds().is_some_and(could_be_degrees)
    {
        shape.system = Some(CoordinateSystem::Implied);
    }
    Ok(shape)
}

/// The system that a `crs` names. GeoJSON had that member until 2016, in several forms.
fn named_system(crs: &Value) -> CoordinateSystem {
    let properties = &crs["properties"];
    let name = [
        crs,
        &properties["name"],
        &properties["urn"],
        &properties["href"],
    ];
    match (
        name.into_iter().find_map(Value::as_str),
        &properties["code"],
    ) {
        (Some(name), _) => CoordinateSystem::from_name(name),
        (None, Value::Null) => CoordinateSystem::Other(crs.to_string()),
        (None, code) => {
            let authority = crs["type"].as_str().unwrap_or_default();
            CoordinateSystem::from_name(&format!(
                "{authority}:{}",
                code.to_string().trim_matches('"')
            ))
        }
    }
}

/// Turns serde's error into one that says what is wrong with the file.
fn explain(text: &str, error: &serde_json::Error) -> Error {
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or_default();
    let line = text
        .lines()
        .nth(error.line().saturating_sub(1))
        .unwrap_or_default();
    // serde's column is a bare word's first, or the last of the object that stands for one.
    let starts_word = line
        .get(error.column().saturating_sub(1)..)
        .and_then(non_finite_word)
        .is_some();
    let ends_word = |before: &str| NON_FINITE_WORDS.iter().any(|word| before.ends_with(word));
    let is_at_non_finite_number = starts_word || line.get(..error.column()).is_some_and(ends_word);
    match () {
        () if error.is_eof() => {
            Error::input("the file is truncated: it ends in the middle of the JSON")
        }
        () if is_at_non_finite_number => {
            Error::input("a number is NaN or infinite; each must be finite")
        }
        () if cause.contains("recursion") => limits::exceeded(limits::NESTING, "levels of nesting"),
        () => Error::input(format!(
            "this is not valid GeoJSON: {}",
            cause.chars().take(160).collect::<String>()
        )),
    }
}

/// Deserialises a feature, a geometry, a collection, an array of them, or null.
struct ObjectSeed<'a> {
    reader: &'a mut GeoJsonReader,
    /// The number of arrays and objects around this value.
    depth: u64,
}

impl<'de> DeserializeSeed<'de> for ObjectSeed<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        // A level of collections is an object and an array, inside a collection of features.
        if self.depth > 2 * limits::NESTING + 3 {
            return Err(self
                .reader
                .fail(limits::exceeded(limits::NESTING, "levels of nesting")));
        }
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for ObjectSeed<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a geometry, a feature or a collection")
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while items
            .next_element_seed(ObjectSeed {
                reader: self.reader,
                depth: self.depth + 1,
            })?
            .is_some()
        {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<(), A::Error> {
        let mut content = ObjectMembers::default();
        let mut respelt = Vec::<(usize, &RawValue)>::new();
        let mut is_seen = [false; MEMBERS.len()];
        while let Some(key) = members.next_key::<String>()? {
            match MEMBERS
                .iter()
                .position(|member| member.eq_ignore_ascii_case(key.trim()))
            {
                Some(member) if MEMBERS[member] == key => {
                    is_seen[member] = true;
                    members.next_value_seed(self.member(member, &mut content))?;
                }
                Some(member) => respelt.push((member, members.next_value()?)),
                None => drop(members.next_value::<IgnoredAny>()?),
            }
        }
        // A name in another case is a foreign member, unless the object lacks the real one.
        respelt.sort_by_key(|entry| entry.0);
        for (member, text) in respelt {
            if !std::mem::replace(&mut is_seen[member], true) {
                let mut json = serde_json::Deserializer::from_str(text.get());
                self.member(member, &mut content)
                    .deserialize(&mut json)
                    .map_err(de::Error::custom)?;
            }
        }
        // Children that came before the type may prove to be foreign members.
        let (own, foreign): (Vec<_>, Vec<_>) = std::mem::take(&mut content.children)
            .into_iter()
            .partition(|child| content.admits(child.0));
        for (_, from, to) in foreign.into_iter().rev() {
            self.reader.found.forget(from, to);
        }
        content.children = own;
        add_geometry(&mut self.reader.found, &content).map_err(|error| self.reader.fail(error))?;
        if let Some((_, arrays)) = content.coordinates {
            self.reader.spare = arrays;
        }
        Ok(())
    }
}

impl ObjectSeed<'_> {
    fn member<'a>(&'a mut self, member: usize, content: &'a mut ObjectMembers) -> MemberSeed<'a> {
        MemberSeed {
            name: MEMBERS[member],
            content,
            reader: self.reader,
            depth: self.depth,
        }
    }
}

/// What the members of one object have said so far.
#[derive(Default)]
struct ObjectMembers {
    kind: Option<String>,
    coordinates: Option<(CoordinateValue, FlatCoordinates)>,
    /// Each member that held objects, with checkpoints from before and after it was read.
    children: Vec<(&'static str, Checkpoint, Checkpoint)>,
}

impl ObjectMembers {
    /// Whether a member means anything in an object of this type, as far as that is known.
    fn admits(&self, member: &str) -> bool {
        let Some(kind) = &self.kind else { return true };
        match (kind.trim().to_ascii_lowercase().as_str(), member) {
            (_, "type" | "crs") => true,
            ("feature", member) => member == "geometry",
            ("featurecollection" | "geometrycollection", member) => {
                ["features", "geometries"].contains(&member)
            }
            (_, member) => member == "coordinates",
        }
    }
}

/// Deserialises the value of one of the [`MEMBERS`].
struct MemberSeed<'a> {
    name: &'static str,
    content: &'a mut ObjectMembers,
    reader: &'a mut GeoJsonReader,
    depth: u64,
}

impl<'de> DeserializeSeed<'de> for MemberSeed<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        let Self {
            name,
            content,
            reader,
            depth,
        } = self;
        match name {
            _ if !content.admits(name) => drop(IgnoredAny::deserialize(json)?),
            "type" => content.kind = Some(String::deserialize(json)?),
            "coordinates" => {
                let mut arrays = std::mem::take(&mut reader.spare);
                arrays.clear();
                content.coordinates =
                    Some((CoordinatesSeed(&mut arrays).deserialize(json)?, arrays));
            }
            "crs" => match Value::deserialize(json)? {
                Value::Null => reader.has_null_crs = true,
                crs => reader
                    .found
                    .set_system(named_system(&crs))
                    .map_err(|error| reader.fail(error))?,
            },
            _ => {
                let before = reader.found.checkpoint();
                ObjectSeed {
                    reader,
                    depth: depth + 1,
                }
                .deserialize(json)?;
                content
                    .children
                    .push((name, before, reader.found.checkpoint()));
            }
        }
        Ok(())
    }
}

fn add_geometry(found: &mut Geometries, content: &ObjectMembers) -> Result<()> {
    let kind = content.kind.as_deref();
    let coordinates = content.coordinates.as_ref();
    let kind =
        kind.ok_or_else(|| Error::input("an object has no `type`, so this is not GeoJSON"))?;
    // The depth of arrays that the type needs, and whether it is made of lines.
    let wanted = match kind.trim().to_ascii_lowercase().as_str() {
        "feature" => return Ok(()),
        "featurecollection" | "geometrycollection" if !content.children.is_empty() => return Ok(()),
        "featurecollection" | "geometrycollection" => {
            return Err(Error::input(format!(
                "a {kind} has no `features` or `geometries`"
            )));
        }
        "point" => (1, false),
        "multipoint" => (2, false),
        "linestring" => (2, true),
        "multilinestring" => (3, true),
        "polygon" => (3, false),
        "multipolygon" => (4, false),
        "topology" => return Err(Error::input("this is TopoJSON; convert it to GeoJSON")),
        _ => {
            return Err(Error::input(format!(
                "{} is not a GeoJSON type",
                quoted(kind)
            )));
        }
    };
    let (level, arrays) =
        coordinates.ok_or_else(|| Error::input(format!("a {kind} has no `coordinates`")))?;
    match (*level, wanted) {
        (CoordinateValue::Empty, _) => {}
        (CoordinateValue::Array(depth), (1 | 2, false)) if depth == wanted.0 => {
            found.add_points(arrays.positions.iter().copied())?;
        }
        (CoordinateValue::Array(depth), (_, true)) if depth == wanted.0 => {
            let mut start = 0;
            for &end in &arrays.ring_ends {
                let positions = &arrays.positions[std::mem::replace(&mut start, end)..end];
                found.add_line(Path::new().ring(positions.iter().copied()))?;
            }
        }
        (CoordinateValue::Array(depth), _) if depth == wanted.0 => {
            let (mut ring, mut position) = (0, 0);
            for &end in &arrays.polygon_ends {
                let ends = &arrays.ring_ends[std::mem::replace(&mut ring, end)..end];
                found.add_polygon(ends.iter().fold(Path::new(), |path, &end| {
                    path.ring(
                        arrays.positions[std::mem::replace(&mut position, end)..end]
                            .iter()
                            .copied(),
                    )
                }))?;
            }
        }
        _ => {
            return Err(Error::input(format!(
                "the coordinates of a {kind} must be arrays nested {} deep",
                wanted.0
            )));
        }
    }
    Ok(())
}

/// A geometry's coordinates, flattened, since they may come before its type.
#[derive(Default)]
struct FlatCoordinates {
    positions: Vec<[f64; 2]>,
    /// The index in `positions` at which each ring ends.
    ring_ends: Vec<usize>,
    /// The index in `ring_ends` at which each polygon ends.
    polygon_ends: Vec<usize>,
}

impl FlatCoordinates {
    fn clear(&mut self) {
        self.positions.clear();
        self.ring_ends.clear();
        self.polygon_ends.clear();
    }
}

/// What one value within `coordinates` proved to be.
#[derive(Clone, Copy, PartialEq)]
enum CoordinateValue {
    Number(f64),
    /// Null, or an array with no number in it.
    Empty,
    /// Arrays nested this deep: 1 is a position.
    Array(u32),
}

/// Deserialises a value within `coordinates`, and appends its positions to the arrays.
struct CoordinatesSeed<'a>(&'a mut FlatCoordinates);

impl<'de> DeserializeSeed<'de> for CoordinatesSeed<'_> {
    type Value = CoordinateValue;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<CoordinateValue, D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for CoordinatesSeed<'_> {
    type Value = CoordinateValue;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("numbers or arrays of them")
    }

    fn visit_f64<E>(self, number: f64) -> Result<CoordinateValue, E> {
        Ok(CoordinateValue::Number(number))
    }

    fn visit_i64<E>(self, number: i64) -> Result<CoordinateValue, E> {
        Ok(CoordinateValue::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> Result<CoordinateValue, E> {
        Ok(CoordinateValue::Number(number as f64))
    }

    fn visit_unit<E>(self) -> Result<CoordinateValue, E> {
        Ok(CoordinateValue::Empty)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<CoordinateValue, A::Error> {
        let mut inner = None;
        let mut has_gap = false;
        while let Some(item) = items.next_element_seed(CoordinatesSeed(self.0))? {
            match item {
                CoordinateValue::Number(x) if inner.is_none() && !has_gap => {
                    let Some(CoordinateValue::Number(y)) =
                        items.next_element_seed(CoordinatesSeed(self.0))?
                    else {
                        return Err(de::Error::custom("a position needs two numbers"));
                    };
                    // Skip Z and M, which may be null.
                    while items.next_element::<Option<f64>>()?.is_some() {}
                    self.0.positions.push([x, y]);
                    return Ok(CoordinateValue::Array(1));
                }
                CoordinateValue::Empty => has_gap = true,
                CoordinateValue::Array(depth) if *inner.get_or_insert(depth) == depth => {}
                _ => {
                    return Err(de::Error::custom(
                        "coordinates mix numbers, nulls and arrays, or arrays of different depths",
                    ));
                }
            }
        }
        match inner {
            Some(1) if has_gap => {
                return Err(de::Error::custom(
                    "a position is null or empty, as a NaN is often written",
                ));
            }
            Some(1) => self.0.ring_ends.push(self.0.positions.len()),
            Some(2) => self.0.polygon_ends.push(self.0.ring_ends.len()),
            _ => {}
        }
        Ok(inner.map_or(CoordinateValue::Empty, |depth| {
            CoordinateValue::Array(depth + 1)
        }))
    }
}
