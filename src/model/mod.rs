//! What a user's files describe: flat shapes, triangle meshes and printers.

pub(crate) mod mesh;
pub(crate) mod printer;
pub(crate) mod shape;
