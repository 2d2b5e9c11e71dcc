//! The image so far, with the blocks that are open on top of it.

use std::sync::Arc;

use glam::{DAffine2, DVec2};

use crate::engine::drawing::{Cell, Content, Copies, Join};
use crate::engine::geometry::{Bounds, FillRule, Path};
use crate::util::error::{Error, Result};
use crate::util::limits;

/// The objects of the image, of a block aperture or of a step and repeat.
pub(super) struct ObjectBlock {
    pub cell: Cell,
    /// The bounds of all that the block draws, with or without an area.
    pub extent: Bounds,
    kind: BlockKind,
}

/// What a block becomes when it ends.
#[derive(Clone, Copy)]
pub(super) enum BlockKind {
    Image,
    Aperture(u32),
    Repeat(Copies),
}

/// The block that is being drawn in, and the blocks that enclose it.
pub(super) struct BlockStack {
    open: ObjectBlock,
    enclosing: Vec<ObjectBlock>,
}

impl ObjectBlock {
    fn new(kind: BlockKind) -> Self {
        Self {
            cell: Cell::default(),
            extent: Bounds::EMPTY,
            kind,
        }
    }
}

impl BlockStack {
    pub fn new() -> Self {
        Self {
            open: ObjectBlock::new(BlockKind::Image),
            enclosing: Vec::new(),
        }
    }

    pub fn is_blank(&self) -> bool {
        self.enclosing
            .iter()
            .chain([&self.open])
            .all(|block| block.extent.is_empty())
    }

    /// Extends the open block's extent to cover some bounds.
    pub fn grow_extent(&mut self, bounds: Bounds) {
        self.open.extent = self.open.extent.union(bounds);
    }

    pub fn paint(&mut self, path: Path, fill: FillRule, is_clear: bool) {
        self.open.cell.push(
            Join::Add.reversed_if(is_clear),
            Content::of_path(path, fill),
        );
        self.grow_extent(self.open.cell.bounds);
    }

    /// Places copies of a cell. A block's clear parts clear the image too; a hole in any other cell
    /// does not.
    pub fn place(
        &mut self,
        cell: Arc<Cell>,
        extent: Bounds,
        copies: Copies,
        is_block: bool,
        is_clear: bool,
    ) {
        self.grow_extent(copies.bounds(extent));
        let join = if is_block && !cell.is_union {
            Join::Replay { reversed: false }
        } else {
            Join::Add
        };
        if !cell.items().is_empty() {
            self.open
                .cell
                .push(join.reversed_if(is_clear), Content::placed(cell, copies));
        }
    }

    pub fn begin(&mut self, kind: BlockKind) -> Result<()> {
        self.enclosing
            .push(std::mem::replace(&mut self.open, ObjectBlock::new(kind)));
        limits::check(
            self.enclosing.len() as u64,
            limits::CELL_NESTING,
            "levels of blocks",
        )
    }

    /// Begins a step and repeat (`SR`). `counts` and `steps` are along x and y.
    pub fn begin_repeat(&mut self, counts: [u32; 2], steps: [f64; 2]) -> Result<()> {
        // Copies on one spot change nothing.
        let [columns, rows] = [0, 1].map(|axis| {
            if steps[axis] == 0.0 {
                1
            } else {
                counts[axis].max(1)
            }
        });
        if [columns, rows] == [1; 2] {
            return Ok(());
        }
        // The specification copies along y first, which matters where clear parts overlap.
        let steps = [DVec2::new(0.0, steps[1]), DVec2::new(steps[0], 0.0)];
        self.begin(BlockKind::Repeat(Copies::array(
            DAffine2::IDENTITY,
            [rows, columns],
            steps,
        )))
    }

    fn end(&mut self) -> Result<ObjectBlock> {
        let enclosing = self
            .enclosing
            .pop()
            .unwrap_or_else(|| ObjectBlock::new(BlockKind::Image));
        let block = std::mem::replace(&mut self.open, enclosing);
        block.cell.check().map(|()| block)
    }

    /// Ends and places the open step and repeat, if there is one.
    pub fn end_repeat(&mut self) -> Result<()> {
        if let BlockKind::Repeat(copies) = self.open.kind {
            let ObjectBlock { cell, extent, .. } = self.end()?;
            self.place(cell.into(), extent, copies, true, false);
        }
        Ok(())
    }

    /// Ends a block aperture (`AB`), and returns it with its D code.
    pub fn end_aperture(&mut self) -> Result<(u32, ObjectBlock)> {
        self.end_repeat()?;
        match self.open.kind {
            BlockKind::Aperture(code) => Ok((code, self.end()?)),
            _ => Err(Error::input("a block ends, but none has begun")),
        }
    }

    /// Ends the file, and returns the whole image.
    pub fn finish(&mut self) -> Result<ObjectBlock> {
        self.end_repeat()?;
        match self.open.kind {
            BlockKind::Aperture(code) => Err(Error::input(format!("the block D{code} never ends"))),
            _ => self.end(),
        }
    }
}
