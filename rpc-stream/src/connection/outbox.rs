//! What waits to be written: replies, and the subscriptions that events are drawn from.

use std::collections::VecDeque;
use std::io;
use std::pin::Pin;
use std::task::{self, Poll, ready};

use futures_util::stream::SelectAll;
use futures_util::{Sink, StreamExt};
use rpc_core::{Response, Subscription};
use tokio::task::coop;

use super::calls::Answer;
use super::turn::Turn;

/// With this much memory in unsent replies, the client is not read until it reads.
const FULL: usize = 4 * 1024 * 1024;
/// The room for replies that is kept after a burst.
const KEPT_ROOM: usize = 128;
/// Lets a short stream finish after the input has, while an endless one cannot put off the end.
const LAST_EVENTS: usize = 1024;

/// An event is drawn only when it can be written, so none is ever held here.
#[derive(Default)]
pub(super) struct Outbox {
    replies: VecDeque<Vec<u8>>,
    memory: usize,
    subscriptions: SelectAll<Subscription>,
    /// How many more events may be sent, once the connection is ending.
    last_events: Option<usize>,
    sink: SinkState,
}

#[derive(Default, PartialEq)]
enum SinkState {
    #[default]
    Flushed,
    Fed,
    Flushing,
}

impl Outbox {
    pub(super) fn reply(&mut self, response: Response) {
        if let Some(reply) = response.into_bytes() {
            self.memory += reply.capacity();
            self.replies.push_back(reply);
        }
    }

    /// Replies go out before events, so a subscription's id precedes its first.
    pub(super) fn answer(&mut self, (response, opened): Answer) {
        self.reply(response);
        self.subscriptions.extend(opened);
    }

    pub(super) fn is_full(&self) -> bool {
        self.memory >= FULL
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

    /// Writes every reply and one turn's events. Gives whether more events may be ready.
    pub(super) fn poll_send(
        &mut self,
        mut sink: Pin<&mut impl Sink<Vec<u8>, Error = io::Error>>,
        task: &mut task::Context<'_>,
    ) -> Poll<io::Result<bool>> {
        if self.sink == SinkState::Flushing {
            ready!(sink.as_mut().poll_flush(task))?;
            self.sink = SinkState::Flushed;
        }
        let (mut turn, mut has_events) = (None, false);
        while !has_events && self.has_sources() {
            ready!(sink.as_mut().poll_ready(task))?;
            let message = if let Some(reply) = self.replies.pop_front() {
                self.memory -= reply.capacity();
                reply
            } else if let Some(event) = self.next_event(task) {
                has_events = turn.get_or_insert_with(Turn::new).spend();
                event
            } else {
                break;
            };
            sink.as_mut().start_send(message)?;
            self.sink = SinkState::Fed;
        }
        if self.sink == SinkState::Fed {
            self.replies.shrink_to(KEPT_ROOM);
            self.sink = SinkState::Flushing;
            ready!(sink.poll_flush(task))?;
            self.sink = SinkState::Flushed;
        }
        Poll::Ready(Ok(has_events))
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
