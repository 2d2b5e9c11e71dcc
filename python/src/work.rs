//! Work on threads of its own, so that the GIL is free and Ctrl-C is heard.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::errors::Result;

/// How often Python is asked whether a signal has come.
const POLL: Duration = Duration::from_millis(30);
/// How long cancelled work is given to remove its unfinished files. After that it ends unwatched.
const GRACE: Duration = Duration::from_millis(500);
/// The results that may wait to be taken.
const BACKLOG: usize = 2;

/// The working thread's end of some [`Work`]: it sends results, and learns of cancellation.
pub struct Link<T> {
    results: SyncSender<Result<T>>,
    is_cancelled: Arc<AtomicBool>,
}

impl<T> Link<T> {
    pub fn proceed(&self) -> ControlFlow<()> {
        match self.is_cancelled.load(Ordering::Relaxed) {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }

    /// Hands over a result before the last. It fails if nobody wants more.
    pub fn send(&self, result: T) -> Result<()> {
        self.results
            .send(Ok(result))
            .map_err(|_| PyRuntimeError::new_err("cancelled").into())
    }
}

/// Work on another thread, as Python holds it. Dropping it cancels the work.
pub struct Work<T> {
    results: Mutex<Receiver<Result<T>>>,
    is_cancelled: Arc<AtomicBool>,
}

/// A pool for one piece of work. The threads of rayon's lasting one would be missing after a fork.
pub fn new_pool() -> PyResult<rayon::ThreadPool> {
    // A panic has been printed, and is noticed as a result that never comes.
    let pool = rayon::ThreadPoolBuilder::new().panic_handler(drop).build();
    pool.map_err(|error| PyRuntimeError::new_err(error.to_string()))
}

impl<T: Send + 'static> Work<T> {
    pub fn start(work: impl FnOnce(&Link<T>) -> Result<T> + Send + 'static) -> Result<Self> {
        let (sender, receiver) = sync_channel(BACKLOG);
        let is_cancelled = Arc::default();
        let link = Link {
            results: sender,
            is_cancelled: Arc::clone(&is_cancelled),
        };
        new_pool()?.spawn(move || drop(link.results.send(work(&link))));
        Ok(Self {
            results: receiver.into(),
            is_cancelled,
        })
    }

    pub fn next(&self, py: Python<'_>) -> Result<T> {
        let wait = |time| {
            py.detach(|| {
                self.results
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .recv_timeout(time)
            })
        };
        loop {
            match wait(POLL) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err(
                        "the work ended with no result, which is a fault in boolmask",
                    )
                    .into());
                }
                Err(RecvTimeoutError::Timeout) => py.check_signals().inspect_err(|_| {
                    self.is_cancelled.store(true, Ordering::Relaxed);
                    drop(wait(GRACE));
                })?,
            }
        }
    }
}

impl<T> Drop for Work<T> {
    fn drop(&mut self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }
}

/// Waits for work that has one result.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Link<T>) -> Result<T> + Send + 'static,
) -> Result<T> {
    Work::start(work)?.next(py)
}
