//! An image as bands of rows.

use std::ops::Range;

use super::brush::{Brush, Kind};
use super::cpu::Sweep;
use super::gpu::{Gpu, Job, SAMPLES_PER_BLOCK};
use super::rules::merge_rules;
use super::team::{Emit, Units};
use crate::error::{Error, Result};
use crate::mask::{Coding, Mask};
use crate::scene::{Region, Snapped};

/// The plain kernel gets this many of its blocks at a time, since it skips what is beside the
/// shapes.
const BLOCKS_PER_BATCH: u64 = 4;

pub(super) struct Bands<'a> {
    pub scene: &'a Snapped,
    pub height: u32,
}

impl Bands<'_> {
    fn rows(&self, bands: Range<u32>) -> Range<u32> {
        bands.start * self.height..self.scene.window.height.min(bands.end * self.height)
    }

    fn region_of(&self, bands: Range<u32>) -> Region<'_> {
        self.scene.region(self.scene.window.rows(self.rows(bands)))
    }
}

impl Units for Bands<'_> {
    type Scratch = Sweep;

    fn count(&self) -> u32 {
        self.scene.window.height.div_ceil(self.height)
    }

    fn batch_for(&self, kind: Kind<'_>) -> u32 {
        let [columns, rows] = self.region(0).lattice().count.map(u64::from);
        match kind {
            Kind::Direct(_) => {
                (BLOCKS_PER_BATCH * SAMPLES_PER_BLOCK).div_ceil(columns * rows) as u32
            }
            // The CPU keeps one band in its cache.
            _ => 1,
        }
    }

    fn batch_end(&self, first: u32, most: u32) -> u32 {
        self.count().min(first + most)
    }

    fn paint(
        &self,
        brush: Brush<'_>,
        sweep: &mut Sweep,
        mut bands: Range<u32>,
        emit: Emit<'_>,
    ) -> Result<()> {
        if !matches!(brush.kind, Kind::Direct(_)) {
            return bands
                .try_for_each(|band| emit(band, vec![brush.paint(sweep, self.region(band))?]));
        }
        let (whole, first) = (
            brush.paint(sweep, self.region_of(bands.clone()))?,
            bands.start,
        );
        bands.try_for_each(|band| {
            let top = (band - first) * self.height;
            emit(
                band,
                vec![whole.rows_between(top..whole.height().min(top + self.height))],
            )
        })
    }

    fn jobs(&self, _: &Gpu, bands: Range<u32>) -> Vec<Job<'_>> {
        let regions = bands.map(|band| self.region(band));
        regions
            .flat_map(|region| {
                region.rules().iter().map(move |&rule| Job {
                    region,
                    rule,
                    cut: None,
                })
            })
            .collect()
    }

    fn coding(&self, _: u32) -> Option<Coding> {
        None
    }

    fn gather(&self, band: u32, masks: &mut dyn Iterator<Item = Mask>) -> Vec<Mask> {
        vec![merge_rules(masks.take(self.region(band).rules().len()))]
    }

    fn region(&self, band: u32) -> Region<'_> {
        self.region_of(band..band + 1)
    }

    fn locate(&self, _: u32, error: Error) -> Error {
        error
    }
}
