//! What a transport needs to serve subscriptions.

use std::collections::HashMap;
use std::fmt;
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{self, Poll, ready};

use futures_util::Stream;
use futures_util::task::AtomicWaker;

use super::Pump;
use crate::{Context, Error, Request, Responder, Response};

/// The subscriptions of one connection. Clones share them.
///
/// A transport that can send unasked makes one for each connection, and runs messages through
/// [`execute`](Self::execute). Elsewhere a subscription is answered -32601.
#[derive(Clone, Debug)]
pub struct Subscriptions(Arc<Seats>);

#[derive(Debug)]
struct Seats {
    limit: usize,
    taken: Mutex<HashMap<String, Arc<Stop>>>,
}

#[derive(Debug, Default)]
struct Stop {
    asked: AtomicBool,
    waker: AtomicWaker,
}

impl Subscriptions {
    /// Allows `limit` subscriptions at once. One more is answered -32002.
    pub fn new(limit: usize) -> Self {
        Self(Arc::new(Seats { limit, taken: Mutex::default() }))
    }

    /// Runs a message like [`Responder::execute`], and also gives the subscriptions that it opened.
    /// Send the response before any of their events.
    pub async fn execute(
        &self,
        responder: &Responder,
        request: Request<'_>,
        context: &Context,
    ) -> (Response, Vec<Subscription>) {
        let context =
            context.with(Opener { subscriptions: self.clone(), parked: Mutex::default() });
        let response = responder.execute(request, &context).await;
        let parked = context.get::<Opener>().map(|it| std::mem::take(&mut *lock(&it.parked)));
        let mut opened = parked.unwrap_or_default();
        // A client that is never told the id could never unsubscribe. That happens to a
        // notification, and when a middleware or a limit replaces the result.
        opened.retain(|it| memchr::memmem::find(response.as_bytes(), it.id().as_bytes()).is_some());
        (response, opened)
    }
}

/// Lets the calls of one message reach their connection's subscriptions.
pub(super) struct Opener {
    subscriptions: Subscriptions,
    parked: Mutex<Vec<Subscription>>,
}

impl Opener {
    pub(super) fn reserve(&self) -> Result<Seat, Error> {
        let mut random = [0; 16];
        getrandom::fill(&mut random).map_err(Error::internal)?;
        let (id, stop) =
            (format!("0x{:032x}", u128::from_le_bytes(random)), Arc::<Stop>::default());
        let Seats { limit, taken } = &*self.subscriptions.0;
        let mut taken = lock(taken);
        if taken.len() >= *limit {
            let message = format!("Over a limit: a connection may have {limit} subscriptions");
            return Err(Error::new(Error::OVER_LIMIT, message));
        }
        taken.insert(id.clone(), stop.clone());
        Ok(Seat { id, stop, subscriptions: self.subscriptions.clone() })
    }

    pub(super) fn park(&self, seat: Seat, pump: Pump) {
        lock(&self.parked).push(Subscription { seat, pump: Some(pump) });
    }

    /// Gives whether the connection had the subscription.
    pub(super) fn unsubscribe(&self, id: &str) -> bool {
        let Some(stop) = lock(&self.subscriptions.0.taken).remove(id) else { return false };
        stop.asked.store(true, Ordering::SeqCst);
        stop.waker.wake();
        true
    }
}

/// A place under the connection's limit, which is given up when this is dropped.
pub(super) struct Seat {
    id: String,
    stop: Arc<Stop>,
    subscriptions: Subscriptions,
}

impl Seat {
    pub(super) fn id(&self) -> &str {
        &self.id
    }

    fn give_up(&self) {
        lock(&self.subscriptions.0.taken).remove(&self.id);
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
    pump: Option<Pump>,
}

impl Subscription {
    /// The id that the client was given.
    pub fn id(&self) -> &str {
        self.seat.id()
    }
}

impl Stream for Subscription {
    type Item = Vec<u8>;

    fn poll_next(self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<Option<Vec<u8>>> {
        let Self { seat, pump } = self.get_mut();
        seat.stop.waker.register(task.waker());
        let last = match pump {
            Some(pump) if !seat.stop.asked.load(Ordering::SeqCst) => {
                match ready!(pump.poll(task)) {
                    Ok(Some(event)) => return Poll::Ready(Some(event)),
                    Ok(None) => None,
                    Err(error) => Some(pump.error_event(error)),
                }
            }
            _ => None,
        };
        *pump = None;
        seat.give_up();
        Poll::Ready(last)
    }
}

impl fmt::Debug for Subscription {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Subscription").field("id", &self.id()).finish_non_exhaustive()
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
