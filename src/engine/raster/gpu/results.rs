//! From the words that a batch brings back to each request's mask, or its code.

use std::ops::Range;

use bytemuck::cast_slice;

use super::layout::{ROW_FACT_WORDS, TILE};
use super::stages::Stages;
use crate::engine::mask::{Coded, EncodedRow, Mask};

/// A mask's size, and its strips that may be lit.
pub(super) struct MaskShape {
    pub size: [u32; 2],
    pub strips: Range<u32>,
}

/// A mask, or its run-length code, for each request of a batch.
pub(crate) enum Results {
    Masks(Vec<Mask>),
    Coded(Vec<Coded>),
}

impl Results {
    pub(super) fn clear(shapes: &[MaskShape]) -> Self {
        Self::Masks(
            shapes
                .iter()
                .map(|shape| Mask::clear(shape.size[0], shape.size[1]))
                .collect(),
        )
    }

    /// The rows' ends must rise, and be within the steps.
    pub(super) fn read(shapes: &[MaskShape], stages: &Stages, words: &[u32]) -> Self {
        let (row_ends, rest) = words.split_at(stages.result_rows as usize);
        let rows_per_strip = TILE >> stages.params.sample_bits;
        let mut next_row = 0;
        let start_of = |row: usize| {
            row.checked_sub(1)
                .map_or(0, |above| row_ends[above] as usize)
        };
        let shapes = shapes.iter().map(|shape| {
            let first = next_row;
            next_row += shape.strips.len() * rows_per_strip as usize;
            (
                shape.size,
                shape.strips.start * rows_per_strip,
                first..next_row,
            )
        });
        let Some(coding) = stages.coding else {
            let mask = |([width, height], top, rows): ([u32; 2], u32, Range<usize>)| {
                let mut mask = Mask::clear(width, height);
                let steps = start_of(rows.start)..start_of(rows.end);
                let ends = row_ends[rows].iter().map(|end| end - steps.start as u32);
                mask.fill_from_steps(top, ends, cast_slice(&rest[steps.clone()]));
                mask
            };
            return Self::Masks(shapes.map(mask).collect());
        };
        let (facts, codes) = rest.split_at(ROW_FACT_WORDS as usize * row_ends.len());
        let facts = facts.as_chunks::<{ ROW_FACT_WORDS as usize }>().0;
        let codes = cast_slice::<u32, u8>(codes);
        let coded = |(size, top, rows): ([u32; 2], u32, Range<usize>)| {
            let lit_rows = rows
                .clone()
                .filter(|&row| start_of(row) < start_of(row + 1))
                .map(|row| {
                    let [byte_count, lit, grey_sum] = facts[row];
                    let bytes = &codes[4 * start_of(row)..][..byte_count as usize];
                    EncodedRow {
                        y: top + (row - rows.start) as u32,
                        lit: lit & 0xffff..lit >> 16,
                        bytes,
                        grey_sum,
                    }
                });
            Coded::join(
                coding,
                size,
                4 * (start_of(rows.end) - start_of(rows.start)),
                lit_rows,
            )
        };
        Self::Coded(shapes.map(coded).collect())
    }
}
