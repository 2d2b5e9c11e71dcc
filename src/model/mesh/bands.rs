//! Fills the holes that a layer cannot close for itself: a missing band between two rims, and a
//! slit that runs round a part. A plane through either meets no face, or too few.

use glam::DVec3;

use super::bounds::{Bounds3, Bounds3Index};
use super::faces::normal;
use super::patches::FacePatches;
use super::rims::{OpenEdge, Rim};
use super::weld::WeldedMesh;

/// A band is preferred to a cap on each rim if it has less than this share of the caps' area.
/// Generalised winding numbers switch from band to caps a little above 1; in doubt, parts stay
/// apart.
const LARGEST_BAND_SHARE: f64 = 0.95;
/// A band with less than this share of the caps' area is a seam: its two sides were meant to meet.
const LARGEST_SEAM_SHARE: f64 = 0.15;
/// Two directions with a greater cosine are taken to be the same.
const SAME_DIRECTION_COSINE: f64 = 0.5;
/// A rim's partner is looked for among this many of the nearest, and a slit's end among this many
/// of its sharpest turns.
const CANDIDATES: usize = 4;
/// A rim that is warped by less is flat, and a straight line in each layer closes it rightly.
const LEAST_WARP_OF_SLIT: f64 = 0.01;
/// A rim is a slit if its band has less than this share of the area of a triangle fan over it.
const LARGEST_SLIT_SHARE: f64 = 0.4;

/// Faces that close one hole.
pub(super) struct HoleBand {
    pub faces: Vec<[u32; 3]>,
    area: f64,
    /// Whether the band joins two patches that face different ways, so that one must be turned.
    pub is_twisted: bool,
}

/// Builds the band for a pair of rims or for a slit, and judges whether it fits.
struct BandBuilder<'a> {
    mesh: &'a WeldedMesh,
    patches: &'a FacePatches,
}

/// Joins pairs of nearby rims, smallest band first, and then closes the other rims that are slits.
pub(super) fn find_bands(mesh: &WeldedMesh, rims: &[Rim], patches: &FacePatches) -> Vec<HoleBand> {
    let builder = BandBuilder { mesh, patches };
    let loops: Vec<&Rim> = rims.iter().filter(|rim| rim.is_loop).collect();
    let centres = loops
        .iter()
        .map(|rim| Bounds3::around([rim.bounds.centre()]));
    let index = Bounds3Index::new(centres.zip(0..));
    let mut pairs: Vec<[usize; 2]> = Vec::new();
    for (own, rim) in loops.iter().enumerate() {
        let others = index
            .nearest(rim.bounds.centre())
            .filter(|&other| other != own);
        pairs.extend(
            others
                .take(CANDIDATES)
                .map(|other| [own.min(other), own.max(other)]),
        );
    }
    pairs.sort_unstable();
    pairs.dedup();
    let candidate = |[a, b]: [usize; 2]| Some((builder.band_between(loops[a], loops[b])?, [a, b]));
    let mut candidates: Vec<(HoleBand, [usize; 2])> =
        pairs.into_iter().filter_map(candidate).collect();
    candidates.sort_by(|a, b| a.0.area.total_cmp(&b.0.area));

    let mut bands = Vec::new();
    let mut is_filled = vec![false; loops.len()];
    for (band, [a, b]) in candidates {
        if !is_filled[a] && !is_filled[b] {
            (is_filled[a], is_filled[b]) = (true, true);
            bands.push(band);
        }
    }
    let alone = loops
        .iter()
        .zip(is_filled)
        .filter(|(_, is_filled)| !is_filled);
    bands.extend(alone.filter_map(|(rim, _)| builder.slit_band(rim)));
    bands
}

fn vertices_of(rim: &Rim) -> Vec<u32> {
    rim.edges.iter().map(|edge| edge.from).collect()
}

/// The vertices once round a loop, from index `start` back to it.
fn round_from(start: usize, vertices: &[u32]) -> Vec<u32> {
    [&vertices[start..], &vertices[..=start]].concat()
}

impl BandBuilder<'_> {
    fn point(&self, vertex: u32) -> DVec3 {
        self.mesh.vertices[vertex as usize]
    }

    /// The band that joins two rims, if they seem to be the two sides of one gap.
    fn band_between(&self, a: &Rim, b: &Rim) -> Option<HoleBand> {
        let caps = a.area.length() + b.area.length();
        // No band is smaller than what the two caps fail to cover of each other.
        let is_twisted = a.area.dot(b.area) > 0.0;
        let uncovered = (a.area + if is_twisted { -b.area } else { b.area }).length();
        let apart = a.bounds.centre().distance(b.bounds.centre());
        if uncovered >= LARGEST_BAND_SHARE * caps || apart > a.bounds.size().length() {
            return None;
        }
        let (ours, mut theirs) = (vertices_of(a), vertices_of(b));
        if !is_twisted {
            theirs.reverse();
        }
        let nearest = |vertices: &[u32], to: u32| {
            let distance =
                |&place: &usize| self.point(vertices[place]).distance_squared(self.point(to));
            (0..vertices.len())
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
                .unwrap_or(0)
        };
        let their_start = nearest(&theirs, ours[0]);
        let our_start = nearest(&ours, theirs[their_start]);
        let (ours, theirs) = (
            round_from(our_start, &ours),
            round_from(their_start, &theirs),
        );
        let band = HoleBand {
            is_twisted,
            ..self.stitch(&ours, &theirs, ChainEnds::Apart)
        };

        let patch = |rim: &Rim| self.patches.patch_of(rim.edges[0].face);
        let is_seam = band.area < LARGEST_SEAM_SHARE * caps && patch(a) != patch(b);
        let is_right = match (is_seam, is_twisted) {
            // A sleeve ends where the arm in it ends, and is not its inside.
            (true, true) => self.direction_agreement(a, b) < SAME_DIRECTION_COSINE,
            (true, false) => true,
            (false, true) => false,
            (false, false) => {
                band.area < LARGEST_BAND_SHARE * caps && !self.folds_back(&band, &[a, b])
            }
        };
        is_right.then_some(band)
    }

    /// The band that closes a rim onto itself, if the rim is a slit.
    fn slit_band(&self, rim: &Rim) -> Option<HoleBand> {
        if rim.warp() < LEAST_WARP_OF_SLIT {
            return None;
        }
        let vertices = vertices_of(rim);
        let count = rim.edges.len();
        let heading = |place: usize| {
            let edge = rim.edges[place % count];
            (self.point(edge.to) - self.point(edge.from)).normalize_or_zero()
        };
        // At a slit's end the rim turns back, at a vertex or across one edge.
        let turn = |&place: &usize| {
            let before = heading(place + count - 1);
            before
                .dot(heading(place))
                .min(before.dot(heading(place + 1)))
        };
        let mut ends: Vec<usize> = (0..count).collect();
        ends.sort_by(|a, b| turn(a).total_cmp(&turn(b)));
        let stitched_from = |&end: &usize| {
            let onward = round_from(end, &vertices);
            let back: Vec<u32> = onward[..count].iter().rev().copied().collect();
            self.stitch(&onward[..count], &back, ChainEnds::Meeting)
        };
        let bands = ends
            .iter()
            .take(CANDIDATES)
            .flat_map(|&end| [end, (end + 1) % count]);
        let band = bands
            .map(|end| stitched_from(&end))
            .min_by(|a, b| a.area.total_cmp(&b.area))?;
        let centre = rim.bounds.centre();
        let triangle_area = |edge: &OpenEdge| {
            0.5 * normal([centre, self.point(edge.from), self.point(edge.to)]).length()
        };
        let fan: f64 = rim.edges.iter().map(triangle_area).sum();
        (band.area < LARGEST_SLIT_SHARE * fan && !self.folds_back(&band, &[rim])).then_some(band)
    }

    /// Triangulates between two chains of vertices, each time across the shorter gap. The faces run
    /// against the first chain and along the second.
    fn stitch(&self, ours: &[u32], theirs: &[u32], ends: ChainEnds) -> HoleBand {
        let count = match ends {
            ChainEnds::Apart => ours.len() + theirs.len() - 2,
            ChainEnds::Meeting => ours.len() - 2,
        };
        let gap = |a: Option<&u32>, b: Option<&u32>| {
            a.zip(b).map_or(f64::INFINITY, |(&a, &b)| {
                self.point(a).distance_squared(self.point(b))
            })
        };
        let mut i = 0;
        let mut j = 0;
        let mut faces = Vec::with_capacity(count);
        while faces.len() < count {
            if gap(ours.get(i + 1), theirs.get(j)) <= gap(ours.get(i), theirs.get(j + 1)) {
                faces.push([ours[i + 1], ours[i], theirs[j]]);
                i += 1;
            } else {
                faces.push([theirs[j], theirs[j + 1], ours[i]]);
                j += 1;
            }
        }
        let area = faces
            .iter()
            .map(|&face| 0.5 * normal(self.mesh.triangle(face)).length())
            .sum();
        HoleBand {
            faces,
            area,
            is_twisted: false,
        }
    }

    /// The direction in which a face leaves its side from `from` to `to`, times that side's length.
    fn inward(&self, face: [u32; 3], [from, to]: [u32; 2]) -> DVec3 {
        normal(self.mesh.triangle(face))
            .normalize_or_zero()
            .cross(self.point(to) - self.point(from))
    }

    fn inward_of(&self, edge: &OpenEdge) -> DVec3 {
        self.inward(self.mesh.corners[edge.face as usize], [edge.from, edge.to])
    }

    /// Whether a band would lie back on the faces at its rims, as it does where those faces are all
    /// that is left of a thin plate.
    fn folds_back(&self, band: &HoleBand, rims: &[&Rim]) -> bool {
        let open = rims.iter().flat_map(|rim| &rim.edges);
        let inwards: rustc_hash::FxHashMap<[u32; 2], DVec3> = open
            .map(|edge| ([edge.to, edge.from], self.inward_of(edge)))
            .collect();
        let mut agreement = 0.0;
        let mut length = 0.0;
        for &face @ [a, b, _] in &band.faces {
            if let Some(inward) = inwards.get(&[a, b]) {
                agreement += inward.dot(self.inward(face, [a, b]).normalize_or_zero());
                length += inward.length();
            }
        }
        agreement > SAME_DIRECTION_COSINE * length
    }

    /// Near 1 if the surfaces at two rims that run side by side leave them in the same direction.
    fn direction_agreement(&self, a: &Rim, b: &Rim) -> f64 {
        // Each direction is taken along the rim's axis and out from it, so that it is the same all
        // the way round.
        let axis = a.area.normalize_or_zero();
        let centre = a.bounds.centre();
        let mean_direction = |rim: &Rim| {
            let of_edge = |edge: &OpenEdge| {
                let outward = (self.point(edge.from).midpoint(self.point(edge.to)) - centre)
                    .reject_from_normalized(axis);
                let inward = self.inward_of(edge);
                glam::DVec2::new(inward.dot(axis), inward.dot(outward.normalize_or_zero()))
            };
            rim.edges
                .iter()
                .map(of_edge)
                .sum::<glam::DVec2>()
                .normalize_or_zero()
        };
        mean_direction(a).dot(mean_direction(b))
    }
}

/// How the two chains of vertices that a band joins end.
#[derive(Clone, Copy)]
enum ChainEnds {
    /// Each chain goes round its own rim.
    Apart,
    /// The chains go round one rim in opposite directions, and stop where they meet.
    Meeting,
}
