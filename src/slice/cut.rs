//! Cutting a mesh's faces into each layer's edges.

use std::ops::Range;

use glam::{DAffine3, DVec2, DVec3};

use super::placement::{Placement, Planes};
use crate::counting::counts_to_starts;
use crate::geometry::{Edge, in_range, push_clipped, snap};
use crate::mesh::{FACES_PER_TASK, Faces, Skin, Triangle};
use crate::printer::Printer;

/// A face with corners in pixels and millimetres of height.
struct Placed {
    /// From the lowest up.
    corners: Triangle,
    /// Whether that order is the mirror of the face's own.
    reversed: bool,
}

/// One layer's edges of one skin.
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
        Skin {
            faces,
            holes,
            block,
        }: &'a Skin<'_>,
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
    fn layers_of(&self, [a, b, c]: Triangle) -> Range<u32> {
        let heights = DVec3::new(self.height(a), self.height(b), self.height(c));
        self.planes.count_below(heights.min_element())
            ..self.planes.count_below(heights.max_element())
    }

    #[inline(always)]
    fn place(&self, face: &Triangle) -> Placed {
        // By which of the pairs ab, ac and bc are out of order. A sort would mispredict on most
        // faces.
        const ORDERS: [[u8; 3]; 8] = [
            [0, 1, 2],
            [1, 0, 2],
            [0, 1, 2],
            [1, 2, 0],
            [0, 2, 1],
            [0, 1, 2],
            [2, 0, 1],
            [2, 1, 0],
        ];
        let [a, b, c] = [
            self.height(face[0]),
            self.height(face[1]),
            self.height(face[2]),
        ];
        let [low, middle, high] =
            ORDERS[usize::from(a > b) | usize::from(a > c) << 1 | usize::from(b > c) << 2];
        let place =
            |corner: u8| self.to_image(self.map.transform_point3(face[usize::from(corner)]));
        Placed {
            corners: [place(low), place(middle), place(high)],
            reversed: (a > b) ^ (a > c) ^ (b > c),
        }
    }

    /// A sampled estimate of the work of all layers, in rows crossed by edges.
    pub fn work(&self, layers: &Range<u32>, aa: u32) -> f64 {
        const ROWS_AN_EDGE_COSTS: f64 = 8.0;
        const FACES_SAMPLED: usize = 2048;
        // An odd stride does not fall in step with the pairs of faces that make a quad.
        let stride = (self.faces.len() / FACES_SAMPLED) | 1;
        let work_of = |face| {
            let (spanned, [low, middle, high]) = (
                self.layers_of(self.faces.get(face)),
                self.place(&self.faces.get(face)).corners,
            );
            let count = spanned
                .end
                .min(layers.end)
                .saturating_sub(spanned.start.max(layers.start));
            let widest = (low.lerp(high, (middle.z - low.z) / (high.z - low.z)).y - middle.y)
                .abs()
                .min(crate::limits::DISPLAY_SIDE as f64);
            f64::from(count) * (ROWS_AN_EDGE_COSTS + 0.5 * widest * f64::from(aa))
        };
        (0..self.faces.len())
            .step_by(stride)
            .map(work_of)
            .sum::<f64>()
            * stride as f64
    }

    /// Adds the faces' edges to the sections, which are those of `layers`.
    pub fn cut(&self, spans: &[Span], layers: Range<u32>, sections: &mut [Section]) {
        // A batch's faces lie far apart in memory. Fetched together, their cache misses overlap.
        let mut faces = [Triangle::default(); 64];
        for spans in spans.chunks(faces.len()) {
            spans
                .iter()
                .zip(&mut faces)
                .for_each(|(span, face)| *face = self.faces.get(span.face as usize));
            spans
                .iter()
                .zip(&faces)
                .for_each(|(span, face)| self.cut_face(span, face, &layers, sections));
        }
    }

    #[inline(always)]
    fn cut_face(
        &self,
        span: &Span,
        face: &Triangle,
        layers: &Range<u32>,
        sections: &mut [Section],
    ) {
        let Placed {
            corners: [low, middle, high],
            reversed,
        } = self.place(face);
        // Both faces on a mesh edge cut it from its lower end with one slope, and so agree.
        let slope = |from: DVec3, to: DVec3| {
            (
                from.truncate(),
                (to - from).truncate() / (to.z - from.z),
                from.z,
            )
        };
        let (long, short) = (slope(low, high), [slope(low, middle), slope(middle, high)]);
        let spanned = self.planes.count_below(low.z).max(layers.start)..span.end.min(layers.end);
        let hole = self.holes.get(span.face as usize);
        for (layer, section) in spanned
            .clone()
            .zip(&mut sections[(spanned.start - layers.start) as usize..])
        {
            let z = self.planes.z(layer);
            let at = |(start, slope, start_z): (DVec2, DVec2, f64)| start + slope * (z - start_z);
            let (a, b) = (at(long), at(short[usize::from(middle.z <= z)]));
            if self.is_outlying {
                let [from, to] = if reversed { [b, a] } else { [a, b] };
                push_clipped(from, to, &mut section.edges);
            } else {
                let [a, b]: [u64; 2] = bytemuck::cast([snap(a), snap(b)]);
                let swap = (a ^ b) * u64::from(reversed);
                section.edges.push(bytemuck::cast([a ^ swap, b ^ swap]));
            }
            if let Some(&hole) = hole {
                section.holes.resize(section.edges.len(), hole);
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
                        Span {
                            face: face as u32,
                            end,
                        },
                    ));
                }
            }
            latest_first(&spans)
        });
        Self {
            waiting,
            active: Vec::new(),
        }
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
            self.active
                .extend(waiting.drain(due..).map(|entry| entry.1));
        }
        self.active.clone()
    }
}

/// A counting sort by batch, which keeps the faces of each in memory order.
fn latest_first(spans: &[(u32, Span)]) -> Vec<(u32, Span)> {
    let (first, last) = spans.iter().fold((u32::MAX, 0), |(first, last), span| {
        (first.min(span.0), last.max(span.0))
    });
    let mut places = vec![0; last.saturating_sub(first) as usize + 1];
    spans
        .iter()
        .for_each(|span| places[(last - span.0) as usize] += 1);
    counts_to_starts::<usize>(&mut places);
    let mut sorted = vec![Default::default(); spans.len()];
    for span in spans {
        let place = &mut places[(last - span.0) as usize];
        sorted[*place] = *span;
        *place += 1;
    }
    sorted
}
