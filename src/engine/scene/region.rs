//! A rectangle of a scene: the unit of work of every backend.

use std::ops::Range;

use super::circuit::Circuit;
use super::operand::Extent;
use super::plan::ExpressionPlan;
use super::snapped::{Boundary, Rect, SnappedScene};
use crate::engine::geometry::{COORDINATE_LIMIT, Edge, FillRule};

/// One edge left of every image, which makes the whole plane inside.
static WHOLE_PLANE: [Edge; 1] = [Edge {
    from: [-COORDINATE_LIMIT; 2],
    to: [-COORDINATE_LIMIT, COORDINATE_LIMIT],
}];

/// A rectangle of pixels, with the scene that it belongs to.
#[derive(Clone, Copy)]
pub(crate) struct Region<'a> {
    pub scene: &'a SnappedScene,
    pub rect: Rect,
}

/// Where a region's samples are, in snapped coordinates.
#[derive(Clone, Copy)]
pub(crate) struct Lattice {
    /// The top left sample.
    pub origin: [i32; 2],
    /// Samples are `1 << pitch_bits` apart.
    pub pitch_bits: u32,
    /// The numbers of columns and rows of samples.
    pub count: [u32; 2],
}

impl Lattice {
    /// The first column (axis 0) or row (axis 1) at or past a coordinate; at most their count.
    #[inline]
    pub fn first_from(&self, axis: usize, coordinate: i32) -> u32 {
        let distance = i64::from(coordinate) - i64::from(self.origin[axis]);
        (-(-distance >> self.pitch_bits)).clamp(0, self.count[axis].into()) as u32
    }

    /// The columns or rows within an extent.
    pub fn within(&self, axis: usize, extent: &Extent) -> Range<u32> {
        self.first_from(axis, extent.min[axis])
            ..self.first_from(axis, extent.max[axis].saturating_add(1))
    }

    #[inline]
    pub fn coordinate(&self, axis: usize, index: u32) -> i32 {
        self.origin[axis] + (index << self.pitch_bits) as i32
    }
}

/// The part of a scene that can affect one region.
pub(crate) struct Selection<'a> {
    pub terms: Vec<SelectedTerm>,
    pub chunks: Vec<&'a [Edge]>,
    pub circuit: Circuit,
}

impl<'a> Selection<'a> {
    /// Selects the terms of a plan. `gather` adds the edges of a term's operand, or of the whole
    /// plane, and gives their box and fill rule. A term for which it adds nothing is left out.
    pub fn of(
        plan: &ExpressionPlan,
        mut gather: impl FnMut(Option<usize>, &mut Vec<&'a [Edge]>) -> (Extent, FillRule),
    ) -> Self {
        let mut terms = Vec::new();
        let mut chunks = Vec::new();
        let mut present = Vec::new();
        for term in &plan.terms {
            let first_chunk = chunks.len();
            let (extent, fill) = gather(term.operand, &mut chunks);
            if chunks.len() > first_chunk {
                if present.last() != Some(&term.input) {
                    present.push(term.input);
                }
                terms.push(SelectedTerm {
                    chunks: first_chunk..chunks.len(),
                    extent,
                    fill,
                    input: present.len() as u32 - 1,
                });
            }
        }
        Self {
            terms,
            chunks,
            circuit: plan.circuit.pruned(&present),
        }
    }

    pub fn extent(&self) -> Extent {
        self.terms
            .iter()
            .fold(Extent::EMPTY, |extent, term| extent.union(term.extent))
    }
}

/// A term that has edges in a [`Selection`].
pub(crate) struct SelectedTerm {
    /// The term's part of the selection's chunks.
    pub chunks: Range<usize>,
    pub extent: Extent,
    pub fill: FillRule,
    /// The term's input of the pruned circuit.
    pub input: u32,
}

impl<'a> Region<'a> {
    pub fn lattice(&self) -> Lattice {
        let pitch_bits = self.scene.pixel_bits - self.scene.sample_bits;
        Lattice {
            origin: [self.rect.x, self.rect.y]
                .map(|pixel| pixel as i32 - self.scene.margin as i32)
                .map(|pixel| (pixel << self.scene.pixel_bits) + (1 << (pitch_bits - 1))),
            pitch_bits,
            count: [self.rect.width, self.rect.height]
                .map(|pixels| pixels << self.scene.sample_bits),
        }
    }

    /// The boundary rules to render under: the scene's own, or the two that classes compare.
    pub fn rules(&self) -> &'a [Boundary] {
        if self.scene.classes {
            &[Boundary::Include, Boundary::Exclude]
        } else {
            std::slice::from_ref(&self.scene.boundary)
        }
    }

    /// Culls the scene to the chunks of edges that can affect the region's samples.
    pub fn select(&self) -> Selection<'a> {
        let lattice = self.lattice();
        let [right, bottom] = [0, 1].map(|axis| lattice.coordinate(axis, lattice.count[axis] - 1));
        let matters = |extent: &Extent| {
            extent.min[0] <= right && extent.min[1] <= bottom && extent.max[1] >= lattice.origin[1]
        };
        Selection::of(&self.scene.plan, |operand, chunks| {
            let Some(operand) = operand.map(|index| &self.scene.operands[index]) else {
                chunks.push(&WHOLE_PLANE);
                return (Extent::of(&WHOLE_PLANE), FillRule::EvenOdd);
            };
            let mut extent = Extent::EMPTY;
            let is_past = operand.closed && operand.extent().max[0] < lattice.origin[0];
            if matters(&operand.extent()) && !is_past {
                for (edges, chunk) in operand.chunks().filter(|(_, chunk)| matters(chunk)) {
                    chunks.push(edges);
                    extent = extent.union(*chunk);
                }
            }
            (extent, operand.fill)
        })
    }
}

impl SnappedScene {
    pub(crate) fn extent(&self) -> Extent {
        self.operands
            .iter()
            .map(|operand| operand.extent())
            .fold(Extent::EMPTY, Extent::union)
    }

    pub(crate) fn whole(&self) -> Region<'_> {
        self.region(self.window)
    }

    pub(crate) fn region(&self, rect: Rect) -> Region<'_> {
        Region { scene: self, rect }
    }
}

impl Region<'_> {
    /// How many bands the region is worth, by how often the scene's own edges cross its rows.
    pub(super) fn bands_by_outline(&self) -> f64 {
        const CROSSINGS_PER_BAND: u64 = 1 << 14;
        let lattice = self.lattice();
        let scene = self.scene;
        let rows = |edge: &Edge| {
            let [from, to] = [edge.from[1], edge.to[1]].map(|y| lattice.first_from(1, y));
            u64::from(from.abs_diff(to))
        };
        let mut crossings = 0;
        let mut chunks = 0;
        for operand in scene
            .plan
            .terms
            .iter()
            .filter_map(|term| Some(&scene.operands[term.operand?]))
        {
            crossings += operand.edges.iter().map(rows).sum::<u64>();
            chunks += operand.chunks().count() as u64;
        }
        // Each band looks at every chunk, so its own work must outweigh that.
        crossings as f64 / CROSSINGS_PER_BAND.max(4 * chunks) as f64
    }

    /// The band height, a power of two, that makes at least about this many bands.
    pub(super) fn band_height(&self, bands: f64) -> u32 {
        const PIXELS_PER_BAND: u32 = 1 << 28;
        let by_outline = (f64::from(self.rect.height) / bands) as u32;
        let rows = by_outline.min(PIXELS_PER_BAND / self.rect.width);
        1 << rows
            .clamp(1 << (5 - self.scene.sample_bits), 1 << 16)
            .ilog2()
    }
}
