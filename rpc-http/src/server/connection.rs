//! One connection, from its first byte until it is idle for too long or the server shuts down.

use std::convert::Infallible;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use axum::body::{Body, HttpBody};
use hyper::body::Incoming;
use hyper::service::service_fn;
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper_util::server::conn::auto;
use tokio::net::TcpStream;
use tokio::sync::OwnedSemaphorePermit;
use tokio::time::{Instant, sleep_until};
use tokio_util::sync::CancellationToken;

use super::late_eof::late_eof;
use crate::endpoint::Settings;
use crate::{body, dispatch};

/// Whatever holds this keeps the connection's place under the cap, and makes shutdown wait.
#[derive(Debug)]
pub(crate) struct Connection {
    pub(crate) peer: SocketAddr,
    pub(crate) listens_on_loopback: bool,
    /// Fires when shutdown begins.
    pub(crate) draining: CancellationToken,
    /// Fires when shutdown will wait no longer.
    pub(crate) deadline: CancellationToken,
    activity: Mutex<Activity>,
    _seat: OwnedSemaphorePermit,
}

#[derive(Clone, Copy, Debug)]
struct Activity {
    requests: usize,
    /// When the last request ended.
    since: Instant,
    /// When its reply must have been read.
    sent_by: Instant,
}

/// Counts a request as running until this is dropped.
pub(crate) struct Busy {
    connection: Arc<Connection>,
    reply_len: u64,
}

impl Connection {
    pub(super) fn new(
        peer: SocketAddr,
        listens_on_loopback: bool,
        seat: OwnedSemaphorePermit,
        draining: CancellationToken,
        deadline: CancellationToken,
    ) -> Self {
        let now = Instant::now();
        let activity = Mutex::new(Activity { requests: 0, since: now, sent_by: now });
        Self { peer, listens_on_loopback, draining, deadline, activity, _seat: seat }
    }

    pub(super) async fn serve(self: Arc<Self>, socket: TcpStream, settings: Arc<Settings>) {
        let _counted = settings.gauges.connections.hold();
        if let Err(error) = socket.set_nodelay(true) {
            tracing::debug!(%error, "cannot set TCP_NODELAY");
        }
        let service = service_fn(|request: http::Request<Incoming>| {
            let mut busy = Busy::new(self.clone());
            let answer =
                dispatch::answer(settings.clone(), request.map(Body::new), Some(self.clone()));
            async move {
                let response = answer.await;
                busy.replies_with(response.body());
                Ok::<_, Infallible>(response)
            }
        });
        let socket = TokioIo::new(late_eof(socket));
        let builder = auto::Builder::new(TokioExecutor::new());
        let mut serving = pin!(builder.serve_connection_with_upgrades(socket, service));
        let patience = settings.idle_timeout;
        let ended = tokio::select! {
            biased;
            ended = &mut serving => ended,
            () = self.unwanted(&self.draining, |activity| activity.since, patience) => {
                // This closes an idle connection at once, and any other after its reply.
                serving.as_mut().graceful_shutdown();
                tokio::select! {
                    biased;
                    ended = &mut serving => ended,
                    () = self.unwanted(&self.deadline, |activity| activity.sent_by, patience) => Ok(()),
                }
            }
        };
        if let Err(error) = ended {
            tracing::debug!(%error, peer = %self.peer, "the connection ended early");
        }
    }

    /// Waits for `signal`, or until no request runs and `patience` has passed since `moment`.
    /// One lazy timer for the connection is cheaper than one for each request, and also covers
    /// the time before the protocol is known.
    async fn unwanted(
        &self,
        signal: &CancellationToken,
        moment: fn(Activity) -> Instant,
        patience: Duration,
    ) {
        let idle = async {
            loop {
                let (activity, now) = (*self.activity(), Instant::now());
                let due = if activity.requests > 0 { now } else { moment(activity) } + patience;
                if activity.requests == 0 && due <= now {
                    return;
                }
                sleep_until(due).await;
            }
        };
        signal.run_until_cancelled(idle).await;
    }

    fn activity(&self) -> MutexGuard<'_, Activity> {
        self.activity.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Busy {
    pub(crate) fn new(connection: Arc<Connection>) -> Self {
        connection.activity().requests += 1;
        Self { connection, reply_len: 0 }
    }

    fn replies_with(&mut self, body: &Body) {
        self.reply_len = body.size_hint().lower();
    }
}

impl Drop for Busy {
    fn drop(&mut self) {
        let mut activity = self.connection.activity();
        activity.requests -= 1;
        activity.since = Instant::now();
        activity.sent_by = activity.sent_by.max(activity.since + body::time_for(self.reply_len));
    }
}
