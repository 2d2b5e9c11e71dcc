//! Which shells of a part are voids, and which solids each is a void of.
//!
//! `docs/masks.md` has the rules. The solids that a void is cut from are its *hosts*. A void cuts
//! only its hosts, so whatever else reaches into it, such as a strut across a cavity, stays solid.

use std::collections::BTreeMap;

use super::bounds::Bounds3Index;
use super::probes::{ProbeLines, VolumeSample, line_places, volume_share};
use super::shells::{Closure, PartSurface, Shell};

/// The share of a shell that counts as most of it, and the share that counts as all of it, allowing
/// for sampling error.
const MAJORITY_SHARE: f64 = 0.5;
const WHOLE_SHARE: f64 = 0.99;
/// A shell is joined to another that holds this share of it, as a support's tip is to its stem.
/// Tips that poke into a cavity hold far less of that cavity.
const JOINED_SHARE: f64 = 0.02;
/// An inward shell that is more open than this may be a mere wrapping, such as a cloak, and what it
/// wraps stays solid.
const NEARLY_CLOSED_OPENNESS: f64 = 0.03;
/// An inward shell that is more open than this is a void only if it is a pocket, wholly inside its
/// host. A box that lacks one of its triangles has an openness of 0.09.
const SMALL_HOLES_OPENNESS: f64 = 0.1;
/// A pocket with flat rims is deeper than half a sphere, whose openness is 0.5.
const SHALLOWEST_POCKET_OPENNESS: f64 = 0.48;
/// A shell with this many times the volume of a support is no tip of it, but a cavity that it
/// crosses.
const CAVITY_TO_SUPPORT_RATIO: f64 = 4.0;
/// The probe lines through each shell. The upper limit measures a share to about 0.01, and the
/// lower is for parts with thousands of inward shells.
const LINES_PER_SHELL: std::ops::RangeInclusive<usize> = 32..=1024;
const LINES_IN_ALL: usize = 1 << 16;

/// For each shell, the solids that it is a void of. A solid has none.
pub(super) fn hosts(surface: &PartSurface<'_>) -> Vec<Vec<usize>> {
    let shells = &surface.shells;
    let mut classifier = VoidClassifier {
        shells,
        hosts: vec![Vec::new(); shells.len()],
    };
    let enclosing = (0..shells.len()).filter(|&shell| shells[shell].closure != Closure::Sheet);
    let (inward, outward): (Vec<usize>, Vec<usize>) =
        enclosing.partition(|&shell| shells[shell].is_inward());
    if inward.is_empty() || outward.is_empty() {
        return classifier.hosts;
    }
    let index =
        |of: &[usize]| Bounds3Index::new(of.iter().map(|&shell| (shells[shell].bounds, shell)));
    let outward_index = index(&outward);
    let all = index(&[&inward[..], &outward].concat());
    let meets_outward = |&shell: &usize| {
        outward_index
            .touching(shells[shell].bounds)
            .next()
            .is_some()
    };
    let inward_samples = probe(surface, &all, inward.iter().copied().filter(meets_outward));
    classifier.find_inward_voids(&inward_samples);

    // A hollow model that is inside out has an outward void.
    let inside_out: Vec<usize> = inward
        .into_iter()
        .filter(|&shell| classifier.hosts[shell].is_empty())
        .collect();
    let inside_out = index(&inside_out);
    let is_covered = |&shell: &usize| {
        let bounds = shells[shell].bounds;
        inside_out
            .touching(bounds)
            .any(|other| shells[other].bounds.covers(bounds))
    };
    let outward_samples = probe(surface, &all, outward.into_iter().filter(is_covered));
    classifier.find_outward_voids(&outward_samples);
    // What is in such a void is no void of it. It is inside out like the model, and may be hollow.
    classifier.find_inward_voids(&inward_samples);
    classifier.find_outward_voids(&outward_samples);
    classifier.hosts
}

type SamplesByShell = BTreeMap<usize, Vec<VolumeSample>>;

/// Samples the volume of each `wanted` shell. `all` indexes the shells that may contain samples.
fn probe(
    surface: &PartSurface<'_>,
    all: &Bounds3Index,
    wanted: impl Iterator<Item = usize>,
) -> SamplesByShell {
    let shells = &surface.shells;
    let wanted = Vec::from_iter(wanted);
    let count = (LINES_IN_ALL / wanted.len().max(1))
        .clamp(*LINES_PER_SHELL.start(), *LINES_PER_SHELL.end());
    let lines = wanted.iter().flat_map(|&shell| {
        let places = line_places(|| surface.capped_faces(&shells[shell]), count);
        places.into_iter().map(move |place| (place, shell))
    });
    let mut probes = ProbeLines::new(lines);
    let mut is_near = vec![false; shells.len()];
    for &shell in &wanted {
        all.touching(shells[shell].bounds)
            .for_each(|other| is_near[other] = true);
    }
    for shell in (0..shells.len()).filter(|&shell| is_near[shell]) {
        let bounds = shells[shell].bounds;
        let is_level_with = |probed: usize| {
            let other = shells[probed].bounds;
            other.min.z <= bounds.max.z && bounds.min.z <= other.max.z
        };
        probes.cross(shell, surface.capped_faces(&shells[shell]), is_level_with);
    }
    probes.into_samples().into_iter().collect()
}

/// The share of a probed shell's volume that is in each other shell.
fn shares(samples: &[VolumeSample]) -> BTreeMap<usize, f64> {
    let mut shares = BTreeMap::new();
    for sample in samples {
        for &other in &sample.within {
            *shares.entry(other).or_default() += sample.weight;
        }
    }
    shares
}

/// Decides from the samples which shells are voids, and records their hosts.
struct VoidClassifier<'a> {
    shells: &'a [Shell],
    hosts: Vec<Vec<usize>>,
}

impl VoidClassifier<'_> {
    fn find_inward_voids(&mut self, probed: &SamplesByShell) {
        for (&shell, samples) in probed {
            let (hosts, covered) = self.hosts_of(shell, samples);
            self.hosts[shell] = if covered > MAJORITY_SHARE {
                hosts
            } else {
                Vec::new()
            };
        }
    }

    /// An outward shell is a solid unless everything speaks for a void: it is wholly in solids that
    /// are inside out, and joins no outward solid.
    fn find_outward_voids(&mut self, probed: &SamplesByShell) {
        for (&shell, samples) in probed {
            let (hosts, covered) = self.hosts_of(shell, samples);
            if covered >= WHOLE_SHARE {
                self.hosts[shell] = hosts;
            }
        }
        let mut joined_to: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for (&shell, samples) in probed {
            let volume = |shell: usize| self.shells[shell].volume.abs();
            let is_joined = |&(other, share): &(usize, f64)| {
                share >= JOINED_SHARE && volume(shell) < CAVITY_TO_SUPPORT_RATIO * volume(other)
            };
            for (other, _) in shares(samples).into_iter().filter(is_joined) {
                joined_to.entry(other).or_default().push(shell);
            }
        }
        let is_solid =
            |&shell: &usize| !self.shells[shell].is_inward() && self.hosts[shell].is_empty();
        let mut solids: Vec<usize> = joined_to.keys().copied().filter(is_solid).collect();
        while let Some(solid) = solids.pop() {
            for shell in joined_to.remove(&solid).unwrap_or_default() {
                self.hosts[shell].clear();
                solids.push(shell);
            }
        }
    }

    /// The solids that a shell would be a void of, and the share of its volume that is in them.
    fn hosts_of(&self, shell: usize, samples: &[VolumeSample]) -> (Vec<usize>, f64) {
        let own = &self.shells[shell];
        let mut shares = shares(samples);
        let is_pocket = own.closure == Closure::Holed
            || (own.has_flat_rims && own.openness < SHALLOWEST_POCKET_OPENNESS);
        shares.retain(|&other, &mut share| {
            let host = &self.shells[other];
            // A sheet erases no solid, whether it is in that solid or wraps it.
            let is_by_sheet = match own.is_inward() {
                true if own.openness < SMALL_HOLES_OPENNESS
                    || host.closure >= Closure::WideOpen =>
                {
                    false
                }
                true => !is_pocket || share < WHOLE_SHARE,
                false => host.openness > NEARLY_CLOSED_OPENNESS,
            };
            host.is_inward() != own.is_inward() && self.hosts[other].is_empty() && !is_by_sheet
        });
        // The main hosts hold most of the shell, and are not themselves its contents.
        let is_main = |other: &usize| {
            let (volume, own_volume) = (self.shells[*other].volume.abs(), own.volume.abs());
            shares.get(other).is_some_and(|&share| {
                share > MAJORITY_SHARE
                    && (volume >= own_volume || share * own_volume <= MAJORITY_SHARE * volume)
            })
        };
        let mut hosts: Vec<usize> = shares.keys().copied().filter(is_main).collect();
        // Solids that reach out of the shell's box are hosts too, where no main host holds the
        // shell.
        let is_beside = |other: &usize| {
            shares.contains_key(other) && !own.bounds.covers(self.shells[*other].bounds)
        };
        for sample in samples
            .iter()
            .filter(|sample| !sample.within.iter().any(is_main))
        {
            hosts.extend(sample.within.iter().copied().filter(is_beside));
        }
        hosts.sort_unstable();
        hosts.dedup();
        let is_hosted = |sample: &VolumeSample| {
            sample
                .within
                .iter()
                .any(|other| hosts.binary_search(other).is_ok())
        };
        let covered = volume_share(samples, is_hosted);
        (hosts, covered)
    }
}
