//! One model part of a 3MF package, read as a stream of XML.

use std::collections::HashMap;
use std::io::Read;

use glam::{DAffine3, DVec3};
use quick_xml::events::BytesStart;

use super::xml::{attributes, walk_xml};

use crate::formats::text::{self, quoted};
use crate::util::error::{Error, Result};
use crate::util::finding::{Code, Finding};
use crate::util::limits;

/// The extensions that a file may require. We implement the first, and the others leave the solid
/// as it is.
const SUPPORTED_EXTENSIONS: [&str; 4] = [
    "/3dmanufacturing/production/2015/06",
    "/3dmanufacturing/material/2015/02",
    "/3dmanufacturing/trianglesets/2021/07",
    "/3dmanufacturing/core/2015/02",
];
/// Elements of other extensions that would change the solid.
const SOLID_ELEMENTS: [&str; 4] = [
    "beamlattice",
    "booleanshape",
    "displacementmesh",
    "levelset",
];

/// A use of an object, by a component or a build item.
#[derive(Clone)]
pub(super) struct ObjectReference {
    pub part: Option<String>,
    pub id: String,
    pub transform: DAffine3,
    /// Only a build item can be marked as not printable.
    pub is_printable: bool,
}

#[derive(Default)]
pub(super) struct ModelObject {
    pub vertices: Vec<DVec3>,
    pub corners: Vec<[u32; 3]>,
    pub components: Vec<ObjectReference>,
    /// Whether the object has the type `other`, which slicers give to their modifiers.
    pub is_helper: bool,
}

/// The objects and build items of one model part, with lengths in millimetres.
#[derive(Default)]
pub(super) struct ModelPart {
    pub objects: HashMap<String, ModelObject>,
    pub items: Vec<ObjectReference>,
    pub millimetres_per_unit: f64,
    pub findings: Vec<Finding>,
    current: Option<(String, ModelObject)>,
    triangles: u64,
}

impl ModelPart {
    /// A part that names no unit has `default_unit`, in millimetres.
    pub fn read(reader: impl Read, default_unit: f64, budget: &mut u64) -> Result<Self> {
        let mut part = Self {
            millimetres_per_unit: default_unit,
            ..Self::default()
        };
        walk_xml(reader, budget, |element| match element {
            Some(element) => part.start(element),
            None => {
                part.objects.extend(part.current.take());
                Ok(())
            }
        })?;
        Ok(part)
    }

    fn start(&mut self, element: &BytesStart<'_>) -> Result<()> {
        match (element.local_name().into_inner(), &mut self.current) {
            ("vertex", Some((_, object))) => {
                let [x, y, z] = attributes(element, ["x", "y", "z"])?
                    .map(|value| text::MeshCoordinateParser::default().read(value.trim(), 0));
                object
                    .vertices
                    .push(DVec3::new(x?, y?, z?) * self.millimetres_per_unit);
            }
            ("triangle", Some((id, object))) => {
                let [a, b, c] = attributes(element, ["v1", "v2", "v3"])?.map(|value| {
                    let index = value
                        .trim()
                        .parse()
                        .ok()
                        .filter(|&index: &u32| (index as usize) < object.vertices.len());
                    index.ok_or_else(|| {
                        Error::input(format!(
                            "a triangle of object {} uses vertex {}, and there are {}",
                            quoted(id),
                            quoted(&value),
                            object.vertices.len()
                        ))
                    })
                });
                object.corners.push([a?, b?, c?]);
                self.triangles += 1;
                limits::check(self.triangles, limits::TRIANGLES, "triangles")?;
            }
            ("component", Some((_, object))) => object
                .components
                .push(reference(element, self.millimetres_per_unit)?),
            ("object", _) => {
                let [id, kind] = attributes(element, ["id", "type"])?;
                if kind == "support" || kind == "surface" {
                    let message = format!(
                        "a `{kind}` object has no thickness in 3MF; \
                         only what it encloses is printed"
                    );
                    self.findings.push(Finding::new(Code::NoThickness, message));
                }
                self.current = Some((
                    id.trim().to_owned(),
                    ModelObject {
                        is_helper: kind == "other",
                        ..ModelObject::default()
                    },
                ));
            }
            ("item", _) => self
                .items
                .push(reference(element, self.millimetres_per_unit)?),
            ("model", _) => self.read_root(element)?,
            (name, _) if SOLID_ELEMENTS.contains(&name) => {
                let message = format!("a `{name}` is left out: its 3MF extension is not supported");
                self.findings
                    .push(Finding::new(Code::GeometryLeftOut, message));
            }
            _ => {}
        }
        Ok(())
    }

    fn read_root(&mut self, element: &BytesStart<'_>) -> Result<()> {
        let [unit, required] = attributes(element, ["unit", "requiredextensions"])?;
        for prefix in required.split_whitespace() {
            let [namespace] = attributes(element, [&format!("xmlns:{prefix}")])?;
            if !SUPPORTED_EXTENSIONS
                .iter()
                .any(|known| namespace.ends_with(known))
            {
                let name = namespace
                    .rsplit('/')
                    .find(|word| word.contains(char::is_alphabetic))
                    .unwrap_or(prefix);
                let name = if name == "beamlattice" {
                    "beam lattice"
                } else {
                    name
                };
                return Err(Error::input(format!(
                    "it requires the 3MF {name} extension ({namespace}), which is not supported; \
                     export it as a plain mesh"
                )));
            }
        }
        self.millimetres_per_unit = match unit.trim().to_lowercase().as_str() {
            "" => self.millimetres_per_unit,
            "micron" => 0.001,
            "millimeter" => 1.0,
            "centimeter" => 10.0,
            "inch" => 25.4,
            "foot" => 304.8,
            "meter" => 1000.0,
            _ => return Err(Error::input(format!("{} is not a 3MF unit", quoted(&unit)))),
        };
        Ok(())
    }
}

fn reference(element: &BytesStart<'_>, millimetres_per_unit: f64) -> Result<ObjectReference> {
    let [id, part, numbers, printable] =
        attributes(element, ["objectid", "path", "transform", "printable"])?;
    let numbers = numbers
        .split_whitespace()
        .map(text::coordinate)
        .collect::<Result<Vec<f64>>>()?;
    let mut transform = match numbers.len() {
        0 => DAffine3::IDENTITY,
        12 => DAffine3::from_cols_slice(&numbers),
        count => {
            return Err(Error::input(format!(
                "a transform has {count} numbers, where 3MF has 12"
            )));
        }
    };
    transform.translation *= millimetres_per_unit;
    Ok(ObjectReference {
        part: (!part.is_empty()).then(|| part.into_owned()),
        id: id.trim().to_owned(),
        transform,
        is_printable: !["0", "false"].contains(&printable.trim()),
    })
}
