//! Euclidean offsets of a mask: dilation and erosion by a disc.
//!
//! The mask is taken apart into chains: runs in consecutive rows that overlap. A grown chain is
//! again one run a row, whose ends are a sliding minimum over plain arrays, and the grown mask is
//! the union of the grown chains. Shrinking grows the gaps instead.

use super::Mask;
use crate::util::error::{Error, Result};
use crate::util::simd::vectorised;

/// The largest offset, in pixels. With the widest mask it keeps every coordinate exact in an `f32`,
/// whose minimum is a vector instruction on every target, as that of an `i32` is not.
const LONGEST_REACH: f64 = 1e6;

/// Overlapping runs in consecutive rows from `top` down, one in each row.
#[derive(Default)]
struct RunChain {
    top: i32,
    /// `[start, -end]` of each row, so that growing either way takes a minimum.
    ends: Vec<[f32; 2]>,
}

impl RunChain {
    /// Dilates the chain, which gains the disc's radius in rows at each end. `padded` is a scratch
    /// buffer.
    fn grow(&mut self, reach: &[f32], padded: &mut Vec<[f32; 2]>) {
        /// The minima of this many rows stay in registers while the whole disc passes over them.
        const ROWS: usize = 16;
        const NOTHING: [f32; 2] = [f32::INFINITY; 2];
        let margin = reach.len() - 1;
        let length = self.ends.len();
        padded.clear();
        padded.resize(margin, NOTHING);
        padded.append(&mut self.ends);
        self.ends
            .resize((length + margin).next_multiple_of(ROWS), NOTHING);
        padded.resize(self.ends.len() + margin, NOTHING);
        vectorised(
            #[inline(always)]
            || {
                let blocks = self
                    .ends
                    .as_flattened_mut()
                    .as_chunks_mut::<{ 2 * ROWS }>()
                    .0;
                for (block, first) in blocks.iter_mut().zip((0usize..).step_by(ROWS)) {
                    let mut minima = *block;
                    for shift in (first + 1).saturating_sub(length)..reach.len().min(first + ROWS) {
                        let ends = padded[first + margin - shift..][..ROWS].as_flattened();
                        for (least, &end) in minima.iter_mut().zip(ends) {
                            let moved = end - reach[shift];
                            *least = if moved < *least { moved } else { *least };
                        }
                    }
                    *block = minima;
                }
            },
        );
        self.ends.truncate(length + margin);
    }
}

/// Links runs into chains as they arrive, row by row.
#[derive(Default)]
struct RunChains {
    all: Vec<RunChain>,
    /// The runs of the row above, as their start, end and chain.
    above: Vec<(i32, i32, usize)>,
    /// The runs of the current row, in the same form.
    current: Vec<(i32, i32, usize)>,
    /// The first run above that is still free to be continued.
    free: usize,
    y: i32,
}

impl RunChains {
    fn begin_row(&mut self, y: i32) {
        std::mem::swap(&mut self.above, &mut self.current);
        self.current.clear();
        self.free = if y == self.y + 1 { 0 } else { self.above.len() };
        self.y = y;
    }

    #[inline]
    fn push(&mut self, start: i32, end: i32) {
        while self
            .above
            .get(self.free)
            .is_some_and(|above| above.1 < start)
        {
            self.free += 1;
        }
        let chain = match self.above.get(self.free) {
            Some(&(above_start, _, chain)) if above_start <= end => {
                self.free += 1;
                chain
            }
            _ => {
                self.all.push(RunChain {
                    top: self.y,
                    ends: Vec::with_capacity(64),
                });
                self.all.len() - 1
            }
        };
        self.all[chain].ends.push([start as f32, -end as f32]);
        self.current.push((start, end, chain));
    }

    /// Calls `visit(y, runs)` for each of `rows`, with the grown chains' runs in it sorted by
    /// their starts. `reach` is how far the disc extends sideways in each of its rows.
    fn grow(
        mut self,
        reach: &[f32],
        rows: std::ops::Range<i32>,
        mut visit: impl FnMut(u32, &[[i32; 2]]),
    ) {
        let radius = reach.len() / 2;
        let mut padded = Vec::new();
        for chain in &mut self.all {
            chain.grow(reach, &mut padded);
            chain.top -= radius as i32;
        }
        // Chains began from the top down, and keep their order from one row to the next.
        let mut waiting = self.all.iter().peekable();
        let mut active: Vec<&RunChain> = Vec::new();
        let mut runs: Vec<[i32; 2]> = Vec::new();
        for y in rows {
            active.extend(std::iter::from_fn(|| {
                waiting.next_if(|chain| chain.top <= y)
            }));
            runs.clear();
            active.retain(|chain| {
                let ends = chain.ends.get((y - chain.top) as usize);
                runs.extend(ends.map(|ends| [ends[0] as i32, -ends[1] as i32]));
                ends.is_some()
            });
            if !runs.is_sorted_by_key(|run| run[0]) {
                active.sort_by_key(|chain| chain.ends[(y - chain.top) as usize][0] as i32);
                runs.sort_by_key(|run| run[0]);
            }
            visit(y as u32, &runs);
        }
    }
}

impl Mask {
    /// Grows the mask by `distance`, or shrinks it if that is negative. `pixel_size` is the
    /// `[width, height]` of a pixel, in the same unit.
    ///
    /// Growing sets each pixel whose centre is within `distance` of that of a lit pixel, and
    /// shrinking clears each one within it of a clear pixel or of one outside the mask. Any grey
    /// counts as lit, and the result has none: for steps finer than a pixel, offset a finer mask.
    pub fn offset(&self, distance: f64, pixel_size: [f64; 2]) -> Result<Self> {
        check_distance(distance, pixel_size)?;
        Ok(self.offset_by(distance, pixel_size))
    }

    /// Shrinks the mask by `distance` as [`offset`](Self::offset) does, except where it is thin:
    /// parts narrower than four times `distance` keep their size and their hold on the rest.
    pub fn inset_sparing_thin_parts(&self, distance: f64, pixel_size: [f64; 2]) -> Result<Self> {
        check_distance(4.0 * distance, pixel_size)?;
        if distance < 0.0 {
            return Err(Error::usage(format!(
                "the inset is {distance}; it must not be negative"
            )));
        }
        let offset = |mask: &Self, distance: f64| mask.offset_by(distance, pixel_size);
        let slack = 2.0 * pixel_size[0].max(pixel_size[1]);
        let core = offset(self, -2.0 * distance);
        // A square corner is 2.83 insets from the core, and is not a thin part.
        let thin = self.combine(&offset(&core, 3.0 * distance + slack), |lit, near| {
            if near == 0 { lit } else { 0 }
        });
        let spared = self.combine(&offset(&thin, 2.0 * distance + 2.0 * slack), u8::min);
        let coreless = self.parts_clear_of(&core);
        let kept = offset(self, -distance)
            .combine(&spared, u8::max)
            .combine(&coreless, u8::max);
        Ok(kept.mapped(|grey| if grey == 0 { 0 } else { 255 }))
    }

    /// As [`offset`](Self::offset), for a distance and a size that need no check.
    pub(crate) fn offset_by(&self, distance: f64, pixel_size: [f64; 2]) -> Self {
        self.offset_by_disc(
            &disc(distance.abs(), pixel_size, self.height),
            distance < 0.0,
        )
    }

    /// How far a disc reaches sideways in each of its rows, given the reach in its middle row and
    /// those after.
    pub(crate) fn whole_disc(half: &[f32]) -> Vec<f32> {
        half[1..].iter().rev().chain(half).copied().collect()
    }

    /// The mask eroded by a disc, as [`whole_disc`](Self::whole_disc) gives it.
    pub(crate) fn shrunk(&self, reach: &[f32]) -> Self {
        self.offset_by_disc(reach, true)
    }

    fn offset_by_disc(&self, reach: &[f32], shrinks: bool) -> Self {
        let mut result = Self::clear(self.width, self.height);
        let (Some(first), Some(last)) = (self.rows.first(), self.rows.last()) else {
            return result;
        };
        result.reserve(self.rows.len(), self.steps.len());
        let top = first.0 as i32;
        let bottom = last.0 as i32 + 1;
        let width = self.width as i32;
        let mut chains = RunChains::default();
        let mut toggles = Vec::new();
        let rows = if shrinks {
            let mut lit_rows = self.lit_rows().peekable();
            for y in top - 1..=bottom {
                chains.begin_row(y);
                let mut gap_start = -1;
                if let Some((_, row)) = lit_rows.next_if(|row| row.0 as i32 == y) {
                    row.for_each_lit_range(|start, end| {
                        chains.push(std::mem::replace(&mut gap_start, end as i32), start as i32)
                    });
                }
                chains.push(gap_start, width + 1);
            }
            top..bottom
        } else {
            for (y, row) in self.lit_rows() {
                chains.begin_row(y as i32);
                row.for_each_lit_range(|start, end| chains.push(start as i32, end as i32));
            }
            let radius = reach.len() as i32 / 2;
            (top - radius).max(0)..(bottom + radius).min(self.height as i32)
        };
        chains.grow(reach, rows, |y, runs| {
            toggles.clear();
            let Some(&[first_start, mut reached]) = runs.first() else {
                return;
            };
            if !shrinks {
                toggles.push(first_start.max(0) as u32);
            }
            for &[start, end] in &runs[1..] {
                if start > reached {
                    toggles.extend([reached as u32, start as u32]);
                }
                reached = reached.max(end);
            }
            toggles.push(reached as u32);
            result.push_toggles(y, &toggles[..toggles.partition_point(|&x| x < self.width)]);
        });
        result
    }
}

fn check_distance(distance: f64, pixel_size: [f64; 2]) -> Result<()> {
    if pixel_size
        .iter()
        .all(|&side| side > 0.0 && side.is_finite() && (distance / side).abs() <= LONGEST_REACH)
    {
        return Ok(());
    }
    Err(Error::usage(format!(
        "an offset needs a pixel size above zero and a distance of at most {LONGEST_REACH} pixels"
    )))
}

/// How many pixels a disc reaches sideways in each of its rows. Rows farther than the mask's
/// `height` from the middle cannot matter, and are left out.
fn disc(radius: f64, [across, down]: [f64; 2], height: u32) -> Vec<f32> {
    // A radius of exactly three pixels must reach three, whichever way the division rounds.
    let radius = radius * (1.0 + 1e-9);
    let rows = ((radius / down) as i32).min(height as i32);
    (-rows..=rows)
        .map(|row| {
            ((radius.powi(2) - (f64::from(row) * down).powi(2))
                .max(0.0)
                .sqrt()
                / across)
                .floor() as f32
        })
        .collect()
}
