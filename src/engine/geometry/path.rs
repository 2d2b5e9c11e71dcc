//! Closed rings of lines and curves.

use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine2, DVec2};

use super::{Bounds, Curve, EllipticArc, Segment};
use crate::util::error::{Error, Result};

/// The limit on a source coordinate. Squares of coordinates, even magnified, must not overflow.
pub(crate) const LARGEST_COORDINATE: f64 = 1e100;

/// The first number that is not finite, or is too large.
pub(crate) fn out_of_range(numbers: impl IntoIterator<Item = f64>) -> Option<f64> {
    numbers
        .into_iter()
        .find(|number| number.is_nan() || number.abs() > LARGEST_COORDINATE)
}

/// Which winding numbers count as inside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum FillRule {
    /// Odd winding numbers: a ring inside another is a hole, whichever way it runs.
    #[default]
    EvenOdd,
    /// All winding numbers but zero: a ring inside another is a hole only if it runs the other way.
    NonZero,
}

impl FillRule {
    /// A bit mask for winding numbers: a point is inside if `winding & bits != 0`.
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
    /// The index of the first point of each ring but the first.
    ring_starts: Vec<usize>,
    /// The curved sides in order, each with the index of the point that it ends on.
    curves: Vec<(usize, Segment)>,
    /// For the outline of a stroke, which only the nonzero rule fills rightly: the least width of
    /// the paint that the path is a part of.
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

    pub(crate) fn first(&self) -> Option<DVec2> {
        self.points.first().copied()
    }

    pub(crate) fn current(&self) -> Option<DVec2> {
        self.points.last().copied()
    }

    /// The path's points, if it is one ring of straight sides.
    pub(crate) fn sole_ring(&self) -> Option<&[DVec2]> {
        (self.curves.is_empty() && self.ring_starts.is_empty()).then_some(&self.points)
    }

    /// The path as a box, if it is just an axis-aligned rectangle with some area.
    pub(crate) fn as_rect(&self) -> Option<Bounds> {
        let [a, b, c, d] = match *self.sole_ring()? {
            [a, b, c, d] => [a, b, c, d],
            [a, b, c, d, again] if again == a => [a, b, c, d],
            _ => return None,
        };
        let others = [a.with_x(c.x), c.with_x(a.x)];
        let is_rect = a.cmpne(c).all() && ([b, d] == others || [d, b] == others);
        is_rect.then(|| Bounds::between(a, c))
    }

    pub(crate) fn has_custom_curve(&self) -> bool {
        self.curves
            .iter()
            .any(|(_, curve)| matches!(curve, Segment::Custom(..)))
    }

    pub(crate) fn vertex_count(&self) -> usize {
        self.points.len()
    }

    /// The rings that contain any of `sides`, each as the range of all its sides. Side `i` starts
    /// at point `i`.
    pub(crate) fn rings_of(&self, sides: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let before = self
            .ring_starts
            .partition_point(|&start| start <= sides.start);
        let mut start = before
            .checked_sub(1)
            .map_or(0, |ring| self.ring_starts[ring]);
        let ends = self.ring_starts[before..]
            .iter()
            .copied()
            .chain([self.points.len()]);
        ends.map(move |end| std::mem::replace(&mut start, end)..end)
            .take_while(move |ring| ring.start < sides.end)
    }

    /// Calls `visit` with every side, the closing ones included.
    #[inline]
    pub(crate) fn for_each_side<'a>(&'a self, visit: impl FnMut(Side<'a>)) {
        self.for_each_side_of(0..self.points.len(), visit);
    }

    #[inline]
    pub(crate) fn for_each_side_of<'a>(
        &'a self,
        sides: Range<usize>,
        mut visit: impl FnMut(Side<'a>),
    ) {
        let before = self.curves.partition_point(|(at, _)| *at <= sides.start);
        let mut curves = self.curves[before..].iter().peekable();
        for ring in self.rings_of(sides.clone()) {
            for end in ring.start.max(sides.start) + 1..=ring.end.min(sides.end) {
                visit(Side {
                    from: self.points[end - 1],
                    to: self.points[if end == ring.end { ring.start } else { end }],
                    curve: curves.next_if(|(at, _)| *at == end).map(|(_, curve)| curve),
                });
            }
        }
    }

    /// For each ring, the two ends of the part of it that lies in `sides`.
    pub(crate) fn chords_of(&self, sides: Range<usize>) -> impl Iterator<Item = [DVec2; 2]> {
        self.rings_of(sides.clone()).map(move |ring| {
            let end = if sides.end < ring.end {
                sides.end
            } else {
                ring.start
            };
            [self.points[ring.start.max(sides.start)], self.points[end]]
        })
    }

    pub(crate) fn bounds(&self) -> Bounds {
        self.bounds_of(0..self.points.len())
    }

    pub(crate) fn bounds_of(&self, sides: Range<usize>) -> Bounds {
        let mut bounds = Bounds::EMPTY;
        self.for_each_side_of(sides, |side| {
            bounds = bounds.union(Bounds::between(side.from, side.to));
            if let Some(curve) = side.curve {
                let extremes = curve.turns().into_iter().map(|t| curve.point(t));
                bounds = extremes.fold(bounds, Bounds::with);
            }
        });
        bounds
    }

    pub(crate) fn transform(&mut self, map: &DAffine2) {
        self.transform_by(map, |point| map.transform_point2(point));
    }

    /// Transforms the path by `map`. `place` is the same map with the rounding that points should
    /// get.
    pub(crate) fn transform_by(&mut self, map: &DAffine2, place: impl Fn(DVec2) -> DVec2) {
        let magnification = map.matrix2.x_axis.length().min(map.matrix2.y_axis.length());
        self.stroke_width = self.stroke_width.map(|width| width * magnification);
        self.points.iter_mut().for_each(|p| *p = place(*p));
        self.curves
            .iter_mut()
            .for_each(|(_, curve)| curve.transform(map));
    }

    /// The first coordinate, or bound on a curve's acceleration, that is [`out_of_range`].
    pub(crate) fn first_bad_number(&self) -> Option<f64> {
        let bends = self
            .curves
            .iter()
            .map(|(_, curve)| curve.max_acceleration());
        let is_sound = |point: &&DVec2| point.abs().cmple(DVec2::splat(LARGEST_COORDINATE)).all();
        let unsound = self.points.iter().find(|point| !is_sound(point));
        out_of_range(unsound.into_iter().flat_map(DVec2::to_array).chain(bends))
    }

    pub(crate) fn out_of_range_error(bad: f64) -> Error {
        Error::input(format!(
            "a coordinate is {bad:e}; each must be finite and within {LARGEST_COORDINATE:e} of zero"
        ))
    }

    pub(crate) fn check_finite(&self) -> Result<()> {
        self.first_bad_number()
            .map_or(Ok(()), |bad| Err(Self::out_of_range_error(bad)))
    }
}
