//! Ledges and roofs that reach too far from what holds them.
//!
//! This works on a print's [cells](super::cells). In each slab, what rests on held material is
//! held, and the hold spreads through the slab a cell at a time. What it has not reached by a
//! gentle slope's run stays unheld, so the reach of an almost level underside adds up from slab to
//! slab.

use serde::Serialize;

use super::Mask;
use super::cells::CellGrid;
use super::regions::Regions;
use super::spaces::LayerRegions;

/// An underside holds itself if it runs no more than this far for each unit of height: 11 degrees.
const RUN_PER_RISE: f64 = 5.0;
/// The farthest that a free edge may be from its hold, in millimetres. Makers advise 1 to 3 for a
/// clean edge, and PrusaSlicer's supports stay within this.
const LONGEST_LEDGE: f64 = 7.0;
/// The same for the middle of a bridge, which is held from two sides or more.
const LONGEST_BRIDGE: f64 = 10.0;
/// The same for a roof that is held all round, as that of a hollow print is.
const LONGEST_ROOF: f64 = 20.0;

/// An underside that reaches too far from what holds it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Overhang {
    /// The index of a layer within 0.3 mm above the underside.
    pub layer: u32,
    /// Its farthest point's distance from the plate's left edge.
    pub x_mm: f64,
    /// Its farthest point's distance from the plate's near edge.
    pub y_mm: f64,
    /// How far that point is from its hold, through the material and to within a tenth.
    pub reach_mm: f64,
    /// Whether it is a roof, which is held all round, and not a ledge.
    pub is_roof: bool,
}

pub(crate) struct OverhangTracker {
    grid: CellGrid,
    /// The cells of the last slab that are held.
    held: Option<Mask>,
    pub overhangs: Vec<Overhang>,
}

/// A hold that spreads through a slab.
struct Spread<'a> {
    lit: &'a Mask,
    reached: Mask,
    steps: u32,
}

impl Spread<'_> {
    /// Spreads by a cell, and returns whether that reached anything. Steps with and without the
    /// corners take turns, so that the distance is nearly the same every way.
    fn advance(&mut self) -> bool {
        if self.reached == *self.lit {
            return false;
        }
        self.steps += 1;
        let by_sides = self.steps.is_multiple_of(2).then(|| self.grown(1.0));
        let next = by_sides
            .filter(|next| *next != self.reached)
            .unwrap_or_else(|| self.grown(1.5));
        std::mem::replace(&mut self.reached, next) != self.reached
    }

    fn grown(&self, cells: f64) -> Mask {
        self.reached
            .offset_by(cells, [1.0; 2])
            .intersected(self.lit)
    }

    /// Spreads until it has taken so many steps in all. Returns whether it could go on.
    fn advance_to(&mut self, steps: u32) -> bool {
        (self.steps..steps).all(|_| self.advance())
    }
}

impl OverhangTracker {
    pub fn new(grid: CellGrid) -> Self {
        Self {
            grid,
            held: None,
            overhangs: Vec::new(),
        }
    }

    fn step_length(&self) -> f64 {
        let [across, down, _] = self.grid.cell_size();
        across.midpoint(down)
    }

    /// Adds the next slab up, whose last layer is `layer`. Its cells reach `past_edge` millimetres
    /// beyond the plate's near edge.
    pub fn push(&mut self, layer: u32, lit: Mask, past_edge: f64) {
        let Some(below) = self.held.take() else {
            self.held = Some(lit);
            return;
        };
        let ledge_steps = (LONGEST_LEDGE / self.step_length()).ceil() as u32;
        let slope_steps = (RUN_PER_RISE * self.grid.cell_size()[2] / self.step_length()) as u32;
        let mut spread = Spread {
            lit: &lit,
            reached: below.intersected(&lit),
            steps: 0,
        };
        // Islands are reported apart, so they count as held. So does what is recorded here.
        if spread.advance_to(slope_steps.min(ledge_steps)) {
            let on_slope = spread.reached.clone();
            if !spread.advance_to(ledge_steps) {
                self.held = Some(lit.without(&spread.reached.without(&on_slope)));
                return;
            }
            self.record(layer, spread, past_edge);
        }
        self.held = Some(lit);
    }

    /// Follows the spread through each part of a slab that is farther than a ledge may reach.
    fn record(&mut self, layer: u32, mut spread: Spread<'_>, past_edge: f64) {
        let lit = spread.lit;
        let parts = Regions::lit(&lit.without(&spread.reached));
        let filled = lit.combine(&LayerRegions::of(lit).holes.mask_of(|_| true), u8::max);
        let outer_edge = filled.without(&filled.offset_by(-1.0, [1.0; 2]));
        let has_free_edge = parts.touching(&Regions::lit(&outer_edge));
        // The holds that reach a part from different sides have not met yet.
        let fronts = Regions::lit(&spread.grown(1.5).without(&spread.reached));
        let mut first_front = vec![None; parts.count];
        let mut is_bridge = vec![false; parts.count];
        parts.for_each_overlap(&fronts, |part, front, _| {
            is_bridge[part] |= *first_front[part].get_or_insert(front) != front;
        });
        let mut farthest = vec![None; parts.count];
        let mut before = spread.reached.clone();
        while spread.advance() {
            let front = Regions::lit(&spread.reached.without(&before));
            parts.for_each_shared_run(&front, |run, _| {
                farthest[run.region as usize] = Some((spread.steps, run))
            });
            before = spread.reached.clone();
        }
        for (part, found) in farthest.into_iter().enumerate() {
            let Some((steps, run)) = found else { continue };
            let reach_mm = f64::from(steps) * self.step_length();
            let [x_mm, y_mm] = parts.moments_of(&run).centroid(self.grid.cell_size());
            let longest = match (has_free_edge[part], is_bridge[part]) {
                (false, _) => LONGEST_ROOF,
                (true, true) => LONGEST_BRIDGE,
                (true, false) => LONGEST_LEDGE,
            };
            if reach_mm > longest {
                self.overhangs.push(Overhang {
                    layer,
                    x_mm,
                    y_mm: y_mm - past_edge,
                    reach_mm,
                    is_roof: !has_free_edge[part],
                });
            }
        }
    }
}
