//! Connected-component labelling of one mask.

use std::ops::Range;

use super::Mask;
use crate::util::bits::set_bits;
use crate::util::union_find::DisjointSets;

/// The top row of a leaning part overhangs the layer below, and a row this far down seldom does.
const ROWS_BELOW_TOP: u32 = 4;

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
    /// The pixels of each region.
    pub areas: Vec<u64>,
    /// For each row and one more, the index of its first run.
    row_starts: Vec<u32>,
    /// The indices of the runs that join none in the row above. Every region has one.
    top_runs: Vec<u32>,
    /// For each loop that a run closes, the index of a run in the row above with the inside of the
    /// loop on its left.
    loop_sides: Vec<u32>,
    size: [u32; 2],
}

/// Numbers runs by region as they come, a row at a time, with union-find.
struct Labeller {
    regions: Regions,
    sets: DisjointSets,
    /// Runs in neighbouring rows join if they overlap once one is lengthened by this each way.
    reach: u32,
}

impl Labeller {
    fn new(size: [u32; 2], reach: u32, capacity: usize) -> Self {
        Self {
            regions: Regions {
                runs: Vec::with_capacity(capacity),
                count: 0,
                areas: Vec::new(),
                row_starts: Vec::with_capacity(size[1] as usize + 1),
                top_runs: Vec::new(),
                loop_sides: Vec::new(),
                size,
            },
            sets: DisjointSets::default(),
            reach,
        }
    }

    fn of_lit(mask: &Mask, reach: u32) -> Self {
        let size = [mask.width, mask.height];
        let mut labeller = Self::new(size, reach, mask.steps.len().div_ceil(2));
        for (y, row) in mask.lit_rows() {
            let run = |start, end| RegionRun {
                y,
                start,
                end,
                region: 0,
            };
            labeller.push_row(y, |runs| match row.steps.as_chunks::<2>() {
                // Without greys each pair of steps is a run, which is faster.
                (pairs, []) if pairs.iter().all(|[_, off]| off.value() == 0) => {
                    runs.extend(pairs.iter().map(|[on, off]| run(on.x(), off.x())));
                }
                _ => row.for_each_lit_range(|start, end| runs.push(run(start, end))),
            });
        }
        labeller
    }

    /// Labels the runs that `add_runs` adds for a row.
    #[inline(always)]
    fn push_row(&mut self, y: u32, add_runs: impl FnOnce(&mut Vec<RegionRun>)) {
        let Regions {
            runs,
            row_starts,
            top_runs,
            loop_sides,
            ..
        } = &mut self.regions;
        let first = runs.len();
        row_starts.resize(y as usize + 1, first as u32);
        add_runs(runs);
        let (earlier, row) = runs.split_at_mut(first);
        let mut above = &earlier[row_starts[y.saturating_sub(1) as usize] as usize..];
        for (run, index) in row.iter_mut().zip(first as u32..) {
            while let [other, rest @ ..] = above
                && other.end + self.reach <= run.start
            {
                above = rest;
            }
            let end = run.end + self.reach;
            match above.first().filter(|other| other.start < end) {
                Some(other) => run.region = other.region,
                None => {
                    run.region = self.sets.add();
                    top_runs.push(index);
                }
            }
            while let [_, other, ..] = above
                && other.start < end
            {
                above = &above[1..];
                if !self.sets.join(run.region, other.region) {
                    loop_sides.push((first - above.len()) as u32);
                }
            }
        }
    }

    fn finish(mut self) -> Regions {
        let regions = &mut self.regions;
        let rows = regions.size[1] as usize;
        regions
            .row_starts
            .resize(rows + 1, regions.runs.len() as u32);
        let (numbers, count) = self.sets.numbered();
        regions.count = count;
        regions.areas = vec![0; count];
        for run in &mut regions.runs {
            run.region = numbers[run.region as usize];
            regions.areas[run.region as usize] += u64::from(run.end - run.start);
        }
        self.regions
    }
}

impl Regions {
    /// The regions of lit pixels, which join at sides and corners.
    pub fn lit(mask: &Mask) -> Self {
        Labeller::of_lit(mask, 1).finish()
    }

    /// The regions of lit pixels, joined at sides only.
    pub fn by_sides(mask: &Mask) -> Self {
        Labeller::of_lit(mask, 0).finish()
    }

    /// As [`by_sides`](Self::by_sides), but all that reach the mask's border are one region.
    pub fn by_sides_and_border(mask: &Mask) -> Self {
        let mut labeller = Labeller::of_lit(mask, 0);
        let is_at_border = |run: &&RegionRun| {
            run.start == 0 || run.end == mask.width || run.y == 0 || run.y + 1 == mask.height
        };
        let mut at_border = labeller.regions.runs.iter().filter(is_at_border);
        if let Some(first) = at_border.next() {
            for run in at_border {
                labeller.sets.join(first.region, run.region);
            }
        }
        labeller.finish()
    }

    /// The indices of a row's runs.
    fn row_range(&self, y: u32) -> Range<usize> {
        match self.row_starts.get(y as usize..y as usize + 2) {
            Some(starts) => starts[0] as usize..starts[1] as usize,
            None => 0..0,
        }
    }

    pub fn moments_of(&self, run: &RegionRun) -> Moments {
        let length = f64::from(run.end - run.start);
        let x = 0.5 * f64::from(run.start + run.end);
        let y = f64::from(self.size[1] - run.y) - 0.5;
        Moments([length, length * x, length * y])
    }

    /// The regions of clear pixels, joined at sides only, that the regions of [`lit`](Self::lit)
    /// enclose.
    ///
    /// Each hole is inside a loop, and is flooded from there. A gap between two runs of a row goes
    /// by the index of the second.
    pub fn holes(&self) -> Self {
        let gap_before = |index: usize| RegionRun {
            start: self.runs[index - 1].end,
            end: self.runs[index].start,
            ..self.runs[index]
        };
        let mut is_flooded = vec![0u64; self.runs.len().div_ceil(64)];
        let mut pending: Vec<usize> = self.loop_sides.iter().map(|&run| run as usize).collect();
        while let Some(index) = pending.pop() {
            if is_flooded[index / 64] >> (index % 64) & 1 != 0 {
                continue;
            }
            is_flooded[index / 64] |= 1 << (index % 64);
            let gap = gap_before(index);
            // A hole has runs above and below it, and on both sides of each of its gaps.
            for row in [gap.y - 1, gap.y + 1].map(|y| self.row_range(y)) {
                let passed = self.runs[row.clone()].partition_point(|run| run.start <= gap.start);
                let gaps = row.start + passed..row.end;
                pending.extend(gaps.take_while(|&next| self.runs[next - 1].end < gap.end));
            }
        }
        let flooded = is_flooded.into_iter().enumerate();
        let gaps: Vec<_> = flooded
            .flat_map(|(word, bits)| set_bits(bits).map(move |bit| gap_before(64 * word + bit)))
            .collect();
        let mut labeller = Labeller::new(self.size, 0, gaps.len());
        for row in gaps.chunk_by(|a, b| a.y == b.y) {
            labeller.push_row(row[0].y, |runs| runs.extend_from_slice(row));
        }
        labeller.finish()
    }

    /// Calls `visit(own region, other region, pixels)` for each overlap of two runs.
    pub fn for_each_overlap(&self, other: &Self, mut visit: impl FnMut(usize, usize, u32)) {
        self.for_each_shared_run(other, |shared, other| {
            visit(shared.region as usize, other, shared.end - shared.start)
        });
    }

    /// Calls `visit(shared, other region)` with each part of a run that lies on a run of `other`.
    #[inline]
    pub fn for_each_shared_run(&self, other: &Self, mut visit: impl FnMut(RegionRun, usize)) {
        let mut row = u32::MAX;
        let mut others: &[RegionRun] = &[];
        for run in &self.runs {
            if std::mem::replace(&mut row, run.y) != run.y {
                others = &other.runs[other.row_range(run.y)];
            }
            while let [passed, rest @ ..] = others
                && passed.end <= run.start
            {
                others = rest;
            }
            for under in others.iter().take_while(|under| under.start < run.end) {
                let (start, end) = (run.start.max(under.start), run.end.min(under.end));
                visit(RegionRun { start, end, ..*run }, under.region as usize);
            }
        }
    }

    /// Whether any region shares a pixel with a run.
    fn overlaps(&self, run: &RegionRun) -> bool {
        let row = &self.runs[self.row_range(run.y)];
        let next = row.get(row.partition_point(|own| own.end <= run.start));
        next.is_some_and(|own| own.start < run.end)
    }

    /// For each region, whether it shares a pixel with any of `other`.
    pub fn touching(&self, other: &Self) -> Vec<bool> {
        let mut touches = vec![false; self.count];
        // Most regions are settled by a run near their top, so that few layers need a full walk.
        for top in self.top_runs.iter().map(|&run| &self.runs[run as usize]) {
            let touch = &mut touches[top.region as usize];
            *touch = *touch || other.overlaps(top);
            if !*touch {
                let row = &self.runs[self.row_range(top.y + ROWS_BELOW_TOP)];
                if let Some(below) = row.get(row.partition_point(|run| run.end <= top.start)) {
                    touches[below.region as usize] |= other.overlaps(below);
                }
            }
        }
        if touches.contains(&false) {
            for run in &self.runs {
                if !touches[run.region as usize] && other.overlaps(run) {
                    touches[run.region as usize] = true;
                }
            }
        }
        touches
    }

    /// For each region, whether it has a block of two pixels by two.
    pub fn with_blocks(&self) -> Vec<bool> {
        let mut has_block = vec![false; self.count];
        for run in &self.runs {
            if !has_block[run.region as usize] {
                let below = &self.runs[self.row_range(run.y + 1)];
                let below = below[below.partition_point(|other| other.end <= run.start)..].iter();
                let shared =
                    |other: &RegionRun| run.end.min(other.end) - run.start.max(other.start);
                has_block[run.region as usize] = below
                    .take_while(|other| other.start < run.end)
                    .any(|other| shared(other) > 1);
            }
        }
        has_block
    }

    /// The runs of every `step`th pixel of every `step`th row, with the regions that they have
    /// here. They serve only for finding overlaps.
    pub fn sampled(&self, step: u32) -> Self {
        let size = self.size.map(|side| side.div_ceil(step));
        let mut sampled = Labeller::new(size, 0, 0).regions;
        for y in 0..=size[1] {
            sampled.row_starts.push(sampled.runs.len() as u32);
            let runs = self.runs[self.row_range(y * step)].iter();
            let runs = runs.map(|run| RegionRun {
                y,
                start: run.start.div_ceil(step),
                end: run.end.div_ceil(step),
                ..*run
            });
            sampled.runs.extend(runs.filter(|run| run.start < run.end));
        }
        sampled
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
