//! Hollowing a print and boring its drains, as operations on its masks.
//!
//! A first pass over all the layers makes a [`HollowingPlan`]. It pools them into slabs, whose cells are
//! a pixel wide and about a tenth of a millimetre deep and high. A cell is in the cavity if no cell
//! with any air is within the wall's thickness of it. Slabs are kept in temporary files, so memory
//! does not grow with the print. The second pass takes the cavity and the bores out of each layer.

mod bore;
mod drain_routes;
mod erosion;
mod plan;
mod planner;
mod pockets;
mod request;
mod slabs;
mod voxel_map;

pub(crate) use bore::Bore;
pub use bore::Hole;
pub(crate) use plan::HollowingPlan;
pub use request::Drain;
pub(crate) use request::{HollowingRequest, Wall};
