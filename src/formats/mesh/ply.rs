//! Stanford's PLY, as text or in either byte order. Written by hand because the crates build a map
//! for every vertex, which a scan cannot afford.

use glam::DVec3;

use super::format::{BinaryForm, MeshFormat};
use super::polygons::Polygons;
use crate::formats::source::InputFile;
use crate::formats::text::{self, quoted};
use crate::model::mesh::Mesh;
use crate::util::error::{Error, Result};

pub(super) const FORMAT: MeshFormat = MeshFormat {
    name: "PLY",
    extension: "ply",
    binary: Some(BinaryForm { recognises, read }),
    text: None,
};

fn recognises(source: &InputFile) -> bool {
    let start = text::decode(&source.head).to_ascii_lowercase();
    let mut words = start.split_whitespace();
    words.next() == Some("ply") && words.any(|word| word == "format")
}

/// The type of a PLY value, with its size in bytes.
#[derive(Clone, Copy)]
enum ScalarType {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

impl ScalarType {
    fn named(name: &str) -> Result<Self> {
        Ok(match name {
            "char" | "int8" => Self::Signed(1),
            "short" | "int16" => Self::Signed(2),
            "int" | "int32" => Self::Signed(4),
            "int64" => Self::Signed(8),
            "uchar" | "uint8" => Self::Unsigned(1),
            "ushort" | "uint16" => Self::Unsigned(2),
            "uint" | "uint32" => Self::Unsigned(4),
            "uint64" => Self::Unsigned(8),
            "float" | "float32" => Self::Float(4),
            "double" | "float64" => Self::Float(8),
            _ => return Err(Error::input(format!("{} is not a PLY type", quoted(name)))),
        })
    }
}

struct Property {
    name: String,
    /// The type of the list's length, if the property is a list.
    length: Option<ScalarType>,
    value: ScalarType,
}

struct Element {
    name: String,
    count: u64,
    properties: Vec<Property>,
}

/// Reads the values after the header, as text or in either byte order.
enum BodyReader<'a> {
    Text(std::str::SplitWhitespace<'a>),
    Little(&'a [u8]),
    Big(&'a [u8]),
}

fn truncated() -> Error {
    Error::input("the file is truncated: it has less than its header counts")
}

impl BodyReader<'_> {
    fn next(&mut self, kind: ScalarType) -> Result<f64> {
        let (ScalarType::Signed(size) | ScalarType::Unsigned(size) | ScalarType::Float(size)) =
            kind;
        let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = match self {
            Self::Text(words) => {
                return text::MeshCoordinateParser::default()
                    .read(words.next().ok_or_else(truncated)?, 0);
            }
            Self::Little(rest) => rest
                .split_off(..size)
                .ok_or_else(truncated)?
                .iter()
                .rev()
                .fold(0, push),
            Self::Big(rest) => rest
                .split_off(..size)
                .ok_or_else(truncated)?
                .iter()
                .fold(0, push),
        };
        let unused_bits = 64 - 8 * size;
        Ok(match kind {
            ScalarType::Signed(_) => ((bits << unused_bits) as i64 >> unused_bits) as f64,
            ScalarType::Unsigned(_) => bits as f64,
            ScalarType::Float(4) => f32::from_bits(bits as u32).into(),
            ScalarType::Float(_) => f64::from_bits(bits),
        })
    }

    fn index(&mut self, kind: ScalarType) -> Result<u32> {
        let value = self.next(kind)?;
        match f64::from(value as u32) == value {
            true => Ok(value as u32),
            false => Err(Error::input(format!("{value} is not a count or an index"))),
        }
    }
}

fn read(source: InputFile) -> Result<Mesh> {
    let is_text = text::is_text(&source.head)
        && text::decode(&source.head)
            .to_ascii_lowercase()
            .contains("format ascii");
    let mut bytes = source.read_all()?;
    if is_text {
        bytes = text::decode(&bytes).into_owned().into_bytes();
    }
    let (header, rest) = split_header(&bytes)?;
    let (encoding, elements) = read_header(&header)?;
    let words;
    let mut body = match encoding {
        "ascii" => {
            words = String::from_utf8_lossy(rest);
            BodyReader::Text(words.split_whitespace())
        }
        "binary_little_endian" => BodyReader::Little(rest),
        "binary_big_endian" => BodyReader::Big(rest),
        _ => {
            return Err(Error::input(format!(
                "{} is not a PLY format",
                quoted(encoding)
            )));
        }
    };
    check_content(&elements)?;
    let mut polygons = Polygons::new("face", 0);
    // An element with no property takes no room, however many it counts.
    for element in elements
        .iter()
        .filter(|element| !element.properties.is_empty())
    {
        for number in 1..=element.count {
            read_record(element, number, &mut body, &mut polygons)
                .map_err(|error| error.at(format!("{} {number}", element.name)))?;
        }
    }
    if let BodyReader::Text(mut words) = body
        && words.next().is_some()
    {
        return Err(Error::input(
            "the file is damaged: it has more than its header counts",
        ));
    }
    polygons.into_mesh(Vec::new(), |error| error)
}

/// The header in lower case, and what follows it.
fn split_header(bytes: &[u8]) -> Result<(String, &[u8])> {
    let mut length = 0;
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        length += line.len();
        if line.trim_ascii().eq_ignore_ascii_case(b"end_header") {
            return Ok((
                String::from_utf8_lossy(&bytes[..length]).to_lowercase(),
                &bytes[length..],
            ));
        }
    }
    Err(Error::input("the file is truncated: its header has no end"))
}

fn read_header(header: &str) -> Result<(&str, Vec<Element>)> {
    let mut encoding = "";
    let mut elements = Vec::<Element>::new();
    for (line, number) in header.lines().zip(1..) {
        let malformed = || Error::input(format!("line {number}: {} is malformed", quoted(line)));
        let (length, value, name) = match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["property", "list", length, value, name] => (Some(length), value, name),
            ["property", value, name] => (None, value, name),
            ["element", name, count] => {
                let count = count.parse().map_err(|_| malformed())?;
                elements.push(Element {
                    name: name.to_owned(),
                    count,
                    properties: Vec::new(),
                });
                continue;
            }
            ["format", name, ..] => {
                encoding = name;
                continue;
            }
            ["property" | "element", ..] => return Err(malformed()),
            _ => continue,
        };
        elements
            .last_mut()
            .ok_or_else(malformed)?
            .properties
            .push(Property {
                name: name.to_owned(),
                length: length.map(ScalarType::named).transpose()?,
                value: ScalarType::named(value)?,
            });
    }
    Ok((encoding, elements))
}

const AXES: [&str; 3] = ["x", "y", "z"];

fn is_vertex_list(element: &Element, property: &Property) -> bool {
    element.name == "face" && property.length.is_some() && property.name.starts_with("vertex_ind")
}

/// Refuses a file whose header lists no usable faces or vertices.
fn check_content(elements: &[Element]) -> Result<()> {
    let filled = || elements.iter().filter(|element| element.count > 0);
    let has_axis = |axis: &&str| {
        let mut properties = filled()
            .filter(|element| element.name == "vertex")
            .flat_map(|element| &element.properties);
        properties.any(|property| property.name == *axis && property.length.is_none())
    };
    let has_faces = filled().any(|element| {
        element
            .properties
            .iter()
            .any(|property| is_vertex_list(element, property))
    });
    let cause = if filled().any(|element| element.name == "tristrips") {
        "its faces are triangle strips; save it again with MeshLab"
    } else if !has_faces {
        "it has no faces, and a point cloud has no inside; make a surface of it with MeshLab"
    } else if !AXES.iter().all(has_axis) {
        "its vertices lack x, y or z"
    } else {
        return Ok(());
    };
    Err(Error::input(cause))
}

fn read_record(
    element: &Element,
    number: u64,
    body: &mut BodyReader<'_>,
    polygons: &mut Polygons,
) -> Result<()> {
    let mut point = DVec3::ZERO;
    for property in &element.properties {
        let Some(length) = property.length else {
            let value = body.next(property.value)?;
            if let Some(axis) = AXES.iter().position(|&axis| axis == property.name) {
                point[axis] = value;
            }
            continue;
        };
        let mut items = 0..body.index(length)?;
        if is_vertex_list(element, property) {
            polygons.add(items.map(|_| body.index(property.value)), number)?;
        } else {
            items.try_for_each(|_| body.next(property.value).map(drop))?;
        }
    }
    if element.name == "vertex" {
        polygons.vertices.push(point);
    }
    Ok(())
}
