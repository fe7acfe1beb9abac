//! Works a queue off. `pull` takes each message as a `job`, to `run` or to `deliver`.
//!
//! A response is stored before its call is acknowledged, and delivered from there. So a failed
//! delivery is tried again without the method, and a crash at any point leaves one of the two.

mod backoff;
mod deliver;
mod job;
mod metrics;
mod pull;
mod run;

use std::future::pending;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use backoff::Backoff;
use pull::Puller;
use rpc_core::Responder;
pub use run::DeferredInfo;

use self::metrics::Metrics;
use crate::queue::streams::Stage;
use crate::{NatsError, Queue, shutdown};

/// The broker keeps times as 64 bits of nanoseconds, and adds them to its clock.
const LONGEST_TIME: Duration = Duration::from_secs(365 * 24 * 60 * 60);

/// Runs a [`Queue`]'s calls and delivers their responses. Any number of workers can share a queue.
///
/// A call passes through the responder's middleware and has its time limit. Its context holds the
/// caller's identity and a [`DeferredInfo`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Worker {
    responder: Responder,
    max_calls: usize,
    max_deliveries: usize,
    lease: Duration,
    max_runs: u32,
    tries: u32,
    backoff: Backoff,
    max_retry_after: Duration,
    shutdown_timeout: Duration,
}

impl Worker {
    /// Runs calls with `responder`.
    pub fn new(responder: Responder) -> Self {
        Self {
            responder,
            max_calls: 64,
            max_deliveries: 256,
            lease: Duration::from_secs(30),
            max_runs: 10,
            tries: 150,
            backoff: Backoff::default(),
            max_retry_after: Duration::from_secs(60 * 60),
            shutdown_timeout: shutdown::DEFAULT_TIMEOUT,
        }
    }

    /// How many calls run at once, each on a thread of its own. The others stay with the broker.
    /// 64 by default, and at least 1.
    pub fn max_concurrent_calls(mut self, calls: usize) -> Self {
        self.max_calls = calls.max(1);
        self
    }

    /// How many deliveries are under way at once. 256 by default, and at least 1.
    pub fn max_concurrent_deliveries(mut self, deliveries: usize) -> Self {
        self.max_deliveries = deliveries.max(1);
        self
    }

    /// How long a worker may be silent before its work goes to another. 30 s by default, and at
    /// least 3 s. A living worker renews its leases every second, however long a call takes.
    ///
    /// The broker keeps one value for the whole queue: that of the worker that joined last.
    pub fn lease(mut self, lease: Duration) -> Self {
        self.lease = lease.clamp(3 * job::RENEWAL, LONGEST_TIME);
        self
    }

    /// How often a call is handed out without ending before it is a dead letter, so that one that
    /// crashes its worker cannot do so for ever. 10 by default, and at least 1.
    pub fn max_runs(mut self, runs: u32) -> Self {
        self.max_runs = runs.max(1);
        self
    }

    /// How often a delivery is tried before it is a dead letter. At least 1, and 150 by default,
    /// which take about a day. This stands in place of [`Callbacks::tries`](crate::Callbacks::tries).
    pub fn tries(mut self, tries: u32) -> Self {
        self.tries = tries.max(1);
        self
    }

    /// The pause between tries starts at `first` and doubles up to `longest`. They are 1 s and
    /// 10 min by default.
    pub fn backoff(mut self, first: Duration, longest: Duration) -> Self {
        self.backoff = Backoff { first, longest: longest.min(LONGEST_TIME) };
        self
    }

    /// The longest pause that a receiver gets by asking for it in `Retry-After`. An hour by
    /// default, and zero ignores the header. This stands in place of
    /// [`Callbacks::max_retry_after`](crate::Callbacks::max_retry_after).
    pub fn max_retry_after(mut self, pause: Duration) -> Self {
        self.max_retry_after = pause.min(LONGEST_TIME);
        self
    }

    /// How long [`serve_until`](Self::serve_until) waits for its work. 30 s by default.
    pub fn shutdown_timeout(mut self, timeout: Duration) -> Self {
        self.shutdown_timeout = timeout;
        self
    }

    /// Works for ever. Dropping the future drops the work, which goes to another worker.
    ///
    /// # Errors
    ///
    /// If it cannot join the queue, for which it waits up to 30 s, or the client is closed for good.
    /// Other trouble with the broker is logged and waited out.
    pub async fn serve(self, queue: Queue) -> Result<(), NatsError> {
        self.serve_until(queue, pending::<()>()).await
    }

    /// Works until `shutdown` is ready. Then it takes no more, and returns once what it holds is
    /// done or the [`shutdown_timeout`](Self::shutdown_timeout) has passed. Whatever is not yet
    /// delivered stays in the queue.
    ///
    /// # Errors
    ///
    /// As for [`serve`](Self::serve).
    pub async fn serve_until(self, queue: Queue, shutdown: impl Future) -> Result<(), NatsError> {
        let metrics = Metrics::new(self.responder.meter(), &queue.streams.name);
        let shared = Arc::new(Shared { worker: self, queue, metrics });
        let Shared { worker, queue, .. } = &*shared;
        let joining = async {
            let calls = Puller::join(&shared, Stage::Calls, worker.max_calls).await?;
            Ok::<_, NatsError>((
                calls,
                Puller::join(&shared, Stage::Responses, worker.max_deliveries).await?,
            ))
        };
        let mut shutdown = pin!(shutdown);
        let (mut calls, mut responses) = tokio::select! {
            biased;
            _ = &mut shutdown => return Ok(()),
            joined = joining => joined?,
        };
        let outcome = tokio::select! {
            biased;
            _ = shutdown => Ok(()),
            closed = calls.work(run::run) => Err(closed),
            closed = responses.work(deliver::deliver) => Err(closed),
        };
        let finished = async { tokio::join!(calls.finish(), responses.finish()) };
        shutdown::drain(&queue.streams.client, worker.shutdown_timeout, finished).await;
        outcome
    }
}

/// What all the jobs of one worker share.
struct Shared {
    worker: Worker,
    queue: Queue,
    metrics: Metrics,
}
