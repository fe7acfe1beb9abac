//! Finds a queue's streams, and creates those that are missing.

use std::time::Duration;

use async_nats::jetstream::ErrorCode;
use async_nats::jetstream::context::{CreateStreamError, CreateStreamErrorKind};
use async_nats::jetstream::stream::{Config, DiscardPolicy, RetentionPolicy, StorageType, Stream};
use tokio::time::Instant;

use super::fitness::{self, REPLICAS};
use super::patience::{self, Setback, patiently};
use super::streams::{Stage, Streams};
use crate::NatsError;

/// A cluster that starts has a leader before its last node is there.
const WAIT_FOR_NODES: Duration = Duration::from_secs(10);

impl Streams {
    /// Declares all three, and warns of their risks.
    pub(super) async fn open(&self) -> Result<(), NatsError> {
        let start = Instant::now();
        for stage in [Stage::Calls, Stage::Responses, Stage::Dead] {
            let declare = || self.declare_or_wait(stage, start.elapsed() < WAIT_FOR_NODES);
            fitness::warn_of_risks(patiently(declare).await?.cached_info());
        }
        Ok(())
    }

    /// Creates the stream if it is missing. An operator's replicas and limits are left alone.
    pub(crate) async fn declare(&self, stage: Stage) -> Result<Stream, Setback> {
        self.declare_or_wait(stage, false).await
    }

    async fn declare_or_wait(&self, stage: Stage, expects_nodes: bool) -> Result<Stream, Setback> {
        let mut wanted = self.config(stage);
        let failure = format!("cannot use the JetStream stream {:?}", wanted.name);
        let stream = loop {
            let cause = match self.jetstream.get_or_create_stream(wanted.clone()).await {
                Ok(stream) => break stream,
                Err(cause) => cause,
            };
            let may_pass = self.may_pass(&cause, expects_nodes);
            // A single server, a small cluster and an account's limits each refuse replicas in
            // their own words. A refusal for another reason is given again for one replica.
            let is_refusal = matches!(cause.kind(), CreateStreamErrorKind::JetStream(_));
            if may_pass || !is_refusal || wanted.num_replicas == 1 {
                return Err(Setback::new(failure, cause, may_pass));
            }
            wanted.num_replicas -= 1;
        };
        let found = &stream.cached_info().config;
        // Dead letters may expire as the operator likes.
        let to_keep = fitness::lacks_to_keep(&wanted, found).filter(|_| stage != Stage::Dead);
        match fitness::lacks_to_store(&wanted, found).or(to_keep) {
            Some(need) => Err(Setback::new(failure, format_args!("it must have {need}"), false)),
            None => Ok(stream),
        }
    }

    fn may_pass(&self, cause: &CreateStreamError, expects_nodes: bool) -> bool {
        match cause.kind() {
            CreateStreamErrorKind::TimedOut | CreateStreamErrorKind::NotFound => true,
            CreateStreamErrorKind::JetStreamUnavailable => self.client.server_info().jetstream,
            CreateStreamErrorKind::JetStream(refusal) => match refusal.error_code() {
                ErrorCode::CLUSTER_NO_PEERS | ErrorCode::INSUFFICIENT_RESOURCES => expects_nodes,
                _ => patience::may_pass(&refusal),
            },
            _ => false,
        }
    }

    fn config(&self, stage: Stage) -> Config {
        Config {
            name: format!("{}-{stage}", self.name),
            subjects: vec![self.subject(stage)],
            retention: match stage {
                Stage::Calls | Stage::Responses => RetentionPolicy::WorkQueue,
                Stage::Dead => RetentionPolicy::Limits,
            },
            storage: StorageType::File,
            discard: DiscardPolicy::New,
            num_replicas: REPLICAS,
            ..Config::default()
        }
    }
}
