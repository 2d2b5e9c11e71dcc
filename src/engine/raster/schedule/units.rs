//! A job as a list of units: the bands of an image, or the layers of a print.

use std::ops::Range;

use super::region_renderer::RegionRenderer;
use crate::engine::mask::{Mask, RunCoding};
use crate::engine::raster::gpu::{Gpu, MaskRequest, OptionalStages};
use crate::engine::scene::Region;
use crate::util::error::{Error, Result};

/// Receives a unit's number and its masks.
pub(super) type EmitMasks<'a> = &'a mut dyn FnMut(u32, Vec<Mask>) -> Result<()>;

pub(crate) trait WorkUnits: Sync {
    /// One worker's buffers.
    type Scratch: Default;

    fn count(&self) -> u32;

    /// The number of units that one worker best renders at a time.
    fn host_batch(&self) -> u32;

    /// The end of the batch that starts at `first`. It has at least one unit, and at most `most`.
    fn batch_end(&self, first: u32, most: u32) -> u32;

    /// Renders a batch region by region, and emits each unit's masks.
    fn render(
        &self,
        renderer: RegionRenderer<'_>,
        scratch: &mut Self::Scratch,
        units: Range<u32>,
        emit: EmitMasks<'_>,
    ) -> Result<()>;

    /// Calls `work` with the masks that the GPU must render for a batch. `None` if their edges are
    /// too many for the host to hold at once.
    fn with_requests<T>(
        &self,
        gpu: &Gpu,
        units: Range<u32>,
        work: impl FnOnce(&[MaskRequest<'_>]) -> Result<T>,
    ) -> Result<Option<T>>;

    /// The stages that the job is likely to need on a GPU.
    fn gpu_stages(&self) -> OptionalStages;

    /// The run-length code that the GPU may return a unit in, in place of its mask.
    fn coding(&self, unit: u32) -> Option<RunCoding>;

    /// Takes one unit's masks from the front of those that the GPU returned for its batch.
    fn gather(&self, unit: u32, masks: &mut dyn Iterator<Item = Mask>) -> Vec<Mask>;

    /// The region that a unit's masks show.
    fn region(&self, unit: u32) -> Region<'_>;

    /// Adds a unit's place, such as its layer, to an error about it.
    fn locate_error(&self, unit: u32, error: Error) -> Error;
}
