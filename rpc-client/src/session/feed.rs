//! The events that one reader has yet to take.

use std::collections::VecDeque;
use std::mem;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::task::{self, Poll, Waker};
use std::time::Duration;

use rpc_core::{Call, EventNames};

use crate::error::{Cause, Error, ErrorKind};
use crate::reply::Outcome;

/// The most that waits for a reader, but for a single larger event.
const MAX_BYTES: usize = 32 * 1024 * 1024;

pub(crate) enum Source {
    Subscription {
        call: Call<()>,
        names: EventNames,
        timeout: Duration,
    },
    /// Every notification of this method.
    Notifications(String),
}

/// Drops its oldest events when it is full, since waiting would hold up every reply behind them.
pub(crate) struct Feed {
    pub(super) source: Source,
    capacity: usize,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    events: VecDeque<Outcome>,
    bytes: usize,
    dropped: u64,
    /// The server's id for the subscription, as JSON. It stays while the connection is down.
    id: Option<Box<str>>,
    has_ended: bool,
    reader: Option<Waker>,
}

impl Feed {
    pub(super) fn new(source: Source, capacity: usize) -> Self {
        Self { source, capacity, state: Mutex::default() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn names(&self) -> Option<&EventNames> {
        match &self.source {
            Source::Subscription { names, .. } => Some(names),
            Source::Notifications(_) => None,
        }
    }

    pub(super) fn id(&self) -> Option<Box<str>> {
        self.state().id.clone()
    }

    pub(super) fn open_as(&self, id: &str) {
        let is_renewed = self.state().id.replace(id.into()).is_some();
        if is_renewed {
            self.note_gap();
        }
    }

    /// Said once events flow again, so that what the reader then fetches to catch up has no gap.
    pub(super) fn note_gap(&self) {
        self.push(Err(missed("the connection was lost, and is back")));
    }

    pub(super) fn push(&self, event: Outcome) {
        let mut state = self.state();
        if state.has_ended {
            return;
        }
        while state.events.len() >= self.capacity || state.bytes + size(&event) > MAX_BYTES {
            let Some(_) = state.pop() else { break };
            state.dropped += 1;
        }
        state.bytes += size(&event);
        state.events.push_back(event);
        state.wake_reader();
    }

    /// The reader still gets what is waiting, and then the error.
    pub(super) fn end(&self, error: Option<Error>) {
        let mut state = self.state();
        if !mem::replace(&mut state.has_ended, true) {
            state.events.extend(error.map(Err));
            state.wake_reader();
        }
    }

    pub(super) fn has_ended(&self) -> bool {
        self.state().has_ended
    }

    pub(crate) fn poll_next(&self, task: &mut task::Context<'_>) -> Poll<Option<Outcome>> {
        let mut state = self.state();
        if let dropped @ 1.. = mem::take(&mut state.dropped) {
            let why = format!("the reader lagged, and {dropped} were dropped");
            return Poll::Ready(Some(Err(missed(&why))));
        }
        let event = state.pop();
        if event.is_none() && !state.has_ended {
            state.reader = Some(task.waker().clone());
            return Poll::Pending;
        }
        Poll::Ready(event)
    }
}

impl State {
    fn pop(&mut self) -> Option<Outcome> {
        self.events.pop_front().inspect(|event| self.bytes -= size(event))
    }

    fn wake_reader(&mut self) {
        if let Some(reader) = self.reader.take() {
            reader.wake();
        }
    }
}

fn size(event: &Outcome) -> usize {
    event.as_ref().map_or(0, |json| json.len())
}

pub(super) fn missed(why: &str) -> Error {
    Error::new(ErrorKind::MissedEvents, Cause::Other, why)
}
