//! Cutting a mesh's faces into each layer's edges.

use std::ops::Range;

use glam::{DAffine3, DVec2, DVec3};

use super::placement::{Placement, Planes};
use crate::geometry::{Edge, in_range, push_clipped, snap};
use crate::mesh::{Block, FACES_PER_TASK, Faces, Triangle};
use crate::printer::Printer;

/// A face with corners in pixels and millimetres of height.
struct Placed {
    /// From the lowest up.
    corners: Triangle,
    /// Whether that order is the mirror of the face's own.
    reversed: bool,
}

/// One layer's edges of one mesh.
#[derive(Default)]
pub(super) struct Section {
    pub edges: Vec<Edge>,
    /// For a mesh with holes, the hole that each edge's face borders.
    pub holes: Vec<Option<u32>>,
}

pub(super) struct Cutter<'a> {
    pub faces: &'a Faces,
    pub holes: &'a [Option<u32>],
    map: DAffine3,
    planes: Planes,
    pixels_per_millimetre: DVec2,
    plate_depth: f64,
    /// Whether it may reach past the range of snapped coordinates, as a huge cutter can.
    is_outlying: bool,
}

impl<'a> Cutter<'a> {
    pub fn new(
        faces: &'a Faces,
        holes: &'a [Option<u32>],
        block: Block,
        placement: &Placement,
        printer: &Printer,
    ) -> Self {
        let pixels_per_millimetre =
            DVec2::from(printer.resolution.map(f64::from)) / DVec2::from(printer.display);
        let mut cutter = Self {
            faces,
            holes,
            map: placement.map,
            planes: placement.planes,
            pixels_per_millimetre,
            plate_depth: printer.display[1],
            is_outlying: false,
        };
        let placed = block.transformed(&placement.map);
        cutter.is_outlying = ![placed.min, placed.max]
            .iter()
            .all(|&corner| in_range(2.0 * cutter.to_image(corner).truncate()));
        cutter
    }

    #[inline]
    fn to_image(&self, plate: DVec3) -> DVec3 {
        (DVec2::new(plate.x, self.plate_depth - plate.y) * self.pixels_per_millimetre)
            .extend(plate.z)
    }

    #[inline]
    fn height(&self, point: DVec3) -> f64 {
        self.map.transform_point3(point).z
    }

    /// The layers whose planes a face spans.
    #[inline]
    pub fn layers_of(&self, [a, b, c]: Triangle) -> Range<u32> {
        let heights = DVec3::new(self.height(a), self.height(b), self.height(c));
        self.planes.count_below(heights.min_element())
            ..self.planes.count_below(heights.max_element())
    }

    #[inline]
    fn place(&self, face: usize) -> Placed {
        let [a, b, c] = self.faces.get(face);
        let place = |point| self.to_image(self.map.transform_point3(point));
        let corners = [place(a), place(b), place(c)];
        // Ranks need no branch, where a sort would mispredict on most faces.
        let [ab, ac, bc] =
            [corners[0].z > corners[1].z, corners[0].z > corners[2].z, corners[1].z > corners[2].z]
                .map(usize::from);
        let mut sorted = corners;
        (sorted[ab + ac], sorted[1 - ab + bc], sorted[2 - ac - bc]) =
            (corners[0], corners[1], corners[2]);
        Placed { corners: sorted, reversed: (ab + ac + bc) % 2 == 1 }
    }

    /// A sampled estimate of the work of all layers, in rows crossed by edges.
    pub fn work(&self, layers: &Range<u32>, aa: u32) -> f64 {
        const ROWS_AN_EDGE_COSTS: f64 = 8.0;
        let stride = (self.faces.len() / 2048) | 1;
        let work_of = |face| {
            let (spanned, [low, middle, high]) =
                (self.layers_of(self.faces.get(face)), self.place(face).corners);
            let count = spanned.end.min(layers.end).saturating_sub(spanned.start.max(layers.start));
            let widest = (low.lerp(high, (middle.z - low.z) / (high.z - low.z)).y - middle.y)
                .abs()
                .min(65_535.0);
            f64::from(count) * (ROWS_AN_EDGE_COSTS + 0.5 * widest * f64::from(aa))
        };
        (0..self.faces.len()).step_by(stride).map(work_of).sum::<f64>() * stride as f64
    }

    /// Adds the faces' edges to the sections, which are those of `layers`.
    pub fn cut(&self, faces: &[Span], layers: Range<u32>, sections: &mut [Section]) {
        for span in faces {
            let Placed { corners: [low, middle, high], reversed } = self.place(span.face as usize);
            // Both faces on a mesh edge cut it from its lower end with one slope, and so agree.
            let slope = |from: DVec3, to: DVec3| (from, (to - from).truncate() / (to.z - from.z));
            let (long, short) = (slope(low, high), [slope(low, middle), slope(middle, high)]);
            let spanned =
                self.planes.count_below(low.z).max(layers.start)..span.end.min(layers.end);
            for (layer, section) in
                spanned.clone().zip(&mut sections[(spanned.start - layers.start) as usize..])
            {
                let z = self.planes.z(layer);
                let at = |(start, slope): (DVec3, DVec2)| start.truncate() + slope * (z - start.z);
                let ends = [at(long), at(short[usize::from(middle.z <= z)])];
                let (from, to) = (ends[usize::from(reversed)], ends[usize::from(!reversed)]);
                if self.is_outlying {
                    push_clipped(from, to, &mut section.edges);
                } else {
                    section.edges.push(Edge { from: snap(from), to: snap(to) });
                }
                if let Some(&hole) = self.holes.get(span.face as usize) {
                    section.holes.resize(section.edges.len(), hole);
                }
            }
        }
    }
}

/// A face, and the layer after its last.
#[derive(Clone, Copy, Default)]
pub(super) struct Span {
    face: u32,
    end: u32,
}

/// Hands out the faces that each batch of layers needs, batch after batch.
pub(super) struct Schedule {
    /// For each task of faces, those not yet begun with their first batch, the soonest last.
    waiting: Vec<Vec<(u32, Span)>>,
    active: Vec<Span>,
}

impl Schedule {
    pub fn new(cutter: &Cutter<'_>, layers: &Range<u32>, batch_layers: u32) -> Self {
        let waiting = cutter.faces.in_tasks(|faces| {
            let mut spans = Vec::with_capacity(FACES_PER_TASK);
            for face in faces {
                let spanned = cutter.layers_of(cutter.faces.get(face));
                let (first, end) = (spanned.start.max(layers.start), spanned.end.min(layers.end));
                if first < end {
                    spans.push((
                        (first - layers.start) / batch_layers,
                        Span { face: face as u32, end },
                    ));
                }
            }
            latest_first(&spans)
        });
        Self { waiting, active: Vec::new() }
    }

    /// The faces of the next batch, which has this index and first layer.
    pub fn advance(&mut self, batch: u32, first_layer: u32) -> Vec<Span> {
        self.active.retain(|span| span.end > first_layer);
        for waiting in self
            .waiting
            .iter_mut()
            .filter(|waiting| waiting.last().is_some_and(|next| next.0 == batch))
        {
            let due = waiting.partition_point(|entry| entry.0 > batch);
            self.active.extend(waiting.drain(due..).map(|entry| entry.1));
        }
        self.active.clone()
    }
}

/// A counting sort by batch, which keeps the faces of each in memory order.
fn latest_first(spans: &[(u32, Span)]) -> Vec<(u32, Span)> {
    let (first, last) = spans
        .iter()
        .fold((u32::MAX, 0), |(first, last), span| (first.min(span.0), last.max(span.0)));
    let mut places = vec![0; last.saturating_sub(first) as usize + 2];
    spans.iter().for_each(|span| places[(last - span.0) as usize + 1] += 1);
    (1..places.len()).for_each(|index| places[index] += places[index - 1]);
    let mut sorted = vec![Default::default(); spans.len()];
    for span in spans {
        let place = &mut places[(last - span.0) as usize];
        sorted[*place] = *span;
        *place += 1;
    }
    sorted
}
