//! One connection: messages come in through `exchange`, run in `calls`, and leave by `outbox`.
//! This end's own calls share it through `line`.

mod calls;
mod cancel;
mod ending;
mod exchange;
mod limits;
mod line;
mod outbox;
mod stray;
mod tickets;
mod turn;

use std::error::Error as StdError;
use std::future::pending;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{fmt, io};

use calls::Calls;
use futures_util::future::{BoxFuture, select};
use futures_util::{FutureExt, Sink, SinkExt, Stream, TryStreamExt};
pub use limits::ConnectionLimits;
use line::Held;
pub use line::{Line, Outbound};
use rpc_core::{Budget, Context, Responder, within};
use tokio::io::{AsyncRead, AsyncWrite};

use crate::Framing;
use crate::fault::Fault;

pub(crate) const SHUTDOWN_TIMEOUT: Duration = Duration::from_secs(30);

/// Serves one client, over whatever carries its bytes or messages.
///
/// Each way of serving ends in one of three ways:
///
/// | when | calls | notifications and calls with a callback | subscriptions |
/// |---|---|---|---|
/// | the input ends | are answered | run to their end | send up to 1,024 events that are ready, and end |
/// | reading or writing fails | are cancelled | run to their end, those that were sent and not yet read too | end |
/// | [`until`](Self::until) fires | are answered, up to a deadline | likewise | as when the input ends |
///
/// If the input is still open by then, it is read and thrown away until the client closes or falls
/// silent, so that no reset destroys the last replies.
///
/// Dropping the future drops all of them at once.
#[must_use = "it does nothing until it serves"]
pub struct Connection {
    responder: Responder,
    context: Context,
    limits: ConnectionLimits,
    shutdown: BoxFuture<'static, ()>,
    shutdown_timeout: Duration,
    budget: Budget,
    line: Held,
    max_message_size: usize,
    /// Pipes are never reset, and the process is likely to end when they do.
    pub(crate) is_stdio: bool,
}

impl Connection {
    /// A connection with an empty context and default limits.
    pub fn new(responder: Responder) -> Self {
        Self {
            max_message_size: responder.max_request_size(),
            line: Held::default(),
            responder,
            context: Context::new(),
            limits: ConnectionLimits::new(),
            shutdown: Box::pin(pending()),
            shutdown_timeout: SHUTDOWN_TIMEOUT,
            budget: Budget::unlimited(),
            is_stdio: false,
        }
    }

    /// What every call can read, such as the client's [`Identity`](rpc_core::Identity).
    pub fn context(mut self, context: Context) -> Self {
        self.context = context;
        self
    }

    /// How much the client may have going at once.
    pub fn limits(mut self, limits: ConnectionLimits) -> Self {
        self.limits = limits;
        self
    }

    /// Closes the connection once `shutdown` completes and the calls under way are answered.
    /// Calls that arrive meanwhile are answered -32800.
    pub fn until(mut self, shutdown: impl Future + Send + 'static) -> Self {
        self.shutdown = Box::pin(shutdown.map(drop));
        self
    }

    /// How long a shutdown waits for calls before it drops them. 30 s by default.
    pub fn shutdown_timeout(mut self, timeout: Duration) -> Self {
        self.shutdown_timeout = timeout;
        self
    }

    /// The budget that it shares with the other connections of a listener or an endpoint.
    #[doc(hidden)]
    pub fn budget(mut self, budget: Budget) -> Self {
        self.budget = budget;
        self
    }

    /// Makes this the connecting end, whose messages are mostly replies with a limit of their own.
    #[doc(hidden)]
    pub fn outbound(mut self, outbound: Arc<dyn Outbound>, max_message_size: usize) -> Self {
        self.line.0.attach(outbound);
        self.max_message_size = max_message_size;
        self
    }

    /// Serves a stream of bytes. [`tokio::io::split`] makes the two halves out of one.
    ///
    /// # Errors
    ///
    /// If reading or writing fails. It is no error when the client hangs up, or when it breaks the
    /// framing, which is answered and logged.
    pub async fn serve_io(
        self,
        reader: impl AsyncRead,
        writer: impl AsyncWrite,
        framing: Framing,
    ) -> io::Result<()> {
        let incoming = framing.read(reader, self.max_message_size).within(&self.budget);
        self.serve(incoming, framing.write(writer)).await
    }

    /// Serves a transport that has messages of its own. Each one that is sent is UTF-8.
    ///
    /// End `incoming` when the client has no more to say and still listens, and yield an error when
    /// it has gone. `outgoing` is fed as many messages as are ready, and then flushed.
    ///
    /// # Errors
    ///
    /// The error of `incoming` or `outgoing`, unless it is an [`io::Error`] which says that the
    /// client has hung up.
    pub async fn serve_messages<M, I, O>(
        self,
        incoming: impl Stream<Item = Result<M, I>>,
        outgoing: impl Sink<Vec<u8>, Error = O>,
    ) -> io::Result<()>
    where
        M: AsRef<[u8]>,
        I: Into<Box<dyn StdError + Send + Sync>>,
        O: Into<Box<dyn StdError + Send + Sync>>,
    {
        let incoming = incoming.map_err(|error| Fault::Io(into_io(error)));
        self.serve(incoming, outgoing.sink_map_err(into_io)).await
    }

    async fn serve(
        self,
        incoming: impl Stream<Item = Result<impl AsRef<[u8]>, Fault>>,
        outgoing: impl Sink<Vec<u8>, Error = io::Error>,
    ) -> io::Result<()> {
        let line = self.line;
        let context = self.context.with(line.0.clone());
        let mut calls = Calls::new(self.responder.clone(), context, self.limits, self.budget);
        let stopping = AtomicBool::new(false);
        let mut outcome = Ok(());
        let deadline = async {
            self.shutdown.await;
            stopping.store(true, Ordering::Relaxed);
            tokio::time::sleep(self.shutdown_timeout).await;
            tracing::warn!("dropping a connection that is still busy at the shutdown deadline");
        };
        let serving = async {
            {
                let mut incoming = pin!(incoming);
                match exchange::run(incoming.as_mut(), outgoing, &mut calls, &line.0, &stopping)
                    .await
                {
                    Ok(true) if !self.is_stdio => ending::linger(incoming).await,
                    ended => outcome = ended.map(drop),
                }
            }
            calls.abandon().await;
            if self.is_stdio || stopping.load(Ordering::Relaxed) {
                within(self.shutdown_timeout, self.responder.blocking_calls_ended()).await;
            }
        };
        // The deadline is polled first, so the wake that sets the flag also shows it to the loop.
        select(pin!(deadline), pin!(serving)).await;
        outcome.or_else(|error| if is_hang_up(&error) { Ok(()) } else { Err(error) })
    }
}

impl fmt::Debug for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Connection")
            .field("context", &self.context)
            .field("limits", &self.limits)
            .finish_non_exhaustive()
    }
}

fn into_io(error: impl Into<Box<dyn StdError + Send + Sync>>) -> io::Error {
    error.into().downcast().map_or_else(io::Error::other, |error| *error)
}

fn is_hang_up(error: &io::Error) -> bool {
    use io::ErrorKind::{BrokenPipe, ConnectionAborted, ConnectionReset, NotConnected};
    matches!(error.kind(), BrokenPipe | ConnectionAborted | ConnectionReset | NotConnected)
}
