//! Splits an image into a grid of tiles, and names their files.

use crate::engine::scene::{Rect, check_size};
use crate::util::error::Result;
use crate::util::limits;

/// A window of an image, divided into tiles.
pub(crate) struct TileGrid {
    window: Rect,
    /// A whole tile's width and height in pixels.
    size: [u32; 2],
    /// The numbers of columns and rows of tiles.
    counts: [u32; 2],
}

impl TileGrid {
    pub fn new(window: Rect, size: [u32; 2]) -> Result<Self> {
        let size = [size[0].min(window.width), size[1].min(window.height)];
        check_size(size)?;
        let counts = [
            window.width.div_ceil(size[0]),
            window.height.div_ceil(size[1]),
        ];
        limits::check(
            u64::from(counts[0]) * u64::from(counts[1]),
            limits::TILES,
            "tiles",
        )?;
        Ok(Self {
            window,
            size,
            counts,
        })
    }

    pub fn count(&self) -> u32 {
        self.counts[0] * self.counts[1]
    }

    /// A tile's name without its extension, and its pixels. Tiles go row by row from the top left.
    pub fn tile(&self, index: u32) -> (String, Rect) {
        /// Names have one length for all but the largest grids, and then still sort rightly.
        const FEWEST_DIGITS: usize = 4;
        let (column, row) = (index % self.counts[0], index / self.counts[0]);
        let digits = (self.counts[0].max(self.counts[1]) - 1)
            .to_string()
            .len()
            .max(FEWEST_DIGITS);
        let [width, height] = self.size;
        let window = self.window;
        let pixels = window
            .columns(column * width..window.width.min((column + 1) * width))
            .rows(row * height..window.height.min((row + 1) * height));
        (format!("r{row:0digits$}_c{column:0digits$}"), pixels)
    }

    /// Whether a name without its extension could belong to a tile of any grid.
    pub fn is_tile_name(stem: &str) -> bool {
        let numbers = stem
            .strip_prefix('r')
            .and_then(|rest| rest.split_once("_c"));
        numbers.is_some_and(|(row, column)| {
            row.len() == column.len()
                && row.len() > 3
                && row
                    .chars()
                    .chain(column.chars())
                    .all(|c| c.is_ascii_digit())
        })
    }
}
