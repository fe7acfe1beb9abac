//! The bytes under a WebSocket, watched for a sign that the client is reading.

use std::io::{self, IoSlice};
use std::mem;
use std::pin::Pin;
use std::task::{self, Poll};

use hyper::upgrade::Upgraded;
use hyper_util::rt::TokioIo;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

/// A client cannot answer a ping that is behind a backlog. But a write that had to wait goes on
/// only once the client has taken something, whereas any other may just fill a buffer.
pub(super) struct Wire {
    io: TokioIo<Upgraded>,
    is_blocked: bool,
    has_unblocked: bool,
}

impl Wire {
    pub(super) fn new(io: TokioIo<Upgraded>) -> Self {
        Self { io, is_blocked: false, has_unblocked: false }
    }

    /// Whether the client has made room for a waiting write since this was last asked.
    pub(super) fn take_progress(&mut self) -> bool {
        mem::take(&mut self.has_unblocked)
    }

    fn watch(&mut self, write: Poll<io::Result<usize>>) -> Poll<io::Result<usize>> {
        if write.is_ready() {
            self.has_unblocked |= mem::take(&mut self.is_blocked);
        } else {
            // Without budget, tokio puts off a write that there is room for.
            self.is_blocked |= tokio::task::coop::has_budget_remaining();
        }
        write
    }
}

impl AsyncRead for Wire {
    fn poll_read(
        mut self: Pin<&mut Self>,
        task: &mut task::Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.io).poll_read(task, buffer)
    }
}

impl AsyncWrite for Wire {
    fn poll_write(
        mut self: Pin<&mut Self>,
        task: &mut task::Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let write = Pin::new(&mut self.io).poll_write(task, bytes);
        self.watch(write)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        task: &mut task::Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let write = Pin::new(&mut self.io).poll_write_vectored(task, slices);
        self.watch(write)
    }

    fn is_write_vectored(&self) -> bool {
        self.io.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.io).poll_flush(task)
    }

    fn poll_shutdown(
        mut self: Pin<&mut Self>,
        task: &mut task::Context<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.io).poll_shutdown(task)
    }
}
