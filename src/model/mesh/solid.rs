//! What a mesh means: a few lists of faces, each a nonzero operand, and an expression over them.

use std::borrow::Cow;
use std::collections::BTreeMap;

use rayon::prelude::*;

use super::bounds::Bounds3;
use super::faces::{Faces, Triangle, reversed};
use super::model::Mesh;
use super::part::{MeshPart, PartRole};
use super::probes::{ProbeLines, line_places, volume_share};
use super::repair::{FaultPlace, MendedFault};
use super::rims::OpenSide;
use super::shells::{Closure, PartSurface};
use super::voids;
use crate::engine::scene::Expr;
use crate::util::finding::Fault;

/// Faces that make one nonzero operand of each layer.
pub(crate) struct OperandFaces<'a> {
    pub faces: Cow<'a, Faces>,
    pub open_sides: Vec<OpenSide>,
    pub bounds: Bounds3,
}

/// A mesh after repair, as a boolean expression that is ready to slice.
pub(crate) struct Solid<'a> {
    pub operand_faces: Vec<OperandFaces<'a>>,
    /// The expression whose operands are `operand_faces`.
    pub expr: Expr,
    /// The repairs, with one entry for each kind of fault that was found.
    pub mended: Vec<MendedFault>,
    /// The boxes of the shells that are solid.
    pub shell_bounds: Vec<Bounds3>,
    /// Whether any void or negative part is cut out of the solid shells.
    pub has_cutouts: bool,
    /// The solid shells' volumes less their voids', with overlaps counted twice.
    pub volume: f64,
    /// Whether every solid shell faces inwards.
    pub is_inside_out: bool,
}

/// The index of a part, and of a shell within that part.
type ShellId = (usize, usize);

/// Solids that can share an operand, and the voids that cut them all.
#[derive(Default)]
struct ShellGroup {
    solids: Vec<ShellId>,
    voids: Vec<ShellId>,
}

/// Gathers the shells of all parts into operands.
struct SolidBuilder<'a> {
    surfaces: Vec<PartSurface<'a>>,
    /// For each shell of each part, its hosts: the solid shells that it is a void of.
    hosts: Vec<Vec<Vec<usize>>>,
    /// The shells of each operand so far.
    operands: Vec<Vec<ShellId>>,
}

impl Mesh {
    /// Repairs the mesh and finds its solid. `scale` is the printed millimetres per mesh unit.
    pub(crate) fn solid(&self, scale: f64) -> Solid<'_> {
        let surfaces: Vec<_> = self
            .parts
            .par_iter()
            .map(|part| PartSurface::of(part, scale))
            .collect();
        let hosts = surfaces.par_iter().map(voids::hosts).collect();
        let mut builder = SolidBuilder {
            surfaces,
            hosts,
            operands: Vec::new(),
        };

        // Items with no negative part need no expression of their own.
        let mut items: BTreeMap<Option<usize>, [Vec<usize>; 2]> = BTreeMap::new();
        for (index, part) in self
            .parts
            .iter()
            .enumerate()
            .filter(|(_, part)| part.role == PartRole::Negative)
        {
            items.entry(Some(part.item)).or_default()[1].push(index);
        }
        for (index, part) in self
            .parts
            .iter()
            .enumerate()
            .filter(|(_, part)| part.role == PartRole::Solid)
        {
            let item = Some(part.item).filter(|&item| items.contains_key(&Some(item)));
            items.entry(item).or_default()[0].push(index);
        }
        let mut expr = Expr::nothing();
        for [solid, negative] in items.into_values() {
            expr = expr | (builder.union_of(&solid) - builder.union_of(&negative));
        }
        builder.finish(&self.parts, expr)
    }

    /// The share of this mesh's volume that is inside any of `others`, by the nonzero rule.
    pub(crate) fn share_within(&self, others: &[&Self]) -> f64 {
        /// Enough probe lines to find an overlap of a few parts in a thousand.
        const LINES: usize = 1024;
        fn faces(mesh: &Mesh) -> impl Iterator<Item = Triangle> {
            mesh.solid_parts().flat_map(|part| part.faces.iter())
        }
        let mut probes = ProbeLines::new(
            line_places(|| faces(self), LINES)
                .into_iter()
                .map(|place| (place, 0)),
        );
        for (mesh, number) in [self].iter().chain(others).zip(0..) {
            probes.cross(number, faces(mesh), |_| true);
        }
        let samples = probes.into_samples().pop().unwrap_or_default().1;
        volume_share(&samples, |sample| !sample.within.is_empty())
    }
}

impl<'a> SolidBuilder<'a> {
    fn shell(&self, (part, shell): ShellId) -> &super::shells::Shell {
        &self.surfaces[part].shells[shell]
    }

    /// The union of some parts. Sound solids, open ones and sheets are kept in separate operands,
    /// since a wrong guess at a hole can give a winding number that would cancel another shell's.
    fn union_of(&mut self, parts: &[usize]) -> Expr {
        let mut plain: BTreeMap<Closure, ShellGroup> = BTreeMap::new();
        let mut hollow: BTreeMap<(Vec<ShellId>, Closure), Vec<ShellId>> = BTreeMap::new();
        for &part in parts {
            let mut voids = vec![Vec::new(); self.hosts[part].len()];
            for (void, hosts) in self.hosts[part].iter().enumerate() {
                hosts
                    .iter()
                    .for_each(|&host| voids[host].push((part, void)));
            }
            for (shell, voids) in voids
                .into_iter()
                .enumerate()
                .filter(|&(shell, _)| self.hosts[part][shell].is_empty())
            {
                let closure = self.shell((part, shell)).closure;
                match voids.is_empty() {
                    true => plain.entry(closure).or_default().solids.push((part, shell)),
                    false => hollow
                        .entry((voids, closure))
                        .or_default()
                        .push((part, shell)),
                }
            }
        }
        let hollow = hollow
            .into_iter()
            .map(|((voids, _), solids)| ShellGroup { solids, voids });
        let mut expr = Expr::nothing();
        for group in plain
            .into_values()
            .chain(self.merge_disjoint(hollow.collect()))
        {
            expr = expr | (self.operand(group.solids) - self.operand(group.voids));
        }
        expr
    }

    /// Merges groups whose boxes lie apart, so that a plate of hollow copies has two operands in
    /// all.
    fn merge_disjoint(&self, groups: Vec<ShellGroup>) -> Vec<ShellGroup> {
        let bounds = |group: &ShellGroup| {
            let boxes = group
                .solids
                .iter()
                .chain(&group.voids)
                .map(|&shell| self.shell(shell).bounds);
            boxes.fold(Bounds3::EMPTY, Bounds3::union)
        };
        let boxes: Vec<Bounds3> = groups.iter().map(bounds).collect();
        let index = super::bounds::Bounds3Index::new(boxes.iter().copied().zip(0..));
        let mut merged = Vec::<ShellGroup>::new();
        let mut targets = Vec::new();
        for (group, bounds) in groups.into_iter().zip(boxes) {
            let mut is_taken = vec![false; merged.len() + 1];
            for &target in index
                .touching(bounds)
                .filter_map(|other| targets.get(other))
            {
                is_taken[target] = true;
            }
            let target = is_taken.iter().take_while(|&&is_taken| is_taken).count();
            merged.resize_with(merged.len().max(target + 1), ShellGroup::default);
            merged[target].solids.extend(group.solids);
            merged[target].voids.extend(group.voids);
            targets.push(target);
        }
        merged
    }

    fn operand(&mut self, shells: Vec<ShellId>) -> Expr {
        if shells.is_empty() {
            return Expr::nothing();
        }
        self.operands.push(shells);
        Expr::operand(self.operands.len() - 1)
    }

    fn finish(mut self, parts: &[MeshPart], expr: Expr) -> Solid<'a> {
        let mut shell_bounds = Vec::new();
        let mut inward = Vec::new();
        let mut volume = 0.0;
        let mut has_cutouts = false;
        for (index, surface) in self.surfaces.iter().enumerate() {
            for (shell, hosts) in surface.shells.iter().zip(&self.hosts[index]) {
                let is_solid = parts[index].role == PartRole::Solid && hosts.is_empty();
                has_cutouts |= !is_solid;
                if is_solid {
                    shell_bounds.push(shell.bounds);
                    volume += shell.volume.abs();
                    inward.extend(
                        shell
                            .is_inward()
                            .then(|| FaultPlace::Corners(shell.bounds.corners().into())),
                    );
                } else if parts[index].role == PartRole::Solid {
                    volume -= shell.volume.abs();
                }
            }
        }
        let is_inside_out = inward.len() == shell_bounds.len();
        let mut mended: Vec<MendedFault> = Vec::new();
        // A mesh that is inside out as a whole leaves nothing to guess.
        let turned = (!is_inside_out).then_some(MendedFault {
            fault: Fault::InsideOut,
            places: inward,
        });
        let repaired = self
            .surfaces
            .iter_mut()
            .flat_map(|surface| std::mem::take(&mut surface.mended));
        for mended_fault in repaired
            .chain(turned)
            .filter(|mended_fault| !mended_fault.places.is_empty())
        {
            match mended
                .iter_mut()
                .find(|known| known.fault == mended_fault.fault)
            {
                Some(known) => known.places.extend(mended_fault.places),
                None => mended.push(mended_fault),
            }
        }
        Solid {
            operand_faces: self.into_operand_faces(),
            expr,
            mended,
            shell_bounds,
            has_cutouts,
            volume,
            is_inside_out,
        }
    }

    fn into_operand_faces(mut self) -> Vec<OperandFaces<'a>> {
        let bounds = |shells: &[ShellId]| {
            shells
                .iter()
                .map(|&shell| self.shell(shell).bounds)
                .fold(Bounds3::EMPTY, Bounds3::union)
        };
        // The usual file needs no copy of its faces.
        if let ([surface], [shells]) = (&self.surfaces[..], &self.operands[..])
            && surface
                .shells
                .iter()
                .all(|shell| shell.is_inward() == surface.shells[0].is_inward())
        {
            let bounds = bounds(shells);
            let PartSurface { faces, shells, .. } = self.surfaces.remove(0);
            let open_sides = shells
                .into_iter()
                .flat_map(|shell| shell.open_sides)
                .collect();
            return vec![OperandFaces {
                faces,
                open_sides,
                bounds,
            }];
        }
        let mut first_rims: Vec<u32> = self
            .surfaces
            .iter()
            .map(|surface| surface.rim_count)
            .collect();
        crate::util::counting_sort::counts_to_starts(&mut first_rims);
        let operand = |shells: &Vec<ShellId>| {
            let mut faces = Vec::new();
            let mut open_sides = Vec::new();
            for &(part, shell) in shells {
                let surface = &self.surfaces[part];
                let shell = self.shell((part, shell));
                let own = surface
                    .face_indices(shell)
                    .map(|index| surface.faces.get(index));
                faces.extend(own.map(|face| {
                    if shell.is_inward() {
                        reversed(face)
                    } else {
                        face
                    }
                }));
                open_sides.extend(shell.open_sides.iter().map(
                    |&OpenSide {
                         ends: [from, to],
                         hole,
                     }| OpenSide {
                        ends: if shell.is_inward() {
                            [to, from]
                        } else {
                            [from, to]
                        },
                        hole: hole.map(|rim| first_rims[part] + rim),
                    },
                ));
            }
            OperandFaces {
                faces: Cow::Owned(Faces::Double(faces)),
                open_sides,
                bounds: bounds(shells),
            }
        };
        self.operands.iter().map(operand).collect()
    }
}
