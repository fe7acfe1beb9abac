use std::io;
use std::pin::Pin;
use std::task::{self, Poll};
use std::time::Duration;

use tokio::io::AsyncWrite;

use crate::Stall;

/// A socket's writing half, under the server's `write_timeout` if it has one.
pub(super) struct Watched<W> {
    writer: W,
    stall: Option<Stall>,
}

impl<W> Watched<W> {
    pub(super) fn new(writer: W, timeout: Option<Duration>) -> Self {
        Self { writer, stall: timeout.map(Stall::new) }
    }

    fn watch<T>(
        &mut self,
        write: Poll<io::Result<T>>,
        task: &mut task::Context<'_>,
    ) -> Poll<io::Result<T>> {
        match &mut self.stall {
            Some(stall) => stall.watch(write, task),
            None => write,
        }
    }
}

impl<W: AsyncWrite + Unpin> AsyncWrite for Watched<W> {
    fn poll_write(
        mut self: Pin<&mut Self>,
        task: &mut task::Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let write = Pin::new(&mut self.writer).poll_write(task, bytes);
        self.watch(write, task)
    }

    fn poll_flush(mut self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.writer).poll_flush(task)
    }

    fn poll_shutdown(
        mut self: Pin<&mut Self>,
        task: &mut task::Context<'_>,
    ) -> Poll<io::Result<()>> {
        let shutdown = Pin::new(&mut self.writer).poll_shutdown(task);
        self.watch(shutdown, task)
    }
}
