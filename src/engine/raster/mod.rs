//! The rasteriser: from a snapped scene to its mask, on the CPU or a GPU.
//!
//! # The idea
//!
//! A sample is inside an operand if the edges that cross its row at or left of it add up to a
//! winding number that the fill rule accepts. The expression combines those bits, and a pixel's
//! grey is the share of its samples that are set. All of that is integer arithmetic, so the
//! backends can go about it in very different ways and still give the same bytes.
//!
//! # Where a pixel is decided
//!
//! | backend | module | method |
//! |---|---|---|
//! | `reference` | [`reference`] | Tests every sample against every edge. It is the definition, so read it first. |
//! | `cpu` | [`cpu`] | Sorts each row's crossings and walks them straight to runs, visiting no sample. |
//! | `gpu` | [`gpu`], `shaders/` | A compute pipeline that works only where edges pass. |
//! | `gpu-direct` | [`gpu`], `shaders/` | One shader that tests every sample against every edge. |
//!
//! `shaders/` is beside `src/`. [`verify`] checks one backend's masks against another's.
//!
//! # Where work is scheduled
//!
//! [`schedule`] cuts a job into batches and decides which thread or GPU renders each. It decides no
//! pixel, and no backend knows of it. The `auto` backend is only a way of scheduling: it is `cpu`,
//! with a graphics card's help on a long job.
//!
//! # Terms
//!
//! | term | meaning |
//! |---|---|
//! | region | A rectangle of a scene's pixels: what a backend renders in one go. |
//! | band | Some whole rows of an image. |
//! | stack | A print's meshes, with the planes that cut them. |
//! | plane | One level cut through a print's meshes. A layer is the mean of one or more planes. |
//! | unit | A band or a layer: the smallest thing that is scheduled. |
//! | batch | Consecutive units that one worker or one GPU submission renders together. |
//! | host | The CPU, as opposed to the GPU, which is the *device*. |
//!
//! # The way through
//!
//! [`Rasterizer`] is the entry point. It lists an image's bands or a print's layers as units and
//! runs the scheduler's queue over them. Each worker takes a batch, has a backend render its
//! regions, and encodes the masks. The calling thread receives the results in order.

mod backend;
mod boundary_rules;
mod cpu;
mod gpu;
mod rasterizer;
mod reference;
mod scene_checks;
mod schedule;
mod verify;

pub use backend::Backend;
pub use gpu::Adapter;
pub(crate) use gpu::{Gpu, GpuStatistics, Profiling};
pub use rasterizer::Rasterizer;
pub(crate) use schedule::{Bands, LayerSection, StackRenderer};
