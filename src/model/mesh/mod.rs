//! Triangle meshes: their measures, their faults, and the solid that they mean.
//!
//! A [`Mesh`] is one or more parts. A part is *sound* if every edge has an opposite and no face
//! repeats. Each part that is not sound is repaired, then split into *shells* of connected faces,
//! and each shell is classified as a solid or a void. The result is a [`Solid`]: a few lists of
//! faces, each an operand under the nonzero rule, and an expression over them.
//!
//! | step | files |
//! |---|---|
//! | what a file holds | `model`, `part`, `faces`, `object` |
//! | tell whether a part is sound | `measures` |
//! | repair it if not | `repair`, with `weld`, `junctions`, `patches`, `rims` and `bands` |
//! | split it into shells | `shells`, with `edge_pairing` for a sound part |
//! | tell voids from solids | `voids`, with `probes` |
//! | gather the operands | `solid` |

mod bands;
mod bounds;
mod edge_pairing;
mod faces;
mod junctions;
mod measures;
mod model;
mod object;
mod part;
mod patches;
mod picture;
mod probes;
mod repair;
mod rims;
mod shells;
mod solid;
mod voids;
mod weld;

pub(crate) use bounds::{Bounds3, Bounds3Index};
pub(crate) use faces::{FACES_PER_TASK, Faces, Triangle};
pub(crate) use measures::MeshMeasures;
pub use model::Mesh;
pub(crate) use model::ProjectPlate;
pub(crate) use object::{DrainHole, ProjectObject};
pub(crate) use part::{MeshPart, PartRole};
pub(crate) use repair::CRACK_WIDTH;
pub(crate) use rims::OpenSide;
pub(crate) use solid::{OperandFaces, Solid};
