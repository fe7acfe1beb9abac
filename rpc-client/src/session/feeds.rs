//! Which reader each notification is for.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::mem;
use std::sync::Arc;

use rpc_core::{Call, EventNames};
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::feed::{self, Feed, Source};
use crate::error::{Cause, Error, ErrorKind};
use crate::reply::{Outcomes, error_object, present};

/// How many answers that nobody waits for are looked out for, in order to unsubscribe.
const MAX_ABANDONED: usize = 1024;
/// How much is kept of events that come before the answer with their id.
const MAX_EARLY_BYTES: usize = 1024 * 1024;

#[derive(Default)]
pub(super) struct Feeds {
    /// By the id of the call that asks for them.
    opening: BTreeMap<u64, Arc<Feed>>,
    abandoned: BTreeMap<u64, EventNames>,
    /// By the JSON of the server's id, which it may give to several.
    open: HashMap<Box<str>, Vec<Arc<Feed>>>,
    interrupted: Vec<Arc<Feed>>,
    listeners: Vec<Arc<Feed>>,
    /// Methods and params.
    early: Vec<(String, Box<RawValue>)>,
    early_bytes: usize,
    /// The calls that end subscriptions which have no reader.
    unwanted: VecDeque<Call<()>>,
}

#[derive(Deserialize)]
struct Event<'a> {
    #[serde(borrow)]
    subscription: &'a RawValue,
    #[serde(borrow, default, deserialize_with = "present")]
    result: Option<&'a RawValue>,
    #[serde(borrow)]
    error: Option<&'a RawValue>,
}

/// Opening and closing.
impl Feeds {
    pub(super) fn listen(&mut self, feed: &Arc<Feed>) {
        self.listeners.push(feed.clone());
    }

    pub(super) fn expect(&mut self, call: u64, feed: &Arc<Feed>) {
        self.opening.insert(call, feed.clone());
    }

    /// Takes the answer to a subscribing call, and gives what its caller is to be told.
    pub(super) fn open(&mut self, call: u64, outcomes: Outcomes) -> Outcomes {
        let Some(feed) = self.opening.remove(&call) else { return outcomes };
        let is_complete = mem::take(&mut self.early_bytes) <= MAX_EARLY_BYTES;
        let opened = subscription_id(outcomes).map(|id| {
            feed.open_as(&id);
            self.open.entry(id).or_default().push(feed.clone());
        });
        for (method, params) in mem::take(&mut self.early) {
            self.deliver_event(&method, &params);
        }
        if !is_complete {
            let lost = feed::missed("too many came before the answer with their id");
            self.opening.values().chain([&feed]).for_each(|feed| feed.push(Err(lost.clone())));
        }
        // Its reader may have left while it was being renewed.
        if feed.has_ended() {
            self.remove(&feed);
        }
        opened.map(|()| vec![Ok(Box::default())])
    }

    /// Hears that nobody waits for the answer to a subscribing call any more.
    pub(super) fn abandon(&mut self, call: u64, feed: &Feed) {
        self.opening.remove(&call);
        self.abandoned.extend(feed.names().map(|names| (call, names.clone())));
        if self.abandoned.len() > MAX_ABANDONED {
            self.abandoned.pop_first();
        }
    }

    /// Takes an answer that nobody waits for, and ends the subscription if it opened one.
    pub(super) fn answer_late(&mut self, call: u64, outcomes: impl FnOnce() -> Outcomes) {
        if let Some(names) = self.abandoned.remove(&call)
            && let Ok(id) = subscription_id(outcomes())
        {
            self.end_unless_shared(&id, &names);
        }
    }

    /// Hears that a feed's reader has gone.
    pub(super) fn remove(&mut self, feed: &Arc<Feed>) {
        feed.end(None);
        let (Some(names), Some(id)) = (feed.names(), feed.id()) else {
            return self.listeners.retain(|other| !Arc::ptr_eq(other, feed));
        };
        if self.take_open(&id, |other| Arc::ptr_eq(other, feed)) {
            self.end_unless_shared(&id, names);
        }
    }

    /// Forgets the feeds with `id` that `is_over`, and gives whether there were any.
    fn take_open(&mut self, id: &str, is_over: impl Fn(&Arc<Feed>) -> bool) -> bool {
        let Some(feeds) = self.open.get_mut(id) else { return false };
        let taken = feeds.extract_if(.., |feed| is_over(feed)).count();
        if feeds.is_empty() {
            self.open.remove(id);
        }
        taken > 0
    }

    fn end_unless_shared(&mut self, id: &str, names: &EventNames) {
        let mut others = self.open.get(id).into_iter().flatten();
        if !others.any(|other| other.names() == Some(names))
            && let Ok(id) = serde_json::from_str::<&RawValue>(id)
        {
            self.unwanted.push_back(Call::new(names.unsubscribe.clone()).params([id]));
        }
    }

    pub(super) fn next_unwanted(&mut self) -> Option<Call<()>> {
        self.unwanted.pop_front()
    }

    /// Forgets all that belongs to one connection.
    pub(super) fn interrupt(&mut self) {
        let Self { open, mut interrupted, listeners, .. } = mem::take(self);
        interrupted.extend(open.into_values().flatten());
        *self = Self { interrupted, listeners, ..Self::default() };
    }

    /// Gives the subscriptions to renew.
    pub(super) fn resume(&mut self) -> Vec<Arc<Feed>> {
        self.listeners.iter().for_each(|listener| listener.note_gap());
        mem::take(&mut self.interrupted)
    }

    pub(super) fn close(&mut self, error: &Error) {
        self.interrupt();
        let feeds = self.interrupted.drain(..).chain(self.listeners.drain(..));
        feeds.for_each(|feed| feed.end(Some(error.clone())));
    }
}

/// Delivering. Each gives whether the notification was for a reader.
impl Feeds {
    pub(super) fn deliver(&mut self, method: &str, params: Option<&RawValue>) -> bool {
        let mut is_taken = params.is_some_and(|params| self.deliver_event(method, params));
        for listener in &self.listeners {
            if matches!(&listener.source, Source::Notifications(name) if name == method) {
                listener.push(Ok(params.map_or("null", RawValue::get).into()));
                is_taken = true;
            }
        }
        is_taken
    }

    fn deliver_event(&mut self, method: &str, params: &RawValue) -> bool {
        if self.open.is_empty() && self.opening.is_empty() {
            return false;
        }
        let Ok(event) = serde_json::from_str::<Event<'_>>(params.get()) else { return false };
        let id = event.subscription.get();
        let (mut is_taken, mut is_last) = (false, false);
        for feed in self.open.get(id).into_iter().flatten().filter(|feed| hears(feed, method)) {
            is_taken = true;
            is_last |= event.hand_to(feed, method);
        }
        if is_last {
            self.take_open(id, |feed| feed.has_ended());
        }
        is_taken || self.keep_if_early(method, params)
    }

    fn keep_if_early(&mut self, method: &str, params: &RawValue) -> bool {
        let may_be_early = self.opening.values().any(|feed| hears(feed, method));
        if may_be_early {
            self.early_bytes = self.early_bytes.saturating_add(params.get().len());
            if self.early_bytes <= MAX_EARLY_BYTES {
                self.early.push((method.to_owned(), params.to_owned()));
            }
        }
        may_be_early
    }
}

impl Event<'_> {
    /// Gives whether this ends the feed.
    fn hand_to(&self, feed: &Feed, method: &str) -> bool {
        let is_event = feed.names().is_some_and(|names| names.notify == method);
        match self.error {
            Some(error) => feed.end(Some(ending_error(error))),
            None if !is_event => feed.end(None),
            None => feed.push(Ok(self.result.map_or("null", RawValue::get).into())),
        }
        self.error.is_some() || !is_event
    }
}

fn hears(feed: &Feed, method: &str) -> bool {
    feed.names().is_some_and(|names| names.notify == method || names.end.as_deref() == Some(method))
}

fn subscription_id(outcomes: Outcomes) -> Result<Box<str>, Error> {
    let id = outcomes?.swap_remove(0)?;
    let why = "result: expected a subscription's id, as a string or a number";
    match id.as_bytes() {
        [b'"' | b'-' | b'0'..=b'9', ..] => Ok(id),
        _ => Err(Error::new(ErrorKind::WrongType, Cause::Other, why)),
    }
}

/// jsonrpsee ends a subscription with any value as its `error`.
fn ending_error(json: &RawValue) -> Error {
    error_object(json).unwrap_or_else(|| {
        let data: Value = serde_json::from_str(json.get()).unwrap_or_default();
        let message = data.as_str().unwrap_or("The subscription failed").to_owned();
        let error = rpc_core::Error::new(rpc_core::Error::INTERNAL_ERROR, message);
        Error::answered(error.with_data(data))
    })
}
