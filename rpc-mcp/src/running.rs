//! The legacy calls that are under way over HTTP, where a cancel comes in a request of its own.
//!
//! With no session to tell hosts apart, a call is known by its caller's name, address and id.

use std::collections::HashMap;
use std::net::IpAddr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rpc_core::{Cancellation, ClientAddress, Context, Id};

type Calls = HashMap<Key, Vec<Arc<Cancellation>>>;

#[derive(Default)]
pub(crate) struct Running(Mutex<Calls>);

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key(Option<String>, Option<IpAddr>, Id<'static>);

impl Key {
    fn new(context: &Context, id: Id<'static>) -> Self {
        let name = context.identity().map(|caller| caller.name().to_owned());
        Self(name, context.get::<ClientAddress>().map(|address| address.ip()), id)
    }
}

/// Keeps a call listed until it is dropped.
pub(crate) struct Listing<'a> {
    running: &'a Running,
    key: Key,
    signal: Arc<Cancellation>,
}

impl Running {
    pub(crate) fn list(
        &self,
        context: &Context,
        id: Id<'static>,
        signal: Cancellation,
    ) -> Listing<'_> {
        let (key, signal) = (Key::new(context, id), Arc::new(signal));
        self.calls().entry(key.clone()).or_default().push(signal.clone());
        Listing { running: self, key, signal }
    }

    /// Cancels the caller's call with `id`. Of two, it cannot tell which is meant, and both run on.
    pub(crate) fn cancel(&self, context: &Context, id: Id<'static>) {
        if let Some([signal]) = self.calls().get(&Key::new(context, id)).map(Vec::as_slice) {
            signal.cancel();
        }
    }

    fn calls(&self) -> MutexGuard<'_, Calls> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Listing<'_> {
    fn drop(&mut self) {
        let mut calls = self.running.calls();
        let Some(signals) = calls.get_mut(&self.key) else { return };
        signals.retain(|signal| !Arc::ptr_eq(signal, &self.signal));
        if signals.is_empty() {
            calls.remove(&self.key);
        }
    }
}
