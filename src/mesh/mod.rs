//! Triangle meshes: their measures, their faults and their repair.

mod measures;
mod patches;
mod picture;
mod repair;
mod weld;

use std::path::PathBuf;

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

pub(crate) use measures::{Measures, mix};

pub(crate) use repair::{CRACK_WIDTH, Repair};

use crate::error::{Error, Result};
use crate::finding::{Finding, Findings};
use crate::limits;

/// Faces are shared among threads in chunks of this fixed size, so sums do not depend on how many.
pub(crate) const FACES_PER_TASK: usize = 1 << 14;

pub(crate) type Triangle = [DVec3; 3];

#[derive(Clone, Debug)]
pub(crate) enum Faces {
    /// As a binary STL has them, which keeps a scan of millions of faces small.
    Single(Vec<[[f32; 3]; 3]>),
    Indexed {
        vertices: Vec<DVec3>,
        corners: Vec<[u32; 3]>,
    },
}

impl Faces {
    pub fn unshared(vertices: Vec<DVec3>) -> Self {
        let corners = (0..vertices.len() as u32 / 3)
            .map(|face| [3 * face, 3 * face + 1, 3 * face + 2])
            .collect();
        Self::Indexed { vertices, corners }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Single(faces) => faces.len(),
            Self::Indexed { corners, .. } => corners.len(),
        }
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Triangle {
        match self {
            Self::Single(faces) => {
                let widen = |[x, y, z]: [f32; 3]| DVec3::new(x.into(), y.into(), z.into());
                let [a, b, c] = faces[index];
                [widen(a), widen(b), widen(c)]
            }
            Self::Indexed { vertices, corners } => {
                let [a, b, c] = corners[index];
                [
                    vertices[a as usize],
                    vertices[b as usize],
                    vertices[c as usize],
                ]
            }
        }
    }

    /// Runs `work` on ranges of the faces in parallel, and gives the results in order.
    pub fn in_tasks<T: Send>(&self, work: impl Fn(std::ops::Range<usize>) -> T + Sync) -> Vec<T> {
        let tasks = 0..self.len().div_ceil(FACES_PER_TASK);
        tasks
            .into_par_iter()
            .map(|task| work(task * FACES_PER_TASK..self.len().min((task + 1) * FACES_PER_TASK)))
            .collect()
    }
}

/// An axis-aligned box in space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub min: DVec3,
    pub max: DVec3,
}

impl Block {
    pub const EMPTY: Self = Self {
        min: DVec3::INFINITY,
        max: DVec3::NEG_INFINITY,
    };

    #[inline]
    pub fn of([a, b, c]: Triangle) -> Self {
        Self {
            min: a.min(b).min(c),
            max: a.max(b).max(c),
        }
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    pub fn covers(self, other: Self) -> bool {
        self.min.cmple(other.min).all() && other.max.cmple(self.max).all()
    }

    pub fn meets(self, other: Self) -> bool {
        self.min.cmplt(other.max).all() && other.min.cmplt(self.max).all()
    }

    pub fn size(self) -> DVec3 {
        self.max - self.min
    }

    /// A box that holds this one after a transform: the least, if that has no rotation.
    pub fn transformed(self, map: &DAffine3) -> Self {
        let corner = |bits: u8| {
            DVec3::from(std::array::from_fn(|axis| {
                if bits >> axis & 1 == 0 {
                    self.min[axis]
                } else {
                    self.max[axis]
                }
            }))
        };
        (0..8)
            .map(|bits| Self::of([map.transform_point3(corner(bits)); 3]))
            .fold(Self::EMPTY, Self::union)
    }
}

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
        if !measures.volume.is_finite() || measures.block.size().max_element() > 1e30 {
            let is_bad = |v: &f64| v.is_nan() || v.abs() > 1e29;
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
