//! Points, curved paths and snapping. Knows nothing of scenes, masks or files.

mod arc;
mod bezier;
mod bounds;
mod coordinate_system;
mod curve;
mod flatten;
mod mirror;
mod path;
mod pose;
mod snap;
mod viewport;

pub(crate) use arc::EllipticArc;
pub(crate) use bounds::Bounds;
pub(crate) use coordinate_system::{CoordinateSystem, Unit};
pub use curve::Curve;
pub(crate) use curve::Segment;
pub(crate) use flatten::Projection;
pub use mirror::Mirror;
pub use path::{FillRule, Path};
pub(crate) use path::{LARGEST_COORDINATE, out_of_range};
pub(crate) use pose::{Pose, heading};
pub(crate) use snap::{
    COORDINATE_LIMIT, Edge, ROUNDING_BIAS, SUBPIXEL_BITS, push_clipped, snap_clamped,
};
pub(crate) use viewport::{SNAPPING_REACH, Viewport};
