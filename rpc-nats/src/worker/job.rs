//! One message, from the moment that a worker holds it until the broker is told its fate.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use async_nats::jetstream::{AckKind, Message};
use serde::de::DeserializeOwned;
use tokio::time::sleep;

use super::Shared;
use super::backoff::Backoff;
use crate::queue::patience::RETRY;
use crate::queue::stored::{self, Unreadable};
use crate::queue::streams::{PutError, Stage};

/// How often a lease is renewed. It is fixed, since another worker may have shortened the lease.
pub(super) const RENEWAL: Duration = Duration::from_secs(1);

/// How often an acknowledgement is sent. If none arrives, the job is only done again.
const ACKNOWLEDGEMENTS: usize = 5;

/// How long a message of a newer version rests before it is offered again.
const REST: Duration = Duration::from_secs(2);

/// How long a message rests when the stream of dead letters does not take it.
const UNBURIED: Backoff = Backoff { first: REST, longest: Duration::from_secs(60) };

pub(super) struct Job {
    pub(super) shared: Arc<Shared>,
    stage: Stage,
    /// How often the broker has handed the message out, this time included.
    pub(super) attempt: u32,
    message: Message,
}

pub(super) enum Verdict {
    Done,
    AgainAfter(Duration),
    Dead(String),
}

impl Job {
    pub(super) fn new(
        shared: Arc<Shared>,
        stage: Stage,
        message: Message,
    ) -> Result<Self, async_nats::Error> {
        let attempt = message.info()?.delivered.try_into().unwrap_or(u32::MAX);
        Ok(Self { shared, stage, attempt, message })
    }

    /// Decodes the message, or says what is to become of one that this release cannot read.
    pub(super) fn read<T: DeserializeOwned>(&self) -> Result<T, Verdict> {
        stored::decode(&self.message.payload).map_err(|unreadable| match unreadable {
            Unreadable::Broken(why) => Verdict::Dead(why),
            Unreadable::Newer { version } => {
                tracing::warn!(version, "a message is left for a newer worker");
                Verdict::AgainAfter(REST)
            }
        })
    }

    /// Holds the lease while `work` runs, and carries out its verdict.
    pub(super) async fn settle(&self, work: impl Future<Output = Verdict>) {
        let work = async {
            match work.await {
                Verdict::Done => self.acknowledge().await,
                Verdict::AgainAfter(pause) => return Some(pause),
                Verdict::Dead(why) => return self.give_up(&why).await,
            }
            None
        };
        let pause = tokio::select! {
            pause = work => pause,
            never = self.renew_lease() => match never {},
        };
        // Only now, since a renewal would replace the pause. If it is lost, the lease runs out.
        if pause.is_some() {
            let _ = self.message.ack_with(AckKind::Nak(pause)).await;
        }
    }

    async fn renew_lease(&self) -> Infallible {
        loop {
            sleep(RENEWAL).await;
            let _ = self.message.ack_with(AckKind::Progress).await;
        }
    }

    /// Makes a dead letter, or else gives the pause after which the message is to come back. To wait
    /// here for room would keep a place from the messages that can be finished.
    async fn give_up(&self, why: &str) -> Option<Duration> {
        let subject = &self.message.subject;
        if let Err(cause) = self.bury(why).await {
            tracing::error!(%subject, why, %cause, "a dead letter cannot be stored, and stays queued");
            return Some(UNBURIED.pause_after(self.attempt));
        }
        tracing::error!(%subject, why, "a message is now a dead letter");
        self.shared.metrics.dead_letters(self.stage).increment();
        self.acknowledge().await;
        None
    }

    async fn bury(&self, why: &str) -> Result<(), PutError> {
        let streams = &self.shared.queue.streams;
        let bury = || streams.bury(why, self.message.payload.clone());
        match bury().await {
            // No worker reads this stream, so nothing else would notice that it is gone.
            Err(PutError::NoStream | PutError::Unconfirmed) => {
                let declared = streams.declare(Stage::Dead).await;
                declared.map_err(|setback| PutError::Refused(setback.error.to_string()))?;
                bury().await
            }
            outcome => outcome,
        }
    }

    /// Waits for the broker to confirm, because a lost acknowledgement means a repeat.
    async fn acknowledge(&self) {
        let (client, Some(subject)) = (&self.shared.queue.streams.client, &self.message.reply)
        else {
            return;
        };
        for _ in 0..ACKNOWLEDGEMENTS {
            match client.request(subject.clone(), AckKind::Ack.into()).await {
                Ok(_) => return,
                Err(cause) => tracing::warn!(%cause, "an acknowledgement is not confirmed"),
            }
            sleep(RETRY).await;
        }
    }
}
