//! The card of the `auto` backend. It is opened on a thread of its own, while the CPU works on.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::Duration;

use crate::engine::raster::gpu::Gpu;
use crate::util::error::Error;
use crate::util::finding::{Code, Finding};
use crate::util::message::{Message, message};

/// Starting a device and compiling the shaders is not repaid by a shorter job than this.
const WORTH_A_DEVICE: Duration = Duration::from_secs(2);

#[derive(Default)]
struct Card {
    gpu: OnceLock<Gpu>,
    /// Why it is no longer used.
    failure: OnceLock<Message>,
}

#[derive(Default)]
pub(crate) struct Auto {
    /// Words from the name of the adapter to use.
    adapter: Option<String>,
    opener: OnceLock<Option<JoinHandle<()>>>,
    card: Arc<Card>,
    /// Whether a batch of the card's has been found to equal the CPU's.
    is_proven: AtomicBool,
}

impl Auto {
    pub fn on_adapter(adapter: Option<&str>) -> Self {
        let mut auto = Self::default();
        auto.adapter = adapter.map(str::to_owned);
        auto
    }

    #[cfg(test)]
    pub fn with_card(gpu: Gpu) -> Self {
        let auto = Self::default();
        auto.opener.get_or_init(|| None);
        auto.card.gpu.get_or_init(|| gpu);
        auto
    }

    /// Starts to open a card, if the work that remains is worth one.
    pub fn expect(&self, remaining: Duration) {
        if remaining < WORTH_A_DEVICE {
            return;
        }
        self.opener.get_or_init(|| {
            let (adapter, card) = (self.adapter.clone(), Arc::clone(&self.card));
            let open = move || match Gpu::open_hardware(adapter.as_deref()) {
                Ok(None) => {}
                Ok(Some(gpu)) => {
                    gpu.compile();
                    card.gpu.get_or_init(|| gpu);
                }
                Err(error) => _ = card.failure.set(error.to_message()),
            };
            // With no thread to spare, the CPU simply goes on alone.
            std::thread::Builder::new().spawn(open).ok()
        });
    }

    /// The card, if it is open and sound.
    pub fn gpu(&self) -> Option<&Gpu> {
        self.card
            .gpu
            .get()
            .filter(|_| self.card.failure.get().is_none())
    }

    pub fn is_proven(&self) -> bool {
        self.is_proven.load(Relaxed)
    }

    pub fn prove(&self) {
        self.is_proven.store(true, Relaxed);
    }

    pub fn give_up(&self, cause: &Error) {
        self.card.failure.get_or_init(|| cause.to_message());
    }

    pub fn findings(&self) -> Vec<Finding> {
        let finding = |cause: &Message| {
            Finding::new(
                Code::GpuFailed,
                message!("finished on the CPU, because the GPU failed: {}", cause),
            )
        };
        Vec::from_iter(self.card.failure.get().map(finding))
    }
}

impl Drop for Auto {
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
        let auto = Auto::default();
        auto.expect(WORTH_A_DEVICE / 2);
        assert!(auto.opener.get().is_none());
        auto.expect(WORTH_A_DEVICE);
        assert!(auto.opener.get().is_some());
    }
}
