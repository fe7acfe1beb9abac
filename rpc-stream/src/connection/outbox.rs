//! What waits to be written: replies, and the subscriptions that events are drawn from.

use std::collections::VecDeque;
use std::io;
use std::pin::Pin;
use std::task::{self, Poll, ready};

use futures_util::stream::SelectAll;
use futures_util::{Sink, StreamExt};
use rpc_core::{Budget, Lease, Response, Subscription};
use tokio::task::coop;

use super::calls::Answer;
use super::line::Outbound;
use super::turn::Turn;

/// With this much memory in unsent replies, the client is not read until it reads.
const FULL: usize = 4 * 1024 * 1024;
/// The same, while a reply from the client is awaited.
const RESERVE: usize = 8 * FULL;
/// The room for replies that is kept after a burst.
const KEPT_ROOM: usize = 128;
/// Lets a short stream finish after the input has, while an endless one cannot put off the end.
const LAST_EVENTS: usize = 1024;

/// An event is drawn only when it can be written, so none is ever held here.
pub(super) struct Outbox {
    replies: VecDeque<Vec<u8>>,
    memory: usize,
    /// The size of the last message that the sink took, until that is known to be written.
    in_sink: usize,
    lease: Lease,
    subscriptions: SelectAll<Subscription>,
    /// How many more events may be sent, once the connection is ending.
    last_events: Option<usize>,
    sink: SinkState,
}

#[derive(PartialEq)]
enum SinkState {
    Flushed,
    Fed,
    Flushing,
}

impl Outbox {
    pub(super) fn new(budget: &Budget) -> Self {
        Self {
            replies: VecDeque::new(),
            memory: 0,
            in_sink: 0,
            lease: budget.lease(),
            subscriptions: SelectAll::new(),
            last_events: None,
            sink: SinkState::Flushed,
        }
    }

    pub(super) fn reply(&mut self, response: Response) {
        if let Some(reply) = response.into_bytes() {
            self.memory += reply.capacity();
            self.replies.push_back(reply);
            self.settle(self.in_sink);
        }
    }

    /// Replies go out before events, so a subscription's id precedes its first.
    pub(super) fn answer(&mut self, Answer { response, lease, opened }: Answer) {
        drop(lease);
        self.reply(response);
        let budget = self.lease.budget();
        self.subscriptions.extend(opened.into_iter().map(|it| it.within(budget.clone())));
    }

    fn settle(&mut self, in_sink: usize) {
        self.in_sink = in_sink;
        self.lease.resize(self.memory + in_sink);
    }

    /// Drops all that waits, for a client that has gone.
    pub(super) fn clear(&mut self) {
        self.replies.clear();
        self.subscriptions.clear();
        self.memory = 0;
        self.settle(0);
    }

    /// It is full early when the budget could not take as much again, since a call that waits
    /// loses nothing, and one that runs might lose its result.
    pub(super) fn is_full(&self) -> bool {
        self.memory >= FULL || !self.lease.budget().has_room_for(self.memory + self.in_sink)
    }

    /// Whether it can take more although it is full.
    pub(super) fn has_reserve(&self) -> bool {
        self.memory < RESERVE && self.lease.budget().has_room_for(self.memory.min(Budget::GRAIN))
    }

    pub(super) fn is_empty(&self) -> bool {
        !self.has_sources() && self.sink == SinkState::Flushed
    }

    fn has_sources(&self) -> bool {
        !self.replies.is_empty() || !self.subscriptions.is_empty()
    }

    /// From now on, subscriptions send what they have ready, and end.
    pub(super) fn wind_down(&mut self) {
        self.last_events.get_or_insert(LAST_EVENTS);
    }

    /// Writes every reply and one turn's own calls and events. Gives whether more may be ready.
    pub(super) fn poll_send(
        &mut self,
        mut sink: Pin<&mut impl Sink<Vec<u8>, Error = io::Error>>,
        outbound: Option<&dyn Outbound>,
        task: &mut task::Context<'_>,
    ) -> Poll<io::Result<bool>> {
        if self.sink == SinkState::Flushing {
            ready!(self.poll_flush(sink.as_mut(), outbound, task))?;
        }
        let (mut turn, mut has_more) = (None, false);
        while !has_more && (outbound.is_some() || self.has_sources()) {
            ready!(sink.as_mut().poll_ready(task))?;
            let message = if let Some(reply) = self.replies.pop_front() {
                self.memory -= reply.capacity();
                outbound.inspect(|outbound| outbound.replying());
                reply
            } else if let Some(own) = next_call(outbound, task).or_else(|| self.next_event(task)) {
                has_more = turn.get_or_insert_with(Turn::new).spend();
                own
            } else {
                break;
            };
            self.settle(message.capacity());
            sink.as_mut().start_send(message)?;
            self.sink = SinkState::Fed;
        }
        if self.sink == SinkState::Fed {
            self.replies.shrink_to(KEPT_ROOM);
            self.sink = SinkState::Flushing;
            ready!(self.poll_flush(sink, outbound, task))?;
        }
        Poll::Ready(Ok(has_more))
    }

    fn poll_flush(
        &mut self,
        sink: Pin<&mut impl Sink<Vec<u8>, Error = io::Error>>,
        outbound: Option<&dyn Outbound>,
        task: &mut task::Context<'_>,
    ) -> Poll<io::Result<()>> {
        ready!(sink.poll_flush(task))?;
        self.sink = SinkState::Flushed;
        self.settle(0);
        outbound.inspect(|outbound| outbound.flushed());
        Poll::Ready(Ok(()))
    }

    fn next_event(&mut self, task: &mut task::Context<'_>) -> Option<Vec<u8>> {
        if self.last_events != Some(0)
            && let Poll::Ready(event) = self.subscriptions.poll_next_unpin(task)
        {
            self.last_events = self.last_events.map(|left| left - 1);
            return event;
        }
        // Without budget, a channel says that it has nothing even when it does.
        if self.last_events.is_some() && coop::has_budget_remaining() {
            self.subscriptions.clear();
        }
        None
    }
}

fn next_call(outbound: Option<&dyn Outbound>, task: &mut task::Context<'_>) -> Option<Vec<u8>> {
    match outbound?.poll_message(task) {
        Poll::Ready(message) => Some(message),
        Poll::Pending => None,
    }
}
