//! PrusaSlicer's hollowing and drain holes.

use std::collections::HashMap;

use glam::{DAffine3, DVec3};

use super::package::Package;
use super::project::{ObjectMetadata, Project};
use crate::model::mesh::DrainHole;
use crate::util::advice::OptionName;
use crate::util::error::Result;
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

const HOLES_MEMBER: &str = "metadata/slic3r_pe_sla_drain_holes.txt";
/// PrusaSlicer's default wall thickness, in millimetres.
const DEFAULT_WALL: f64 = 3.0;
/// How far outside the surface PrusaSlicer stores a hole's position, in millimetres.
const STORED_HOLE_OFFSET: f64 = 1.0;

/// The wall thickness that an object is to be hollowed to, or `None` if it stays solid.
pub(super) fn wall(project: &Project, metadata: Option<&ObjectMetadata>) -> Option<f64> {
    let value = |key: &str| {
        metadata
            .and_then(|metadata| metadata.settings.get(key))
            .or(project.settings.get(key))
    };
    let is_hollowed = project.is_for_filament != Some(true) && value("hollowing_enable")? == "1";
    let thickness = value("hollowing_min_thickness").and_then(|text| text.parse().ok());
    is_hollowed.then(|| thickness.unwrap_or(DEFAULT_WALL))
}

/// Each object's drain holes, in its own coordinates. The key is the object's place among the
/// project's, from 1.
#[derive(Default)]
pub(super) struct DrainHoles(HashMap<usize, Vec<DrainHole>>);

impl DrainHoles {
    pub fn read(package: &mut Package, project: &Project) -> Result<Self> {
        let Some(text) = package
            .text(HOLES_MEMBER)?
            .filter(|_| project.is_for_filament != Some(true))
        else {
            return Ok(Self::default());
        };
        Ok(Self::parse(&text).unwrap_or_else(|| {
            let message = message!(
                "its drain holes are in a form that is not known, and are not cut; use {}",
                OptionName::Drain
            );
            package
                .findings
                .push(Finding::new(Code::SettingNotApplied, message));
            Self::default()
        }))
    }

    /// Parses a version line, then lines of `object_id=N|` with eight numbers for each hole.
    fn parse(text: &str) -> Option<Self> {
        let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
        lines
            .next()
            .filter(|&head| head == "drain_holes_format_version=1")?;
        let object = |line: &str| {
            let (place, numbers) = line.strip_prefix("object_id=")?.split_once('|')?;
            let number = |word: &str| word.parse().ok().filter(|number: &f64| number.abs() < 1e6);
            let numbers: Vec<f64> = numbers
                .split_whitespace()
                .map(number)
                .collect::<Option<_>>()?;
            let (holes, []) = numbers.as_chunks() else {
                return None;
            };
            let hole = |&[x, y, z, i, j, k, radius, depth]: &[f64; 8]| {
                let inwards = DVec3::new(i, j, k)
                    .try_normalize()
                    .filter(|_| radius > 0.0 && depth > 0.0)?;
                Some(DrainHole {
                    mouth: DVec3::new(x, y, z) + inwards * STORED_HOLE_OFFSET,
                    inwards,
                    radius,
                    depth: depth - STORED_HOLE_OFFSET,
                })
            };
            Some((
                place.parse().ok()?,
                holes.iter().map(hole).collect::<Option<_>>()?,
            ))
        };
        lines.map(object).collect::<Option<_>>().map(Self)
    }

    /// The holes of the object at `place`, transformed by `map`.
    pub fn of(&self, place: usize, map: &DAffine3) -> Vec<DrainHole> {
        let placed = |hole: &DrainHole| DrainHole {
            mouth: map.transform_point3(hole.mouth),
            inwards: map.transform_vector3(hole.inwards),
            ..*hole
        };
        self.0
            .get(&place)
            .into_iter()
            .flatten()
            .map(placed)
            .collect()
    }
}
