//! The surfaces that a plate's layers are cut from, and the expression over them.

use std::ops::Range;

use glam::{DAffine3, IVec2};

use super::arrange::ModelGroup;
use super::copies::CopiedBody;
use super::cut::FaceCutter;
use super::plate::Plate;
use super::repeats::SectionChanges;
use super::snap_grid::SnapGrid;
use crate::engine::scene::Expr;
use crate::model::mesh::Solid;

/// The indexed faces of a plate's meshes, and the operands that are cut from them.
pub(super) struct PlateSurfaces<'a> {
    plate: &'a Plate<'a>,
    pub changes: SectionChanges,
    face_cutters: Vec<FaceCutter<'a>>,
    /// For each operand, an index into `face_cutters` and the shifts of its copies.
    operands: Vec<(usize, Vec<IVec2>)>,
}

impl<'a> PlateSurfaces<'a> {
    /// Sorts the faces by height, and gives the boolean expression over the operands.
    pub fn of(plate: &'a Plate<'a>) -> (Self, Expr) {
        let changes = SectionChanges::new(plate.layer_count, plate.groups[0].placement.plane_bits);
        let mut surfaces = Self {
            plate,
            changes,
            face_cutters: Vec::new(),
            operands: Vec::new(),
        };
        let expr = plate.groups.iter().fold(Expr::nothing(), |expr, group| {
            expr | surfaces.add_group(group)
        });
        (surfaces, expr)
    }

    /// Adds a group's operands, and returns its expression. Each copy is the models' union, less
    /// what is subtracted and within what is intersected.
    fn add_group(&mut self, group: &ModelGroup) -> Expr {
        let Plate { job, solids, .. } = self.plate;
        let models = &solids[group.models.clone()];
        let cutters = &solids[job.models.len()..];
        let face_cutters: Vec<Range<usize>> = models
            .iter()
            .map(|solid| self.add_face_cutters(solid, group, group.placement.map))
            .collect();
        // What cuts one copy might reach the next, and then each needs operands of its own.
        let can_share_operands =
            cutters.is_empty() && models.iter().all(|solid| solid.operand_faces.len() == 1);
        let mut expr = Expr::nothing();
        for (shifts, map) in group
            .shifts
            .chunks(if can_share_operands {
                group.shifts.len()
            } else {
                1
            })
            .zip(group.maps(job))
        {
            let mut copy = Expr::nothing();
            for (solid, face_cutters) in models.iter().zip(&face_cutters) {
                copy = copy | self.add_operands(solid, face_cutters.clone(), shifts);
            }
            for (index, cutter) in cutters.iter().enumerate() {
                // A cutter may be too large to be moved in snapped units.
                let face_cutters = self.add_face_cutters(cutter, group, map);
                let own = self.add_operands(cutter, face_cutters, &[IVec2::ZERO]);
                copy = if index < job.subtract.len() {
                    copy - own
                } else {
                    copy & own
                };
            }
            expr = expr | copy;
        }
        expr
    }

    /// Indexes the faces of each of a solid's operands, and returns their range in `face_cutters`.
    fn add_face_cutters(
        &mut self,
        solid: &'a Solid<'a>,
        group: &ModelGroup,
        map: DAffine3,
    ) -> Range<usize> {
        let printer = &self.plate.job.printer;
        let first = self.face_cutters.len();
        let grid = SnapGrid::new(map, group.placement.planes, printer);
        let plane_count = self.plate.layer_count << group.placement.plane_bits;
        for operand in &solid.operand_faces {
            self.face_cutters.push(FaceCutter::new(
                operand,
                grid,
                printer.pixel_size(),
                plane_count,
                &self.changes,
            ));
        }
        first..self.face_cutters.len()
    }

    /// Adds an operand for each face cutter, and returns the solid's expression over those
    /// operands.
    fn add_operands(
        &mut self,
        solid: &Solid<'_>,
        face_cutters: Range<usize>,
        shifts: &[IVec2],
    ) -> Expr {
        let first = self.operands.len();
        self.operands
            .extend(face_cutters.map(|face_cutter| (face_cutter, shifts.to_vec())));
        solid.expr.clone().shifted(first)
    }

    pub fn bodies(&self) -> Vec<CopiedBody<'_>> {
        self.operands
            .iter()
            .map(|(face_cutter, shifts)| CopiedBody::new(&self.face_cutters[*face_cutter], shifts))
            .collect()
    }

    /// An estimate of the work of all planes, in rows crossed by edges, and the number of faces.
    pub fn work(&self) -> (f64, usize) {
        let each: Vec<f64> = self
            .face_cutters
            .iter()
            .map(|face_cutter| face_cutter.work(self.plate.job.printer.aa))
            .collect();
        let work = self
            .operands
            .iter()
            .map(|(face_cutter, shifts)| each[*face_cutter] * shifts.len() as f64);
        (
            work.sum(),
            self.face_cutters
                .iter()
                .filter_map(crate::engine::scene::SliceableBody::face_count)
                .sum(),
        )
    }
}
