//! Winding numbers of arbitrary points, by the rasteriser's predicate.

use super::Gpu;
use super::kernel::Kernel;
use super::lane_buffers::BufferSizes;
use super::layout::Params;
use super::program::ProgramPass;
use crate::engine::geometry::Edge;
use crate::util::error::Result;

const POINTS_PER_BLOCK: usize = 1 << 18;

impl Gpu {
    /// Each point's winding number, or `None` if it is on an edge.
    pub fn windings(&self, edges: &[Edge], points: &[[i32; 2]]) -> Result<Vec<Option<i32>>> {
        let mut windings = vec![Some(0); points.len()];
        for (points, windings) in points
            .chunks(POINTS_PER_BLOCK)
            .zip(windings.chunks_mut(POINTS_PER_BLOCK))
        {
            let count = points.len() as u64;
            let pass = ProgramPass {
                kernel: Kernel::Locate,
                threads: count as u32,
                params: Params::default(),
                sizes: BufferSizes {
                    counts: count,
                    results: count,
                    ..BufferSizes::default()
                },
                points: bytemuck::cast_slice(points),
                last: None,
            };
            for (winding, word) in windings.iter_mut().zip(self.run_program(&pass, edges)?) {
                *winding = (word & 1 == 0).then_some(word as i32 >> 1);
            }
        }
        Ok(windings)
    }
}
