//! The snapped edges that a drawing has in one region.

use std::sync::Arc;

use glam::DVec2;

use super::operand::{Extent, Operand};
use super::patches::PatchFinder;
use super::plan::ExpressionPlan;
use super::region::{Lattice, Region};
use super::snapped::{Boundary, SnappedScene};
use super::spans::{PixelRule, ScanConverter};
use super::trace::trace;
use super::walk::{OperandGroup, ShapeCollector, walk};
use crate::engine::drawing::{CellTransform, Drawing, Figure};
use crate::engine::geometry::{
    Bounds, Edge, FillRule, Projection, SUBPIXEL_BITS, Viewport, push_clipped, snap_clamped,
};
use crate::util::error::{Error, Result};
use crate::util::limits;

/// A region is halved if its small shapes have more edges. The sweep then takes about 20 MiB.
const EDGES_PER_REGION: usize = 1 << 17;
/// An operand takes about as much memory as this many edges.
const EDGES_PER_OPERAND: usize = 4;
/// The most items that one region may visit. That many take some tens of seconds.
const STEPS_PER_REGION: u64 = 1 << 32;

/// How much is left out of a region's edges.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Culling {
    /// Leaves out only what is clear of the region, and makes each shape an operand. This defines
    /// the right result.
    Minimal,
    /// Leaves out all that decides no sample, and lets shapes share operands where they can.
    Full,
}

/// The snapped scene of a region, or `None` if the region has too many edges and should be
/// [halved](super::Rect::halves).
pub(crate) fn expand(
    drawing: &Drawing,
    projection: Projection,
    region: Region<'_>,
    culling: Culling,
    rule: Option<PixelRule>,
) -> Result<Option<SnappedScene>> {
    let can_halve = region.rect.width > 1 || region.rect.height > 1;
    let halving_axis = can_halve.then(|| region.rect.longer_axis());
    match RegionExpansion::new(projection, region, culling, rule, halving_axis).run(drawing, region)
    {
        Ok(scene) => Ok(Some(scene)),
        Err(ExpansionStop::TooManyEdges) => Ok(None),
        Err(ExpansionStop::Failed(error)) => Err(error),
    }
}

/// The snapped scene of a region, however many edges it has.
pub(crate) fn expand_whole(
    drawing: &Drawing,
    projection: Projection,
    region: Region<'_>,
) -> Result<SnappedScene> {
    let expansion = RegionExpansion::new(projection, region, Culling::Minimal, None, None);
    expansion.run(drawing, region).map_err(|stop| match stop {
        ExpansionStop::Failed(error) => error,
        ExpansionStop::TooManyEdges => unreachable!("no shape counts as small"),
    })
}

/// The region's scene with each operand replaced by the pixels that it touches.
pub(crate) fn touch_operands(region: Region<'_>) -> SnappedScene {
    let mut converter = ScanConverter::new(PixelRule::Touched, region.lattice());
    let touched = |operand: &Operand| {
        let mut edges = Vec::new();
        operand
            .edges
            .iter()
            .for_each(|edge| converter.add(in_pixels(edge.from), in_pixels(edge.to)));
        converter.finish(Some(operand.fill), |patch| {
            edges.extend(patch.upright_sides())
        });
        Operand::of_rings(edges, FillRule::NonZero)
    };
    SnappedScene {
        operands: region.scene.operands.iter().map(touched).collect(),
        plan: region.scene.plan.clone(),
        window: region.rect,
        ..*region.scene
    }
}

fn in_pixels(snapped: [i32; 2]) -> DVec2 {
    DVec2::from(snapped.map(f64::from)) / f64::from(1 << SUBPIXEL_BITS)
}

/// Why an expansion ended early.
enum ExpansionStop {
    TooManyEdges,
    Failed(Error),
}

/// The collector that snaps a region's shapes into operands.
struct RegionExpansion {
    projection: Projection,
    lattice: Lattice,
    viewport: Viewport,
    /// Whether edges that cross no row are dropped, and shapes pooled.
    counts_windings_only: bool,
    /// Present if whole pixels are decided before snapping.
    patches: Option<PatchFinder>,
    /// The axis along which the region would be halved, if it may be.
    halving_axis: Option<usize>,
    operands: Vec<Operand>,
    /// The edges of the current shape.
    edges: Vec<Edge>,
    /// The memory that all operands take, counted in edges.
    edges_held: usize,
    /// The part of `edges_held` in shapes so small that halving the region would share them out.
    small_shape_edges: usize,
    steps: u64,
}

/// The winding number inside a triangle or a quadrilateral, if it is convex.
fn convex_winding(edges: &[Edge]) -> Option<i8> {
    let along =
        |edge: &Edge| [0, 1].map(|axis| i64::from(edge.to[axis]) - i64::from(edge.from[axis]));
    let turns = edges
        .iter()
        .zip(edges.iter().cycle().skip(1))
        .map(|(edge, next)| {
            let (a, b) = (along(edge), along(next));
            (a[1] * b[0]).cmp(&(a[0] * b[1])) as i8
        });
    let sum = turns.take(4).sum::<i8>();
    (sum != 0 && usize::from(sum.unsigned_abs()) == edges.len()).then_some(sum.signum())
}

impl RegionExpansion {
    fn new(
        projection: Projection,
        region: Region<'_>,
        culling: Culling,
        rule: Option<PixelRule>,
        halving_axis: Option<usize>,
    ) -> Self {
        let lattice = region.lattice();
        let last = [0, 1].map(|axis| lattice.coordinate(axis, lattice.count[axis] - 1));
        let culls_fully = culling == Culling::Full;
        let samples = Bounds::between(in_pixels(lattice.origin), in_pixels(last));
        let patches = rule.map(|rule| PatchFinder::new(rule, projection, region));
        Self {
            projection,
            lattice,
            viewport: match &patches {
                Some(patches) => patches.viewport,
                None => Viewport {
                    bounds: samples,
                    density: culls_fully
                        .then(|| f64::from(1 << (SUBPIXEL_BITS - lattice.pitch_bits))),
                },
            },
            patches,
            counts_windings_only: culls_fully && region.rules() == [Boundary::HalfOpen],
            halving_axis,
            operands: Vec::new(),
            edges: Vec::new(),
            edges_held: 0,
            small_shape_edges: 0,
            steps: 0,
        }
    }

    fn run(mut self, drawing: &Drawing, region: Region<'_>) -> Result<SnappedScene, ExpansionStop> {
        let transform = CellTransform::root(&drawing.cell, self.projection);
        let viewport = self.viewport;
        let expr = walk(drawing, &transform, &viewport, &mut self)?;
        Ok(SnappedScene {
            operands: self.operands,
            plan: Arc::new(ExpressionPlan::new(expr)),
            window: region.rect,
            ..*region.scene
        })
    }

    #[inline]
    fn to_image(&self, point: DVec2, transform: &CellTransform) -> DVec2 {
        self.projection.to_image(transform.to_source(point))
    }

    /// Moves the current shape into an operand. Shapes that wind once inside and never otherwise
    /// can share an operand and still make their union. Any other could cancel a neighbour, if only
    /// in a sliver that snapping has turned over.
    fn keep_shape(
        &mut self,
        fill: FillRule,
        winding: Option<i8>,
        group: &mut OperandGroup,
    ) -> Result<(), ExpansionStop> {
        let lattice = self.lattice;
        if self.counts_windings_only {
            self.edges.retain(|edge| {
                lattice.first_from(1, edge.from[1]) != lattice.first_from(1, edge.to[1])
            });
        }
        if self.edges.is_empty() {
            return Ok(());
        }
        if let Some(winding) = winding.filter(|_| self.counts_windings_only) {
            if winding < 0 {
                for Edge { from, to } in &mut self.edges {
                    std::mem::swap(from, to);
                }
            }
            return self.keep_in_pool(group);
        }
        let extent = Extent::of(&self.edges);
        let cost = self.edges.len();
        group.operands.push(self.operands.len());
        self.operands
            .push(Operand::of_rings(self.edges.drain(..).collect(), fill));
        self.count_edges(&extent, cost + EDGES_PER_OPERAND)
    }

    /// Moves the current shape, whose winding number is never negative, into the group's shared
    /// operand.
    #[inline]
    fn keep_in_pool(&mut self, group: &mut OperandGroup) -> Result<(), ExpansionStop> {
        if self.edges.is_empty() {
            return Ok(());
        }
        let extent = Extent::of(&self.edges);
        let cost = self.edges.len();
        let pool = self.pool_of(group);
        self.operands[pool].edges.append(&mut self.edges);
        self.count_edges(&extent, cost)
    }

    /// The index of the group's shared operand, which is made on first use.
    #[inline]
    fn pool_of(&mut self, group: &mut OperandGroup) -> usize {
        *group.pool.get_or_insert_with(|| {
            group.operands.push(self.operands.len());
            self.operands
                .push(Operand::of_rings(Vec::new(), FillRule::NonZero));
            self.operands.len() - 1
        })
    }

    /// Adds a shape's cost to the totals, and stops the expansion if they are too large.
    #[inline]
    fn count_edges(&mut self, extent: &Extent, cost: usize) -> Result<(), ExpansionStop> {
        let is_small = |axis: usize| {
            let samples = extent.max[axis].abs_diff(extent.min[axis]) >> self.lattice.pitch_bits;
            samples <= self.lattice.count[axis] / 4
        };
        self.edges_held += cost;
        self.small_shape_edges += cost * usize::from(self.halving_axis.is_some_and(is_small));
        if self.small_shape_edges > EDGES_PER_REGION {
            return Err(ExpansionStop::TooManyEdges);
        }
        limits::check(
            self.edges_held as u64,
            limits::VERTICES,
            "vertices that lie over each other",
        )
        .map_err(ExpansionStop::Failed)
    }
}

impl ShapeCollector for RegionExpansion {
    type Stop = ExpansionStop;

    #[inline]
    fn step(&mut self) -> Result<(), ExpansionStop> {
        self.steps += 1;
        limits::check(self.steps, STEPS_PER_REGION, "shapes in one band")
            .map_err(ExpansionStop::Failed)
    }

    #[inline]
    fn rect(
        &mut self,
        rect: Bounds,
        transform: &CellTransform,
        group: &mut OperandGroup,
    ) -> Result<(), ExpansionStop> {
        if let Some(patches) = &mut self.patches {
            patches.of_rect(rect, transform, |patch| {
                self.edges.extend(patch.upright_sides())
            });
            return self.keep_in_pool(group);
        }
        if self.counts_windings_only && transform.keeps_axes() {
            let (a, b) = (
                self.to_image(rect.min, transform),
                self.to_image(rect.max, transform),
            );

            let (min, max) = (snap_clamped(a.min(b)), snap_clamped(a.max(b)));
            let pool = self.pool_of(group);
            self.operands[pool]
                .edges
                .extend(Edge::upright_sides(min, max));
            return self.count_edges(&Extent { min, max }, 2);
        }
        let corners = rect
            .corners()
            .map(|corner| self.to_image(corner, transform));

        for side in 0..4 {
            push_clipped(corners[side], corners[(side + 1) % 4], &mut self.edges);
        }
        self.keep_shape(FillRule::NonZero, convex_winding(&self.edges), group)
    }

    fn figure(
        &mut self,
        figure: &Figure,
        transform: &CellTransform,
        group: &mut OperandGroup,
    ) -> Result<(), ExpansionStop> {
        let projection = self.projection;
        let viewport = self.viewport;
        let edges = &mut self.edges;
        if let Some(patches) = &mut self.patches {
            patches.of_figure(figure, transform, |patch| {
                edges.extend(patch.upright_sides())
            });
            return self.keep_in_pool(group);
        }
        if figure.is_line {
            return Ok(());
        }
        trace(figure, transform, projection, &viewport, |from, to| {
            push_clipped(from, to, edges)
        });
        let winding = match figure.plain_winding.filter(|_| transform.keeps_axes()) {
            Some(winding) => Some(winding * transform.to_pixels().determinant().signum() as i8),
            None => figure
                .path
                .sole_ring()
                .and_then(|_| convex_winding(&self.edges)),
        };
        self.keep_shape(transform.fill_of(figure), winding, group)
    }
}
