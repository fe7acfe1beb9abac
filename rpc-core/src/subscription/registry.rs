//! What a transport needs to serve subscriptions.

use std::sync::{Arc, Mutex};

use super::seat::{Seat, Seats, lock};
use super::{Pump, Subscription};
use crate::{Context, Error, Response};

/// The subscriptions of one connection. Clones share them.
///
/// A transport that can send unasked makes one for each connection, and runs messages through
/// [`execute`](Self::execute). Elsewhere a subscription is answered -32601.
#[derive(Clone, Debug)]
pub struct Subscriptions(Arc<Seats>);

impl Subscriptions {
    /// Allows `limit` subscriptions at once. One more is answered -32002.
    pub fn new(limit: usize) -> Self {
        Self(Arc::new(Seats::new(limit)))
    }

    /// The context in which the calls of one message can open subscriptions, for a [`Claim`].
    pub(crate) fn admit(&self, context: &Context) -> Context {
        context.with(Opener { seats: self.0.clone(), parked: Mutex::new(Some(Vec::new())) })
    }
}

/// Lets the calls of one message reach their connection's subscriptions.
pub(super) struct Opener {
    seats: Arc<Seats>,
    /// `None` once the message is over.
    parked: Mutex<Option<Vec<Subscription>>>,
}

impl Opener {
    pub(super) fn reserve(&self) -> Result<Seat, Error> {
        self.seats.reserve()
    }

    pub(super) fn park(&self, seat: Seat, pump: Pump) {
        let subscription = seat.occupy(pump);
        if let Some(parked) = &mut *lock(&self.parked) {
            parked.push(subscription);
        }
    }

    /// Gives whether the connection had the subscription.
    pub(super) fn unsubscribe(&self, id: &str) -> bool {
        self.seats.evict(id)
    }
}

/// Empties an opener even if its message is dropped halfway. A parked subscription holds the
/// context that holds the opener, and the two would keep each other alive.
pub(crate) struct Claim<'a>(&'a Opener);

impl<'a> Claim<'a> {
    pub(crate) fn on(admitted: &'a Context) -> Self {
        Self(admitted.get().expect("the context is from `Subscriptions::admit`"))
    }

    /// The subscriptions that the message opened.
    pub(crate) fn opened_by(self, response: &Response) -> Vec<Subscription> {
        let mut opened = self.take();
        // A client that is never told the id could never unsubscribe. That happens to a
        // notification, and when a middleware or a limit replaces the result.
        opened.retain(|it| memchr::memmem::find(response.as_bytes(), it.id().as_bytes()).is_some());
        opened
    }

    fn take(&self) -> Vec<Subscription> {
        lock(&self.0.parked).take().unwrap_or_default()
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.take();
    }
}
