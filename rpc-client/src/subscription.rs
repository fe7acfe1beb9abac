//! The stream of a subscription's events.

use std::fmt;
use std::future::poll_fn;
use std::marker::PhantomData;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{self, Poll, ready};
use std::time::Duration;

use futures_util::Stream;
use rpc_core::Call;
use serde::de::DeserializeOwned;

use crate::error::Error;
use crate::reply::decode;
use crate::route::Route;
use crate::session::{Feed, Session, Source};

/// A `Stream` of events, from [`Client::subscribe`](crate::Client::subscribe) or
/// [`Client::listen`](crate::Client::listen). Dropping it unsubscribes.
///
/// | an `Err` of the kind | means | the stream |
/// |---|---|---|
/// | [`MissedEvents`](crate::ErrorKind::MissedEvents) | the reader lagged, or the connection was lost and is back | goes on |
/// | [`WrongType`](crate::ErrorKind::WrongType) | one event is not a `T` | goes on |
/// | any other | the server sent an error or refused to renew it, or the connection is closed for good | ends |
#[must_use = "dropping it unsubscribes"]
pub struct Subscription<T> {
    feed: Arc<Feed>,
    session: Arc<Session>,
    /// Keeps the connection open.
    _route: Arc<Route>,
    event: PhantomData<fn() -> T>,
}

impl<T> Subscription<T> {
    fn new(route: Arc<Route>, source: Source) -> Result<Self, Error> {
        let session = route.session().ok_or_else(|| Error::needs_a_connection("receiving events"));
        let session = session?.clone();
        Ok(Self { feed: session.feed(source), session, _route: route, event: PhantomData })
    }

    pub(crate) async fn open(
        route: Arc<Route>,
        call: Call<()>,
        timeout: Duration,
    ) -> Result<Self, Error> {
        let names = call.event_names().cloned().ok_or_else(|| {
            Error::not_sent("the call has no event names: give them with `Call::subscription`")
        })?;
        // Made first, so that it unsubscribes if this future is dropped with the answer unread.
        let subscription = Self::new(route, Source::Subscription { call, names, timeout })?;
        subscription.session.subscribe(&subscription.feed).await?;
        Ok(subscription)
    }

    pub(crate) fn listen(route: Arc<Route>, method: &str) -> Result<Self, Error> {
        let subscription = Self::new(route, Source::Notifications(method.to_owned()))?;
        subscription.session.listen(&subscription.feed);
        Ok(subscription)
    }
}

impl<T: DeserializeOwned> Subscription<T> {
    /// The next event, or `None` once the stream has ended. Dropping the future loses nothing.
    pub async fn next(&mut self) -> Option<Result<T, Error>> {
        poll_fn(|task| Pin::new(&mut *self).poll_next(task)).await
    }
}

impl<T: DeserializeOwned> Stream for Subscription<T> {
    type Item = Result<T, Error>;

    fn poll_next(self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<Option<Self::Item>> {
        let event = ready!(self.feed.poll_next(task));
        Poll::Ready(event.map(|event| decode(&event?, "event")))
    }
}

impl<T> Drop for Subscription<T> {
    fn drop(&mut self) {
        self.session.unsubscribe(&self.feed);
    }
}

impl<T> fmt::Debug for Subscription<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Subscription").finish_non_exhaustive()
    }
}
