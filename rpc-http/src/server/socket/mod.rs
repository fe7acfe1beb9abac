//! The socket as hyper gets it: it loses nothing that was sent, and tells when it is not read.

mod closing;
mod frames;
mod input;
mod system;

use std::io::{self, ErrorKind, IoSlice};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{self, Poll, ready};

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, Fuse, FusedFuture};
use input::Input;
use tokio::io::{AsyncRead, AsyncWrite, Interest, ReadBuf};
use tokio::net::TcpStream;
use tokio::runtime::Handle;

use super::http2::{Http2, SUBSTANTIAL};
use crate::connection::{Connection, Unsent};

/// Left alone, a waiting write goes on only after the client has read a megabyte or so, and a slow
/// client could not be told from a stalled one.
const MAX_UNSENT: u32 = 256 * 1024;
/// This much is sent without waiting for the client.
const FIRST_FLIGHT: usize = 14 * 1024;
/// How much may be written in vain, so that an endless reply has an end.
const MAX_WASTED: usize = 64 * 1024 * 1024;

pub(super) struct Socket {
    /// `None` only while it is dropped.
    stream: Option<TcpStream>,
    connection: Arc<Connection>,
    input: Input,
    written: usize,
    wasted: usize,
    blocked: Option<Unsent>,
    sent: Option<Fuse<BoxFuture<'static, ()>>>,
}

impl Socket {
    pub(super) fn new(stream: TcpStream, connection: Arc<Connection>, http2: Arc<Http2>) -> Self {
        if let Err(error) = stream.set_nodelay(true) {
            tracing::debug!(%error, "cannot set TCP_NODELAY");
        }
        _ = system::limit_unsent(&stream, MAX_UNSENT);
        let (stream, input) = (Some(stream), Input::new(http2));
        Self { stream, connection, input, written: 0, wasted: 0, blocked: None, sent: None }
    }

    fn poll_send(
        &self,
        task: &mut task::Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let stream = self.stream.as_ref().ok_or(ErrorKind::NotConnected)?;
        loop {
            ready!(stream.poll_write_ready(task))?;
            match stream.try_io(Interest::WRITABLE, || system::send(stream, slices)) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {}
                sent => return Poll::Ready(sent),
            }
        }
    }

    fn wait<T>(&mut self) -> Poll<T> {
        self.blocked.get_or_insert_with(|| Unsent::new(self.connection.clone()));
        Poll::Pending
    }
}

impl AsyncRead for Socket {
    fn poll_read(
        self: Pin<&mut Self>,
        task: &mut task::Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let Self { stream, input, .. } = self.get_mut();
        input.poll_read(stream.as_mut().ok_or(ErrorKind::NotConnected)?, task, buffer)
    }
}

impl AsyncWrite for Socket {
    fn poll_write(
        self: Pin<&mut Self>,
        task: &mut task::Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(task, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        task: &mut task::Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let Poll::Ready(sent) = self.poll_send(task, slices) else { return self.wait() };
        self.blocked = None;
        Poll::Ready(match sent {
            Ok(len) => {
                self.written = self.written.saturating_add(len);
                if len >= SUBSTANTIAL && self.input.is_http2() {
                    self.connection.note_progress();
                }
                Ok(len)
            }
            // hyper would stop here, with notifications unread. It hears of it when the input ends.
            Err(_) if self.wasted < MAX_WASTED => {
                let len = slices.iter().map(|slice| slice.len()).sum();
                self.wasted += len;
                Ok(len)
            }
            Err(error) => Err(error),
        })
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut task::Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<io::Result<()>> {
        let this = self.get_mut();
        let stream = this.stream.as_mut().ok_or(ErrorKind::NotConnected)?;
        if this.written > FIRST_FLIGHT && this.input.is_open() {
            let sent = this.sent.get_or_insert_with(|| closing::sent(stream).boxed().fuse());
            if !sent.is_terminated() && sent.poll_unpin(task).is_pending() {
                return this.wait();
            }
            this.blocked = None;
        }
        Pin::new(stream).poll_shutdown(task)
    }
}

/// This is the one place that every way of ending passes, a WebSocket's too.
impl Drop for Socket {
    fn drop(&mut self) {
        let has_replies_to_protect = self.written > 0 && self.blocked.is_none();
        if has_replies_to_protect
            && self.input.is_open()
            && let (Some(stream), Ok(runtime)) = (self.stream.take(), Handle::try_current())
        {
            let connection = self.connection.clone();
            runtime.spawn(async move {
                connection.deadline.run_until_cancelled(closing::linger(stream)).await;
            });
        }
    }
}
