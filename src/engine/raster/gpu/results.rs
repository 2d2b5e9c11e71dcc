//! From the words that a batch brings back to each request's mask, or its code.

use bytemuck::cast_slice;

use super::arrays::Arrays;
use super::layout::Piece;
use crate::engine::mask::{Coded, Mask};

/// A request's width and height in pixels, and its piece if any edge reaches it.
pub(super) type MaskShape = ([u32; 2], Option<Piece>);

/// A mask, or its run-length code, for each request of a batch.
pub(crate) enum Results {
    Masks(Vec<Mask>),
    Coded(Vec<Coded>),
}

impl Results {
    /// The results of a batch that no edge reaches.
    pub(super) fn clear(shapes: &[MaskShape]) -> Self {
        let clear = |&([width, height], _): &MaskShape| Mask::clear(width, height);
        Self::Masks(shapes.iter().map(clear).collect())
    }

    /// `total` is the steps or the bytes that the device counted. `None` if its rows are out of
    /// order, or do not add up to that.
    pub(super) fn read(
        shapes: &[MaskShape],
        arrays: &Arrays,
        words: &[u32],
        total: u32,
    ) -> Option<Self> {
        let pieces = shapes.iter().filter_map(|shape| shape.1);
        let rows: usize = pieces.map(|piece| piece.row_count as usize + 1).sum();
        let from = |array: u32| &words[(array - arrays.params.grey_sums) as usize..];
        let row_starts = &from(arrays.params.row_starts)[..=rows];
        let results = from(arrays.params.results);
        // Unlike `is_sorted`, this has no branch for each row.
        let pairs = row_starts.iter().zip(&row_starts[1..]);
        let is_sorted = pairs.fold(true, |is_sorted, (start, end)| is_sorted & (start <= end));
        if !is_sorted || row_starts[rows] != total {
            return None;
        }
        let starts_of = |piece: Piece| {
            &row_starts[piece.first_thread as usize..][..piece.row_count as usize + 2]
        };
        let Some(coding) = arrays.coding else {
            let mask = |&([width, height], piece): &MaskShape| {
                let mut mask = Mask::clear(width, height);
                if let Some(piece) = piece {
                    let starts = starts_of(piece);
                    let steps = &results[starts[0] as usize..starts[starts.len() - 1] as usize];
                    let ends = starts[1..].iter().map(|end| end - starts[0]);
                    mask.fill_from_steps(piece.first_row, ends, cast_slice(steps));
                }
                mask
            };
            return Some(Self::Masks(shapes.iter().map(mask).collect()));
        };
        let coded = |&([width, height], piece): &MaskShape| {
            let Some(piece) = piece else {
                return Coded::of_mask(coding, &Mask::clear(width, height));
            };
            let starts = starts_of(piece);
            let runs = &cast_slice(results)[starts[0] as usize..starts[starts.len() - 1] as usize];
            let grey_sums = &words[piece.first_thread as usize..][..piece.row_count as usize];
            Coded::of_runs(
                coding,
                runs,
                grey_sums.iter().map(|&sum| u64::from(sum)).sum(),
            )
        };
        Some(Self::Coded(shapes.iter().map(coded).collect()))
    }
}
