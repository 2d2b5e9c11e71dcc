//! All that a backend sees of a scene.

use std::ops::Range;
use std::sync::Arc;

use super::operand::Operand;
use super::plan::ExpressionPlan;
use crate::engine::geometry::{Bounds, Mirror, SUBPIXEL_BITS};
use crate::util::error::{Error, Result};
use crate::util::limits;

/// What a sample exactly on an edge of an operand counts as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Boundary {
    /// Inside on top and left edges, so shapes that share an edge cover each sample once.
    #[default]
    HalfOpen,
    /// Inside.
    Include,
    /// Outside.
    Exclude,
}

/// A rectangle of pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Rect {
    pub x: u32,
    pub y: u32,
    pub width: u32,
    pub height: u32,
}

impl Rect {
    pub fn bounds(self) -> Bounds {
        let corner = |x: u32, y: u32| [x, y].map(f64::from).into();
        Bounds::between(
            corner(self.x, self.y),
            corner(self.x + self.width, self.y + self.height),
        )
    }

    /// Where the rectangle lies when an image of the given size is mirrored.
    pub fn mirrored(self, mirror: Mirror, [width, height]: [u32; 2]) -> Self {
        let [in_x, in_y] = mirror.axes();
        Self {
            x: if in_x {
                width - self.x - self.width
            } else {
                self.x
            },
            y: if in_y {
                height - self.y - self.height
            } else {
                self.y
            },
            ..self
        }
    }

    pub fn longer_axis(self) -> usize {
        usize::from(self.height > self.width)
    }

    /// The rectangle split in two along its longer axis.
    pub fn halves(self) -> [Self; 2] {
        let Self { width, height, .. } = self;
        match self.longer_axis() {
            0 => [self.columns(0..width / 2), self.columns(width / 2..width)],
            _ => [self.rows(0..height / 2), self.rows(height / 2..height)],
        }
    }

    /// Some of the rectangle's rows, counted from its top.
    pub fn rows(self, rows: Range<u32>) -> Self {
        Self {
            y: self.y + rows.start,
            height: rows.len() as u32,
            ..self
        }
    }

    /// Some of the rectangle's columns, counted from its left.
    pub fn columns(self, columns: Range<u32>) -> Self {
        Self {
            x: self.x + columns.start,
            width: columns.len() as u32,
            ..self
        }
    }
}

/// Everything that decides a mask, in integers, and nothing else.
#[derive(Clone, Debug)]
pub(crate) struct SnappedScene {
    pub operands: Vec<Operand>,
    pub plan: Arc<ExpressionPlan>,
    /// The pixels to render.
    pub window: Rect,
    /// Pixel (0, 0) lies this many pixels left of the origin, and above it.
    pub margin: u32,
    /// A pixel is `1 << pixel_bits` snapped units wide.
    pub pixel_bits: u32,
    /// A pixel is `1 << sample_bits` samples wide.
    pub sample_bits: u32,
    pub boundary: Boundary,
    /// Whether pixels on which `Include` and `Exclude` differ are marked with a grey.
    pub classes: bool,
}

impl SnappedScene {
    /// A scene with one sample in each pixel, and the half-open rule. The size must have been
    /// checked.
    pub fn new(
        [width, height]: [u32; 2],
        operands: Vec<Operand>,
        plan: Arc<ExpressionPlan>,
    ) -> Self {
        Self {
            operands,
            plan,
            window: Rect {
                x: 0,
                y: 0,
                width,
                height,
            },
            margin: 0,
            pixel_bits: SUBPIXEL_BITS,
            sample_bits: 0,
            boundary: Boundary::default(),
            classes: false,
        }
    }

    /// The same scene with each sample as a pixel of its own.
    pub fn sample_by_sample(mut self) -> Self {
        let Rect {
            x,
            y,
            width,
            height,
        } = self.window;
        let [x, y, width, height] = [x, y, width, height].map(|pixels| pixels << self.sample_bits);
        self.window = Rect {
            x,
            y,
            width,
            height,
        };
        self.pixel_bits = SUBPIXEL_BITS - self.sample_bits;
        self.sample_bits = 0;
        self
    }

    pub fn edge_count(&self) -> usize {
        self.operands
            .iter()
            .map(|operand| operand.edges.len())
            .sum()
    }

    pub fn has_greys(&self) -> bool {
        self.sample_bits > 0 || self.classes
    }
}

pub(crate) fn check_size([width, height]: [u32; 2]) -> Result<()> {
    if width == 0 || height == 0 {
        return Err(Error::usage(format!(
            "the size {width}x{height} has a side of zero pixels"
        )));
    }
    limits::check(
        width.max(height).into(),
        limits::IMAGE_SIDE,
        "pixels a side",
    )
}

/// The base-2 logarithm of an anti-aliasing factor, if the factor is valid.
pub(crate) fn sample_bits(aa: u32) -> Result<u32> {
    match aa {
        1 | 2 | 4 | 8 | 16 => Ok(aa.ilog2()),
        _ => Err(Error::usage(format!(
            "aa is {aa}; it must be 1, 2, 4, 8 or 16"
        ))),
    }
}
