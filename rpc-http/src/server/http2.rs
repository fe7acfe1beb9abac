//! What HTTP/2 needs beyond what hyper does.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::task::{self, Poll};
use std::time::Duration;

use axum::body::{Body, HttpBody};
use bytes::Bytes;
use http_body::{Frame, SizeHint};
use hyper::body::Incoming;
use tokio::task::yield_now;
use tokio::time::sleep;

use crate::connection::{Connection, Unsent};
use crate::held;

/// How long a client has to answer the ping that follows the first GOAWAY.
const ROUND_TRIP: Duration = Duration::from_millis(500);
/// A write this long is more than pongs and short answers, so it shows that a reply is being read.
pub(super) const SUBSTANTIAL: usize = 1024;

/// What a connection's socket shares with its streams.
#[derive(Default)]
pub(super) struct Http2 {
    pub(super) is_spoken: AtomicBool,
    /// Tells the socket to say goodbye on the client's behalf.
    pub(super) is_overdue: AtomicBool,
    receiving: AtomicUsize,
}

impl Http2 {
    /// Counts the body until it is dropped.
    pub(super) fn receive(self: &Arc<Self>, body: Incoming) -> Body {
        self.receiving.fetch_add(1, Relaxed);
        let counted = Receiving(self.clone());
        Body::new(Mapped(body, move |data| {
            let _owned_by_the_body = &counted;
            data
        }))
    }

    /// Whether a request has a body left to read, which the end of the connection would fail.
    pub(super) fn is_receiving(&self) -> bool {
        self.receiving.load(Relaxed) > 0
    }

    /// Follows a graceful shutdown. hyper sends its last GOAWAY, which names the last stream that
    /// ran, only once the client has answered a ping or sent a GOAWAY of its own. A client that
    /// does not read while it is idle does neither.
    pub(super) async fn see_off(&self) {
        if self.is_spoken.load(Relaxed) {
            sleep(ROUND_TRIP).await;
            self.is_overdue.store(true, Relaxed);
            yield_now().await;
            sleep(ROUND_TRIP).await;
        }
    }
}

struct Receiving(Arc<Http2>);

impl Drop for Receiving {
    fn drop(&mut self) {
        self.0.receiving.fetch_sub(1, Relaxed);
    }
}

/// Counts a reply as unsent until it is written. A client can stall it by flow control, which the
/// socket does not see.
pub(super) fn send(body: Body, connection: Arc<Connection>) -> Body {
    if body.size_hint().exact().is_some_and(|len| len < SUBSTANTIAL as u64) {
        return body;
    }
    Body::new(Mapped(body, move |data| held::with(data, Unsent::new(connection.clone()))))
}

/// Unlike `map_frame`, this keeps the body's length.
struct Mapped<B, F>(B, F);

impl<B, F> HttpBody for Mapped<B, F>
where
    B: HttpBody<Data = Bytes> + Unpin,
    F: Fn(Bytes) -> Bytes + Unpin,
{
    type Data = Bytes;
    type Error = B::Error;

    fn poll_frame(
        self: Pin<&mut Self>,
        task: &mut task::Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, B::Error>>> {
        let Self(body, change) = self.get_mut();
        Pin::new(body).poll_frame(task).map_ok(|frame| frame.map_data(change))
    }

    fn is_end_stream(&self) -> bool {
        self.0.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.0.size_hint()
    }
}
