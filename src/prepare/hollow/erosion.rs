//! Morphological erosion of a stack of slabs by a ball, a window of slabs at a time. It keeps the
//! cells that are deeper than the ball's radius.

use std::collections::VecDeque;

use rayon::prelude::*;

use crate::engine::mask::Mask;

/// This many slabs are worked out together, on rayon's threads.
const SLABS_PER_BATCH: usize = 32;

/// An erosion that takes slabs from the bottom up, and returns them eroded in batches.
pub(super) struct Erosion {
    /// The ball's sections, as [`SlabGrid::ball`](super::slabs::SlabGrid::ball) gives them.
    ball: Vec<Vec<f32>>,
    /// The next slab to erode, the slabs below it that the ball reaches, and all later slabs.
    window: VecDeque<Mask>,
    clear: Mask,
}

impl Erosion {
    /// All is air below the first slab.
    pub fn new(ball: Vec<Vec<f32>>, clear: Mask) -> Self {
        Self {
            window: vec![clear.clone(); ball.len() - 1].into(),
            ball,
            clear,
        }
    }

    /// Takes the next slab, and returns any eroded slabs that are finished, in order.
    pub fn push(&mut self, slab: Mask) -> Vec<Mask> {
        self.window.push_back(slab);
        if self.ready() < SLABS_PER_BATCH {
            Vec::new()
        } else {
            self.erode_ready()
        }
    }

    /// Returns the remaining eroded slabs. All is air above the last slab.
    pub fn finish(&mut self) -> Vec<Mask> {
        self.window
            .extend(vec![self.clear.clone(); self.ball.len() - 1]);
        self.erode_ready()
    }

    /// The number of slabs whose whole neighbourhood is in the window.
    fn ready(&self) -> usize {
        self.window.len().saturating_sub(2 * (self.ball.len() - 1))
    }

    fn erode_ready(&mut self) -> Vec<Mask> {
        let count = self.ready();
        let reach = self.ball.len() - 1;
        let done = (0..count)
            .into_par_iter()
            .map(|slab| self.core(slab + reach))
            .collect();
        self.window.drain(..count);
        done
    }

    /// Erodes the slab at `middle`. Each pair of slabs around it is shrunk by the ball's section at
    /// that distance.
    fn core(&self, middle: usize) -> Mask {
        let mut core = self.window[middle].shrunk(&self.ball[0]);
        // Supports and thin parts have no core, and need not be shrunk again and again.
        let mut solid = self.window[middle].parts_that_hold(&core);
        for (distance, section) in self.ball.iter().enumerate().skip(1) {
            if core.is_clear() {
                break;
            }
            let pair = [middle - distance, middle + distance].map(|slab| &self.window[slab]);
            let narrower = solid.intersected(pair[0]).intersected(pair[1]);
            // The sections only get smaller, so air that a nearer slab has too adds nothing.
            if narrower != solid {
                core = core.intersected(&narrower.shrunk(section));
                solid = narrower;
            }
        }
        core
    }
}
