//! A WebSocket as the stream and sink of messages that `rpc-stream` serves.

use std::io::{self, ErrorKind};
use std::pin::Pin;
use std::task::{self, Poll, ready};
use std::time::Duration;

use bytes::Bytes;
use futures_util::{Sink, SinkExt, Stream, StreamExt};
use hyper::upgrade::Upgraded;
use hyper_util::rt::TokioIo;
use rpc_core::Budget;
use rpc_stream::Stall;
use tokio::io::{AsyncWrite, AsyncWriteExt};
use tokio::sync::oneshot;
use tokio::time::timeout;
// Not tungstenite, which writes every message, and so every param, to the trace log.
use tokio_websockets::{CloseCode, Config, Error, Limits, Message, ServerBuilder, WebSocketStream};

use super::fragments::Fragments;
use super::pulse::{Due, Pulse};
use super::wire::Wire;
use crate::connection::STALL_FACTOR;

type Frames = WebSocketStream<Wire>;

/// With this many bytes gathered, they are written before another message is taken.
const WRITE_SIZE: usize = 64 * 1024;
/// A client that sends this many pings is not read again until their pongs are written.
const MAX_UNSENT_PONGS: u32 = 64;
/// How long a client is given to take the closing frame.
const LINGER: Duration = Duration::from_secs(5);

pub(super) async fn serve(
    connection: rpc_stream::Connection,
    io: TokioIo<Upgraded>,
    size_limit: usize,
    budget: &Budget,
    ping_interval: Duration,
) -> io::Result<()> {
    // A frame cannot be passed over, and refusing one closes the connection. So one that is
    // somewhat too large is read, for the responder to answer.
    let max_len = size_limit.saturating_mul(2);
    let wire =
        Wire::new(io, Fragments::new(max_len, budget), Stall::new(ping_interval * STALL_FACTOR));
    let frames = ServerBuilder::new()
        .limits(Limits::default().max_payload_len(Some(max_len)))
        .config(Config::default().frame_size(usize::MAX).flush_threshold(WRITE_SIZE))
        .serve(wire);
    let (farewell, left) = oneshot::channel();
    let socket = Socket {
        open: Some((Box::new(frames), farewell)),
        pulse: Pulse::new(ping_interval),
        unsent_pongs: 0,
        has_said_goodbye: false,
    };
    let (outgoing, incoming) = socket.split();
    let seeing_off = async {
        if let Ok(Leaving { frames, error }) = left.await {
            _ = Box::pin(timeout(LINGER, see_off(frames, error))).await;
        }
    };
    tokio::join!(Box::pin(connection.serve_messages(incoming, outgoing)), seeing_off).0
}

/// A socket that the client has closed, broken or left silent.
struct Leaving {
    frames: Box<Frames>,
    error: Option<Error>,
}

/// Finishes the closing handshake, while the connection's notifications run on.
async fn see_off(mut frames: Box<Frames>, error: Option<Error>) -> Result<(), Error> {
    // Of the two ways to be too long, only one long frame has had its closing frame queued.
    if let Some(Error::PayloadTooLong { max_len, .. }) = error {
        let why = format!("max length: {max_len}");
        _ = frames.feed(Message::close(Some(CloseCode::MESSAGE_TOO_BIG), &why)).await;
    }
    frames.flush().await?;
    frames.get_mut().shutdown().await?;
    // Closing with unread data resets the socket, and a client that is writing never learns why.
    if let Some(error) = error {
        tracing::debug!(%error, "closing a WebSocket that cannot be read");
        tokio::io::copy(&mut frames.get_mut().io, &mut tokio::io::sink()).await?;
    }
    Ok(())
}

struct Socket {
    open: Option<(Box<Frames>, oneshot::Sender<Leaving>)>,
    pulse: Pulse,
    unsent_pongs: u32,
    has_said_goodbye: bool,
}

impl Socket {
    fn frames(&mut self) -> io::Result<&mut Frames> {
        self.open.as_mut().map(|(frames, _)| &mut **frames).ok_or(ErrorKind::NotConnected.into())
    }

    /// A WebSocket cannot be half closed, so every end of its input means that the client has gone.
    fn leave(&mut self, error: Option<Error>) -> io::Error {
        if let Some((frames, farewell)) = self.open.take() {
            _ = farewell.send(Leaving { frames, error });
        }
        ErrorKind::ConnectionAborted.into()
    }

    /// Ready also when the writes have failed, so that reading can go on.
    fn poll_written(&mut self, task: &mut task::Context<'_>) -> Poll<io::Result<()>> {
        ready!(self.frames()?.poll_flush_unpin(task)).map_err(into_io)?;
        self.unsent_pongs = 0;
        Poll::Ready(Ok(()))
    }

    fn give_up(&mut self) -> io::Error {
        tracing::debug!("closing a WebSocket that has not answered a ping");
        if let Ok(frames) = self.frames() {
            let why = Message::close(Some(CloseCode::POLICY_VIOLATION), "a ping was not answered");
            _ = frames.start_send_unpin(why);
        }
        self.leave(None)
    }
}

impl Stream for Socket {
    type Item = io::Result<Bytes>;

    fn poll_next(
        mut self: Pin<&mut Self>,
        task: &mut task::Context<'_>,
    ) -> Poll<Option<Self::Item>> {
        loop {
            if self.unsent_pongs >= MAX_UNSENT_PONGS {
                ready!(self.poll_written(task))?;
            }
            let message = match self.frames()?.poll_next_unpin(task) {
                Poll::Ready(Some(Ok(message))) if !message.is_close() => message,
                Poll::Ready(end) => {
                    return Poll::Ready(Some(Err(self.leave(end.and_then(Result::err)))));
                }
                Poll::Pending => {
                    let wire = self.frames()?.get_mut();
                    let is_held_back = wire.fragments.is_held_back();
                    if wire.take_progress() || is_held_back {
                        self.pulse.note_life();
                    }
                    if is_held_back {
                        return Poll::Pending;
                    }
                    if let Due::Close = ready!(self.pulse.poll_due(task)) {
                        return Poll::Ready(Some(Err(self.give_up())));
                    }
                    // Reading again writes it.
                    self.frames()?.start_send_unpin(Message::ping("")).map_err(into_io)?;
                    continue;
                }
            };
            self.pulse.note_life();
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
        ready!(self.frames()?.poll_ready_unpin(task)).map_err(into_io)?;
        Poll::Ready(self.frames()?.get_ref().check())
    }

    fn start_send(mut self: Pin<&mut Self>, message: Vec<u8>) -> io::Result<()> {
        self.frames()?.start_send_unpin(Message::text(message)).map_err(into_io)
    }

    fn poll_flush(mut self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<io::Result<()>> {
        ready!(self.poll_written(task))?;
        Poll::Ready(self.frames()?.get_ref().check())
    }

    /// Does not wait for the client's own closing frame, which would let an idle one delay shutdown.
    fn poll_close(mut self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<io::Result<()>> {
        if !std::mem::replace(&mut self.has_said_goodbye, true) {
            let goodbye =
                Message::close(Some(CloseCode::GOING_AWAY), "the server is shutting down");
            self.frames()?.start_send_unpin(goodbye).map_err(into_io)?;
        }
        ready!(self.as_mut().poll_flush(task))?;
        Pin::new(self.frames()?.get_mut()).poll_shutdown(task)
    }
}

fn into_io(error: Error) -> io::Error {
    match error {
        Error::Io(error) => error,
        other => io::Error::other(other),
    }
}
