//! This end's calls on a connection that stays open: those that wait, and those under way.
//!
//! A session outlasts its connections. A message stays in its queue until `rpc-stream`'s loop takes
//! it through a [`Link`], and is never put back. That one step, under one lock, is the line between
//! "not sent" and "outcome unknown".

mod blame;
mod feed;
mod feeds;
mod ledger;
mod link;

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

pub(crate) use feed::{Feed, Source};
use ledger::{Ledger, Waiter};
pub(crate) use link::Link;
use tokio::sync::oneshot;

use crate::error::{Error, ErrorKind};
use crate::reply::Outcomes;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    pub(crate) max_buffered_events: usize,
    pub(crate) sends_cancellations: bool,
}

impl Default for Rules {
    fn default() -> Self {
        Self { max_buffered_events: 4096, sends_cancellations: true }
    }
}

pub(crate) struct Session {
    ledger: Mutex<Ledger>,
    next_id: AtomicU64,
    rules: Rules,
}

impl Session {
    pub(crate) fn new(rules: Rules) -> Arc<Self> {
        Arc::new(Self { ledger: Mutex::default(), next_id: AtomicU64::new(1), rules })
    }

    fn ledger(&self) -> MutexGuard<'_, Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The first of `count` consecutive ids that no other call has.
    pub(crate) fn ids(&self, count: usize) -> u64 {
        self.next_id.fetch_add(count as u64, Ordering::Relaxed)
    }

    /// Sends a message that has the calls with `ids`. One without any is done once it is written.
    pub(crate) fn send(
        &self,
        json: String,
        ids: Vec<u64>,
        timeout: Duration,
    ) -> impl Future<Output = Outcomes> {
        self.exchange(json, ids, None, timeout)
    }

    async fn exchange(
        &self,
        json: String,
        ids: Vec<u64>,
        opens: Option<Arc<Feed>>,
        timeout: Duration,
    ) -> Outcomes {
        let key = ids.first().copied().unwrap_or_else(|| self.ids(1));
        let (answer, mut answered) = oneshot::channel();
        self.ledger().enqueue(key, json, Waiter { ids, answer, opens })?;
        let mut place = Place { session: self, key: Some(key) };
        if let Ok(Ok(outcomes)) = tokio::time::timeout(timeout, &mut answered).await {
            place.key = None;
            return outcomes;
        }
        let (kind, hint) = place.withdraw();
        // The answer may have come between the time limit and the lock.
        answered.try_recv().unwrap_or_else(|_| Err(Error::timed_out(kind, timeout, hint.as_ref())))
    }

    pub(crate) fn feed(&self, source: Source) -> Arc<Feed> {
        Arc::new(Feed::new(source, self.rules.max_buffered_events))
    }

    /// Makes the call that opens `feed`.
    pub(crate) async fn subscribe(&self, feed: &Arc<Feed>) -> Result<(), Error> {
        let Source::Subscription { call, timeout, .. } = &feed.source else { return Ok(()) };
        let id = self.ids(1);
        let json = call.to_request(Some(id)).map_err(Error::unwritable)?;
        self.exchange(json, vec![id], Some(feed.clone()), *timeout).await?.swap_remove(0).map(drop)
    }

    pub(crate) fn listen(&self, feed: &Arc<Feed>) {
        self.ledger().listen(feed);
    }

    pub(crate) fn unsubscribe(&self, feed: &Arc<Feed>) {
        self.ledger().unsubscribe(feed);
    }

    /// Notes why there is no connection, for the calls that time out waiting for one.
    pub(crate) fn note_outage(&self, error: Error) {
        self.ledger().outage = Some(error);
    }

    /// Starts to renew the subscriptions that the last connection had.
    pub(crate) fn resume(self: &Arc<Self>) {
        let interrupted = self.ledger().resume();
        interrupted.into_iter().for_each(|feed| drop(tokio::spawn(self.clone().renew(feed))));
    }

    async fn renew(self: Arc<Self>, feed: Arc<Feed>) {
        while !feed.has_ended() {
            let Err(error) = self.subscribe(&feed).await else { return };
            let is_still_down = error.is_timeout() && error.kind() == ErrorKind::NotSent;
            if !is_still_down && !error.is_disconnection() {
                feed.end(Some(error));
            }
        }
    }

    /// Fails every call, now and from now on, and ends every subscription.
    pub(crate) fn close(&self, why: &str) {
        self.ledger().close(why);
    }
}

/// A message's place in the ledger, which it gives up when its caller stops waiting.
struct Place<'s> {
    session: &'s Session,
    key: Option<u64>,
}

impl Place<'_> {
    /// Gives what has become of the message, and what is known of why it has no answer.
    fn withdraw(&mut self) -> (ErrorKind, Option<Error>) {
        let cancels = self.session.rules.sends_cancellations;
        match self.key.take() {
            Some(key) => self.session.ledger().withdraw(key, cancels),
            None => (ErrorKind::OutcomeUnknown, None),
        }
    }
}

impl Drop for Place<'_> {
    fn drop(&mut self) {
        self.withdraw();
    }
}
