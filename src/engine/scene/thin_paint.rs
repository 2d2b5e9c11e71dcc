//! The warning about paint that is so thin that it can fall between the samples.

use std::collections::HashSet;
use std::convert::Infallible;

use glam::{DMat2, DVec2};

use super::trace::trace;
use super::work_estimate::MOST_STEPS;
use crate::engine::drawing::{Cell, CellTransform, Content, Drawing, Figure, Join};
use crate::engine::geometry::{Bounds, Projection, Viewport};
use crate::util::advice::OptionName;
use crate::util::error::counted;
use crate::util::finding::{Code, Finding};
use crate::util::message::message;

/// Paint narrower than this many samples is thin. It is under 1 because rounding can take a little
/// from a width of exactly one sample.
const THIN_BELOW_SAMPLES: f64 = 0.98;
/// A ring with less area than this, as a fraction of the square of a quarter of its perimeter, is
/// just points in a line.
const DEGENERATE_AREA_RATIO: f64 = 1e-13;
/// A curve is measured as this many chords.
const CHORDS_PER_CURVE: u32 = 8;

/// The most thin shapes that are each looked at for paint around them. With more there is a
/// warning.
const MOST_EXAMINED: usize = 2000;

/// A shape that is thinner than a sample.
pub(crate) struct ThinShape {
    /// The sides of its outline that are in view, in pixels.
    pub sides: Vec<[DVec2; 2]>,
    /// Whether it sets the result, or clears it.
    pub sets: bool,
}

/// The warning, if any paint in `view` is thin and not `is_hidden`. `view` is in pixels, and `aa`
/// is the samples along a pixel. A cell that is placed many times is counted once for each scale.
pub(super) fn finding(
    drawing: &Drawing,
    projection: Projection,
    view: Bounds,
    aa: u32,
    is_hidden: impl Fn(&ThinShape) -> bool,
) -> Option<Finding> {
    let transform = CellTransform::root(&drawing.cell, projection);
    let mut search = ThinPaintSearch::new(view, aa);
    search.search_cell(&drawing.cell, &transform);
    let mut examination = Examination {
        search: ThinPaintSearch::new(view, aa),
        projection,
        is_hidden,
        examined: 0,
    };
    if search.count == 0
        || examination
            .examine(&drawing.cell, &transform, Some(!drawing.is_complement))
            .is_ok()
    {
        return None;
    }
    let message = message!(
        "the paint of {} is thinner than a sample, down to {} of one, and may vanish or break \
         up; raise {} or the size",
        counted(search.count, "outline"),
        format!("{:.2}", search.thinnest),
        OptionName::Aa
    );
    Some(Finding::new(Code::ThinPaint, message))
}

/// A walk over every copy of every thin shape, which stops at the first that shows.
struct Examination<IsHidden> {
    search: ThinPaintSearch,
    projection: Projection,
    is_hidden: IsHidden,
    examined: usize,
}

/// A thin shape may show in the result.
struct MayShow;

impl<IsHidden: Fn(&ThinShape) -> bool> Examination<IsHidden> {
    /// `sets` says whether what the cell adds sets the result; it is `None` under an XOR.
    fn examine(
        &mut self,
        cell: &Cell,
        transform: &CellTransform,
        sets: Option<bool>,
    ) -> Result<(), MayShow> {
        let viewport = self.search.viewport;
        let holds_sample = |bounds| viewport.holds_sample(transform.reach(bounds));
        let reverses_earlier =
            |(join, _): &(Join, Content)| matches!(join, Join::Toggle | Join::CutFrom);
        let sets = sets.filter(|_| cell.is_union || !cell.items().iter().any(reverses_earlier));
        cell.search(holds_sample, |join, content| {
            self.search.steps += 1;
            if self.search.steps > MOST_STEPS {
                return Err(MayShow);
            }
            let sets = match join {
                Join::Cut | Join::Replay { reversed: true } => sets.map(|sets| !sets),
                Join::Clip => None,
                _ => sets,
            };
            if let Content::Placed(placed) = content {
                let (cell, copies) = &**placed;
                return transform.for_each_copy(cell, copies, &viewport, |transform| {
                    self.examine(cell, transform, sets)
                });
            }
            self.search.count = 0;
            self.search.measure_item(content, transform);
            if self.search.count == 0 {
                return Ok(());
            }
            self.examined += 1;
            let shape = self
                .thin_shape(content, transform, sets)
                .filter(|_| self.examined <= MOST_EXAMINED);
            shape.filter(&self.is_hidden).map(drop).ok_or(MayShow)
        })
    }

    /// A thin item's outline; `None` if it has several rings, of which the thin one may be a hole.
    fn thin_shape(
        &self,
        content: &Content,
        transform: &CellTransform,
        sets: Option<bool>,
    ) -> Option<ThinShape> {
        let mut sides = Vec::new();
        match content {
            Content::Figure(figure) => {
                let path = &figure.path;
                if path.stroke_width.is_none() && path.rings_of(0..path.vertex_count()).count() > 1
                {
                    return None;
                }
                trace(
                    figure,
                    transform,
                    self.projection,
                    &self.search.viewport,
                    |from, to| sides.push([from, to]),
                );
            }
            _ => {
                let corners = content.bounds().corners();
                let corners =
                    corners.map(|corner| self.projection.to_image(transform.to_source(corner)));
                sides.extend((0..4).map(|side| [corners[side], corners[(side + 1) % 4]]));
            }
        }
        Some(ThinShape { sides, sets: sets? })
    }
}

struct ThinPaintSearch {
    viewport: Viewport,
    aa: f64,
    /// The cells that have been searched whole, each with the bits of its scale.
    seen_whole: HashSet<(*const Cell, u32)>,
    steps: u32,
    /// The number of thin outlines.
    count: usize,
    /// The least width so far, in samples.
    thinnest: f64,
}

fn least_stretch(map: DMat2) -> f64 {
    map.x_axis.length().min(map.y_axis.length())
}

/// A quick test that clears most polygons: a ring is no narrower than twice its area over its
/// perimeter, and the perimeter is no longer than its travel along the axes.
fn is_plainly_wide(figure: &Figure, to_samples: DMat2) -> bool {
    figure.path.sole_ring().is_some_and(|ring| {
        let fan = ring
            .windows(2)
            .map(|side| (side[0] - ring[0]).perp_dot(side[1] - ring[0]));
        let twice_area = (fan.sum::<f64>() * to_samples.determinant()).abs();
        twice_area
            > THIN_BELOW_SAMPLES * (to_samples.abs() * figure.flat_size().travel).element_sum()
    })
}

impl ThinPaintSearch {
    fn new(view: Bounds, aa: u32) -> Self {
        Self {
            viewport: Viewport::continuous(view),
            aa: aa.into(),
            seen_whole: HashSet::new(),
            steps: 0,
            count: 0,
            thinnest: THIN_BELOW_SAMPLES,
        }
    }

    /// Measures a rectangle or a figure, if it is in view.
    fn measure_item(&mut self, content: &Content, transform: &CellTransform) {
        let holds_sample = |bounds| self.viewport.holds_sample(transform.reach(bounds));
        match content {
            Content::Rect(rect, _) if holds_sample(*rect) => {
                let to_samples = transform.to_pixels() * self.aa;
                self.record_width(least_stretch(
                    to_samples * DMat2::from_diagonal(rect.size()),
                ));
            }
            Content::Figure(figure) if !figure.is_line && holds_sample(figure.bounds) => {
                self.measure(figure, transform)
            }
            _ => {}
        }
    }

    /// Measures the shapes of a cell. Returns whether other copies of it can show nothing new.
    fn search_cell(&mut self, cell: &Cell, transform: &CellTransform) -> bool {
        let viewport = self.viewport;
        let to_samples = transform.to_pixels() * self.aa;
        self.steps = self.steps.saturating_add(1);
        let is_out_of_steps = self.steps > MOST_STEPS;
        let is_whole = is_out_of_steps
            || viewport
                .bounds
                .grown(1.0)
                .covers(transform.reach(cell.bounds));
        let scale = if is_out_of_steps {
            0
        } else {
            (least_stretch(to_samples) as f32).to_bits()
        };
        let key = (std::ptr::from_ref(cell), scale);
        if self.seen_whole.contains(&key) {
            return true;
        }
        self.seen_whole.extend(is_whole.then_some(key));
        let holds_sample = |bounds| viewport.holds_sample(transform.reach(bounds));
        let mut look_at = |_, content: &Content| {
            match content {
                Content::Placed(placed) => {
                    let (cell, copies) = &**placed;
                    let _done = transform.for_each_copy(cell, copies, &viewport, |transform| {
                        if self.search_cell(cell, transform) {
                            Err(())
                        } else {
                            Ok(())
                        }
                    });
                }
                _ => self.measure_item(content, transform),
            }
            Ok::<(), Infallible>(())
        };
        let Ok(()) = match is_whole {
            true => cell
                .items()
                .iter()
                .try_for_each(|(join, content)| look_at(*join, content)),
            false => cell.search(holds_sample, look_at),
        };
        is_whole
    }

    /// Records the width of each ring, taken as that of the rectangle with its area and perimeter.
    fn measure(&mut self, figure: &Figure, transform: &CellTransform) {
        let path = &figure.path;
        let to_samples = transform.to_pixels() * self.aa;
        if let Some(width) = path.stroke_width {
            return self.record_width(width * least_stretch(to_samples));
        }
        if is_plainly_wide(figure, to_samples) {
            return;
        }
        for ring in path.rings_of(0..path.vertex_count()) {
            let mut start = None;
            let mut last = DVec2::ZERO;
            let mut bounds = Bounds::EMPTY;
            let mut area = 0.0;
            let mut quarter_perimeter = 0.0;
            path.for_each_side_of(ring, |side| {
                let start = *start.get_or_insert(side.from);
                let mut go_to = |point: DVec2| {
                    let next = to_samples * (point - start);
                    area += 0.5 * last.perp_dot(next);
                    quarter_perimeter += 0.25 * last.distance(next);
                    last = next;
                    bounds = bounds.with(point);
                };
                if let Some(curve) = side.curve {
                    (1..CHORDS_PER_CURVE).for_each(|chord| {
                        go_to(curve.point(f64::from(chord) / f64::from(CHORDS_PER_CURVE)))
                    });
                }
                go_to(side.to);
            });
            let area = f64::abs(area);
            let square = quarter_perimeter * quarter_perimeter;
            if area > DEGENERATE_AREA_RATIO * square
                && self.viewport.holds_sample(transform.reach(bounds))
            {
                self.record_width(quarter_perimeter - (square - area).max(0.0).sqrt());
            }
        }
    }

    fn record_width(&mut self, samples: f64) {
        self.count += usize::from(samples < THIN_BELOW_SAMPLES);
        self.thinnest = self.thinnest.min(samples);
    }
}
