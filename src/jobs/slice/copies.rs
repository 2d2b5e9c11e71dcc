//! Copies of a surface, which share its faces.

use std::ops::Range;

use glam::IVec2;

use crate::engine::geometry::{Edge, SUBPIXEL_BITS};
use crate::engine::scene::{Extent, Face, SliceableBody};

/// A surface at several places on the plate. The host cuts it once for all its copies, and a GPU
/// holds its faces once. The copies must not overlap.
pub(super) struct CopiedBody<'a> {
    original: &'a dyn SliceableBody,
    /// The shift of each copy, in snapped units with y down.
    shifts: Vec<IVec2>,
}

fn moved(point: [i32; 2], shift: IVec2) -> [i32; 2] {
    IVec2::from(point).saturating_add(shift).into()
}

impl<'a> CopiedBody<'a> {
    /// `shifts` are in pixels along the plate's x and y.
    pub fn new(original: &'a dyn SliceableBody, shifts: &[IVec2]) -> Self {
        let snapped = |shift: &IVec2| IVec2::new(shift.x, -shift.y) << SUBPIXEL_BITS;
        Self {
            original,
            shifts: shifts.iter().map(snapped).collect(),
        }
    }

    /// Whether there is just one copy, which is not shifted.
    fn is_original(&self) -> bool {
        self.shifts == [IVec2::ZERO]
    }

    /// Repeats the edges that `add` adds to each section.
    fn repeat(&self, sections: &mut [Vec<Edge>], add: impl FnOnce(&mut [Vec<Edge>])) {
        if self.is_original() {
            return add(sections);
        }
        let mut originals = vec![Vec::new(); sections.len()];
        add(&mut originals);
        for (section, original) in sections.iter_mut().zip(originals) {
            for &shift in &self.shifts {
                section.extend(original.iter().map(|edge| Edge {
                    from: moved(edge.from, shift),
                    to: moved(edge.to, shift),
                }));
            }
        }
    }
}

impl SliceableBody for CopiedBody<'_> {
    fn reach(&self) -> (Extent, Range<u32>) {
        let (Extent { min, max }, planes) = self.original.reach();
        let extents = self.shifts.iter().map(|&shift| Extent {
            min: moved(min, shift),
            max: moved(max, shift),
        });
        (extents.fold(Extent::EMPTY, Extent::union), planes)
    }

    fn cut(&self, planes: Range<u32>, sections: &mut [Vec<Edge>]) {
        self.repeat(sections, |sections| self.original.cut(planes, sections));
    }

    fn bridge(&self, planes: Range<u32>, sections: &mut [Vec<Edge>]) {
        self.repeat(sections, |sections| self.original.bridge(planes, sections));
    }

    fn face_count(&self) -> Option<usize> {
        self.original.face_count()
    }

    fn copy_shifts(&self) -> &[IVec2] {
        &self.shifts
    }

    fn faces_id(&self) -> usize {
        self.original.faces_id()
    }

    fn for_each_face(&self, visit: &mut dyn FnMut(Face, Range<u32>)) {
        self.original.for_each_face(visit);
    }

    fn faces_near(&self, planes: Range<u32>) -> Vec<Range<usize>> {
        self.original.faces_near(planes)
    }
}
