//! What a mesh file holds.

use std::path::PathBuf;

use glam::{DAffine3, DVec2, DVec3};

use super::bounds::Bounds3;
use super::faces::Faces;
use super::object::ProjectObject;
use super::part::{DroppedFaces, MeshPart, PartRole};
use crate::util::advice::OptionName;
use crate::util::error::{Error, Result};
use crate::util::finding::{Finding, FindingList};
use crate::util::limits;
use crate::util::message::{Message, message};

/// One of the plates of a slicer's project.
#[derive(Clone, Debug)]
pub(crate) struct ProjectPlate {
    /// The plate's number, from 1, as the slicer shows it.
    pub number: u32,
    /// The plate's name, which may be empty.
    pub name: String,
    /// Its near left corner, where the project lays its plates out side by side.
    pub origin: DVec2,
}

/// Triangles in millimetres, with z up. It may be cracked, holed, overlapping or inside out.
#[derive(Clone, Debug)]
pub struct Mesh {
    /// At least one part is solid, and each part has a face.
    pub(crate) parts: Vec<MeshPart>,
    /// The plates that hold anything; empty if the file has no plates.
    pub(crate) plates: Vec<ProjectPlate>,
    /// The objects of a 3MF project.
    pub(crate) objects: Vec<ProjectObject>,
    pub(crate) path: Option<PathBuf>,
    pub(crate) findings: FindingList,
}

impl Mesh {
    /// Takes each triangle's corners, counter-clockwise as seen from outside.
    pub fn new(triangles: impl IntoIterator<Item = [[f64; 3]; 3]>) -> Result<Self> {
        let faces = triangles.into_iter().map(|face| face.map(DVec3::from));
        Self::from_faces(Faces::Double(faces.collect()), Vec::new())
    }

    pub(crate) fn from_faces(faces: Faces, findings: Vec<Finding>) -> Result<Self> {
        Self::from_parts(vec![MeshPart::new(faces)], findings)
    }

    pub(crate) fn from_parts(mut parts: Vec<MeshPart>, findings: Vec<Finding>) -> Result<Self> {
        let triangles = parts.iter().map(|part| part.faces.len() as u64).sum();
        limits::check(triangles, limits::TRIANGLES, "triangles")?;
        let mut dropped = DroppedFaces::default();
        parts
            .iter_mut()
            .try_for_each(|part| part.drop_bad_faces(&mut dropped))?;
        parts.retain(|part| part.faces.len() > 0);
        if parts.iter().all(|part| part.role != PartRole::Solid) {
            return Err(Error::input("the mesh has no triangles"));
        }
        let findings = findings.into_iter().chain(dropped.findings()).collect();
        Ok(Self {
            parts,
            plates: Vec::new(),
            objects: Vec::new(),
            path: None,
            findings,
        })
    }

    /// The number of triangles.
    pub fn triangle_count(&self) -> usize {
        self.parts.iter().map(|part| part.faces.len()).sum()
    }

    /// The least and the greatest corner of the bounding box, which leaves out negative parts.
    pub fn bounds(&self) -> [[f64; 3]; 2] {
        [
            self.bounding_box().min.into(),
            self.bounding_box().max.into(),
        ]
    }

    /// What reading the file left out or assumed. A job's summary repeats these.
    pub fn findings(&self) -> &[Finding] {
        self.findings.values()
    }

    /// The findings, in words.
    pub fn warnings(&self) -> &[String] {
        self.findings.warnings()
    }

    /// The numbers of the plates that hold anything, if it is a slicer's project that has plates.
    pub fn plates(&self) -> Vec<u32> {
        self.plates.iter().map(|plate| plate.number).collect()
    }

    /// What is on one of its [`plates`](Self::plates). A job takes no mesh that has several.
    pub fn on_plate(mut self, number: u32) -> Result<Self> {
        if !self.plates().contains(&number) {
            let message = match self.plates.len() {
                0 => message!(
                    "it is not a project with plates; leave out {}",
                    OptionName::Plate
                ),
                _ => message!(
                    "nothing is on plate {}; it has {}",
                    number,
                    self.plates_in_words()
                ),
            };
            return Err(Error::usage(message).in_optional_file(self.path.as_ref()));
        }
        self.parts.retain(|part| part.plate == number);
        self.objects.retain(|object| object.plate == number);
        self.plates.retain(|plate| plate.number == number);
        Ok(self)
    }

    /// What to tell the user, if a plate has yet to be chosen.
    pub(crate) fn choice_of_plates(&self) -> Option<Message> {
        let plates = (self.plates.len() > 1).then(|| self.plates_in_words())?;
        Some(message!(
            "the project has {}; choose one with {}",
            plates,
            OptionName::Plate.with_placeholder("N")
        ))
    }

    fn plates_in_words(&self) -> String {
        let name = |plate: &ProjectPlate| match plate.name.as_str() {
            "" => plate.number.to_string(),
            name => format!("{} ({name})", plate.number),
        };
        let names: Vec<String> = self.plates.iter().map(name).collect();
        format!(
            "plate{} {}",
            if names.len() > 1 { "s" } else { "" },
            names.join(", ")
        )
    }

    /// The name of the mesh's file, for a message.
    pub(crate) fn name(&self) -> String {
        self.path
            .as_ref()
            .map_or_else(|| "a mesh".to_owned(), |path| path.display().to_string())
    }

    pub(crate) fn solid_parts(&self) -> impl Iterator<Item = &MeshPart> {
        self.parts
            .iter()
            .filter(|part| part.role == PartRole::Solid)
    }

    pub(crate) fn bounding_box(&self) -> Bounds3 {
        self.bounds_after(&DAffine3::IDENTITY)
    }

    /// The box around the solid parts after a transform.
    pub(crate) fn bounds_after(&self, map: &DAffine3) -> Bounds3 {
        let of_part = |part: &MeshPart| {
            if Bounds3::keeps_axes(map) {
                return vec![part.measures.bounds.transformed(map)];
            }
            part.faces.in_tasks(|range| {
                let corners = range.flat_map(|index| part.faces.get(index));
                Bounds3::around(corners.map(|corner| map.transform_point3(corner)))
            })
        };
        self.solid_parts()
            .flat_map(of_part)
            .fold(Bounds3::EMPTY, Bounds3::union)
    }
}
