//! The jobs that a user runs. Each joins the models, the engine and the formats.
//!
//! | module | job |
//! |---|---|
//! | [`export`], [`paint`] | Render a scene to an image file, or into an array of bytes. |
//! | [`slice`], [`convert`], [`expose`] | Make a print's layers from meshes, a printer file or a flat shape. |
//! | [`print`] | The pipeline that those three share, from layers to a printer's file and its report. |
//! | [`locate`] | Say whether points are inside a shape. |
//! | [`inspect`], [`bench`] | Report on a file, or on the speed of the backends. |
//! | [`choice`] | The words for the jobs' options. |

pub mod bench;
pub(crate) mod choice;
pub(crate) mod convert;
pub(crate) mod export;
pub(crate) mod expose;
pub mod inspect;
pub mod locate;
pub(crate) mod paint;
pub(crate) mod print;
pub mod slice;
