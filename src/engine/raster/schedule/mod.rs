//! Scheduling: which thread or GPU renders each batch of a job, and in what order results arrive.
//!
//! | file | job |
//! |---|---|
//! | [`queue`] | Chooses every worker's next batch, and hands over the results in order. Start here. |
//! | [`gpu_quota`] | How large a GPU's batches are, and how many it has at once. |
//! | [`executor`] | What the queue asks of a job, as a trait, so that it can be tested with no GPU. |
//! | [`unit_renderer`] | The real executor: it renders a job's units on a backend. |
//! | [`units`], [`bands`], [`layers`] | A job as a list of units: an image's bands, or a print's layers. |
//! | [`open_backend`], [`region_renderer`] | A backend with its device, and calling it for one region. |
//! | [`auto_gpu`] | The GPU that the `auto` backend opens in the background. |

mod auto_gpu;
mod bands;
mod executor;
mod gpu_quota;
mod layers;
mod open_backend;
mod queue;
mod region_renderer;
mod unit_renderer;
mod units;

#[cfg(test)]
pub(super) use auto_gpu::AutoGpu;
pub(crate) use bands::Bands;
pub(super) use layers::Layers;
pub(crate) use layers::{LayerSection, StackRenderer};
pub(super) use open_backend::OpenBackend;
pub(super) use queue::run;
pub(super) use unit_renderer::UnitRenderer;
pub(super) use units::WorkUnits;
