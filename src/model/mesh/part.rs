//! Faces that are mended and judged together: all of an STL, or one object of a 3MF.

use super::faces::{Faces, Triangle, normal};
use super::measures::{MeshMeasures, has_area};
use super::repair::Repair;
use crate::util::error::{Error, Result, counted};
use crate::util::finding::{Code, Finding};

/// This limit is well within single precision, and far beyond any model in any unit.
const LARGEST_COORDINATE: f64 = 1e29;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PartRole {
    Solid,
    /// A negative part is cut out of the solid parts of its item.
    Negative,
}

#[derive(Clone, Debug)]
pub(crate) struct MeshPart {
    pub faces: Faces,
    pub measures: MeshMeasures,
    pub role: PartRole,
    /// The number of the item on the plate that the part belongs to.
    pub item: usize,
    /// The number of the item's plate, from 1.
    pub plate: u32,
}

/// The faces that were dropped from a file's parts.
#[derive(Default)]
pub(super) struct DroppedFaces {
    with_no_area: usize,
    not_finite: usize,
}

fn is_finite(face: Triangle) -> bool {
    face.iter().all(|corner| {
        corner
            .abs()
            .cmple(glam::DVec3::splat(LARGEST_COORDINATE))
            .all()
    })
}

impl MeshPart {
    /// A solid part of the first item on the first plate.
    pub fn new(faces: Faces) -> Self {
        Self::measured(MeshMeasures::of(&faces), faces)
    }

    pub fn measured(measures: MeshMeasures, faces: Faces) -> Self {
        Self {
            faces,
            measures,
            role: PartRole::Solid,
            item: 0,
            plate: 1,
        }
    }

    /// Whether the part is open even after its cracks and duplicated faces are mended.
    pub fn has_holes(&self) -> bool {
        // The measures settle this for all but a broken part, which is rare enough to repair twice.
        !self.measures.is_closed() && self.repair(1.0).is_some_and(|repair| repair.has_holes())
    }

    /// The part's repair, or `None` if it is sound. `scale` is the printed millimetres per unit of
    /// the part.
    pub(super) fn repair(&self, scale: f64) -> Option<Repair> {
        let is_sound = self.measures.is_closed() && !self.measures.may_repeat_faces;
        (!is_sound).then(|| Repair::of(&self.faces, self.measures.bounds, scale))
    }

    /// Drops the faces that cannot bound anything. One that is not finite is an error if the rest
    /// is open, since nobody knows what it would have closed.
    pub(super) fn drop_bad_faces(&mut self, dropped: &mut DroppedFaces) -> Result<()> {
        let bounds = self.measures.bounds;
        if !self.measures.has_bad_faces && is_finite([bounds.min, bounds.max, bounds.max]) {
            return Ok(());
        }
        let not_finite: Vec<_> = self
            .faces
            .iter()
            .zip(1..)
            .filter(|&(face, _)| !is_finite(face))
            .collect();
        // A face whose corners are in line can be what closes a T-junction.
        let needs_slivers = !self.measures.is_closed_without_bad_faces();
        let before = self.faces.len();
        self.faces.retain(|face @ [a, b, c]| {
            let is_sliver = a != b && b != c && c != a;
            is_finite(face) && (has_area(normal(face)) || (needs_slivers && is_sliver))
        });
        if self.faces.len() == before {
            return Ok(());
        }
        self.measures = MeshMeasures::of(&self.faces);
        dropped.not_finite += not_finite.len();
        dropped.with_no_area += before - self.faces.len() - not_finite.len();
        match not_finite.first() {
            Some((face, number)) if self.faces.len() == 0 || self.has_holes() => {
                let mut values = face.iter().flat_map(glam::DVec3::to_array);
                let value = values.find(|value| value.is_nan() || value.abs() > LARGEST_COORDINATE);
                Err(Error::input(format!(
                    "triangle {number} has the coordinate {:e}, and the surface is open without \
                     it; export the model again",
                    value.unwrap_or(f64::NAN)
                )))
            }
            _ => Ok(()),
        }
    }
}

impl DroppedFaces {
    pub fn findings(&self) -> impl Iterator<Item = Finding> {
        let kinds = [
            (self.with_no_area, Code::FaceWithoutArea, "no area"),
            (
                self.not_finite,
                Code::NotANumber,
                "a coordinate that is not a number",
            ),
        ];
        kinds
            .into_iter()
            .filter(|kind| kind.0 > 0)
            .map(|(count, code, fault)| {
                Finding::new(
                    code,
                    format!("dropped {} with {fault}", counted(count, "face")),
                )
            })
    }
}
