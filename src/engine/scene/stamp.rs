//! Stamping a union's pixels straight onto an array. No expression is left for a backend.

use super::Scene;
use super::patches::PatchFinder;
use super::snapped::{Rect, SnappedScene};
use super::spans::{PixelPatch, PixelRule};
use super::walk::{OperandGroup, ShapeCollector, walk};
use crate::engine::drawing::{CellTransform, Drawing, Figure};
use crate::engine::geometry::{Bounds, Mirror, Projection};

/// Stamping gives up once it has painted a region about this many times over. Such shapes are
/// quicker to sweep, since a sweep follows their outlines.
const MOST_OVERDRAW: usize = 64;

/// Stamping was given up, and the buffer is left partly painted.
pub(crate) struct TooMuchOverdraw;

impl Scene {
    /// The scene as a stamp; `None` unless it is whole pixels of one flat union or its complement,
    /// with no mirror or offset.
    pub(crate) fn as_stamp(&self) -> Option<Stamp<'_>> {
        let ((drawing, projection), rule) = self.projected_drawing().zip(self.pixel_rule)?;
        let is_plain = self.mirror == Mirror::None && self.offset().is_none();
        (is_plain && drawing.cell.is_flat_union()).then_some(Stamp {
            snapped: &self.snapped,
            drawing,
            projection,
            rule,
        })
    }
}

/// A scene that can be painted shape by shape, with no backend.
pub(crate) struct Stamp<'a> {
    snapped: &'a SnappedScene,
    drawing: &'a Drawing,
    projection: Projection,
    rule: PixelRule,
}

impl Stamp<'_> {
    /// Whether painting lights every pixel and then clears those of the shapes, as for a
    /// complement.
    pub fn erases(&self) -> bool {
        self.drawing.is_complement
    }

    /// Paints a region of the scene on clear pixels, which are its rows one after the other.
    pub fn paint(&self, region: Rect, lit: u8, pixels: &mut [u8]) -> Result<(), TooMuchOverdraw> {
        let drawing = self.drawing;
        let projection = self.projection;
        if drawing.is_complement {
            pixels.fill(lit);
        }
        let mut stamper = Stamper {
            patches: PatchFinder::new(self.rule, projection, self.snapped.region(region)),
            buffer: PixelBuffer {
                region,
                painted: 0,
                pixels,
                value: if drawing.is_complement { 0 } else { lit },
            },
        };
        let transform = CellTransform::root(&drawing.cell, projection);
        let viewport = stamper.patches.viewport;
        walk(drawing, &transform, &viewport, &mut stamper).map(drop)
    }
}

/// The pixels of a region, row after row, and the value that patches are filled with.
struct PixelBuffer<'a> {
    region: Rect,
    pixels: &'a mut [u8],
    value: u8,
    /// The number of pixels painted so far, with repeats counted.
    painted: usize,
}

impl PixelBuffer<'_> {
    #[inline]
    fn fill(&mut self, PixelPatch { first, end }: PixelPatch) {
        let Rect { x, y, width, .. } = self.region;
        let [left, right] = [first[0], end[0]].map(|column| (column as u32 - x) as usize);
        for row in first[1]..end[1] {
            let start = (row as u32 - y) as usize * width as usize;
            self.pixels[start + left..start + right].fill(self.value);
            self.painted += right - left;
        }
    }
}

struct Stamper<'a> {
    patches: PatchFinder,
    buffer: PixelBuffer<'a>,
}

impl ShapeCollector for Stamper<'_> {
    type Stop = TooMuchOverdraw;

    fn step(&mut self) -> Result<(), TooMuchOverdraw> {
        match self.buffer.painted / MOST_OVERDRAW > self.buffer.pixels.len() {
            true => Err(TooMuchOverdraw),
            false => Ok(()),
        }
    }

    fn rect(
        &mut self,
        rect: Bounds,
        transform: &CellTransform,
        _: &mut OperandGroup,
    ) -> Result<(), TooMuchOverdraw> {
        self.patches
            .of_rect(rect, transform, |patch| self.buffer.fill(patch));
        Ok(())
    }

    fn figure(
        &mut self,
        figure: &Figure,
        transform: &CellTransform,
        _: &mut OperandGroup,
    ) -> Result<(), TooMuchOverdraw> {
        self.patches
            .of_figure(figure, transform, |patch| self.buffer.fill(patch));
        Ok(())
    }
}
