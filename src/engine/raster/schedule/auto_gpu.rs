//! The graphics card of the `auto` backend. It is opened on a thread of its own, while the CPU
//! works on.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::Duration;

use crate::engine::raster::gpu::{Gpu, OptionalStages};
use crate::util::error::Error;
use crate::util::finding::{Code, Finding};
use crate::util::message::{Message, message};

/// Starting a device and compiling the shaders is not repaid by a shorter job than this.
const SHORTEST_JOB_FOR_A_GPU: Duration = Duration::from_secs(2);

/// What the thread that opens the GPU shares with the workers.
#[derive(Default)]
struct OpenedGpu {
    gpu: OnceLock<Gpu>,
    /// Why the GPU is no longer used.
    failure: OnceLock<Message>,
}

#[derive(Default)]
pub(crate) struct AutoGpu {
    /// Words from the name of the adapter to use.
    adapter: Option<String>,
    opener: OnceLock<Option<JoinHandle<()>>>,
    opened: Arc<OpenedGpu>,
    /// Whether a batch from the GPU has been found to equal the CPU's.
    is_verified: AtomicBool,
}

impl AutoGpu {
    pub fn on_adapter(adapter: Option<&str>) -> Self {
        let mut auto = Self::default();
        auto.adapter = adapter.map(str::to_owned);
        auto
    }

    #[cfg(test)]
    pub fn with_gpu(gpu: Gpu) -> Self {
        let auto = Self::default();
        auto.opener.get_or_init(|| None);
        auto.opened.gpu.get_or_init(|| gpu);
        auto
    }

    /// Starts to open a card and to compile a job's kernels, if the work that remains is worth it.
    pub fn open_if_worthwhile(&self, remaining: Duration, stages: OptionalStages) {
        if remaining < SHORTEST_JOB_FOR_A_GPU {
            return;
        }
        self.opener.get_or_init(|| {
            let adapter = self.adapter.clone();
            let opened = Arc::clone(&self.opened);
            let open = move || match Gpu::open_hardware(adapter.as_deref()) {
                Ok(None) => {}
                Ok(Some(gpu)) => {
                    gpu.compile_for(stages);
                    opened.gpu.get_or_init(|| gpu);
                }
                Err(error) => _ = opened.failure.set(error.to_message()),
            };
            // With no thread to spare, the CPU simply goes on alone.
            std::thread::Builder::new().spawn(open).ok()
        });
    }

    /// The GPU, if it is open and has not failed.
    pub fn gpu(&self) -> Option<&Gpu> {
        self.opened
            .gpu
            .get()
            .filter(|_| self.opened.failure.get().is_none())
    }

    pub fn is_verified(&self) -> bool {
        self.is_verified.load(Relaxed)
    }

    pub fn mark_verified(&self) {
        self.is_verified.store(true, Relaxed);
    }

    pub fn abandon_gpu(&self, cause: &Error) {
        self.opened.failure.get_or_init(|| cause.to_message());
    }

    pub fn findings(&self) -> Vec<Finding> {
        let finding = |cause: &Message| {
            Finding::new(
                Code::GpuFailed,
                message!("finished on the CPU, because the GPU failed: {}", cause),
            )
        };
        Vec::from_iter(self.opened.failure.get().map(finding))
    }
}

impl Drop for AutoGpu {
    /// A process that exits while a driver is loading can crash in it.
    fn drop(&mut self) {
        if let Some(opener) = self.opener.take().flatten() {
            let _ = opener.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_long_job_looks_for_a_card() {
        let auto = AutoGpu::default();
        auto.open_if_worthwhile(SHORTEST_JOB_FOR_A_GPU / 2, OptionalStages::default());
        assert!(auto.opener.get().is_none());
        auto.open_if_worthwhile(SHORTEST_JOB_FOR_A_GPU, OptionalStages::default());
        assert!(auto.opener.get().is_some());
    }
}
