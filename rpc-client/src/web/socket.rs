//! A WebSocket as the stream and sink of messages that `rpc-stream`'s loop runs on.

use std::pin::Pin;
use std::task::{self, Poll, ready};
use std::time::Duration;
use std::{io, mem};

use bytes::Bytes;
use futures_util::{Sink, SinkExt, Stream, StreamExt};
use hyper::upgrade::Upgraded;
use hyper_util::rt::TokioIo;
use tokio::io::AsyncWrite;
use tokio::time::{Sleep, sleep};
use tokio_websockets::{ClientBuilder, CloseCode, Config, Error, Limits, Message, WebSocketStream};

/// With this many bytes gathered, they are written before another message is taken.
const WRITE_SIZE: usize = 64 * 1024;
/// A server that sends this many pings is not read again until their pongs are written.
const MAX_UNSENT_PONGS: u32 = 64;

pub(super) struct Socket {
    frames: WebSocketStream<TokioIo<Upgraded>>,
    keep_alive: Duration,
    next_check: Pin<Box<Sleep>>,
    /// How many checks there have been since the last frame.
    silent_checks: u8,
    unsent_pongs: u32,
    has_said_goodbye: bool,
}

impl Socket {
    pub(super) fn new(io: Upgraded, limit: usize, keep_alive: Duration) -> Self {
        let frames = ClientBuilder::new()
            .limits(Limits::default().max_payload_len(Some(limit)))
            .config(Config::default().frame_size(usize::MAX).flush_threshold(WRITE_SIZE))
            .take_over(TokioIo::new(io));
        let next_check = Box::pin(sleep(keep_alive / 2));
        Self {
            frames,
            keep_alive,
            next_check,
            silent_checks: 0,
            unsent_pongs: 0,
            has_said_goodbye: false,
        }
    }

    /// Poll this only when a read has just found nothing. A frame sets a counter and not the timer,
    /// which is cheaper, so the timer looks twice in each `keep_alive`.
    fn poll_silence(&mut self, task: &mut task::Context<'_>) -> Poll<io::Result<()>> {
        ready!(self.next_check.as_mut().poll(task));
        self.next_check.set(sleep(self.keep_alive / 2));
        self.silent_checks += 1;
        Poll::Ready(match self.silent_checks {
            // Reading again writes it.
            2 => self.frames.start_send_unpin(Message::ping("")).map_err(into_io),
            4.. => Err(io::Error::new(io::ErrorKind::TimedOut, "a ping was not answered")),
            _ => Ok(()),
        })
    }
}

impl Stream for Socket {
    type Item = io::Result<Bytes>;

    /// A WebSocket cannot be half closed, so every end of its input is an error.
    fn poll_next(
        mut self: Pin<&mut Self>,
        task: &mut task::Context<'_>,
    ) -> Poll<Option<Self::Item>> {
        loop {
            let is_choked = self.unsent_pongs >= MAX_UNSENT_PONGS
                && self.as_mut().poll_flush(task)?.is_pending();
            let next = if is_choked { Poll::Pending } else { self.frames.poll_next_unpin(task) };
            let Poll::Ready(next) = next else {
                ready!(self.poll_silence(task))?;
                continue;
            };
            let message = next.ok_or_else(|| closed(None))?.map_err(into_io)?;
            self.silent_checks = 0;
            if message.is_close() {
                // Sends the closing frame's echo, if that needs no waiting.
                _ = self.frames.poll_flush_unpin(task);
                return Poll::Ready(Some(Err(closed(message.as_close()))));
            }
            if message.is_text() || message.is_binary() {
                return Poll::Ready(Some(Ok(message.into_payload().into())));
            }
            self.unsent_pongs += u32::from(message.is_ping());
        }
    }
}

impl Sink<Vec<u8>> for Socket {
    type Error = io::Error;

    fn poll_ready(mut self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<io::Result<()>> {
        self.frames.poll_ready_unpin(task).map_err(into_io)
    }

    fn start_send(mut self: Pin<&mut Self>, message: Vec<u8>) -> io::Result<()> {
        self.frames.start_send_unpin(Message::text(message)).map_err(into_io)
    }

    fn poll_flush(mut self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<io::Result<()>> {
        ready!(self.frames.poll_flush_unpin(task)).map_err(into_io)?;
        self.unsent_pongs = 0;
        Poll::Ready(Ok(()))
    }

    fn poll_close(mut self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<io::Result<()>> {
        if !mem::replace(&mut self.has_said_goodbye, true) {
            let goodbye = Message::close(Some(CloseCode::NORMAL_CLOSURE), "");
            self.frames.start_send_unpin(goodbye).map_err(into_io)?;
        }
        ready!(self.as_mut().poll_flush(task))?;
        Pin::new(self.frames.get_mut()).poll_shutdown(task)
    }
}

fn closed(frame: Option<(CloseCode, &str)>) -> io::Error {
    let why = frame.map(|(code, reason)| format!(" with code {} {reason:?}", u16::from(code)));
    let why = format!("the server closed the WebSocket{}", why.unwrap_or_default());
    io::Error::new(io::ErrorKind::ConnectionAborted, why)
}

fn into_io(error: Error) -> io::Error {
    match error {
        Error::Io(error) => error,
        Error::PayloadTooLong { max_len, .. } => {
            io::Error::other(crate::error::Error::oversized(max_len).text())
        }
        other => io::Error::other(other),
    }
}
