//! What the scheduler asks of the row pipeline.

use super::device_mesh::DeviceMesh;
use crate::engine::scene::{Boundary, LayerStack, Region};

/// One mask to render. The requests of a batch have the same samples, and either all or none of
/// them are cut from a mesh.
#[derive(Clone, Copy)]
pub(crate) struct MaskRequest<'a> {
    pub region: Region<'a>,
    pub rule: Boundary,
    /// The planes that give the region its edges, if its scene does not. Such requests of a batch
    /// have one region, and consecutive planes.
    pub cut: Option<PlaneCut<'a>>,
}

impl<'a> MaskRequest<'a> {
    /// A request for each boundary rule of a region whose scene holds its edges.
    pub fn of_region(region: Region<'a>) -> impl Iterator<Item = Self> {
        region.rules().iter().map(move |&rule| Self {
            region,
            rule,
            cut: None,
        })
    }
}

/// The `1 << plane_bits` planes of a stack that make one mask.
#[derive(Clone, Copy)]
pub(crate) struct PlaneCut<'a> {
    pub stack: &'a LayerStack<'a>,
    pub mesh: &'a DeviceMesh,
    pub first_plane: u32,
    pub plane_bits: u32,
}
