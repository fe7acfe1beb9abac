//! Accepts connections, and serves each in a task of its own.

mod listener;
mod peer;
mod tcp;
#[cfg(unix)]
mod unix;
mod watched;

use std::future::pending;
use std::io;
use std::io::ErrorKind::{ConnectionAborted, ConnectionReset};
use std::pin::pin;
use std::time::Duration;

use futures_util::future::select;
pub use listener::Listener;
pub use peer::Peer;
use rpc_core::{Budget, ClientAddress, Context, Responder};
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;
#[cfg(unix)]
pub use unix::bind_unix;
use watched::Watched;

use crate::connection::SHUTDOWN_TIMEOUT;
use crate::{Connection, ConnectionLimits, Framing};

/// How long to leave the listener alone after it fails, as when descriptors have run out.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);

/// Serves every client of a TCP or a Unix listener.
///
/// It checks no token, so anyone who can connect can call every method that has no scope. Each
/// call's context holds the [`Peer`].
#[derive(Clone, Debug)]
#[must_use = "it does nothing until it serves"]
pub struct Server {
    responder: Responder,
    framing: Framing,
    context: Context,
    limits: ConnectionLimits,
    max_connections: usize,
    max_buffered_bytes: usize,
    write_timeout: Option<Duration>,
    shutdown_timeout: Duration,
}

impl Server {
    /// A server with default settings.
    pub fn new(responder: Responder, framing: Framing) -> Self {
        Self {
            responder,
            framing,
            context: Context::new(),
            limits: ConnectionLimits::new(),
            max_connections: 10_000,
            max_buffered_bytes: Budget::DEFAULT_LIMIT,
            write_timeout: None,
            shutdown_timeout: SHUTDOWN_TIMEOUT,
        }
    }

    /// What every call can read, such as an [`Identity`](rpc_core::Identity) for all clients of a
    /// private socket.
    pub fn context(mut self, context: Context) -> Self {
        self.context = context;
        self
    }

    /// How much each client may have going at once.
    pub fn connection_limits(mut self, limits: ConnectionLimits) -> Self {
        self.limits = limits;
        self
    }

    /// How many connections are served at once. More wait to be accepted. 10,000 by default, and
    /// at least 1. One whose client has gone counts until its notifications have run.
    pub fn max_connections(mut self, connections: usize) -> Self {
        self.max_connections = connections.max(1);
        self
    }

    /// How much memory the requests and replies of one listener take between them. 512 MiB by
    /// default, and never less than the responder's largest request or response.
    ///
    /// Past it a large request waits, a large result is replaced by a -32002 which says that its
    /// call has run, and a large event ends its subscription. Calls under 16 KiB are still answered.
    pub fn max_buffered_bytes(mut self, bytes: usize) -> Self {
        self.max_buffered_bytes = bytes;
        self
    }

    /// Closes a connection whose client has read nothing for this long while a reply or an event
    /// waits for it. There is no limit by default.
    pub fn write_timeout(mut self, timeout: Duration) -> Self {
        self.write_timeout = Some(timeout);
        self
    }

    /// How long a shutdown waits for calls before it drops them. 30 s by default.
    pub fn shutdown_timeout(mut self, timeout: Duration) -> Self {
        self.shutdown_timeout = timeout;
        self
    }

    /// Serves until this future is dropped, which drops every connection.
    ///
    /// # Errors
    ///
    /// If the listener has no address. A failure to accept is logged, and accepting goes on.
    pub async fn serve(self, listener: impl Listener) -> io::Result<()> {
        self.serve_until(listener, pending::<()>()).await
    }

    /// Serves until `shutdown` completes. Then it stops listening, ends subscriptions, and closes
    /// each connection once its calls are answered or the
    /// [timeout](Self::shutdown_timeout) has passed.
    ///
    /// # Errors
    ///
    /// If the listener has no address. A failure to accept is logged, and accepting goes on.
    pub async fn serve_until(
        self,
        listener: impl Listener,
        shutdown: impl Future,
    ) -> io::Result<()> {
        let address = listener.address()?;
        tracing::debug!(%address, "listening");
        let (mut connections, stop) = (JoinSet::new(), CancellationToken::new());
        select(pin!(shutdown), pin!(self.accept(listener, &mut connections, &stop))).await;
        stop.cancel();
        // Each connection keeps the deadline itself, unless a sync handler is holding its task.
        let closed = async {
            while connections.join_next().await.is_some() {}
            self.responder.blocking_calls_ended().await;
        };
        _ = tokio::time::timeout(self.shutdown_timeout, closed).await;
        Ok(())
    }

    async fn accept<L: Listener>(
        &self,
        listener: L,
        connections: &mut JoinSet<()>,
        stop: &CancellationToken,
    ) {
        let budget = self.responder.budget(self.max_buffered_bytes, L::TRANSPORT);
        let open = self.responder.meter().connections(L::TRANSPORT);
        let mut is_failing = false;
        loop {
            while connections.try_join_next().is_some() {}
            if connections.len() >= self.max_connections {
                connections.join_next().await;
            }
            let (reader, writer, peer) = match listener.next().await {
                Ok(accepted) => accepted,
                // One client has left before it was accepted, and the listener is sound.
                Err(error) if matches!(error.kind(), ConnectionAborted | ConnectionReset) => {
                    continue;
                }
                Err(error) => {
                    if !std::mem::replace(&mut is_failing, true) {
                        tracing::error!(%error, "cannot accept connections; trying again");
                    }
                    tokio::time::sleep(ACCEPT_PAUSE).await;
                    continue;
                }
            };
            is_failing = false;
            if self.write_timeout.is_some() {
                L::show_slow_progress(&writer);
            }
            let serving = Connection::new(self.responder.clone())
                .context(self.context_of(peer))
                .budget(budget.clone())
                .limits(self.limits.clone())
                .until(stop.child_token().cancelled_owned())
                .shutdown_timeout(self.shutdown_timeout)
                .serve_io(reader, Watched::new(writer, self.write_timeout), self.framing);
            let counted = open.hold();
            connections.spawn(async {
                let _counted = counted;
                if let Err(error) = serving.await {
                    tracing::debug!(%error, "a connection failed");
                }
            });
        }
    }

    fn context_of(&self, peer: Peer) -> Context {
        match peer.address() {
            Some(address) => self.context.with(ClientAddress::new(address.ip())).with(peer),
            None => self.context.with(peer),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    use tokio::io::{Empty, Sink};

    use super::listener::Accept;
    use super::*;

    struct FailsOnce<'a> {
        kind: io::ErrorKind,
        attempts: &'a AtomicUsize,
    }

    impl Listener for FailsOnce<'_> {}

    impl Accept for FailsOnce<'_> {
        type Reader = Empty;
        type Writer = Sink;
        const TRANSPORT: &'static str = "test";

        fn address(&self) -> io::Result<String> {
            Ok(String::new())
        }

        async fn next(&self) -> io::Result<(Empty, Sink, Peer)> {
            match self.attempts.fetch_add(1, SeqCst) {
                0 => Err(self.kind.into()),
                _ => pending().await,
            }
        }
    }

    #[tokio::test(start_paused = true)]
    async fn a_client_that_left_early_does_not_pause_accepting() {
        for (kind, expected) in
            [(ConnectionAborted, 2), (ConnectionReset, 2), (io::ErrorKind::Other, 1)]
        {
            let attempts = AtomicUsize::new(0);
            let server = Server::new(Responder::builder().build().unwrap(), Framing::Lines);
            let stop = tokio::time::sleep(ACCEPT_PAUSE / 2);
            server.serve_until(FailsOnce { kind, attempts: &attempts }, stop).await.unwrap();
            assert_eq!(attempts.into_inner(), expected, "{kind}");
        }
    }
}
