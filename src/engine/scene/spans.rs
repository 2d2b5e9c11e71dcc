//! Scan conversion: deciding whole pixels from an outline before it is snapped. The backends get
//! the pixels as rectangular patches.

use glam::DVec2;

use super::region::Lattice;
use crate::engine::geometry::{Bounds, Edge, FillRule, ROUNDING_BIAS, SUBPIXEL_BITS, push_clipped};
use crate::util::counting_sort::counts_to_starts;

/// The all-touched rule is exact for points on a fine grid of this many bits to a pixel. The grid
/// is coarse enough to absorb the rounding of a map's coordinates, so a side that is meant to lie
/// between pixels does.
const FINE_BITS: u32 = 20;
const FINE_PER_PIXEL: i64 = 1 << FINE_BITS;
/// The range of snapped coordinates, in pixels.
const LARGEST_PIXEL_COORDINATE: f64 = (1 << (30 - SUBPIXEL_BITS)) as f64 - 1.0;

/// Which pixels are inside a shape.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PixelRule {
    /// The pixels whose open squares meet the shape or its outline.
    Touched,
    /// The pixels whose centres the shape holds when crossings are worked out in doubles. A centre
    /// on a side goes to the shape on its left. This is GDAL's rule.
    CentreInDoubles,
}

/// A rectangle of pixels: its first column and row, and those after its last.
#[derive(Clone, Copy)]
pub(super) struct PixelPatch {
    pub first: [i32; 2],
    pub end: [i32; 2],
}

impl PixelPatch {
    #[inline]
    pub fn upright_sides(self) -> [Edge; 2] {
        let snapped = |corner: [i32; 2]| corner.map(|pixels| pixels << SUBPIXEL_BITS);
        Edge::upright_sides(snapped(self.first), snapped(self.end))
    }
}

/// The columns that a side takes in one row, which may be none, and how it changes the winding
/// number of the pixels after them.
#[derive(Clone, Copy, Default)]
struct Span {
    row: i32,
    first: i32,
    end: i32,
    winding: i32,
}

/// Gathers the sides of one shape at a time, and turns them into runs of pixels.
pub(super) struct ScanConverter {
    rule: PixelRule,
    /// The region's first column and row, and those after its last.
    start: [i64; 2],
    end: [i64; 2],
    unsorted: Vec<Span>,
    sorted: Vec<Span>,
    cursors: Vec<u32>,
}

/// Rounds a point to the fine grid, clamped to the range of coordinates.
#[inline]
fn to_fine(pixels: DVec2) -> [i64; 2] {
    let shifted = pixels.clamp(
        DVec2::splat(-LARGEST_PIXEL_COORDINATE),
        DVec2::splat(LARGEST_PIXEL_COORDINATE),
    ) * FINE_PER_PIXEL as f64
        + ROUNDING_BIAS;
    shifted
        .to_array()
        .map(|value| value.to_bits() as i64 - ROUNDING_BIAS.to_bits() as i64)
}

/// Whether a side, or a point, lies wholly on one border between pixels.
pub(super) fn lies_on_border(from: DVec2, to: DVec2) -> bool {
    let (from, to) = (to_fine(from), to_fine(to));
    (0..2).any(|axis| from[axis] == to[axis] && from[axis] % FINE_PER_PIXEL == 0)
}

#[inline]
fn pixel_before(fine: i64) -> i64 {
    fine >> FINE_BITS
}

#[inline]
fn pixel_after(fine: i64) -> i64 {
    -(-fine >> FINE_BITS)
}

/// Replaces `f64::floor`, which is a library call on baseline x86-64.
#[inline]
fn floor(value: f64) -> i64 {
    let whole = value as i64;
    whole.saturating_sub(i64::from(whole as f64 > value))
}

/// The first row whose middle is at or below a height.
#[inline]
fn first_row_from(y: f64) -> i64 {
    let row = floor(y);
    row.saturating_add(i64::from(y > row as f64 + 0.5))
}

/// The floor of `a * b / divisor`, and the remainder. The divisor is positive.
#[inline]
fn mul_div_rem(a: i64, b: i64, divisor: i64) -> (i64, i64) {
    if let Some(product) = a.checked_mul(b) {
        return (product.div_euclid(divisor), product.rem_euclid(divisor));
    }
    let product = i128::from(a) * i128::from(b);
    let divisor = i128::from(divisor);
    (
        product.div_euclid(divisor) as i64,
        product.rem_euclid(divisor) as i64,
    )
}

impl ScanConverter {
    /// A converter for the pixels of a lattice, which must have one sample in each.
    pub fn new(rule: PixelRule, lattice: Lattice) -> Self {
        let start = lattice
            .origin
            .map(|middle| i64::from(middle >> SUBPIXEL_BITS));
        Self {
            rule,
            start,
            end: [0, 1].map(|axis| start[axis] + i64::from(lattice.count[axis])),
            unsorted: Vec::new(),
            sorted: Vec::new(),
            cursors: Vec::new(),
        }
    }

    /// The region, in pixels.
    pub fn bounds(&self) -> Bounds {
        let corner = |pixel: [i64; 2]| DVec2::from(pixel.map(|along| along as f64));
        Bounds::between(corner(self.start), corner(self.end))
    }

    /// Takes a side, in pixels. Its ends may be the same point.
    #[inline]
    pub fn add(&mut self, from: DVec2, to: DVec2) {
        match self.rule {
            PixelRule::CentreInDoubles => self.add_centre_crossings(from, to),
            PixelRule::Touched
                if from.abs().max(to.abs()).max_element() <= LARGEST_PIXEL_COORDINATE =>
            {
                self.add_touched(to_fine(from), to_fine(to))
            }
            PixelRule::Touched => self.add_touched_outlying(from, to),
        }
    }

    #[inline]
    fn push(&mut self, row: i64, first: i64, end: i64, winding: i32) {
        let [first, end] =
            [first, end].map(|column| column.max(self.start[0]).min(self.end[0]) as i32);
        self.unsorted.push(Span {
            row: row as i32,
            first,
            end,
            winding,
        });
    }

    /// Adds an empty span wherever a side crosses the middle of a row.
    #[inline]
    fn add_centre_crossings(&mut self, from: DVec2, to: DVec2) {
        let (top, bottom, winding) = if from.y < to.y {
            (from, to, 1)
        } else {
            (to, from, -1)
        };
        let along = bottom - top;
        for row in
            first_row_from(top.y).max(self.start[1])..first_row_from(bottom.y).min(self.end[1])
        {
            let column = floor((row as f64 + 0.5 - top.y) * along.x / along.y + top.x + 0.5);
            self.push(row, column, column, winding);
        }
    }

    /// Clips a side that has an end out of range, and adds the pixels that its pieces touch.
    #[cold]
    fn add_touched_outlying(&mut self, from: DVec2, to: DVec2) {
        let mut pieces = Vec::new();
        push_clipped(from, to, &mut pieces);
        let bends = pieces.iter().skip(1).map(|piece| {
            piece
                .from
                .map(|along| i64::from(along) << (FINE_BITS - SUBPIXEL_BITS))
        });
        let mut last = to_fine(from);
        for point in bends.chain([to_fine(to)]) {
            self.add_touched(std::mem::replace(&mut last, point), point);
        }
    }

    /// Adds a span for the pixels that a side touches in each row. The ends are on the fine grid.
    #[inline]
    fn add_touched(&mut self, from: [i64; 2], to: [i64; 2]) {
        let (top, bottom, winding) = if from[1] < to[1] {
            (from, to, 1)
        } else {
            (to, from, -1)
        };
        let rows = pixel_before(top[1]).max(self.start[1])..pixel_after(bottom[1]).min(self.end[1]);
        if rows.is_empty() {
            return;
        }
        let (across, down) = (bottom[0] - top[0], bottom[1] - top[1]);
        // A place along x is a whole part, and a remainder over `down`.
        let place_at = |y: i64| {
            let (whole, remainder) = mul_div_rem(across, y - top[1], down);
            (top[0] + whole, remainder)
        };
        let borders = |(whole, remainder): (i64, i64)| {
            [
                pixel_before(whole),
                pixel_after(whole + i64::from(remainder > 0)),
            ]
        };
        let mut y = rows.start << FINE_BITS;
        let mut entry = borders(if y > top[1] { place_at(y) } else { (top[0], 0) });
        let mut place = if y + FINE_PER_PIXEL < bottom[1] {
            place_at(y + FINE_PER_PIXEL)
        } else {
            (0, 0)
        };
        let step = if y + 2 * FINE_PER_PIXEL < bottom[1] {
            mul_div_rem(across, FINE_PER_PIXEL, down)
        } else {
            (0, 0)
        };
        for row in rows {
            let crosses_middle = (top[1]..bottom[1]).contains(&(y + FINE_PER_PIXEL / 2));
            y += FINE_PER_PIXEL;
            let exit = borders(if y < bottom[1] { place } else { (bottom[0], 0) });
            self.push(
                row,
                entry[0].min(exit[0]),
                entry[1].max(exit[1]),
                winding * i32::from(crosses_middle),
            );
            let carry = i64::from(place.1 + step.1 >= down);
            entry = exit;
            place = (place.0 + step.0 + carry, place.1 + step.1 - carry * down);
        }
    }

    /// The pixels that an axis-aligned rectangle takes, if it takes any.
    #[inline]
    pub fn of_rect(&self, min: DVec2, max: DVec2) -> Option<PixelPatch> {
        let (first, end) = match self.rule {
            PixelRule::Touched => (
                to_fine(min).map(pixel_before),
                to_fine(max).map(pixel_after),
            ),
            PixelRule::CentreInDoubles => (
                [floor(min.x + 0.5), first_row_from(min.y)],
                [floor(max.x + 0.5), first_row_from(max.y)],
            ),
        };
        let [first, end] = [first, end].map(|corner| {
            [0, 1].map(|axis| corner[axis].clamp(self.start[axis], self.end[axis]) as i32)
        });
        (first[0] < end[0] && first[1] < end[1]).then_some(PixelPatch { first, end })
    }

    /// Ends a shape, and calls `take` with its runs of pixels. A shape with no `fill` is a line.
    #[inline]
    pub fn finish(&mut self, fill: Option<FillRule>, mut take: impl FnMut(PixelPatch)) {
        let winding_bits = fill.map_or(0, FillRule::winding_bits);
        self.sort_by_row();
        let mut start = 0;
        for &end in &self.cursors {
            let spans = &mut self.sorted[std::mem::replace(&mut start, end as usize)..end as usize];
            match spans {
                [] => continue,
                [a, b] => {
                    if a.first > b.first {
                        std::mem::swap(a, b);
                    }
                }
                _ => spans.sort_unstable_by_key(|span| span.first),
            }
            let row = spans[0].row;
            let mut emit = |first: i32, end: i32| {
                if first < end {
                    take(PixelPatch {
                        first: [first, row],
                        end: [end, row + 1],
                    });
                }
            };
            // No side passes between two spans, so one winding number holds for all the pixels
            // there.
            let mut first = spans[0].first;
            let mut end = spans[0].first;
            let mut winding = 0;
            for span in &*spans {
                if span.first > end && winding & winding_bits == 0 {
                    emit(std::mem::replace(&mut first, span.first), end);
                }
                end = end.max(span.end);
                winding += span.winding;
            }
            // Only edges that are given one by one can leave a row open.
            emit(
                first,
                if winding & winding_bits == 0 {
                    end
                } else {
                    self.end[0] as i32
                },
            );
        }
        self.unsorted.clear();
    }

    /// A counting sort of the spans by row. It leaves the end of each row's spans in `cursors`.
    fn sort_by_row(&mut self) {
        self.cursors.clear();
        let rows = self.unsorted.iter().map(|span| span.row);
        let Some((top, bottom)) = rows.clone().min().zip(rows.max()) else {
            return;
        };
        self.cursors.resize((bottom - top + 1) as usize, 0);
        self.unsorted
            .iter()
            .for_each(|span| self.cursors[(span.row - top) as usize] += 1);
        counts_to_starts(&mut self.cursors);
        self.sorted
            .resize(self.unsorted.len().max(self.sorted.len()), Span::default());
        for span in &self.unsorted {
            let cursor = &mut self.cursors[(span.row - top) as usize];
            self.sorted[*cursor as usize] = *span;
            *cursor += 1;
        }
    }
}
