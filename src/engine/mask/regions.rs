//! Connected-component labelling of one mask.

use std::ops::Range;

use super::Mask;
use crate::util::union_find::DisjointSets;

/// Neighbouring pixels of one row that belong to one region, with `end` excluded.
#[derive(Clone, Copy, Debug)]
pub(super) struct RegionRun {
    pub y: u32,
    pub start: u32,
    pub end: u32,
    pub region: u32,
}

/// A count of pixels and the sums of their centres, with y up.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Moments([f64; 3]);

impl Moments {
    pub(super) fn add(&mut self, other: Self) {
        self.0 = std::array::from_fn(|index| self.0[index] + other.0[index]);
    }

    pub fn pixels(self) -> f64 {
        self.0[0]
    }

    /// The centroid's distance from the plate's left and near edges. `voxel` is a pixel's sides and
    /// a layer's height.
    pub fn centroid(self, voxel: [f64; 3]) -> [f64; 2] {
        let [pixels, x, y] = self.0;
        [x / pixels * voxel[0], y / pixels * voxel[1]]
    }

    pub fn volume(self, voxel: [f64; 3]) -> f64 {
        self.pixels() * voxel.iter().product::<f64>()
    }
}

/// The connected regions of a mask, as labelled runs.
#[derive(Clone, Debug)]
pub(super) struct Regions {
    /// The runs of all regions, row by row from the left.
    pub runs: Vec<RegionRun>,
    /// The number of regions. They are numbered in the order of their first pixels.
    pub count: usize,
    /// Whether any region closes a loop, without which there can be no hole.
    has_loop: bool,
    size: [u32; 2],
}

impl Regions {
    /// The regions of lit pixels, which join at sides and corners.
    pub fn lit(mask: &Mask) -> Self {
        Self::of_lit(mask, 1)
    }

    /// The regions of lit pixels, joined at sides only.
    pub fn by_sides(mask: &Mask) -> Self {
        Self::of_lit(mask, 0)
    }

    fn of_lit(mask: &Mask, reach: u32) -> Self {
        let mut runs = Vec::with_capacity(mask.steps.len().div_ceil(2));
        for (y, row) in mask.lit_rows() {
            row.for_each_lit_range(|start, end| {
                runs.push(RegionRun {
                    y,
                    start,
                    end,
                    region: 0,
                })
            });
        }
        Self::label(runs, reach, [mask.width, mask.height])
    }

    pub fn moments_of(&self, run: &RegionRun) -> Moments {
        let length = f64::from(run.end - run.start);
        let x = 0.5 * f64::from(run.start + run.end);
        let y = f64::from(self.size[1] - run.y) - 0.5;
        Moments([length, length * x, length * y])
    }

    /// The regions of clear pixels, joined at sides only, that these lit regions enclose.
    pub fn holes(&self) -> Self {
        let mut gaps = Vec::new();
        if self.has_loop {
            let between = self.runs.windows(2).filter(|pair| pair[0].y == pair[1].y);
            gaps.extend(between.map(|pair| RegionRun {
                start: pair[0].end,
                end: pair[1].start,
                ..pair[0]
            }));
        }
        let mut gaps = Self::label(gaps, 0, self.size);
        // A gap is open if the row above or below does not span it.
        let mut open = vec![false; gaps.count];
        let mut spans = vec![
            0..0;
            if gaps.count == 0 {
                0
            } else {
                self.size[1] as usize + 2
            }
        ];
        for row in self
            .runs
            .chunk_by(|a, b| a.y == b.y)
            .filter(|_| gaps.count > 0)
        {
            spans[row[0].y as usize + 1] = row[0].start..row[row.len() - 1].end;
        }
        for gap in &gaps.runs {
            let leaks = |span: &Range<u32>| gap.start < span.start || gap.end > span.end;
            open[gap.region as usize] |=
                leaks(&spans[gap.y as usize]) || leaks(&spans[gap.y as usize + 2]);
        }
        gaps.runs.retain(|gap| !open[gap.region as usize]);
        Self::label(gaps.runs, 0, self.size)
    }

    /// Numbers runs by region, with union-find. Runs in neighbouring rows join if they overlap once
    /// one is lengthened by `reach` each way.
    fn label(mut runs: Vec<RegionRun>, reach: u32, size: [u32; 2]) -> Self {
        let mut sets = DisjointSets::default();
        let mut has_loop = false;
        let mut above = 0;
        for index in 0..runs.len() {
            let RegionRun { y, start, end, .. } = runs[index];
            while runs[above].y + 1 < y
                || (runs[above].y + 1 == y && runs[above].end + reach <= start)
            {
                above += 1;
            }
            let mut region = None;
            for other in runs[above..]
                .iter()
                .take_while(|other| other.y + 1 == y && other.start < end + reach)
            {
                match region {
                    None => region = Some(other.region),
                    Some(region) => has_loop |= !sets.join(region, other.region),
                }
            }
            runs[index].region = region.unwrap_or_else(|| sets.add());
        }
        let (numbers, count) = sets.numbered();
        runs.iter_mut()
            .for_each(|run| run.region = numbers[run.region as usize]);
        Self {
            runs,
            count,
            has_loop,
            size,
        }
    }

    /// Calls `visit(own region, other region, pixels)` for each overlap of two runs.
    pub fn for_each_overlap(&self, other: &Self, mut visit: impl FnMut(usize, usize, u32)) {
        let (mut own, mut others) = (&self.runs[..], &other.runs[..]);
        while let ([a, own_rest @ ..], [b, other_rest @ ..]) = (own, others) {
            if a.y == b.y && a.start.max(b.start) < a.end.min(b.end) {
                visit(
                    a.region as usize,
                    b.region as usize,
                    a.end.min(b.end) - a.start.max(b.start),
                );
            }
            if (a.y, a.end) <= (b.y, b.end) {
                own = own_rest
            } else {
                others = other_rest
            }
        }
    }

    /// For each region, whether it shares a pixel with any of `other`.
    pub fn touching(&self, other: &Self) -> Vec<bool> {
        let mut touches = vec![false; self.count];
        let mut rest = &other.runs[..];
        for own in &self.runs {
            if !touches[own.region as usize] {
                // Most regions are settled by their first run, so search instead of walking.
                rest = &rest
                    [rest.partition_point(|other| (other.y, other.end) <= (own.y, own.start))..];
                touches[own.region as usize] = rest
                    .first()
                    .is_some_and(|other| other.y == own.y && other.start < own.end);
            }
        }
        touches
    }

    pub fn height(&self) -> u32 {
        self.size[1]
    }

    pub fn mask_of(&self, wanted: impl Fn(u32) -> bool) -> Mask {
        let mut mask = Mask::clear(self.size[0], self.size[1]);
        for row in self.runs.chunk_by(|a, b| a.y == b.y) {
            for run in row.iter().filter(|run| wanted(run.region)) {
                mask.step_to(run.start, 255);
                mask.step_to(run.end, 0);
            }
            mask.end_row(row[0].y);
        }
        mask
    }
}

/// The lit region of a mask that holds a pixel.
pub(crate) fn region_at(mask: &Mask, [x, y]: [u32; 2]) -> Mask {
    let regions = Regions::lit(mask);
    let holder = regions
        .runs
        .iter()
        .find(|run| run.y == y && (run.start..run.end).contains(&x));
    regions.mask_of(|region| holder.is_some_and(|holder| holder.region == region))
}
