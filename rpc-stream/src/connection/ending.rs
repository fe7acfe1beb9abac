//! What is still read when a connection has nothing more to write.

use std::io;
use std::pin::{Pin, pin};
use std::time::Duration;

use futures_util::future::{Either, select};
use futures_util::{FutureExt, Sink, SinkExt, Stream, StreamExt};
use rpc_core::within;
use tokio::task::coop::consume_budget;
use tokio::time::Instant;

use crate::fault::Fault;

/// How long bytes may be on their way.
const IN_FLIGHT: Duration = Duration::from_millis(500);
/// How long a client that has sent something after the close may pause before it sends more.
const PAUSE: Duration = Duration::from_secs(2);
/// How long such a client is put up with.
const LINGER: Duration = Duration::from_secs(30);
/// More than the system's buffers hold.
const BACKLOG: usize = 64 * 1024 * 1024;

/// Closes the output, and throws away what arrives meanwhile: a client that is stuck in a write
/// would never read. Gives whether the input is still open.
pub(super) async fn close<M>(
    mut incoming: Pin<&mut impl Stream<Item = Result<M, Fault>>>,
    mut outgoing: Pin<&mut impl Sink<Vec<u8>, Error = io::Error>>,
) -> io::Result<bool> {
    let input_ends = pin!(async { while discard(incoming.as_mut()).await {} });
    match select(outgoing.close(), input_ends).await {
        Either::Left((closed, _)) => closed.map(|()| true),
        Either::Right(((), closing)) => closing.await.map(|()| false),
    }
}

/// Throws input away until the client closes or falls silent. Closing a socket that has unread
/// input resets it, which destroys the replies that are still on their way.
pub(super) async fn linger<M>(mut incoming: Pin<&mut impl Stream<Item = Result<M, Fault>>>) {
    let (began, mut patience) = (Instant::now(), IN_FLIGHT);
    while began.elapsed() < LINGER
        && within(patience, discard(incoming.as_mut())).await == Some(true)
    {
        patience = PAUSE;
    }
}

/// Gives whether there was anything to throw away.
async fn discard<M>(mut incoming: Pin<&mut impl Stream<Item = Result<M, Fault>>>) -> bool {
    let is_open = !matches!(incoming.next().await, None | Some(Err(Fault::Io(_))));
    consume_budget().await;
    is_open
}

/// The messages that a client had sent by the time that a write to it failed.
///
/// They are in the system's buffers, so there is little to wait for and an end to them, even if
/// the input stays open.
pub(super) struct Backlog {
    patience: Duration,
    bytes: usize,
}

impl Backlog {
    pub(super) fn new() -> Self {
        Self { patience: IN_FLIGHT, bytes: 0 }
    }

    pub(super) async fn next<M: AsRef<[u8]>>(
        &mut self,
        mut incoming: Pin<&mut impl Stream<Item = Result<M, Fault>>>,
    ) -> Option<M> {
        const LEAST: usize = 16;
        while self.bytes < BACKLOG {
            consume_budget().await;
            let next = match incoming.next().now_or_never() {
                Some(next) => next,
                None => {
                    let began = Instant::now();
                    let next = within(self.patience, incoming.next()).await?;
                    self.patience = self.patience.saturating_sub(began.elapsed());
                    next
                }
            };
            match next? {
                Ok(message) => {
                    self.bytes += message.as_ref().len().max(LEAST);
                    return Some(message);
                }
                Err(Fault::Skipped(_)) => self.bytes += LEAST,
                Err(Fault::Broken(_) | Fault::Io(_)) => break,
            }
        }
        None
    }
}
