//! The surfaces that a plate's layers are cut from, and the expression over them.

use std::ops::Range;

use glam::{DAffine3, IVec2};

use super::arrange::Group;
use super::copies::Copies;
use super::cut::Cutter;
use super::grid::Grid;
use super::plate::Plate;
use super::repeats::Changes;
use crate::engine::scene::Expr;
use crate::model::mesh::Solid;

pub(super) struct Cast<'a> {
    plate: &'a Plate<'a>,
    pub changes: Changes,
    cutters: Vec<Cutter<'a>>,
    /// Each a cutter, and where its copies are.
    operands: Vec<(usize, Vec<IVec2>)>,
}

impl<'a> Cast<'a> {
    /// Sorts the faces by height. Also gives the expression.
    pub fn of(plate: &'a Plate<'a>) -> (Self, Expr) {
        let changes = Changes::new(plate.layer_count, plate.groups[0].placement.plane_bits);
        let mut cast = Self {
            plate,
            changes,
            cutters: Vec::new(),
            operands: Vec::new(),
        };
        let expr = plate
            .groups
            .iter()
            .fold(Expr::nothing(), |expr, group| expr | cast.add_group(group));
        (cast, expr)
    }

    /// Each copy is the models' union, less what is subtracted and within what is intersected.
    fn add_group(&mut self, group: &Group) -> Expr {
        let Plate { job, solids, .. } = self.plate;
        let (models, tools) = (&solids[group.models.clone()], &solids[job.models.len()..]);
        let skins: Vec<Range<usize>> = models
            .iter()
            .map(|solid| self.add_skins(solid, group, group.placement.map))
            .collect();
        // What cuts one copy might reach the next, and then each needs operands of its own.
        let is_plain = tools.is_empty() && models.iter().all(|solid| solid.skins.len() == 1);
        let mut expr = Expr::nothing();
        for (shifts, map) in group
            .shifts
            .chunks(if is_plain { group.shifts.len() } else { 1 })
            .zip(group.maps(job))
        {
            let mut copy = Expr::nothing();
            for (solid, skins) in models.iter().zip(&skins) {
                copy = copy | self.add_operands(solid, skins.clone(), shifts);
            }
            for (index, tool) in tools.iter().enumerate() {
                // A tool may be too large to be moved in snapped units.
                let skins = self.add_skins(tool, group, map);
                let own = self.add_operands(tool, skins, &[IVec2::ZERO]);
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

    fn add_skins(&mut self, solid: &'a Solid<'a>, group: &Group, map: DAffine3) -> Range<usize> {
        let (printer, first) = (&self.plate.job.printer, self.cutters.len());
        let grid = Grid::new(map, group.placement.planes, printer);
        let plane_count = self.plate.layer_count << group.placement.plane_bits;
        for skin in &solid.skins {
            self.cutters.push(Cutter::new(
                skin,
                grid,
                printer.pixel_size(),
                plane_count,
                &self.changes,
            ));
        }
        first..self.cutters.len()
    }

    fn add_operands(&mut self, solid: &Solid<'_>, skins: Range<usize>, shifts: &[IVec2]) -> Expr {
        let first = self.operands.len();
        self.operands
            .extend(skins.map(|cutter| (cutter, shifts.to_vec())));
        solid.expr.clone().shifted(first)
    }

    pub fn bodies(&self) -> Vec<Copies<'_>> {
        self.operands
            .iter()
            .map(|(cutter, shifts)| Copies::new(&self.cutters[*cutter], shifts))
            .collect()
    }

    /// An estimate of the work of all planes, in rows crossed by edges, and the faces that it is
    /// of.
    pub fn work(&self) -> (f64, usize) {
        let each: Vec<f64> = self
            .cutters
            .iter()
            .map(|cutter| cutter.work(self.plate.job.printer.aa))
            .collect();
        let work = self
            .operands
            .iter()
            .map(|(cutter, shifts)| each[*cutter] * shifts.len() as f64);
        (
            work.sum(),
            self.cutters
                .iter()
                .filter_map(crate::engine::scene::Body::face_count)
                .sum(),
        )
    }
}
