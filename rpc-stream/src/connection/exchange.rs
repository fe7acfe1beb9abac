//! The loop that every transport shares.
//!
//! It takes three steps in turn: read messages, collect finished calls, write. No step waits, so a
//! client that has stopped reading can still cancel, and none can keep the others from running.

use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{self, Poll};
use std::{io, mem};

use futures_util::{Sink, SinkExt, Stream};
use tokio::task::{coop, yield_now};

use super::calls::Calls;
use super::ending::{self, Backlog};
use super::line::{Line, Outbound};
use super::outbox::Outbox;
use super::turn::Turn;
use crate::fault::Fault;

/// Runs until all is answered or the transport fails, and then drops `outgoing`. Gives whether the
/// client may still be sending.
pub(super) async fn run(
    incoming: Pin<&mut impl Stream<Item = Result<impl AsRef<[u8]>, Fault>>>,
    outgoing: impl Sink<Vec<u8>, Error = io::Error>,
    calls: &mut Calls,
    line: &Line,
    stopping: &AtomicBool,
) -> io::Result<bool> {
    let mut exchange = Exchange {
        incoming,
        input: Input::Open,
        outgoing: pin!(outgoing),
        outbox: Outbox::new(calls.budget()),
        calls,
        line,
        stopping,
        paused_reading: false,
        paused_collecting: false,
    };
    let answered = exchange.answer_all().await;
    if let (Err(error), Input::Open) = (&answered, exchange.input) {
        exchange.take_the_backlog(error).await;
    }
    line.close(answered.as_ref().err());
    match (answered, exchange.input) {
        (Ok(()), Input::Ended) => exchange.outgoing.close().await.map(|()| false),
        (Ok(()), _) => ending::close(exchange.incoming, exchange.outgoing).await,
        (Err(error), _) => Err(error),
    }
}

/// Waits for any of the wakers that the steps have left.
fn woken() -> impl Future<Output = ()> {
    let mut has_waited = false;
    poll_fn(move |_| match mem::replace(&mut has_waited, true) {
        true => Poll::Ready(()),
        false => Poll::Pending,
    })
}

struct Exchange<'a, I, O> {
    incoming: Pin<&'a mut I>,
    input: Input,
    outgoing: Pin<&'a mut O>,
    calls: &'a mut Calls,
    line: &'a Line,
    outbox: Outbox,
    stopping: &'a AtomicBool,
    /// A step that has paused has left no waker.
    paused_reading: bool,
    paused_collecting: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Input {
    Open,
    /// Bytes may come, but no more messages.
    Broken,
    /// It has ended or failed.
    Ended,
}

/// Each step gives whether it leaves work that no waker will announce.
impl<M, I, O> Exchange<'_, I, O>
where
    M: AsRef<[u8]>,
    I: Stream<Item = Result<M, Fault>>,
    O: Sink<Vec<u8>, Error = io::Error>,
{
    async fn answer_all(&mut self) -> io::Result<()> {
        loop {
            let mut has_more = false;
            for step in [Self::receive, Self::collect, Self::send] {
                has_more |= poll_fn(|task| Poll::Ready(step(self, task))).await?;
                // Once a step has used up tokio's budget, all I/O in the next would be refused.
                if !coop::has_budget_remaining() {
                    yield_now().await;
                    has_more = true;
                }
            }
            if self.is_ending() && self.calls.is_idle() && self.outbox.is_empty() {
                return Ok(());
            }
            has_more |= (self.paused_reading && self.may_read())
                || (self.paused_collecting && !self.outbox.is_full());
            if has_more { yield_now().await } else { woken().await }
        }
    }

    fn receive(&mut self, task: &mut task::Context<'_>) -> io::Result<bool> {
        let mut turn = Turn::new();
        loop {
            self.paused_reading = !self.may_read();
            if self.paused_reading {
                return Ok(false);
            }
            let Poll::Ready(next) = self.incoming.as_mut().poll_next(task) else {
                return Ok(false);
            };
            match next {
                Some(Ok(message)) => self.hand_on(message.as_ref()),
                Some(Err(Fault::Skipped(_)))
                    if self.line.get().is_some_and(Outbound::claim_oversized) => {}
                Some(Err(Fault::Skipped(error))) => self.outbox.reply(self.calls.refuse(error)),
                Some(Err(Fault::Broken(error))) => {
                    tracing::warn!(%error, "closing a connection whose framing is broken");
                    self.end_input(Input::Broken, Some(&io::Error::other(error.message())));
                    self.outbox.reply(self.calls.refuse(error));
                }
                Some(Err(Fault::Io(error))) => {
                    self.end_input(Input::Ended, Some(&error));
                    return Err(error);
                }
                None => self.end_input(Input::Ended, None),
            }
            if turn.spend() {
                return Ok(true);
            }
        }
    }

    fn may_read(&self) -> bool {
        let has_room = || !self.outbox.is_full() && !self.calls.is_overfull();
        self.input == Input::Open && (has_room() || self.may_read_for_a_reply())
    }

    /// What would make room may itself be waiting for the peer's reply.
    fn may_read_for_a_reply(&self) -> bool {
        self.line.get().is_some_and(Outbound::is_waiting)
            && self.outbox.has_reserve()
            && self.calls.has_reserve()
    }

    fn hand_on(&mut self, message: &[u8]) {
        if !self.line.get().is_some_and(|outbound| outbound.claim(message)) {
            self.calls.receive(message, self.stopping.load(Ordering::Relaxed), &mut self.outbox);
        }
    }

    fn end_input(&mut self, how: Input, cause: Option<&io::Error>) {
        self.input = how;
        self.line.end_input(cause);
    }

    fn collect(&mut self, task: &mut task::Context<'_>) -> io::Result<bool> {
        let mut turn = Turn::new();
        loop {
            self.paused_collecting = self.outbox.is_full();
            if self.paused_collecting {
                return Ok(false);
            }
            let Poll::Ready(Some(answer)) = self.calls.poll_answer(task) else { return Ok(false) };
            self.outbox.answer(answer);
            if turn.spend() {
                return Ok(true);
            }
        }
    }

    fn send(&mut self, task: &mut task::Context<'_>) -> io::Result<bool> {
        if self.is_ending() {
            self.outbox.wind_down();
        }
        let outbound = self.line.watch(task);
        Ok(self.outbox.poll_send(self.outgoing.as_mut(), outbound, task)? == Poll::Ready(true))
    }

    fn is_ending(&self) -> bool {
        self.input != Input::Open || self.stopping.load(Ordering::Relaxed)
    }

    /// After a write has failed, starts the notifications that the client had already sent, and
    /// takes its last replies.
    async fn take_the_backlog(&mut self, failure: &io::Error) {
        self.calls.cancel_all();
        let mut backlog = Backlog::new();
        loop {
            self.outbox.clear();
            if self.calls.is_overfull() {
                // Or a handler that waits for its caller would make no room.
                self.line.close(Some(failure));
            }
            self.calls.make_room().await;
            let Some(message) = backlog.next(self.incoming.as_mut()).await else { return };
            self.hand_on(message.as_ref());
        }
    }
}
