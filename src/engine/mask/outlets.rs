//! Cavities and suction cups, judged by the width of their way out.
//!
//! One survey follows the pixels, and finds what is closed exactly. A second follows the print's
//! [cells](super::cells), in which narrow gaps are closed too, and adds what the first did not
//! find.

use super::Mask;
use super::cells::CellGrid;
use super::holds::HoldTracker;
use super::islands::Survey;
use super::spaces::{Cavity, Cup, LayerRegions, SpaceExtent, SpaceLimits, VentSite};

impl SpaceLimits {
    /// For spaces with a narrow way out. Cells close a vent's rim a little higher than it is, and a
    /// smaller cavity holds no more than a pocket that hollowing leaves solid.
    pub const REPORTED_IF_NARROW: Self = Self {
        cup_depth: 3.0,
        cup_volume: 20.0,
        cavity_volume: 10.0,
    };
}

pub(crate) struct OutletSurvey {
    grid: CellGrid,
    pub exact: Survey,
    /// The survey of the cells. Its layers are slabs: levels of cells.
    pub narrow: Survey,
    /// The next layer, and the first that belongs to a whole slab.
    layer: u32,
    first_pooled: u32,
    /// The rows of a layer.
    rows: u32,
    /// The cells of the slab that is being gathered.
    slab: Option<Mask>,
}

impl OutletSurvey {
    /// `limits` are for the spaces that are closed, and then for those with a narrow way out.
    pub fn starting_at(layer: u32, grid: CellGrid, limits: [SpaceLimits; 2]) -> Self {
        let first_slab = layer.div_ceil(grid.sides()[2]);
        Self {
            grid,
            exact: Survey::starting_at(layer, grid.voxel(), limits[0]),
            narrow: Survey::starting_at(first_slab, grid.cell_size(), limits[1]),
            layer,
            first_pooled: first_slab * grid.sides()[2],
            rows: 0,
            slab: None,
        }
    }

    /// Adds the next layer up, with what [`CellGrid::pool`] made of it. Returns a slab that it
    /// completes.
    pub fn push(
        &mut self,
        layer_regions: LayerRegions,
        cells: Option<&Mask>,
        is_top: bool,
        holds: Option<&mut HoldTracker>,
    ) -> Option<Mask> {
        let layer = self.layer;
        self.layer += 1;
        self.rows = layer_regions.lit.height();
        self.exact.push_regions(layer_regions, holds);
        if let Some(cells) = cells.filter(|_| layer >= self.first_pooled) {
            self.slab = Some(match self.slab.take() {
                Some(slab) if slab != *cells => slab.combine(cells, u8::max),
                _ => cells.clone(),
            });
        }
        let layers_per_slab = self.grid.sides()[2];
        let slab = self
            .slab
            .take_if(|_| is_top || self.layer.is_multiple_of(layers_per_slab))?;
        self.narrow.push(&slab);
        Some(slab)
    }

    /// The millimetres by which the cells' last row reaches past the plate's near edge.
    pub fn overhang_of_cells(&self) -> f64 {
        let rows = self.rows.next_multiple_of(self.grid.sides()[1]) - self.rows;
        f64::from(rows) * self.grid.voxel()[1]
    }

    /// The first layer and the last of some slabs.
    fn layers_of(&self, first_slab: u32, last_slab: u32) -> (u32, u32) {
        let side = self.grid.sides()[2];
        (
            first_slab * side,
            ((last_slab + 1) * side).min(self.layer) - 1,
        )
    }

    pub fn cavities(&self) -> Vec<Cavity> {
        let mut cavities = self.exact.cavities().to_vec();
        let known = Vec::from_iter(cavities.iter().map(|cavity| cavity.extent));
        let narrow = self.narrow.cavities().iter();
        for cavity in narrow.filter(|cavity| is_new(&cavity.extent, &known)) {
            let (first_layer, last_layer) = self.layers_of(cavity.first_layer, cavity.last_layer);
            cavities.push(Cavity {
                first_layer,
                last_layer,
                y_mm: cavity.y_mm - self.overhang_of_cells(),
                has_narrow_outlet: true,
                ..cavity.clone()
            });
        }
        cavities
    }

    /// The suction cups. Unless the print `has_ended`, those that are still sealed at its top are
    /// left out, since they may yet close.
    pub fn cups(&self, has_ended: bool) -> Vec<Cup> {
        self.with_narrow(|survey| match has_ended {
            true => survey.cups(),
            false => survey.opened_cups().to_vec(),
        })
    }

    /// The pockets whose only opening is on the plate.
    pub fn under_plate(&self) -> Vec<Cup> {
        self.with_narrow(|survey| survey.under_plate().to_vec())
    }

    /// Some pockets of the exact survey, and those of the cells that are no part of its spaces.
    fn with_narrow(&self, pockets_of: impl Fn(&Survey) -> Vec<Cup>) -> Vec<Cup> {
        let mut pockets = pockets_of(&self.exact);
        let known = Vec::from_iter(self.exact.vent_sites().iter().map(|site| site.extent));
        let narrow = pockets_of(&self.narrow).into_iter();
        for mut cup in narrow.filter(|cup| is_new(&cup.extent, &known)) {
            (cup.first_layer, cup.last_layer) = self.layers_of(cup.first_layer, cup.last_layer);
            cup.y_mm -= self.overhang_of_cells();
            cup.vent_mm[1] -= self.overhang_of_cells();
            cup.has_narrow_outlet = true;
            pockets.push(cup);
        }
        pockets
    }

    /// Where holes would leave no closed cavity and no cup; and then the sites of the spaces with a
    /// narrow way out that are no part of those.
    pub fn vent_sites(&self) -> [Vec<VentSite>; 2] {
        let exact = self.exact.vent_sites();
        // A cup whose mouth is too narrow is a cavity, and lacks the site at its far end.
        let known = [false, true].map(|is_far_end| {
            let at_end = exact.iter().filter(|site| site.is_far_end == is_far_end);
            Vec::from_iter(at_end.map(|site| site.extent))
        });
        let mut narrow = self.narrow.vent_sites();
        narrow.retain(|site| is_new(&site.extent, &known[usize::from(site.is_far_end)]));
        [exact, narrow]
    }
}

/// Whether a space starts outside the boxes of all the known ones.
fn is_new(space: &SpaceExtent, known: &[SpaceExtent]) -> bool {
    !known.iter().any(|other| other.holds(space.lowest, 0.0))
}
