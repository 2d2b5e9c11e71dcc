//! Finds the layers that equal the one below, because only upright faces pass between them.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// Where the section of a print may change. Any thread can add to it.
pub(super) struct SectionChanges {
    /// For each plane, the last of the planes from it on that may each differ from the one below.
    last_changed: Vec<AtomicU32>,
    plane_bits: u32,
}

impl SectionChanges {
    pub fn new(layer_count: u32, plane_bits: u32) -> Self {
        Self {
            last_changed: (0..layer_count << plane_bits)
                .map(|_| AtomicU32::new(0))
                .collect(),
            plane_bits,
        }
    }

    /// Notes a face or an open side that has these planes between its lowest point and its highest,
    /// unless it is upright. The range may be empty.
    #[inline]
    pub fn add(&self, planes: &Range<u32>, is_upright: impl FnOnce() -> bool) {
        if let Some(last) = self.last_changed.get(planes.start as usize)
            && last.load(Relaxed) < planes.end
            && !is_upright()
        {
            last.fetch_max(planes.end, Relaxed);
        }
    }

    /// For each layer, the lowest of the layers up to it that are all the same.
    pub fn sources(&self) -> Vec<u32> {
        let mut last_changed = 0;
        let mut same_since = 0;
        let mut sources = Vec::new();
        for (planes, layer) in self.last_changed.chunks(1 << self.plane_bits).zip(0u32..) {
            for (last, plane) in planes.iter().zip(layer << self.plane_bits..) {
                last_changed = last.load(Relaxed).max(last_changed);
                same_since = if plane <= last_changed {
                    plane
                } else {
                    same_since
                };
            }
            let repeats = layer > 0 && same_since <= (layer - 1) << self.plane_bits;
            sources.push(if repeats {
                sources[layer as usize - 1]
            } else {
                layer
            });
        }
        sources
    }
}
