//! Masks as runs, and operations on them whose cost follows the outline.

mod cells;
mod census;
mod coded;
mod components;
mod coverage;
mod floating;
mod holds;
mod islands;
mod offset;
mod orient;
mod outlets;
mod overhangs;
mod pixels;
mod regions;
mod resample;
mod row;
mod run_stream;
mod spaces;
mod spilled;
mod tone;
mod topology;

pub(crate) use cells::CellGrid;
pub(crate) use census::{LayerCensus, PixelBox};
pub(crate) use coded::{Coded, Rendered, RunCode, RunCoding};
pub(crate) use components::ConnectedComponents;
pub(crate) use coverage::Coverage;
pub(crate) use floating::{FloatingPart, FloatingPartFinder, LitRegions};
pub(crate) use holds::HoldTracker;
pub use holds::WeakHold;
pub use islands::{Island, Survey};
pub(crate) use outlets::OutletSurvey;
pub use overhangs::Overhang;
pub(crate) use overhangs::OverhangTracker;
pub(crate) use pixels::clear_pixels;
pub(crate) use regions::region_at;
pub(crate) use row::Step;
pub use row::{Row, Run};
pub(crate) use run_stream::{LONGEST_RUN, RUNS_PER_BATCH};
pub use spaces::{Cavity, Cup};
pub(crate) use spaces::{LayerRegions, SpaceLimits, VentSite};
pub(crate) use spilled::SpilledMasks;
pub use tone::Tone;
pub(crate) use topology::{Changes, TopologyChanges};

use crate::util::error::{Error, Result};
use crate::util::limits;
use crate::util::simd::vectorised;

/// An 8-bit grey image held as runs: 0 is clear and 255 is set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mask {
    width: u32,
    height: u32,
    /// The rows that are not all clear, from the top, each with the end of its steps.
    rows: Vec<(u32, usize)>,
    /// The steps of all rows. The invariant: a row starts clear, and each step is within the width,
    /// right of the last and changes the value. So equal images have equal masks.
    steps: Vec<Step>,
}

impl Mask {
    /// The width in pixels.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The height in pixels.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// The grey of a pixel; 0 outside the mask.
    pub fn get(&self, x: u32, y: u32) -> u8 {
        let steps = self.row(y).steps;
        let before = &steps[..steps.partition_point(|step| step.x() <= x)];
        before
            .last()
            .filter(|_| x < self.width)
            .map_or(0, |step| step.value())
    }

    /// One row; a clear one below the mask.
    pub fn row(&self, y: u32) -> Row<'_> {
        // Where no row above it is clear but those at the top, a row needs no search.
        let guess = self.rows.first().map_or(0, |top| y.wrapping_sub(top.0)) as usize;
        let index = match self.rows.get(guess) {
            Some(row) if row.0 == y => Ok(guess),
            _ => self.rows.binary_search_by_key(&y, |row| row.0),
        };
        let steps = index.map_or(&[][..], |index| self.steps_of(index));
        Row {
            steps,
            width: self.width,
        }
    }

    /// The covered area in pixels, with a grey pixel counting in part.
    pub fn area(&self) -> f64 {
        self.grey_sum() as f64 / 255.0
    }

    /// The mask as pixels. This takes a byte for each, where the mask takes a few for each run.
    pub fn to_image(&self) -> image::GrayImage {
        let mut image = image::GrayImage::new(self.width, self.height);
        self.paint(&mut image);
        image
    }

    /// Writes the pixels that are not clear into `width * height` bytes, row after row.
    /// The others are left as they are.
    ///
    /// # Panics
    ///
    /// If `pixels` has another length.
    pub fn paint(&self, pixels: &mut [u8]) {
        let width = self.width as usize;
        assert_eq!(
            pixels.len(),
            width * self.height as usize,
            "one byte for each pixel"
        );
        for (y, row) in self.lit_rows() {
            let pixels = &mut pixels[y as usize * width..][..width];
            row.for_each_lit(|start, end, value| pixels[start as usize..end as usize].fill(value));
        }
    }

    /// The mask with the same pixels as an image.
    pub fn from_image(image: &image::GrayImage) -> Result<Self> {
        let (width, height) = image.dimensions();
        if width == 0 || height == 0 {
            return Err(Error::usage("the image has no pixels"));
        }
        limits::check(
            width.max(height).into(),
            limits::IMAGE_SIDE,
            "pixels a side",
        )?;
        let mut mask = Self::clear(width, height);
        for (y, pixels) in (0..height).zip(image.chunks(width as usize)) {
            mask.push_pixels(y, pixels);
        }
        Ok(mask)
    }

    pub(crate) fn clear(width: u32, height: u32) -> Self {
        Self {
            width,
            height,
            rows: Vec::new(),
            steps: Vec::new(),
        }
    }

    /// A mask from its lit rows, each with the end of its steps, which already keep the invariant.
    pub(crate) fn of_rows(
        width: u32,
        height: u32,
        rows: Vec<(u32, usize)>,
        steps: Vec<Step>,
    ) -> Self {
        Self {
            width,
            height,
            rows,
            steps,
        }
    }

    pub(crate) fn is_clear(&self) -> bool {
        self.rows.is_empty()
    }

    pub(crate) fn reserve(&mut self, rows: usize, steps: usize) {
        self.rows.reserve(rows);
        self.steps.reserve(steps);
    }

    /// Adds a row below the others, from steps that already keep the mask's invariant.
    #[inline]
    pub(crate) fn push_row(&mut self, y: u32, steps: impl IntoIterator<Item = Step>) {
        self.steps.extend(steps);
        self.end_row(y);
    }

    /// Adds a row that switches between clear and set at each of the rising `toggles`.
    #[inline]
    pub(crate) fn push_toggles(&mut self, y: u32, toggles: &[u32]) {
        self.push_row(
            y,
            toggles
                .iter()
                .enumerate()
                .map(|(index, &x)| Step::new(x, (index as u8 & 1).wrapping_sub(1))),
        );
    }

    /// Fills a clear mask with rows from `top` on, given by where each ends in `steps`.
    pub(crate) fn fill_from_steps(
        &mut self,
        top: u32,
        ends: impl ExactSizeIterator<Item = u32>,
        steps: &[Step],
    ) {
        self.steps = steps.to_vec();
        self.rows.reserve(ends.len());
        let mut start = 0;
        for (y, end) in (top..).zip(ends) {
            if std::mem::replace(&mut start, end) < end {
                self.rows.push((y, end as usize));
            }
        }
    }

    pub(crate) fn push_pixels(&mut self, y: u32, pixels: &[u8]) {
        const BLOCK: usize = 32;
        let mut value = 0;
        for (block, start) in pixels.chunks(BLOCK).zip((0..).step_by(BLOCK)) {
            if block
                .iter()
                .fold(0, |differences, pixel| differences | (pixel ^ value))
                == 0
            {
                continue;
            }
            for (x, &pixel) in (start..).zip(block) {
                if std::mem::replace(&mut value, pixel) != pixel {
                    self.steps.push(Step::new(x, pixel));
                }
            }
        }
        self.end_row(y);
    }

    /// Gives the row being built `value` from `x` on. `x` must not fall.
    #[inline]
    pub(crate) fn step_to(&mut self, x: u32, value: u8) {
        let start = self.row_start();
        if self.steps[start..].last().is_some_and(|last| last.x() == x) {
            self.steps.pop();
        }
        if x < self.width && self.steps[start..].last().map_or(0, |last| last.value()) != value {
            self.steps.push(Step::new(x, value));
        }
    }

    #[inline]
    pub(crate) fn end_row(&mut self, y: u32) {
        if self.steps.len() > self.row_start() {
            self.rows.push((y, self.steps.len()));
        }
    }

    #[inline]
    fn row_start(&self) -> usize {
        self.rows.last().map_or(0, |row| row.1)
    }

    fn steps_of(&self, index: usize) -> &[Step] {
        &self.steps[index.checked_sub(1).map_or(0, |above| self.rows[above].1)..self.rows[index].1]
    }

    /// The rows that are not all clear, with their y.
    #[inline]
    pub(crate) fn lit_rows(
        &self,
    ) -> impl DoubleEndedIterator<Item = (u32, Row<'_>)> + ExactSizeIterator {
        (0..self.rows.len()).map(|index| {
            (
                self.rows[index].0,
                Row {
                    steps: self.steps_of(index),
                    width: self.width,
                },
            )
        })
    }

    pub(crate) fn grey_sum(&self) -> u64 {
        // Taking all steps as one row lets the sum be vectorised. Each row's last step is then
        // corrected.
        let lit =
            |step: Step, end: u32| u64::from(end.wrapping_sub(step.x())) * u64::from(step.value());
        let nexts = self.steps.iter().skip(1);
        let as_one_row = self
            .steps
            .iter()
            .zip(nexts)
            .map(|(&step, next)| lit(step, next.x()));
        let at_row_end = |sum: u64, &(_, end): &(u32, usize)| {
            let last = self.steps[end - 1];
            let taken = self.steps.get(end).map_or(0, |next| lit(last, next.x()));
            sum.wrapping_sub(taken).wrapping_add(lit(last, self.width))
        };
        let sum = vectorised(
            #[inline(always)]
            || as_one_row.fold(0, u64::wrapping_add),
        );
        self.rows.iter().fold(sum, at_row_end)
    }

    /// A copy of some rows.
    pub(crate) fn rows_between(&self, rows: std::ops::Range<u32>) -> Self {
        let mut part = Self::clear(self.width, rows.len() as u32);
        let [first, end] =
            [rows.start, rows.end].map(|y| self.rows.partition_point(|row| row.0 < y));
        (first..end).for_each(|index| {
            part.push_row(
                self.rows[index].0 - rows.start,
                self.steps_of(index).iter().copied(),
            )
        });
        part
    }

    /// The mask that is set where this one is clear.
    pub(crate) fn inverted(&self) -> Self {
        let mut inverted = Self::clear(self.width, self.height);
        let mut lit_rows = self.lit_rows().peekable();
        for y in 0..self.height {
            inverted.step_to(0, u8::MAX);
            for step in lit_rows
                .next_if(|row| row.0 == y)
                .map_or(&[][..], |row| row.1.steps)
            {
                inverted.step_to(step.x(), if step.value() == 0 { u8::MAX } else { 0 });
            }
            inverted.end_row(y);
        }
        inverted
    }

    /// The mask with only those rows that are lit in another.
    pub(crate) fn on_rows_of(&self, other: &Self) -> Self {
        let mut part = Self::clear(self.width, self.height);
        for &(y, _) in &other.rows {
            part.push_row(y, self.row(y).steps.iter().copied());
        }
        part
    }

    /// Whether any step's grey passes a test.
    pub(crate) fn has_grey(&self, test: impl Fn(u8) -> bool) -> bool {
        self.steps.iter().any(|step| test(step.value()))
    }

    pub(crate) fn step_count(&self) -> usize {
        self.steps.len()
    }

    /// Extends the mask downwards by another of its width.
    pub(crate) fn append(&mut self, below: &Self) {
        let top = self.height;
        let base = self.steps.len();
        self.rows
            .extend(below.rows.iter().map(|&(y, end)| (top + y, base + end)));
        self.steps.extend_from_slice(&below.steps);
        self.height += below.height;
    }

    /// The rows that are lit in either of two masks, from the top.
    fn paired_rows<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (u32, [&'a [Step]; 2])> {
        let mut sides = [self, other].map(|mask| mask.lit_rows().peekable());
        std::iter::from_fn(move || {
            let y = sides
                .iter_mut()
                .filter_map(|side| Some(side.peek()?.0))
                .min()?;
            Some((
                y,
                sides.each_mut().map(|side| {
                    side.next_if(|row| row.0 == y)
                        .map_or(&[][..], |row| row.1.steps)
                }),
            ))
        })
    }

    /// This mask with another of its height to its right.
    pub(crate) fn beside(&self, right: &Self) -> Self {
        let mut joined = Self::clear(self.width + right.width, self.height);
        for (y, [left_steps, right_steps]) in self.paired_rows(right) {
            joined.steps.extend_from_slice(left_steps);
            joined.step_to(self.width, 0);
            right_steps
                .iter()
                .for_each(|step| joined.step_to(self.width + step.x(), step.value()));
            joined.end_row(y);
        }
        joined
    }

    /// Combines two masks of one size pixel by pixel. `merge(0, 0)` must be 0.
    pub(crate) fn combine(&self, other: &Self, merge: impl Fn(u8, u8) -> u8) -> Self {
        let mut combined = Self::clear(self.width, self.height);
        for (y, pair) in self.paired_rows(other) {
            row::for_each_change(pair, |x, [a, b]| combined.step_to(x, merge(a, b)));
            combined.end_row(y);
        }
        combined
    }

    /// The intersection of two masks that have no greys.
    pub(crate) fn intersected(&self, other: &Self) -> Self {
        let mut both = Self::clear(self.width, self.height);
        both.reserve(self.rows.len(), self.steps.len());
        for (y, [mut own, mut others]) in self.paired_rows(other) {
            let end_of = |steps: &[Step]| steps.get(1).map_or(self.width, |step| step.x());
            while let ([first, ..], [second, ..]) = (own, others) {
                let (start, end) = (first.x().max(second.x()), end_of(own).min(end_of(others)));
                if start < end {
                    both.steps.push(Step::new(start, u8::MAX));
                    both.steps
                        .extend((end < self.width).then_some(Step::new(end, 0)));
                }
                let ended = if end == end_of(own) {
                    &mut own
                } else {
                    &mut others
                };
                *ended = ended.get(2..).unwrap_or_default();
            }
            both.end_row(y);
        }
        both
    }

    /// The mask with every pixel cleared that is lit in another.
    pub(crate) fn without(&self, other: &Self) -> Self {
        self.combine(other, |grey, cut| if cut == 0 { grey } else { 0 })
    }

    /// The first pixel, row by row, on which two masks of one size differ.
    pub(crate) fn first_difference(&self, other: &Self) -> Option<[u32; 2]> {
        if self == other {
            return None;
        }
        let differences = self.combine(other, |a, b| a ^ b);
        // Masks that differ only in form have broken the invariant, which is a fault too.
        Some(
            differences
                .lit_rows()
                .next()
                .map_or([0, 0], |(y, row)| [row.steps[0].x(), y]),
        )
    }
}
