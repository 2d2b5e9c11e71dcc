//! Curved sides of a path.

use std::fmt;
use std::sync::Arc;

use glam::{DAffine2, DVec2};

use super::{EllipticArc, bezier};

/// A parametric curve of your own, for [`Path::curve`](crate::Path::curve).
///
/// ```
/// use boolmask::locate::{Location, Locator};
/// use boolmask::{Curve, FillRule, Path, Shape};
/// use std::f64::consts::PI;
///
/// struct SineArch;
///
/// impl Curve for SineArch {
///     fn point(&self, t: f64) -> [f64; 2] { [PI * t, (PI * t).sin()] }
///     fn turns(&self) -> Vec<f64> { vec![0.5] }
///     fn max_acceleration(&self) -> f64 { PI * PI }
/// }
///
/// let arch = Locator::new(&Shape::new(Path::new().curve(SineArch), FillRule::NonZero))?;
/// assert_eq!(arch.locate([1.0, 0.84]), Location::Inside);
/// assert_eq!(arch.locate([1.0, 1f64.sin()]), Location::Boundary);
/// # Ok::<(), boolmask::Error>(())
/// ```
pub trait Curve: Send + Sync + 'static {
    /// The point at `t`, from 0 to 1.
    fn point(&self, t: f64) -> [f64; 2];

    /// Every `t` at which x or y changes direction, in any order. Extra values do no harm.
    fn turns(&self) -> Vec<f64>;

    /// An upper bound on the length of the second derivative, which sets how finely the curve is
    /// flattened for a mask. Point location does not use it.
    fn max_acceleration(&self) -> f64;
}

/// The curve along one side of a path, with a parameter from 0 to 1.
#[derive(Clone)]
pub(crate) enum Segment {
    Bezier(Box<[DVec2]>),
    Arc(EllipticArc),
    /// A user's curve and a map of it. The curve's `turns` are right only while the map keeps the
    /// axes, but flattening is right under any map.
    Custom(Arc<dyn Curve>, DAffine2),
}

impl Segment {
    pub fn point(&self, t: f64) -> DVec2 {
        match self {
            Self::Bezier(controls) => bezier::point(controls, t),
            Self::Arc(arc) => arc.point(t),
            Self::Custom(curve, map) => map.transform_point2(curve.point(t).into()),
        }
    }

    /// The parameters strictly between 0 and 1 at which x or y changes direction, in order.
    pub fn turns(&self) -> Vec<f64> {
        let mut turns = match self {
            Self::Bezier(controls) => {
                [bezier::turns(controls, 0), bezier::turns(controls, 1)].concat()
            }
            Self::Arc(arc) => [arc.turns(0), arc.turns(1)].concat(),
            Self::Custom(curve, _) => curve.turns(),
        };
        turns.retain(|&t| 0.0 < t && t < 1.0);
        turns.sort_by(f64::total_cmp);
        turns
    }

    pub fn max_acceleration(&self) -> f64 {
        match self {
            Self::Bezier(controls) => bezier::max_acceleration(controls),
            Self::Arc(arc) => arc.max_acceleration(),
            Self::Custom(curve, map) => {
                let [x, y] = [map.matrix2.x_axis, map.matrix2.y_axis];
                // The second term is what a shear can add.
                let stretch = x.length().max(y.length()) + x.dot(y).abs().sqrt();
                curve.max_acceleration().abs() * stretch
            }
        }
    }

    pub fn transform(&mut self, map: &DAffine2) {
        match self {
            Self::Bezier(controls) => controls
                .iter_mut()
                .for_each(|p| *p = map.transform_point2(*p)),
            Self::Arc(arc) => *arc = arc.transformed(map),
            Self::Custom(_, own) => *own = *map * *own,
        }
    }
}

impl fmt::Debug for Segment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bezier(controls) => controls.fmt(f),
            Self::Arc(arc) => arc.fmt(f),
            Self::Custom(..) => f.write_str("Curve"),
        }
    }
}
