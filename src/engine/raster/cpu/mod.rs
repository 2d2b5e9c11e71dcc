//! The `cpu` backend: a scanline sweep. Each edge steps down the rows that it crosses, and records
//! in each a *crossing*: the column of the first sample at or past the edge. A row's crossings,
//! sorted, then give its runs. No sample is ever visited.

mod crossings;
mod evaluate;
mod sorting;
mod stream;
mod upright;

use crossings::{Crossings, Event};
use evaluate::RowEvaluator;
use stream::StreamSweep;
use upright::UprightSweep;

use crate::engine::mask::{Coverage, Mask};
use crate::engine::scene::{Region, Selection};

/// The CPU backend: one thread's buffers, reused from region to region.
#[derive(Default)]
pub(crate) struct CpuSweep {
    stream: StreamSweep,
    upright: UprightSweep,
    crossings: Crossings,
    coverages: [Coverage; 2],
    toggles: Vec<u32>,
}

impl CpuSweep {
    /// Renders a region by the first sweep that can: stream, upright, then general.
    pub fn render(&mut self, region: Region<'_>) -> Mask {
        let streamed = self.stream.render(region, &mut self.coverages[0]);
        streamed.unwrap_or_else(|| {
            let selection = region.select();
            let upright = self
                .upright
                .render(region, &selection, &mut self.coverages[0]);
            upright.unwrap_or_else(|| self.render_general(region, &selection))
        })
    }

    fn render_general(&mut self, region: Region<'_>, selection: &Selection<'_>) -> Mask {
        let lattice = region.lattice();
        let rules = region.rules();
        let rect = region.rect;
        let sample_bits = region.scene.sample_bits;
        let (rows, events) = self.crossings.load(selection, lattice, rules);
        let mut outputs = Vec::new();
        for (&rule, coverage) in rules.iter().zip(&mut self.coverages) {
            let mut mask = Mask::clear(rect.width, rect.height);
            mask.reserve(
                (rows >> sample_bits) + 2,
                (events >> sample_bits.saturating_sub(2)).min(1 << 20),
            );
            coverage.begin(rect.width, sample_bits, 0);
            outputs.push((
                RowEvaluator::new(selection, rule, lattice.count[0]),
                coverage,
                mask,
            ));
        }
        self.crossings.for_each_row(|row: u32, events: &[Event]| {
            for (evaluator, coverage, mask) in &mut outputs {
                coverage.add(row, evaluator.toggles(events, &mut self.toggles), mask);
            }
        });
        super::boundary_rules::merge_rules(outputs.into_iter().map(|(_, coverage, mut mask)| {
            coverage.finish_row(&mut mask);
            mask
        }))
    }
}
