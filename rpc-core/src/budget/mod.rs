//! One bound on the memory that a transport's messages take between them.

mod intake;
mod lease;

use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use event_listener::Event;
pub use intake::Intake;
pub use lease::Lease;

use crate::telemetry::Gauge;
use crate::{Error, Response};

/// The bytes that an endpoint or a listener may hold. Clones share them.
///
/// Sizes are rounded down to a multiple of [`GRAIN`](Self::GRAIN). So a small message always has
/// room, and touches nothing that threads share.
#[derive(Clone, Debug)]
pub struct Budget(Arc<Account>);

#[derive(Debug, Default)]
struct Account {
    limit: usize,
    largest_request: usize,
    used: AtomicUsize,
    /// Whether an [`Intake`] is using the room that the others leave.
    is_reserve_taken: AtomicBool,
    freed: Event,
    gauge: Gauge,
}

impl Budget {
    /// What `max_buffered_bytes` is unless it is set.
    pub const DEFAULT_LIMIT: usize = 512 * 1024 * 1024;
    /// The least that counts.
    pub const GRAIN: usize = 16 * 1024;

    /// `limit` must be no less than `largest_request`.
    pub(crate) fn new(limit: usize, largest_request: usize, gauge: Gauge) -> Self {
        Self(Arc::new(Account { limit, largest_request, gauge, ..Account::default() }))
    }

    /// A budget that has room for everything.
    pub fn unlimited() -> Self {
        Self::new(usize::MAX, 0, Gauge::default())
    }

    /// A lease of nothing yet.
    pub fn lease(&self) -> Lease {
        Lease::new(self.clone())
    }

    /// A lease for the messages of one connection while they arrive.
    pub fn intake(&self) -> Intake {
        Intake::new(self.lease())
    }

    /// Whether `bytes` more would fit just now.
    #[inline]
    pub fn has_room_for(&self, bytes: usize) -> bool {
        bytes < Self::GRAIN || counted(bytes) <= self.0.limit.saturating_sub(self.used())
    }

    fn used(&self) -> usize {
        self.0.used.load(SeqCst)
    }

    /// Finds room for a response until it is sent. If there is none, each large result gives way
    /// to an error which says that its call has run.
    #[inline]
    pub fn fit(&self, response: Response) -> (Response, Option<Lease>) {
        if response.capacity() < Self::GRAIN { (response, None) } else { self.fit_large(response) }
    }

    fn fit_large(&self, mut response: Response) -> (Response, Option<Lease>) {
        let mut lease = self.lease();
        if !lease.try_resize(response.as_bytes().len()) {
            response = response.abridge(&self.no_room_for_a_result());
            lease.resize(response.as_bytes().len());
        }
        response.trim();
        (response, Some(lease))
    }

    /// The -32002 in place of a result, which must not be taken for a call that has not run.
    #[cold]
    pub fn no_room_for_a_result(&self) -> Error {
        let error = self.no_room("the call has run, but its response");
        error.with_data(serde_json::json!({"executed": true}))
    }

    /// The -32002 for `what`, such as "the request".
    #[cold]
    pub fn no_room(&self, what: &str) -> Error {
        let limit = self.0.limit;
        let why = format!(
            "Over a limit: {what} finds no room in the server's {limit} `max_buffered_bytes`"
        );
        Error::new(Error::OVER_LIMIT, why)
    }
}

#[inline]
fn counted(bytes: usize) -> usize {
    bytes - bytes % Budget::GRAIN
}
