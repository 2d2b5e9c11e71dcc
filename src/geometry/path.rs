//! Closed rings of lines and curves.

use std::sync::Arc;

use glam::{DAffine2, DVec2};

use super::{Bounds, Curve, EllipticArc, Segment};
use crate::error::{Error, Result};

/// Squares of coordinates, even magnified, must not overflow.
pub(crate) const LARGEST_COORDINATE: f64 = 1e100;

/// Which winding numbers count as inside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum FillRule {
    /// Odd ones: a ring inside another is a hole, whichever way it runs.
    #[default]
    EvenOdd,
    /// All but zero: a ring inside another is a hole only if it runs the other way.
    NonZero,
}

impl FillRule {
    /// The bits of a winding number of which any means inside.
    pub(crate) fn winding_bits(self) -> i32 {
        match self {
            Self::EvenOdd => 1,
            Self::NonZero => -1,
        }
    }
}

/// Rings of lines and curves. Each closes with a line from its last point to its first.
///
/// Rings may cross themselves and each other, nest, repeat points and run either way.
///
/// ```
/// use boolmask::Path;
///
/// let half_disc = Path::new().move_to([-1.0, 0.0]).arc_to([0.0, 1.0], [1.0, 0.0]);
/// let frame = Path::new()
///     .ring([[0.0, 0.0], [3.0, 0.0], [3.0, 3.0], [0.0, 3.0]])
///     .ring([[1.0, 1.0], [2.0, 1.0], [2.0, 2.0], [1.0, 2.0]]);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Path {
    points: Vec<DVec2>,
    /// The first point of each ring but the first.
    ring_starts: Vec<usize>,
    /// The curved sides, each by the point it ends on, in order.
    curves: Vec<(usize, Segment)>,
    /// If it outlines a stroke, which only the nonzero rule fills rightly, the least width of the
    /// paint that it is a part of.
    pub(crate) stroke_width: Option<f64>,
}

/// One side of a ring. A curve's ends are these points exactly, whatever it evaluates to.
pub(crate) struct Side<'a> {
    pub from: DVec2,
    pub to: DVec2,
    pub curve: Option<&'a Segment>,
}

impl Path {
    /// A path with no rings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a ring of straight sides.
    pub fn ring(mut self, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        let mut points = points.into_iter();
        self.points.reserve(points.size_hint().0);
        if let Some(first) = points.next() {
            self = self.move_to(first);
            self.points.extend(points.map(DVec2::from));
        }
        self
    }

    /// Starts a ring.
    pub fn move_to(mut self, point: [f64; 2]) -> Self {
        if !self.points.is_empty() {
            self.ring_starts.push(self.points.len());
        }
        self.line_to(point)
    }

    /// Adds a straight side.
    pub fn line_to(mut self, point: [f64; 2]) -> Self {
        self.points.push(point.into());
        self
    }

    /// Adds a Bézier of any degree: its control points after the current one, then its end.
    pub fn bezier_to(self, points: &[[f64; 2]]) -> Self {
        let Some(&end) = points.last() else {
            return self;
        };
        let rest = points.iter().map(|&p| DVec2::from(p));
        let controls = [self.current().unwrap_or(points[0].into())]
            .into_iter()
            .chain(rest);
        self.segment_to(Segment::Bezier(controls.collect()), end.into())
    }

    /// Adds the circular arc from the current point through `via` to `end`.
    ///
    /// Points in line give straight sides. If `end` is the current point, the arc is the whole
    /// circle that has `via` opposite it, turning from x towards y.
    pub fn arc_to(self, via: [f64; 2], end: [f64; 2]) -> Self {
        match self
            .current()
            .and_then(|start| EllipticArc::through(start, via.into(), end.into()))
        {
            Some(arc) => self.segment_to(Segment::Arc(arc), end.into()),
            None => self.line_to(via).line_to(end),
        }
    }

    /// Adds a curve of your own, after a line to its start.
    pub fn curve(self, curve: impl Curve) -> Self {
        let (start, end) = (curve.point(0.0), curve.point(1.0));
        self.line_to(start).segment_to(
            Segment::Custom(Arc::new(curve), DAffine2::IDENTITY),
            end.into(),
        )
    }

    pub(crate) fn segment_to(mut self, segment: Segment, end: DVec2) -> Self {
        if self.points.is_empty() {
            self.points.push(segment.point(0.0));
        }
        self.curves.push((self.points.len(), segment));
        self.line_to(end.into())
    }

    pub(crate) fn into_stroke(self, width: f64) -> Self {
        Self {
            stroke_width: Some(width),
            ..self
        }
    }

    pub(crate) fn current(&self) -> Option<DVec2> {
        self.points.last().copied()
    }

    pub(crate) fn is_straight(&self) -> bool {
        self.curves.is_empty()
    }

    pub(crate) fn vertex_count(&self) -> usize {
        self.points.len()
    }

    /// Calls `visit` with every side, the closing ones included.
    #[inline]
    pub(crate) fn for_each_side<'a>(&'a self, mut visit: impl FnMut(Side<'a>)) {
        let mut curves = self.curves.iter().peekable();
        let mut start = 0;
        for end in self.ring_starts.iter().copied().chain([self.points.len()]) {
            for index in start + 1..=end {
                let curve = curves
                    .next_if(|(at, _)| *at == index)
                    .map(|(_, curve)| curve);
                let to = self.points[if index == end { start } else { index }];
                visit(Side {
                    from: self.points[index - 1],
                    to,
                    curve,
                });
            }
            start = end;
        }
    }

    pub(crate) fn bounds(&self) -> Bounds {
        let extremes = self
            .curves
            .iter()
            .flat_map(|(_, curve)| curve.turns().into_iter().map(|t| curve.point(t)));
        self.points
            .iter()
            .copied()
            .chain(extremes)
            .fold(Bounds::EMPTY, Bounds::with)
    }

    pub(crate) fn transform(&mut self, map: &DAffine2) {
        let magnification = map.matrix2.x_axis.length().min(map.matrix2.y_axis.length());
        self.stroke_width = self.stroke_width.map(|width| width * magnification);
        self.points
            .iter_mut()
            .for_each(|p| *p = map.transform_point2(*p));
        self.curves
            .iter_mut()
            .for_each(|(_, curve)| curve.transform(map));
    }

    pub(crate) fn check_finite(&self) -> Result<()> {
        let bends = self
            .curves
            .iter()
            .map(|(_, curve)| curve.max_acceleration());
        let is_sound = |point: &&DVec2| point.abs().cmple(DVec2::splat(LARGEST_COORDINATE)).all();
        let mut numbers = self
            .points
            .iter()
            .find(|point| !is_sound(point))
            .into_iter()
            .flat_map(DVec2::to_array)
            .chain(bends);
        match numbers.find(|v| v.is_nan() || v.abs() > LARGEST_COORDINATE) {
            Some(bad) => Err(Error::input(format!(
                "a coordinate is {bad:e}; each must be finite and within {LARGEST_COORDINATE:e} \
                 of zero"
            ))),
            None => Ok(()),
        }
    }
}
