//! Winding numbers of arbitrary points, by the rasteriser's predicate.

use bytemuck::cast_slice;

use super::Gpu;
use super::commands::{Commands, Slot};
use super::direct::{EDGES_PER_DISPATCH, EDGES_PER_SUBMISSION, TESTS_PER_SUBMISSION};
use super::kernel::Kernel;
use super::layout::{Params, STATUS_WORDS};
use crate::error::Result;
use crate::geometry::Edge;

const POINTS_PER_BLOCK: usize = 1 << 16;

impl Gpu {
    /// Each point's winding number, or `None` if it is on an edge.
    pub fn windings(&self, edges: &[Edge], points: &[[i32; 2]]) -> Result<Vec<Option<i32>>> {
        let mut windings = vec![Some(0); points.len()];
        for (points, windings) in points
            .chunks(POINTS_PER_BLOCK)
            .zip(windings.chunks_mut(POINTS_PER_BLOCK))
        {
            let count = points.len() as u32;
            self.with_lane(|lane| {
                lane.reserve(Slot::Output, STATUS_WORDS + count);
                let mut done = 0;
                for part in
                    edges.chunks((TESTS_PER_SUBMISSION / points.len()).min(EDGES_PER_SUBMISSION))
                {
                    lane.upload(Slot::Input, &[cast_slice(points), cast_slice(part)]);
                    let mut commands = Commands::default();
                    for (chunk, edges) in part
                        .chunks(EDGES_PER_DISPATCH)
                        .zip((2 * count..).step_by(4 * EDGES_PER_DISPATCH))
                    {
                        let params = Params {
                            edges,
                            edge_count: chunk.len() as u32,
                            resumes: (done > 0).into(),
                            ..Params::default()
                        };
                        commands.dispatch(Kernel::Locate, count, params);
                        done += chunk.len();
                    }
                    if done == edges.len() {
                        commands
                            .reads
                            .push((Slot::Output, STATUS_WORDS..STATUS_WORDS + count));
                    }
                    for (winding, &word) in windings.iter_mut().zip(lane.submit(commands)?.words) {
                        *winding = (word & 1 == 0).then_some(word as i32 >> 1);
                    }
                }
                Ok(())
            })?;
        }
        Ok(windings)
    }
}
