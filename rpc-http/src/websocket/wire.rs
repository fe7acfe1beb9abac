//! The bytes under a WebSocket, watched for a sign that the client is reading.

use std::io::{self, ErrorKind, IoSlice};
use std::mem;
use std::pin::Pin;
use std::task::{self, Poll, ready};

use hyper::upgrade::Upgraded;
use hyper_util::rt::TokioIo;
use rpc_stream::Stall;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

use super::fragments::Fragments;

/// A client cannot answer a ping that is behind a backlog. But a write that had to wait goes on
/// only once the client has taken something, whereas any other may just fill a buffer.
pub(super) struct Wire {
    pub(super) io: TokioIo<Upgraded>,
    pub(super) fragments: Fragments,
    stall: Stall,
    /// The codec reads no more once a write has failed, so it is not told, and its writes vanish.
    failure: Option<ErrorKind>,
    is_blocked: bool,
    has_unblocked: bool,
}

impl Wire {
    pub(super) fn new(io: TokioIo<Upgraded>, fragments: Fragments, stall: Stall) -> Self {
        Self { io, fragments, stall, failure: None, is_blocked: false, has_unblocked: false }
    }

    /// Whether the client has made room for a waiting write since this was last asked.
    pub(super) fn take_progress(&mut self) -> bool {
        mem::take(&mut self.has_unblocked)
    }

    /// Fails if a write has.
    pub(super) fn check(&self) -> io::Result<()> {
        self.failure.map_or(Ok(()), |kind| Err(kind.into()))
    }

    /// `None` if this or an earlier write has failed.
    fn attempt<T>(
        &mut self,
        task: &mut task::Context<'_>,
        write: impl FnOnce(Pin<&mut TokioIo<Upgraded>>, &mut task::Context<'_>) -> Poll<io::Result<T>>,
    ) -> Poll<Option<T>> {
        if self.failure.is_some() {
            return Poll::Ready(None);
        }
        let write = write(Pin::new(&mut self.io), task);
        if write.is_ready() {
            self.has_unblocked |= mem::take(&mut self.is_blocked);
        } else {
            // Without budget, tokio puts off a write that there is room for.
            self.is_blocked |= tokio::task::coop::has_budget_remaining();
        }
        let written = ready!(self.stall.watch(write, task));
        Poll::Ready(written.map_err(|error| self.failure = Some(error.kind())).ok())
    }
}

impl AsyncRead for Wire {
    fn poll_read(
        self: Pin<&mut Self>,
        task: &mut task::Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let Self { io, fragments, .. } = self.get_mut();
        fragments.poll_read(Pin::new(io), task, buffer)
    }
}

impl AsyncWrite for Wire {
    fn poll_write(
        mut self: Pin<&mut Self>,
        task: &mut task::Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let written = ready!(self.attempt(task, |io, task| io.poll_write(task, bytes)));
        Poll::Ready(Ok(written.unwrap_or(bytes.len())))
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        task: &mut task::Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let written = ready!(self.attempt(task, |io, task| io.poll_write_vectored(task, slices)));
        Poll::Ready(Ok(written.unwrap_or_else(|| slices.iter().map(|slice| slice.len()).sum())))
    }

    fn is_write_vectored(&self) -> bool {
        self.io.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<io::Result<()>> {
        self.attempt(task, |io, task| io.poll_flush(task)).map(|_| Ok(()))
    }

    fn poll_shutdown(
        mut self: Pin<&mut Self>,
        task: &mut task::Context<'_>,
    ) -> Poll<io::Result<()>> {
        self.attempt(task, |io, task| io.poll_shutdown(task)).map(|_| self.check())
    }
}
