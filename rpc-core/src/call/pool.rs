//! A responder's threads for `blocking` calls.
//!
//! tokio's pool will not do, since a runtime that is dropped waits for a stuck call for ever. And
//! waking threads is most of what a short call costs, so here one is summoned at a time: when it
//! takes a job and sees more, it summons the next.

use std::collections::{BTreeSet, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

use event_listener::Event;
use futures_channel::oneshot;

use crate::Error;

/// How long a thread waits for a job before it exits.
const KEEP_ALIVE: Duration = Duration::from_millis(500);

type Job = Box<dyn FnOnce() + Send>;

#[derive(Clone)]
pub(crate) struct ThreadPool(Arc<Shared>);

struct Shared {
    max_threads: usize,
    state: Mutex<State>,
    job_ended: Event,
}

#[derive(Default)]
struct State {
    /// Jobs are numbered as they come, so this is sorted.
    queue: VecDeque<(u64, Job)>,
    running: BTreeSet<u64>,
    next_number: u64,
    threads: usize,
    /// The last is summoned first, so that those which are not needed stay idle and exit.
    idle: Vec<Thread>,
    is_summoning: bool,
}

impl ThreadPool {
    pub(crate) fn new(max_threads: usize) -> Self {
        Self(Arc::new(Shared { max_threads, state: Mutex::default(), job_ended: Event::new() }))
    }

    /// Runs `work` when a thread is free. If the future is dropped before that, it never runs.
    pub(super) fn run<T: Send + 'static, F: FnOnce() -> T + Send + 'static>(
        &self,
        work: F,
    ) -> impl Future<Output = Result<T, Error>> + use<'_, T, F> {
        let (sender, receiver) = oneshot::channel();
        let job = Box::new(move || drop(sender.send(work())));
        let mut state = self.state();
        let number = state.next_number;
        state.next_number += 1;
        state.queue.push_back((number, job));
        self.summon(state);
        let ticket = Ticket { pool: self, number };
        async move {
            let outcome = receiver.await;
            std::mem::forget(ticket);
            outcome.map_err(|_| Error::internal("no thread ran the blocking call to its end"))
        }
    }

    /// Waits for the jobs that are running, but for none that is given later.
    pub(crate) async fn ended(&self) {
        let horizon = self.state().next_number;
        loop {
            let job_ended = self.0.job_ended.listen();
            if self.state().running.first().is_none_or(|&oldest| oldest >= horizon) {
                return;
            }
            job_ended.await;
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Sees that a thread is on its way if a job waits. It wakes it after letting go of the lock.
    fn summon(&self, mut state: MutexGuard<'_, State>) {
        if state.queue.is_empty() || state.is_summoning {
            return;
        }
        if let Some(thread) = state.idle.pop() {
            state.is_summoning = true;
            drop(state);
            thread.unpark();
        } else if state.threads < self.0.max_threads {
            (state.is_summoning, state.threads) = (true, state.threads + 1);
            drop(state);
            self.spawn();
        }
    }

    fn spawn(&self) {
        let (pool, thread) = (self.clone(), thread::Builder::new().name("rpc-blocking".into()));
        let Err(cause) = thread.spawn(move || pool.work()) else { return };
        tracing::warn!(%cause, "cannot start a thread for blocking calls");
        let mut state = self.state();
        (state.is_summoning, state.threads) = (false, state.threads - 1);
        if state.threads == 0 {
            let hopeless = std::mem::take(&mut state.queue);
            drop((state, hopeless));
        } else if !state.idle.is_empty() {
            self.summon(state);
        }
    }

    fn work(&self) {
        let mut summoned = Some(self.state());
        while let Some(mut state) = summoned {
            state.is_summoning = false;
            while let Some((number, job)) = state.queue.pop_front() {
                state.running.insert(number);
                self.summon(state);
                // A handler's panic is caught nearer to it. This is for one in a destructor.
                drop(catch_unwind(AssertUnwindSafe(job)));
                state = self.state();
                state.running.remove(&number);
                self.0.job_ended.notify(usize::MAX);
            }
            summoned = self.rest(state);
        }
    }

    /// Waits to be summoned. `None` says to exit.
    fn rest<'a>(&'a self, mut state: MutexGuard<'a, State>) -> Option<MutexGuard<'a, State>> {
        let (me, until) = (thread::current(), Instant::now() + KEEP_ALIVE);
        state.idle.push(me.clone());
        while let Some(place) = state.idle.iter().rposition(|it| it.id() == me.id()) {
            let Some(left) = until.checked_duration_since(Instant::now()) else {
                state.idle.remove(place);
                state.threads -= 1;
                return None;
            };
            drop(state);
            thread::park_timeout(left);
            state = self.state();
        }
        Some(state)
    }
}

/// Takes a job that is no longer wanted out of the queue.
struct Ticket<'a> {
    pool: &'a ThreadPool,
    number: u64,
}

impl Drop for Ticket<'_> {
    fn drop(&mut self) {
        let mut state = self.pool.state();
        let place = state.queue.binary_search_by_key(&self.number, |(number, _)| *number);
        let job = place.ok().and_then(|place| state.queue.remove(place));
        drop((state, job));
    }
}
