use std::collections::HashSet;
use std::future::poll_fn;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Poll, Waker};

use slab::Slab;

use crate::{Error, Id};

/// A transport's signal that answers are no longer wanted. Clones share the signal.
///
/// Put one in a message's [`Context`](crate::Context), and keep polling the message's future after
/// firing it. A cancelled call is dropped at its next await, or never starts, and is answered
/// -32800. Notifications and calls with a callback run to their end, since nobody was waiting for
/// their answer.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<Signal>);

#[derive(Debug, Default)]
struct Signal {
    fired: AtomicBool,
    unwanted: Mutex<Unwanted>,
    /// Every call that waits is listed, and an `Event` would allocate twice for the first.
    waiting: Mutex<Slab<Waker>>,
}

#[derive(Debug, Default)]
struct Unwanted {
    all: bool,
    ids: HashSet<Id<'static>>,
}

impl Cancellation {
    /// A signal that has not fired.
    pub fn new() -> Self {
        Self::default()
    }

    /// Cancels every call, as when the client has gone.
    pub fn cancel(&self) {
        self.unwanted().all = true;
        self.fire();
    }

    /// Cancels the calls that have this id. The id is remembered for as long as the signal lives.
    pub fn cancel_call(&self, id: Id<'_>) {
        self.unwanted().ids.insert(id.into_owned());
        self.fire();
    }

    /// Whether the call with this id is cancelled, which a -32800 alone does not show: a method may
    /// pass one on from a call of its own.
    #[doc(hidden)]
    #[inline]
    pub fn is_cancelled(&self, id: &Id<'_>) -> bool {
        self.0.fired.load(Ordering::SeqCst) && self.covers(id)
    }

    fn unwanted(&self) -> MutexGuard<'_, Unwanted> {
        self.0.unwanted.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Use no waker while this is held: to drop one may drop a task, and with it another waiter.
    fn waiting(&self) -> MutexGuard<'_, Slab<Waker>> {
        self.0.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn fire(&self) {
        self.0.fired.store(true, Ordering::SeqCst);
        let wakers: Vec<_> = self.waiting().iter().map(|(_, waker)| waker.clone()).collect();
        wakers.into_iter().for_each(Waker::wake);
    }

    /// Fails if the call with `id` is cancelled.
    #[inline]
    pub(crate) fn check(&self, id: &Id<'_>) -> Result<(), Error> {
        if self.is_cancelled(id) {
            return Err(Error::new(Error::CANCELLED, "Cancelled"));
        }
        Ok(())
    }

    #[cold]
    fn covers(&self, id: &Id<'_>) -> bool {
        let unwanted = self.unwanted();
        unwanted.all || unwanted.ids.contains(&id.clone().into_owned())
    }

    /// Waits until the call with `id` is cancelled, and gives its error.
    pub(crate) async fn wait(&self, id: &Id<'_>) -> Error {
        let mut waiter = Waiter { signal: self, key: None };
        poll_fn(|task| {
            waiter.enlist(task.waker());
            self.check(id).err().map_or(Poll::Pending, Poll::Ready)
        })
        .await
    }
}

/// Has a waker in a signal's list until it is dropped.
struct Waiter<'a> {
    signal: &'a Cancellation,
    key: Option<usize>,
}

impl Waiter<'_> {
    fn enlist(&mut self, waker: &Waker) {
        let mut waiting = self.signal.waiting();
        match self.key {
            None => self.key = Some(waiting.insert(waker.clone())),
            Some(key) if waiting[key].will_wake(waker) => {}
            Some(key) => {
                let replaced = std::mem::replace(&mut waiting[key], waker.clone());
                drop((waiting, replaced));
            }
        }
    }
}

impl Drop for Waiter<'_> {
    fn drop(&mut self) {
        let _dropped_after_the_lock = self.key.map(|key| self.signal.waiting().remove(key));
    }
}
