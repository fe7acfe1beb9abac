//! A subscription's place under its connection's limit, from its id to its end.

use std::collections::HashMap;
use std::fmt;
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{self, Poll, ready};

use futures_util::Stream;
use futures_util::task::AtomicWaker;

use super::Pump;
use crate::response::trim;
use crate::telemetry::{Gauge, Held};
use crate::{Budget, Error};

pub(super) struct Seats {
    limit: usize,
    taken: Mutex<HashMap<String, Arc<Occupant>>>,
}

/// What a subscription shares with the call that will end it.
#[derive(Default)]
struct Occupant {
    pump: Mutex<Option<Pump>>,
    is_evicted: AtomicBool,
    waker: AtomicWaker,
}

impl Seats {
    pub(super) fn new(limit: usize) -> Self {
        Self { limit, taken: Mutex::default() }
    }

    pub(super) fn reserve(self: &Arc<Self>) -> Result<Seat, Error> {
        let mut random = [0; 16];
        getrandom::fill(&mut random).map_err(Error::internal)?;
        let id = format!("0x{:032x}", u128::from_le_bytes(random));
        let (limit, mut taken) = (self.limit, lock(&self.taken));
        if taken.len() >= limit {
            let message = format!("Over a limit: a connection may have {limit} subscriptions");
            return Err(Error::new(Error::OVER_LIMIT, message));
        }
        let occupant = taken.entry(id.clone()).or_default().clone();
        Ok(Seat { id, occupant, seats: self.clone() })
    }

    /// Gives whether there was such a subscription.
    pub(super) fn evict(&self, id: &str) -> bool {
        let Some(occupant) = lock(&self.taken).remove(id) else { return false };
        occupant.is_evicted.store(true, Ordering::SeqCst);
        occupant.waker.wake();
        // The user's stream goes with its seat, since nobody polls it while the client is not
        // reading. If it is being polled just now, the next poll drops it.
        drop(occupant.pump.try_lock().map(|mut pump| pump.take()));
        true
    }
}

impl fmt::Debug for Seats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {}", lock(&self.taken).len(), self.limit)
    }
}

/// It is given up when this is dropped.
pub(super) struct Seat {
    id: String,
    occupant: Arc<Occupant>,
    seats: Arc<Seats>,
}

impl Seat {
    pub(super) fn id(&self) -> &str {
        &self.id
    }

    pub(super) fn occupy(self, pump: Pump) -> Subscription {
        *lock(&self.occupant.pump) = Some(pump);
        Subscription { seat: self, counted: None, budget: None }
    }

    fn give_up(&self) {
        lock(&self.seats.taken).remove(&self.id);
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        self.give_up();
    }
}

/// A stream of one subscription's events, each a whole message that is ready to send.
///
/// The user's stream is polled only when this one is, so a slow reader holds it back. This ends
/// when that ends or fails, or when the client unsubscribes. Dropping it ends the subscription.
#[must_use = "dropping it ends the subscription"]
pub struct Subscription {
    seat: Seat,
    counted: Option<Held>,
    budget: Option<Budget>,
}

impl Subscription {
    /// The id that the client was given.
    pub fn id(&self) -> &str {
        self.seat.id()
    }

    /// Makes it end with an error at the first event that `budget` has no room for.
    #[doc(hidden)]
    pub fn within(self, budget: Budget) -> Self {
        Self { budget: Some(budget), ..self }
    }

    pub(crate) fn count_in(&mut self, open: &Gauge) {
        self.counted = Some(open.hold());
    }
}

impl Stream for Subscription {
    type Item = Vec<u8>;

    fn poll_next(self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<Option<Vec<u8>>> {
        let Occupant { pump, is_evicted, waker } = &*self.seat.occupant;
        waker.register(task.waker());
        let mut pump = lock(pump);
        let last = match &mut *pump {
            Some(pump) if !is_evicted.load(Ordering::SeqCst) => match ready!(pump.poll(task)) {
                Ok(Some(mut event)) => match &self.budget {
                    Some(budget) if !budget.has_room_for(event.len()) => {
                        Some(pump.error_event(budget.no_room("an event")))
                    }
                    _ => {
                        trim(&mut event);
                        return Poll::Ready(Some(event));
                    }
                },
                Ok(None) => pump.end_event(self.seat.id()),
                Err(error) => Some(pump.error_event(error)),
            },
            _ => None,
        };
        *pump = None;
        self.seat.give_up();
        Poll::Ready(last)
    }
}

impl fmt::Debug for Subscription {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Subscription").field("id", &self.id()).finish_non_exhaustive()
    }
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
