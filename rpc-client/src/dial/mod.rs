//! Makes a connection, keeps it, and makes it again.

mod backoff;
#[cfg(feature = "process")]
pub(crate) mod process;

use std::io;
use std::sync::{Arc, Mutex, Once, PoisonError};
use std::time::Duration;

pub(crate) use backoff::Backoff;
use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use rpc_core::Responder;
use rpc_stream::{Connection, Framing};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::time::{Instant, sleep, timeout};
use tokio_util::sync::CancellationToken;

use crate::error::Error;
use crate::session::{Link, Session};

/// How long a connection that is being closed may take to write what is left.
const CLOSING_TIME: Duration = Duration::from_secs(2);

/// An open connection, which runs the loop that it is given.
pub(crate) type Wire = Box<dyn FnOnce(Connection) -> BoxFuture<'static, io::Result<()>> + Send>;

pub(crate) fn bytes(
    reader: impl AsyncRead + Send + 'static,
    writer: impl AsyncWrite + Send + 'static,
    framing: Framing,
) -> Wire {
    Box::new(move |connection| connection.serve_io(reader, writer, framing).boxed())
}

/// Makes connections to one server.
pub(crate) struct Dialer {
    pub(crate) connect: Box<dyn FnMut() -> BoxFuture<'static, Result<Wire, Error>> + Send>,
    pub(crate) timeout: Duration,
    pub(crate) backoff: Backoff,
}

impl Dialer {
    pub(crate) async fn dial(&mut self) -> Result<Wire, Error> {
        let dialed = timeout(self.timeout, (self.connect)()).await;
        dialed.map_err(|_| Error::slow_to_connect(self.timeout))?
    }

    async fn redial(&mut self, session: &Session) -> Wire {
        loop {
            sleep(self.backoff.next_delay()).await;
            match self.dial().await {
                Ok(wire) => return wire,
                Err(error) => {
                    tracing::warn!(error = error.text(), "reconnecting failed");
                    session.note_outage(error);
                }
            }
        }
    }
}

/// What each of a client's connections is made with.
pub(crate) struct Plan {
    pub(crate) session: Arc<Session>,
    pub(crate) responder: Responder,
    pub(crate) max_message_size: usize,
    /// `None` if the first connection is also the last.
    pub(crate) dialer: Option<Dialer>,
}

impl Plan {
    async fn keep(mut self, mut wire: Wire, stop: CancellationToken) {
        loop {
            let (ended, since) = (stop.child_token(), Instant::now());
            let (link, connection) = self.connection(&ended);
            // A task of its own, since its last handlers must not hold up the next connection.
            let serving = tokio::spawn(wire(connection));
            ended.cancelled().await;
            let Some(dialer) = self.dialer.as_mut().filter(|_| !stop.is_cancelled()) else {
                return drop(serving.await);
            };
            tracing::info!("the connection was lost, and is being made again");
            dialer.backoff.note_connection(since.elapsed(), link.has_answered());
            match stop.run_until_cancelled(dialer.redial(&self.session)).await {
                Some(next) => wire = next,
                None => return,
            }
            self.session.resume();
        }
    }

    fn connection(&self, ended: &CancellationToken) -> (Arc<Link>, Connection) {
        let (will_redial, size) = (self.dialer.is_some(), self.max_message_size);
        let link = Arc::new(Link::dialed(self.session.clone(), ended.clone(), will_redial, size));
        let connection = Connection::new(self.responder.clone())
            .outbound(link.clone(), size)
            .until(ended.clone().cancelled_owned())
            .shutdown_timeout(CLOSING_TIME);
        (link, connection)
    }
}

/// Holds a client's connection open until it is dropped.
pub(crate) struct Keeper {
    session: Arc<Session>,
    /// Spawned at the first use, so that a client can be made outside a runtime.
    task: Mutex<Option<BoxFuture<'static, ()>>>,
    started: Once,
    stop: CancellationToken,
    stopped: CancellationToken,
}

impl Keeper {
    pub(crate) fn new(plan: Plan, wire: Wire) -> Self {
        let (stop, stopped) = (CancellationToken::new(), CancellationToken::new());
        let session = plan.session.clone();
        let last_act = LastAct { session: session.clone(), stopped: stopped.clone() };
        let task = plan.keep(wire, stop.clone()).map(|()| drop(last_act)).boxed();
        Self { session, task: Mutex::new(Some(task)), started: Once::new(), stop, stopped }
    }

    /// Starts the task, unless there is no runtime yet.
    pub(crate) fn session(&self) -> &Arc<Session> {
        if !self.started.is_completed()
            && let Ok(runtime) = tokio::runtime::Handle::try_current()
        {
            self.started.call_once(|| {
                let task = self.task.lock().unwrap_or_else(PoisonError::into_inner).take();
                task.into_iter().for_each(|task| drop(runtime.spawn(task)));
            });
        }
        &self.session
    }

    pub(crate) async fn close(&self) {
        self.session().close("the client was closed");
        self.stop.cancel();
        self.stopped.cancelled().await;
    }
}

impl Drop for Keeper {
    fn drop(&mut self) {
        self.stop.cancel();
    }
}

/// Ends the session with its task, also when the runtime drops that.
struct LastAct {
    session: Arc<Session>,
    stopped: CancellationToken,
}

impl Drop for LastAct {
    fn drop(&mut self) {
        self.session.close("the client's connection has stopped");
        self.stopped.cancel();
    }
}
