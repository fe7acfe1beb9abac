//! Where each message stands: queued, being written, or waiting for its reply.

use std::collections::{BTreeMap, VecDeque};
use std::mem;
use std::sync::Arc;
use std::task::{self, Poll, Waker};

use tokio::sync::oneshot;

use super::blame::Blame;
use super::feed::Feed;
use super::feeds::Feeds;
use crate::error::{Cause, Error, ErrorKind};
use crate::reply::{Incoming, Outcomes};

/// Whoever waits for what becomes of one message.
pub(super) struct Waiter {
    /// Of its calls, in ascending order. A notification has none.
    pub(super) ids: Vec<u64>,
    pub(super) answer: oneshot::Sender<Outcomes>,
    /// The subscription that it asks for.
    pub(super) opens: Option<Arc<Feed>>,
}

impl Waiter {
    fn tell(self, outcomes: Outcomes) {
        _ = self.answer.send(outcomes);
    }
}

/// A message's key is its first id, so that of a later one is higher.
#[derive(Default)]
pub(super) struct Ledger {
    queued: BTreeMap<u64, (String, Waiter)>,
    /// Cancellations, which nobody waits for and which mean nothing on another connection.
    cancellations: VecDeque<u64>,
    unflushed: Vec<Waiter>,
    /// Each with its turn in the order of sending.
    awaited: BTreeMap<u64, (u64, Waiter)>,
    /// The key for each id of an awaited batch.
    keys: BTreeMap<u64, u64>,
    blame: Blame,
    pub(super) feeds: Feeds,
    /// Why there is no connection just now.
    pub(super) outage: Option<Error>,
    /// Why calls are refused, and why notifications are.
    no_calls: Option<Error>,
    no_notifications: Option<Error>,
    /// The connection's task.
    writer: Option<Waker>,
    /// How many callers have been answered since that task last looked for messages.
    answered: usize,
}

/// What callers do.
impl Ledger {
    pub(super) fn enqueue(&mut self, key: u64, json: String, waiter: Waiter) -> Result<(), Error> {
        let refusal = if waiter.ids.is_empty() { &self.no_notifications } else { &self.no_calls };
        if let Some(refusal) = refusal {
            return Err(refusal.clone());
        }
        self.queued.insert(key, (json, waiter));
        self.wake_writer();
        Ok(())
    }

    /// Gives what has become of the message, and what is known of why it has no answer.
    pub(super) fn withdraw(&mut self, key: u64, cancels: bool) -> (ErrorKind, Option<Error>) {
        if self.queued.remove(&key).is_some() {
            return (ErrorKind::NotSent, self.outage.clone());
        }
        let Some((turn, waiter)) = self.remove(key) else {
            return (ErrorKind::OutcomeUnknown, None);
        };
        if let Some(feed) = &waiter.opens {
            self.feeds.abandon(key, feed);
        }
        if cancels {
            self.cancellations.extend(waiter.ids);
            self.wake_writer();
        }
        (ErrorKind::OutcomeUnknown, self.blame.abandon(turn))
    }

    pub(super) fn listen(&mut self, feed: &Arc<Feed>) {
        match &self.no_calls {
            Some(refusal) => feed.end(Some(refusal.clone())),
            None => self.feeds.listen(feed),
        }
    }

    pub(super) fn unsubscribe(&mut self, feed: &Arc<Feed>) {
        self.feeds.remove(feed);
        self.wake_writer();
    }

    fn wake_writer(&mut self) {
        if let Some(writer) = self.writer.take() {
            writer.wake();
        }
    }

    fn remove(&mut self, key: u64) -> Option<(u64, Waiter)> {
        let (turn, waiter) = self.awaited.remove(&key)?;
        waiter.ids[1..].iter().for_each(|id| _ = self.keys.remove(id));
        Some((turn, waiter))
    }
}

/// What the connection does.
impl Ledger {
    /// The next message to write, which from now on may have been sent.
    pub(super) fn poll_next(
        &mut self,
        task: &mut task::Context<'_>,
        next_id: impl FnOnce() -> u64,
    ) -> Poll<String> {
        if let Some(chore) = self.next_chore(next_id) {
            self.blame.send_unheeded();
            return Poll::Ready(chore);
        }
        let Some((key, (json, waiter))) = self.queued.pop_first() else {
            self.park(task.waker());
            return Poll::Pending;
        };
        if waiter.ids.is_empty() {
            self.blame.send_unheeded();
            self.unflushed.push(waiter);
        } else {
            self.keys.extend(waiter.ids[1..].iter().map(|&id| (id, key)));
            waiter.opens.iter().for_each(|feed| self.feeds.expect(key, feed));
            self.awaited.insert(key, (self.blame.send(), waiter));
        }
        Poll::Ready(json)
    }

    fn next_chore(&mut self, next_id: impl FnOnce() -> u64) -> Option<String> {
        let Some(id) = self.cancellations.pop_front() else {
            return self.feeds.next_unwanted()?.to_request(Some(next_id())).ok();
        };
        Some(format!(r#"{{"jsonrpc":"2.0","method":"$/cancelRequest","params":{{"id":{id}}}}}"#))
    }

    fn park(&mut self, writer: &Waker) {
        // Tokio runs a task that another has woken next, so each answered caller's next call would
        // get a write of its own. A task that wakes itself goes behind all of them.
        if mem::take(&mut self.answered) > 1 {
            writer.wake_by_ref();
        } else if !self.writer.as_ref().is_some_and(|known| known.will_wake(writer)) {
            self.writer = Some(writer.clone());
        }
    }

    /// The peer may refuse a reply, too, with an error that has no id.
    pub(super) fn note_reply(&mut self) {
        self.blame.send_unheeded();
    }

    pub(super) fn flushed(&mut self) {
        self.unflushed.drain(..).for_each(|waiter| waiter.tell(Ok(Vec::new())));
    }

    pub(super) fn is_waiting(&self) -> bool {
        !self.awaited.is_empty()
    }

    /// Hands `replies` to the caller of the message that has `id`. Gives whether there is one.
    pub(super) fn answer(&mut self, id: u64, replies: &Incoming<'_>) -> bool {
        let key = self.keys.get(&id).copied().unwrap_or(id);
        let Some((turn, waiter)) = self.remove(key) else { return false };
        let mut outcomes = replies.pair(&waiter.ids);
        if waiter.opens.is_some() {
            outcomes = self.feeds.open(key, outcomes);
        }
        waiter.tell(outcomes);
        self.answered += 1;
        self.blame.acquit(turn);
        self.convict();
        true
    }

    /// Notes an error that names no call. It may be `an_answer` to one, or only noise.
    pub(super) fn accuse(&mut self, error: Error, an_answer: bool) {
        self.blame.accuse(error, an_answer, self.awaited.len());
        self.convict();
    }

    fn convict(&mut self) {
        let Some((last_turn, error)) = self.blame.verdict() else { return };
        let guilty = self.awaited.iter().filter(|(_, (turn, _))| *turn <= last_turn);
        for key in guilty.map(|(key, _)| *key).collect::<Vec<_>>() {
            if let Some((_, waiter)) = self.remove(key) {
                waiter.opens.iter().for_each(|feed| self.feeds.abandon(key, feed));
                waiter.tell(Err(error.clone()));
            }
        }
    }
}

/// How a connection ends.
impl Ledger {
    /// Fails what was sent. What is queued waits for the next connection.
    pub(super) fn interrupt(&mut self, why: &str) {
        let error = Error::new(ErrorKind::OutcomeUnknown, Cause::Disconnected, why);
        self.fail_awaited(&error);
        self.unflushed.drain(..).for_each(|waiter| waiter.tell(Err(error.clone())));
        self.cancellations.clear();
        self.feeds.interrupt();
        self.outage = Some(error);
    }

    /// Gives the subscriptions to renew.
    pub(super) fn resume(&mut self) -> Vec<Arc<Feed>> {
        self.outage = None;
        self.feeds.resume()
    }

    /// Fails every call, since no reply can come any more. Notifications can still be written.
    pub(super) fn end_calls(&mut self, why: &str) {
        let refusal = self.no_calls.get_or_insert_with(|| Error::not_sent(why)).clone();
        let error = Error::outcome_unknown(refusal.text());
        self.fail_awaited(&error);
        self.feeds.close(&error);
        let calls = self.queued.extract_if(.., |_, (_, waiter)| !waiter.ids.is_empty());
        calls.for_each(|(_, (_, waiter))| waiter.tell(Err(refusal.clone())));
    }

    pub(super) fn close(&mut self, why: &str) {
        self.end_calls(why);
        let refusal = self.no_notifications.get_or_insert_with(|| Error::not_sent(why));
        let queued = mem::take(&mut self.queued).into_values();
        queued.for_each(|(_, waiter)| waiter.tell(Err(refusal.clone())));
        self.unflushed.drain(..).for_each(|waiter| waiter.tell(Err(Error::outcome_unknown(why))));
    }

    fn fail_awaited(&mut self, error: &Error) {
        let awaited = mem::take(&mut self.awaited).into_values();
        awaited.for_each(|(_, waiter)| waiter.tell(Err(error.clone())));
        self.keys.clear();
        self.blame = Blame::default();
    }
}
