//! Points, curved paths and snapping. Knows nothing of scenes, masks or files.

mod arc;
mod bezier;
mod bounds;
mod curve;
mod flatten;
mod mirror;
mod path;
mod pose;
mod sight;
mod snap;
mod system;

pub(crate) use arc::EllipticArc;
pub(crate) use bounds::Bounds;
pub use curve::Curve;
pub(crate) use curve::Segment;
pub(crate) use flatten::Projection;
pub use mirror::Mirror;
pub use path::{FillRule, Path};
pub(crate) use path::{LARGEST_COORDINATE, out_of_range};
pub(crate) use pose::{Pose, heading};
pub(crate) use sight::{SNAPPING_REACH, Sight};
pub(crate) use snap::{COORDINATE_LIMIT, Edge, SHIFTER, SUBPIXEL_BITS, push_clipped, snap_clamped};
pub(crate) use system::{CoordinateSystem, Unit};
