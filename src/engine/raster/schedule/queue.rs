//! One queue of batches, from which the host's workers and a card both draw.
//!
//! The card has no thread of its own. A worker hands it a batch, goes on with other work, and
//! fetches the result once it is there. A batch that is late is done on the host instead, so no job
//! ever waits long for a card.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::crew::{Crew, Offer, Role};
use super::share::{LANES, Share};
use crate::util::error::{Error, ErrorKind, Result};
use crate::util::parallel::lock;

/// How often an idle worker looks whether the card has finished.
const GLANCE: Duration = Duration::from_micros(500);
/// Beside a card, each worker may get this many batches ahead of the oldest that is not yet
/// written.
const LEAD_PER_WORKER: usize = 4;
/// A card's batches are large, so no more than this many are finished at a time.
const MOST_FINISHING: usize = 8;

enum State<C: Crew> {
    Waiting,
    /// A worker has it in hand.
    Taken,
    OnCard(C::Ticket, Instant),
    Done(Result<C::Done>),
}

struct Slot<C: Crew> {
    units: Range<u32>,
    state: State<C>,
}

enum Task<C: Crew> {
    Alone(Range<u32>),
    Offer(Range<u32>),
    Fetch(Range<u32>, C::Ticket, Instant),
}

struct Board<C: Crew> {
    /// The batches that have been begun and not yet written, in order.
    slots: VecDeque<Slot<C>>,
    next_unit: u32,
    share: Share,
    is_stopped: bool,
}

struct Queue<'a, C: Crew> {
    crew: &'a C,
    workers: usize,
    board: Mutex<Board<C>>,
    changed: Condvar,
}

/// Works through a crew's units on `workers` threads, and gives the results to `sink` in order, on
/// the calling thread. With one worker, that is the calling thread too.
pub(crate) fn run<C: Crew, E: From<Error>>(
    crew: &C,
    workers: usize,
    sink: impl FnMut(C::Done) -> Result<(), E>,
) -> Result<(), E> {
    let is_one_batch = crew.batch_end(0, crew.host_batch()) == crew.unit_count();
    let workers = if is_one_batch { 1 } else { workers };
    let share = Share::new(crew.role(), crew.host_batch(), workers);
    let board = Board {
        slots: VecDeque::new(),
        next_unit: 0,
        share,
        is_stopped: false,
    };
    let queue = Queue {
        crew,
        workers,
        board: Mutex::new(board),
        changed: Condvar::new(),
    };
    std::thread::scope(|scope| {
        let _stop = Stop(&queue);
        for _ in 0..if workers > 1 { workers } else { 0 } {
            let spawned = std::thread::Builder::new().spawn_scoped(scope, || queue.work());
            spawned.map_err(|error| Error::from(error).at("starting a thread"))?;
        }
        queue.write(sink)
    })
}

/// Stops the queue when a thread leaves it, by an error or a panic as much as at the end.
struct Stop<'a, C: Crew>(&'a Queue<'a, C>);

impl<C: Crew> Drop for Stop<'_, C> {
    fn drop(&mut self) {
        lock(&self.0.board).is_stopped = true;
        self.0.changed.notify_all();
    }
}

type Guard<'a, C> = MutexGuard<'a, Board<C>>;

impl<C: Crew> Queue<'_, C> {
    fn work(&self) {
        let (_stop, mut scratch) = (Stop(self), C::Scratch::default());
        let mut board = lock(&self.board);
        while !board.is_stopped {
            board = self.step(board, &mut scratch);
        }
    }

    fn write<E: From<Error>>(
        &self,
        mut sink: impl FnMut(C::Done) -> Result<(), E>,
    ) -> Result<(), E> {
        let (mut board, mut scratch) = (lock(&self.board), C::Scratch::default());
        // Only a worker's panic stops it early, and the scope passes that on.
        while !board.is_stopped
            && (board.next_unit < self.crew.unit_count() || !board.slots.is_empty())
        {
            board = match board.take_done() {
                Some(done) => {
                    drop(board);
                    self.changed.notify_all();
                    sink(done?)?;
                    lock(&self.board)
                }
                None if self.workers == 1 => self.step(board, &mut scratch),
                None => self
                    .changed
                    .wait(board)
                    .unwrap_or_else(PoisonError::into_inner),
            };
        }
        Ok(())
    }

    /// Does one task, or waits a while for one.
    fn step<'s>(&'s self, mut board: Guard<'s, C>, scratch: &mut C::Scratch) -> Guard<'s, C> {
        let Some(task) = self.choose(&mut board) else {
            return match board.oldest_on_card() {
                Some(_) => {
                    self.changed
                        .wait_timeout(board, GLANCE)
                        .unwrap_or_else(PoisonError::into_inner)
                        .0
                }
                None => self
                    .changed
                    .wait(board)
                    .unwrap_or_else(PoisonError::into_inner),
            };
        };
        drop(board);
        let (first, state) = match task {
            Task::Alone(units) => (units.start, self.alone(units, scratch)),
            Task::Offer(units) => (units.start, self.offer(units, scratch)),
            Task::Fetch(units, ticket, since) => {
                (units.start, self.fetch(units, ticket, since, scratch))
            }
        };
        let mut board = lock(&self.board);
        if let Some(slot) = board
            .slots
            .iter_mut()
            .find(|slot| slot.units.start == first)
        {
            slot.state = state;
        }
        self.changed.notify_all();
        board
    }

    /// Keeping the card busy comes before any other work.
    fn choose(&self, board: &mut Board<C>) -> Option<Task<C>> {
        let (crew, role) = (self.crew, self.crew.role());
        let is_ready = |slot: &mut Slot<C>| match &mut slot.state {
            State::OnCard(ticket, _) => role == Role::Shared && crew.is_ready(ticket),
            _ => false,
        };
        if let Some(ready) = board.slots.iter_mut().position(is_ready) {
            return board.fetch(ready);
        }
        let remaining = board
            .share
            .host_time_for(crew.unit_count() - board.next_unit);
        let has_card = role == Role::Card
            || (role == Role::Shared && board.share.has_evidence() && crew.has_card(remaining));
        let window = match role {
            Role::Card => self.workers.min(MOST_FINISHING) + LANES,
            Role::Shared if has_card => LEAD_PER_WORKER * self.workers + LANES,
            _ => self.workers + 2,
        };
        if let Some(most) = board.share.next_batch().filter(|_| has_card)
            && let Some(units) = board.claim(crew, most, window)
        {
            board.share.lend();
            return Some(Task::Offer(units));
        }
        if role == Role::Card {
            return board.fetch(board.oldest_on_card()?);
        }
        let claimed = board.claim(crew, crew.host_batch(), window);
        claimed
            .or_else(|| {
                board
                    .overtake()
                    .then(|| board.claim(crew, crew.host_batch(), window))?
            })
            .map(Task::Alone)
    }

    fn alone(&self, units: Range<u32>, scratch: &mut C::Scratch) -> State<C> {
        let started = Instant::now();
        let done = self.crew.work_alone(scratch, units.clone());
        lock(&self.board)
            .share
            .note_host(units.len() as u32, started.elapsed());
        State::Done(done)
    }

    fn offer(&self, units: Range<u32>, scratch: &mut C::Scratch) -> State<C> {
        let (offer, count) = (self.crew.offer(units.clone()), units.len() as u32);
        let mut board = lock(&self.board);
        if let Ok(Offer::Taken(_, fill) | Offer::TooBig(fill)) = offer {
            board.share.note_fill(count, fill);
        }
        if let Ok(Offer::Taken(ticket, _)) = offer {
            return State::OnCard(ticket, Instant::now());
        }
        board.share.take_back();
        match offer {
            Err(error) => self.failed(error),
            Ok(Offer::TooBig(_)) if count > 1 => State::Waiting,
            _ if self.crew.role() == Role::Shared => {
                board.share.rest();
                State::Waiting
            }
            _ => {
                drop(board);
                self.alone(units, scratch)
            }
        }
    }

    fn fetch(
        &self,
        units: Range<u32>,
        ticket: C::Ticket,
        since: Instant,
        scratch: &mut C::Scratch,
    ) -> State<C> {
        let fetched = self.crew.fetch(ticket);
        let mut board = lock(&self.board);
        board.share.take_back();
        if let Ok(Some(_)) = fetched {
            board.share.note_card(units.len() as u32, since.elapsed());
        }
        drop(board);
        self.changed.notify_all();
        match fetched.and_then(|masks| {
            masks
                .map(|masks| self.crew.finish(scratch, units, masks))
                .transpose()
        }) {
            Ok(Some(done)) => State::Done(Ok(done)),
            Ok(None) => State::Waiting,
            Err(error) => self.failed(error),
        }
    }

    fn failed(&self, error: Error) -> State<C> {
        if self.crew.role() == Role::Shared && error.kind() == ErrorKind::Gpu {
            self.crew.give_up(&error);
            return State::Waiting;
        }
        State::Done(Err(error))
    }
}

impl<C: Crew> Board<C> {
    /// The oldest result, if it is there.
    fn take_done(&mut self) -> Option<Result<C::Done>> {
        self.slots
            .front()
            .filter(|slot| matches!(slot.state, State::Done(_)))?;
        match self.slots.pop_front()?.state {
            State::Done(done) => Some(done),
            _ => None,
        }
    }

    /// Takes up to `most` units: the oldest that were given back, or else new ones.
    fn claim(&mut self, crew: &C, most: u32, window: usize) -> Option<Range<u32>> {
        let waiting = self
            .slots
            .iter()
            .position(|slot| matches!(slot.state, State::Waiting));
        let Some(position) = waiting else {
            if self.slots.len() >= window || self.next_unit == crew.unit_count() {
                return None;
            }
            let units = self.next_unit..crew.batch_end(self.next_unit, most);
            self.next_unit = units.end;
            self.slots.push_back(Slot {
                units: units.clone(),
                state: State::Taken,
            });
            return Some(units);
        };
        let Range { start, end } = self.slots[position].units;
        let middle = crew.batch_end(start, most).min(end);
        self.slots[position] = Slot {
            units: start..middle,
            state: State::Taken,
        };
        if middle < end {
            self.slots.insert(
                position + 1,
                Slot {
                    units: middle..end,
                    state: State::Waiting,
                },
            );
        }
        Some(start..middle)
    }

    fn oldest_on_card(&self) -> Option<usize> {
        self.slots
            .iter()
            .position(|slot| matches!(slot.state, State::OnCard(..)))
    }

    fn fetch(&mut self, position: usize) -> Option<Task<C>> {
        let slot = &mut self.slots[position];
        match std::mem::replace(&mut slot.state, State::Taken) {
            State::OnCard(ticket, since) => Some(Task::Fetch(slot.units.clone(), ticket, since)),
            _ => None,
        }
    }

    /// Takes back the card's oldest batch, if the host would have done it by now.
    fn overtake(&mut self) -> bool {
        let Some(oldest) = self.oldest_on_card() else {
            return false;
        };
        let slot = &mut self.slots[oldest];
        let allowed = self.share.host_time_for(slot.units.len() as u32);
        let is_late = matches!(slot.state, State::OnCard(_, since) if since.elapsed() > allowed);
        if is_late {
            slot.state = State::Waiting;
            self.share.take_back();
            self.share.note_late();
        }
        is_late
    }
}

#[cfg(test)]
mod tests;
