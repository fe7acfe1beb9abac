//! Lets a request outlast its client.
//!
//! hyper drops a request's future when the client goes, which would cut notifications and
//! callbacks short. So the drop only fires the core's signal, and the core decides what stops.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{self, Poll, ready};

use rpc_core::Cancellation;
use tokio::runtime::Handle;

use crate::connection::Connection;

/// A future that moves to a task of its own if it is dropped unfinished.
pub(crate) struct Outlast<T: 'static> {
    future: Option<Pin<Box<dyn Future<Output = T> + Send>>>,
    cancellation: Cancellation,
    connection: Option<Arc<Connection>>,
}

impl<T> Outlast<T> {
    pub(crate) fn new<F: Future<Output = T> + Send + 'static>(
        connection: Option<Arc<Connection>>,
        start: impl FnOnce(Cancellation) -> F,
    ) -> Self {
        let cancellation = Cancellation::new();
        Self { future: Some(Box::pin(start(cancellation.clone()))), cancellation, connection }
    }
}

impl<T> Future for Outlast<T> {
    type Output = T;

    fn poll(mut self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<T> {
        let future = self.future.as_mut().expect("polled after it was ready");
        let output = ready!(future.as_mut().poll(task));
        self.future = None;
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
