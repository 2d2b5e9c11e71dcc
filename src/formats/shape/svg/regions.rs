//! The regions that an SVG paints, in order, and what is left set after all of them.

use std::collections::BTreeMap;

use crate::engine::scene::{Expr, Op};

/// A region that sets or erases.
#[derive(Clone)]
pub(super) struct PaintedRegion {
    /// `Union` to set, and `Difference` to erase.
    pub op: Op,
    pub region: Expr,
    /// The index of the stencil, a clip path or a mask or both, that the region is cut to.
    pub stencil: Option<usize>,
}

impl PaintedRegion {
    pub fn new(op: Op, region: Expr) -> Self {
        Self {
            op,
            region,
            stencil: None,
        }
    }
}

/// The region that is left set after painting all the regions in order.
///
/// Regions that follow each other with one effect may be taken in any order. So those with the same
/// stencil are united and cut once, since plots and converted PDFs name one on every element.
pub(super) fn composite(regions: Vec<PaintedRegion>, stencils: &[Expr]) -> Expr {
    let mut result = Expr::nothing();
    let mut regions = regions.into_iter().peekable();
    while let Some(op) = regions.peek().map(|first| first.op) {
        let mut by_stencil = BTreeMap::<usize, Expr>::new();
        while let Some(PaintedRegion {
            region, stencil, ..
        }) = regions.next_if(|next| next.op == op)
        {
            match stencil {
                None => result = result.join(op, region),
                Some(stencil) => {
                    let united = match by_stencil.remove(&stencil) {
                        Some(earlier) => earlier | region,
                        None => region,
                    };
                    by_stencil.insert(stencil, united);
                }
            }
        }
        for (stencil, united) in by_stencil {
            result = result.join(op, united & stencils[stencil].clone());
        }
    }
    result
}
