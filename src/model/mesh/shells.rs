//! The shells of a part: its surfaces that share no edge, each with what it encloses.

use std::borrow::Cow;

use glam::DVec3;

use super::bounds::Bounds3;
use super::edge_pairing::first_faces;
use super::faces::{Faces, Triangle, normal};
use super::junctions::EdgeIndex;
use super::part::MeshPart;
use super::repair::{MendedFault, Repair};
use super::rims::{OpenSide, Rim};
use crate::util::union_find::DisjointSets;

/// A shell whose caps have less than this share of its own area is plainly a solid with holes. A
/// cube that lacks a wall has 0.2.
const SMALL_CAPS_OPENNESS: f64 = 0.25;
/// A shell whose caps have less than this share is still more solid than sheet. Half a sphere has
/// 0.5.
const LARGE_CAPS_OPENNESS: f64 = 0.5;
/// A rim that is warped by less is flat, so that its cap is evident however large it is.
const FLAT_WARP: f64 = 0.02;
/// A shell that is thinner on average than this share of its size encloses nothing.
const LEAST_THICKNESS: f64 = 1e-3;
/// Rims that run within this many cracks' widths of each other are the two sides of a gap.
const GAP_IN_CRACKS: f64 = 16.0;

/// How well a shell's faces settle what is inside it, from best to worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Closure {
    Closed,
    Holed,
    WideOpen,
    /// A sheet has no inside of its own, and keeps the way that it faces.
    Sheet,
}

/// A connected set of faces, and the measures of what it encloses.
pub(super) struct Shell {
    /// The indices of the shell's faces in its surface; `None` if it has them all.
    faces: Option<Vec<u32>>,
    /// A triangle fan over each hole. The caps serve only to tell what the shell encloses.
    caps: Vec<Triangle>,
    pub open_sides: Vec<OpenSide>,
    pub bounds: Bounds3,
    /// The signed volume, which is negative if the shell faces inwards.
    pub volume: f64,
    /// The area of the shell's holes, as a share of its own area.
    pub openness: f64,
    pub has_flat_rims: bool,
    pub closure: Closure,
}

impl Shell {
    pub fn is_inward(&self) -> bool {
        self.volume < 0.0 && self.closure != Closure::Sheet
    }
}

/// A part after its repair, split into shells.
pub(super) struct PartSurface<'a> {
    pub faces: Cow<'a, Faces>,

    pub rim_count: u32,
    pub shells: Vec<Shell>,
    pub mended: Vec<MendedFault>,
}

impl<'a> PartSurface<'a> {
    /// Repairs a part and finds its shells. `scale` is the printed millimetres per unit of the
    /// part.
    pub fn of(part: &'a MeshPart, scale: f64) -> Self {
        let Some(repair) = part.repair(scale) else {
            let first_faces = first_faces(&part.faces);
            let shells = match first_faces.iter().all(|&first| first == 0) {
                true => vec![Shell {
                    faces: None,
                    caps: Vec::new(),
                    open_sides: Vec::new(),
                    bounds: part.measures.bounds,
                    volume: part.measures.volume,
                    openness: 0.0,
                    has_flat_rims: true,
                    closure: Closure::Closed,
                }],
                false => group_into_shells(&part.faces, &first_faces, Vec::new()),
            };
            let faces = Cow::Borrowed(&part.faces);
            return Self {
                faces,

                rim_count: 0,
                shells,
                mended: Vec::new(),
            };
        };
        let Repair {
            mesh,
            mended,
            rims,
            shells: mut joined,
            crack_width,
        } = repair;
        let mut openings = find_openings(&mesh.vertices, &rims, GAP_IN_CRACKS * crack_width);
        let faces = Faces::Indexed {
            vertices: mesh.vertices,
            corners: mesh.corners,
        };
        // Whatever borders one opening is one shell, so that its caps close it.
        for opening in &openings {
            for &face in &opening.faces {
                joined.join(face, opening.faces[0]);
            }
        }
        let first_faces: Vec<u32> = (0..faces.len() as u32)
            .map(|face| joined.find(face))
            .collect();
        openings.sort_by_key(|opening| first_faces[opening.faces[0] as usize]);
        Self {
            shells: group_into_shells(&faces, &first_faces, openings),
            faces: Cow::Owned(faces),
            rim_count: rims.len() as u32,
            mended,
        }
    }

    /// The indices of a shell's faces.
    pub fn face_indices(&self, shell: &Shell) -> impl Iterator<Item = usize> {
        let all = 0..if shell.faces.is_none() {
            self.faces.len()
        } else {
            0
        };
        all.chain(shell.faces.iter().flatten().map(|&face| face as usize))
    }

    /// A shell's faces and its caps, which together are closed.
    pub fn capped_faces(&self, shell: &Shell) -> impl Iterator<Item = Triangle> {
        let own = self.face_indices(shell).map(|face| self.faces.get(face));
        own.chain(shell.caps.iter().copied())
    }
}

/// An opening in a shell: one rim, or several that run side by side.
struct ShellOpening {
    /// The faces along the opening's edges.
    faces: Vec<u32>,
    sides: Vec<OpenSide>,
    cap: Vec<Triangle>,
    /// The area of the cap. The two sides of a gap cancel, but not the two ends of a slit tube.
    area: f64,
    is_flat: bool,
}

/// Makes an opening of each rim, or of several rims that run within `gap` of each other.
fn find_openings(vertices: &[DVec3], rims: &[Rim], gap: f64) -> Vec<ShellOpening> {
    let numbered = rims.iter().zip(0u32..).flat_map(|(rim, number)| {
        rim.edges
            .iter()
            .map(move |edge| ([edge.from, edge.to], number))
    });
    let (edges, rim_of_edge): (Vec<[u32; 2]>, Vec<u32>) = numbered.unzip();
    let index = EdgeIndex::new(vertices, &edges);
    let mut joined = DisjointSets::new(rims.len());
    for (rim, number) in rims.iter().zip(0..) {
        let reach = gap.min(super::weld::LONGEST_MOVE_SHARE * rim.bounds.size().length());
        let mut neighbours = Vec::new();
        for edge in &rim.edges {
            let heading = vertices[edge.to as usize] - vertices[edge.from as usize];
            // The other side of a gap runs the other way. Two cups that stand in each other do not.
            let across = index.edges_near(edge.from, reach).filter(|nearby| {
                let [from, to] = edges[nearby.edge].map(|end| vertices[end as usize]);
                let is_opposite = (to - from)
                    .normalize_or_zero()
                    .dot(heading.normalize_or_zero())
                    < -OPPOSITE_COSINE;
                rim_of_edge[nearby.edge] != number && is_opposite
            });
            let nearest = across.min_by(|a, b| a.distance.total_cmp(&b.distance));
            neighbours.extend(nearest.map(|nearby| rim_of_edge[nearby.edge]));
        }
        if 2 * neighbours.len() > rim.edges.len() {
            neighbours
                .into_iter()
                .for_each(|other| _ = joined.join(number, other));
        }
    }
    let (numbers, count) = joined.numbered();
    let mut groups = vec![Vec::new(); count];
    (0..)
        .zip(numbers)
        .for_each(|(rim, number)| groups[number as usize].push(rim));
    let opening = |numbers: Vec<u32>| {
        let rims: Vec<&Rim> = numbers
            .iter()
            .map(|&number| &rims[number as usize])
            .collect();
        let edges = || rims.iter().flat_map(|rim| &rim.edges);
        let point = |vertex: u32| vertices[vertex as usize];
        let centre = edges().map(|edge| point(edge.from)).sum::<DVec3>() / edges().count() as f64;
        let cap: Vec<Triangle> = edges()
            .map(|edge| [centre, point(edge.to), point(edge.from)])
            .collect();
        let sides = rims.iter().zip(numbers).flat_map(|(rim, number)| {
            rim.edges.iter().map(move |edge| OpenSide {
                ends: [point(edge.from), point(edge.to)],
                hole: (!edge.is_of_sheet).then_some(number),
            })
        });
        ShellOpening {
            sides: sides.collect(),
            faces: edges().map(|edge| edge.face).collect(),
            area: match rims[..] {
                [only] if only.warp() >= FLAT_WARP => {
                    cap.iter().map(|&face| 0.5 * normal(face).length()).sum()
                }
                _ => rims.iter().map(|rim| rim.area).sum::<DVec3>().length(),
            },
            cap,
            is_flat: matches!(rims[..], [only] if only.warp() < FLAT_WARP),
        }
    };
    groups.into_iter().map(opening).collect()
}

/// The cosine beyond which two edges run against each other.
const OPPOSITE_COSINE: f64 = 0.9;

/// Makes a shell of the faces that share a first face. The openings must be in the order of their
/// shells.
fn group_into_shells(
    faces: &Faces,
    first_faces: &[u32],
    openings: Vec<ShellOpening>,
) -> Vec<Shell> {
    let mut members: Vec<Vec<u32>> = Vec::new();
    let mut numbers = vec![0; faces.len()];
    for (&first, face) in first_faces.iter().zip(0..) {
        if first == face {
            numbers[face as usize] = members.len() as u32;
            members.push(Vec::new());
        }
        members[numbers[first as usize] as usize].push(face);
    }
    let mut openings = openings.into_iter().peekable();
    let shell = |members: Vec<u32>| {
        let is_own = |opening: &ShellOpening| first_faces[opening.faces[0] as usize] == members[0];
        let own: Vec<ShellOpening> = std::iter::from_fn(|| openings.next_if(is_own)).collect();
        measure_shell(faces, members, &own)
    };
    members.into_iter().map(shell).collect()
}

fn measure_shell(faces: &Faces, members: Vec<u32>, openings: &[ShellOpening]) -> Shell {
    let caps: Vec<Triangle> = openings
        .iter()
        .flat_map(|opening| opening.cap.clone())
        .collect();
    let own = || members.iter().map(|&face| faces.get(face as usize));
    let apex = faces.get(members[0] as usize)[0];
    let mut volume = 0.0;
    let mut bounds = Bounds3::EMPTY;
    for face in own().chain(caps.iter().copied()) {
        volume += (face[0] - apex).dot(normal(face)) / 6.0;
        bounds = bounds.union(Bounds3::of(face));
    }
    let has_flat_rims = openings.iter().all(|opening| opening.is_flat);
    let (openness, closure) = if openings.is_empty() {
        (0.0, Closure::Closed)
    } else {
        let area: f64 = own().map(|face| 0.5 * normal(face).length()).sum();
        let capped = openings.iter().map(|opening| opening.area).sum::<f64>() / area;

        let closure = match capped {
            ..SMALL_CAPS_OPENNESS => Closure::Holed,
            _ if volume.abs() < LEAST_THICKNESS * area * bounds.size().length() => Closure::Sheet,
            _ if capped < LARGE_CAPS_OPENNESS || has_flat_rims => Closure::WideOpen,
            _ => Closure::Sheet,
        };
        (capped, closure)
    };
    Shell {
        faces: Some(members),
        caps,
        open_sides: openings
            .iter()
            .flat_map(|opening| opening.sides.clone())
            .collect(),
        bounds,
        volume,
        openness,
        has_flat_rims,
        closure,
    }
}
