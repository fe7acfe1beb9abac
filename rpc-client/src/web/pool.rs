//! HTTP connections that are kept between calls.
//!
//! A call does its connection's I/O on its own task. So an idle connection costs no task, no message
//! passes between tasks, and dropping a call closes its connection, which is how HTTP cancels.

use std::future::poll_fn;
use std::pin::pin;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::task::{self, Poll};
use std::time::Duration;

use futures_util::FutureExt;
use http::{Method, Request};
use hyper::client::conn::http1::SendRequest;
use tokio::sync::Semaphore;
use tokio::time::{Instant, timeout};

use super::origin::{Body, Driver, Origin};
use super::response;
use crate::error::{Error, ErrorKind};
use crate::reply::Outcomes;
use crate::transport::Message;

/// A connection that has been idle for longer is not used, since something on the way may have
/// forgotten it in silence.
const MAX_IDLE: Duration = Duration::from_secs(20);
/// After this long, the runtime is let look at a connection before it is used.
const MOMENT: Duration = Duration::from_millis(5);

pub(crate) struct Pool {
    origin: Origin,
    /// Each with when it was last used, the latest at the end.
    idle: Mutex<Vec<(Instant, Box<Connection>)>>,
    turns: Semaphore,
    connect_timeout: Duration,
}

impl Pool {
    pub(crate) fn new(origin: Origin, max_connections: usize, connect_timeout: Duration) -> Self {
        let turns = Semaphore::new(max_connections.min(Semaphore::MAX_PERMITS));
        Self { origin, idle: Mutex::default(), turns, connect_timeout }
    }

    pub(crate) async fn send(&self, message: Message, ids: &[u64]) -> Outcomes {
        let Message { json, headers, max_response_size, timeout: limit, .. } = message;
        let request = self.origin.request(Method::POST, headers, json.into());
        let mut fate = ErrorKind::NotSent;
        let exchange = async {
            let _turn = self.turns.acquire().await;
            let mut connection = self.connection().await?;
            fate = ErrorKind::OutcomeUnknown;
            let response = connection.exchange(request, max_response_size).await?;
            self.idle().push((Instant::now(), connection));
            response.outcomes(ids)
        };
        let outcomes = timeout(limit, exchange).await;
        outcomes.unwrap_or_else(|_| Err(Error::timed_out(fate, limit, None)))
    }

    fn idle(&self) -> MutexGuard<'_, Vec<(Instant, Box<Connection>)>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    async fn connection(&self) -> Result<Box<Connection>, Error> {
        while let Some((idle_for, mut connection)) = self.last_used() {
            // A runtime that was blocked, or not running, has not heard if the server closed it.
            if idle_for > MOMENT {
                tokio::task::yield_now().await;
            }
            if poll_fn(|task| Poll::Ready(connection.is_usable(task))).await {
                return Ok(connection);
            }
        }
        // Boxed, since the state of a TLS handshake would make every call's future large.
        let connected = timeout(self.connect_timeout, Box::pin(self.origin.connect())).await;
        let (sender, driver) =
            connected.map_err(|_| Error::slow_to_connect(self.connect_timeout))??;
        Ok(Box::new(Connection { sender, driver: Some(driver) }))
    }

    fn last_used(&self) -> Option<(Duration, Box<Connection>)> {
        let (mut idle, now) = (self.idle(), Instant::now());
        let expired = idle.iter().take_while(|(since, _)| now - *since > MAX_IDLE).count();
        idle.drain(..expired);
        idle.pop().map(|(since, connection)| (now - since, connection))
    }
}

struct Connection {
    sender: SendRequest<Body>,
    /// `None` once it has ended.
    driver: Option<Driver>,
}

impl Connection {
    fn is_usable(&mut self, task: &mut task::Context<'_>) -> bool {
        drive(&mut self.driver, task);
        self.driver.is_some() && self.sender.is_ready()
    }

    async fn exchange(
        &mut self,
        request: Request<Body>,
        limit: usize,
    ) -> Result<response::Whole, Error> {
        let responding = self.sender.try_send_request(request);
        let mut reading = pin!(async {
            let response = responding.await.map_err(|failure| match failure.message() {
                Some(_) => Error::not_sent(failure.into_error()),
                None => Error::outcome_unknown(failure.into_error()),
            })?;
            response::read(response, limit).await
        });
        poll_fn(|task| {
            drive(&mut self.driver, task);
            reading.as_mut().poll(task)
        })
        .await
    }
}

/// An error of the connection reaches whoever reads the response.
fn drive(driver: &mut Option<Driver>, task: &mut task::Context<'_>) {
    driver.take_if(|driver| driver.poll_unpin(task).is_ready());
}
