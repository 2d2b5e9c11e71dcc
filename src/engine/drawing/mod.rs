//! Drawings as trees, which are never flattened whole.
//!
//! A [`Cell`] is a list of items, each joined to the result of those before it. An item is a
//! rectangle, a [`Figure`] or [`Copies`] of another cell. A walk of a drawing carries a
//! [`CellTransform`], which says where a cell lands, and visits only the items whose boxes are in
//! the viewport.

mod boolean;
mod box_hierarchy;
mod cell;
mod copies;
mod figure;
mod flat_size;
mod rtree;
mod transform;

pub(crate) use boolean::Drawing;
pub(crate) use cell::{Cell, Content, Join};
pub(crate) use copies::Copies;
pub(crate) use figure::Figure;
pub(crate) use flat_size::FlatSize;
pub(crate) use transform::CellTransform;
