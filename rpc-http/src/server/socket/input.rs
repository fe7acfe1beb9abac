//! Reading, with the end of the input put off until the requests before it have had their turn.
//!
//! hyper takes that end for a client that has gone, and may read it before it has polled the
//! requests that came just ahead. It would lose notifications, and a client such as `nc`, which
//! closes its sending half and then reads, would lose even an answer that needs no waiting.

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{self, Poll, ready};
use std::time::Duration;

use bytes::BufMut;
use futures_util::future::BoxFuture;
use tokio::io::ReadBuf;
use tokio::net::TcpStream;
use tokio::time::{sleep, timeout};
use tokio_util::io::poll_read_buf;

use super::frames::{Frames, GOAWAY};
use crate::server::http2::Http2;

/// hyper doubles its buffer whenever a read fills it, and keeps that while the connection is idle.
const MAX_READ: usize = 128 * 1024 - 1;
/// How long the end waits for bodies, which may be ones that it has cut short.
const BODIES: Duration = Duration::from_secs(5);

pub(super) struct Input {
    frames: Frames,
    http2: Arc<Http2>,
    state: State,
}

enum State {
    Open,
    Ending(BoxFuture<'static, io::Result<()>>),
    Ended,
}

impl Input {
    pub(super) fn new(http2: Arc<Http2>) -> Self {
        Self { frames: Frames::Preface { seen: 0 }, http2, state: State::Open }
    }

    pub(super) fn is_open(&self) -> bool {
        matches!(self.state, State::Open)
    }

    pub(super) fn is_http2(&self) -> bool {
        self.frames.is_http2()
    }

    pub(super) fn poll_read(
        &mut self,
        stream: &mut TcpStream,
        task: &mut task::Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        match &mut self.state {
            State::Open if buffer.remaining() > 0 => {}
            State::Open | State::Ended => return Poll::Ready(Ok(())),
            State::Ending(end) => {
                let end = ready!(end.as_mut().poll(task));
                self.state = State::Ended;
                return Poll::Ready(end);
            }
        }
        if self.frames.is_at_a_gap()
            && buffer.remaining() >= GOAWAY.len()
            && self.http2.is_overdue.swap(false, Relaxed)
        {
            buffer.put_slice(GOAWAY);
            return Poll::Ready(Ok(()));
        }
        let start = buffer.filled().len();
        match ready!(poll_read_buf(Pin::new(stream), task, &mut (&mut *buffer).limit(MAX_READ))) {
            Ok(1..) => {
                self.frames.follow(&buffer.filled()[start..]);
                self.http2.is_spoken.store(self.frames.is_http2(), Relaxed);
                Poll::Ready(Ok(()))
            }
            end => {
                self.state = State::Ending(Box::pin(late(end.map(drop), self.http2.clone())));
                task.waker().wake_by_ref();
                Poll::Pending
            }
        }
    }
}

async fn late(end: io::Result<()>, http2: Arc<Http2>) -> io::Result<()> {
    if http2.is_spoken.load(Relaxed) {
        // Streams have tasks of their own, and the first pause lets hyper start them.
        let received = async {
            loop {
                sleep(Duration::from_millis(10)).await;
                if !http2.is_receiving() {
                    break;
                }
            }
        };
        _ = timeout(BODIES, received).await;
    }
    end
}
