//! Cutting a mesh's faces into each plane's edges.

use std::ops::Range;

use glam::{DVec2, DVec3};

use super::bridge::{self, OpenSideCrossing};
use super::face_batch::{FACES_PER_BATCH, FaceBatch};
use super::height_index::{FacePlanes, HeightIndex};
use super::repeats::SectionChanges;
use super::snap_grid::SnapGrid;
use crate::engine::geometry::{Edge, push_clipped, snap_clamped};
use crate::engine::scene::{Extent, Face, SliceableBody, side_at};
use crate::model::mesh::{FACES_PER_TASK, OpenSide, OperandFaces, Triangle};
use crate::util::simd::vectorised;

/// The faces of one operand, indexed by height so that any planes can be cut from them.
pub(super) struct FaceCutter<'a> {
    operand: &'a OperandFaces<'a>,
    grid: SnapGrid,
    pixel_size: [f64; 2],
    faces: HeightIndex,
    open_sides: HeightIndex,
    /// Whether the operand is too large for the grid, so that it is cut in floating point and then
    /// clipped.
    exceeds_grid: bool,
}

/// Where a rising side that is placed, but not snapped, passes the height `z`.
fn unsnapped_side_at(low: DVec3, high: DVec3, z: f64) -> DVec2 {
    low.truncate() + (high - low).truncate() / (high.z - low.z) * (z - low.z)
}

impl<'a> FaceCutter<'a> {
    /// Indexes the faces, and notes in `changes` where the operand's section changes. No plane from
    /// `plane_count` on is asked for.
    pub fn new(
        operand: &'a OperandFaces<'a>,
        grid: SnapGrid,
        pixel_size: [f64; 2],
        plane_count: u32,
        changes: &SectionChanges,
    ) -> Self {
        let faces = HeightIndex::new(
            operand.faces.len(),
            #[inline(always)]
            |index| {
                let face = operand.faces.get(index);
                let planes = grid.planes_of(face);
                changes.add(&planes, || grid.is_upright(face));
                planes.start..planes.end.min(plane_count)
            },
        );
        let open_sides = HeightIndex::new(operand.open_sides.len(), |index| {
            let [from, to] = operand.open_sides[index].ends;
            let planes = grid.planes_of([from, to, to]);
            changes.add(&planes, || false);
            planes.start..planes.end.min(plane_count)
        });
        Self {
            operand,
            grid,
            pixel_size,
            faces,
            open_sides,
            exceeds_grid: !grid.holds(operand.bounds),
        }
    }

    /// A sampled estimate of the work of all planes, in rows crossed by edges.
    pub fn work(&self, aa: u32) -> f64 {
        const ROWS_AN_EDGE_COSTS: f64 = 8.0;
        const FACES_SAMPLED: usize = 2048;
        // An odd stride does not fall in step with the pairs of faces that make a quad.
        let stride = (self.faces.len() / FACES_SAMPLED) | 1;
        let work_of = |entry: FacePlanes| {
            let [low, middle, high] = self
                .grid
                .sorted(&self.operand.faces.get(entry.index as usize))
                .corners;
            let widest = (unsnapped_side_at(low, high, middle.z).y - middle.y).abs();
            let rows = 0.5 * widest.min(crate::util::limits::DISPLAY_SIDE as f64) * f64::from(aa);
            f64::from(entry.end - entry.first) * (ROWS_AN_EDGE_COSTS + rows)
        };
        self.faces.sampled(stride).map(work_of).sum::<f64>() * stride as f64
    }

    /// Calls `visit` with each entry and its snapped face.
    fn for_each_snapped(
        &self,
        face_batch: &mut FaceBatch,
        entries: &[FacePlanes],
        mut visit: impl FnMut(&FacePlanes, Face),
    ) {
        vectorised(
            #[inline(always)]
            || {
                for entries in entries.chunks(FACES_PER_BATCH) {
                    for (slot, entry) in entries.iter().enumerate() {
                        face_batch.put(slot, self.operand.faces.get(entry.index as usize));
                    }
                    face_batch.snap(self.grid);
                    for (slot, entry) in entries.iter().enumerate() {
                        visit(entry, face_batch.face(slot));
                    }
                }
            },
        );
    }

    /// Cuts a face in floating point and clips its edges, for an operand that exceeds the grid.
    #[cold]
    fn cut_unsnapped_face(&self, face: &Triangle, first_plane: u32, sections: &mut [Vec<Edge>]) {
        let Face {
            corners: [low, middle, high],
            is_reversed,
        } = self.grid.sorted(face);
        for (section, plane) in sections.iter_mut().zip(first_plane..) {
            let z = self.grid.planes.z(plane);
            let [from, to] = if middle.z <= z {
                [middle, high]
            } else {
                [low, middle]
            };
            let (long, short) = (
                unsnapped_side_at(low, high, z),
                unsnapped_side_at(from, to, z),
            );
            let [from, to] = if is_reversed {
                [short, long]
            } else {
                [long, short]
            };
            push_clipped(from, to, section);
        }
    }

    fn crossing(&self, side: &OpenSide, plane: u32) -> OpenSideCrossing {
        let [from, to] = side.ends.map(|end| self.grid.place(end));
        // A face's edge runs from its falling side to its rising one.
        let ends_edge = from.z < to.z;
        let [low, high] = if ends_edge { [from, to] } else { [to, from] };
        let point = match self.exceeds_grid {
            true => snap_clamped(unsnapped_side_at(low, high, self.grid.planes.z(plane))),
            false => side_at(
                self.grid.snap(low),
                self.grid.snap(high),
                self.grid.height_of(plane),
            ),
        };
        OpenSideCrossing {
            point,
            ends_edge,
            hole: side.hole,
        }
    }
}

impl SliceableBody for FaceCutter<'_> {
    fn reach(&self) -> (Extent, Range<u32>) {
        self.grid.reach(self.operand.bounds)
    }

    fn cut(&self, planes: Range<u32>, sections: &mut [Vec<Edge>]) {
        let sections_of = |entry: &FacePlanes| {
            (entry.first - planes.start) as usize..(entry.end - planes.start) as usize
        };
        let grid = self.grid;
        if self.exceeds_grid {
            return self.faces.for_each_cut_by(planes.clone(), |entries| {
                for entry in entries {
                    let face = self.operand.faces.get(entry.index as usize);
                    self.cut_unsnapped_face(&face, entry.first, &mut sections[sections_of(entry)]);
                }
            });
        }
        let mut face_batch = FaceBatch::new();
        self.faces.for_each_cut_by(planes.clone(), |entries| {
            self.for_each_snapped(
                &mut face_batch,
                entries,
                #[inline(always)]
                |entry, face| {
                    for (section, plane) in
                        sections[sections_of(entry)].iter_mut().zip(entry.first..)
                    {
                        section.push(face.edge_at(grid.height_of(plane)));
                    }
                },
            );
        });
    }

    fn bridge(&self, planes: Range<u32>, sections: &mut [Vec<Edge>]) {
        let mut crossings = Vec::new();
        self.open_sides.for_each_cut_by(planes.clone(), |entries| {
            for entry in entries {
                crossings.resize_with(planes.len(), Vec::new);
                for plane in entry.first..entry.end {
                    let crossing =
                        self.crossing(&self.operand.open_sides[entry.index as usize], plane);
                    crossings[(plane - planes.start) as usize].push(crossing);
                }
            }
        });
        for (crossings, section) in crossings.iter().zip(sections) {
            bridge::close(crossings, self.pixel_size, section);
        }
    }

    fn face_count(&self) -> Option<usize> {
        (!self.exceeds_grid).then(|| self.faces.len())
    }

    fn for_each_face(&self, visit: &mut dyn FnMut(Face, Range<u32>)) {
        let mut all = self.faces.all().peekable();
        let mut entries = Vec::new();
        let mut face_batch = FaceBatch::new();
        while all.peek().is_some() {
            entries.clear();
            entries.extend(all.by_ref().take(FACES_PER_TASK));
            self.for_each_snapped(&mut face_batch, &entries, |entry, face| {
                visit(face, entry.first..entry.end)
            });
        }
    }

    fn faces_near(&self, planes: Range<u32>) -> Vec<Range<usize>> {
        self.faces.near(planes).collect()
    }
}
