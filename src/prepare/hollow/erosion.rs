//! The cells of a stack of slabs that are deeper than some distance, a window of slabs at a time.

use std::collections::VecDeque;

use rayon::prelude::*;

use crate::engine::mask::Mask;

/// This many slabs are worked out together, on rayon's threads.
const BATCH: usize = 32;

pub(super) struct Erosion {
    /// As [`Slabs::ball`](super::slabs::Slabs::ball) gives it.
    shape: Vec<Vec<f32>>,
    /// The next slab to work out, with those that its shape reaches below, and all since.
    window: VecDeque<Mask>,
    clear: Mask,
}

impl Erosion {
    /// All is air below the first slab.
    pub fn new(shape: Vec<Vec<f32>>, clear: Mask) -> Self {
        Self {
            window: vec![clear.clone(); shape.len() - 1].into(),
            shape,
            clear,
        }
    }

    /// Takes the next slab, and returns what has become known of the result's, in order.
    pub fn push(&mut self, slab: Mask) -> Vec<Mask> {
        self.window.push_back(slab);
        if self.ready() < BATCH {
            Vec::new()
        } else {
            self.drain()
        }
    }

    /// The rest of them, with air above the last.
    pub fn finish(&mut self) -> Vec<Mask> {
        self.window
            .extend(vec![self.clear.clone(); self.shape.len() - 1]);
        self.drain()
    }

    fn ready(&self) -> usize {
        self.window.len().saturating_sub(2 * (self.shape.len() - 1))
    }

    fn drain(&mut self) -> Vec<Mask> {
        let (count, reach) = (self.ready(), self.shape.len() - 1);
        let done = (0..count)
            .into_par_iter()
            .map(|slab| self.core(slab + reach))
            .collect();
        self.window.drain(..count);
        done
    }

    /// Each pair of slabs around the middle one is shrunk by the shape's section at that distance.
    fn core(&self, middle: usize) -> Mask {
        let mut core = self.window[middle].shrunk(&self.shape[0]);
        // Supports and thin parts have no core, and need not be shrunk again and again.
        let mut solid = self.window[middle].parts_that_hold(&core);
        for (distance, section) in self.shape.iter().enumerate().skip(1) {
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
