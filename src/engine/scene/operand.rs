//! One operand's edges, and the boxes that let a region skip most of them.

use std::sync::OnceLock;

use crate::engine::geometry::{COORDINATE_LIMIT, Edge, FillRule};
use crate::util::error::{Error, Result};

const EDGES_PER_CHUNK: usize = 32;

/// A box in snapped coordinates, with both ends included.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    pub min: [i32; 2],
    pub max: [i32; 2],
}

impl Extent {
    pub const EMPTY: Self = Self {
        min: [i32::MAX; 2],
        max: [i32::MIN; 2],
    };

    #[inline(always)]
    pub fn of(edges: &[Edge]) -> Self {
        // Each of an edge's four numbers keeps its own lane, which lets this be vectorised.
        let (mut least, mut most) = ([i32::MAX; 4], [i32::MIN; 4]);
        for numbers in bytemuck::cast_slice::<Edge, [i32; 4]>(edges) {
            for lane in 0..4 {
                least[lane] = least[lane].min(numbers[lane]);
                most[lane] = most[lane].max(numbers[lane]);
            }
        }
        Self {
            min: [least[0].min(least[2]), least[1].min(least[3])],
            max: [most[0].max(most[2]), most[1].max(most[3])],
        }
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            min: [0, 1].map(|axis| self.min[axis].min(other.min[axis])),
            max: [0, 1].map(|axis| self.max[axis].max(other.max[axis])),
        }
    }
}

/// Directed edges in any order, with a fill rule.
#[derive(Clone, Debug)]
pub struct Operand {
    pub(crate) edges: Vec<Edge>,
    pub(crate) fill: FillRule,
    /// Whether the edges are known to be closed rings, which leave everything to their right
    /// outside.
    pub(crate) closed: bool,
    extents: OnceLock<(Extent, Vec<Extent>)>,
}

impl Operand {
    /// Takes each edge as `[from, to]`, in 1/256 pixel with y down. Coordinates must be smaller
    /// than 2^30 in size.
    pub fn new(edges: impl IntoIterator<Item = [[i32; 2]; 2]>, fill: FillRule) -> Result<Self> {
        let edges: Vec<Edge> = edges
            .into_iter()
            .map(|[from, to]| Edge { from, to })
            .collect();
        check_coordinates(bytemuck::cast_slice(&edges))?;
        Ok(Self {
            closed: false,
            ..Self::of_rings(edges, fill)
        })
    }

    /// Takes edges that are in range, and form closed rings.
    pub(crate) fn of_rings(edges: Vec<Edge>, fill: FillRule) -> Self {
        Self {
            edges,
            fill,
            closed: true,
            extents: OnceLock::new(),
        }
    }

    /// The box of all edges, and the box of each chunk. The list is empty if there is just one
    /// chunk.
    fn extents(&self) -> &(Extent, Vec<Extent>) {
        self.extents.get_or_init(|| {
            if self.edges.len() <= EDGES_PER_CHUNK {
                return (Extent::of(&self.edges), Vec::new());
            }
            let chunks: Vec<Extent> = self.edges.chunks(EDGES_PER_CHUNK).map(Extent::of).collect();
            (
                chunks.iter().copied().fold(Extent::EMPTY, Extent::union),
                chunks,
            )
        })
    }

    pub(crate) fn extent(&self) -> Extent {
        self.extents().0
    }

    pub(crate) fn chunks(&self) -> impl Iterator<Item = (&[Edge], &Extent)> {
        let (whole, chunks) = self.extents();
        self.edges
            .chunks(EDGES_PER_CHUNK)
            .zip(chunks.iter().chain([whole]))
    }
}

pub(crate) fn check_coordinates(coordinates: &[i32]) -> Result<()> {
    match coordinates
        .iter()
        .find(|c| c.unsigned_abs() > COORDINATE_LIMIT as u32)
    {
        Some(bad) => Err(Error::usage(format!(
            "the coordinate {bad} is not smaller than 2^30 in size"
        ))),
        None => Ok(()),
    }
}
