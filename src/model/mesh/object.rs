//! What a slicer's project asks for one of its objects, beyond its faces.

use glam::DVec3;

use super::bounds::Bounds3;

/// In the mesh's millimetres.
#[derive(Clone, Debug)]
pub(crate) struct ProjectObject {
    /// The number of its plate, from 1.
    pub plate: u32,
    pub bounds: Bounds3,
    /// The thickness that it is hollowed to.
    pub wall: Option<f64>,
    pub holes: Vec<DrainHole>,
}

/// It is bored after hollowing, and no scale changes its size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DrainHole {
    /// On the surface.
    pub mouth: DVec3,
    pub inwards: DVec3,
    pub radius: f64,
    pub depth: f64,
}
