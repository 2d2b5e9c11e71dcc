//! Islands and closed cavities in a stack of masks, holding two layers at a time.

use serde::Serialize;

use super::Mask;
use super::floating::Lit;
use super::regions::{Mass, Regions, Stretch};
use crate::sets::DisjointSets;

/// A region of a layer with nothing under it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Island {
    /// Its layer's index.
    pub layer: u32,
    /// Its centroid's distance from the plate's left edge.
    pub x_mm: f64,
    /// Its centroid's distance from the plate's near edge, which is below the last row.
    pub y_mm: f64,
    /// The area of its pixels, grey ones counted whole.
    pub area_mm2: f64,
    /// `[left, top, right, bottom]` in pixels, the last two excluded.
    #[serde(skip)]
    pub(crate) extent: [u32; 4],
    /// Its first pixel.
    #[serde(skip)]
    pub(crate) seed: [u32; 2],
}

/// A space closed on all sides, which would trap resin.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Cavity {
    /// Its lowest layer's index.
    pub first_layer: u32,
    /// Its highest layer's index.
    pub last_layer: u32,
    /// Its centroid's distance from the plate's left edge.
    pub x_mm: f64,
    /// Its centroid's distance from the plate's near edge.
    pub y_mm: f64,
    /// The volume of its clear pixels.
    pub volume_mm3: f64,
}

/// What a survey needs of one layer. It can be made on any thread.
#[derive(Clone, Debug)]
pub(crate) struct Footprint {
    lit: Regions,
    holes: Regions,
}

impl Footprint {
    pub fn of(mask: &Mask) -> Self {
        let lit = Regions::lit(mask);
        Self {
            holes: lit.holes(),
            lit,
        }
    }

    pub fn lit(&self) -> Lit {
        Lit(self.lit.clone())
    }
}

/// Holes joined through the layers so far.
#[derive(Clone, Copy, Debug)]
struct Space {
    mass: Mass,
    first_layer: u32,
    leaks: bool,
}

/// Finds the islands and cavities of a print, from its layers in order.
///
/// Any grey counts as lit. Lit pixels join at sides and corners, and are supported if any lies on
/// a lit pixel of the layer below; the first layer is supported. Clear pixels join at faces only,
/// and the space around the stack is open, below as well as above.
///
/// ```
/// use boolmask::{Mask, Survey};
///
/// let image = |pixels: [u8; 3]| image::GrayImage::from_raw(3, 1, pixels.into()).unwrap();
/// let layer = |pixels| Mask::from_image(&image(pixels));
/// let mut survey = Survey::new([1.0, 1.0, 1.0]);
/// survey.push(&layer([255, 0, 0])?);
/// survey.push(&layer([255, 0, 255])?);
/// assert_eq!((survey.islands()[0].layer, survey.islands()[0].x_mm), (1, 2.5));
/// # Ok::<(), boolmask::Error>(())
/// ```
#[derive(Debug)]
pub struct Survey {
    voxel: [f64; 3],
    layer: u32,
    below: Option<Footprint>,
    /// The spaces that reach the layer below, and which of them each of its holes is part of.
    spaces: Vec<Space>,
    space_of_hole: Vec<u32>,
    islands: Vec<Island>,
    cavities: Vec<Cavity>,
}

impl Survey {
    /// Takes a pixel's width and height and the layer height, in millimetres.
    pub fn new(voxel_mm: [f64; 3]) -> Self {
        Self::starting_at(0, voxel_mm)
    }

    pub(crate) fn starting_at(layer: u32, voxel: [f64; 3]) -> Self {
        Self {
            voxel,
            layer,
            below: None,
            spaces: Vec::new(),
            space_of_hole: Vec::new(),
            islands: Vec::new(),
            cavities: Vec::new(),
        }
    }

    /// Adds the next layer up.
    pub fn push(&mut self, layer: &Mask) {
        self.push_footprint(Footprint::of(layer));
    }

    /// The islands so far, from the lowest layer up.
    pub fn islands(&self) -> &[Island] {
        &self.islands
    }

    /// The cavities that have closed so far, in the order in which they did.
    pub fn cavities(&self) -> &[Cavity] {
        &self.cavities
    }

    pub(crate) fn push_footprint(&mut self, footprint: Footprint) {
        self.find_islands(&footprint);
        self.extend_spaces(&footprint);
        self.below = Some(footprint);
        self.layer += 1;
    }

    fn find_islands(&mut self, footprint: &Footprint) {
        let Some(below) = &self.below else { return };
        let supported = footprint.lit.touching(&below.lit);
        if !supported.contains(&false) {
            return;
        }
        let mut found = vec![None; supported.len()];
        for stretch in footprint
            .lit
            .stretches
            .iter()
            .filter(|stretch| !supported[stretch.region as usize])
        {
            let &Stretch {
                y,
                start,
                end,
                region,
            } = stretch;
            let (mass, extent, _) = found[region as usize].get_or_insert((
                Mass::default(),
                [start, y, end, y],
                [start, y],
            ));
            mass.add(footprint.lit.mass_of(stretch));
            *extent = [extent[0].min(start), extent[1], extent[2].max(end), y + 1];
        }
        for (mass, extent, seed) in found.into_iter().flatten() {
            let [x_mm, y_mm] = mass.centroid(self.voxel);
            let area_mm2 = mass.pixels() * self.voxel[0] * self.voxel[1];
            self.islands.push(Island {
                layer: self.layer,
                x_mm,
                y_mm,
                area_mm2,
                extent,
                seed,
            });
        }
    }

    fn extend_spaces(&mut self, footprint: &Footprint) {
        // Entries for the old spaces come first, then one for each hole of this layer.
        let (old, holes) = (self.spaces.len(), &footprint.holes);
        let mut spaces = std::mem::take(&mut self.spaces);
        spaces.resize(
            old + holes.count,
            Space {
                mass: Mass::default(),
                first_layer: self.layer,
                leaks: self.below.is_none(),
            },
        );
        for stretch in &holes.stretches {
            spaces[old + stretch.region as usize]
                .mass
                .add(footprint.lit.mass_of(stretch));
        }
        let mut sets = DisjointSets::new(spaces.len());
        if let Some(below) = &self.below {
            holes.for_each_overlap(&below.holes, |hole, under, _| {
                sets.join((old + hole) as u32, self.space_of_hole[under]);
            });
            leaking(holes, below).for_each(|hole| spaces[old + hole].leaks = true);
            leaking(&below.holes, footprint)
                .for_each(|hole| spaces[self.space_of_hole[hole] as usize].leaks = true);
        }
        // A set is named by its smallest member, which so gathers the others.
        for member in 0..spaces.len() {
            let (space, root) = (spaces[member], sets.find(member as u32) as usize);
            if root != member {
                spaces[root].mass.add(space.mass);
                spaces[root].first_layer = spaces[root].first_layer.min(space.first_layer);
                spaces[root].leaks |= space.leaks;
            }
        }
        let mut carried = vec![None; spaces.len()];
        self.space_of_hole.clear();
        for hole in old..spaces.len() {
            let root = sets.find(hole as u32) as usize;
            self.space_of_hole
                .push(*carried[root].get_or_insert_with(|| {
                    self.spaces.push(spaces[root]);
                    self.spaces.len() as u32 - 1
                }));
        }
        for (member, space) in spaces[..old].iter().enumerate() {
            if sets.find(member as u32) as usize == member
                && carried[member].is_none()
                && !space.leaks
            {
                let [x_mm, y_mm] = space.mass.centroid(self.voxel);
                let volume_mm3 = space.mass.volume(self.voxel);
                self.cavities.push(Cavity {
                    first_layer: space.first_layer,
                    last_layer: self.layer - 1,
                    x_mm,
                    y_mm,
                    volume_mm3,
                });
            }
        }
    }
}

/// The holes that face the open air somewhere in a neighbouring layer.
fn leaking(holes: &Regions, neighbour: &Footprint) -> impl Iterator<Item = usize> {
    let mut uncovered = vec![0u64; holes.count];
    for stretch in &holes.stretches {
        uncovered[stretch.region as usize] += u64::from(stretch.end - stretch.start);
    }
    for cover in [&neighbour.lit, &neighbour.holes] {
        holes.for_each_overlap(cover, |hole, _, pixels| {
            uncovered[hole] -= u64::from(pixels)
        });
    }
    (0..uncovered.len()).filter(move |&hole| uncovered[hole] > 0)
}
