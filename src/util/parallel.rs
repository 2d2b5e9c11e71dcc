//! Parallel work whose results are consumed in order, with a bounded number in flight.

use std::ops::ControlFlow;
use std::sync::mpsc::sync_channel;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::util::error::{Error, ErrorKind, Result};

/// A callback that is told how many of a job's rows or layers are done, and their total. `Break`
/// cancels the job.
pub(crate) type Progress<'a> = &'a mut dyn FnMut(u32, u32) -> ControlFlow<()>;

/// Calls a progress callback, and fails if it cancels the job.
pub(crate) fn report(progress: Progress<'_>, done: u32, total: u32) -> Result<()> {
    stop_on_break(progress(done, total))
}

/// Turns a callback's `Break` into the error of a cancelled job.
pub(crate) fn stop_on_break(answer: ControlFlow<()>) -> Result<()> {
    match answer {
        ControlFlow::Continue(()) => Ok(()),
        ControlFlow::Break(()) => Err(Error::new(ErrorKind::Cancelled, "cancelled")),
    }
}

/// Locks data that stays sound even if a holder has panicked.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` on each item on `workers` threads, and gives the results to `sink` in order, on
/// the calling thread. Each worker keeps one `State` to reuse its buffers.
pub(crate) fn in_order<Item, State: Default, Done: Send, E: From<Error>>(
    workers: usize,
    items: impl Iterator<Item = Item> + Send,
    work: impl Fn(&mut State, Item) -> Result<Done> + Sync,
    mut sink: impl FnMut(Done) -> Result<(), E>,
) -> Result<(), E> {
    if workers <= 1 || items.size_hint().1.is_some_and(|most| most <= 1) {
        let mut state = State::default();
        return items
            .into_iter()
            .try_for_each(|item| sink(work(&mut state, item)?));
    }
    // A worker queues an empty slot as it takes an item, so slots are in item order, and a full
    // queue holds the workers back.
    let (queue, slots) = sync_channel(workers + 1);
    let items = Mutex::new(items.fuse());
    std::thread::scope(|scope| {
        for _ in 0..workers {
            let queue = queue.clone();
            let items = &items;
            let work = &work;
            let worker = move || {
                let mut state = State::default();
                while let Ok(mut items) = items.lock() {
                    let Some(item) = items.next() else { break };
                    let (fill, slot) = sync_channel(1);
                    if queue.send(slot).is_err() {
                        break;
                    }
                    drop(items);
                    if fill.send(work(&mut state, item)).is_err() {
                        break;
                    }
                }
            };
            if let Err(error) = std::thread::Builder::new().spawn_scoped(scope, worker) {
                drop(slots);
                return Err(Error::from(error).at("starting a thread").into());
            }
        }
        drop(queue);
        for slot in slots {
            // A slot stays empty only if its worker panicked, which the scope passes on.
            let Ok(done) = slot.recv() else { break };
            sink(done?)?;
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    #[test]
    fn results_are_ordered_and_few_are_in_flight() {
        let started = AtomicUsize::new(0);
        let mut seen = 0;
        let work = |_: &mut (), item| {
            started.fetch_add(1, SeqCst);
            Ok(item)
        };
        in_order(3, 0..500, work, |item| -> Result<()> {
            assert_eq!(item, seen);
            assert!(started.load(SeqCst) <= seen + 5);
            seen += 1;
            Ok(())
        })
        .unwrap();
        assert_eq!(seen, 500);
    }

    #[test]
    fn an_error_stops_endless_work() {
        let work = |_: &mut (), item| {
            if item == 7 {
                Err(Error::input("seven"))
            } else {
                Ok(())
            }
        };
        let error: Error = in_order(3, 0u64.., work, Ok).unwrap_err();
        assert_eq!(error.to_string(), "seven");
    }
}
