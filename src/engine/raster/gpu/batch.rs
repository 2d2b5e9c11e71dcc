//! All that the host prepares for one batch: its tables, and the faces that the device is to cut.

use std::ops::Range;

use super::device_mesh::DeviceBody;
use super::forecast::{Counts, OutlineSize};
use super::layout::{FaceRange, SPAN_ROWS};
use super::request::{MaskRequest, PlaneCut};
use super::tables::Tables;
use crate::engine::geometry::{Edge, FillRule};
use crate::engine::scene::{Extent, Region, Selection, SliceableBody};

/// What the device cuts from the mesh for a batch.
#[derive(Default)]
pub(super) struct Cuts {
    pub planes: Range<u32>,
    /// The faces near the planes, each of which is a *candidate*.
    pub face_ranges: Vec<FaceRange>,
    pub candidate_count: u32,
    /// The shift of each copy of each body, in snapped units.
    pub copy_shifts: Vec<[i32; 2]>,
    /// The edges that the cuts make. Their number is exact, and their lengths are estimates.
    outline: OutlineSize,
}

impl Cuts {
    pub fn edge_count(&self) -> u64 {
        self.outline.edges as u64
    }

    /// Adds a body whose leaf in the batch's first plane is `leaf`.
    fn add_body(&mut self, body: &dyn SliceableBody, on_device: DeviceBody, leaf: u32) {
        for faces in body.faces_near(self.planes.clone()) {
            self.face_ranges.push(FaceRange {
                first_candidate: self.candidate_count,
                first_face: on_device.first_face + faces.start as u32,
                leaf,
                first_copy: self.copy_shifts.len() as u32,
                copy_count: body.copy_shifts().len() as u32,
            });
            self.candidate_count = self.candidate_count.saturating_add(faces.len() as u32);
        }
        self.copy_shifts
            .extend(body.copy_shifts().iter().map(|shift| shift.to_array()));
    }
}

pub(super) struct Batch {
    pub tables: Tables,
    pub cuts: Cuts,
}

impl Batch {
    pub fn of(requests: &[MaskRequest<'_>]) -> Self {
        if let Some(cut) = requests[0].cut {
            return Self::of_planes(requests, cut);
        }
        let selections = Vec::from_iter(requests.iter().map(|request| request.region.select()));
        Self {
            tables: Tables::of(requests, &selections),
            cuts: Cuts::default(),
        }
    }

    /// Every plane has the same leaves, so that the device can tell an edge's leaf from its plane.
    fn of_planes(requests: &[MaskRequest<'_>], cut: PlaneCut<'_>) -> Self {
        let PlaneCut { stack, mesh, .. } = cut;
        let planes = cut.first_plane..cut.first_plane + ((requests.len() as u32) << cut.plane_bits);
        let mut cuts = Cuts {
            planes: planes.clone(),
            outline: mesh.outline(planes.clone()),
            ..Cuts::default()
        };
        // For each body that the planes reach: its box, and the host's edges in each plane.
        let mut present: Vec<Option<(Extent, Vec<Vec<Edge>>)>> = vec![None; stack.bodies.len()];
        let mut leaf = 0;
        for index in stack.plan.terms.iter().filter_map(|term| term.operand) {
            let body = stack.bodies[index];
            let (extent, own) = body.reach();
            if own.end <= planes.start || planes.end <= own.start {
                continue;
            }
            let mut sections = vec![Vec::new(); planes.len()];
            match mesh.bodies[index] {
                Some(on_device) => cuts.add_body(body, on_device, leaf),
                None => body.cut(planes.clone(), &mut sections),
            }
            body.bridge(planes.clone(), &mut sections);
            present[index] = Some((extent, sections));
            leaf += 1;
        }
        let select = |position: usize| {
            Selection::of(&stack.plan, |body, chunks| {
                let own = body.and_then(|body| present[body].as_ref());
                chunks.extend(own.map(|own| own.1[position].as_slice()));
                (own.map_or(Extent::EMPTY, |own| own.0), FillRule::NonZero)
            })
        };
        let selections: Vec<Selection<'_>> = (0..planes.len()).map(select).collect();
        Self {
            tables: Tables::of(requests, &selections),
            cuts,
        }
    }

    /// The edges that the host gives, and those that the device cuts.
    pub fn edge_count(&self) -> u64 {
        self.tables.edges.len() as u64 + self.cuts.edge_count()
    }

    /// The further spans, the events and the steps that the device is likely to count.
    pub fn estimates(&self, request: &MaskRequest<'_>) -> Counts<f64> {
        let Region { scene, rect } = request.region;
        let share_of_layer = f64::from(rect.width) / f64::from(scene.window.width)
            * f64::from(rect.height)
            / f64::from(scene.window.height);
        let OutlineSize { across, down, .. } =
            self.tables.outline.plus(self.cuts.outline, share_of_layer);
        let planes = request.cut.map_or(1, |cut| 1 << cut.plane_bits);
        let crossings = down / f64::from(1 << request.region.lattice().pitch_bits);
        let backdrops = u64::from(self.tables.has_backdrops) * self.tables.leaf_list_count;
        // With greys, each pixel on the outline is a step, and so is the one after.
        let has_greys = scene.sample_bits > 0 || planes > 1;
        let stepping = if has_greys { across + 2.0 * down } else { down };
        [
            crossings / f64::from(SPAN_ROWS),
            crossings * f64::from(self.tables.events_per_crossing()) + backdrops as f64,
            stepping / f64::from(1 << scene.pixel_bits) / f64::from(planes),
        ]
    }
}
