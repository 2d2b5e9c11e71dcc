//! Triangle meshes: their measures, their faults and their repair.

mod block;
mod faces;
mod measures;
mod patches;
mod picture;
mod repair;
mod weld;

use std::path::PathBuf;

use glam::{DAffine3, DVec3};

pub(crate) use block::Block;
pub(crate) use faces::{FACES_PER_TASK, Faces, Triangle};

pub(crate) use measures::{Measures, mix};

pub(crate) use repair::{CRACK_WIDTH, Repair};

use crate::error::{Error, Result};
use crate::finding::{Finding, Findings};
use crate::limits;

/// Well within single precision, and far beyond any model in any unit.
const LARGEST_COORDINATE: f64 = 1e29;

/// Triangles in millimetres, with z up. It may be cracked, holed, overlapping or inside out.
#[derive(Clone, Debug)]
pub struct Mesh {
    pub(crate) faces: Faces,
    pub(crate) measures: Measures,
    pub(crate) path: Option<PathBuf>,
    pub(crate) findings: Findings,
}

impl Mesh {
    /// Takes each triangle's corners, counter-clockwise as seen from outside.
    pub fn new(triangles: impl IntoIterator<Item = [[f64; 3]; 3]>) -> Result<Self> {
        Self::from_faces(
            Faces::unshared(triangles.into_iter().flatten().map(DVec3::from).collect()),
            Vec::new(),
        )
    }

    pub(crate) fn from_faces(faces: Faces, findings: Vec<Finding>) -> Result<Self> {
        Self::measured(Measures::of(&faces), faces, findings)
    }

    pub(crate) fn measured(
        measures: Measures,
        faces: Faces,
        findings: Vec<Finding>,
    ) -> Result<Self> {
        limits::check(faces.len() as u64, limits::TRIANGLES, "triangles")?;
        if !measures.volume.is_finite()
            || measures.block.size().max_element() > 10.0 * LARGEST_COORDINATE
        {
            let is_bad = |v: &f64| v.is_nan() || v.abs() > LARGEST_COORDINATE;
            let bad = (0..faces.len()).find_map(|index| {
                Some((
                    index,
                    faces
                        .get(index)
                        .iter()
                        .flat_map(DVec3::to_array)
                        .find(is_bad)?,
                ))
            });
            let (index, value) = bad.unwrap_or((0, f64::NAN));
            return Err(Error::input(format!(
                "triangle {} has the coordinate {value:e}; export the model again",
                index + 1
            )));
        }
        if measures.block.min.x > measures.block.max.x {
            return Err(Error::input("the mesh has no triangles"));
        }
        Ok(Self {
            faces,
            measures,
            path: None,
            findings: findings.into_iter().collect(),
        })
    }

    /// The number of triangles.
    pub fn triangle_count(&self) -> usize {
        self.faces.len()
    }

    /// The least and the greatest corner of the bounding box.
    pub fn bounds(&self) -> [[f64; 3]; 2] {
        [
            self.measures.block.min.into(),
            self.measures.block.max.into(),
        ]
    }

    /// What reading the file left out or assumed. A job's summary repeats these.
    pub fn findings(&self) -> &[Finding] {
        self.findings.values()
    }

    /// The same, in words.
    pub fn warnings(&self) -> &[String] {
        self.findings.warnings()
    }

    /// The box around the mesh after a transform.
    pub(crate) fn block_after(&self, map: &DAffine3) -> Block {
        let is_upright = map
            .matrix3
            .to_cols_array()
            .iter()
            .filter(|&&entry| entry != 0.0)
            .count()
            == 3;
        if is_upright {
            return self.measures.block.transformed(map);
        }
        let blocks = self.faces.in_tasks(|range| {
            let faces = range
                .map(|index| self.faces.get(index))
                .filter(|[a, b, c]| a != b || b != c);
            faces
                .map(|face| Block::of(face.map(|p| map.transform_point3(p))))
                .fold(Block::EMPTY, Block::union)
        });
        blocks.into_iter().fold(Block::EMPTY, Block::union)
    }
}
