//! What the requests of one connection to the endpoint's own server share.

use std::net::SocketAddr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use axum::response::Response;
use tokio::sync::OwnedSemaphorePermit;
use tokio::time::{Instant, sleep_until};
use tokio_util::sync::{CancellationToken, ReusableBoxFuture};

/// For how many idle timeouts a client may read nothing of what waits for it.
pub(crate) const STALL_FACTOR: u32 = 4;

/// Whatever holds this keeps the connection's place under the cap, and makes shutdown wait.
#[derive(Debug)]
pub(crate) struct Connection {
    pub(crate) peer: SocketAddr,
    pub(crate) listens_on_loopback: bool,
    /// Fires when shutdown begins.
    pub(crate) draining: CancellationToken,
    /// Fires when shutdown will wait no longer.
    pub(crate) deadline: CancellationToken,
    activity: Mutex<Activity>,
    spare: Mutex<Option<ReusableBoxFuture<'static, Response>>>,
    _seat: OwnedSemaphorePermit,
}

#[derive(Clone, Copy, Debug)]
struct Activity {
    requests: usize,
    /// How many writes and replies wait for the client to read.
    unsent: usize,
    /// When the last request ended, or the last wait.
    since: Instant,
    /// When the client last read, or began to be waited for.
    progressed: Instant,
}

/// Why a connection is no longer worth keeping.
pub(crate) enum Neglect {
    Idle,
    Stalled,
}

impl Connection {
    pub(crate) fn new(
        peer: SocketAddr,
        listens_on_loopback: bool,
        seat: OwnedSemaphorePermit,
        draining: CancellationToken,
        deadline: CancellationToken,
    ) -> Self {
        let now = Instant::now();
        let activity = Mutex::new(Activity { requests: 0, unsent: 0, since: now, progressed: now });
        let spare = Mutex::default();
        Self { peer, listens_on_loopback, draining, deadline, activity, spare, _seat: seat }
    }

    /// The memory that the last request's future ran in.
    pub(crate) fn spare(&self) -> MutexGuard<'_, Option<ReusableBoxFuture<'static, Response>>> {
        self.spare.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// One lazy timer for the connection is cheaper than one for each request, and also covers
    /// the time before the protocol is known.
    pub(crate) async fn neglected(&self, idle_timeout: Duration) -> Neglect {
        loop {
            let (activity, now) = (*self.activity(), Instant::now());
            let verdict = match activity {
                Activity { unsent: 1.., progressed, .. } => {
                    Some((progressed + idle_timeout * STALL_FACTOR, Neglect::Stalled))
                }
                Activity { requests: 0, since, .. } => Some((since + idle_timeout, Neglect::Idle)),
                _ => None,
            };
            match verdict {
                Some((due, neglect)) if due <= now => return neglect,
                Some((due, _)) => sleep_until(due.min(now + idle_timeout)).await,
                None => sleep_until(now + idle_timeout).await,
            }
        }
    }

    pub(crate) fn note_progress(&self) {
        self.activity().progressed = Instant::now();
    }

    fn activity(&self) -> MutexGuard<'_, Activity> {
        self.activity.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Counts a request as running until this is dropped.
pub(crate) struct Busy(Arc<Connection>);

impl Busy {
    pub(crate) fn new(connection: Arc<Connection>) -> Self {
        connection.activity().requests += 1;
        Self(connection)
    }
}

impl Drop for Busy {
    fn drop(&mut self) {
        let mut activity = self.0.activity();
        activity.requests -= 1;
        activity.since = Instant::now();
    }
}

/// Says that something waits for the client to read, until this is dropped.
pub(crate) struct Unsent(Arc<Connection>);

impl Unsent {
    pub(crate) fn new(connection: Arc<Connection>) -> Self {
        let mut activity = connection.activity();
        if activity.unsent == 0 {
            activity.progressed = Instant::now();
        }
        activity.unsent += 1;
        drop(activity);
        Self(connection)
    }
}

impl Drop for Unsent {
    fn drop(&mut self) {
        let mut activity = self.0.activity();
        activity.unsent -= 1;
        activity.since = Instant::now();
    }
}
