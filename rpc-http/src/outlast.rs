//! Lets a request outlast its client.
//!
//! hyper drops a request's future when the client goes, which would cut notifications and
//! callbacks short. So the drop only fires the core's signal, and the core decides what stops.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{self, Poll, ready};

use axum::response::Response;
use rpc_core::Cancellation;
use tokio::runtime::Handle;
use tokio_util::sync::ReusableBoxFuture;

use crate::connection::Connection;

/// A future that moves to a task of its own if it is dropped unfinished.
pub(crate) struct Outlast<T: 'static> {
    future: Option<ReusableBoxFuture<'static, T>>,
    cancellation: Cancellation,
    connection: Option<Arc<Connection>>,
    /// Leaves the box of a finished future for the connection's next request.
    leave: fn(&Connection, ReusableBoxFuture<'static, T>),
}

impl<T> Outlast<T> {
    pub(crate) fn new<F: Future<Output = T> + Send + 'static>(
        start: impl FnOnce(Cancellation) -> F,
    ) -> Self {
        let cancellation = Cancellation::new();
        let future = Some(ReusableBoxFuture::new(start(cancellation.clone())));
        Self { future, cancellation, connection: None, leave: |_, _| {} }
    }
}

impl Outlast<Response> {
    /// The future is large, and to allocate it anew would also slow the small allocations after it.
    pub(crate) fn on<F: Future<Output = Response> + Send + 'static>(
        connection: Option<Arc<Connection>>,
        start: impl FnOnce(Cancellation) -> F,
    ) -> Self {
        let cancellation = Cancellation::new();
        let mut future = connection.as_ref().and_then(|connection| connection.spare().take());
        match (&mut future, start(cancellation.clone())) {
            (Some(spare), started) => spare.set(started),
            (None, started) => future = Some(ReusableBoxFuture::new(started)),
        }
        let leave = |connection: &Connection, spare| *connection.spare() = Some(spare);
        Self { future, cancellation, connection, leave }
    }
}

impl<T> Future for Outlast<T> {
    type Output = T;

    fn poll(mut self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<T> {
        let output = ready!(self.future.as_mut().expect("polled after it was ready").poll(task));
        if let (Some(finished), Some(connection)) = (self.future.take(), &self.connection) {
            (self.leave)(connection, finished);
        }
        Poll::Ready(output)
    }
}

impl<T> Drop for Outlast<T> {
    fn drop(&mut self) {
        let Some(future) = self.future.take().filter(|_| !std::thread::panicking()) else { return };
        let Ok(runtime) = Handle::try_current() else { return };
        self.cancellation.cancel();
        // Holding the connection keeps its place under the cap, and makes shutdown wait.
        let connection = self.connection.take();
        runtime.spawn(async move {
            match connection {
                Some(connection) => drop(connection.deadline.run_until_cancelled(future).await),
                None => drop(future.await),
            }
        });
    }
}
