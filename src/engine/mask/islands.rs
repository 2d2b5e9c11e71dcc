//! Islands, closed cavities and suction cups in a stack of masks, holding two layers at a time.

use serde::Serialize;

use super::Mask;
use super::floating::LitRegions;
use super::holds::HoldTracker;
use super::regions::{Moments, RegionRun};
use super::spaces::{Cavity, Cup, LayerRegions, SpaceLimits, SpaceTracker, VentSite};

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
    /// The island's box as `[left, top, right, bottom]` in pixels, the last two excluded.
    #[serde(skip)]
    pub(crate) extent: [u32; 4],
    /// The island's first pixel.
    #[serde(skip)]
    pub(crate) seed: [u32; 2],
}

impl LayerRegions {
    pub fn lit(&self) -> LitRegions {
        LitRegions(self.lit.clone())
    }
}

/// Finds the islands, cavities and suction cups of a print, from its layers in order.
///
/// Any grey counts as lit. Lit pixels join at sides and corners, and are supported if any lies on
/// a lit pixel of the layer below; the first layer is supported. Clear pixels join at faces only,
/// and the space around the stack is open. The plate seals a cup, but does not close a cavity.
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
    below: Option<LayerRegions>,
    spaces: SpaceTracker,
    islands: Vec<Island>,
}

impl Survey {
    /// Takes a pixel's width and height and the layer height, in millimetres.
    pub fn new(voxel_mm: [f64; 3]) -> Self {
        Self::starting_at(0, voxel_mm, SpaceLimits::REPORTED)
    }

    pub(crate) fn starting_at(layer: u32, voxel: [f64; 3], limits: SpaceLimits) -> Self {
        Self {
            voxel,
            layer,
            below: None,
            spaces: SpaceTracker::new(voxel, limits),
            islands: Vec::new(),
        }
    }

    /// Adds the next layer up.
    pub fn push(&mut self, layer: &Mask) {
        self.push_regions(LayerRegions::of(layer), None);
    }

    /// The islands so far, from the lowest layer up.
    pub fn islands(&self) -> &[Island] {
        &self.islands
    }

    /// The cavities of at least 0.1 mm³ that have closed so far, in the order in which they did.
    pub fn cavities(&self) -> &[Cavity] {
        &self.spaces.cavities
    }

    /// The suction cups of a print that ends with the last layer: pockets of at least 2 mm and 10
    /// mm³.
    pub fn cups(&self) -> Vec<Cup> {
        self.opened_cups()
            .iter()
            .cloned()
            .chain(self.spaces.open_cups())
            .collect()
    }

    /// The cups that have met the open air, which no further layer can change.
    pub(crate) fn opened_cups(&self) -> &[Cup] {
        &self.spaces.cups
    }

    /// The pockets whose only opening is on the plate.
    pub(crate) fn under_plate(&self) -> &[Cup] {
        &self.spaces.under_plate
    }

    /// Where holes would leave no cavity and no cup.
    pub(crate) fn vent_sites(&self) -> Vec<VentSite> {
        self.spaces.vent_sites()
    }

    /// The clear pixels of the last layer that no air can reach yet.
    pub(crate) fn sealed(&self) -> Option<Mask> {
        Some(self.spaces.sealed(self.below.as_ref()?))
    }

    /// Adds the next layer up, to `holds` too if there are any.
    pub(crate) fn push_regions(
        &mut self,
        layer_regions: LayerRegions,
        holds: Option<&mut HoldTracker>,
    ) {
        let below = self.below.as_ref().map(|below| &below.lit);
        let supported = match holds {
            Some(holds) => holds.push(self.layer, &layer_regions.lit, below),
            None => below.map_or_else(Vec::new, |below| layer_regions.lit.touching(below)),
        };
        self.record_islands(&layer_regions, &supported);
        self.spaces
            .extend(self.layer, &layer_regions, self.below.as_ref());
        self.below = Some(layer_regions);
        self.layer += 1;
    }

    fn record_islands(&mut self, layer_regions: &LayerRegions, supported: &[bool]) {
        if !supported.contains(&false) {
            return;
        }
        let mut found = vec![None; supported.len()];
        for run in layer_regions
            .lit
            .runs
            .iter()
            .filter(|run| !supported[run.region as usize])
        {
            let &RegionRun {
                y,
                start,
                end,
                region,
            } = run;
            let (moments, extent, _) = found[region as usize].get_or_insert((
                Moments::default(),
                [start, y, end, y],
                [start, y],
            ));
            moments.add(layer_regions.lit.moments_of(run));
            *extent = [extent[0].min(start), extent[1], extent[2].max(end), y + 1];
        }
        for (moments, extent, seed) in found.into_iter().flatten() {
            let [x_mm, y_mm] = moments.centroid(self.voxel);
            let area_mm2 = moments.pixels() * self.voxel[0] * self.voxel[1];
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
}
