//! Hollowing a print and boring its drain holes, as operations on its masks.
//!
//! A first pass over all the layers makes a [`HollowingPlan`]. It pools them into *slabs*, whose
//! *cells* are a pixel wide and about a tenth of a millimetre deep and high. A cell is in the
//! cavity if no cell with any air is within the wall's thickness of it. Slabs are kept in temporary
//! files, so memory does not grow with the print. The second pass takes the cavity and the holes
//! out of each layer.
//!
//! Drains are planned at the end of the first pass, on the slabs of the hollowed print. `drains`
//! takes the ends of cavities and suction cups from a survey, and `drain_routes` chooses the way
//! out of each.
//!
//! | file | job |
//! |---|---|
//! | `request` | the walls and drains that are asked for |
//! | `planner` | the first pass |
//! | `slabs` | the coarse grid |
//! | `bubbles` | fills the voids that are too small to drain |
//! | `erosion` | the cavity: what lies deeper than the wall |
//! | `pockets` | leaves solid what is too small to drain |
//! | `drains` | which spaces get a drain |
//! | `drain_routes` | the position and direction of each drain |
//! | `harm` | whether a hole would part anything |
//! | `voxel_map` | resin, open air or sealed air at a point, for routing |
//! | `bore` | the shape of one hole |
//! | `plan` | the second pass |

mod bore;
mod bubbles;
mod drain_routes;
mod drains;
mod erosion;
mod harm;
mod plan;
mod planner;
mod pockets;
mod request;
mod slabs;
mod voxel_map;

pub(crate) use bore::Bore;
pub use bore::Hole;
pub(crate) use drains::NARROWEST_DRAIN;
pub(crate) use plan::HollowingPlan;
pub use request::Drain;
pub(crate) use request::{HollowingRequest, Wall};
