//! What a slicer's project asks for one of its objects, beyond its faces.

use glam::DVec3;

use super::bounds::Bounds3;

/// An object's hollowing and drain holes. Lengths are in the mesh's millimetres.
#[derive(Clone, Debug)]
pub(crate) struct ProjectObject {
    /// The number of its plate, from 1.
    pub plate: u32,
    pub bounds: Bounds3,
    /// The thickness of its wall, if the object is to be hollowed.
    pub wall: Option<f64>,
    pub holes: Vec<DrainHole>,
}

/// A drain hole from a project. It is bored after hollowing, and no scale changes its size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DrainHole {
    /// The hole's centre on the object's surface.
    pub mouth: DVec3,
    pub inwards: DVec3,
    pub radius: f64,
    pub depth: f64,
}
