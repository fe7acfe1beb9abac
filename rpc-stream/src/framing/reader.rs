//! Gathers bytes until they are a message, in a buffer that counts against the budget.

use std::pin::Pin;
use std::task::{self, Poll, ready};

use bytes::BytesMut;
use futures_util::Stream;
use rpc_core::{Budget, Intake};
use tokio::io::AsyncRead;
use tokio_util::io::poll_read_buf;

use super::{Frame, Syntax, broken};
use crate::fault::Fault;

/// The least room that a read is given.
const READ_SIZE: usize = 4096;
/// The largest buffer that is kept while there is nothing to read.
const KEPT_WHEN_IDLE: usize = 4 * READ_SIZE;
/// The largest that is kept from one message to the next.
const KEPT_WHEN_BUSY: usize = 256 * 1024;

pub(crate) struct Reader<R> {
    source: Pin<Box<R>>,
    /// `None` once the framing is broken.
    syntax: Option<Syntax>,
    input: BytesMut,
    /// The size of the allocation that `input` is a part of.
    allocated: usize,
    intake: Intake,
    has_ended: bool,
}

impl<R> Reader<R> {
    pub(super) fn new(source: R, syntax: Syntax) -> Self {
        Self {
            source: Box::pin(source),
            syntax: Some(syntax),
            input: BytesMut::new(),
            allocated: 0,
            intake: Budget::unlimited().intake(),
            has_ended: false,
        }
    }

    pub(crate) fn within(self, budget: &Budget) -> Self {
        Self { intake: budget.intake(), ..self }
    }

    fn next_frame(&mut self) -> Option<Frame> {
        let Some(syntax) = &mut self.syntax else {
            // Each read is reported, so that a lingering close knows that the client still sends.
            let is_more = !self.input.split().is_empty();
            return is_more.then(|| Err(broken("the framing is broken")));
        };
        let frame = match syntax.next(&mut self.input) {
            None if self.has_ended => syntax.last(&mut self.input),
            frame => frame,
        };
        if let Some(Err(Fault::Broken(_))) = frame {
            self.syntax = None;
        }
        frame
    }

    /// One large message should not cost memory for the rest of the connection's life.
    fn shed_a_buffer_over(&mut self, kept: usize) {
        if self.allocated > kept && self.input.len() <= self.allocated / 4 {
            (self.input, self.allocated) = (BytesMut::from(&self.input[..]), 0);
        }
    }

    fn poll_room(&mut self, task: &mut task::Context<'_>) -> Poll<()> {
        let (len, capacity) = (self.input.len(), self.input.capacity());
        if len < Budget::GRAIN {
            self.intake.release();
        } else {
            let needed = if capacity - len < READ_SIZE { 2 * capacity } else { capacity };
            ready!(self.intake.poll_room(needed, task));
        }
        self.input.reserve(READ_SIZE);
        self.allocated = self.allocated.max(self.input.capacity());
        Poll::Ready(())
    }
}

impl<R: AsyncRead> Stream for Reader<R> {
    type Item = Frame;

    fn poll_next(self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<Option<Frame>> {
        let this = self.get_mut();
        loop {
            if let Some(frame) = this.next_frame() {
                this.intake.release();
                this.shed_a_buffer_over(KEPT_WHEN_BUSY);
                return Poll::Ready(Some(frame));
            }
            if this.has_ended {
                return Poll::Ready(None);
            }
            ready!(this.poll_room(task));
            match poll_read_buf(this.source.as_mut(), task, &mut this.input)? {
                Poll::Ready(read) => this.has_ended = read == 0,
                Poll::Pending => {
                    this.shed_a_buffer_over(KEPT_WHEN_IDLE);
                    return Poll::Pending;
                }
            }
        }
    }
}
