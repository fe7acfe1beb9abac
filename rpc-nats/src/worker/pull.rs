//! Asks the broker for only as many messages as can start at once, so none waits in a worker while
//! another worker is idle.

use std::sync::Arc;
use std::time::Duration;

use async_nats::jetstream::consumer::{AckPolicy, PullConsumer, pull};
use async_nats::jetstream::stream::ConsumerErrorKind;
use futures_util::StreamExt;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use super::Shared;
use super::job::{Job, Verdict};
use crate::NatsError;
use crate::queue::patience::{self, RETRY, Setback, patiently};
use crate::queue::streams::Stage;

/// How long the broker keeps a request for messages open.
const PULL: Duration = Duration::from_secs(2);

/// A broker that is silent for this long has forgotten the request, as after a restart.
const SILENCE: Duration = Duration::from_secs(4);

pub(super) struct Puller {
    shared: Arc<Shared>,
    stage: Stage,
    consumer: PullConsumer,
    limit: usize,
    jobs: JoinSet<()>,
}

impl Puller {
    pub(super) async fn join(
        shared: &Arc<Shared>,
        stage: Stage,
        limit: usize,
    ) -> Result<Self, NatsError> {
        let consumer = patiently(|| declare(shared, stage)).await?;
        Ok(Self { shared: shared.clone(), stage, consumer, limit, jobs: JoinSet::new() })
    }

    /// Gives every message to `handle`. Returns only when the client is closed for good.
    pub(super) async fn work<F>(&mut self, handle: fn(Arc<Job>) -> F) -> NatsError
    where
        F: Future<Output = Verdict> + Send + 'static,
    {
        loop {
            while self.jobs.try_join_next().is_some() {}
            if self.jobs.len() == self.limit {
                self.jobs.join_next().await;
            } else if let Err(cause) = self.pull(handle).await {
                tracing::warn!(stage = %self.stage, %cause, "the queue cannot be read");
                if let Err(closed) = self.rejoin().await {
                    return closed;
                }
            }
        }
    }

    pub(super) async fn finish(&mut self) {
        while self.jobs.join_next().await.is_some() {}
    }

    async fn pull<F>(&mut self, handle: fn(Arc<Job>) -> F) -> Result<(), async_nats::Error>
    where
        F: Future<Output = Verdict> + Send + 'static,
    {
        let (count, wait) = self.request();
        let mut batch = self.consumer.batch().max_messages(count).expires(wait).messages().await?;
        while let Some(message) = timeout(SILENCE, batch.next()).await? {
            let job = Arc::new(Job::new(self.shared.clone(), self.stage, message?)?);
            self.jobs.spawn(async move { job.settle(handle(job.clone())).await });
        }
        Ok(())
    }

    /// How many messages to ask for, and for how long. The broker may give the consumer limits on
    /// both, and answers a request that is over one with no message at all.
    fn request(&self) -> (usize, Duration) {
        let limits = &self.consumer.cached_info().config;
        let most = if limits.max_batch > 0 { limits.max_batch } else { i32::MAX.into() };
        let longest = if limits.max_expires.is_zero() { PULL } else { limits.max_expires };
        let free = self.limit - self.jobs.len();
        (free.min(most.try_into().unwrap_or(usize::MAX)), PULL.min(longest))
    }

    /// Waits for the broker, which may come back without the stream or the consumer.
    async fn rejoin(&mut self) -> Result<(), NatsError> {
        sleep(RETRY).await;
        // A flush waits for a connection, and fails only if there will never be one.
        let connected = self.shared.queue.streams.client.flush().await;
        connected.map_err(|_| NatsError::new("cannot read the queue", "the client is closed"))?;
        match declare(&self.shared, self.stage).await {
            Ok(consumer) => self.consumer = consumer,
            Err(setback) => tracing::warn!(cause = %setback.error, "the queue cannot be joined"),
        }
        Ok(())
    }
}

async fn declare(shared: &Shared, stage: Stage) -> Result<PullConsumer, Setback> {
    let config = pull::Config {
        durable_name: Some("workers".to_owned()),
        ack_policy: AckPolicy::Explicit,
        ack_wait: shared.worker.lease,
        // The broker would drop what reaches its limit. Workers make dead letters instead.
        max_deliver: -1,
        // Deliveries that wait for their next try count as pending, and must not hold up others.
        max_ack_pending: -1,
        ..pull::Config::default()
    };
    let consumer = shared.queue.streams.declare(stage).await?.create_consumer(config).await;
    consumer.map_err(|cause| {
        let may_pass = match cause.kind() {
            ConsumerErrorKind::JetStream(refusal) => patience::may_pass(&refusal),
            kind => matches!(kind, ConsumerErrorKind::TimedOut | ConsumerErrorKind::Request),
        };
        Setback::new(format_args!("cannot read the queue's {stage}"), cause, may_pass)
    })
}
