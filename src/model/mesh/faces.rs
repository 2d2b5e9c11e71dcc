//! The triangles of a mesh, in any of the forms that files give them in.

use glam::DVec3;
use rayon::prelude::*;

/// Faces are shared among threads in chunks of this fixed size, so sums do not depend on the number
/// of threads.
pub(crate) const FACES_PER_TASK: usize = 1 << 14;

pub(crate) type Triangle = [DVec3; 3];

/// A list of triangles.
#[derive(Clone, Debug)]
pub(crate) enum Faces {
    /// Single precision, as in a binary STL, which keeps a scan of millions of faces small.
    Single(Vec<[[f32; 3]; 3]>),
    Double(Vec<Triangle>),
    Indexed {
        vertices: Vec<DVec3>,
        corners: Vec<[u32; 3]>,
    },
}

impl Faces {
    pub fn iter(&self) -> impl Iterator<Item = Triangle> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Keeps the faces for which `keep` holds.
    pub fn retain(&mut self, keep: impl Fn(Triangle) -> bool) {
        let kept: Vec<bool> = self.iter().map(keep).collect();
        let mut kept = kept.into_iter();
        let mut next = || kept.next() == Some(true);
        match self {
            Self::Single(faces) => faces.retain(|_| next()),
            Self::Double(faces) => faces.retain(|_| next()),
            Self::Indexed { corners, .. } => corners.retain(|_| next()),
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Single(faces) => faces.len(),
            Self::Double(faces) => faces.len(),
            Self::Indexed { corners, .. } => corners.len(),
        }
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Triangle {
        match self {
            Self::Single(faces) => {
                let shortest_decimal_f64 =
                    |[x, y, z]: [f32; 3]| DVec3::new(x.into(), y.into(), z.into());
                let [a, b, c] = faces[index];
                [
                    shortest_decimal_f64(a),
                    shortest_decimal_f64(b),
                    shortest_decimal_f64(c),
                ]
            }
            Self::Double(faces) => faces[index],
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

/// A face's normal, as long as twice its area.
#[inline]
pub(super) fn normal([a, b, c]: Triangle) -> DVec3 {
    (b - a).cross(c - a)
}

/// The face as seen from its other side.
pub(super) fn reversed([a, b, c]: Triangle) -> Triangle {
    [a, c, b]
}
