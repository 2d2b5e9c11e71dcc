//! How much of one closed surface lies in others, sampled along vertical probe lines through it.

use glam::DVec2;
use rstar::primitives::GeomWithData;
use rstar::{AABB, RTree};

use super::bounds::Bounds3;
use super::faces::{Triangle, normal};

/// The sample points on each line, spread over its length inside the surface.
const POINTS_PER_LINE: usize = 8;
/// Steps of the R2 low-discrepancy sequence, which spreads points evenly over a square: powers of
/// the inverse of the plastic number.
const R2_STEPS: DVec2 = DVec2::new(0.754_877_666_246_692_7, 0.569_840_290_998_053_3);

/// Some points inside the surface that was probed, which lie in the same other surfaces.
pub(super) struct VolumeSample {
    /// The share of the probed surface's volume that the points stand for.
    pub weight: f64,
    /// The numbers of the other surfaces that contain the points.
    pub within: Vec<usize>,
}

/// Where a line passes through a face.
struct ProbeCrossing {
    surface: usize,
    z: f64,
    /// What the winding number gains going up.
    change: i32,
}

/// Vertical lines through the probed surfaces, and their crossings with any surface.
pub(super) struct ProbeLines {
    index: RTree<GeomWithData<[f64; 2], usize>>,
    /// For each line, the surface that it probes, and its crossings.
    lines: Vec<(usize, Vec<ProbeCrossing>)>,
}

/// Places for vertical lines through a closed surface, as dense as its faces are seen from above.
pub(super) fn line_places<Faces: Iterator<Item = Triangle>>(
    faces: impl Fn() -> Faces,
    count: usize,
) -> Vec<DVec2> {
    let spacing = faces().map(|face| normal(face).z.abs()).sum::<f64>() / count as f64;
    let mut places = Vec::with_capacity(count);
    let mut passed = 0.0;
    for face @ [a, b, c] in faces() {
        passed += normal(face).z.abs();
        while places.len() < count && (places.len() as f64 + 0.5) * spacing < passed {
            let square = (R2_STEPS * (places.len() + 1) as f64).fract();
            let [u, v] = if square.element_sum() > 1.0 {
                1.0 - square
            } else {
                square
            }
            .to_array();
            places.push((a + u * (b - a) + v * (c - a)).truncate());
        }
    }
    places
}

impl ProbeLines {
    /// Takes each line's place, and the number of the surface that it probes.
    pub fn new(lines: impl IntoIterator<Item = (DVec2, usize)>) -> Self {
        let (places, lines): (Vec<DVec2>, Vec<_>) = lines
            .into_iter()
            .map(|(place, surface)| (place, (surface, Vec::new())))
            .unzip();
        let entries = places
            .into_iter()
            .zip(0..)
            .map(|(place, line)| GeomWithData::new(place.into(), line));
        Self {
            index: RTree::bulk_load(entries.collect()),
            lines,
        }
    }

    /// Crosses the lines with a closed surface. Each probed surface must be among those given.
    /// `is_near` says whether the surface can reach a probed one, so that a line need keep only the
    /// crossings that bear on it.
    pub fn cross(
        &mut self,
        surface: usize,
        faces: impl Iterator<Item = Triangle>,
        is_near: impl Fn(usize) -> bool,
    ) {
        for face @ [a, b, c] in faces {
            let bounds = Bounds3::of(face);
            let shadow =
                AABB::from_corners(bounds.min.truncate().into(), bounds.max.truncate().into());
            for line in self.index.locate_in_envelope(shadow) {
                if !is_near(self.lines[line.data].0) {
                    continue;
                }
                let point = DVec2::from(*line.geom());
                let [p, q, r] = face.map(|corner| corner.truncate() - point);
                // Two faces work out the same number for their shared edge, so the line crosses
                // just one of them.
                let [u, v, w] = [q.perp_dot(r), r.perp_dot(p), p.perp_dot(q)];
                if (u > 0.0 && v > 0.0 && w > 0.0) || (u < 0.0 && v < 0.0 && w < 0.0) {
                    let z = (u * a.z + v * b.z + w * c.z) / (u + v + w);
                    let change = if u > 0.0 { -1 } else { 1 };
                    self.lines[line.data]
                        .1
                        .push(ProbeCrossing { surface, z, change });
                }
            }
        }
    }

    /// Each probed surface with its samples, in the order in which their lines were given.
    pub fn into_samples(mut self) -> Vec<(usize, Vec<VolumeSample>)> {
        let of_surface = |lines: &mut [(usize, Vec<ProbeCrossing>)]| {
            let mut samples = Vec::new();
            for (own, crossings) in lines.iter_mut() {
                crossings.sort_by(|a, b| a.z.total_cmp(&b.z));
                sample_line(*own, &std::mem::take(crossings), &mut samples);
            }
            let total: f64 = samples.iter().map(|sample| sample.weight).sum();
            samples.iter_mut().for_each(|sample| sample.weight /= total);
            (lines[0].0, samples)
        };
        self.lines
            .chunk_by_mut(|a, b| a.0 == b.0)
            .map(of_surface)
            .collect()
    }
}

/// Adds the samples of one line inside the surface `own`. `crossings` must be sorted by height.
fn sample_line(own: usize, crossings: &[ProbeCrossing], samples: &mut Vec<VolumeSample>) {
    let own_crossings: Vec<&ProbeCrossing> = crossings
        .iter()
        .filter(|crossing| crossing.surface == own)
        .collect();
    let mut winding = 0;
    let mut inside = Vec::new();
    for pair in own_crossings.windows(2) {
        winding += pair[0].change;
        if winding != 0 && pair[0].z < pair[1].z {
            inside.push(pair[0].z..pair[1].z);
        }
    }
    let step = inside
        .iter()
        .map(|interval| interval.end - interval.start)
        .sum::<f64>()
        / POINTS_PER_LINE as f64;
    // The more faces a line crosses, the likelier it was to be chosen, so it weighs less.
    let weight = step / own_crossings.len() as f64;
    let mut others = crossings.iter().peekable();
    let mut windings = Vec::<(usize, i32)>::new();
    let mut passed = 0.0;
    let mut taken = 0;
    for interval in inside {
        passed += interval.end - interval.start;
        while taken < POINTS_PER_LINE && (taken as f64 + 0.5) * step < passed {
            let z = interval.end - (passed - (taken as f64 + 0.5) * step);
            while let Some(crossing) = others.next_if(|crossing| crossing.z < z) {
                match windings
                    .iter_mut()
                    .find(|entry| entry.0 == crossing.surface)
                {
                    Some(entry) => entry.1 += crossing.change,
                    None => windings.push((crossing.surface, crossing.change)),
                }
                windings.retain(|entry| entry.1 != 0);
            }
            let within = windings
                .iter()
                .map(|entry| entry.0)
                .filter(|&surface| surface != own);
            match samples.last_mut() {
                Some(last) if last.within.iter().copied().eq(within.clone()) => {
                    last.weight += weight
                }
                _ => samples.push(VolumeSample {
                    weight,
                    within: within.collect(),
                }),
            }
            taken += 1;
        }
    }
}

/// The share of a probed surface's volume whose samples pass a test.
pub(super) fn volume_share(
    samples: &[VolumeSample],
    counts: impl Fn(&VolumeSample) -> bool,
) -> f64 {
    samples
        .iter()
        .filter(|sample| counts(sample))
        .map(|sample| sample.weight)
        .sum()
}
