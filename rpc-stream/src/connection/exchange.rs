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
use rpc_core::Error;
use tokio::task::{coop, yield_now};

use super::calls::Calls;
use super::outbox::Outbox;
use super::turn::Turn;

/// What a transport yields in place of a message.
#[derive(Debug)]
pub(crate) enum Fault {
    /// One message was passed over. The next can be read.
    Skipped(Error),
    /// There is no telling where the next message starts.
    Broken(Error),
    /// The client has gone.
    Io(io::Error),
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

/// Runs until all is answered or the transport fails, and then drops the transport.
pub(super) async fn run(
    incoming: impl Stream<Item = Result<impl AsRef<[u8]>, Fault>>,
    outgoing: impl Sink<Vec<u8>, Error = io::Error>,
    calls: &mut Calls,
    stopping: &AtomicBool,
) -> io::Result<()> {
    let (incoming, outgoing) = (pin!(incoming), pin!(outgoing));
    let mut exchange =
        Exchange { incoming: Some(incoming), outgoing, calls, outbox: Outbox::default(), stopping };
    loop {
        let mut has_more = false;
        for step in [Exchange::receive, Exchange::collect, Exchange::send] {
            has_more |= poll_fn(|task| Poll::Ready(step(&mut exchange, task))).await?;
            // Once a step has used up tokio's budget, all I/O in the next would be refused.
            if !coop::has_budget_remaining() {
                yield_now().await;
                has_more = true;
            }
        }
        if exchange.is_ending() && exchange.calls.is_idle() && exchange.outbox.is_empty() {
            return exchange.outgoing.close().await;
        }
        if has_more { yield_now().await } else { woken().await }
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
    /// `None` once the input has ended.
    incoming: Option<Pin<&'a mut I>>,
    outgoing: Pin<&'a mut O>,
    calls: &'a mut Calls,
    outbox: Outbox,
    stopping: &'a AtomicBool,
}

/// Each step gives whether it leaves work that no waker will announce.
impl<M, I, O> Exchange<'_, I, O>
where
    M: AsRef<[u8]>,
    I: Stream<Item = Result<M, Fault>>,
    O: Sink<Vec<u8>, Error = io::Error>,
{
    fn receive(&mut self, task: &mut task::Context<'_>) -> io::Result<bool> {
        let mut turn = Turn::new();
        while let Some(incoming) = &mut self.incoming
            && !self.outbox.is_full()
            && !self.calls.is_overfull()
            && let Poll::Ready(next) = incoming.as_mut().poll_next(task)
        {
            match next {
                Some(Ok(message)) => {
                    let stopping = self.stopping.load(Ordering::Relaxed);
                    self.calls.receive(message.as_ref(), stopping, &mut self.outbox);
                }
                Some(Err(Fault::Skipped(error))) => self.outbox.reply(error.into()),
                Some(Err(Fault::Broken(error))) => {
                    tracing::warn!(%error, "closing a connection whose framing is broken");
                    self.outbox.reply(error.into());
                    self.incoming = None;
                }
                Some(Err(Fault::Io(error))) => return Err(error),
                None => self.incoming = None,
            }
            if turn.spend() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn collect(&mut self, task: &mut task::Context<'_>) -> io::Result<bool> {
        let (mut turn, held_input_back) = (Turn::new(), self.calls.is_overfull());
        while !self.outbox.is_full()
            && let Poll::Ready(Some(answer)) = self.calls.poll_answer(task)
        {
            self.outbox.answer(answer);
            if turn.spend() {
                return Ok(true);
            }
        }
        Ok(held_input_back && !self.calls.is_overfull())
    }

    fn send(&mut self, task: &mut task::Context<'_>) -> io::Result<bool> {
        if self.is_ending() {
            self.outbox.wind_down();
        }
        let held_the_others_back = self.outbox.is_full();
        let has_events = self.outbox.poll_send(self.outgoing.as_mut(), task)? == Poll::Ready(true);
        Ok(has_events || (held_the_others_back && !self.outbox.is_full()))
    }

    fn is_ending(&self) -> bool {
        self.incoming.is_none() || self.stopping.load(Ordering::Relaxed)
    }
}
